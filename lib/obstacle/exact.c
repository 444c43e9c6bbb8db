/* The control formula as a function. */
#include <dgobst/exact.h>

#include "base/error.h"
#include "base/memory.h"
#include "mesh/inside.h"
#include "obstacle/path.h"
#include "obstacle/sample.h"
#include "obstacle/scan.h"

enum { VELOCITY, LOWER, UPPER, INITIAL, FIRST_INFLOW, PARTS = FIRST_INFLOW + 2 * DGOBST_MAX_DIM };

typedef struct {
  dgobst_mesh *mesh;
  dgobst_function *parts[PARTS];
  dgi_path_rules rules;
} formula;

static dgobst_status check_inside(const dgobst_mesh *mesh, int64_t count, const double *x) {
  for (int a = 0; a < mesh->dim; a++) {
    const dgi_axis *axis = &mesh->axes[a];
    for (int64_t i = 0; i < count; i++) {
      if (dgi_axis_holds(axis, x[i * mesh->dim + a])) continue;
      const dgi_point_text point = dgi_format_point(mesh->dim, x + i * mesh->dim);
      return DGI_FAIL(DGOBST_ERROR_OUTSIDE, "x = %s is outside the box; axis %d runs from %g to %g",
                      point.text, a, axis->lower, axis->upper);
    }
  }
  return DGOBST_OK;
}

/* Writes the value with which each path set out. */
static dgobst_status evaluate_origins(const formula *state, const dgi_walk *walk, int count,
                                      const dgi_path *paths, double *values) {
  const int dim = state->mesh->dim;
  double *times = walk->room->times;
  double *x = walk->room->x;
  for (int first = 0, end = 0; first < count; first = end) {
    const int exit = paths[first].exit;
    for (; end < count && paths[end].exit == exit; end++) {
      times[end - first] = dgi_walk_time(walk, paths[end].done);
      dgi_into_box(state->mesh, paths[end].x, x + (int64_t)(end - first) * dim);
    }
    const bool initial = exit == DGI_NO_EXIT;
    DGI_TRY(dgi_evaluate_at_times(state->parts[initial ? INITIAL : FIRST_INFLOW + exit],
                                  initial ? "the initial data" : "the inflow data", end - first,
                                  times, x, values + first));
  }
  return DGOBST_OK;
}

static dgobst_status evaluate_batch(const formula *state, const dgi_walk *walk, int count,
                                    const double *x, double *u) {
  const dgi_path *paths = walk->room->paths;
  DGI_TRY(dgi_follow_paths(walk, count, x));
  DGI_TRY(evaluate_origins(state, walk, count, paths, u));
  for (int i = 0; i < count; i++)
    u[i] = dgi_fmin(dgi_fmax(u[i], paths[i].range[0]), paths[i].range[1]);
  return DGOBST_OK;
}

static dgobst_status evaluate(const dgobst_function *function, double t, int64_t count,
                              const double *x, double *values) {
  const formula *state = function->state;
  DGI_TRY(dgi_check_not_negative("t", t));
  DGI_TRY(check_inside(state->mesh, count, x));
  const dgi_walk walk = {&state->rules, 0, t, dgi_borrow_scratch(state->mesh->context)};
  dgobst_status status = walk.room ? DGOBST_OK : DGOBST_ERROR_MEMORY;
  for (int64_t first = 0; first < count && status == DGOBST_OK; first += DGI_PATH_BATCH)
    status = evaluate_batch(state, &walk, (int)dgi_min(DGI_PATH_BATCH, count - first),
                            x + first * function->dim, values + first);
  dgi_return_scratch(state->mesh->context, walk.room);
  return status;
}

static void destroy(void *opaque) {
  const formula *state = opaque;
  dgi_free(state->rules.peaks.items);
  for (int part = 0; part < PARTS; part++) dgobst_function_release(state->parts[part]);
  dgobst_mesh_release(state->mesh);
}

static const dgi_function_kind formula_kind = {.evaluate = evaluate, .destroy = destroy};

static unsigned formula_flags(const formula *state) {
  unsigned flags = DGOBST_THREAD_SAFE;
  for (int part = 0; part < PARTS; part++)
    if (state->parts[part]) flags &= state->parts[part]->flags;
  return flags;
}

