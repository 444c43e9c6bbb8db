#include "front/terrain.h"

#include "base/error.h"
#include "function/features.h"
#include "function/grid.h"
#include "function/shape.h"
#include "mesh/collective.h"
#include <float.h>
#include <string.h>

enum { LEAST_PIECES = 8, MOST_PIECES = 128, MOST_ZOOMS = 16 };

dgobst_status dgi_ask(const dgi_lattice *lattice, const dgobst_function *function, const char *name,
                      double t, int64_t count, double *x, double *values) {
  for (int64_t i = 0; i < count; i++) dgi_lattice_to_domain(lattice, x + i * lattice->dim);
  const dgobst_status status = dgi_evaluate(function, name, t, count, x, values);
  if (status != DGOBST_ERROR_UNSUPPORTED || !lattice->space->mesh->distributed) return status;
  for (int64_t i = 0; i < count; i++) values[i] = NAN;
  return DGOBST_OK;
}

/* A polynomial may dip below 0 past its last node, so only the space's nodes are held to it. */
static dgobst_status check_speeds(const dgi_lattice *lattice, double t, double *values) {
  for (int64_t node = 0; node < lattice->size; node++) {
    if (values[node] >= DBL_MIN) continue;
    if (values[node] < 0) {
      const dgi_site site = dgi_site_of(lattice, node);
      double x[DGOBST_MAX_DIM];
      dgi_site_point(lattice, &site, x);
      const dgi_point_text point = dgi_format_point(lattice->dim, x);
      if (dgi_site_is_in_field(lattice, &site))
        return DGI_FAIL(DGOBST_ERROR_ARGUMENT,
                        "the speed is %g at t = %g, x = %s; it must not be negative", values[node],
                        t, point.text);
    }
    values[node] = 0;
  }
  return DGOBST_OK;
}

dgobst_status dgi_sample_speed(const dgi_lattice *lattice, const dgobst_function *speed, double t,
                               double *values) {
  DGI_TRY(dgi_lattice_sample(lattice, speed, "the speed", t, values));
  return dgi_agree(lattice->space->mesh, check_speeds(lattice, t, values));
}

/* Closes in on the function's lowest value along the way, for as long as that may be a wall's. */
static dgobst_status look_for_wall(const dgi_terrain *terrain, bool in_speed, const double *from,
                                   const double *to, bool *clear) {
  const dgi_lattice *lattice = terrain->lattice;
  const dgobst_function *function = in_speed ? terrain->speed_function : terrain->obstacle_function;
  if (!function || dgi_function_constant(function)) return DGOBST_OK;
  double pixels = 0;
  for (int a = 0; a < lattice->dim; a++) pixels += fabs(to[a] - from[a]) / terrain->pixel[a];
  int pieces = (int)dgi_fmin(LEAST_PIECES + 2 * pixels, MOST_PIECES);
  double ends[2] = {0x1p-12, 1 - 0x1p-12};
  double largest = 0;
  for (int zoom = 0; zoom < MOST_ZOOMS; zoom++, pieces = LEAST_PIECES) {
    const double stride = (ends[1] - ends[0]) / pieces;
    double x[(MOST_PIECES + 1) * DGOBST_MAX_DIM];
    double values[MOST_PIECES + 1];
    for (int i = 0; i <= pieces; i++)
      for (int a = 0; a < lattice->dim; a++)
        x[i * lattice->dim + a] = from[a] + (ends[0] + i * stride) * (to[a] - from[a]);
    DGI_TRY(dgi_ask(lattice, function, in_speed ? "the speed" : "the obstacle", 0, pieces + 1, x,
                    values));
    int lowest = 0;
    double steepest = 0;
    for (int i = 0; i <= pieces; i++) {
      if (values[i] < values[lowest]) lowest = i;
      largest = dgi_fmax(values[i], largest);
      if (i > 0) steepest = dgi_fmax(fabs(values[i] - values[i - 1]), steepest);
    }
    /* Samples never quite meet a speed that only touches 0. */
    const double level = in_speed ? 1e-9 * largest + DBL_MIN : -1e-9 * largest;
    if (values[lowest] < level) *clear = false;
    const int below = lowest > 0 ? lowest - 1 : 0;
    const int above = lowest < pieces ? lowest + 1 : pieces;
    if (!*clear || !(values[lowest] < steepest)) break;
    ends[1] = ends[0] + above * stride;
    ends[0] += below * stride;
  }
  return DGOBST_OK;
}

