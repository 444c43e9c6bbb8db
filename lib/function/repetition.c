/* The copies of a shape along a periodic axis. */
#include "base/arithmetic.h"
#include "base/error.h"
#include "function/shape.h"
#include <string.h>

enum { POINTS_AT_ONCE = 32, MOST_PERIODS = 1024 };

static dgobst_status evaluate(const dgobst_function *function, double t, int64_t count,
                              const double *x, double *values) {
  const dgi_repetition *state = function->state;
  const int dim = function->dim;
  const double middle = 0.5 * (state->lower + state->upper);
  /* Copies further away than these lie wholly behind a nearer one. */
  const int copies = (int)(0.5 * (state->upper - state->lower) / state->period) + 1;
  for (int64_t first = 0; first < count; first += POINTS_AT_ONCE) {
    const int64_t batch = dgi_min(POINTS_AT_ONCE, count - first);
    const double *points = x + first * dim;
    double shifted[POINTS_AT_ONCE * DGOBST_MAX_DIM];
    double copy[POINTS_AT_ONCE];
    memcpy(shifted, points, (size_t)(batch * dim) * sizeof *x);
    for (int k = -copies; k <= copies; k++) {
      for (int64_t i = 0; i < batch; i++) {
        const double y = points[i * dim + state->axis];
        shifted[i * dim + state->axis] =
            y - (round((y - middle) / state->period) + k) * state->period;
      }
      DGI_TRY(state->shape->kind->evaluate(state->shape, t, batch, shifted, copy));
      for (int64_t i = 0; i < batch; i++)
        if (k == -copies || state->sign * copy[i] < state->sign * values[first + i])
          values[first + i] = copy[i];
    }
  }
  return DGOBST_OK;
}

static void destroy(void *state) { dgobst_function_release(((dgi_repetition *)state)->shape); }

static const dgi_function_kind repetition_kind = {.evaluate = evaluate, .destroy = destroy};

const dgi_repetition *dgi_as_repetition(const dgobst_function *function) {
  return function->kind == &repetition_kind ? function->state : NULL;
}

dgobst_status dgi_repetition_create(const dgi_repetition *repetition, dgobst_function **function) {
  const double periods = (repetition->upper - repetition->lower) / repetition->period;
  if (periods > MOST_PERIODS)
    return DGI_FAIL(DGOBST_ERROR_LIMIT,
                    "a shape spans %g periods of axis %d; to wrap it may span at most %d", periods,
                    repetition->axis, MOST_PERIODS);
  DGI_TRY(dgi_function_create_fixed(&repetition_kind, repetition->shape->dim, repetition,
                                    sizeof *repetition, function));
  dgobst_function_retain(repetition->shape);
  return DGOBST_OK;
}
