/* What the routines that cut a box into lines share. */
#ifndef DGI_JOB_H
#define DGI_JOB_H

#include "kernel/lines.h"
#include "kernel/ranges.h"

/* One sweep over one box. */
typedef struct {
  const dgi_sweep *sweep;
  const dgobst_space *space;
  const dgi_source *source;
  const dgi_target *target;
  bound_ops post_ops;
  int axis, n;
  int64_t borrowed;   /* see dgi_box */
  int64_t first_cell; /* of this rank */
  int64_t begin, end; /* the box's cells along the axis, counted from there */
  int64_t at_once;    /* the most cells that the scratch arrays below take at once */
  vec *old, *spare[2];
  double *staging;
  int64_t staging_size;
  int64_t scratch_rows; /* the length of each of those arrays */
  const double **rows;
} job;

static inline int64_t first_cell_along(const job *work, int a) {
  return work->space->mesh->axes[a].first + (a == 0 ? work->borrowed : 0);
}

/* Along the last axis: a stencil without the clip on all these lines, or any other sweep on up to
 * LANES of them. */
bool ISA(dgi_band_lines)(const job *work, ranges *outer);
bool ISA(dgi_sweep_transposed)(const job *work, const int64_t *lines, int count);

#endif