dgobst_status dgi_way_is_clear(const dgi_terrain *terrain, const double *from, const double *to,
                               bool *clear) {
  *clear = true;
  DGI_TRY(look_for_wall(terrain, false, from, to, clear));
  return *clear ? look_for_wall(terrain, true, from, to, clear) : DGOBST_OK;
}

dgobst_status dgi_point_is_clear(const dgi_terrain *terrain, const double *x, bool *clear) {
  double point[DGOBST_MAX_DIM];
  memcpy(point, x, (size_t)terrain->lattice->dim * sizeof *x);
  double speed = 1;
  double clearance = 1;
  if (terrain->speed_function)
    DGI_TRY(dgi_ask(terrain->lattice, terrain->speed_function, "the speed", 0, 1, point, &speed));
  if (terrain->obstacle_function)
    DGI_TRY(dgi_ask(terrain->lattice, terrain->obstacle_function, "the obstacle", 0, 1, point,
                    &clearance));
  *clear = !(speed <= 0 || clearance < 0);
  return DGOBST_OK;
}

typedef struct {
  dgi_terrain *terrain;
  bool any;
} pixel_search;

static dgobst_status mark_suspects(const double *x, void *argument) {
  pixel_search *search = argument;
  const dgi_lattice *lattice = search->terrain->lattice;
  search->any = true;
  double own[DGOBST_MAX_DIM];
  dgi_surroundings around;
  if (!dgi_lattice_find_nearby(lattice, x, own, &around)) return DGOBST_OK;
  /* A pixel on a node hides nothing. */
  for (int c = 0; c < 1 << lattice->dim; c++)
    if (around.weights[c] > 1 - 1e-9) return DGOBST_OK;
  for (int c = 0; c < 1 << lattice->dim; c++)
    search->terrain->marks[around.nodes[c]] |= DGI_SUSPECT;
  return DGOBST_OK;
}

/* True if the samples fall towards the edge from both sides, steeply enough to reach 0 on it. */
static bool dips(const dgi_lattice *lattice, const double *values, const dgi_site *site, int a) {
  const dgi_lattice_axis *axis = &lattice->axes[a];
  const int64_t i = site->index[a];
  const double ends[2] = {values[site->node], values[dgi_neighbour(lattice, site, a, 1)]};
  const double before = values[dgi_neighbour(lattice, site, a, -1)] - ends[0];
  const double after = values[dgi_neighbour(lattice, site, a, 2)] - ends[1];
  if (before < 0 || after < 0) return false;
  const double slope = dgi_fmax(before / dgi_gap(axis, i, -1), after / dgi_gap(axis, i + 1, 1));
  return ends[0] + ends[1] < 1.5 * slope * dgi_gap(axis, i, 1);
}

/* What to look out for on the edges. */
typedef struct {
  bool speed_may_dip;
  bool obstacle_is_distance; /* or less than one */
} caution;

