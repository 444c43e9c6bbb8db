/* The kernel of pull.h copies LANES lines side by side into scratch space, one in each lane:
 *
 *   old:  ... -2 -1 0 1 | g | 0 1 2 ... last | g | last - 1, last, last + 1 ...
 *
 * The middle part is the loaded nodes. At an open end, g is extrapolated so that the last interval
 * has a cubic too, and the outer part continues the line for the feet beyond it. A minimum is the
 * maximum of the negated values. */
#ifndef DGI_PULL_LINES_H
#define DGI_PULL_LINES_H

#include "kernel/vector.h"
#include "split/pull.h"

enum { OUTER_SHIFT = 3 }; /* from a node to its row in an outer part */

typedef struct {
  int64_t outer[LANES], inner[LANES], table[LANES];
  bool adjacent; /* the lanes are neighbours in memory */
} line_set;

typedef struct {
  const dgi_pull *pull;
  int64_t rows, period, inner_size;
  double sign;
  vec *old, *fresh;
} job;

/* Where `old` has a node or an interval, given the last one of its middle part. */
DGI_INLINE int64_t row_of(int64_t k, int64_t last) {
  return k + ((k >> 63) & -OUTER_SHIFT) + (((last - k) >> 63) & OUTER_SHIFT);
}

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

static inline void load_run(const dgi_rows *run, const line_set *lines, vec sign,
                            vec *restrict to) {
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

static inline void load_lines(const job *work, const line_set *lines) {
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

/* Counts through lines: their outer and inner indices, and their entries in the table. */
enum { OUTER, INNER, TABLE, PLACES };
typedef struct {
  int axes; /* the fastest first */
  int64_t index[DGOBST_MAX_DIM], extent[DGOBST_MAX_DIM], stride[DGOBST_MAX_DIM][PLACES];
  int64_t at[PLACES];
  int64_t repeats, repeat_stride[PLACES]; /* along the axis that it leaves out */
} line_counter;

static inline line_counter count_from(const dgi_pull *pull, int64_t line) {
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

#endif
