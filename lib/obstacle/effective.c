/* g~, the obstacle in effect over one step, at any points. */
#include "base/error.h"
#include "base/parallel.h"
#include "obstacle/obstacle.h"
#include "obstacle/path.h"

unsigned dgi_obstacle_flags(const dgobst_obstacle *obstacle) {
  unsigned flags = DGOBST_STEADY | DGOBST_THREAD_SAFE;
  for (int side = 0; side < 2; side++) {
    if (obstacle->own[side].callback) {
      flags &= obstacle->own[side].flags;
    } else if (obstacle->functions[side]) {
      flags &= obstacle->functions[side]->flags;
      if (obstacle->velocity) flags &= obstacle->velocity->flags;
    }
  }
  return flags;
}

int dgi_obstacle_threads(const dgobst_obstacle *obstacle, int64_t points) {
  if (!(dgi_obstacle_flags(obstacle) & DGOBST_THREAD_SAFE)) return 1;
  const int64_t work_per_point = obstacle->velocity ? 128 : 16;
  return dgi_threads_for(obstacle->space->mesh->context,
                         dgi_min(points, INT64_MAX / work_per_point) * work_per_point);
}

typedef struct {
  const dgi_own_sweep *own;
  double dt;
} own_step;

static dgobst_status evaluate_own(const dgobst_function *function, double t, int64_t count,
                                  const double *x, double *values) {
  const own_step *step = function->state;
  const uint64_t messages = dgi_message_count();
  const int code = step->own->callback(t, step->dt, count, x, values, step->own->user);
  if (code == 0) return DGOBST_OK;
  return DGI_CALLBACK_FAILED(messages, "the callback returned %d at t = %g, dt = %g", code, t,
                             step->dt);
}

static dgobst_status sample_own(const dgobst_obstacle *obstacle, int side, int count,
                                const double *x, double *values) {
  static const dgi_function_kind kind = {.evaluate = evaluate_own};
  own_step step = {&obstacle->own[side], obstacle->dt};
  const dgobst_function function = {
      .kind = &kind, .dim = obstacle->space->dim, .components = 1, .state = &step};
  return dgi_evaluate(
      &function, side == DGOBST_LOWER ? "the swept lower obstacle" : "the swept upper obstacle",
      obstacle->t, count, x, values);
}

static dgobst_status sample_paths(const dgobst_obstacle *obstacle, int count, const double *x,
                                  double *const out[2], int64_t first) {
  dgobst_context *context = obstacle->space->mesh->context;
  const dgi_walk walk = {&obstacle->rules, obstacle->t, obstacle->dt, dgi_borrow_scratch(context)};
  if (!walk.room) return DGOBST_ERROR_MEMORY;
  const dgobst_status status = dgi_follow_paths(&walk, count, x);
  for (int side = 0; side < 2 && status == DGOBST_OK; side++)
    for (int i = 0; i < count && obstacle->rules.obstacles[side]; i++)
      out[side][first + i] = walk.room->paths[i].range[side];
  dgi_return_scratch(context, walk.room);
  return status;
}

dgobst_status dgi_sample_step(const dgobst_obstacle *obstacle, int count, const double *x,
                              double *const out[2], int64_t first) {
  const dgobst_function *const *computed = obstacle->rules.obstacles;
  const double end = obstacle->t + obstacle->dt;
  if (obstacle->velocity && (computed[0] || computed[1]))
    DGI_TRY(sample_paths(obstacle, count, x, out, first));
  for (int side = 0; side < 2; side++) {
    if (obstacle->own[side].callback)
      DGI_TRY(sample_own(obstacle, side, count, x, out[side] + first));
    else if (computed[side] && !obstacle->velocity)
      DGI_TRY(
          dgi_evaluate(computed[side], dgi_obstacle_name(side), end, count, x, out[side] + first));
  }
  if (!obstacle->functions[0] || !obstacle->functions[1]) return DGOBST_OK;
  const int dim = obstacle->space->dim;
  for (int64_t i = 0; i < count; i++)
    if (out[0][first + i] > out[1][first + i])
      return dgi_refuse_crossing(out[0][first + i], out[1][first + i], end, dim, x + i * dim);
  return DGOBST_OK;
}
