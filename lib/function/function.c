#include "function/function.h"

#include "base/arithmetic.h"
#include "base/error.h"
#include "base/memory.h"
#include <string.h>

dgobst_status dgi_function_create(const dgi_function_kind *kind, int dim, int components,
                                  unsigned flags, size_t state_size, dgobst_function **function) {
  DGI_REQUIRE(function);
  DGI_TRY(dgi_check_range("dim", dim, 1, DGOBST_MAX_DIM));
  DGI_TRY(dgi_check_range("components", components, 1, DGOBST_MAX_DIM));
  if (flags & ~(unsigned)(DGOBST_STEADY | DGOBST_THREAD_SAFE))
    return DGI_FAIL(DGOBST_ERROR_ARGUMENT,
                    "flags is 0x%x; it may hold only DGOBST_STEADY and DGOBST_THREAD_SAFE", flags);
  dgobst_function *created = dgi_allocate_zeroed(NULL, 1, sizeof *created + state_size);
  if (!created) return DGOBST_ERROR_MEMORY;
  created->kind = kind;
  created->dim = dim;
  created->components = components;
  created->flags = flags;
  created->state = created + 1;
  *function = created;
  return DGOBST_OK;
}

dgobst_status dgi_function_create_fixed(const dgi_function_kind *kind, int dim, const void *state,
                                        size_t state_size, dgobst_function **function) {
  DGI_TRY(
      dgi_function_create(kind, dim, 1, DGOBST_STEADY | DGOBST_THREAD_SAFE, state_size, function));
  memcpy((*function)->state, state, state_size);
  return DGOBST_OK;
}

dgobst_function *dgobst_function_retain(dgobst_function *function) {
  if (function) dgi_retain(&function->references);
  return function;
}

void dgobst_function_release(dgobst_function *function) {
  if (!function || !dgi_drop(&function->references)) return;
  if (function->kind->destroy) function->kind->destroy(function->state);
  dgi_free(function);
}

int dgobst_function_dim(const dgobst_function *function) { return function ? function->dim : 0; }

int dgobst_function_components(const dgobst_function *function) {
  return function ? function->components : 0;
}

unsigned dgobst_function_flags(const dgobst_function *function) {
  return function ? function->flags : 0;
}

dgobst_status dgi_check_function(const char *name, const dgobst_function *function, int dim,
                                 int components) {
  if (!function) return DGI_FAIL(DGOBST_ERROR_ARGUMENT, "%s is NULL", name);
  if (function->dim == dim && function->components == components) return DGOBST_OK;
  return DGI_FAIL(DGOBST_ERROR_MISMATCH,
                  "%s has %d variables and %d components; it must have %d and %d", name,
                  function->dim, function->components, dim, components);
}

dgobst_status dgi_evaluate(const dgobst_function *function, const char *name, double t,
                           int64_t count, const double *x, double *values) {
  for (int64_t first = 0; first < count; first += dgi_batch_size(function)) {
    const int64_t batch = dgi_min(dgi_batch_size(function), count - first);
    const double *points = x + first * function->dim;
    double *results = values + first * function->components;
    const dgobst_status status = function->kind->evaluate(function, t, batch, points, results);
    if (status != DGOBST_OK) return DGI_FAIL(status, "%s: %s", name, dgobst_error_message());
    const int64_t bad = dgi_find_not_finite(batch * function->components, results);
    if (bad < 0) continue;
    const dgi_point_text point =
        dgi_format_point(function->dim, points + bad / function->components * function->dim);
    return DGI_FAIL(DGOBST_ERROR_NOT_FINITE, "%s is %g at t = %g, x = %s; it must be finite", name,
                    results[bad], t, point.text);
  }
  return DGOBST_OK;
}

dgobst_status dgobst_function_evaluate(const dgobst_function *function, double t, int64_t count,
                                       const double *x, double *values) {
  DGI_REQUIRE(function);
  DGI_TRY(dgi_check_finite("t", t));
  DGI_TRY(
      dgi_check_range("count", count, 0, DGI_MAX_BYTES / (int64_t)sizeof(double[DGOBST_MAX_DIM])));
  if (count == 0) return DGOBST_OK;
  DGI_REQUIRE(x);
  DGI_REQUIRE(values);
  /* Evaluated aside, so that a failure leaves the caller's values alone. */
  double nearby[DGI_BATCH];
  const int64_t size = count * function->components;
  double *results = size <= DGI_BATCH ? nearby : dgi_allocate(NULL, size, sizeof *results);
  if (!results) return DGOBST_ERROR_MEMORY;
  dgobst_status status = dgi_check_all_finite("x", count * function->dim, x);
  if (status == DGOBST_OK) status = dgi_evaluate(function, "the function", t, count, x, results);
  if (status == DGOBST_OK) memcpy(values, results, (size_t)size * sizeof *values);
  if (results != nearby) dgi_free(results);
  return status;
}
