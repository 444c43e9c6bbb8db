#include "hjb/terms.h"

#include "base/arithmetic.h"
#include "base/error.h"
#include "base/memory.h"
#include "base/parallel.h"
#include "function/function.h"

static dgobst_status call(const dgobst_hjb *problem, const dgi_controlled *function,
                          const char *name, int components, double t, int64_t count,
                          const double *x, dgi_pair pair, double *values) {
  const uint64_t messages = dgi_message_count();
  const int code =
      function->callback(t, count, x, dgi_choice(problem->controls, pair.a),
                         dgi_choice(problem->disturbances, pair.b), values, function->user);
  if (code != 0)
    return DGI_CALLBACK_FAILED(messages, "the callback for the %s returned %d at t = %g", name,
                               code, t);
  const int64_t bad = dgi_find_not_finite(count * components, values);
  if (bad < 0) return DGOBST_OK;
  const int dim = problem->space->dim;
  const dgi_point_text point = dgi_format_point(dim, x + bad / components * dim);
  return DGI_FAIL(DGOBST_ERROR_NOT_FINITE,
                  "the %s gave %g at t = %g, x = %s, for control %lld and disturbance %lld; it "
                  "must be finite",
                  name, values[bad], t, point.text, (long long)pair.a, (long long)pair.b);
}

static dgobst_status front_speed(const dgobst_hjb *problem, double t, int64_t count,
                                 const double *x, double *speeds) {
  DGI_TRY(dgi_evaluate(problem->speed, "the speed", t, count, x, speeds));
  for (int64_t i = 0; i < count; i++) {
    if (speeds[i] >= 0) continue;
    const dgi_point_text point = dgi_format_point(problem->space->dim, x + i * problem->space->dim);
    return DGI_FAIL(DGOBST_ERROR_ARGUMENT,
                    "the speed is %g at t = %g, x = %s; it must not be negative", speeds[i], t,
                    point.text);
  }
  return DGOBST_OK;
}

dgobst_status dgi_hjb_dynamics(const dgobst_hjb *problem, double t, int64_t count, const double *x,
                               dgi_pair pair, double *values) {
  const int dim = problem->space->dim;
  if (!problem->speed)
    return call(problem, problem->dynamics, "dynamics", dim, t, count, x, pair, values);
  double speeds[DGI_BATCH];
  DGI_TRY(front_speed(problem, t, count, x, speeds));
  const double *direction = dgi_choice(problem->controls, pair.a);
  for (int64_t i = 0; i < count; i++)
    for (int axis = 0; axis < dim; axis++) values[i * dim + axis] = speeds[i] * direction[axis];
  return DGOBST_OK;
}

dgobst_status dgi_hjb_cost(const dgobst_hjb *problem, double t, int64_t count, const double *x,
                           dgi_pair pair, double *values) {
  return call(problem, problem->cost, "running cost", 1, t, count, x, pair, values);
}

typedef struct {
  dgobst_hjb *problem;
  dgi_term term;
  dgi_pair pair;
  dgobst_function *speed; /* in a front's velocity, the DGI_SPEED that all of them share */
  double *samples;        /* in a DGI_SPEED, at the nodes */
  double sampled_at;      /* NaN while they hold nothing */
} term_state;

static dgobst_status velocity(const term_state *state, double t, int64_t count, const double *x,
                              double *values) {
  const dgobst_hjb *problem = state->problem;
  const int64_t size = count * problem->space->dim;
  DGI_TRY(dgi_hjb_dynamics(problem, t, count, x, state->pair, values));
  const double sign = dgi_velocity_sign(problem);
  for (int64_t i = 0; i < size; i++) values[i] *= sign;
  return DGOBST_OK;
}

static dgobst_status floor_values(const dgobst_hjb *problem, double t, int64_t count,
                                  const double *x, double *values) {
  DGI_TRY(dgi_evaluate(problem->obstacle, "the obstacle", t, count, x, values));
  for (int64_t i = 0; i < count; i++) values[i] = -values[i];
  return DGOBST_OK;
}

static dgobst_status stop_values(const dgobst_hjb *problem, double t, int64_t count,
                                 const double *x, double *values) {
  DGI_TRY(dgi_evaluate(problem->target, "the target", t, count, x, values));
  if (!problem->obstacle) return DGOBST_OK;
  double floors[DGI_BATCH];
  for (int64_t first = 0; first < count; first += DGI_BATCH) {
    const int64_t part = dgi_min(DGI_BATCH, count - first);
    DGI_TRY(floor_values(problem, t, part, x + first * problem->space->dim, floors));
    for (int64_t i = 0; i < part; i++) values[first + i] = dgi_fmax(values[first + i], floors[i]);
  }
  return DGOBST_OK;
}