static dgobst_status survey_edge(dgi_terrain *terrain, caution care, const dgi_site *site, int a) {
  const dgi_lattice *lattice = terrain->lattice;
  uint16_t *marks = terrain->marks;
  const int64_t node = site->node;
  const int64_t next = dgi_neighbour(lattice, site, a, 1);
  const unsigned either = marks[node] | marks[next];
  if (either & DGI_BLOCKED) {
    marks[node] |= DGI_NEAR_WALL;
    marks[next] |= DGI_NEAR_WALL;
    return DGOBST_OK;
  }
  const double gap = dgi_gap(&lattice->axes[a], site->index[a], 1);
  const double *obstacle = terrain->obstacle;
  if (!(either & DGI_SUSPECT) && !(care.speed_may_dip && dips(lattice, terrain->speed, site, a)) &&
      !(obstacle && (care.obstacle_is_distance ? obstacle[node] + obstacle[next] < gap
                                               : dips(lattice, obstacle, site, a))))
    return DGOBST_OK;
  double ends[2][DGOBST_MAX_DIM] = {{0}};
  dgi_site_point(lattice, site, ends[0]);
  dgi_site_point(lattice, site, ends[1]);
  ends[1][a] += gap;
  bool clear = true;
  DGI_TRY(dgi_way_is_clear(terrain, ends[0], ends[1], &clear));
  if (clear) return DGOBST_OK;
  marks[node] |= (uint16_t)(DGI_NEAR_WALL | dgi_cut_mark(a, 1));
  marks[next] |= (uint16_t)(DGI_NEAR_WALL | dgi_cut_mark(a, -1));
  return DGOBST_OK;
}

static void mark_walls_in_sight(const dgi_terrain *terrain) {
  const dgi_lattice *lattice = terrain->lattice;
  uint16_t *marks = terrain->marks;
  for (int64_t node = 0; node < lattice->size; node++) marks[node] &= (uint16_t)~DGI_SUSPECT;
  for (int64_t node = 0; node < lattice->size; node++) {
    if ((marks[node] & (DGI_NEAR_WALL | DGI_BLOCKED)) != DGI_NEAR_WALL) continue;
    const dgi_site site = dgi_site_of(lattice, node);
    marks[node] |= DGI_WALL_IN_SIGHT;
    for (int edge = 0; edge < 2 * lattice->dim; edge++)
      marks[dgi_neighbour(lattice, &site, edge / 2, edge % 2 ? 1 : -1)] |= DGI_WALL_IN_SIGHT;
  }
}

dgobst_status dgi_terrain_survey(dgi_terrain *terrain) {
  const dgi_lattice *lattice = terrain->lattice;
  const dgobst_function *speed = terrain->speed_function;
  const dgobst_function *obstacle = terrain->obstacle_function;
  terrain->marks = dgi_lattice_allocate(lattice, sizeof *terrain->marks);
  if (!terrain->marks) return DGOBST_ERROR_MEMORY;
  unsigned any = 0;
  for (int64_t node = 0; node < lattice->size; node++) {
    const bool blocked =
        (speed && terrain->speed[node] == 0) || (obstacle && terrain->obstacle[node] < 0);
    any |= terrain->marks[node] = blocked ? DGI_BLOCKED : 0;
  }
  for (int a = 0; a < lattice->dim; a++) terrain->pixel[a] = INFINITY;
  terrain->self_contained =
      (!speed || dgi_is_self_contained(speed)) && (!obstacle || dgi_is_self_contained(obstacle));

  caution care = {.obstacle_is_distance = obstacle && dgi_is_shape(obstacle)};
  pixel_search search = {terrain, false};
  if (speed) {
    dgi_finest_grid_steps(speed, terrain->pixel);
    if (!dgi_function_constant(speed)) DGI_TRY(dgi_find_jumps(terrain));
    DGI_TRY(dgi_visit_low_pixels(speed, mark_suspects, &search));
    care.speed_may_dip = search.any || !(dgi_as_grid(speed) || dgi_function_constant(speed));
  }
  if (obstacle) {
    dgi_finest_grid_steps(obstacle, terrain->pixel);
    DGI_TRY(dgi_visit_low_pixels(obstacle, mark_suspects, &search));
  }
  terrain->has_walls = any || obstacle || care.speed_may_dip;
  if (!terrain->has_walls) return DGOBST_OK;
  for (dgi_site site = {0}; site.node < lattice->size; dgi_site_advance(lattice, &site))
    for (int a = 0; a < lattice->dim; a++)
      if (dgi_axis_has(&lattice->axes[a], site.index[a] + 1))
        DGI_TRY(survey_edge(terrain, care, &site, a));
  mark_walls_in_sight(terrain);
  return DGOBST_OK;
}
