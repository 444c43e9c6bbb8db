/* The integrals of one new cell against the powers, piece by piece. A piece is the part of the cell
 * whose feet lie in one old cell. It may be empty.
 *
 *   old    |   first   | first + 1 |
 *                ^^^^^^^^^^^ feet
 *   new         | piece | piece |        reference coordinate -1 to 1
 *                    crossing
 */
#ifndef DGI_PIECES_H
#define DGI_PIECES_H

#include "kernel/feet.h"

DGI_INLINE int map_terms(int n) { return n > 2 ? n : 2; }

static const double flattest = 1e-12;

/* Where in [from, 1] a map reaches `edge`, given a secant's x. The map is nearly straight, so one
 * Newton step does. If it is not even monotone, the clamps keep the pieces a partition of the cell.
 */
DGI_INLINE vec refined_crossing(int n, const vec *map, vec from, vec edge, vec x) {
  if (n <= 2) return x;
  const vec miss = value_at(n, map, x) - edge;
  const vec better = x - miss / vec_max(slope_at(n, map, x), vec_of(flattest));
  return vec_select(vec_less(x, vec_of(1)), vec_clamp(better, from, vec_of(1)), x);
}

/* Loads `count` nodes from each lane's own row of new cell j on. */
DGI_INLINE void load_rows(int count, const line_set *set, int64_t j, vec row, vec *values) {
  const double *const *first = set->rows + j * set->n;
  assert_rows(set, row, count);
  const double *const *rows = first + (int64_t)row[0];
  UNROLL for (int b = 0; b < count; b++) values[b] =
      vec_load_part(rows[b] + set->column, set->lanes);
  for (unsigned waiting = lanes_unlike_the_first(row); RARELY(waiting);) {
    mask same;
    rows = first + next_row(row, &waiting, &same);
    UNROLL for (int b = 0; b < count; b++) values[b] =
        vec_select(same, vec_load_part(rows[b] + set->column, set->lanes), values[b]);
  }
}

/* A polynomial's values at n points, whose chains of operations advance in step. */
DGI_INLINE void values_at(int n, int terms, const vec *powers, const vec *x, vec *values) {
  UNROLL for (int q = 0; q < n; q++) values[q] = powers[terms - 1];
  UNROLL for (int k = terms - 2; k >= 0; k--) {
    UNROLL for (int q = 0; q < n; q++) {
      values[q] = vec_fma(values[q], x[q], powers[k]);
      KEEP_ORDER(values[q]);
    }
  }
}

/* Adds to the moments, or with `first` sets them to, the integrals over `middle` +- `half`.
 * `to_old` leads from there to the reference coordinate of the old cell with these nodes. */
DGI_INLINE void integrate_piece(int n, const vector_basis *basis, const vec *to_old,
                                const vec *nodes, vec middle, vec half, bool first, vec *moments) {
  PIN_POINTER(basis); /* or its constants are copied to the stack */
  vec x[N];
  vec reference[N];
  vec powers[N];
  vec values[N];
  UNROLL for (int q = 0; q < n; q++) x[q] =
      2 * q + 1 == n ? middle : vec_fma(half, basis->nodes[q], middle);
  values_at(n, map_terms(n), to_old, x, reference);
  UNROLL for (int q = 0; q < n; q++) reference[q] = within_cell(reference[q]);
  to_powers(n, basis, nodes, powers);
  values_at(n, n, powers, reference, values);
  UNROLL for (int q = 0; q < n; q++) values[q] *=
      half * basis->weights[q < n - 1 - q ? q : n - 1 - q];
  UNROLL for (int k = 0; k < n; k++) {
    const bool by_fma = k > 0 && k == n - 1;
    UNROLL for (int q = 0; q < n; q++) {
      if (k > 0 && (!by_fma || (first && q == 0))) values[q] *= x[q];
      moments[k] = first && q == 0 ? values[q]
                   : by_fma        ? vec_fma(values[q], x[q], moments[k])
                                   : moments[k] + values[q];
    }
    KEEP_ORDER(moments[k]);
  }
}

/* Takes any number of pieces, on any axis. The offsets of the feet are in cells. Returns the old
 * cell under the first foot. */
