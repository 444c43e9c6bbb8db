/* Finding and loading the old cell under a foot, for the kernels whose feet are arbitrary.
 *
 * Positions are measured from the left edge of the new cell in units of its width, and cells are
 * counted from it, so that nothing loses digits on a long axis.
 *
 *   position   -2        -1         0         1
 *   old         | cell -2 | cell -1 | cell 0  |      rows[0] is the first node of cell `first`
 *                     ^^^^^^^^^^ feet
 *   new                             |  o  o  o|      reference coordinate -1 to 1
 */
#ifndef DGI_FEET_H
#define DGI_FEET_H

#include "kernel/lines.h"
#include "kernel/powers.h"

#define RARELY(condition) __builtin_expect(!!(condition), 0)

/* One vector of lines, with copies of what the innermost loops need. */
typedef struct {
  vec first_cell;  /* over the whole axis, as are the next two */
  vec least, most; /* the old cells that exist, with `outside` more at each open end */
  const vector_basis *basis;
  const dgi_axis *graded;    /* the axis if it has edges, else NULL */
  const double *const *rows; /* from the first cell of the first new cell's span */
  int64_t column;
  part lanes;
  int n;
  double inverse_width, cells_and_one;
  double span_first, span_last; /* the sweep's `first`, and its span less 1 */
  double period;                /* in cells, if feet must be wrapped into the span; else 0 */
  double node_positions[N];
} line_set;

DGI_INLINE line_set lines_along(int n, const dgi_sweep *sweep, const line_group *lines,
                                double outside, vector_basis *basis) {
  spread_basis(n, &sweep->space->basis, basis);
  const dgi_axis *axis = &sweep->space->mesh->axes[sweep->axis];
  const double cells = (double)axis->cells;
  const double far = 0x1p52;
  line_set set = {
      .basis = basis,
      .graded = axis->edges ? axis : NULL,
      .n = n,
      .rows = lines->rows,
      .first_cell = vec_load(lines->first_cell),
      .least = vec_of(axis->periodic ? -far : -outside),
      .most = vec_of(axis->periodic ? far : cells - 1 + outside),
      .inverse_width = 1 / axis->max_width,
      .cells_and_one = cells + 1,
      .span_first = (double)sweep->first,
      .span_last = (double)(sweep->span - 1),
      .period = axis->periodic && sweep->span > axis->cells ? cells : 0,
  };
  for (int a = 0; a < n; a++) set.node_positions[a] = 0.5 + 0.5 * sweep->space->basis.nodes[a];
  return set;
}

DGI_INLINE void choose_columns(line_set *set, const line_group *lines, int64_t c) {
  set->column = lines->column + c;
  set->lanes = part_of(lines->columns - c);
}

/* An old cell, counted from the new one, and the positions of its edges. */
typedef struct {
  vec cell, left, right;
} old_cell;

/* Lane by lane, for an axis with edges. `own` is the new cell, over the whole axis. */
vec ISA(dgi_cell_widths)(const dgi_axis *axis, vec own);
vec ISA(dgi_cells_under)(const dgi_axis *axis, vec own, vec y);
old_cell ISA(dgi_measure_cells)(const dgi_axis *axis, vec own, vec cell);

DGI_INLINE vec inverse_width_of(const line_set *set, vec own) {
  return RARELY(set->graded) ? 1 / ISA(dgi_cell_widths)(set->graded, own)
                             : vec_of(set->inverse_width);
}

DGI_INLINE old_cell cell_numbered(const line_set *set, vec own, vec cell) {
  if (RARELY(set->graded)) return ISA(dgi_measure_cells)(set->graded, own, cell);
  return (old_cell){cell, cell, cell + 1};
}

DGI_INLINE vec number_under(const line_set *set, vec own, vec y) {
  const vec cell = RARELY(set->graded) ? ISA(dgi_cells_under)(set->graded, own, y) : vec_floor(y);
  return vec_clamp(cell, set->least - own, set->most - own);
}

DGI_INLINE old_cell cell_under(const line_set *set, vec own, vec y) {
  return cell_numbered(set, own, number_under(set, own, y));
}

/* The factor from a distance to the old cell's reference coordinate. */
DGI_INLINE vec reference_scale(const line_set *set, const old_cell *old) {
  return RARELY(set->graded) ? 2 / (old->right - old->left) : vec_of(2);
}

/* Within the new cell's span. */
DGI_INLINE vec first_row_of(const line_set *set, vec cell) {
  vec place = cell - set->span_first;
  if (RARELY(set->period > 0)) place -= set->period * vec_floor(place / set->period);
  return vec_clamp(place, vec_of(0), vec_of(set->span_last)) * (double)set->n;
}

DGI_INLINE void assert_rows(const line_set *set, vec row, int count) {
  for (int l = 0; l < LANES; l++)
    DGI_ASSERT(row[l] >= 0 && row[l] + count <= (set->span_last + 1) * set->n);
}

/* Neighbouring lines seldom read different rows, so a load for each distinct row beats a gather.
 * After that of the first lane, next_row gives each other one, and the lanes that want it. */
DGI_INLINE unsigned lanes_unlike_the_first(vec row) {
  return ALL_LANES ^ mask_bits(vec_equal(row, vec_of(row[0])));
}

DGI_INLINE int64_t next_row(vec row, unsigned *waiting, mask *same) {
  const double chosen = row[__builtin_ctz(*waiting)];
  *same = vec_equal(row, vec_of(chosen));
  *waiting &= ~mask_bits(*same);
  return (int64_t)chosen;
}

DGI_INLINE vec within_cell(vec reference) { return vec_clamp(reference, vec_of(-1), vec_of(1)); }

DGI_INLINE vec magnitude(vec v) { return vec_max(v, -v); }

#endif
