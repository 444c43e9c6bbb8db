/* Chooses and runs a front's method. A steady front's arrival times come from one pass, and its
 * value from steps. Most callers want only the times, so unless something watches the steps, they
 * are put off until the value is first read. */
#include "hjb/front.h"

#include "base/error.h"
#include "base/memory.h"
#include "field/field.h"
#include "front/step.h"
#include "front/value.h"
#include "mesh/collective.h"
#include "scheme/scheme.h"
#include <float.h>
#include <string.h>
#include <time.h>

enum { LEAST_STEPS = 10 };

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
  /* A cost is a callback that takes one control for all states. */
  if (!problem->any_direction || problem->cost) return DGOBST_OK;
  dgi_front *front = problem->front = dgi_allocate_zeroed(NULL, 1, sizeof *front);
  DGI_TRY(dgi_agree(mesh, front ? DGOBST_OK : DGOBST_ERROR_MEMORY));
  front->speed = problem->speed;
  front->start = problem->target;
  front->obstacle = problem->obstacle;
  front->sign = problem->direction == DGOBST_FORWARD ? 1 : -1;
  front->origin = endless ? 0 : problem->horizon;
  front->horizon = problem->horizon;
  front->discount = problem->discount;
  front->steady_speed = is_steady(problem->speed);
  front->steady_obstacle = is_steady(problem->obstacle);
  /* A front may wait in its start, so a tube differs from a set only if waiting can cost. */
  front->restarts = !endless && problem->reach != DGOBST_REACH_SET &&
                    dgi_hjb_stops_early(problem) &&
                    (!is_steady(problem->target) || !front->steady_obstacle || front->discount > 0);
  DGI_TRY(dgi_front_sample(front, problem->space));
  if (endless) return DGOBST_OK;
  const double rate = dgi_fmax(front->rate, LEAST_STEPS / problem->horizon);
  const double dt = problem->step > 0 ? problem->step : dgi_fmax(1 / rate, DBL_MIN);
  DGI_TRY(dgobst_step_count(problem->horizon, dt, &problem->steps));
  problem->steps = dgi_max(problem->steps, dgi_max(problem->least_steps, 1));
  return DGOBST_OK;
}

void dgi_front_free(dgi_front *front) {
  if (!front) return;
  dgi_steps_free(front->stepper);
  dgi_front_clear(front);
  dgi_free(front);
}

/* A scheme's state. Between steps it keeps more than a field holds, such as the value on the sides,
 * and goes on from that for as long as it is handed back what it last wrote. */
typedef struct {
  dgobst_hjb *problem;
  dgi_steps *stepper;
  dgobst_field *initial, *written;
  bool has_written;
} scheme_state;

static void release_state(void *user) {
  scheme_state *state = user;
  if (!state) return;
  dgi_steps_free(state->stepper);
  dgobst_field_release(state->initial);
  dgobst_field_release(state->written);
  dgobst_hjb_release(state->problem);
  dgi_free(state);
}

static dgobst_status step_field(scheme_state *state, double s, double dt, dgobst_field *u) {
  const size_t bytes = (size_t)u->space->size * sizeof(double);
  double differs[2] = {!state->has_written || fabs(s - state->stepper->s) > 1e-9 * (s + dt) ||
                           memcmp(u->values, state->written->values, bytes) != 0,
                       s != 0 || memcmp(u->values, state->initial->values, bytes) != 0};
  DGI_TRY(dgi_reduce(u->space->mesh, DGOBST_REDUCE_MAX, 2, differs));
  state->has_written = false;
  if (differs[0] > 0) DGI_TRY(dgi_steps_load(state->stepper, s, differs[1] == 0, u->values));
  state->stepper->s = s;
  DGI_TRY(dgi_steps_advance(state->stepper, dt));
  dgi_steps_store(state->stepper, u->values);
  memcpy(state->written->values, u->values, bytes);
  state->has_written = true;
  return DGOBST_OK;
}

static int take_step(double s, double dt, dgobst_field *u, void *user) {
  return (int)step_field(user, s, dt, u);
}

static dgobst_status fill_state(scheme_state *state) {
  dgobst_hjb *problem = state->problem;
  dgi_front *front = problem->front;
  if (!front->terrain.marks) DGI_TRY(dgi_front_survey(front));
  if (dgi_front_is_steady(front))
    DGI_TRY(dgi_front_march(front, &(dgi_march_options){.horizon = problem->horizon}));
  DGI_TRY(dgobst_field_create(problem->space, &state->initial));
  DGI_TRY(dgobst_field_create(problem->space, &state->written));
  DGI_TRY(dgi_hjb_initial_value(problem, state->initial));
  return dgi_agree(problem->space->mesh, dgi_steps_create(front, &state->stepper));
}

