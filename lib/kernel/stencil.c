/* The same two blocks for every cell: a constant shift on a uniform axis, or an upwind derivative.
 * These loops do so little arithmetic that they are written to stream through memory. */
#include "kernel/blocks.h"
#include "kernel/lanes.h"

/* Higher degrees have enough arithmetic to hide the general finish. */
enum { MOST_SPECIALISED = 4 };

#define RETURN_FOR_SHAPE(kernel, sweep, finish, ...)                                               \
  const int n = (sweep)->space->n;                                                                 \
  if (n <= MOST_SPECIALISED && !(sweep)->clip) {                                                   \
    if ((finish)->shape == FINISH_NONE) RETURN_FOR_DEGREE(kernel, n, FINISH_NONE, __VA_ARGS__)     \
    if ((finish)->shape == FINISH_ADD) RETURN_FOR_DEGREE(kernel, n, FINISH_ADD, __VA_ARGS__)       \
  }                                                                                                \
  RETURN_FOR_DEGREE(kernel, n, FINISH_ANY, __VA_ARGS__)

/* A copy cannot alias the stores, so its members stay in registers. */
DGI_INLINE const bound_finish *local_finish(finish_shape shape, const bound_finish *finish,
                                            bound_finish *copy) {
  if (shape != FINISH_ADD) return finish;
  copy->ops[0] = finish->ops[0];
  return copy;
}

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
    /* Within a cell the rows are evenly spaced. */
    const double *const *rows = lines.rows + j * n;
    const double *from[2] = {rows[0] + lines.column, rows[n] + lines.column};
    const int64_t spacing[2] = {n > 1 ? rows[1] - rows[0] : 0, n > 1 ? rows[n + 1] - rows[n] : 0};
    for (int64_t c = 0; c < lines.columns; c += LANES) {
      const part lanes = c < whole_vectors ? all : rest;
      vec old[2 * N];
      vec r[N];
      UNROLL for (int side = 0; side < 2; side++) {
        const double *cell = from[side] + c;
        PIN_POINTER(cell);
        UNROLL for (int b = 0; b < n; b++) old[side * n + b] =
            vec_load_part(cell + b * spacing[side], lanes);
      }
      apply_blocks(n, &rule, old, r);
      if (clip) poison = clip_cell(n, &rule, old, r, poison);
      poison = store_cell(n, shape, &lines, j, c, lanes, r, clip, poison);
    }
  }
  return poison_is_clean(poison);
}

bool ISA(dgi_stencil_lines)(const dgi_sweep *sweep, const bundle *lines) {
  RETURN_FOR_SHAPE(stencil_lines, sweep, lines->finish, sweep, lines)
}

/* What a stencil carries along its lanes. */
typedef struct {
  cell_rule rule;
  bool clip;
  const bound_finish *finish;
  lane_targets targets;
  const double *from[LANES];
  vec old[2 * N];
  vec poison;
} stream;

/* LANES cells fill n tiles. Taking no more at a time lets the processor overlap one group's loads
 * with the arithmetic and the stores of the one before. */
DGI_INLINE void stream_group(int n, finish_shape shape, stream *s, int64_t source_cell,
                             int64_t target_cell, int64_t cells) {
  vec loaded[LANES * N];
  vec results[LANES * (N + 1)];
  load_rows_of_lanes(s->from, source_cell * n, cells * n, loaded);
  for (int64_t j = 0; j < cells; j++) {
    vec r[N];
    UNROLL for (int b = 0; b < n; b++) s->old[n + b] = loaded[j * n + b];
    apply_blocks(n, &s->rule, s->old, r);
    if (shape == FINISH_ANY && s->clip) s->poison = clip_cell(n, &s->rule, s->old, r, s->poison);
    UNROLL for (int b = 0; b < n; b++) {
      results[j * n + b] = r[b];
      s->old[b] = s->old[n + b];
    }
  }
  s->poison = store_rows_of_lanes(shape, s->finish, &s->targets, target_cell * n, cells * n,
                                  results, s->clip, s->poison);
}

DGI_INLINE bool stencil_lanes(int n, finish_shape shape, const job *work, const lane_work *lanes) {
  const dgi_sweep *sweep = work->sweep;
  bound_finish copy;
  stream s;
  s.clip = sweep->clip;
  s.finish = local_finish(shape, &work->finish, &copy);
  s.poison = vec_of(0);
  aim_lanes(work, lanes, &s.targets);
  const double *from[LANES];
  vec first_cell[N];
  ISA(dgi_point_lanes)(work, work->source, lanes, sweep->first, 1, from);
  load_rows_of_lanes(from, 0, n, first_cell);
  UNROLL for (int b = 0; b < n; b++) s.old[b] = first_cell[b];

  for (int64_t done = 0; done < lanes->cells;) {
    const int64_t piece = ISA(dgi_point_lanes)(work, work->source, lanes, sweep->first + 1 + done,
                                               lanes->cells - done, from);
    UNROLL for (int l = 0; l < LANES; l++) s.from[l] = from[l];
    stencil_rule(n, sweep, &s.rule);
    int64_t j = 0;
    for (; n <= MOST_SPECIALISED && j + LANES <= piece; j += LANES)
      stream_group(n, shape, &s, j, done + j, LANES);
    for (; j < piece; j += LANES)
      stream_group(n, shape, &s, j, done + j, dgi_min(LANES, piece - j));
    done += piece;
  }
  return poison_is_clean(s.poison);
}

bool ISA(dgi_stencil_lanes)(const job *work, const lane_work *lanes) {
  RETURN_FOR_SHAPE(stencil_lanes, work->sweep, &work->finish, work, lanes)
}
