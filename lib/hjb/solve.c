/* The time loop, and what it records. Every function here that returns a status is collective. */
#include "base/arithmetic.h"
#include "base/context.h"
#include "base/error.h"
#include "base/memory.h"
#include "field/field.h"
#include "hjb/accuracy.h"
#include "hjb/front.h"
#include "hjb/policy.h"
#include "hjb/records.h"
#include "hjb/stepper.h"
#include "mesh/collective.h"

typedef struct {
  dgobst_solution *solution;
  dgobst_scheme *front_step; /* or else */
  dgi_stepper *stepper;
  dgobst_field *earlier; /* the field before the latest step */
} run;

static dgobst_status allocate_records(dgobst_solution *solution) {
  const dgobst_hjb *problem = solution->problem;
  /* Fastest paths steer by the arrival times, so for them that one field is the whole history. */
  const bool fastest = dgi_policy_is_fastest(problem);
  if (fastest && problem->history > 0) solution->problem->arrival = true;
  if (problem->arrival && !solution->marched) {
    solution->arrival = dgi_allocate_values(problem->space);
    if (!solution->arrival) return DGOBST_ERROR_MEMORY;
  }
  if (problem->history == 0 || fastest) return DGOBST_OK;
  /* A solve that may stop early starts dense, and thins its history as it goes on. */
  solution->stride =
      problem->steady_tolerance > 0 ? 1 : dgi_divide_up(problem->steps, problem->history);
  const int64_t capacity =
      dgi_min(problem->history, dgi_divide_up(problem->steps, solution->stride));
  solution->history = dgi_allocate_zeroed(NULL, capacity, sizeof(dgobst_field *));
  if (!solution->history) return DGOBST_ERROR_MEMORY;
  solution->capacity = (int)capacity;
  return DGOBST_OK;
}

static dgobst_status begin(run *r) {
  dgobst_solution *solution = r->solution;
  dgobst_space *space = solution->problem->space;
  DGI_TRY(dgobst_field_create(space, &solution->latest));
  DGI_TRY(dgi_hjb_initial_value(solution->problem, solution->latest));
  DGI_TRY(solution->problem->front
              ? dgi_front_compose(solution->problem, &r->front_step)
              : dgi_stepper_create(solution->problem, solution->latest->values, &r->stepper));
  DGI_TRY(dgobst_field_create(space, &r->earlier));
  DGI_TRY(dgi_agree(space->mesh, allocate_records(solution)));
  for (int i = 0; i < solution->capacity; i++)
    DGI_TRY(dgobst_field_create(space, &solution->history[i]));
  DGI_TRY(dgi_record_start(solution));
  if (dgi_hjb_needs_union(solution->problem)) {
    DGI_TRY(dgobst_field_create(space, &solution->united));
    DGI_TRY(dgobst_field_copy(solution->latest, solution->united));
  }
  return DGOBST_OK;
}

static void swap(dgobst_field **a, dgobst_field **b) {
  dgobst_field *former = *a;
  *a = *b;
  *b = former;
}

static dgobst_status remember(dgobst_solution *solution) {
  if (!solution->history || solution->steps % solution->stride) return DGOBST_OK;
  if (solution->kept == solution->capacity) {
    solution->kept = (solution->kept + 1) / 2;
    for (int64_t i = 1; i < solution->kept; i++)
      swap(&solution->history[i], &solution->history[2 * i]);
    solution->stride *= 2;
    if (solution->steps % solution->stride) return DGOBST_OK;
  }
  return dgobst_field_copy(solution->latest, solution->history[solution->kept++]);
}

static dgobst_status take_step(run *r) {
  dgobst_solution *solution = r->solution;
  const dgobst_hjb *problem = solution->problem;
  const double s = dgi_time_after(problem, solution->steps);
  const double dt = dgi_hjb_dt(problem);
  DGI_TRY(remember(solution));
  if (r->stepper) {
    DGI_TRY(dgi_stepper_advance(r->stepper, s, dt, solution->latest->values, r->earlier->values,
                                dgi_record_part, solution));
  } else {
    DGI_TRY(dgobst_scheme_apply(r->front_step, s, dt, solution->latest, r->earlier));
    dgi_record_part(solution, s, dt, solution->latest->values, r->earlier->values);
  }
  swap(&solution->latest, &r->earlier);
  solution->steps++;
  if (problem->steady_tolerance == 0) return DGOBST_OK;

  const double *before = r->earlier->values;
  const double *after = solution->latest->values;
  double moved = 0;
  for (int64_t i = 0; i < problem->space->size && moved == 0; i++)
    moved = fabs(after[i] - before[i]) > problem->steady_tolerance * dt;
  DGI_TRY(dgi_reduce(problem->space->mesh, DGOBST_REDUCE_MAX, 1, &moved));
  solution->converged = moved == 0;
  return DGOBST_OK;
}

