/* What the exports share: their checks, their file, and the fields' values on their grid. */
#ifndef DGI_IO_EXPORT_H
#define DGI_IO_EXPORT_H

#include "draft.h"
#include "grid.h"
#include "stream.h"

/* Set the first part and zero the rest. */
typedef struct {
  const char *path;
  const dgobst_view *view;
  const dgobst_space *space;
  int count;
  const char *const *names;
  const dgobst_field *const *fields;
  dgi_spacing nodes;
  bool first_fastest; /* the order of the points; only with DGI_NODES_AND_ENDS */

  dgi_grid grid;
  dgi_draft *draft; /* on rank 0 only */
} dgi_export;

/* The space of the first field. Without one there is no mesh on which to agree on a failure. */
dgobst_status dgi_export_find_space(dgi_export *job);

/* Checks the fields and their names. Local. */
dgobst_status dgi_export_check_fields(const dgi_export *job);

/* If `status` is DGOBST_OK on all ranks, sets up the grid and the draft. Collective. */
dgobst_status dgi_export_begin(dgi_export *job, dgobst_status status);

/* Publishes the file or drops it, and frees the job's parts. Collective. */
dgobst_status dgi_export_end(dgi_export *job, dgobst_status status);

/* Shares `status` and that of the draft. Collective. */
dgobst_status dgi_export_agree(const dgi_export *job, dgobst_status status);

/* Appends one field's values, or one axis's coordinates, as raw doubles. */
dgobst_status dgi_export_values(const dgi_export *job, const dgobst_field *field);
void dgi_export_coordinates(const dgi_export *job, int axis);

/* One field's values on the grid, a batch at a time. Start it zeroed, and close it also after a
 * failure. The sources of a job all have the same batches. Collective. */
typedef struct {
  const dgi_export *job;
  const dgobst_field *field;
  const double *values; /* of this batch, on rank 0 */
  int64_t count, left;
  dgi_stream stream; /* if the grid is the nodes */
  double *batch;     /* otherwise: the values, then their points */
  int64_t index[DGOBST_MAX_DIM];
  double x[DGOBST_MAX_DIM];
} dgi_source;

dgobst_status dgi_source_open(dgi_source *source, const dgi_export *job, const dgobst_field *field);
dgobst_status dgi_source_next(dgi_source *source);
void dgi_source_close(dgi_source *source);

#endif
