/* The kernel of pull.h. It copies LANES lines side by side into scratch space, one in each lane:
 *
 *   old:  ... -2 -1 0 1 | g | 0 1 2 ... last | g | last - 1, last, last + 1 ...
 *
 * The middle part is the loaded nodes. At an open end, g is extrapolated so that the last interval
 * has a cubic too, and the outer part continues the line for the feet beyond it. A minimum is the
 * maximum of the negated values. */
#include "kernel/vector.h"
#include "split/pull.h"

enum { OUTER_SHIFT = 3 }; /* from a node to its row in an outer part */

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
  int64_t outer[LANES], inner[LANES], table[LANES];
  bool adjacent; /* the lanes are neighbours in memory */
} line_set;

typedef struct {
  const dgi_pull *pull;
  int64_t rows, period, inner_size;
  double sign;
  vec *old, *fresh;
  interval *intervals;
  aim *aims, *aims_end;
} job;

/* v times a sign, which is 0 or -0. The multipliers are the busiest units, so it spares them. */
DGI_INLINE vec signed_by(vec sign, vec v) {
  typedef int64_t bits __attribute__((vector_size(sizeof(vec))));
  return (vec)((bits)sign ^ (bits)v);
}

DGI_INLINE vec gather(const double *values, const int64_t offsets[LANES]) {
  vec v = vec_of(0);
  UNROLL for (int l = 0; l < LANES; l++) v[l] = values[offsets[l]];
  return v;
}

DGI_INLINE void load_tile(const double *values, const int64_t offsets[LANES], vec sign, vec *to) {
  vec tile[LANES];
  UNROLL for (int l = 0; l < LANES; l++) tile[l] = signed_by(sign, vec_load(values + offsets[l]));
  vec_transpose(tile);
  UNROLL for (int l = 0; l < LANES; l++) to[l] = tile[l];
}

static void load_run(const dgi_rows *run, const line_set *lines, vec sign, vec *restrict to) {
  const int64_t rows = run->rows;
  const int64_t stride = run->row_stride;
  const double *values = run->values;
  int64_t offsets[LANES];
  UNROLL for (int l = 0; l < LANES; l++) offsets[l] =
      run->offset + lines->outer[l] * run->outer_stride + lines->inner[l];
  if (lines->adjacent) {
    for (int64_t r = 0; r < rows; r++) {
      const double *row = values + offsets[0] + r * stride;
      to[r] = signed_by(sign, vec_load(row));
      dgi_prefetch_line((uintptr_t)row + (uintptr_t)2 * DGI_LINE_BYTES);
    }
  } else if (stride == 1 && rows >= LANES) {
    for (int64_t r = 0; r < rows - LANES; r += LANES) load_tile(values + r, offsets, sign, to + r);
    load_tile(values + rows - LANES, offsets, sign, to + rows - LANES);
  } else {
    for (int64_t r = 0; r < rows; r++)
      to[r] = signed_by(sign, gather(values + r * stride, offsets));
  }
}

DGI_INLINE void pad_end(const job *work, int side, vec *end) {
  const dgi_ruler *ruler = work->pull->ruler;
  const int64_t out = 2 * side - 1;
  const double *at = ruler->at + (side ? ruler->nodes - 1 : 0);
  vec ghost = ruler->ghost[side][0] * end[0];
  for (int64_t i = 1; i < 3 && i < ruler->nodes; i++)
    ghost += ruler->ghost[side][i] * end[-i * out];
  end[out] = ghost;
  vec slope = vec_of(0);
  if (work->pull->rises_past_ends && ruler->nodes > 1) {
    const vec rise = vec_max(work->sign * (end[0] - end[-out]), vec_of(0));
    slope = vec_select(vec_less(vec_of(0), work->sign * end[0]), rise, slope) *
            (work->sign / (at[0] - at[-out]));
  }
  const vec last = end[0];
  for (int64_t i = -1; i <= work->pull->past_ends[side]; i++)
    end[(OUTER_SHIFT + i) * out] = vec_fma(slope, vec_of(at[i * out] - at[0]), last);
}

static void load_lines(const job *work, const line_set *lines) {
  const dgi_pull *pull = work->pull;
  vec *to = work->old;
  for (const dgi_rows *run = pull->runs; to < work->old + pull->loaded_count; to += run++->rows)
    load_run(run, lines, vec_of(0 * work->sign), to);
  if (pull->past_ends[0] > 0) pad_end(work, 0, work->old);
  if (pull->past_ends[1] > 0) pad_end(work, 1, to - 1);
}

