/* Where a ray may go from a point: down the slope of the times, or straight to an earlier node or
 * to the start. */
#include "base/error.h"
#include "front/times.h"
#include <string.h>

static void offer(dgi_reading *reading, const double *way, double time) {
  if (!(time < reading->node_time)) return;
  memcpy(reading->way, way, sizeof reading->way);
  reading->node_time = time;
}

/* Times from steps are not always in order beside a wall or in slow ground. So a node without an
 * earlier neighbour looks further, along up to `depth` edges. */
static dgobst_status look_around(const dgi_times *times, const double *x, const dgi_site *site,
                                 double *way, int depth, dgi_reading *reading) {
  const dgi_lattice *lattice = times->sources->terrain->lattice;
  for (int edge = 0; edge < 2 * lattice->dim; edge++) {
    const int a = edge / 2;
    const int step = edge % 2 ? 1 : -1;
    const double time = dgi_time_beside(times, site, a, step);
    if (isinf(time) || way[a] * step < -0.5 * dgi_gap(&lattice->axes[a], site->index[a], step))
      continue;
    const double before = way[a];
    way[a] += step * dgi_gap(&lattice->axes[a], site->index[a], step);
    if (depth == 1) {
      double end[DGOBST_MAX_DIM] = {0};
      int turns = -1;
      for (int b = 0; b < lattice->dim; b++) {
        end[b] = x[b] + way[b];
        turns += fabs(way[b]) > 1e-3 * lattice->axes[b].spacing[site->index[b]];
      }
      bool clear = time < reading->node_time;
      if (clear && turns > 0) DGI_TRY(dgi_way_is_clear(times->sources->terrain, x, end, &clear));
      if (clear) offer(reading, way, time);
    } else {
      dgi_site next = *site;
      dgi_site_move(lattice, &next, a, step);
      DGI_TRY(look_around(times, x, &next, way, depth - 1, reading));
    }
    way[a] = before;
  }
  return DGOBST_OK;
}

static dgobst_status leave_node(const dgi_times *times, const double *x, const dgi_site *site,
                                double *way, dgi_reading *reading) {
  const dgi_lattice *lattice = times->sources->terrain->lattice;
  const double time = times->times[site->node];
  DGI_TRY(look_around(times, x, site, way, 1, reading));
  const dgi_seed *seed = dgi_seed_at(times->sources, site->node);
  if (seed && reading->node_time == time) {
    for (int a = 0; a < lattice->dim; a++) way[a] += seed->way[a];
    offer(reading, way, 0);
  }
  const int deepest = lattice->dim <= 3 ? 5 : 3;
  for (int depth = 2; depth <= deepest && reading->node_time == time && time > 0; depth++)
    DGI_TRY(look_around(times, x, site, way, depth, reading));
  return DGOBST_OK;
}

/* Next to a point the slopes say little, but the nodes know where it is. */
static void aim_at_start(const dgi_times *times, const dgi_site *site, const double *to_corner,
                         dgi_reading *reading) {
  const dgi_lattice *lattice = times->sources->terrain->lattice;
  const dgi_seed *seed = dgi_seed_at(times->sources, site->node);
  if (!seed || !(seed->length > 0)) return;
  double way[DGOBST_MAX_DIM] = {0};
  double squares = 0;
  for (int a = 0; a < lattice->dim; a++) {
    way[a] = to_corner[a] + seed->way[a];
    squares += way[a] * way[a];
  }
  const double time = sqrt(squares) * times->times[site->node] / seed->length;
  if (time > 1.05 * reading->time || dgi_length_in_layers(lattice, site, way) > 1.5) return;
  offer(reading, way, 0);
  reading->direct = 1;
}

dgobst_status dgi_read_way(const dgi_times *times, const double *x, const dgi_surroundings *around,
                           dgi_corners corners, dgi_reading *reading) {
  const dgi_lattice *lattice = times->sources->terrain->lattice;
  int nearest = -1;
  double way[DGOBST_MAX_DIM] = {0};
  reading->node_time = INFINITY;
  for (int c = 0; c < 1 << lattice->dim; c++) {
    if (!(corners >> c & 1)) continue;
    const dgi_site site = dgi_corner_site(lattice, around, c);
    for (int a = 0; a < lattice->dim; a++)
      reading->slope[a] += (around->weights[c] + 1e-12) * dgi_slope_at(times, &site, a, true);
    dgi_way_to_corner(lattice, x, around, c, way);
    if (nearest < 0 || around->weights[c] > around->weights[nearest]) nearest = c;
    double end[DGOBST_MAX_DIM] = {0};
    for (int a = 0; a < lattice->dim; a++) end[a] = x[a] + way[a];
    bool clear = times->times[site.node] < reading->node_time;
    if (clear && reading->walled > 0)
      DGI_TRY(dgi_way_is_clear(times->sources->terrain, x, end, &clear));
    if (clear) offer(reading, way, times->times[site.node]);
  }
  if (nearest < 0) return DGOBST_OK;
  const dgi_site site = dgi_corner_site(lattice, around, nearest);
  dgi_way_to_corner(lattice, x, around, nearest, way);
  if (isinf(reading->node_time) || around->weights[nearest] > 1 - 1e-6)
    offer(reading, way, times->times[site.node]);
  if (reading->walled == 0) aim_at_start(times, &site, way, reading);
  if (around->weights[nearest] <= 1 - 1e-6 || reading->direct > 0) return DGOBST_OK;
  return leave_node(times, x, &site, way, reading);
}
