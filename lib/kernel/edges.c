/* The geometry of an axis given by its edges, lane by lane. Most lanes repeat their neighbour. */
#include "kernel/feet.h"

/* Of any cell: a periodic axis repeats, and an open one goes on with its end cells' widths. */
static double edge_of(const dgi_axis *axis, int64_t cell) {
  if (cell >= 0 && cell <= axis->cells) return axis->edges[cell];
  if (axis->periodic) {
    const int64_t wrapped = dgi_modulo(cell, axis->cells);
    const int64_t periods = (cell - wrapped) / axis->cells;
    return axis->edges[wrapped] + (double)periods * (axis->upper - axis->lower);
  }
  if (cell < 0) return axis->lower + (double)cell * dgi_axis_width(axis, 0);
  return axis->upper + (double)(cell - axis->cells) * dgi_axis_width(axis, axis->cells - 1);
}

static int64_t cell_at(const dgi_axis *axis, double x, int64_t guess) {
  for (int64_t cell = dgi_max(guess - 1, 0); cell <= dgi_min(guess + 1, axis->cells - 1); cell++)
    if (axis->edges[cell] <= x && x < axis->edges[cell + 1]) return cell;
  if (!axis->periodic)
    return x < axis->lower ? -1 : x >= axis->upper ? axis->cells : dgi_axis_find(axis, x);
  const double length = axis->upper - axis->lower;
  const double periods = dgi_fmin(dgi_fmax(floor((x - axis->lower) / length), -0x1p20), 0x1p20);
  return dgi_axis_find(axis, x - periods * length) + (int64_t)periods * axis->cells;
}

vec ISA(dgi_cell_widths)(const dgi_axis *axis, vec cell) {
  double widths[LANES];
  for (int l = 0; l < LANES; l++) widths[l] = dgi_axis_width(axis, (int64_t)cell[l]);
  return vec_load(widths);
}

vec ISA(dgi_cells_under)(const viewpoint *view, vec y) {
  const vec distance = y / view->inverse_width;
  double found[LANES];
  int64_t relative = 0;
  for (int l = 0; l < LANES; l++) {
    const int64_t own = (int64_t)view->cell[l];
    if (l == 0 || y[l] != y[l - 1] || view->cell[l] != view->cell[l - 1])
      relative = cell_at(view->axis, view->axis->edges[own] + distance[l], own + relative) - own;
    found[l] = (double)relative;
  }
  return vec_load(found);
}

void ISA(dgi_measure_cells)(const viewpoint *view, old_cell *old) {
  double left[LANES];
  double right[LANES];
  for (int l = 0; l < LANES; l++) {
    const int64_t own = (int64_t)view->cell[l];
    const int64_t cell = own + (int64_t)old->cell[l];
    left[l] = edge_of(view->axis, cell) - view->axis->edges[own];
    right[l] = edge_of(view->axis, cell + 1) - view->axis->edges[own];
  }
  old->left = vec_load(left) * view->inverse_width;
  old->right = vec_load(right) * view->inverse_width;
}
