/* Times jump at walls and have kinks where fronts meet, so a cell's polynomial would ring. They are
 * interpolated multilinearly, plus a limited parabola along each axis. Beside a wall they are
 * extrapolated from the nodes on the point's own side. */
#include "front/times.h"

#include "base/error.h"
#include <string.h>

dgi_site dgi_corner_site(const dgi_lattice *lattice, const dgi_surroundings *around, int c) {
  dgi_site site = {.node = around->nodes[c]};
  for (int a = 0; a < lattice->dim; a++) {
    const int64_t index = around->index[a] + (c >> a & 1);
    site.index[a] = index >= 0 && index < lattice->axes[a].count
                        ? index
                        : dgi_modulo(index, lattice->axes[a].count);
  }
  return site;
}

void dgi_way_to_corner(const dgi_lattice *lattice, const double *x, const dgi_surroundings *around,
                       int c, double *way) {
  for (int a = 0; a < lattice->dim; a++) {
    const dgi_lattice_axis *axis = &lattice->axes[a];
    const int64_t index = around->index[a] + (c >> a & 1);
    way[a] = dgi_axis_has(axis, index) ? axis->x[index] - x[a] : 0;
  }
}

double dgi_time_beside(const dgi_times *times, const dgi_site *site, int a, int step) {
  const dgi_lattice *lattice = times->sources->terrain->lattice;
  if (!dgi_axis_has(&lattice->axes[a], site->index[a] + step) ||
      times->sources->terrain->marks[site->node] & dgi_cut_mark(a, step))
    return INFINITY;
  return times->times[dgi_neighbour(lattice, site, a, step)];
}

double dgi_slope_at(const dgi_times *times, const dgi_site *site, int a, bool upwind) {
  const dgi_lattice_axis *axis = &times->sources->terrain->lattice->axes[a];
  const double gaps[2] = {dgi_gap(axis, site->index[a], -1), dgi_gap(axis, site->index[a], 1)};
  const double left = (times->times[site->node] - dgi_time_beside(times, site, a, -1)) / gaps[0];
  const double right = (dgi_time_beside(times, site, a, 1) - times->times[site->node]) / gaps[1];
  if (isinf(left)) return isinf(right) ? 0 : right;
  if (isinf(right)) return left;
  if (upwind && left > 0 && right < 0) return left > -right ? left : right;
  const double central = (left * gaps[1] + right * gaps[0]) / (gaps[0] + gaps[1]);
  /* Next to slow ground the central slope would be that of the other side. */
  const double most = 2 * dgi_fmin(fabs(left), fabs(right));
  return dgi_fmin(dgi_fmax(central, -most), most);
}

/* The corners that are joined to `anchor` by open edges between reached nodes. */
static dgi_corners joined_corners(const dgi_times *times, const dgi_surroundings *around,
                                  int anchor) {
  const int dim = times->sources->terrain->lattice->dim;
  dgi_corners joined = (dgi_corners)1 << anchor;
  for (dgi_corners before = 0; before != joined;) {
    before = joined;
    for (int c = 0; c < 1 << dim; c++)
      for (int a = 0; a < dim && before >> c & 1; a++)
        if (!(times->sources->terrain->marks[around->nodes[c]] & dgi_cut_mark(a, !(c >> a & 1))) &&
            isfinite(times->times[around->nodes[c ^ 1 << a]]))
          joined |= (dgi_corners)1 << (c ^ 1 << a);
  }
  return joined;
}

/* The nearest open corner that the point can see, or -1. */
static dgobst_status find_anchor(const dgi_times *times, const double *x,
                                 const dgi_surroundings *around, bool walled, int *anchor) {
  const dgi_terrain *terrain = times->sources->terrain;
  const dgi_lattice *lattice = terrain->lattice;
  const bool asks = walled && terrain->self_contained;
  bool clear = asks || !walled || !terrain->obstacle ||
               dgi_interpolate(lattice, around, terrain->obstacle) >= 0;
  *anchor = -1;
  if (asks) DGI_TRY(dgi_point_is_clear(terrain, x, &clear));
  if (!clear) return DGOBST_OK;
  for (dgi_corners tried = 0;;) {
    int best = -1;
    for (int c = 0; c < 1 << lattice->dim; c++) {
      const int64_t node = around->nodes[c];
      /* Away from walls, a node is unreached only because the time ran out. */
      const bool open =
          isfinite(times->times[node]) || (terrain->marks[node] & DGI_NEAR_WALL &&
                                           !(terrain->marks[node] & DGI_BLOCKED) && terrain->speed);
      if (open && !(tried >> c & 1) && (asks || around->weights[c] > 1e-9) &&
          (best < 0 || around->weights[c] > around->weights[best]))
        best = c;
    }
    if (best < 0) return DGOBST_OK;
    tried |= (dgi_corners)1 << best;
    double end[DGOBST_MAX_DIM];
    dgi_way_to_corner(lattice, x, around, best, end);
    for (int a = 0; a < lattice->dim; a++) end[a] += x[a];
    if (asks) DGI_TRY(dgi_way_is_clear(terrain, x, end, &clear));
    if (!clear) continue;
    *anchor = best;
    return DGOBST_OK;
  }
}

static double extrapolate(const dgi_times *times, const double *x, const dgi_surroundings *around,
                          dgi_corners corners) {
  const dgi_lattice *lattice = times->sources->terrain->lattice;
  double sum = 0;
  double weights = 0;
  for (int c = 0; c < 1 << lattice->dim; c++) {
    if (!(corners >> c & 1)) continue;
    const dgi_site site = dgi_corner_site(lattice, around, c);
    double way[DGOBST_MAX_DIM];
    dgi_way_to_corner(lattice, x, around, c, way);
    double time = times->times[site.node];
    for (int a = 0; a < lattice->dim; a++) time -= dgi_slope_at(times, &site, a, false) * way[a];
    sum += (around->weights[c] + 1e-12) * time;
    weights += around->weights[c] + 1e-12;
  }
  return weights == 0 || (times->moving_walls && weights < 0.5) ? INFINITY : sum / weights;
}

