/* A front's controls and trajectories, which come from its arrival times. */
#include "hjb/front.h"

#include "base/error.h"
#include "base/memory.h"
#include "field/evaluate.h"
#include "front/front.h"
#include "front/ray.h"
#include "hjb/trajectory.h"
#include "mesh/collective.h"
#include <string.h>

bool dgi_front_has_rays(const dgobst_solution *solution, double t, bool whole_path) {
  const dgobst_hjb *problem = solution->problem;
  if (!problem->front || problem->front->restarts) return false;
  if (isinf(problem->horizon) || (dgi_hjb_is_steady(problem) && problem->discount == 0))
    return true;
  /* The stored values give the best inputs for the time that remains, where there are any. */
  const double duration = dgobst_solution_duration(solution);
  return !solution->history && !solution->converged &&
         (whole_path || dgi_hjb_other_clock(problem, t) < duration * (1 - 1e-9));
}

static dgobst_status check_place(const dgobst_mesh *mesh, double t, const double *x) {
  DGI_REQUIRE(x);
  DGI_TRY(dgi_check_inside("x", mesh, 1, x));
  return dgi_check_finite("t", t);
}

static dgobst_status begin_ray(const dgobst_solution *solution, double t, const double *x,
                               dgi_ray *ray) {
  const dgobst_mesh *mesh = solution->problem->space->mesh;
  DGI_TRY(dgi_agree(mesh, check_place(mesh, t, x)));
  DGI_TRY(dgi_ray_begin(ray, &solution->problem->front->arrivals, x));
  if (ray->time > dgi_front_known_until(solution)) ray->time = INFINITY;
  return DGOBST_OK;
}

static double length_of(const double *vector) {
  double length = 0;
  for (int a = 0; a < DGOBST_MAX_DIM; a++) length = hypot(length, vector[a]);
  return length;
}

dgobst_status dgi_front_control(const dgobst_solution *solution, double t, const double *x,
                                double *a) {
  dgi_ray ray;
  DGI_TRY(begin_ray(solution, t, x, &ray));
  const double steepness = length_of(ray.here.slope);
  for (int axis = 0; a && axis < solution->problem->space->dim; axis++)
    a[axis] = steepness > 0 ? solution->problem->front->sign * ray.here.slope[axis] / steepness : 0;
  return DGOBST_OK;
}

typedef struct {
  const dgobst_hjb *problem;
  dgobst_trajectory *path;
  double t, dt;
  double last[DGOBST_MAX_DIM]; /* the latest point, not wrapped */
  double covered;              /* along the ray since then */
  double elapsed;
} recorder;

/* The input is the one that leads straight there, so where the ray bends it is shorter than 1. */
static dgobst_status add_point(recorder *r, const double *x, double elapsed) {
  const dgobst_hjb *problem = r->problem;
  const int dim = problem->space->dim;
  const double sign = problem->front->sign;
  DGI_TRY(dgi_trajectory_reserve(problem, &r->path));
  dgobst_trajectory *path = r->path;
  for (int a = 0; a < dim; a++) {
    if (r->covered > 0)
      path->inputs[DGOBST_CONTROL][(path->count - 1) * dim + a] =
          sign * (r->last[a] - x[a]) / r->covered;
    r->last[a] = x[a];
    path->states[path->count * dim + a] = dgi_axis_wrap(&problem->space->mesh->axes[a], x[a]);
  }
  double time = r->t - sign * elapsed;
  /* Times must differ, also where a step took none that can be told. */
  if (path->count > 0 && !(sign * (path->times[path->count - 1] - time) > 0))
    time = nextafter(path->times[path->count - 1], -sign * INFINITY);
  path->times[path->count++] = time;
  r->covered = 0;
  return DGOBST_OK;
}

/* The time of a step at the true speed, by Gauss's rule. Collective. */
static dgobst_status time_step(const dgi_front *front, const dgi_ray *from, const dgi_ray *to,
                               double length, double *duration) {
  const dgobst_mesh *mesh = front->lattice.space->mesh;
  double slowness[2] = {0, 0};
  for (int i = 0; i < 2; i++) {
    const double share = 0.5 + (i - 0.5) / sqrt(3);
    const double s = from->time + share * (to->time - from->time);
    double x[DGOBST_MAX_DIM];
    double speed = 0;
    for (int a = 0; a < DGOBST_MAX_DIM; a++) x[a] = from->x[a] + share * (to->x[a] - from->x[a]);
    DGI_TRY(dgi_agree(mesh, dgi_ask(&front->lattice, front->speed, "the speed",
                                    dgi_front_clock(front, s), 1, x, &speed)));
    if (speed > 0) slowness[i] = 1 / speed;
  }
  DGI_TRY(dgi_reduce(mesh, DGOBST_REDUCE_MAX, 2, slowness));
  *duration = slowness[0] > 0 && slowness[1] > 0 ? 0.5 * length * (slowness[0] + slowness[1])
                                                 : from->time - to->time;
  return DGOBST_OK;
}