DGI_INLINE vec bounded(const dgi_bounds *bounds, int count, int64_t at, vec v) {
  for (int i = 0; i < count; i++) {
    const vec bound = vec_load(bounds->of[i].values + at);
    v = bounds->of[i].is_max ? vec_max(bound, v) : vec_min(bound, v);
  }
  return v;
}

/* Storing a node twice does no harm, even if a bound is the output. */
DGI_INLINE void store_tile(const dgi_bounds *bounds, int count, const vec *from, vec sign,
                           int64_t row, const int64_t offsets[LANES], double *out) {
  vec tile[LANES];
  UNROLL for (int l = 0; l < LANES; l++) tile[l] = signed_by(sign, from[row + l]);
  vec_transpose(tile);
  UNROLL for (int l = 0; l < LANES; l++)
      vec_store(out + offsets[l] + row, bounded(bounds, count, offsets[l] + row, tile[l]));
}

DGI_INLINE void store_lines(const job *work, const line_set *lines, int count) {
  const dgi_bounds bounds = work->pull->bounds;
  const int64_t rows = work->rows;
  const int64_t stride = work->inner_size;
  const vec sign = vec_of(0 * work->sign);
  const vec *fresh = work->fresh;
  double *out = work->pull->out;
  int64_t offsets[LANES];
  UNROLL for (int l = 0; l < LANES; l++) offsets[l] =
      lines->outer[l] * rows * stride + lines->inner[l];
  if (lines->adjacent) {
    for (int64_t r = 0, at = offsets[0]; r < rows; r++, at += stride)
      vec_store(out + at, bounded(&bounds, count, at, signed_by(sign, fresh[r])));
  } else if (stride == 1 && rows >= LANES) {
    for (int64_t r = 0; r < rows - LANES; r += LANES)
      store_tile(&bounds, count, fresh, sign, r, offsets, out);
    store_tile(&bounds, count, fresh, sign, rows - LANES, offsets, out);
  } else {
    for (int64_t r = 0; r < rows; r++) {
      vec v = signed_by(sign, fresh[r]);
      for (int i = 0; i < count; i++) {
        const vec bound = gather(bounds.of[i].values + r * stride, offsets);
        v = bounds.of[i].is_max ? vec_max(bound, v) : vec_min(bound, v);
      }
      UNROLL for (int l = 0; l < LANES; l++) out[offsets[l] + r * stride] = v[l];
    }
  }
}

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

