/* The upwind derivatives along the last two axes in one loop, for the n lines of a cell at a time.
 */
#include "kernel/band.h"

/* A derivative sees its neighbour only through the trace on their edge. */
typedef struct {
  vec own[N][N], trace[N], lift[N];
} derivative_rule;

DGI_INLINE void fill_derivative(int n, const dgi_sweep *across, derivative_rule *rule) {
  UNROLL for (int a = 0; a < n; a++) {
    double lift = 0;
    UNROLL for (int b = 0; b < n; b++) {
      rule->own[a][b] = vec_of(across->blocks[-across->offset][a][b]);
      lift += across->blocks[1 + across->offset][a][b];
    }
    rule->lift[a] = vec_of(lift);
    rule->trace[a] = vec_of(across->trace[a]);
  }
}

/* `old` is the neighbour, then the cell itself. */
DGI_INLINE void apply_derivative(int n, const derivative_rule *rule, vec *old, vec *r) {
  vec trace = rule->trace[0] * old[0];
  UNROLL for (int b = 1; b < n; b++) trace = vec_fma(rule->trace[b], old[b], trace);
  UNROLL for (int b = 0; b < n; b++) {
    PIN_VECTOR(old[n + b]);
    UNROLL for (int a = 0; a < n; a++) r[a] =
        b == 0 ? rule->own[a][0] * old[n] : vec_fma(rule->own[a][b], old[n + b], r[a]);
  }
  UNROLL for (int a = 0; a < n; a++) r[a] = vec_fma(rule->lift[a], trace, r[a]);
}

DGI_INLINE bool band_across(int n, ops_shape shape, const job *work, const batch *given) {
  const batch lines = *given;
  const band_rule *rule = lines.rule;
  const dgi_sweep *across = work->sweep->across;
  const dgi_axis *axis = &work->space->mesh->axes[across->axis];
  bound_ops copy;
  const bound_ops *post_ops = local_ops(shape, &work->post_ops, &copy);
  const int64_t count = lines.cells * n;
  const int64_t row = lines.cell * n;
  const int64_t length = work->space->extent[work->axis];
  const int64_t whole_vectors = count / LANES * LANES;
  const part all = part_of(LANES);
  const part rest = part_of(count - whole_vectors);
  int64_t offsets[N];
  UNROLL for (int a = 0; a < n; a++) offsets[a] = a * length;
  int64_t outer = lines.line / (axis->count * n);
  int64_t cell = lines.line / n - outer * axis->count;
  derivative_rule derivative;
  fill_derivative(n, across, &derivative);
  vec nan_watch = vec_of(0);
  dgi_cell_run beside = {0};
  for (int64_t l = 0; l < lines.lines; l += n) {
    const int64_t index = (lines.line + l) * length + row;
    if (beside.cells == 0)
      beside = dgi_find_cells(across, work->source->across,
                              first_cell_along(work, across->axis) + cell + 2 * across->offset + 1);
    const double *const from[2] = {beside.values +
                                       (beside.offset + outer * beside.outer_stride + row),
                                   work->source->values + (index - work->source->origin)};
    const int64_t spacing[2] = {beside.row_stride, length};
    double *to = work->target->values + (index - work->target->origin);
    const double *along = lines.old + l * lines.pitch;
    const vec(*diagonals)[MOST_DIAGONALS] = rule->of;
    for (int64_t c = 0; c < count; c += LANES) {
      const part lanes = c < whole_vectors ? all : rest;
      vec old[2 * N];
      vec r[N];
      load_two_cells(n, from, spacing, c, lanes, old);
      apply_derivative(n, &derivative, old, r);
      band_products(n, n, false, *diagonals, along + c, lines.pitch, r);
      nan_watch =
          store_results(shape, post_ops, n, r, (placement){index + c, 0, offsets, NULL, lanes},
                        false, to + c, nan_watch);
      dgi_prefetch_values(post_ops->prefetch, n * LANES);
      if (++diagonals == rule->of + n) diagonals = rule->of;
    }
    beside.offset += n * beside.row_stride;
    beside.cells--;
    if (++cell < axis->count) continue;
    beside.cells = cell = 0;
    outer++;
  }
  return all_were_finite(nan_watch);
}

DEFINE_KERNEL(run_band_across, band_across, LOW_RK3_COPIES, job, batch)

bool ISA(dgi_band_across)(const job *work, const batch *lines) {
  return run_band_across(work->n, work->post_ops.shape, work, lines);
}
