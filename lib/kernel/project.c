/* The L2 projection of u at the feet of the characteristics. The feet of a cell's nodes define a
 * polynomial map, and the cell's integral is split into pieces where that map crosses an edge.
 *
 * A cell's arithmetic is one long chain of dependent operations. So a batch of cells first finds
 * its pieces, in a short loop whose turns the processor can overlap, and then integrates them. */

/* -O3 makes this file no faster, only longer to compile, and Meson has no flags for single files.
 */
#if defined(__OPTIMIZE__) && !defined(__clang__) && !defined(DGI_COMPACT_KERNELS) && __GNUC__ >= 12
#pragma GCC optimize("O2")
#endif

#include "kernel/feet.h"

enum { BATCH = 8 };

/* The part of a new cell whose feet lie in one old cell. It may be empty. */
typedef struct {
  vec cell, row; /* that cell, and its first row */
  vec to;        /* where the piece ends, in the new cell's reference coordinate */
  vec to_old[N]; /* from that coordinate to the old cell's, in powers */
} piece;

typedef struct {
  piece pieces[2];
  bool more;   /* a map that stretches may make further pieces */
  vec ends[2]; /* the feet of the cell's edges */
  vec map[N];  /* from the reference coordinate to the position of the foot, in powers */
  vec moments[N];
} new_cell;

DGI_INLINE int map_terms(int n) { return n > 2 ? n : 2; }

static const double flattest = 1e-12;

/* Where in [from, 1] the foot reaches `edge`. The map is nearly straight, so a secant and one
 * Newton step do. If it is not even monotone, the clamps keep the pieces a partition of the cell.
 */
DGI_INLINE vec secant_crossing(const vec ends[2], vec from, vec edge) {
  const vec share = (edge - ends[0]) / vec_max(ends[1] - ends[0], vec_of(flattest));
  return vec_clamp(vec_fma(share, vec_of(2), vec_of(-1)), from, vec_of(1));
}

/* A piece that ends with the new cell stays so. */
DGI_INLINE vec refined_crossing(int n, const vec *map, vec from, vec edge, vec x) {
  if (n <= 2) return x;
  const vec miss = value_at(n, map, x) - edge;
  const vec better = x - miss / vec_max(slope_at(n, map, x), vec_of(flattest));
  return vec_select(vec_less(x, vec_of(1)), vec_clamp(better, from, vec_of(1)), x);
}

/* The piece that starts at `from` in old cell `number`, on any axis. Returns whether there is
 * another. */
static __attribute__((noinline)) bool find_any_piece(const line_set *set, int64_t j,
                                                     const new_cell *cell, vec first, vec number,
                                                     vec from, piece *found) {
  const vec own = set->first_cell + (double)j;
  const old_cell old = cell_numbered(set, own, number);
  /* No true map covers more than the whole axis. */
  const vec last = vec_min(set->most - own, first + set->cells_and_one);
  const mask goes_on =
      vec_less(old.right, vec_select(vec_less(number, last), cell->ends[1], old.right));
  const bool more = mask_bits(goes_on) != 0;
  const vec scale = reference_scale(set, &old);
  found->cell = number;
  found->row = first_row_of(set, number);
  found->to = vec_of(1);
  if (more)
    found->to = refined_crossing(
        set->n, cell->map, from, old.right,
        vec_select(goes_on, secant_crossing(cell->ends, from, old.right), found->to));
  found->to_old[0] = vec_fma(cell->map[0] - old.left, scale, vec_of(-1));
  for (int k = 1; k < map_terms(set->n); k++) found->to_old[k] = cell->map[k] * scale;
  return more;
}

static __attribute__((noinline)) void find_any_pieces(const line_set *set, int64_t j,
                                                      new_cell *cell) {
  piece *pieces = cell->pieces;
  const vec own = set->first_cell + (double)j;
  const vec first = number_under(set, own, cell->ends[0]);
  find_any_piece(set, j, cell, first, first, vec_of(-1), &pieces[0]);
  cell->more = find_any_piece(set, j, cell, first, first + 1, pieces[0].to, &pieces[1]);
}

/* With refine_uniform_pieces, the same on a uniform axis. */
DGI_INLINE void find_uniform_pieces(int n, const line_set *set, int64_t j, const vec *map,
                                    const vec ends[2], new_cell *cell) {
  piece *pieces = cell->pieces;
  const vec own = set->first_cell + (double)j;
  const vec last = set->most - own;
  const vec first = vec_clamp(vec_floor(ends[0]), set->least - own, last);
  const vec second = first + 1;
  const vec reach = vec_min(ends[1], last + 1);
  pieces[0].cell = first;
  pieces[0].row = first_row_of(set, first);
  pieces[0].to =
      vec_select(vec_less(second, reach), secant_crossing(ends, vec_of(-1), second), vec_of(1));
  pieces[1].cell = second;
  pieces[1].row = first_row_of(set, second);
  pieces[1].to = vec_of(1);
  pieces[0].to_old[0] = vec_fma(map[0] - first, vec_of(2), vec_of(-1));
  pieces[1].to_old[0] = vec_fma(map[0] - second, vec_of(2), vec_of(-1));
  UNROLL for (int k = 1; k < map_terms(n); k++) pieces[0].to_old[k] = pieces[1].to_old[k] =
      map[k] + map[k];
  cell->more = mask_bits(vec_less(second + 1, reach)) != 0;
}

