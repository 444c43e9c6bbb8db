/* The L2 projection of u at the feet of the characteristics. The feet of a cell's nodes define a
 * polynomial map, and the cell's integral is split into pieces where that map crosses an edge.
 *
 * A cell's arithmetic is one long chain of dependent operations. So a batch of cells goes through
 * several short loops, whose turns the processor can overlap. Options stay out of those loops. */
#include "kernel/pieces.h"

enum { BATCH = 16, BATCH_NODES = 64 };

static __attribute__((noinline)) vec clip_at_any_foot(const line_set *set, int64_t j, vec foot,
                                                      vec value) {
  const int n = set->n;
  const old_cell old = cell_under(set, set->first_cell + (double)j, foot);
  const vec reference = vec_fma(foot - old.left, reference_scale(set, &old), vec_of(-1));
  vec passed = vec_of(0);
  for (int b = 0; b < n; b++)
    passed = vec_select(vec_less(set->basis->nodes[b], reference), passed + 1, passed);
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

/* Vector i of a batch has its node a at first[i * step + a * stride]. */
typedef struct {
  int64_t step, stride;
} spacing;

/* Vectors of cells: down one vector of lines, or side by side at one cell of their lines. */
typedef struct {
  int64_t count;
  int64_t cell, cell_step, column, column_step;
  const double *feet;
  double *results;
  spacing feet_spacing, result_spacing;
  two_pieces pieces[BATCH];
} cell_batch;

/* Turns to vector i of the batch, and returns its cell. */
DGI_INLINE int64_t choose_vector(line_set *set, const line_group *lines, const cell_batch *batch,
                                 int64_t i) {
  choose_columns(set, lines, batch->column + i * batch->column_step);
  return batch->cell + i * batch->cell_step;
}

/* The feet of vector i, at cell j, in cells. */
DGI_INLINE void load_offsets(int n, const line_set *set, const cell_batch *batch, int64_t i,
                             int64_t j, vec *offsets) {
  const vec inverse_width = inverse_width_of(set, set->first_cell + (double)j);
  const double *feet = batch->feet + i * batch->feet_spacing.step;
  UNROLL for (int a = 0; a < n; a++) offsets[a] =
      vec_load(feet + a * batch->feet_spacing.stride) * inverse_width;
}

DGI_INLINE vec store_projection(int n, const vector_basis *basis, const vec *moments, double *to,
                                int64_t stride, vec nan_watch) {
  vec r[N];
  PIN_POINTER(basis);
  from_moments(n, basis, moments, r);
  UNROLL for (int a = 0; a < n; a++) vec_store(to + a * stride, r[a]);
  return watch_for_nan(nan_watch, n, r);
}

/* Skips the vectors for which two pieces do not suffice, and notes them in `left`, as bits. */
DGI_INLINE vec project_two_pieces(int n, const line_set *set, const line_group *lines,
                                  cell_batch *batch, unsigned *left, vec nan_watch) {
  two_pieces *const end = batch->pieces + batch->count;
  const vec scale = vec_of(2 * set->inverse_width);
  const double *from = batch->feet;
  spacing apart = batch->feet_spacing;
  for (two_pieces *cell = batch->pieces; cell < end; cell++, from += apart.step) {
    vec feet[N];
    UNROLL for (int a = 0; a < n; a++) {
      feet[a] = vec_load(from + a * apart.stride);
      prefetch_columns(from + a * apart.stride);
    }
    find_two_pieces(n, set, feet, scale, cell);
  }
  for (two_pieces *cell = batch->pieces; n > 2 && cell < end; cell++)
    cell->crossing = refined_crossing(n, cell->to_old, vec_of(-1), vec_of(1), cell->crossing);

  const vector_basis *basis = set->basis;
  const double *const *rows = set->rows + batch->cell * n;
  int64_t column = lines->column + batch->column;
  double *to = batch->results;
  apart = batch->result_spacing;
  *left = 0;
  for (two_pieces *cell = batch->pieces; cell < end; cell++) {
    if (RARELY(!cell->suffice)) {
      *left |= 1U << (cell - batch->pieces);
    } else {
      vec moments[N];
      assert_rows(set, cell->row, 2 * n);
      integrate_two_pieces(n, basis, rows, column, cell, moments);
      nan_watch = store_projection(n, basis, moments, to, apart.stride, nan_watch);
    }
    rows += n * batch->cell_step;
    column += batch->column_step;
    to += apart.step;
  }
  return nan_watch;
}

DGI_INLINE vec project_batch(int n, line_set *set, const line_group *lines, bool try_two,
                             cell_batch *batch, vec nan_watch) {
  unsigned left = (1U << batch->count) - 1;
  if (n <= DGI_FEW_NODES && try_two)
    nan_watch = project_two_pieces(n, set, lines, batch, &left, nan_watch);
  for (; left; left &= left - 1) {
    const int64_t i = __builtin_ctz(left);
    const int64_t j = choose_vector(set, lines, batch, i);
    vec offsets[N];
    vec moments[N];
    load_offsets(n, set, batch, i, j, offsets);
    batch->pieces[i].first = integrate_any_cell(n, set, j, offsets, moments);
    nan_watch =
        store_projection(n, set->basis, moments, batch->results + i * batch->result_spacing.step,
                         batch->result_spacing.stride, nan_watch);
  }
  return nan_watch;
}

/* Clips the results that wait in the batch, and stores them with their post-ops. */
DGI_INLINE vec finish_batch(int n, bool clip, line_set *set, const line_group *lines,
                            const cell_batch *batch, vec nan_watch) {
  for (int64_t i = 0; i < batch->count; i++) {
    const int64_t j = choose_vector(set, lines, batch, i);
    vec r[N];
    UNROLL for (int a = 0; a < n; a++) r[a] = vec_load(batch->results + (i * n + a) * LANES);
    if (clip) {
      vec offsets[N];
      load_offsets(n, set, batch, i, j, offsets);
      if (n <= DGI_FEW_NODES)
        clip_cell(n, set, j, batch->pieces[i].first, offsets, r);
      else
        for (int a = 0; a < n; a++)
          r[a] = clip_at_any_foot(set, j, offsets[a] + set->node_positions[a], r[a]);
    }
    nan_watch = store_cell(n, OPS_ANY, lines, j, set->column - lines->column, set->lanes, r, true,
                           nan_watch);
  }
  return nan_watch;
}

/* Starts with a count of 0. Leaves that if no batch follows. The last vector of lines overlaps the
 * one before, so that it is whole. */
DGI_INLINE void next_batch(int n, const line_group *lines, cell_batch *batch) {
  const int64_t most = dgi_min(BATCH, BATCH_NODES / n);
  const int64_t last_column = dgi_max(lines->columns - LANES, 0);
  if (batch->cell_step) {
    batch->cell += batch->count;
    if (batch->cell == lines->cells && batch->column < last_column) {
      batch->cell = 0;
      batch->column = dgi_min(batch->column + LANES, last_column);
    }
    batch->count = dgi_min(most, lines->cells - batch->cell);
  } else {
    batch->column += batch->count * LANES;
    if (batch->column >= lines->columns) {
      batch->column = 0;
      batch->cell++;
    }
    batch->column = dgi_min(batch->column, last_column);
    batch->count =
        batch->cell < lines->cells ? dgi_min(most, (lines->columns - batch->column) / LANES) : 0;
  }
}

DGI_INLINE bool project_lines(int n, ops_shape shape, const dgi_sweep *sweep,
                              const line_group *lines) {
  (void)shape;
  vector_basis basis;
  line_set set = lines_along(n, sweep, lines, 1, &basis);
  const bool whole = lines->columns >= LANES;
  const bool try_two = whole && !set.graded && dgi_has_fast_paths(sweep->space);
  const bool stores_at_once = whole && !sweep->clip && lines->post_ops->count == 0;
  const bool side_by_side = try_two && lines->feet && lines->columns / LANES > lines->cells;
  vec feet[BATCH_NODES];
  vec results[BATCH_NODES];
  cell_batch batch; /* not cleared: its pieces are large */
  batch.count = batch.cell = batch.column = 0;
  batch.cell_step = !side_by_side;
  batch.column_step = side_by_side ? LANES : 0;
  const spacing in_field = {side_by_side ? LANES : n * lines->stride, lines->stride};
  const spacing packed = {(int64_t)n * LANES, LANES};
  batch.feet_spacing = !lines->feet ? (spacing){0, 0} : whole ? in_field : packed;
  batch.result_spacing = stores_at_once ? in_field : packed;

  vec nan_watch = vec_of(0);
  for (next_batch(n, lines, &batch); batch.count > 0; next_batch(n, lines, &batch)) {
    const int64_t at = batch.cell * n * lines->stride + batch.column;
    batch.feet = lines->feet && whole ? lines->feet + at : (const double *)feet;
    if (!lines->feet) feet[0] = line_offsets(sweep, lines, batch.column);
    for (int64_t i = 0; lines->feet && !whole && i < batch.count * n; i++)
      feet[i] = vec_load_part(lines->feet + at + i * lines->stride, part_of(lines->columns));
    batch.results = stores_at_once ? lines->out + at : (double *)results;
    nan_watch = project_batch(n, &set, lines, try_two, &batch, nan_watch);
    if (stores_at_once)
      dgi_prefetch_values(lines->post_ops->prefetch, (int)batch.count * n * LANES);
    else
      nan_watch = finish_batch(n, sweep->clip, &set, lines, &batch, nan_watch);
  }
  return all_were_finite(nan_watch);
}

DEFINE_KERNEL(run_project_lines, project_lines, GENERAL_COPIES, dgi_sweep, line_group)

bool ISA(dgi_project_lines)(const dgi_sweep *sweep, const line_group *lines) {
  return run_project_lines(sweep->space->n, OPS_ANY, sweep, lines);
}
