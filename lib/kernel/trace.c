/* Follows each node back along its line through the sampled velocity, by classical Runge-Kutta. The
 * nodes of several cells take each stage together, which hides the latency of an evaluation. */
#include "kernel/feet.h"

enum { CELLS_TOGETHER = 8, STAGES = 4 };

/* Writes the powers of each cell that the lines read to `table`. Returns whether the velocity may
 * jump at an edge between them: dgi_mark_jumps has the last word. */
DGI_INLINE bool tabulate_velocity(int n, const dgi_sweep *sweep, const line_set *set, int64_t cells,
                                  vec *table) {
  const vec threshold = vec_of(0.99 * dgi_jump_threshold(&sweep->space->basis));
  vec worst = vec_of(0);
  vec before[2] = {vec_of(0), vec_of(0)};
  for (int64_t i = 0; i < cells + sweep->span - 1; i++) {
    vec nodes[N];
    vec ends[2];
    UNROLL for (int b = 0; b < n; b++) {
      nodes[b] = vec_load_part(set->rows[i * n + b] + set->column, set->lanes);
      prefetch_columns(set->rows[i * n + b] + set->column);
    }
    to_powers(n, set->basis, nodes, table + i * n);
    values_at_ends(n, table + i * n, ends);
    const vec size = vec_max(magnitude(ends[0]), magnitude(ends[1]));
    const vec excess = magnitude(ends[0] - before[0]) - threshold * vec_max(size, before[1]);
    const vec cell = set->first_cell + (double)(sweep->first + i);
    const mask inner_edge = vec_equal(vec_clamp(cell, set->least + 1, set->most), cell);
    if (i > 0) worst = vec_max(worst, vec_select(inner_edge, excess, worst));
    before[0] = ends[1];
    before[1] = size;
  }
  return n > 1 && mask_bits(vec_less(vec_of(0), worst));
}

/* How the velocity goes on past the ends, and its limits. */
typedef struct {
  bool extends;
  vec least_excess, most_excess; /* of the reference coordinate, up to which it keeps its slope */
  vec least, most;
} velocity_rule;

/* A node on its way: how far it has come by the stages so far and at the start of the substep, and
 * where its next evaluation is. */
typedef struct {
  vec moved, start, probe;
  vec row, reference;
} progress;

DGI_INLINE void locate_probe(const line_set *set, vec own, vec y, progress *node) {
  const old_cell old = cell_under(set, own, y);
  node->reference = vec_fma(y - old.left, reference_scale(set, &old), vec_of(-1));
  node->row = first_row_of(set, old.cell);
}

/* The span of the node's cell starts at `table`. */
DGI_INLINE vec velocity_at(int n, const velocity_rule *rule, const vec *table,
                           const progress *node) {
  const vec row = node->row;
  const vec reference = node->reference;
  vec powers[N];
  UNROLL for (int k = 0; k < n; k++) powers[k] = table[(int64_t)node->row[0] + k];
  for (unsigned waiting = lanes_unlike_the_first(row); RARELY(waiting);) {
    mask same;
    const vec *other = table + next_row(row, &waiting, &same);
    UNROLL for (int k = 0; k < n; k++) powers[k] = vec_select(same, other[k], powers[k]);
  }
  const vec inside = within_cell(reference);
  vec velocity = value_at(n, powers, inside);
  if (rule->extends)
    velocity = vec_fma(vec_clamp(reference - inside, rule->least_excess, rule->most_excess),
                       slope_at(n, powers, inside), velocity);
  return vec_clamp(velocity, rule->least, rule->most);
}

DGI_INLINE void trace_cells(int n, const dgi_sweep *sweep, const line_set *set,
                            const velocity_rule *rule, const vec *table, int64_t begin, int64_t end,
                            progress *nodes) {
  static const double next_time[STAGES] = {0.5, 0.5, 1, 0};
  static const double weight[STAGES] = {1. / 6, 1. / 3, 1. / 3, 1. / 6};
  const double step = -sweep->duration / (double)sweep->substeps;
  /* The first stage is at the nodes, where the samples are. */
  for (int64_t i = 0; i < (end - begin) * n; i++) {
    const vec sample =
        vec_load_part(set->rows[(begin - sweep->first) * n + i] + set->column, set->lanes);
    nodes[i].moved = sample * (step * weight[0]);
    nodes[i].start = vec_of(0);
    nodes[i].probe = sample * (step * next_time[0]);
  }
  for (int64_t stage = 1; stage < STAGES * sweep->substeps; stage++) {
    const int64_t s = stage % STAGES;
    const vec to_moved = vec_of(step * weight[s]);
    const vec to_probe = vec_of(step * next_time[s]);
    progress *node = nodes;
    for (int64_t j = begin; j < end; j++) {
      const vec cell = set->first_cell + (double)j;
      const vec inverse_width = inverse_width_of(set, cell);
      UNROLL for (int a = 0; a < n; a++, node++) locate_probe(
          set, cell, vec_fma(node->probe, inverse_width, vec_of(set->node_positions[a])), node);
    }
    node = nodes;
    for (int64_t j = begin; j < end; j++) {
      for (int a = 0; a < n; a++, node++) {
        assert_rows(set, node->row, n);
        const vec velocity = velocity_at(n, rule, table + j * n, node);
        node->moved = vec_fma(velocity, to_moved, node->moved);
        if (s == STAGES - 1) node->start = node->moved;
        node->probe = vec_fma(velocity, to_probe, node->start);
      }
    }
  }
}

DGI_INLINE bool trace_lines(int n, ops_shape shape, const dgi_sweep *sweep,
                            const line_group *lines) {
  (void)shape;
  const velocity_rule rule = {sweep->extends[0] || sweep->extends[1],
                              vec_of(sweep->extends[0] ? -INFINITY : 0),
                              vec_of(sweep->extends[1] ? INFINITY : 0), vec_of(sweep->least_speed),
                              vec_of(sweep->most_speed)};
  vector_basis basis;
  line_set set = lines_along(n, sweep, lines, 0, &basis);
  vec nan_watch = vec_of(0);
  bool may_jump = false;
  for (int64_t c = 0; c < lines->columns; c += LANES) {
    choose_columns(&set, lines, c);
    may_jump |= tabulate_velocity(n, sweep, &set, lines->cells, lines->spare);
    for (int64_t begin = 0; begin < lines->cells; begin += CELLS_TOGETHER) {
      const int64_t end = dgi_min(begin + CELLS_TOGETHER, lines->cells);
      progress nodes[CELLS_TOGETHER * N];
      trace_cells(n, sweep, &set, &rule, lines->spare, begin, end, nodes);
      for (int64_t i = 0; i < (end - begin) * n; i++) {
        nan_watch = watch_for_nan(nan_watch, 1, &nodes[i].moved);
        vec_store_part(lines->out + (begin * n + i) * lines->stride + c, set.lanes, nodes[i].moved);
      }
    }
  }
  if (may_jump) *sweep->may_jump = true;
  return all_were_finite(nan_watch);
}

DEFINE_KERNEL(run_trace_lines, trace_lines, GENERAL_COPIES, dgi_sweep, line_group)

bool ISA(dgi_trace_lines)(const dgi_sweep *sweep, const line_group *lines) {
  return run_trace_lines(sweep->space->n, OPS_ANY, sweep, lines);
}
