/* Where a sweep finds the cells of its lines: the one place that knows of periodic wrap, boundary
 * data and other ranks. Along an axis a field is an array [outer][nodes of the line][inner]. */
#ifndef DGI_SOURCE_H
#define DGI_SOURCE_H

#include "base/arithmetic.h"
#include "space/space.h"

/* Cells received from another rank, laid out like a field of only those cells. */
typedef struct {
  int64_t first, count;
  const double *values;
} dgi_ghost;

typedef struct {
  const double *values; /* entry i of the field is values[i - origin] */
  int64_t origin;
  const double *sides[2]; /* a value for each line past that end; NULL repeats the nearest node */
  const dgi_ghost *ghosts;
  int ghost_count;
} dgi_source;

/* Consecutive cells in one array. Node r of them is at
 * values[offset + outer * outer_stride + r * row_stride + inner]. */
typedef struct {
  const double *values;
  int64_t offset, outer_stride, row_stride, cells;
} dgi_run;

/* The run from a cell of the mesh on. It must be this rank's or among the ghosts. */
static inline dgi_run dgi_locate_inside(const dgobst_space *space, int a, const dgi_source *source,
                                        int64_t cell) {
  const dgi_axis *axis = &space->mesh->axes[a];
  dgi_ghost block = {axis->first, axis->count, source->values};
  int64_t origin = source->origin;
  for (int g = 0;
       g < source->ghost_count && (cell < block.first || cell >= block.first + block.count); g++) {
    block = source->ghosts[g];
    origin = 0;
  }
  const int64_t cell_stride = space->n * space->stride[a];
  return (dgi_run){block.values, (cell - block.first) * cell_stride - origin,
                   block.count * cell_stride, space->stride[a], block.first + block.count - cell};
}

/* The run from any cell on, numbered over the whole axis and past its ends. */
static inline dgi_run dgi_locate(const dgobst_space *space, int a, const dgi_source *source,
                                 int64_t cell) {
  const dgi_axis *axis = &space->mesh->axes[a];
  if (cell >= 0 && cell < axis->cells) return dgi_locate_inside(space, a, source, cell);
  if (axis->periodic) return dgi_locate_inside(space, a, source, dgi_modulo(cell, axis->cells));

  const bool upper = cell >= 0;
  dgi_run run = {.values = source->sides[upper], .outer_stride = space->stride[a]};
  if (!run.values) {
    run = dgi_locate_inside(space, a, source, upper ? axis->cells - 1 : 0);
    run.offset += upper ? (space->n - 1) * run.row_stride : 0;
  }
  run.row_stride = 0;
  run.cells = upper ? INT64_MAX : -cell;
  return run;
}

#endif
