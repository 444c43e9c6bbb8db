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

/* The new cell of each lane. */
typedef struct {
  const dgi_sweep *sweep;
  const dgi_axis *axis;
  const double *const *rows; /* from the first cell of its span */
  int64_t column;
  part lanes;
  vec cell; /* over the whole axis */
  vec inverse_width;
  vec least, most; /* the old cells that exist, with `outside` more at each open end */
} viewpoint;

typedef struct {
  vec cell, left, right;
} old_cell;

/* Lane by lane, for an axis with edges. The first locates y, the second fills in left and right. */
vec ISA(dgi_cells_under)(const viewpoint *view, vec y);
void ISA(dgi_measure_cells)(const viewpoint *view, old_cell *old);
vec ISA(dgi_cell_widths)(const dgi_axis *axis, vec cell);

DGI_INLINE viewpoint view_from(int n, const dgi_sweep *sweep, const line_group *lines, int64_t j,
                               int64_t c, double outside) {
  const dgi_axis *axis = &sweep->space->mesh->axes[sweep->axis];
  const vec cell = vec_load(lines->first_cell) + (double)j;
  const vec far = vec_of(0x1p52);
  return (viewpoint){
      .sweep = sweep,
      .axis = axis,
      .rows = lines->rows + j * n,
      .column = lines->column + c,
      .lanes = part_of(lines->columns - c),
      .cell = cell,
      .inverse_width =
          axis->edges ? 1 / ISA(dgi_cell_widths)(axis, cell) : vec_of(1 / axis->max_width),
      .least = axis->periodic ? -far : -outside - cell,
      .most = axis->periodic ? far : (double)(axis->cells - 1) + outside - cell,
  };
}

DGI_INLINE old_cell cell_numbered(const viewpoint *view, vec cell) {
  old_cell old = {cell, cell, cell + 1};
  if (view->axis->edges) ISA(dgi_measure_cells)(view, &old);
  return old;
}

DGI_INLINE old_cell cell_under(const viewpoint *view, vec y) {
  const vec cell = view->axis->edges ? ISA(dgi_cells_under)(view, y) : vec_floor(y);
  return cell_numbered(view, vec_clamp(cell, view->least, view->most));
}

/* The factor from a distance to the old cell's reference coordinate. */
DGI_INLINE vec reference_scale(const viewpoint *view, const old_cell *old) {
  return view->axis->edges ? 2 / (old->right - old->left) : vec_of(2);
}

/* Loads `count` nodes from each lane's own row on. Neighbouring lines seldom differ, so a load for
 * each distinct row beats a gather. */
DGI_INLINE void load_rows(int count, const viewpoint *view, vec row, vec *values) {
  for (int l = 0; l < LANES; l++)
    DGI_ASSERT(row[l] >= 0 &&
               row[l] + count <= (double)(view->sweep->span * view->sweep->space->n));
  const double *const *rows = view->rows + (int64_t)row[0];
  UNROLL for (int b = 0; b < count; b++) {
    values[b] = vec_load_part(rows[b] + view->column, view->lanes);
    prefetch_columns(rows[b] + view->column);
  }
  for (unsigned waiting = ALL_LANES & ~mask_bits(vec_equal(row, vec_of(row[0]))); waiting;) {
    const double chosen = row[__builtin_ctz(waiting)];
    const mask same = vec_equal(row, vec_of(chosen));
    rows = view->rows + (int64_t)chosen;
    UNROLL for (int b = 0; b < count; b++) values[b] =
        vec_select(same, vec_load_part(rows[b] + view->column, view->lanes), values[b]);
    waiting &= ~mask_bits(same);
  }
}

DGI_INLINE vec first_row_of(int n, const viewpoint *view, vec cell) {
  return place_in_span(view->sweep, cell, view->sweep->span - 1) * (double)n;
}

/* The cell's values, ready for unscaled_basis. */
DGI_INLINE void load_scaled_cell(int n, const viewpoint *view, vec cell, vec *values) {
  load_rows(n, view, first_row_of(n, view, cell), values);
  UNROLL for (int b = 0; b < n; b++) values[b] *= view->sweep->space->basis.scales[b];
}

DGI_INLINE vec value_at(int n, const dgi_basis *basis, const vec *scaled, vec reference) {
  vec at[N];
  unscaled_basis(n, basis, reference, at);
  vec value = at[0] * scaled[0];
  UNROLL for (int b = 1; b < n; b++) value = vec_fma(at[b], scaled[b], value);
  return value;
}

DGI_INLINE vec within_cell(vec reference) { return vec_clamp(reference, vec_of(-1), vec_of(1)); }

#endif
