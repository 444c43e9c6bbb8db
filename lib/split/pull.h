/* The one sweep of a split step. Along an axis, each node takes the value at its foot, or the best
 * value between two feet. A value between nodes is the cubic through the four nearest, clipped to
 * the range of the two around it. Past an open end it is the end node's, or see below. */
#ifndef DGI_PULL_H
#define DGI_PULL_H

#include "split/ruler.h"
#include "split/table.h"
#include "sweep/workspace.h"

/* Minima and maxima with other arrays, taken in turn as a result is stored. */
enum { DGI_MOST_BOUNDS = 8 };
typedef struct {
  int count;
  struct {
    const double *values;
    bool is_max;
  } of[DGI_MOST_BOUNDS];
} dgi_bounds;

static inline dgi_bounds dgi_bounds_after(const double *values, bool is_max,
                                          const dgi_bounds *later) {
  dgi_bounds bounds = {1 + later->count, {{values, is_max}}};
  for (int i = 0; i < later->count; i++) bounds.of[1 + i] = later->of[i];
  return bounds;
}

/* Consecutive nodes of all lines. Node r of the line (outer, inner) is
 * values[offset + outer * outer_stride + r * row_stride + inner]. */
typedef struct {
  const double *values;
  int64_t offset, outer_stride, row_stride, rows;
} dgi_rows;

/* It works on a row-major array of these extents, of which `axis` holds the ruler's nodes from
 * `first` on. `out` may be the input, and the bounds may be either. */
typedef struct {
  const dgi_ruler *ruler;
  int dim, axis;
  int64_t extent[DGOBST_MAX_DIM];
  int64_t first;

  int feet;    /* 1 or 2, the lower one first */
  bool is_max; /* of two */
  /* A foot is its node plus `scale` times this table's entry, which is within `reach`. */
  const double *offsets[2];
  int64_t table_stride[DGOBST_MAX_DIM];
  double scale, reach[2];

  bool unclipped;
  bool rises_past_ends; /* a positive value that rises towards an open end keeps its slope */

  dgi_bounds bounds;
  double *out;

  /* Set by the calls below: the old nodes from `loaded` on, which are all that the feet need. */
  int64_t loaded, loaded_count;
  int64_t past_ends[2]; /* the nodes that they need beyond each open end */
  const dgi_rows *runs;
  /* DGI_NO_AXIS, or an axis that the table lacks. The kernel goes along it before it aims anew, and
   * numbers only the lines at its start. */
  int repeated;
  bool keeps_aims; /* the feet recur, so their weights are worth keeping */
} dgi_pull;

/* Sweeps a field, of which other ranks may hold a part. Collective. */
dgobst_status dgi_pull_field(dgi_workspace *workspace, dgi_pull *pull, const double *in);

/* Sweeps an array that holds whole lines. Local. */
dgobst_status dgi_pull_array(dgi_workspace *workspace, dgi_pull *pull, const double *in);

/* out = the bounds of factor * in + weight * table, on a field. `table` may be NULL. Local. */
typedef struct {
  const dgobst_space *space;
  const double *in;
  double factor, weight;
  const dgi_table *table;
  const dgi_bounds *bounds;
  double *out;
} dgi_blend;
void dgi_blend_field(const dgi_blend *blend);

/* The kernel, for each instruction set. It takes the lines from `first` to `end` - 1. */
typedef void dgi_pull_kernel(const dgi_pull *pull, int64_t first, int64_t end, void *scratch);
dgi_pull_kernel dgi_pull_lines_portable, dgi_pull_lines_avx2, dgi_pull_lines_avx512;

/* Where a shift is the same all along a uniform line, its weights repeat from cell to cell. */
static inline int64_t dgi_pull_period(const dgi_pull *pull) {
  const bool repeats = pull->ruler->uniform && pull->table_stride[pull->axis] == 0;
  return repeats ? pull->ruler->n : pull->extent[pull->axis];
}

/* The kernel aims a period of at most this many nodes. It keeps DGI_AIM_VECTORS vectors for each
 * foot of each, at worst for each lane, and DGI_SPARE_ROWS vectors around the old nodes. */
enum { DGI_AIMED_NODES = 96, DGI_AIM_VECTORS = 6, DGI_SPARE_ROWS = 6 };

#endif
