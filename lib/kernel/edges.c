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

vec ISA(dgi_cell_widths)(const dgi_axis *axis, vec own) {
  vec widths = own;
  for (int l = 0; l < LANES; l++) widths[l] = dgi_axis_width(axis, (int64_t)own[l]);
  return widths;
}

vec ISA(dgi_cells_under)(const dgi_axis *axis, vec own, vec y) {
  vec found = own;
  int64_t relative = 0;
  for (int l = 0; l < LANES; l++) {
    const int64_t cell = (int64_t)own[l];
    if (l == 0 || y[l] != y[l - 1] || own[l] != own[l - 1])
      relative =
          cell_at(axis, axis->edges[cell] + y[l] * dgi_axis_width(axis, cell), cell + relative) -
          cell;
    found[l] = (double)relative;
  }
  return found;
}

old_cell ISA(dgi_measure_cells)(const dgi_axis *axis, vec own, vec cell) {
  old_cell old = {cell, cell, cell};
  vec widths = own;
  for (int l = 0; l < LANES; l++) {
    const int64_t from = (int64_t)own[l];
    const int64_t to = from + (int64_t)cell[l];
    old.left[l] = edge_of(axis, to) - axis->edges[from];
    old.right[l] = edge_of(axis, to + 1) - axis->edges[from];
    widths[l] = dgi_axis_width(axis, from);
  }
  const vec inverse_width = 1 / widths;
  old.left *= inverse_width;
  old.right *= inverse_width;
  return old;
}