DGI_INLINE vec integrate_any_cell(int n, const line_set *set, int64_t j, const vec *offsets,
                                  vec *moments) {
  vec map[N]; /* from the reference coordinate to the position of the foot, in powers */
  vec ends[2];
  to_powers(n, set->basis, offsets, map);
  map[0] += 0.5;
  map[1] = n > 1 ? map[1] + 0.5 : vec_of(0.5);
  values_at_ends(map_terms(n), map, ends);
  const vec own = set->first_cell + (double)j;
  const vec first = number_under(set, own, ends[0]);
  /* No true map covers more than the whole axis. */
  const vec last = vec_min(set->most - own, first + set->cells_and_one);
  const vec secant = 2 / vec_max(ends[1] - ends[0], vec_of(flattest));
  UNROLL for (int k = 0; k < n; k++) moments[k] = vec_of(0);
  for (vec number = first, from = vec_of(-1);; number += 1) {
    const old_cell old = cell_numbered(set, own, number);
    const mask goes_on =
        vec_less(old.right, vec_select(vec_less(number, last), ends[1], old.right));
    vec to = vec_of(1);
    if (mask_bits(goes_on)) {
      const vec x = vec_clamp(vec_fma(old.right - ends[0], secant, vec_of(-1)), from, to);
      to = refined_crossing(n, map, from, old.right, vec_select(goes_on, x, to));
    }
    const vec scale = reference_scale(set, &old);
    vec to_old[N];
    vec nodes[N];
    to_old[0] = vec_fma(map[0] - old.left, scale, vec_of(-1));
    UNROLL for (int k = 1; k < map_terms(n); k++) to_old[k] = map[k] * scale;
    load_rows(n, set, j, first_row_of(set, number), nodes);
    const vec half = 0.5 * (to - from);
    integrate_piece(n, set->basis, to_old, nodes, from + half, half, false, moments);
    if (!mask_bits(goes_on)) return first;
    from = to;
  }
}

/* Nearly every cell of a uniform axis has just two pieces, which the rest of this file is for. */
typedef struct {
  vec to_old[DGI_FEW_NODES]; /* for the first piece; the second's is 2 less */
  vec crossing;
  vec first, row; /* the old cell of the first piece, and its first row */
  bool suffice;   /* if not, the cell has more pieces */
} two_pieces;

/* `scale` takes the feet's offsets to the reference coordinate. It leaves a secant's crossing. */
DGI_INLINE void find_two_pieces(int n, const line_set *set, const vec *feet, vec scale,
                                two_pieces *cell) {
  vec map[N];
  to_powers(n, set->basis, feet, map);
  UNROLL for (int k = 0; k < n; k++) map[k] =
      k == 1 ? vec_fma(map[k], scale, vec_of(1)) : map[k] * scale;
  if (n == 1) map[1] = vec_of(1);
  vec even = map[0];
  vec odd = map[1];
  UNROLL for (int k = 2; k < n; k += 2) even += map[k];
  UNROLL for (int k = 3; k < n; k += 2) odd += map[k];
  vec first = vec_floor(vec_fma(even - odd, vec_of(0.5), vec_of(0.5)));
  vec place = first - set->span_first;
  if (RARELY(set->period > 0)) place -= set->period * vec_floor(place / set->period);
  const vec within_span = vec_clamp(place, vec_of(0), vec_of(set->span_last - 1));
  cell->first = first;
  cell->row = within_span * (double)n;
  cell->to_old[0] = vec_fma(first, vec_of(-2), map[0]);
  UNROLL for (int k = 1; k < map_terms(n); k++) cell->to_old[k] = map[k];
  const vec to_edge = vec_fma(first, vec_of(2), 1 - even);
  cell->crossing = within_cell(to_edge / vec_max(odd, vec_of(flattest)));
  cell->suffice = (mask_bits(vec_less(odd - 2, to_edge)) &
                   mask_bits(vec_equal(place, within_span))) == ALL_LANES;
}

/* `rows` starts the span of the cell, whose lanes are all in use. */
DGI_INLINE void integrate_two_pieces(int n, const vector_basis *basis, const double *const *rows,
                                     int64_t column, const two_pieces *cell, vec *moments) {
  vec nodes[2 * N];
  const double *const *own = rows + (int64_t)cell->row[0];
  UNROLL for (int b = 0; b < 2 * n; b++) nodes[b] = vec_load(own[b] + column);
  UNROLL for (int b = n; b < 2 * n; b++) prefetch_columns(own[b] + column);
  for (unsigned waiting = lanes_unlike_the_first(cell->row); RARELY(waiting);) {
    mask same;
    own = rows + next_row(cell->row, &waiting, &same);
    UNROLL for (int b = 0; b < 2 * n; b++) nodes[b] =
        vec_select(same, vec_load(own[b] + column), nodes[b]);
  }
  vec to_old[N];
  UNROLL for (int k = 0; k < map_terms(n); k++) to_old[k] = cell->to_old[k];
  const vec before = vec_fma(cell->crossing, vec_of(0.5), vec_of(0.5));
  integrate_piece(n, basis, to_old, nodes, before - 1, before, true, moments);
  to_old[0] -= 2;
  integrate_piece(n, basis, to_old, nodes + n, before, 1 - before, false, moments);
}

#endif