/* Round a small source the square of the time since its head start is smooth, and the time is not.
 * A `radius` of 0 leaves times as they are. */
static double squared(double time, double head_start, double radius) {
  return radius > 0 ? (time + head_start) * ((time + head_start) / radius) : time;
}

static double interpolate(const dgi_times *times, const dgi_surroundings *around, bool smooth) {
  const dgi_lattice *lattice = times->sources->terrain->lattice;
  const double head_start = times->head_start;
  double range[2] = {INFINITY, -INFINITY};
  int nearest = 0;
  for (int c = 0; c < 1 << lattice->dim; c++) {
    range[0] = dgi_fmin(range[0], times->times[around->nodes[c]]);
    range[1] = dgi_fmax(range[1], times->times[around->nodes[c]]);
    if (around->weights[c] > around->weights[nearest]) nearest = c;
  }
  if (range[1] <= 0) return 0;
  const double radius = smooth && range[0] > 0 && head_start < range[1] ? range[1] + head_start : 0;
  double sum = 0;
  for (int c = 0; c < 1 << lattice->dim; c++)
    sum += around->weights[c] * squared(times->times[around->nodes[c]], head_start, radius);
  for (int a = 0; a < lattice->dim; a++) {
    const dgi_lattice_axis *axis = &lattice->axes[a];
    const int64_t i = around->index[a];
    if (axis->count == 1) continue;
    const dgi_site ends[2] = {dgi_corner_site(lattice, around, nearest & ~(1 << a)),
                              dgi_corner_site(lattice, around, nearest | 1 << a)};
    double v[4] = {dgi_time_beside(times, &ends[0], a, -1), times->times[ends[0].node],
                   times->times[ends[1].node], dgi_time_beside(times, &ends[1], a, 1)};
    for (int j = 0; j < 4; j++) v[j] = squared(v[j], head_start, radius);
    const double *z = axis->x + i;
    const double slope = (v[2] - v[1]) / (z[1] - z[0]);
    double left = (slope - (v[1] - v[0]) / (z[0] - z[-1])) / (z[1] - z[-1]);
    double right = ((v[3] - v[2]) / (z[2] - z[1]) - slope) / (z[2] - z[0]);
    /* At a side, the one parabola that there is must do. */
    if (smooth && !dgi_axis_has(axis, i - 1)) left = right;
    if (smooth && !dgi_axis_has(axis, i + 2)) right = left;
    if (!isfinite(left + right) || (left > 0) != (right > 0)) continue;
    const double most = 2 * dgi_fmin(fabs(left), fabs(right));
    const double y = around->share[a] * (z[1] - z[0]);
    const double bend = left + (right - left) * (y + z[0] - z[-1]) / (z[2] - z[-1]);
    sum += y * (y - (z[1] - z[0])) * dgi_fmin(dgi_fmax(bend, -most), most);
  }
  return radius > 0 ? sqrt(dgi_fmax(sum, 0)) * sqrt(radius) - head_start : sum;
}

/* A start may lie between the nodes, and where it is no distance, interpolation misplaces it. */
static dgobst_status is_in_start(const dgi_times *times, const double *x, bool *inside) {
  const dgi_terrain *terrain = times->sources->terrain;
  double point[DGOBST_MAX_DIM];
  double value = 1;
  memcpy(point, x, (size_t)terrain->lattice->dim * sizeof *x);
  DGI_TRY(dgi_ask(terrain->lattice, times->sources->start, "the start", 0, 1, point, &value));
  *inside = value <= 0;
  return DGOBST_OK;
}

dgobst_status dgi_read_time(const dgi_times *times, const double *x, const dgi_surroundings *around,
                            bool in_full, dgi_reading *reading) {
  const dgi_terrain *terrain = times->sources->terrain;
  const int count = 1 << terrain->lattice->dim;
  *reading = (dgi_reading){.time = INFINITY};
  unsigned marks = 0;
  double earliest = INFINITY;
  double latest = -INFINITY;
  for (int c = 0; c < count; c++) {
    marks |= terrain->marks[around->nodes[c]];
    earliest = dgi_fmin(earliest, times->times[around->nodes[c]]);
    latest = dgi_fmax(latest, times->times[around->nodes[c]]);
  }
  if (isinf(earliest)) return DGOBST_OK;
  dgi_corners corners = ~(dgi_corners)0;
  /* Within the start even a speed of 0 does not matter. */
  if (latest <= 0 || (isfinite(latest) && !(marks & (DGI_BLOCKED | DGI_CUT_EDGES)))) {
    reading->time = interpolate(times, around, !(marks & DGI_ROUGH));
  } else {
    int anchor = -1;
    DGI_TRY(find_anchor(times, x, around, marks & (DGI_BLOCKED | DGI_CUT_EDGES), &anchor));
    if (anchor < 0 || isinf(times->times[around->nodes[anchor]])) return DGOBST_OK;
    corners = joined_corners(times, around, anchor);
    reading->time = extrapolate(times, x, around, corners);
  }
  /* Only here can the point be next to a start. */
  bool inside = false;
  if (reading->time > 0 && times->near_start > dgi_fmax(earliest, 0))
    DGI_TRY(is_in_start(times, x, &inside));
  if (inside || reading->time < 0) reading->time = 0;
  reading->walled = (marks & DGI_NEAR_WALL) != 0;
  return in_full ? dgi_read_way(times, x, around, corners, reading) : DGOBST_OK;
}
