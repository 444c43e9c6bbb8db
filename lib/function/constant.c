#include "base/error.h"
#include "function/function.h"
#include <string.h>

static dgobst_status evaluate(const dgobst_function *function, double t, int64_t count,
                              const double *x, double *values) {
  (void)t, (void)x;
  const double *constant = function->state;
  for (int64_t i = 0; i < count; i++)
    for (int c = 0; c < function->components; c++)
      values[i * function->components + c] = constant[c];
  return DGOBST_OK;
}

static const dgi_function_kind constant_kind = {.evaluate = evaluate};

dgobst_status dgobst_function_create_constant(int dim, int components, const double *values,
                                              dgobst_function **function) {
  DGI_REQUIRE(values);
  DGI_TRY(dgi_check_range("components", components, 1, DGOBST_MAX_DIM));
  DGI_TRY(dgi_check_all_finite("values", components, values));
  const size_t bytes = (size_t)components * sizeof *values;
  DGI_TRY(dgi_function_create(&constant_kind, dim, components, DGOBST_STEADY | DGOBST_THREAD_SAFE,
                              bytes, function));
  memcpy((*function)->state, values, bytes);
  return DGOBST_OK;
}

const double *dgi_function_constant(const dgobst_function *function) {
  return function->kind == &constant_kind ? function->state : NULL;
}
