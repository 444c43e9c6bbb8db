/* Chooses and runs a front's method. */
#include "hjb/front.h"

#include "base/context.h"
#include "base/error.h"
#include "base/memory.h"
#include "field/field.h"
#include "front/front.h"
#include "front/value.h"
#include "mesh/collective.h"

static bool is_steady(const dgobst_function *function) {
  return !function || function->flags & DGOBST_STEADY;
}

static dgobst_status check_endless(const dgobst_hjb *problem) {
  const char *cause = NULL;
  if (problem->direction == DGOBST_BACKWARD && !is_steady(problem->target))
    cause = "the flag DGOBST_STEADY on the start of a backward front";
  if (!is_steady(problem->obstacle)) cause = "the flag DGOBST_STEADY on the obstacle";
  if (!is_steady(problem->speed)) cause = "the flag DGOBST_STEADY on the speed";
  if (problem->cost) cause = "a front without a running cost";
  if (!problem->any_direction) cause = "a front with 0 for its number of directions";
  return cause ? DGI_FAIL(DGOBST_ERROR_NOT_FINITE, "horizon is inf, which needs %s", cause)
               : DGOBST_OK;
}

dgobst_status dgi_front_plan(dgobst_hjb *problem) {
  const dgobst_mesh *mesh = problem->space->mesh;
  const bool endless = problem->horizon == INFINITY;
  DGI_TRY(dgi_agree(mesh, endless ? check_endless(problem)
                                  : dgi_check_positive("horizon", problem->horizon)));
  if (!endless) return DGOBST_OK;
  dgi_front *front = problem->front = dgi_allocate_zeroed(NULL, 1, sizeof *front);
  DGI_TRY(dgi_agree(mesh, front ? DGOBST_OK : DGOBST_ERROR_MEMORY));
  front->speed = problem->speed;
  front->start = problem->target;
  front->obstacle = problem->obstacle;
  front->sign = problem->direction == DGOBST_FORWARD ? 1 : -1;
  front->horizon = problem->horizon;
  front->steady_speed = front->steady_obstacle = true;
  return dgi_front_sample(front, problem->space);
}

void dgi_front_free(dgi_front *front) {
  if (front) dgi_front_clear(front);
  dgi_free(front);
}

dgobst_status dgi_front_initial_value(dgobst_hjb *problem, dgobst_field *u) {
  (void)u;
  return dgi_check_finite("horizon", problem->horizon);
}

dgobst_status dgi_front_compose(dgobst_hjb *problem, dgobst_scheme **scheme) {
  (void)scheme;
  return dgi_check_finite("horizon", problem->horizon);
}

static dgobst_status report_share(double time, double share, void *user) {
  dgobst_hjb *problem = user;
  const dgobst_status status = dgi_hjb_report_progress(problem, share);
  if (status != DGOBST_OK) problem->horizon = time;
  return status;
}

dgobst_status dgi_front_begin(dgobst_solution *solution, bool observed, bool *finished) {
  (void)observed;
  dgobst_hjb *problem = solution->problem;
  dgi_front *front = problem->front;
  *finished = solution->marched = true;
  DGI_TRY(dgobst_field_create(problem->space, &solution->latest));
  DGI_TRY(dgi_front_survey(front));
  dgobst_status status =
      dgi_front_march(front, &(dgi_march_options){INFINITY, report_share, problem, INFINITY});
  if (status != DGOBST_OK && status != DGOBST_CANCELLED) return status;
  solution->converged = isinf(problem->horizon);
  dgi_value_of_reach(front, problem->horizon, front->starts, solution->latest->values);
  return status;
}

void dgi_front_complete(const dgobst_solution *solution) { (void)solution; }

double dgi_front_known_until(const dgobst_solution *solution) {
  return solution->converged ? solution->problem->horizon : dgobst_solution_duration(solution);
}