static bool is_done(const dgobst_solution *solution) {
  return solution->converged || solution->steps == solution->problem->steps;
}

static dgobst_status observe(const dgobst_hjb *hjb, const dgobst_solution *solution) {
  if (!hjb->observer.callback || (solution->steps % hjb->observer.every && !is_done(solution)))
    return DGOBST_OK;
  const double t = dgi_hjb_other_clock(solution->problem, dgobst_solution_duration(solution));
  if (hjb->observer.callback(solution->steps, t, dgobst_solution_value(solution),
                             hjb->observer.user) == 0)
    return DGOBST_OK;
  return DGI_FAIL(DGOBST_CANCELLED, "the observer stopped the solve at t = %g", t);
}

static dgobst_status advance(const dgobst_hjb *hjb, run *r) {
  const dgobst_solution *solution = r->solution;
  const dgobst_mesh *mesh = solution->problem->space->mesh;
  if (solution->problem->front) {
    bool finished = false;
    DGI_TRY(dgi_front_begin(r->solution, hjb->observer.callback != NULL, &finished));
    if (finished) return DGOBST_OK;
  }
  DGI_TRY(begin(r));
  while (!is_done(solution)) {
    DGI_TRY(take_step(r));
    const double fraction =
        is_done(solution) ? 1 : (double)solution->steps / (double)solution->problem->steps;
    const dgobst_status status = observe(hjb, solution);
    DGI_TRY(dgi_agree(
        mesh, status == DGOBST_OK ? dgi_hjb_report_progress(solution->problem, fraction) : status));
  }
  return DGOBST_OK;
}

static void summarise(const run *r) {
  dgobst_solution *solution = r->solution;
  if (r->stepper) {
    solution->choices = dgi_stepper_choices(r->stepper);
    dgi_stepper_describe(r->stepper, &solution->summary);
    return;
  }
  dgi_text_add(&solution->summary, "method: a front, %s\n%lld steps\n",
               dgi_front_takes_one_pass(solution->problem) ? "with arrival times from one pass"
                                                           : "by each node's foot",
               (long long)solution->steps);
}

dgobst_status dgobst_hjb_solve(dgobst_hjb *hjb, double horizon, dgobst_solution **solution) {
  DGI_REQUIRE(hjb);
  const dgobst_mesh *mesh = hjb->space->mesh;
  DGI_TRY(dgi_agree(mesh, DGI_CHECK_POINTER(solution)));
  if (hjb->accuracy > 0) return dgi_hjb_refine(hjb, horizon, solution);
  run r = {.solution = dgi_allocate_zeroed(NULL, 1, sizeof(dgobst_solution))};
  dgobst_status status = dgi_agree(mesh, r.solution ? DGOBST_OK : DGOBST_ERROR_MEMORY);
  if (status == DGOBST_OK) r.solution->error = r.solution->margin = NAN;
  if (status == DGOBST_OK) status = dgi_hjb_freeze(hjb, horizon, &r.solution->problem);
  if (status == DGOBST_OK) status = advance(hjb, &r);
  if (r.solution && (status == DGOBST_OK || status == DGOBST_CANCELLED)) summarise(&r);
  dgobst_scheme_release(r.front_step);
  dgi_stepper_free(r.stepper);
  dgobst_field_release(r.earlier);
  if (status != DGOBST_OK && status != DGOBST_CANCELLED) {
    dgobst_solution_release(r.solution);
    return status;
  }
  *solution = r.solution;
  return status;
}

dgobst_status dgobst_propagate_front(dgobst_space *space, dgobst_function *speed,
                                     dgobst_function *start, dgobst_function *obstacle,
                                     double horizon, dgobst_solution **solution) {
  dgobst_hjb *front = NULL;
  dgobst_status status = dgobst_hjb_create_front(space, speed, 0, start, &front);
  if (status == DGOBST_OK) status = dgobst_hjb_set_obstacle(front, obstacle);
  if (status == DGOBST_OK) status = dgobst_hjb_solve(front, horizon, solution);
  dgobst_hjb_release(front);
  return status;
}
