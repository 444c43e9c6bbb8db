/* Several steps of a 1-D stencil and its obstacles, while the line stays in the cache. */
#include "kernel/lines.h"

/* In place: each cell is written after its last use, so the line drifts back by `offset`. */
DGI_INLINE void step_in_place(int n, int width, const dgi_block *restrict blocks, int64_t cells,
                              vec *restrict u, const vec *restrict lower,
                              const vec *restrict upper) {
  for (int64_t i = 0; i < cells * n; i += n) {
    vec r[N];
    UNROLL for (int a = 0; a < n; a++) r[a] = blocks[0][a][0] * u[i];
    UNROLL for (int w = 0; w < width; w++) {
      UNROLL for (int b = w == 0; b < n; b++) {
        const vec old = u[i + (int64_t)w * n + b];
        UNROLL for (int a = 0; a < n; a++) r[a] = vec_fma(vec_of(blocks[w][a][b]), old, r[a]);
      }
    }
    if (lower) {
      UNROLL for (int a = 0; a < n; a++) r[a] = vec_max(lower[i + a], r[a]);
    }
    if (upper) {
      UNROLL for (int a = 0; a < n; a++) r[a] = vec_min(upper[i + a], r[a]);
    }
    UNROLL for (int a = 0; a < n; a++) u[i + a] = r[a];
  }
}

DGI_INLINE bool all_finite(int n, int64_t cells, const vec *u) {
  vec nan_watch = vec_of(0);
  for (int64_t j = 0; j < cells; j++) nan_watch = watch_for_nan(nan_watch, n, u + j * n);
  return all_were_finite(nan_watch);
}

DGI_INLINE bool march_lines(int n, ops_shape shape, const dgi_sweep *sweep,
                            const marching_lines *lines) {
  (void)shape;
  const int64_t cells = lines->cells;
  vec *u = lines->u;
  /* The maximum passes a NaN on to the last check, but it would swallow minus infinity. */
  if (sweep->steps > 1 && !all_finite(n, cells + sweep->span - 1, u)) return false;
  for (int64_t left = sweep->steps - 1; left >= 0; left--) {
    const int64_t count = cells + left * (sweep->width - 1);
    const int64_t start = (dgi_march_before(sweep) + left * sweep->offset) * n;
    const vec *below = lines->lower && left > 0 ? lines->lower + start : NULL;
    const vec *above = lines->upper && left > 0 ? lines->upper + start : NULL;
    if (sweep->width == 2)
      step_in_place(n, 2, sweep->blocks, count, u, below, above);
    else
      step_in_place(n, DGI_MAX_BLOCKS, sweep->blocks, count, u, below, above);
  }
  return all_finite(n, cells, u);
}

DEFINE_KERNEL(run_march_lines, march_lines, GENERAL_COPIES, dgi_sweep, marching_lines)

bool ISA(dgi_march_lines)(const dgi_sweep *sweep, const marching_lines *lines) {
  return run_march_lines(sweep->space->n, OPS_ANY, sweep, lines);
}
