/* A function stacked from one scalar function for each component. */
#include "base/error.h"
#include "function/function.h"

typedef struct {
  dgobst_function *parts[DGOBST_MAX_DIM];
} vector_state;

static dgobst_status evaluate(const dgobst_function *function, double t, int64_t count,
                              const double *x, double *values) {
  const vector_state *state = function->state;
  double component[DGI_BATCH];
  for (int c = 0; c < function->components; c++) {
    DGI_TRY(state->parts[c]->kind->evaluate(state->parts[c], t, count, x, component));
    for (int64_t i = 0; i < count; i++) values[i * function->components + c] = component[i];
  }
  return DGOBST_OK;
}

static dgobst_status sample_nodes(const dgobst_function *function, const char *name,
                                  const dgobst_space *space, double t, double *const *out) {
  const vector_state *state = function->state;
  for (int c = 0; c < function->components; c++)
    if (out[c]) DGI_TRY(dgi_sample_nodes(state->parts[c], name, space, t, &out[c]));
  return DGOBST_OK;
}

static void destroy(void *opaque) {
  const vector_state *state = opaque;
  for (int c = 0; c < DGOBST_MAX_DIM; c++) dgobst_function_release(state->parts[c]);
}

static const dgi_function_kind vector_kind = {evaluate, sample_nodes, destroy};

dgobst_status dgobst_function_create_vector(int count, dgobst_function *const *components,
                                            dgobst_function **function) {
  DGI_TRY(dgi_check_range("count", count, 1, DGOBST_MAX_DIM));
  DGI_REQUIRE(components);
  DGI_REQUIRE(function);
  const int dim = dgobst_function_dim(components[0]);
  unsigned flags = DGOBST_STEADY | DGOBST_THREAD_SAFE;
  for (int c = 0; c < count; c++) {
    DGI_TRY(dgi_check_function("a component", components[c], dim, 1));
    flags &= components[c]->flags;
  }
  if (count == 1) {
    *function = dgobst_function_retain(components[0]);
    return DGOBST_OK;
  }
  /* Read first, since `function` may point into `components`. */
  vector_state state = {{0}};
  for (int c = 0; c < count; c++) state.parts[c] = components[c];
  DGI_TRY(dgi_function_create(&vector_kind, dim, count, flags, sizeof state, function));
  for (int c = 0; c < count; c++) dgobst_function_retain(state.parts[c]);
  *(vector_state *)(*function)->state = state;
  return DGOBST_OK;
}