static dgobst_status evaluate(const dgobst_function *function, double s, int64_t count,
                              const double *x, double *values) {
  const term_state *state = function->state;
  const double t = dgi_hjb_other_clock(state->problem, s);
  switch (state->term) {
  case DGI_SOURCE:
    return dgi_hjb_cost(state->problem, t, count, x, state->pair, values);
  case DGI_FLOOR:
    return floor_values(state->problem, t, count, x, values);
  case DGI_STOP_VALUE:
    return stop_values(state->problem, t, count, x, values);
  case DGI_SPEED:
    return front_speed(state->problem, t, count, x, values);
  default:
    return velocity(state, t, count, x, values);
  }
}

static dgobst_status sample_speed(const dgobst_function *speed, const char *name, double s) {
  term_state *state = speed->state;
  if (speed->flags & DGOBST_STEADY) s = 0;
  if (state->sampled_at == s) return DGOBST_OK;
  if (!state->samples) state->samples = dgi_allocate_values(state->problem->space);
  if (!state->samples) return DGOBST_ERROR_MEMORY;
  state->sampled_at = NAN;
  DGI_TRY(dgi_sample_nodes(speed, name, state->problem->space, s, &state->samples));
  state->sampled_at = s;
  return DGOBST_OK;
}

enum { SCALED_PER_TASK = 4096 };

typedef struct {
  const double *from;
  double factor;
  double *to;
  int64_t size;
} scaling;

static dgobst_status scale_block(int64_t task, int thread, void *argument) {
  (void)thread;
  const scaling job = *(const scaling *)argument;
  const int64_t end = dgi_min((task + 1) * SCALED_PER_TASK, job.size);
  for (int64_t i = task * SCALED_PER_TASK; i < end; i++) job.to[i] = job.factor * job.from[i];
  return DGOBST_OK;
}

static dgobst_status sample_front_velocity(const dgobst_function *function, const char *name,
                                           const dgobst_space *space, double s,
                                           double *const *out) {
  const term_state *state = function->state;
  const term_state *speed = state->speed->state;
  DGI_TRY(sample_speed(state->speed, name, s));
  const double *direction = dgi_choice(state->problem->controls, state->pair.a);
  for (int axis = 0; axis < space->dim; axis++) {
    if (!out[axis]) continue;
    scaling job = {speed->samples, dgi_velocity_sign(state->problem) * direction[axis], out[axis],
                   space->size};
    DGI_TRY(dgi_parallel_for(dgi_threads_for(space->mesh->context, space->size),
                             dgi_divide_up(space->size, SCALED_PER_TASK), scale_block, &job));
  }
  return DGOBST_OK;
}

static void destroy(void *opaque) {
  const term_state *state = opaque;
  dgi_free(state->samples);
  dgobst_function_release(state->speed);
  dgobst_hjb_release(state->problem);
}

static unsigned term_flags(const dgobst_hjb *problem, dgi_term term) {
  switch (term) {
  case DGI_SOURCE:
    return problem->cost->flags;
  case DGI_FLOOR:
    return problem->obstacle->flags;
  case DGI_STOP_VALUE:
    return problem->target->flags & (problem->obstacle ? problem->obstacle->flags : ~0U);
  default:
    return dgi_hjb_dynamics_flags(problem);
  }
}

static dgobst_status create(const dgi_function_kind *kind, dgobst_hjb *problem, dgi_term term,
                            dgi_pair pair, dgobst_function *speed, dgobst_function **function) {
  const int dim = problem->space->dim;
  const int components = term == DGI_VELOCITY ? dim : 1;
  DGI_TRY(dgi_function_create(kind, dim, components, term_flags(problem, term), sizeof(term_state),
                              function));
  *(term_state *)(*function)->state = (term_state){dgobst_hjb_retain(problem),    term, pair,
                                                   dgobst_function_retain(speed), NULL, NAN};
  (*function)->takes_long_batches = term == DGI_STOP_VALUE || term == DGI_FLOOR;
  return DGOBST_OK;
}

dgobst_status dgi_term_create(dgobst_hjb *problem, dgi_term term, dgi_pair pair,
                              dgobst_function **function) {
  static const dgi_function_kind kind = {.evaluate = evaluate, .destroy = destroy};
  return create(&kind, problem, term, pair, NULL, function);
}

dgobst_status dgi_front_velocity_create(dgobst_function *speed, dgi_pair pair,
                                        dgobst_function **function) {
  static const dgi_function_kind kind = {
      .evaluate = evaluate, .sample_nodes = sample_front_velocity, .destroy = destroy};
  const term_state *shared = speed->state;
  return create(&kind, shared->problem, DGI_VELOCITY, pair, speed, function);
}
