/* The kernel of pull.h: the new nodes of a set of lines from the old ones. Where feet recur, from
 * cell to cell or from line to line, their weights are kept as aims. */
#include "split/pull_lines.h"

/* How the lanes whose feet lie in one interval get a new node. */
typedef struct {
  vec weights[4];
  mask lanes;
  int64_t node;
  int32_t shift; /* from the node to the interval */
  int32_t foot;  /* FIRST_AIM for the first aim of a node, which sets all lanes */
} aim;
enum { FIRST_AIM = -1 };
_Static_assert(sizeof(aim) <= DGI_AIM_VECTORS * sizeof(vec), "an aim fits its room");

/* The nodes between the two feet of a node: in some lane, those from `begin` to `end` - 1. */
typedef struct {
  vec feet[2];
  int64_t begin, end;
} interval;

typedef struct {
  interval *intervals; /* of each node of the period */
  aim *first, *end;
} aims;

/* Gauss nodes are within one place of equally spaced ones, so a guess is seldom searched from. */
DGI_INLINE int64_t interval_of(const dgi_ruler *ruler, double x) {
  if (!ruler->uniform) return dgi_ruler_search(ruler, x);
  int64_t k =
      (int64_t)(x * ruler->nodes_per_length + ((double)ruler->margin - 0.5)) - ruler->margin;
  k += (ruler->at[k + 1] <= x) - (ruler->at[k] > x);
  return ruler->at[k] <= x && x < ruler->at[k + 1] ? k : dgi_ruler_search(ruler, x);
}

DGI_INLINE void fill_weights(const dgi_ruler *ruler, int64_t k, vec x, vec weights[4]) {
  vec from[4];
  UNROLL for (int i = 0; i < 4; i++) from[i] = (x - ruler->at[k - 1 + i]) * ruler->nodes_per_length;
  const vec left = from[0] * from[1];
  const vec right = from[2] * from[3];
  weights[0] = from[1] * right * ruler->scales[k][0];
  weights[1] = from[0] * right * ruler->scales[k][1];
  weights[2] = from[3] * left * ruler->scales[k][2];
  weights[3] = from[2] * left * ruler->scales[k][3];
}

DGI_INLINE mask lanes_in(const dgi_ruler *ruler, int64_t k, vec x) {
  const vec above = vec_select(vec_less(x, vec_of(ruler->at[k])), vec_of(INFINITY), x);
  return vec_less(above, vec_of(ruler->at[k + 1]));
}

/* The value in the interval from v[0] to v[1]. */
DGI_INLINE vec interpolate(const vec weights[4], const vec *v, bool clip) {
  const vec inner = vec_fma(weights[2], v[1], weights[1] * v[0]);
  const vec cubic = vec_fma(weights[3], v[2], vec_fma(weights[0], v[-1], inner));
  return clip ? vec_between(v[0], v[1], cubic) : cubic;
}

DGI_INLINE vec place_foot(const dgi_pull *pull, double own, vec entry) {
  return own + vec_clamp(pull->scale * entry, vec_of(pull->reach[0]), vec_of(pull->reach[1]));
}

/* Infinite, and positive in the lanes that have a node between their feet. */
DGI_INLINE vec cap_between(const vec feet[2], double node) {
  const vec reached = vec_select(vec_less(feet[0], vec_of(node)), vec_of(node), vec_of(INFINITY));
  return vec_select(vec_less(feet[1], reached), vec_of(-INFINITY), vec_of(INFINITY));
}

static void aim_nodes(const job *work, const line_set *lines, aims *kept) {
  const dgi_pull *pull = work->pull;
  const dgi_ruler ruler = *pull->ruler;
  aim *next = kept->first;
  for (int64_t node = 0; node < work->period; node++) {
    const int64_t own = pull->first + node;
    interval *between = &kept->intervals[node];
    between->begin = INT64_MAX;
    between->end = INT64_MIN;
    int32_t role = FIRST_AIM;
    for (int foot = 0; foot < pull->feet; role = ++foot) {
      const double *offsets = pull->offsets[foot] + node * pull->table_stride[pull->axis];
      const vec x = place_foot(pull, ruler.at[own], gather(offsets, lines->table));
      between->feet[foot] = x;
      for (unsigned waiting = ALL_LANES; waiting; next++, role = foot) {
        const int64_t k = interval_of(&ruler, x[__builtin_ctz(waiting)]);
        next->lanes = lanes_in(&ruler, k, x);
        next->node = node;
        next->shift = (int32_t)(k - own);
        next->foot = role;
        fill_weights(&ruler, k, x, next->weights);
        waiting &= ~mask_bits(next->lanes);
        between->begin = dgi_min(between->begin, k + 1);
        between->end = dgi_max(between->end, k + 1);
      }
    }
  }
  kept->end = next;
}

