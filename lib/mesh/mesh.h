#ifndef DGI_MESH_H
#define DGI_MESH_H

#include "base/arithmetic.h"
#include "base/references.h"
#include <dgobst/distributed.h>

/* Cells are numbered over the whole axis; this rank holds `count` of them from `first`. */
typedef struct {
  double lower, upper;
  double *edges; /* NULL on a uniform axis */
  double min_width, max_width;
  int64_t cells;
  bool periodic;
  int64_t first, count;
  int splits;      /* ranks along this axis */
  int position;    /* this rank's place among them */
  int rank_stride; /* between the ranks of neighbouring places */
} dgi_axis;

struct dgobst_mesh {
  dgi_references references;
  dgobst_context *context;
  int dim;
  dgi_axis axes[DGOBST_MAX_DIM];
  bool distributed;
  dgobst_communicator communicator;
  dgobst_mesh *lender; /* the mesh that owns the communicator, or NULL if this one does */
};

/* For 0 <= cell <= cells. */
static inline double dgi_axis_edge(const dgi_axis *axis, int64_t cell) {
  if (axis->edges) return axis->edges[cell];
  return cell == axis->cells ? axis->upper : axis->lower + (double)cell * axis->max_width;
}

static inline double dgi_axis_width(const dgi_axis *axis, int64_t cell) {
  return axis->edges ? axis->edges[cell + 1] - axis->edges[cell] : axis->max_width;
}

/* Of any cell: a periodic axis repeats, and an open one goes on with its end cells' widths. */
static inline double dgi_axis_repeated_width(const dgi_axis *axis, int64_t cell) {
  if (!axis->edges) return axis->max_width;
  return dgi_axis_width(axis, axis->periodic ? dgi_modulo(cell, axis->cells)
                                             : dgi_clamp(cell, 0, axis->cells - 1));
}

/* The first cell of the ranks at a position; position == splits gives the end of the axis. */
static inline int64_t dgi_axis_block_start(const dgi_axis *axis, int position) {
  const int64_t longer_blocks = axis->cells % axis->splits;
  return axis->cells / axis->splits * position +
         (position < longer_blocks ? position : longer_blocks);
}

/* Brings a finite x into [lower, upper) if the axis is periodic. */
double dgi_axis_wrap(const dgi_axis *axis, double x);

/* The cell with edge(cell) <= x < edge(cell + 1), or the nearest one. It does not wrap. */
int64_t dgi_axis_find(const dgi_axis *axis, double x);

/* Checks a set of axes and expands DGOBST_ALL_AXES. */
dgobst_status dgi_resolve_axes(const char *name, int dim, unsigned *axes);

/* Checks the counts of a mesh, and writes the product of cells[a] * nodes_per_cell. */
dgobst_status dgi_count_nodes(int dim, const int64_t *cells, int nodes_per_cell, int64_t *nodes);

#endif
