/* The same two blocks for every cell: a constant shift on a uniform axis, or an upwind derivative.
 * These loops do so little arithmetic that they are written to stream through memory. */
#include "kernel/blocks.h"

DGI_INLINE bool stencil_lines(int n, finish_shape shape, const dgi_sweep *sweep,
                              const bundle *given) {
  bundle lines = *given;
  bound_finish copy;
  lines.finish = local_finish(shape, lines.finish, &copy);
  const bool clip = shape == FINISH_ANY && sweep->clip;
  const int64_t whole_vectors = lines.columns / LANES * LANES;
  const part all = part_of(LANES);
  const part rest = part_of(lines.columns - whole_vectors);
  cell_rule rule;
  stencil_rule(n, sweep, &rule);
  vec poison = vec_of(0);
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
      if (clip) poison = clip_cell(n, &rule, old, r, poison);
      poison = store_cell(n, shape, &lines, j, c, lanes, r, clip, poison);
    }
  }
  return poison_is_clean(poison);
}

DEFINE_KERNEL(stencil_lines, ALL_SHAPES, dgi_sweep, bundle)

bool ISA(dgi_stencil_lines)(const dgi_sweep *sweep, const bundle *lines) {
  return run_stencil_lines(sweep->space->n, sweep->clip ? FINISH_ANY : lines->finish->shape, sweep,
                           lines);
}
