/* Union, intersection and complement. */
#include "base/arithmetic.h"
#include "base/error.h"
#include "base/memory.h"
#include "function/shape.h"
#include <dgobst/shape.h>

/* Each level of nesting keeps this many values on the stack. */
enum { POINTS_AT_ONCE = 32 };

/* A leaf's values are checked here, since a NaN would vanish into a minimum. */
static dgobst_status evaluate_part(const dgobst_function *part, double t, int64_t count,
                                   const double *x, double *values) {
  return dgi_as_combination(part) ? part->kind->evaluate(part, t, count, x, values)
                                  : dgi_evaluate(part, "a shape", t, count, x, values);
}

static dgobst_status evaluate(const dgobst_function *function, double t, int64_t count,
                              const double *x, double *values) {
  const dgi_combination *state = function->state;
  if (state->tree) {
    dgi_evaluate_tree(state, function->dim, count, x, values);
    return DGOBST_OK;
  }
  DGI_TRY(evaluate_part(state->parts[0], t, count, x, values));
  for (int64_t i = 0; state->how == DGI_COMPLEMENT && i < count; i++) values[i] = -values[i];
  for (int64_t first = 0; first < count; first += POINTS_AT_ONCE) {
    const int64_t batch = dgi_min(POINTS_AT_ONCE, count - first);
    double *so_far = values + first;
    double other[POINTS_AT_ONCE];
    for (int64_t p = 1; p < state->count; p++) {
      DGI_TRY(evaluate_part(state->parts[p], t, batch, x + first * function->dim, other));
      for (int64_t i = 0; i < batch; i++)
        so_far[i] =
            state->how == DGI_UNION ? dgi_fmin(so_far[i], other[i]) : dgi_fmax(so_far[i], other[i]);
    }
  }
  return DGOBST_OK;
}

static void destroy(void *opaque) {
  const dgi_combination *state = opaque;
  dgi_free(state->tree);
  for (int64_t p = 0; p < state->count; p++) dgobst_function_release(state->parts[p]);
}

static const dgi_function_kind combination_kind = {.evaluate = evaluate, .destroy = destroy};

const dgi_combination *dgi_as_combination(const dgobst_function *function) {
  return function->kind == &combination_kind ? function->state : NULL;
}

/* A union takes over the parts of a union, and an intersection those of an intersection. */
static bool absorbs(dgi_operation how, const dgi_combination *inner) {
  return inner && inner->how == how && !inner->tree && how != DGI_COMPLEMENT;
}

dgobst_status dgi_combine(dgi_operation how, int64_t count, dgobst_function *const *shapes,
                          dgobst_function **function) {
  DGI_TRY(dgi_check_limit("count", count, 1, DGOBST_MAX_SHAPE_PARTS));
  DGI_REQUIRE(shapes);
  DGI_REQUIRE(function);
  const int dim = dgobst_function_dim(shapes[0]);
  unsigned flags = DGOBST_STEADY | DGOBST_THREAD_SAFE;
  int64_t depth = 1;
  int64_t leaves = 0;
  int64_t parts = 0;
  for (int64_t s = 0; s < count; s++) {
    DGI_TRY(dgi_check_function("a shape", shapes[s], dim, 1));
    const dgi_combination *inner = dgi_as_combination(shapes[s]);
    flags &= shapes[s]->flags;
    leaves += inner ? inner->leaves : 1;
    parts += absorbs(how, inner) ? inner->count : 1;
    if (inner) depth = dgi_max(depth, inner->depth + !absorbs(how, inner));
  }
  DGI_TRY(dgi_check_limit("the depth of nesting", depth, 1, DGOBST_MAX_SHAPE_DEPTH));
  DGI_TRY(dgi_check_limit("the number of nested shapes", leaves, 1, DGOBST_MAX_SHAPE_PARTS));
  /* Filled aside, since `function` may point into `shapes`. */
  dgobst_function *created = NULL;
  DGI_TRY(dgi_function_create(&combination_kind, dim, 1, flags,
                              sizeof(dgi_combination) + (size_t)parts * sizeof(dgobst_function *),
                              &created));
  dgi_combination *state = created->state;
  *state = (dgi_combination){.how = how, .depth = depth, .leaves = leaves};
  for (int64_t s = 0; s < count; s++) {
    const dgi_combination *inner = dgi_as_combination(shapes[s]);
    if (absorbs(how, inner))
      for (int64_t p = 0; p < inner->count; p++)
        state->parts[state->count++] = dgobst_function_retain(inner->parts[p]);
    else
      state->parts[state->count++] = dgobst_function_retain(shapes[s]);
  }
  *function = created;
  return DGOBST_OK;
}

dgobst_status dgobst_function_create_union(int64_t count, dgobst_function *const *shapes,
                                           dgobst_function **function) {
  return dgi_combine(DGI_UNION, count, shapes, function);
}

dgobst_status dgobst_function_create_intersection(int64_t count, dgobst_function *const *shapes,
                                                  dgobst_function **function) {
  return dgi_combine(DGI_INTERSECTION, count, shapes, function);
}

dgobst_status dgobst_function_create_complement(dgobst_function *shape,
                                                dgobst_function **function) {
  return dgi_combine(DGI_COMPLEMENT, 1, &shape, function);
}