DGI_INLINE void follow_aim(const job *work, const aim *given, int role, bool clip) {
  const aim a = *given;
  const int64_t period = work->period;
  const int64_t last = work->pull->loaded_count - 2;
  const vec *old = work->old;
  int64_t k = a.node + a.shift + work->pull->first - work->pull->loaded;
  for (vec *to = work->fresh + a.node, *end = work->fresh + work->rows; to < end;
       to += period, k += period) {
    const vec value = interpolate(a.weights, old + row_of(k, last), clip);
    if (role == FIRST_AIM)
      *to = value;
    else
      *to = vec_select(a.lanes, role == 0 ? value : vec_max(*to, value), *to);
  }
}

static void take_nodes_between(const job *work, const interval *between, int64_t node) {
  const dgi_pull *pull = work->pull;
  const int64_t period = work->period;
  const int64_t last = pull->loaded_count - 1;
  const vec *old = work->old;
  for (int64_t k = between->begin; k < between->end; k++) {
    const vec cap = cap_between(between->feet, pull->ruler->at[k]);
    int64_t row = k - pull->loaded;
    for (vec *to = work->fresh + node, *end = work->fresh + work->rows; to < end;
         to += period, row += period)
      *to = vec_max(*to, vec_min(cap, old[row_of(row, last)]));
  }
}

static void follow_aims(const job *given, const aims *kept) {
  const job work = *given;
  for (const aim *a = kept->first, *end = kept->end; a < end; a++) {
    if (work.pull->unclipped)
      follow_aim(&work, a, a->foot, false);
    else if (a->foot == FIRST_AIM)
      follow_aim(&work, a, FIRST_AIM, true);
    else if (a->foot == 0)
      follow_aim(&work, a, 0, true);
    else
      follow_aim(&work, a, 1, true);
  }
  for (int64_t node = 0; work.pull->feet == 2 && node < work.period; node++)
    take_nodes_between(&work, &kept->intervals[node], node);
}

/* The value at one foot. `span` holds a guess of its interval, and gets the first and the last
 * interval that some lane is in. */
DGI_INLINE vec value_at_foot(const job *work, vec x, bool clip, int64_t span[2]) {
  const dgi_pull *pull = work->pull;
  const int64_t last = pull->loaded_count - 2;
  const dgi_ruler *ruler = pull->ruler;
  int64_t k = span[1] = span[0];
  const unsigned outside = mask_bits(vec_less(x, vec_of(ruler->at[k]))) |
                           (mask_bits(vec_less(x, vec_of(ruler->at[k + 1]))) ^ ALL_LANES);
  vec weights[4];
  if (__builtin_expect(!outside, 1)) {
    fill_weights(ruler, k, x, weights);
    return interpolate(weights, work->old + row_of(k - pull->loaded, last), clip);
  }
  vec value = x;
  span[0] = INT64_MAX;
  span[1] = INT64_MIN;
  for (unsigned waiting = ALL_LANES; waiting;) {
    k = interval_of(ruler, x[__builtin_ctz(waiting)]);
    const mask lanes = lanes_in(ruler, k, x);
    fill_weights(ruler, k, x, weights);
    const vec *v = work->old + row_of(k - pull->loaded, last);
    value = vec_select(lanes, interpolate(weights, v, clip), value);
    waiting &= ~mask_bits(lanes);
    span[0] = dgi_min(span[0], k);
    span[1] = dgi_max(span[1], k);
  }
  return value;
}