static dgobst_status set_resolution(formula *state, double length, double duration) {
  dgi_path_rules rules = state->rules;
  for (int a = 0; a < state->mesh->dim; a++) {
    const dgi_axis *axis = &state->mesh->axes[a];
    const double extent = axis->upper - axis->lower;
    rules.spacing[a] = length > 0 ? length : dgi_fmin(dgi_sampling_width(axis) / 2, extent / 64);
    rules.tolerance[a] = 1e-11 * extent;
  }
  rules.interval = duration;
  DGI_TRY(dgi_list_peaks(&rules));
  state->rules = rules;
  return DGOBST_OK;
}

dgobst_status dgobst_function_create_exact(dgobst_mesh *mesh, dgobst_function *velocity,
                                           dgobst_function *initial, dgobst_function *lower,
                                           dgobst_function *upper, dgobst_function **exact) {
  DGI_REQUIRE(mesh);
  DGI_REQUIRE(exact);
  DGI_TRY(dgi_check_function("velocity", velocity, mesh->dim, mesh->dim));
  DGI_TRY(dgi_check_function("initial", initial, mesh->dim, 1));
  DGI_TRY(dgi_check_obstacles(mesh->dim, lower, upper));
  dgobst_function *created = NULL;
  DGI_TRY(dgi_function_create(&formula_kind, mesh->dim, 1, 0, sizeof(formula), &created));
  formula *state = created->state;
  state->mesh = dgobst_mesh_retain(mesh);
  state->parts[VELOCITY] = dgobst_function_retain(velocity);
  state->parts[LOWER] = dgobst_function_retain(lower);
  state->parts[UPPER] = dgobst_function_retain(upper);
  state->parts[INITIAL] = dgobst_function_retain(initial);
  state->rules = (dgi_path_rules){.mesh = mesh,
                                  .velocity = velocity,
                                  .obstacles = {lower, upper},
                                  .swept = true,
                                  .intervals = 64,
                                  .shortest = 0x1p-18};
  created->flags = formula_flags(state);
  const dgobst_status status = set_resolution(state, 0, 0);
  if (status == DGOBST_OK)
    *exact = created;
  else
    dgobst_function_release(created);
  return status;
}

static dgobst_status check_formula(const dgobst_function *exact) {
  DGI_REQUIRE(exact);
  if (exact->kind == &formula_kind) return DGOBST_OK;
  return DGI_FAIL(DGOBST_ERROR_ARGUMENT, "exact is another kind of function; it must come from "
                                         "dgobst_function_create_exact");
}

dgobst_status dgobst_exact_set_resolution(dgobst_function *exact, double length, double duration) {
  DGI_TRY(check_formula(exact));
  DGI_TRY(dgi_check_resolution(length, duration));
  return set_resolution(exact->state, length, duration);
}

dgobst_status dgobst_exact_set_inflow(dgobst_function *exact, int axis, dgobst_side side,
                                      dgobst_function *data) {
  DGI_TRY(check_formula(exact));
  DGI_TRY(dgi_check_range("axis", axis, 0, exact->dim - 1));
  DGI_TRY(dgi_check_range("side", side, DGOBST_LOWER, DGOBST_UPPER));
  if (data) DGI_TRY(dgi_check_function("data", data, exact->dim, 1));
  if (data == exact)
    return DGI_FAIL(DGOBST_ERROR_ARGUMENT, "data is exact itself; it must be another function");
  formula *state = exact->state;
  if (state->mesh->axes[axis].periodic)
    return DGI_FAIL(DGOBST_ERROR_UNSUPPORTED, "axis %d is periodic, so it has no inflow", axis);
  dgobst_function **part = &state->parts[FIRST_INFLOW + 2 * axis + (int)side];
  dgobst_function_retain(data);
  dgobst_function_release(*part);
  *part = data;
  state->rules.exits[side] &= ~DGOBST_AXIS(axis);
  if (data) state->rules.exits[side] |= DGOBST_AXIS(axis);
  exact->flags = formula_flags(state);
  return DGOBST_OK;
}
