#include "front/ray.h"

#include "base/error.h"
#include "mesh/collective.h"
#include <string.h>

static const dgi_lattice *lattice_of(const dgi_ray *ray) {
  return ray->times->sources->terrain->lattice;
}

static dgobst_status read_at(const dgi_ray *ray, const double *x, dgi_reading *reading) {
  const dgi_lattice *lattice = lattice_of(ray);
  const dgobst_mesh *mesh = lattice->space->mesh;
  double own[DGOBST_MAX_DIM];
  dgi_surroundings around;
  *reading = (dgi_reading){0};
  DGI_TRY(dgi_agree(mesh, dgi_lattice_find(lattice, x, own, &around)
                              ? dgi_read_time(ray->times, own, &around, true, reading)
                              : DGOBST_OK));
  return dgi_reduce(mesh, DGOBST_REDUCE_SUM, sizeof *reading / sizeof(double), (double *)reading);
}

dgobst_status dgi_ray_begin(dgi_ray *ray, const dgi_times *times, const double *x) {
  *ray = (dgi_ray){.times = times};
  memcpy(ray->x, x, (size_t)lattice_of(ray)->dim * sizeof *x);
  DGI_TRY(read_at(ray, x, &ray->here));
  ray->time = ray->here.time;
  return DGOBST_OK;
}

static double length_of(const double *vector) {
  double length = 0;
  for (int a = 0; a < DGOBST_MAX_DIM; a++) length = hypot(length, vector[a]);
  return length;
}

/* The point so many gaps from the ray's along a direction, held within the open sides. */
static void point_along(const dgi_ray *ray, const double *direction, double gaps, double *x) {
  const dgobst_space *space = lattice_of(ray)->space;
  const double length = length_of(direction);
  double scaled[DGOBST_MAX_DIM] = {0};
  for (int a = 0; a < space->dim && length > 0; a++) {
    const dgi_axis *axis = &space->mesh->axes[a];
    const double width = dgi_axis_width(axis, dgi_axis_find(axis, dgi_axis_wrap(axis, ray->x[a])));
    scaled[a] = direction[a] / length * space->n / width;
  }
  const double distance = length > 0 ? gaps / length_of(scaled) : 0;
  for (int a = 0; a < space->dim; a++) {
    const dgi_axis *axis = &space->mesh->axes[a];
    x[a] = ray->x[a] + (length > 0 ? distance * (direction[a] / length) : 0);
    if (!axis->periodic) x[a] = dgi_fmin(dgi_fmax(x[a], axis->lower), axis->upper);
  }
}

/* The times put the start's boundary within a small part of a gap. This ends the ray at the first
 * point along the direction that the start itself holds, or else at `fallback`. */
static dgobst_status enter_start(dgi_ray *ray, const double *direction, const double *fallback) {
  enum { HALVINGS = 20 };
  const dgi_sources *sources = ray->times->sources;
  const dgi_lattice *lattice = lattice_of(ray);
  double entry[DGOBST_MAX_DIM];
  memcpy(entry, fallback, sizeof entry);
  double ends[2] = {0, INFINITY};
  for (int i = 0; i < HALVINGS && ends[0] < 1; i++) {
    const double gaps = isinf(ends[1]) ? ends[0] + 0.25 : 0.5 * (ends[0] + ends[1]);
    double x[DGOBST_MAX_DIM] = {0};
    double value = 0;
    point_along(ray, direction, gaps, x);
    DGI_TRY(dgi_agree(lattice->space->mesh,
                      dgi_ask(lattice, sources->start, "the start", sources->t, 1, x, &value)));
    double inside = value <= 0;
    DGI_TRY(dgi_reduce(lattice->space->mesh, DGOBST_REDUCE_MAX, 1, &inside));
    ends[inside > 0] = gaps;
    if (inside > 0) point_along(ray, direction, gaps, entry);
  }
  memcpy(ray->x, entry, sizeof entry);
  ray->time = 0;
  return DGOBST_OK;
}

/* Takes the step if it leads to an earlier time, and through no wall. */
static dgobst_status try_step(dgi_ray *ray, const double *direction, bool *taken) {
  const dgi_terrain *terrain = ray->times->sources->terrain;
  const dgobst_mesh *mesh = terrain->lattice->space->mesh;
  double x[DGOBST_MAX_DIM] = {0};
  dgi_reading there;
  point_along(ray, direction, 0.5, x);
  DGI_TRY(read_at(ray, x, &there));
  /* A step that gains next to nothing would let the ray cross a valley back and forth. */
  if (there.time > 0 &&
      !(there.time < ray->time - 1e-3 * fabs(ray->here.time - ray->here.node_time)))
    return DGOBST_OK;
  if (ray->here.walled + there.walled > 0) {
    bool clear = true;
    DGI_TRY(dgi_agree(mesh, dgi_way_is_clear(terrain, ray->x, x, &clear)));
    double blocked = !clear;
    DGI_TRY(dgi_reduce(mesh, DGOBST_REDUCE_MAX, 1, &blocked));
    if (blocked > 0) return DGOBST_OK;
  }
  *taken = true;
  if (there.time == 0) return enter_start(ray, direction, x);
  memcpy(ray->x, x, sizeof x);
  ray->here = there;
  ray->time = there.time;
  return DGOBST_OK;
}

/* Where the slope leads nowhere, the nodes do: each has an earlier neighbour or is a seed. */
static dgobst_status go_by_nodes(dgi_ray *ray) {
  for (int a = 0; a < DGOBST_MAX_DIM; a++) ray->x[a] += ray->here.way[a];
  if (ray->here.node_time <= 0) {
    ray->time = 0;
    return DGOBST_OK;
  }
  const double before = ray->here.node_time;
  DGI_TRY(read_at(ray, ray->x, &ray->here));
  ray->time = dgi_fmin(ray->time, before);
  ray->lost = isinf(ray->here.time) || !(ray->here.node_time < before);
  return DGOBST_OK;
}

dgobst_status dgi_ray_step(dgi_ray *ray) {
  if (ray->here.direct > 0) return go_by_nodes(ray);
  double downhill[DGOBST_MAX_DIM];
  for (int a = 0; a < DGOBST_MAX_DIM; a++) downhill[a] = -ray->here.slope[a];
  const double steepness = length_of(downhill);
  const double distance = length_of(ray->here.way);
  bool taken = false;
  if (steepness > 0) {
    /* The midpoint rule. */
    double middle[DGOBST_MAX_DIM] = {0};
    dgi_reading halfway;
    point_along(ray, downhill, 0.25, middle);
    DGI_TRY(read_at(ray, middle, &halfway));
    for (int a = 0; a < DGOBST_MAX_DIM; a++) middle[a] = -halfway.slope[a];
    if (halfway.time > 0 && length_of(middle) > 0) DGI_TRY(try_step(ray, middle, &taken));
  }
  /* Along a wall or a valley, it turns more and more towards the earliest node. */
  for (int turn = 0; turn < 4 && !taken && steepness > 0 && distance > 0; turn++) {
    const double share = turn == 0 ? 0 : 1.0 / (16 >> turn);
    double direction[DGOBST_MAX_DIM];
    for (int a = 0; a < DGOBST_MAX_DIM; a++)
      direction[a] = (1 - share) * downhill[a] / steepness + share * ray->here.way[a] / distance;
    DGI_TRY(try_step(ray, direction, &taken));
  }
  return taken ? DGOBST_OK : go_by_nodes(ray);
}
