/* Differences go round the corner of a wall or of slow ground by the edges between nodes, and the
 * fan behind it starts too narrow for them. So a node near a wall or a jump of the speed also tries
 * the straight way from each of the nodes that lead to it. Such a way is checked and timed by the
 * functions. */
#include "base/error.h"
#include "front/eikonal.h"

typedef struct {
  const dgi_eikonal *eikonal;
  double x[DGOBST_MAX_DIM];
  double speed;
  double time;
} traveller;

static dgobst_status try_way(traveller *t, const double *from, double departure, double speed) {
  enum { POINTS = 8 };
  const dgi_terrain *terrain = t->eikonal->terrain;
  const int dim = terrain->lattice->dim;
  double squares = 0;
  for (int a = 0; a < dim; a++) squares += (t->x[a] - from[a]) * (t->x[a] - from[a]);
  /* A small gain is not worth asking the functions. */
  const double allowed = (t->time - departure) * dgi_fmin(speed, t->speed) / 1.02;
  if (!(allowed > 0 && squares < allowed * allowed)) return DGOBST_OK;
  double x[POINTS * DGOBST_MAX_DIM];
  double speeds[POINTS];
  for (int i = 0; i < POINTS; i++)
    for (int a = 0; a < dim; a++)
      x[i * dim + a] = from[a] + (i + 0.5) / POINTS * (t->x[a] - from[a]);
  DGI_TRY(dgi_ask(terrain->lattice, terrain->speed_function, "the speed", 0, POINTS, x, speeds));
  double time = departure;
  for (int i = 0; i < POINTS; i++)
    time += speeds[i] > 0 ? sqrt(squares) / POINTS / speeds[i] : INFINITY;
  bool clear = time < t->time;
  if (clear && t->eikonal->terrain->has_walls)
    DGI_TRY(dgi_way_is_clear(terrain, from, t->x, &clear));
  if (clear) t->time = time;
  return DGOBST_OK;
}

/* Walks on to earlier nodes. `steps` holds the way that it has taken along each axis, if any, and
 * it never turns back. */
static dgobst_status walk(traveller *t, const dgi_site *site, double *x, int *steps, double time,
                          int depth) {
  const dgi_terrain *terrain = t->eikonal->terrain;
  const dgi_lattice *lattice = terrain->lattice;
  int turns = -1;
  for (int a = 0; a < lattice->dim; a++) turns += steps[a] != 0;
  if (turns > 0) DGI_TRY(try_way(t, x, time, terrain->speed[site->node]));
  for (int edge = 0; edge < 2 * lattice->dim && depth > 0; edge++) {
    const int a = edge / 2;
    const int step = edge % 2 ? 1 : -1;
    const int before = steps[a];
    const double earlier = t->eikonal->times[dgi_neighbour(lattice, site, a, step)];
    if (!(earlier < time) || before == -step || terrain->marks[site->node] & dgi_cut_mark(a, step))
      continue;
    const double coordinate = x[a];
    dgi_site next = *site;
    x[a] += step * dgi_gap(&lattice->axes[a], site->index[a], step);
    steps[a] = step;
    dgi_site_move(lattice, &next, a, step);
    DGI_TRY(walk(t, &next, x, steps, earlier, depth - 1));
    steps[a] = before;
    x[a] = coordinate;
  }
  return DGOBST_OK;
}

dgobst_status dgi_take_shortcut(const dgi_eikonal *eikonal, const dgi_site *site, double *time) {
  const dgi_lattice *lattice = eikonal->terrain->lattice;
  traveller t = {eikonal, {0}, eikonal->terrain->speed[site->node], *time};
  double x[DGOBST_MAX_DIM] = {0};
  int steps[DGOBST_MAX_DIM] = {0};
  dgi_site_point(lattice, site, t.x);
  dgi_site_point(lattice, site, x);
  const bool walled = eikonal->terrain->marks[site->node] & DGI_WALL_IN_SIGHT;
  const int depth = lattice->dim > 3 ? 2 : 5 - lattice->dim + walled;
  DGI_TRY(walk(&t, site, x, steps, *time, depth));
  *time = t.time;
  return DGOBST_OK;
}