/* Records the step, or with a dt its points at the multiples of that. */
static dgobst_status record_step(recorder *r, const dgi_ray *from, const dgi_ray *to,
                                 const double *step, double duration) {
  double done = 0;
  while (r->dt > 0 && (double)r->path->count * r->dt < r->elapsed + duration &&
         r->path->count <= DGI_MOST_PATH_STEPS) {
    const double elapsed = (double)r->path->count * r->dt;
    const double share = (elapsed - r->elapsed) / duration;
    double x[DGOBST_MAX_DIM];
    for (int a = 0; a < DGOBST_MAX_DIM; a++) x[a] = from->x[a] + share * step[a];
    r->covered += (share - done) * length_of(step);
    done = share;
    DGI_TRY(add_point(r, x, elapsed));
  }
  r->covered += (1 - done) * length_of(step);
  r->elapsed += duration;
  const bool wanted = r->dt == 0 || to->time == 0 || to->lost;
  return wanted && r->covered > 0 ? add_point(r, to->x, r->elapsed) : DGOBST_OK;
}

static dgobst_status open_path(recorder *r, const dgi_ray *ray) {
  const dgi_front *front = r->problem->front;
  DGI_TRY(dgi_check_not_negative("dt", r->dt));
  const double span = isfinite(front->horizon) ? front->horizon
                      : isfinite(ray->time)    ? ray->time
                                               : 0;
  if (r->dt > 0 && span / r->dt > DGI_MOST_PATH_STEPS)
    return DGI_FAIL(DGOBST_ERROR_LIMIT, "dt is %g; over a time of %g it must be at least %g", r->dt,
                    span, span / DGI_MOST_PATH_STEPS);
  DGI_TRY(dgi_trajectory_allocate(r->problem, 64, &r->path));
  DGI_TRY(add_point(r, ray->x, 0));
  double clearance = 0;
  if (front->obstacle && isinf(ray->time))
    DGI_TRY(
        dgi_ask(&front->lattice, front->obstacle, "the obstacle", r->t, 1, r->last, &clearance));
  if (clearance < 0) r->path->outcome = DGOBST_HIT_OBSTACLE;
  return DGOBST_OK;
}

static dgobst_status trace(recorder *r, dgi_ray *ray) {
  const dgobst_mesh *mesh = r->problem->space->mesh;
  DGI_TRY(dgi_agree(mesh, open_path(r, ray)));
  for (int steps = 0; isfinite(ray->time) && ray->time > 0 && !ray->lost; steps++) {
    const dgi_ray before = *ray;
    DGI_TRY(dgi_ray_step(ray));
    ray->lost |= steps == DGI_MOST_PATH_STEPS;
    double step[DGOBST_MAX_DIM];
    double duration = 0;
    for (int a = 0; a < DGOBST_MAX_DIM; a++) step[a] = ray->x[a] - before.x[a];
    DGI_TRY(time_step(r->problem->front, &before, ray, length_of(step), &duration));
    DGI_TRY(dgi_agree(mesh, record_step(r, &before, ray, step, duration)));
  }
  if (ray->time == 0) r->path->outcome = DGOBST_REACHED;
  if (r->problem->direction == DGOBST_FORWARD) dgi_trajectory_reverse(r->path);
  return DGOBST_OK;
}

dgobst_status dgi_front_trajectory(const dgobst_solution *solution, double t, const double *x,
                                   double dt, dgobst_trajectory **trajectory) {
  DGI_TRY(dgi_agree(solution->problem->space->mesh, DGI_CHECK_POINTER(trajectory)));
  dgi_ray ray;
  DGI_TRY(begin_ray(solution, t, x, &ray));
  recorder r = {.problem = solution->problem, .t = t, .dt = dt};
  const dgobst_status status = trace(&r, &ray);
  if (status == DGOBST_OK)
    *trajectory = r.path;
  else
    dgobst_trajectory_release(r.path);
  return status;
}
