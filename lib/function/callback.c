/* Functions that the caller's code computes. */
#include "base/error.h"
#include "function/function.h"

typedef struct {
  dgobst_batch_fn batch;
  dgobst_scalar_fn scalar;
  void *user;
  dgobst_cleanup_fn cleanup;
} callback_state;

static dgobst_status evaluate(const dgobst_function *function, double t, int64_t count,
                              const double *x, double *values) {
  const callback_state *state = function->state;
  if (state->scalar) {
    for (int64_t i = 0; i < count; i++)
      values[i] = state->scalar(t, x + i * function->dim, state->user);
    return DGOBST_OK;
  }
  const uint64_t messages = dgi_message_count();
  const int code = state->batch(t, count, x, values, state->user);
  if (code == 0) return DGOBST_OK;
  return DGI_CALLBACK_FAILED(messages, "the callback returned %d at t = %g", code, t);
}

static void destroy(void *opaque) {
  const callback_state *state = opaque;
  if (state->cleanup) state->cleanup(state->user);
}

static const dgi_function_kind callback_kind = {.evaluate = evaluate, .destroy = destroy};

dgobst_status dgobst_function_create(int dim, int components, dgobst_batch_fn callback, void *user,
                                     unsigned flags, dgobst_function **function) {
  DGI_REQUIRE(callback);
  DGI_TRY(dgi_function_create(&callback_kind, dim, components, flags, sizeof(callback_state),
                              function));
  *(callback_state *)(*function)->state = (callback_state){.batch = callback, .user = user};
  (*function)->takes_long_batches = true;
  return DGOBST_OK;
}

dgobst_status dgobst_function_create_scalar(int dim, dgobst_scalar_fn callback, void *user,
                                            unsigned flags, dgobst_function **function) {
  DGI_REQUIRE(callback);
  DGI_TRY(dgi_function_create(&callback_kind, dim, 1, flags, sizeof(callback_state), function));
  *(callback_state *)(*function)->state = (callback_state){.scalar = callback, .user = user};
  return DGOBST_OK;
}

dgobst_status dgobst_function_set_cleanup(dgobst_function *function, dgobst_cleanup_fn cleanup) {
  DGI_REQUIRE(function);
  if (function->kind != &callback_kind)
    return DGI_FAIL(DGOBST_ERROR_ARGUMENT,
                    "function has no user pointer; it must come from a callback");
  ((callback_state *)function->state)->cleanup = cleanup;
  return DGOBST_OK;
}
