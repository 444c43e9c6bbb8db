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

/* Writes the unit vector of a motion in the system's time, from one that runs against the solve. */
static void write_heading(const dgobst_hjb *problem, const double *back, double *heading) {
  double length = 0;
  for (int a = 0; a < problem->space->dim; a++) length = hypot(length, back[a]);
  for (int a = 0; a < problem->space->dim; a++)
    heading[a] = length > 0 ? -problem->front->sign * back[a] / length : 0;
}

dgobst_status dgi_front_control(const dgobst_solution *solution, double t, const double *x,
                                double *a) {
  dgi_ray ray;
  DGI_TRY(begin_ray(solution, t, x, &ray));
  double back[DGOBST_MAX_DIM];
  for (int axis = 0; axis < DGOBST_MAX_DIM; axis++) back[axis] = -ray.here.slope[axis];
  if (a) write_heading(solution->problem, back, a);
  return DGOBST_OK;
}

typedef struct {
  const dgobst_hjb *problem;
  dgobst_trajectory *path;
  double t, dt;
  double last[DGOBST_MAX_DIM]; /* the latest point, not wrapped */
  double elapsed;              /* up to it */
} recorder;

static dgobst_status add_point(recorder *r, const double *x, double elapsed) {
  const dgobst_hjb *problem = r->problem;
  const int dim = problem->space->dim;
  DGI_TRY(dgi_trajectory_reserve(problem, &r->path));
  dgobst_trajectory *path = r->path;
  double back[DGOBST_MAX_DIM];
  for (int a = 0; a < dim; a++) {
    back[a] = x[a] - r->last[a];
    r->last[a] = x[a];
    path->states[path->count * dim + a] = dgi_axis_wrap(&problem->space->mesh->axes[a], x[a]);
  }
  if (path->count > 0)
    write_heading(problem, back, path->inputs[DGOBST_CONTROL] + (path->count - 1) * dim);
  double time = r->t - problem->front->sign * elapsed;
  /* Times must differ, also where a step took none that can be told. */
  if (path->count > 0 && !(problem->front->sign * (path->times[path->count - 1] - time) > 0))
    time = nextafter(path->times[path->count - 1], -problem->front->sign * INFINITY);
  path->times[path->count++] = time;
  r->elapsed = elapsed;
  return DGOBST_OK;
}

/* Records each of the ray's steps, or with a dt the points of it at the multiples of that. */
static dgobst_status record_step(recorder *r, const dgi_ray *from, const dgi_ray *to,
                                 double arrival) {
  const double ends[2] = {arrival - from->time, arrival - to->time};
  while (r->dt > 0 && (double)r->path->count * r->dt < ends[1]) {
    const double elapsed = (double)r->path->count * r->dt;
    double x[DGOBST_MAX_DIM];
    for (int a = 0; a < DGOBST_MAX_DIM; a++)
      x[a] = from->x[a] + (to->x[a] - from->x[a]) * (elapsed - ends[0]) / (ends[1] - ends[0]);
    DGI_TRY(add_point(r, x, elapsed));
  }
  return r->dt == 0 || to->time == 0 || to->lost ? add_point(r, to->x, ends[1]) : DGOBST_OK;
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
  const double arrival = ray->time;
  DGI_TRY(dgi_agree(mesh, open_path(r, ray)));
  for (int step = 0; isfinite(arrival) && ray->time > 0 && !ray->lost; step++) {
    const dgi_ray before = *ray;
    DGI_TRY(dgi_ray_step(ray));
    ray->lost |= step == DGI_MOST_PATH_STEPS;
    DGI_TRY(dgi_agree(mesh, record_step(r, &before, ray, arrival)));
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