dgobst_status dgi_front_compose(dgobst_hjb *problem, dgobst_scheme **scheme) {
  if (isinf(problem->horizon))
    return DGI_FAIL(DGOBST_ERROR_NOT_FINITE, "horizon is inf; for a scheme it must be finite");
  scheme_state *state = dgi_allocate_zeroed(NULL, 1, sizeof *state);
  dgobst_status status = dgi_agree(problem->space->mesh, state ? DGOBST_OK : DGOBST_ERROR_MEMORY);
  if (status == DGOBST_OK) {
    state->problem = dgobst_hjb_retain(problem);
    status = fill_state(state);
  }
  if (status == DGOBST_OK)
    status = dgobst_scheme_create_custom(problem->space, take_step, state, release_state, scheme);
  if (status == DGOBST_OK)
    (*scheme)->library_step = true;
  else
    release_state(state);
  return status;
}

/* Without a horizon, progress is the share of the nodes. With one, it is that of the steps. */
static dgobst_status report(double time, double share, void *user) {
  dgobst_solution *solution = user;
  dgobst_hjb *problem = solution->problem;
  if (isinf(problem->horizon)) {
    const dgobst_status status = dgi_hjb_report_progress(problem, share);
    if (status != DGOBST_OK) problem->horizon = time;
    return status;
  }
  /* The last step is reported once, at the very end. */
  const double steps = dgi_fmin(ceil(time / dgi_hjb_dt(problem)) - 1, (double)(problem->steps - 1));
  const int64_t due = isinf(time) ? problem->steps : dgi_max((int64_t)steps, solution->steps);
  enum { MOST_REPORTS = 1024 };
  do {
    solution->steps =
        due - solution->steps > MOST_REPORTS ? due : dgi_min(solution->steps + 1, due);
    DGI_TRY(dgi_hjb_report_progress(problem, (double)solution->steps / (double)problem->steps));
  } while (solution->steps < due);
  return DGOBST_OK;
}

static dgobst_status march_alone(dgobst_solution *solution) {
  dgobst_hjb *problem = solution->problem;
  dgi_front *front = problem->front;
  const bool endless = isinf(problem->horizon);
  DGI_TRY(dgobst_field_create(problem->space, &solution->latest));
  if (!endless) {
    DGI_TRY(dgi_hjb_initial_value(problem, solution->latest));
    DGI_TRY(dgi_steps_create(front, &front->stepper));
    atomic_store(&front->value_state, DGI_VALUE_PUT_OFF);
  }
  const dgobst_status status =
      dgi_front_march(front, &(dgi_march_options){problem->horizon, report, solution,
                                                  endless ? INFINITY : dgi_hjb_dt(problem)});
  if (!endless || (status != DGOBST_OK && status != DGOBST_CANCELLED)) return status;
  solution->converged = isinf(problem->horizon);
  dgi_value_of_reach(front, problem->horizon, front->starts, solution->latest->values);
  return status;
}

dgobst_status dgi_front_begin(dgobst_solution *solution, bool observed, bool *finished) {
  dgobst_hjb *problem = solution->problem;
  dgi_front *front = problem->front;
  solution->marched = true;
  /* An observer may change what the functions give. */
  if (!observed && !front->restarts) DGI_TRY(dgi_front_find_steady(front, 2 * problem->steps));
  DGI_TRY(dgi_front_survey(front));
  const bool keeps_steps =
      problem->history > 0 && !(dgi_hjb_is_steady(problem) && problem->discount == 0);
  *finished = isinf(problem->horizon) ||
              (dgi_front_is_steady(front) && !observed && !keeps_steps &&
               problem->steady_tolerance == 0 && !problem->space->mesh->distributed);
  return *finished ? march_alone(solution) : DGOBST_OK;
}

void dgi_front_complete(const dgobst_solution *solution) {
  dgi_front *front = solution->problem->front;
  int put_off = DGI_VALUE_PUT_OFF;
  if (atomic_compare_exchange_strong(&front->value_state, &put_off, DGI_VALUE_UNDER_WAY)) {
    dgi_steps *stepper = front->stepper;
    (void)dgi_steps_load(stepper, 0, true, solution->latest->values);
    for (int64_t step = 0; step < solution->steps && !stepper->resting; step++)
      (void)dgi_steps_advance(stepper, dgi_hjb_dt(solution->problem));
    stepper->s = dgobst_solution_duration(solution);
    dgi_steps_store(stepper, solution->latest->values);
    dgi_steps_free(stepper);
    front->stepper = NULL;
    atomic_store(&front->value_state, DGI_VALUE_READY);
  }
  while (atomic_load(&front->value_state) != DGI_VALUE_READY)
    nanosleep(&(struct timespec){.tv_nsec = 100000}, NULL);
}

double dgi_front_known_until(const dgobst_solution *solution) {
  return solution->converged ? solution->problem->horizon : dgobst_solution_duration(solution);
}

bool dgi_front_takes_one_pass(const dgobst_hjb *problem) {
  return dgi_front_is_steady(problem->front);
}