static void aim_nodes(job *work, const line_set *lines, int64_t begin, int64_t end) {
  const dgi_pull *pull = work->pull;
  const dgi_ruler ruler = *pull->ruler;
  const vec least = vec_of(pull->reach[0]);
  const vec most = vec_of(pull->reach[1]);
  aim *next = work->aims;
  for (int64_t node = begin; node < end; node++) {
    const int64_t own = pull->first + node;
    interval *between = &work->intervals[node - begin];
    between->begin = INT64_MAX;
    between->end = INT64_MIN;
    int32_t role = FIRST_AIM;
    for (int foot = 0; foot < pull->feet; role = ++foot) {
      const double *offsets = pull->offsets[foot] + node * pull->table_stride[pull->axis];
      const vec x =
          ruler.at[own] + vec_clamp(pull->scale * gather(offsets, lines->table), least, most);
      between->feet[foot] = x;
      for (unsigned waiting = ALL_LANES; waiting; next++, role = foot) {
        const int64_t k = interval_of(&ruler, x[__builtin_ctz(waiting)]);
        const vec above = vec_select(vec_less(x, vec_of(ruler.at[k])), vec_of(INFINITY), x);
        next->lanes = vec_less(above, vec_of(ruler.at[k + 1]));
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
  work->aims_end = next;
}

/* Where `old` has a node or an interval, given the last one of its middle part. */
DGI_INLINE int64_t row_of(int64_t k, int64_t last) {
  return k + ((k >> 63) & -OUTER_SHIFT) + (((last - k) >> 63) & OUTER_SHIFT);
}

DGI_INLINE void follow_aim(const job *work, const aim *given, int role, bool clip) {
  const aim a = *given;
  const int64_t period = work->period;
  const int64_t last = work->pull->loaded_count - 2;
  const vec *old = work->old;
  int64_t k = a.node + a.shift + work->pull->first - work->pull->loaded;
  for (vec *to = work->fresh + a.node, *end = work->fresh + work->rows; to < end;
       to += period, k += period) {
    const vec *v = old + row_of(k, last);
    const vec inner = vec_fma(a.weights[2], v[1], a.weights[1] * v[0]);
    const vec cubic = vec_fma(a.weights[3], v[2], vec_fma(a.weights[0], v[-1], inner));
    const vec value = clip ? vec_between(v[0], v[1], cubic) : cubic;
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
    const vec at = vec_of(pull->ruler->at[k]);
    const vec reached = vec_select(vec_less(between->feet[0], at), at, vec_of(INFINITY));
    const vec cap =
        vec_select(vec_less(between->feet[1], reached), vec_of(-INFINITY), vec_of(INFINITY));
    int64_t row = k - pull->loaded;
    for (vec *to = work->fresh + node, *end = work->fresh + work->rows; to < end;
         to += period, row += period)
      *to = vec_max(*to, vec_min(cap, old[row_of(row, last)]));
  }
}

static void follow_aims(const job *given, int64_t begin, int64_t end) {
  const job work = *given;
  for (const aim *a = work.aims; a < work.aims_end; a++) {
    if (work.pull->unclipped)
      follow_aim(&work, a, a->foot, false);
    else if (a->foot == FIRST_AIM)
      follow_aim(&work, a, FIRST_AIM, true);
    else if (a->foot == 0)
      follow_aim(&work, a, 0, true);
    else
      follow_aim(&work, a, 1, true);
  }
  for (int64_t node = begin; work.pull->feet == 2 && node < end; node++)
    take_nodes_between(&work, &work.intervals[node - begin], node);
}

/* Counts through lines: their outer and inner indices, and their entries in the table. */
enum { OUTER, INNER, TABLE, PLACES };
typedef struct {
  int axes; /* the fastest first */
  int64_t index[DGOBST_MAX_DIM], extent[DGOBST_MAX_DIM], stride[DGOBST_MAX_DIM][PLACES];
  int64_t at[PLACES];
  int64_t repeats, repeat_stride[PLACES]; /* along the axis that it leaves out */
} line_counter;

static line_counter count_from(const dgi_pull *pull, int64_t line) {
  line_counter counter = {.repeats = 1};
  int64_t size[PLACES] = {1, 1};
  for (int a = pull->dim - 1; a >= 0; a--) {
    if (a == pull->axis) continue;
    const int side = a < pull->axis ? OUTER : INNER;
    int64_t *stride = a == pull->repeated ? counter.repeat_stride : counter.stride[counter.axes];
    stride[side] = size[side];
    stride[TABLE] = pull->table_stride[a];
    size[side] *= pull->extent[a];
    if (a == pull->repeated) {
      counter.repeats = pull->extent[a];
      continue;
    }
    counter.extent[counter.axes] = pull->extent[a];
    counter.index[counter.axes] = line % pull->extent[a];
    for (int k = 0; k < PLACES; k++) counter.at[k] += counter.index[counter.axes] * stride[k];
    line /= pull->extent[a];
    counter.axes++;
  }
  return counter;
}

DGI_INLINE void count_on(line_counter *counter) {
  for (int a = 0; a < counter->axes; a++) {
    UNROLL for (int k = 0; k < PLACES; k++) counter->at[k] += counter->stride[a][k];
    if (++counter->index[a] < counter->extent[a]) return;
    UNROLL for (int k = 0; k < PLACES; k++) counter->at[k] -=
        counter->extent[a] * counter->stride[a][k];
    counter->index[a] = 0;
  }
}

static void pull_line_set(job *work, const line_set *lines, bool same_feet) {
  const int bounds = work->pull->bounds.count;
  load_lines(work, lines);
  for (int64_t node = 0; node < work->period; node += DGI_AIMED_NODES) {
    const int64_t last = dgi_min(node + DGI_AIMED_NODES, work->period);
    if (!same_feet || work->period > DGI_AIMED_NODES) aim_nodes(work, lines, node, last);
    follow_aims(work, node, last);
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
  work.intervals = (interval *)(work.fresh + work.rows);
  work.aims = (aim *)(work.intervals + dgi_min(work.period, DGI_AIMED_NODES));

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
      pull_line_set(&work, &lines, same_feet || repeat > 0);
      for (int l = 0; l < LANES; l++) {
        lines.outer[l] += counter.repeat_stride[OUTER];
        lines.inner[l] += counter.repeat_stride[INNER];
      }
    }
  }
  end_flushing(host_mode);
}