DGI_INLINE void refine_uniform_pieces(int n, const line_set *set, int64_t j, new_cell *cell) {
  piece *pieces = cell->pieces;
  pieces[0].to = refined_crossing(n, cell->map, vec_of(-1), pieces[1].cell, pieces[0].to);
  if (RARELY(cell->more))
    find_any_piece(set, j, cell, pieces[0].cell, pieces[1].cell, pieces[0].to, &pieces[1]);
}

DGI_INLINE void find_pieces(int n, const line_set *set, int64_t j, const vec *offsets,
                            new_cell *cell) {
  vec map[N];
  vec ends[2];
  to_powers(n, set->basis, offsets, map);
  map[0] += 0.5;
  map[1] = n > 1 ? map[1] + 0.5 : vec_of(0.5);
  values_at_ends(map_terms(n), map, ends);
  UNROLL for (int k = 0; k < map_terms(n); k++) cell->map[k] = map[k];
  cell->ends[0] = ends[0];
  cell->ends[1] = ends[1];
  if (RARELY(set->graded))
    find_any_pieces(set, j, cell);
  else
    find_uniform_pieces(n, set, j, map, ends, cell);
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

DGI_INLINE void integrate_piece(int n, const line_set *set, int64_t j, const piece *own, bool first,
                                vec from, vec *moments) {
  const dgi_basis *basis = set->basis;
  PIN_POINTER(basis); /* or its constants are copied to the stack */
  const vec half = 0.5 * (own->to - from);
  const vec middle = from + half;
  vec x[N];
  vec reference[N];
  UNROLL for (int q = 0; q < n; q++) x[q] =
      2 * q + 1 == n ? middle : vec_fma(half, vec_of(basis->nodes[q]), middle);
  values_at(n, map_terms(n), own->to_old, x, reference);
  vec values[N];
  vec powers[N];
  load_rows(n, set, j, own->row, values);
  to_powers(n, basis, values, powers);
  UNROLL for (int q = 0; q < n; q++) reference[q] = within_cell(reference[q]);
  values_at(n, n, powers, reference, values);
  UNROLL for (int q = 0; q < n; q++) values[q] *= basis->weights[q < n - 1 - q ? q : n - 1 - q];
  UNROLL for (int k = 0; k < n; k++) {
    vec sum = values[0];
    UNROLL for (int q = 1; q < n; q++) sum += values[q];
    moments[k] = first ? sum * half : vec_fma(sum, half, moments[k]);
    UNROLL for (int q = 0; q < n; q++) values[q] *= x[q];
  }
}

DGI_INLINE void integrate_cells(int n, const line_set *set, int64_t begin, int count,
                                new_cell *cells) {
  for (int i = 0; i < count; i++)
    integrate_piece(n, set, begin + i, &cells[i].pieces[0], true, vec_of(-1), cells[i].moments);
  for (int i = 0; i < count; i++) {
    new_cell *cell = &cells[i];
    piece *pieces = cell->pieces;
    for (vec from = pieces[0].to;;) {
      integrate_piece(n, set, begin + i, &pieces[1], false, from, cell->moments);
      if (!RARELY(cell->more)) break;
      from = pieces[1].to;
      cell->more = find_any_piece(set, begin + i, cell, pieces[0].cell, pieces[1].cell + 1, from,
                                  &pieces[1]);
    }
  }
}

/* In cells. Without feet, each line moves by its `line_offset`. */
DGI_INLINE void load_offsets(int n, const line_set *set, const line_group *lines, int64_t j,
                             int64_t c, vec line_offset, vec *offsets) {
  const vec inverse_width = inverse_width_of(set, set->first_cell + (double)j);
  UNROLL for (int a = 0; a < n; a++) {
    const int64_t at = (j * n + a) * lines->stride + c;
    if (lines->feet) prefetch_columns(lines->feet + at);
    offsets[a] =
        (lines->feet ? vec_load_part(lines->feet + at, set->lanes) : line_offset) * inverse_width;
  }
}

static __attribute__((noinline)) vec clip_at_any_foot(const line_set *set, int64_t j, vec foot,
                                                      vec value) {
  const int n = set->n;
  const old_cell old = cell_under(set, set->first_cell + (double)j, foot);
  const vec reference = vec_fma(foot - old.left, reference_scale(set, &old), vec_of(-1));
  vec passed = vec_of(0);
  for (int b = 0; b < n; b++)
    passed = vec_select(vec_less(vec_of(set->basis->nodes[b]), reference), passed + 1, passed);
  const mask before_first = vec_equal(passed, vec_of(0));
  const mask after_last = vec_equal(passed, vec_of(n));
  const vec left_cell = vec_select(before_first, old.cell - 1, old.cell);
  const vec right_cell = vec_select(after_last, old.cell + 1, old.cell);
  vec left;
  vec right;
  load_rows(1, set, j,
            first_row_of(set, left_cell) + vec_select(before_first, vec_of(n - 1), passed - 1),
            &left);
  load_rows(1, set, j, first_row_of(set, right_cell) + vec_select(after_last, vec_of(0), passed),
            &right);
  return vec_between(left, right, value);
}

/* Nearly always the foot of node a lies between numbers a and a + n of the nodes of the first two
 * old cells, as it does in a shift. */
DGI_INLINE void clip_cell(int n, const line_set *set, int64_t j, vec first, const vec *offsets,
                          vec *r) {
  vec nodes[2 * N];
  vec two_cells[2 * N];
  UNROLL for (int side = 0; side < 2; side++) {
    const old_cell old =
        cell_numbered(set, set->first_cell + (double)j, side == 0 ? first : first + 1);
    load_rows(n, set, j, first_row_of(set, old.cell), two_cells + (ptrdiff_t)side * n);
    UNROLL for (int b = 0; b < n; b++) nodes[side * n + b] =
        vec_fma(old.right - old.left, vec_of(set->node_positions[b]), old.left);
  }
  UNROLL for (int a = 0; a < n; a++) {
    const vec foot = offsets[a] + set->node_positions[a];
    vec left = two_cells[a];
    vec right = two_cells[a + 1];
    UNROLL for (int i = a + 1; i < a + n; i++) {
      const mask passed = vec_less(nodes[i], foot);
      left = vec_select(passed, two_cells[i], left);
      right = vec_select(passed, two_cells[i + 1], right);
    }
    const mask at_hand =
        vec_less(nodes[a], vec_select(vec_less(nodes[a + n], foot), nodes[a], foot));
    vec clipped = vec_between(left, right, r[a]);
    if (__builtin_expect(mask_bits(at_hand) != ALL_LANES, 0))
      clipped = vec_select(at_hand, clipped, clip_at_any_foot(set, j, foot, r[a]));
    r[a] = clipped;
  }
}

/* The offset of the feet of lines that each move by a constant, less whole periods. */
static vec line_offsets(const dgi_sweep *sweep, const line_group *lines, int64_t c) {
  const dgi_axis *axis = &sweep->space->mesh->axes[sweep->axis];
  const vec velocity = lines->velocity
                           ? vec_load_part(lines->velocity + c, part_of(lines->columns - c))
                           : vec_of(sweep->velocity);
  vec offsets = velocity * -sweep->duration;
  for (int l = 0; axis->periodic && l < LANES; l++)
    if (fabs(offsets[l]) >= axis->upper - axis->lower)
      offsets[l] = fmod(offsets[l], axis->upper - axis->lower);
  return offsets;
}

DGI_INLINE bool project_lines(int n, ops_shape shape, const dgi_sweep *sweep,
                              const line_group *lines) {
  line_set set = lines_along(n, sweep, lines, 1);
  vec nan_watch = vec_of(0);
  for (int64_t c = 0; c < lines->columns; c += LANES) {
    choose_columns(&set, lines, c);
    for (int64_t r = 0;
         r < (lines->cells + sweep->span - 1) * n && c + LANES < lines->columns && c % 8 == 0; r++)
      prefetch_columns(set.rows[r] + set.column);
    const vec line_offset = lines->feet ? vec_of(0) : line_offsets(sweep, lines, c);
    for (int64_t begin = 0; begin < lines->cells; begin += BATCH) {
      const int count = (int)dgi_min(BATCH, lines->cells - begin);
      new_cell cells[BATCH];
      vec offsets[BATCH][N];
      for (int i = 0; i < count; i++) {
        load_offsets(n, &set, lines, begin + i, c, line_offset, offsets[i]);
        find_pieces(n, &set, begin + i, offsets[i], &cells[i]);
      }
      for (int i = 0; i < count && !set.graded; i++)
        refine_uniform_pieces(n, &set, begin + i, &cells[i]);
      integrate_cells(n, &set, begin, count, cells);
      for (int i = 0; i < count; i++) {
        vec r[N];
        from_moments(n, set.basis, cells[i].moments, r);
        nan_watch = watch_for_nan(nan_watch, n, r);
        if (sweep->clip) clip_cell(n, &set, begin + i, cells[i].pieces[0].cell, offsets[i], r);
        nan_watch = store_cell(n, shape, lines, begin + i, c, set.lanes, r, true, nan_watch);
      }
    }
  }
  return all_were_finite(nan_watch);
}

DEFINE_KERNEL(run_project_lines, project_lines, GENERAL_COPIES, dgi_sweep, line_group)

bool ISA(dgi_project_lines)(const dgi_sweep *sweep, const line_group *lines) {
  return run_project_lines(sweep->space->n, OPS_ANY, sweep, lines);
}
