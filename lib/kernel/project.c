/* The L2 projection of u at the feet of the characteristics. The feet of a cell's nodes define a
 * polynomial map, and the cell's integral is split where that map crosses an edge. */
#include "kernel/feet.h"

/* The position of the foot over the reference coordinate, in Newton's form on the nodes. */
typedef struct {
  vec differences[N];
} foot_map;

/* inverse_gaps[k][i] = 1 / (node i - node (i - k)). */
DGI_INLINE foot_map map_through(int n, dgi_block inverse_gaps, const vec *offsets) {
  foot_map map;
  UNROLL for (int i = 0; i < n; i++) map.differences[i] = offsets[i];
  for (int k = 1; k < n; k++)
    for (int i = n - 1; i >= k; i--)
      map.differences[i] = (map.differences[i] - map.differences[i - 1]) * inverse_gaps[k][i];
  return map;
}

DGI_INLINE vec foot_of(int n, const dgi_basis *basis, const foot_map *map, vec x, vec *slope) {
  vec offset = map->differences[n - 1];
  vec change = vec_of(0);
  UNROLL for (int i = n - 2; i >= 0; i--) {
    const vec factor = x - basis->nodes[i];
    change = vec_fma(change, factor, offset);
    offset = vec_fma(offset, factor, map->differences[i]);
  }
  if (slope) *slope = change + 0.5;
  return offset + vec_fma(x, vec_of(0.5), vec_of(0.5));
}

/* Where in [from, 1] the foot reaches `edge`. The map is nearly straight, so a secant and one
 * Newton step do. If it is not even monotone, the clamps keep the pieces a partition of the cell.
 */
DGI_INLINE vec crossing(int n, const dgi_basis *basis, const foot_map *map, vec from, vec start,
                        vec end, vec edge) {
  const vec flattest = vec_of(1e-12);
  vec x = vec_clamp(2 * (edge - start) / vec_max(end - start, flattest) - 1, from, vec_of(1));
  if (n > 2) {
    vec slope;
    const vec miss = foot_of(n, basis, map, x, &slope) - edge;
    x = vec_clamp(x - miss / vec_max(slope, flattest), from, vec_of(1));
  }
  return x;
}

DGI_INLINE void integrate_piece(int n, const viewpoint *view, const foot_map *map,
                                const old_cell *old, vec from, vec to, vec *moments) {
  const dgi_basis *basis = &view->sweep->space->basis;
  vec values[N];
  load_scaled_cell(n, view, old->cell, values);
  const vec half = 0.5 * (to - from);
  const vec scale = reference_scale(view, old);
  for (int q = 0; q < n; q++) {
    const vec x = vec_fma(half, vec_of(basis->nodes[q] + 1), from);
    const vec reference = vec_fma(foot_of(n, basis, map, x, NULL) - old->left, scale, vec_of(-1));
    const vec weighted =
        value_at(n, basis, values, within_cell(reference)) * (half * basis->weights[q]);
    vec tests[N];
    unscaled_basis(n, basis, x, tests);
    UNROLL for (int a = 0; a < n; a++) moments[a] = vec_fma(weighted, tests[a], moments[a]);
  }
}

DGI_INLINE void integrate_cell(int n, const viewpoint *view, const foot_map *map, vec *moments) {
  const dgi_basis *basis = &view->sweep->space->basis;
  const vec start = foot_of(n, basis, map, vec_of(-1), NULL);
  const vec end = foot_of(n, basis, map, vec_of(1), NULL);
  old_cell old = cell_under(view, start);
  /* No true map covers more than the whole axis. */
  const vec last = vec_min(view->most, old.cell + (double)(view->axis->cells + 1));
  vec from = vec_of(-1);
  UNROLL for (int a = 0; a < n; a++) moments[a] = vec_of(0);
  for (bool more = true; more;) {
    const mask goes_on = vec_less(old.right, vec_select(vec_less(old.cell, last), end, old.right));
    more = mask_bits(goes_on) != 0;
    vec to = vec_of(1);
    if (more) to = vec_select(goes_on, crossing(n, basis, map, from, start, end, old.right), to);
    integrate_piece(n, view, map, &old, from, to, moments);
    from = to;
    if (more) old = cell_numbered(view, vec_select(goes_on, old.cell + 1, old.cell));
  }
}

static vec clip_at_foot(int n, const viewpoint *view, vec foot, vec value) {
  const old_cell old = cell_under(view, foot);
  const vec reference = vec_fma(foot - old.left, reference_scale(view, &old), vec_of(-1));
  vec passed = vec_of(0);
  for (int b = 0; b < n; b++)
    passed = vec_select(vec_less(vec_of(view->sweep->space->basis.nodes[b]), reference), passed + 1,
                        passed);
  const mask before_first = vec_equal(passed, vec_of(0));
  const mask after_last = vec_equal(passed, vec_of(n));
  const vec left_cell = vec_select(before_first, old.cell - 1, old.cell);
  const vec right_cell = vec_select(after_last, old.cell + 1, old.cell);
  vec left;
  vec right;
  load_rows(1, view,
            first_row_of(n, view, left_cell) + vec_select(before_first, vec_of(n - 1), passed - 1),
            &left);
  load_rows(1, view, first_row_of(n, view, right_cell) + vec_select(after_last, vec_of(0), passed),
            &right);
  return vec_between(left, right, value);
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
  const dgi_basis *basis = &sweep->space->basis;
  dgi_block inverse_gaps;
  for (int i = 0; i < n; i++)
    for (int k = 1; k <= i; k++) inverse_gaps[k][i] = 1 / (basis->nodes[i] - basis->nodes[i - k]);
  vec nan_watch = vec_of(0);
  for (int64_t c = 0; c < lines->columns; c += LANES) {
    const vec line_offset = lines->feet ? vec_of(0) : line_offsets(sweep, lines, c);
    for (int64_t j = 0; j < lines->cells; j++) {
      const viewpoint view = view_from(n, sweep, lines, j, c, 1);
      vec offsets[N];
      UNROLL for (int a = 0; a < n; a++) {
        const int64_t at = (j * n + a) * lines->stride + c;
        if (lines->feet) prefetch_columns(lines->feet + at);

        offsets[a] = (lines->feet ? vec_load_part(lines->feet + at, view.lanes) : line_offset) *
                     view.inverse_width;
      }
      const foot_map map = map_through(n, inverse_gaps, offsets);
      vec r[N];
      integrate_cell(n, &view, &map, r);
      UNROLL for (int a = 0; a < n; a++) r[a] *= basis->tests[a];
      nan_watch = watch_for_nan(nan_watch, n, r);
      for (int a = 0; sweep->clip && a < n; a++)
        r[a] = clip_at_foot(n, &view, offsets[a] + (0.5 + 0.5 * basis->nodes[a]), r[a]);
      nan_watch = store_cell(n, shape, lines, j, c, view.lanes, r, true, nan_watch);
    }
  }
  return all_were_finite(nan_watch);
}

DEFINE_KERNEL(run_project_lines, project_lines, GENERAL_COPIES, dgi_sweep, line_group)

bool ISA(dgi_project_lines)(const dgi_sweep *sweep, const line_group *lines) {
  return run_project_lines(sweep->space->n, OPS_ANY, sweep, lines);
}
