/* The same two blocks for every cell: a constant shift on a uniform axis, or an upwind derivative.
 * These loops do so little arithmetic that they are written to stream through memory. */
#include "kernel/blocks.h"

DGI_INLINE bool stencil_lines(int n, ops_shape shape, const dgi_sweep *sweep,
                              const line_group *given) {
  line_group lines = *given;
  bound_ops copy;
  lines.post_ops = local_ops(shape, lines.post_ops, &copy);
  const bool clip = shape == OPS_ANY && sweep->clip;
  const int64_t whole_vectors = lines.columns / LANES * LANES;
  const part all = part_of(LANES);
  const part rest = part_of(lines.columns - whole_vectors);
  cell_rule rule;
  stencil_rule(n, sweep, &rule);
  vec nan_watch = vec_of(0);
  for (int64_t j = 0; j < lines.cells; j++) {
    const double *const *rows = lines.rows + j * n;
    const double *from[2] = {rows[0] + lines.column, rows[n] + lines.column};
    const int64_t spacing[2] = {n > 1 ? rows[1] - rows[0] : 0, n > 1 ? rows[n + 1] - rows[n] : 0};
    for (int64_t c = 0; c < lines.columns; c += LANES) {
      const part lanes = c < whole_vectors ? all : rest;
      vec old[2 * N];
      vec r[N];
      load_two_cells(n, from, spacing, c, lanes, old);
      apply_blocks(n, &rule, old, r);
      if (clip) nan_watch = clip_cell(n, &rule, old, r, nan_watch);
      nan_watch = store_cell(n, shape, &lines, j, c, lanes, r, clip, nan_watch);
    }
  }
  return all_were_finite(nan_watch);
}

DEFINE_KERNEL(run_stencil_lines, stencil_lines, SL_AND_RK3_COPIES, dgi_sweep, line_group)

bool ISA(dgi_stencil_lines)(const dgi_sweep *sweep, const line_group *lines) {
  return run_stencil_lines(sweep->space->n, sweep->clip ? OPS_ANY : lines->post_ops->shape, sweep,
                           lines);
}
