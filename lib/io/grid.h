/* The points that a view picks from a space. */
#ifndef DGI_IO_GRID_H
#define DGI_IO_GRID_H

#include "layout.h"

typedef enum { DGI_NODES = 0, DGI_NODES_AND_ENDS, DGI_SAMPLES, DGI_SLICE } dgi_spacing;

typedef struct {
  dgi_spacing spacing;
  double lower, upper;
  int64_t count;
} dgi_grid_axis;

/* Start it zeroed, and free its layout also after a failure. */
typedef struct {
  dgi_layout layout;
  dgi_grid_axis axes[DGOBST_MAX_DIM];
  int free_axes[DGOBST_MAX_DIM], free_count; /* those that are not sliced */
  int64_t size;
  bool only_nodes;
} dgi_grid;

/* `nodes` is the spacing of the axes that the view says nothing of. Local. */
dgobst_status dgi_grid_of(const dgobst_view *view, const dgobst_space *space, dgi_spacing nodes,
                          dgi_grid *grid);

double dgi_grid_coordinate(const dgi_grid *grid, int axis, int64_t index);
void dgi_grid_coordinates(const dgi_grid *grid, int axis, int64_t first, int64_t count, double *x);

/* Steps to the next point, with the last or the first axis running fastest. Updates the entries of
 * `x` that change, and returns the set of their axes. */
unsigned dgi_grid_advance(const dgi_grid *grid, bool first_fastest, int64_t *index, double *x);

#endif
