#include "kernel/band.h"

/* Stretches of nodes that go through the band side by side and share its diagonals: neighbouring
 * lines, or whole periods of one line. */
typedef struct {
  const double *old;
  int64_t index, row, nodes;                 /* of the first */
  int64_t old_pitch, index_pitch, row_pitch; /* from each to the next */
} strands;

DGI_INLINE vec band_strands(int n, int count, ops_shape shape, const bound_ops *post_ops,
                            const dgi_target *target, const band_rule *rule, strands s,
                            vec nan_watch) {
  int64_t offsets[N];
  int64_t rows[N];
  UNROLL for (int k = 0; k < count; k++) {
    offsets[k] = k * s.index_pitch;
    rows[k] = k * s.row_pitch;
  }
  double *to = target->values + (s.index - target->origin);
  const int64_t whole_vectors = s.nodes / LANES * LANES;
  const part all = part_of(LANES);
  const part rest = part_of(s.nodes - whole_vectors);
  const vec(*diagonals)[MOST_DIAGONALS] = rule->of;
  for (int64_t c = 0; c < s.nodes; c += LANES) {
    vec r[N];
    band_products(n, count, true, *diagonals, s.old + c, s.old_pitch, r);
    nan_watch = store_results(
        shape, post_ops, count, r,
        (placement){s.index + c, s.row + c, offsets, rows, c < whole_vectors ? all : rest}, false,
        to + c, nan_watch);
    dgi_prefetch_values(post_ops->prefetch, count * LANES);
    if (++diagonals == rule->of + n) diagonals = rule->of;
  }
  return nan_watch;
}

DGI_INLINE bool band_alone(int n, ops_shape shape, const job *work, const batch *given) {
  const batch lines = *given;
  const band_rule *rule = lines.rule;
  const int together = n == 3 ? 3 : 4; /* mostly a divisor of the lines of whole cells */
  const int64_t period = (int64_t)n * LANES;
  bound_ops copy;
  const bound_ops *post_ops = local_ops(shape, &work->post_ops, &copy);
  const int64_t length = work->space->extent[work->axis];
  vec nan_watch = vec_of(0);
  for (int64_t l = 0; l < lines.lines;) {
    strands s = {lines.old + l * lines.pitch,
                 (lines.line + l) * length + lines.cell * n,
                 lines.cell * n,
                 lines.cells * n,
                 lines.pitch,
                 length,
                 0};
    const bool alone = l + together > lines.lines;
    if (alone)
      s.nodes = s.old_pitch = s.index_pitch = s.row_pitch = s.nodes / (together * period) * period;
    nan_watch = band_strands(n, together, shape, post_ops, work->target, rule, s, nan_watch);
    l += alone ? 1 : together;
    if (!alone) continue;
    const int64_t done = together * s.nodes;
    const strands rest = {s.old + done, s.index + done, s.row + done,
                          .nodes = lines.cells * n - done};
    nan_watch = band_strands(n, 1, shape, post_ops, work->target, rule, rest, nan_watch);
  }
  return all_were_finite(nan_watch);
}

DEFINE_KERNEL(run_band_alone, band_alone, LOW_SL_AND_RK3_COPIES, job, batch)

bool ISA(dgi_band_alone)(const job *work, const batch *lines) {
  return run_band_alone(work->n, work->post_ops.shape, work, lines);
}
