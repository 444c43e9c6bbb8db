/* The same two blocks for every cell: a constant shift on a uniform axis, or an upwind derivative.
 * These loops do so little arithmetic that they are written to stream through memory. */
#include "kernel/blocks.h"
#include "kernel/lanes.h"

/* The commonest finishes get loops of their own. */
typedef enum { FINISH_NONE, FINISH_ADD, FINISH_ANY } finish_shape;

DGI_INLINE bool stencil_lines(int n, finish_shape shape, const dgi_sweep *sweep,
                              const bundle *given) {
  /* A copy cannot alias the stores, so its members stay in registers. */
  const bundle lines = *given;
  const bool clip = shape == FINISH_ANY && sweep->clip;
  const bound_op *added = lines.finish->ops;
  const vec weight = vec_of(shape == FINISH_ADD ? added->weight : 0);
  const int64_t whole_vectors = lines.columns / LANES * LANES;
  const part all = part_of(LANES);
  const part rest = part_of(lines.columns - whole_vectors);
  cell_rule rule;
  stencil_rule(n, sweep, &rule);
  vec poison = vec_of(0);
  for (int64_t j = 0; j < lines.cells; j++) {
    const double *from[2 * N];
    UNROLL for (int b = 0; b < n; b++) {
      from[b] = lines.rows[j * n + b] + lines.column;
      from[n + b] = lines.rows[j * n + n + b] + lines.column;
    }
    double *to = lines.out + j * n * lines.stride;
    const double *operand =
        shape == FINISH_ADD ? added->values + (lines.index + j * n * lines.stride - added->origin)
                            : NULL;
    for (int64_t c = 0; c < lines.columns; c += LANES) {
      const part lanes = c < whole_vectors ? all : rest;
      vec old[2 * N];
      vec r[N];
      UNROLL for (int b = 0; b < n; b++) {
        old[b] = vec_load_part(from[b] + c, lanes);
        old[n + b] = vec_load_part(from[n + b] + c, lanes);
      }
      apply_blocks(n, &rule, old, r);
      if (shape == FINISH_ANY) {
        if (clip) poison = clip_cell(n, &rule, old, r, poison);
        poison = store_cell(n, &lines, j, c, lanes, r, clip, poison);
        continue;
      }
      if (shape == FINISH_ADD) {
        const double *operands = operand + c;
        PIN_POINTER(operands);
        UNROLL for (int a = 0; a < n; a++) r[a] =
            vec_fma(vec_load_part(operands + a * lines.stride, lanes), weight, r[a]);
      }
      poison = poison_with(poison, n, r);
      double *results = to + c;
      PIN_POINTER(results);
      UNROLL for (int a = 0; a < n; a++) vec_store_part(results + a * lines.stride, lanes, r[a]);
    }
  }
  return poison_is_clean(poison);
}

bool ISA(dgi_stencil_lines)(const dgi_sweep *sweep, const bundle *lines) {
  /* Higher degrees have enough arithmetic to hide the general finish. */
  enum { MOST_SPECIALISED = 4 };
  const int n = sweep->space->n;
  const bound_finish *finish = lines->finish;
  if (n <= MOST_SPECIALISED && !sweep->clip) {
    if (finish->count == 0) RETURN_FOR_DEGREE(stencil_lines, n, FINISH_NONE, sweep, lines)
    if (finish->count == 1 && finish->ops->kind == DGI_OP_ADD)
      RETURN_FOR_DEGREE(stencil_lines, n, FINISH_ADD, sweep, lines)
  }
  RETURN_FOR_DEGREE(stencil_lines, n, FINISH_ANY, sweep, lines)
}

/* LANES cells fill n tiles. Taking no more at a time lets the processor overlap one group's loads
 * with the arithmetic and the stores of the one before. */
DGI_INLINE bool stencil_lanes(int n, const job *work, const lane_work *lanes) {
  const dgi_sweep *sweep = work->sweep;
  const bool clip = sweep->clip;
  lane_targets targets;
  aim_lanes(work, lanes, &targets);
  vec loaded[LANES * N];
  vec results[LANES * (N + 1)];
  vec old[2 * N];
  const double *from[LANES];
  ISA(dgi_point_lanes)(work, work->source, lanes, sweep->first, 1, from);
  load_rows_of_lanes(from, 0, n, loaded);
  UNROLL for (int b = 0; b < n; b++) old[b] = loaded[b];

  vec poison = vec_of(0);
  for (int64_t done = 0; done < lanes->cells;) {
    const int64_t piece = ISA(dgi_point_lanes)(work, work->source, lanes, sweep->first + 1 + done,
                                               lanes->cells - done, from);
    cell_rule rule;
    stencil_rule(n, sweep, &rule);
    for (int64_t j = 0; j < piece; j += LANES) {
      const int64_t count = dgi_min(LANES, piece - j) * n;
      load_rows_of_lanes(from, j * n, count, loaded);
      for (int64_t row = 0; row < count; row += n) {
        vec r[N];
        UNROLL for (int b = 0; b < n; b++) old[n + b] = loaded[row + b];
        apply_blocks(n, &rule, old, r);
        if (clip) poison = clip_cell(n, &rule, old, r, poison);
        UNROLL for (int b = 0; b < n; b++) {
          results[row + b] = r[b];
          old[b] = old[n + b];
        }
      }
      poison = store_rows_of_lanes(&work->finish, &targets, (done + j) * n, count, results, clip,
                                   poison);
    }
    done += piece;
  }
  return poison_is_clean(poison);
}

bool ISA(dgi_stencil_lanes)(const job *work, const lane_work *lanes) {
  RETURN_FOR_DEGREE(stencil_lanes, work->n, work, lanes)
}