/* Keeps no aims. A foot is nearly always as many intervals from its node as in the cell before. */
DGI_INLINE void follow_feet(const job *given, const line_set *lines, int feet, bool clip) {
  const dgi_ruler ruler = *given->pull->ruler; /* copies cannot alias the stores */
  dgi_pull pull = *given->pull;
  pull.ruler = &ruler;
  job work = *given;
  work.pull = &pull;
  const int64_t stride = pull.table_stride[given->pull->axis];
  const int64_t last_interval = ruler.nodes + ruler.margin - 2;
  bool adjacent = true;
  for (int l = 1; l < LANES; l++) adjacent &= lines->table[l] == lines->table[0] + l;
  int64_t shifts[DGOBST_MAX_DEGREE + 1][2] = {{0}};
  for (int64_t node = 0, place = 0; node < work.rows; node++) {
    const int64_t own = pull.first + node;
    vec x[2] = {{0}};
    vec best = vec_of(0);
    int64_t spans[2][2] = {{0}};
    UNROLL for (int foot = 0; foot < feet; foot++) {
      const double *row = pull.offsets[foot] + node * stride;
      const double *entries = row + lines->table[0];
      dgi_prefetch_line((uintptr_t)entries + (uintptr_t)2 * DGI_LINE_BYTES);
      x[foot] = place_foot(&pull, ruler.at[own],
                           adjacent ? vec_load(entries) : gather(row, lines->table));
      spans[foot][0] = dgi_min(own + shifts[place][foot], last_interval);
      const vec value = value_at_foot(&work, x[foot], clip, spans[foot]);
      shifts[place][foot] = spans[foot][0] - own;
      best = foot == 0 ? value : vec_max(best, value);
    }
    for (int64_t k = spans[0][0] + 1; feet == 2 && k <= spans[1][1]; k++) {
      const vec between = work.old[row_of(k - pull.loaded, pull.loaded_count - 1)];
      const bool in_all_lanes = k > spans[0][1] && k <= spans[1][0];
      best = vec_max(best, in_all_lanes ? between : vec_min(cap_between(x, ruler.at[k]), between));
    }
    work.fresh[node] = best;
    if (++place == ruler.n) place = 0;
  }
}

static __attribute__((noinline)) void pull_without_aims(const job *work, const line_set *lines) {
  if (work->pull->unclipped)
    follow_feet(work, lines, work->pull->feet, false);
  else if (work->pull->feet == 1)
    follow_feet(work, lines, 1, true);
  else
    follow_feet(work, lines, 2, true);
}

static void pull_line_set(const job *work, const line_set *lines, bool same_feet, aims *kept) {
  const int bounds = work->pull->bounds.count;
  load_lines(work, lines);
  if (work->pull->keeps_aims) {
    if (!same_feet) aim_nodes(work, lines, kept);
    follow_aims(work, kept);
  } else {
    pull_without_aims(work, lines);
  }
  if (bounds == 0)
    store_lines(work, lines, 0);
  else if (bounds == 1)
    store_lines(work, lines, 1);
  else
    store_lines(work, lines, bounds);
}

void ISA(dgi_pull_lines)(const dgi_pull *pull, int64_t first, int64_t end, void *scratch) {
  job work = {pull, pull->extent[pull->axis], dgi_pull_period(pull), .inner_size = 1,
              .sign = pull->feet == 2 && !pull->is_max ? -1 : 1};
  for (int a = pull->axis + 1; a < pull->dim; a++) work.inner_size *= pull->extent[a];
  work.old = (vec *)scratch + OUTER_SHIFT + pull->past_ends[0];
  work.fresh = work.old + pull->loaded_count + OUTER_SHIFT + pull->past_ends[1];
  aims kept = {.intervals = (interval *)(work.fresh + work.rows)};
  if (pull->keeps_aims) kept.first = (aim *)(kept.intervals + work.period);

  const unsigned host_mode = begin_flushing();
  line_counter counter = count_from(pull, first);
  line_set lines = {.table = {-1}};
  for (int64_t line = first; line < end; line += LANES) {
    bool same_feet = true;
    for (int l = 0; l < LANES; l++) {
      same_feet &= lines.table[l] == counter.at[TABLE];
      lines.outer[l] = counter.at[OUTER];
      lines.inner[l] = counter.at[INNER];
      lines.table[l] = counter.at[TABLE];
      if (line + l + 1 < end) count_on(&counter); /* spare lanes repeat the last line */
    }
    lines.adjacent = lines.outer[LANES - 1] == lines.outer[0] && line + LANES <= end &&
                     lines.inner[LANES - 1] == lines.inner[0] + LANES - 1;
    for (int64_t repeat = 0; repeat < counter.repeats; repeat++) {
      pull_line_set(&work, &lines, same_feet || repeat > 0, &kept);
      for (int l = 0; l < LANES; l++) {
        lines.outer[l] += counter.repeat_stride[OUTER];
        lines.inner[l] += counter.repeat_stride[INNER];
      }
    }
  }
  end_flushing(host_mode);
}
