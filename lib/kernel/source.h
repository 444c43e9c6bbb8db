/* Where a sweep finds the cells of its lines: the one place that knows of periodic wrap, boundary
 * data and other ranks. Along an axis a field is an array [outer][rows][inner], with a row for each
 * node of a line. With two nodes a cell:
 *
 *               inner -->
 *   outer 0   | . . . . . |  row 0  cell 0     Each column is a line. The next row is row_stride
 *             | . . . . . |  row 1             further on, and the next outer index outer_stride.
 *             | . . . . . |  row 2  cell 1
 *             | . . . . . |  row 3             `inner` has one entry along the last axis, but also
 *   outer 1   | . . . . . |  row 0  cell 0     wherever the later axes have one node each.
 */
#ifndef DGI_SOURCE_H
#define DGI_SOURCE_H

#include "kernel/kernel.h"

/* Consecutive cells in one array. Node r of them is at
 * values[offset + outer * outer_stride + r * row_stride + inner]. */
typedef struct {
  const double *values;
  int64_t offset, outer_stride, row_stride, cells;
  /* If not 0, every node is instead the mean of the one cell there, whose rows are this far apart.
   */
  int64_t mean_stride;
} dgi_cell_run;

/* The run from a cell of the mesh on. It must be this rank's or among the ghosts. */
static inline dgi_cell_run dgi_find_cells_inside(const dgobst_space *space, int a,
                                                 const dgi_source *source, int64_t cell) {
  const dgi_axis *axis = &space->mesh->axes[a];
  dgi_ghost block = {axis->first, axis->count, .values = source->values};
  int64_t origin = source->origin;
  for (int g = 0; g < source->ghost_count; g++) {
    if (cell < source->ghosts[g].first || cell >= source->ghosts[g].first + source->ghosts[g].count)
      continue;
    block = source->ghosts[g];
    origin = 0;
    break;
  }
  DGI_ASSERT(block.values && cell >= block.first && cell < block.first + block.count);
  const int64_t row_stride = block.row_stride ? block.row_stride : space->stride[a];
  const int64_t cell_stride = space->n * row_stride;
  return (dgi_cell_run){block.values,
                        (cell - block.first - block.outer * block.count) * cell_stride -
                            block.inner - origin,
                        block.count * cell_stride,
                        row_stride,
                        block.first + block.count - cell,
                        0};
}

/* The run from any cell on, numbered over the whole axis and past its ends. Past an end that is not
 * periodic a line is constant, and the run's row_stride is 0. */
static inline dgi_cell_run dgi_find_cells(const dgi_sweep *sweep, const dgi_source *source,
                                          int64_t cell) {
  const dgobst_space *space = sweep->space;
  const int a = sweep->axis;
  const dgi_axis *axis = &space->mesh->axes[a];
  if (cell >= 0 && cell < axis->cells) return dgi_find_cells_inside(space, a, source, cell);
  if (axis->periodic) return dgi_find_cells_inside(space, a, source, dgi_modulo(cell, axis->cells));

  const bool upper = cell >= 0;
  dgi_cell_run run = {.values = source->sides[upper], .outer_stride = space->stride[a]};
  if (!run.values) {
    run = dgi_find_cells_inside(space, a, source, upper ? axis->cells - 1 : 0);
    run.mean_stride = sweep->averages ? run.row_stride : 0;
    if (upper && !run.mean_stride) run.offset += (space->n - 1) * run.row_stride;
  }
  run.row_stride = 0;
  run.cells = upper ? INT64_MAX : -cell;
  return run;
}

/* The constants that a run past an end gives `count` lines, from an outer and inner index on. */
static inline void dgi_values_past_end(const dgi_sweep *sweep, const dgi_cell_run *run,
                                       int64_t outer, int64_t inner, int64_t count,
                                       double *restrict values) {
  const dgobst_space *space = sweep->space;
  const double *first = run->values + (run->offset + outer * run->outer_stride + inner);
  for (int64_t i = 0; i < count; i++) values[i] = first[i];
  for (int b = 1; run->mean_stride && b < space->n; b++) {
    const double *node = first + b * run->mean_stride;
    for (int64_t i = 0; i < count; i++)
      values[i] += 0.5 * space->basis.weights[b] * (node[i] - first[i]);
  }
}

#endif
