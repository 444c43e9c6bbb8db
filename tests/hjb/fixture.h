/* Builds the objects of the HJB tests. Each is released by `release_all`, the tests' teardown. */
#ifndef TESTS_HJB_FIXTURE_H
#define TESTS_HJB_FIXTURE_H

#include "support/check.h"

#define hjb_test(name) cmocka_unit_test_teardown(name, release_all)

/* Defines keep_TYPE(handle), which returns the handle, and release_TYPEs(). */
#define KEEPER(type)                                                                               \
  static dgobst_##type *kept_##type[256];                                                          \
  static int type##_count;                                                                         \
  static inline dgobst_##type *keep_##type(dgobst_##type *handle) {                                \
    assert_true(type##_count < COUNT(kept_##type));                                                \
    return kept_##type[type##_count++] = handle;                                                   \
  }                                                                                                \
  static inline void release_##type##s(void) {                                                     \
    while (type##_count > 0) dgobst_##type##_release(kept_##type[--type##_count]);                 \
  }

/* NOLINTBEGIN(bugprone-sizeof-expression): these are arrays of pointers. */
KEEPER(context)
KEEPER(space)
KEEPER(function)
KEEPER(field)
KEEPER(controls)
KEEPER(hjb)
KEEPER(solution)
KEEPER(trajectory)
KEEPER(contour)
/* NOLINTEND(bugprone-sizeof-expression) */

static inline int release_all(void **state) {
  (void)state;
  release_contexts();
  release_spaces();
  release_functions();
  release_fields();
  release_controlss();
  release_hjbs();
  release_solutions();
  release_trajectorys();
  release_contours();
  return 0;
}

/* Takes over the mesh. */
static inline dgobst_space *space_on(dgobst_mesh *mesh, int degree) {
  dgobst_space *space = NULL;
  assert_ok(dgobst_space_create(mesh, degree, &space));
  dgobst_mesh_release(mesh);
  return keep_space(space);
}

/* The cube [-half, half]^dim. */
static inline dgobst_space *cube(int dim, double half, int64_t cells, int degree,
                                 unsigned periodic) {
  const double lower[] = {-half, -half, -half, -half, -half, -half};
  const double upper[] = {half, half, half, half, half, half};
  const int64_t counts[] = {cells, cells, cells, cells, cells, cells};
  dgobst_mesh *mesh = NULL;
  assert_ok(dgobst_mesh_create(NULL, dim, lower, upper, counts, periodic, &mesh));
  return space_on(mesh, degree);
}

static inline dgobst_context *context_of(const dgobst_space *space) {
  return dgobst_mesh_context(dgobst_space_mesh(space));
}

static inline dgobst_function *scalar(int dim, dgobst_scalar_fn callback, void *user,
                                      unsigned flags) {
  dgobst_function *function = NULL;
  assert_ok(dgobst_function_create_scalar(dim, callback, user, flags, &function));
  return keep_function(function);
}

static inline dgobst_function *constant(int dim, double value) {
  dgobst_function *function = NULL;
  assert_ok(dgobst_function_create_constant(dim, 1, &value, &function));
  return keep_function(function);
}

/* A ball about (x, y, 0, ...); in one dimension an interval. */
static inline dgobst_function *ball(int dim, double x, double y, double radius) {
  const double centre[DGOBST_MAX_DIM] = {x, y};
  dgobst_function *function = NULL;
  assert_ok(dgobst_function_create_ball(dim, centre, radius, &function));
  return keep_function(function);
}

static inline dgobst_field *interpolant(dgobst_space *space, const dgobst_function *f) {
  dgobst_field *field = NULL;
  assert_ok(dgobst_field_create(space, &field));
  assert_ok(dgobst_field_interpolate(field, f, 0));
  return keep_field(field);
}

static inline dgobst_controls *interval(double lower, double upper, int64_t samples) {
  dgobst_controls *controls = NULL;
  assert_ok(dgobst_controls_create_box(1, &lower, &upper, &samples, &controls));
  return keep_controls(controls);
}

static inline dgobst_hjb *problem(dgobst_space *space, dgobst_controlled_fn dynamics,
                                  unsigned flags, dgobst_function *target,
                                  dgobst_controls *controls) {
  dgobst_hjb *hjb = NULL;
  assert_ok(dgobst_hjb_create(space, dynamics, NULL, NULL, flags, target, &hjb));
  assert_ok(dgobst_hjb_set_controls(hjb, controls));
  return keep_hjb(hjb);
}

static inline dgobst_hjb *front(dgobst_space *space, dgobst_function *speed, int64_t directions,
                                dgobst_function *start) {
  dgobst_hjb *hjb = NULL;
  assert_ok(dgobst_hjb_create_front(space, speed, directions, start, &hjb));
  return keep_hjb(hjb);
}

static inline dgobst_solution *solve(dgobst_hjb *hjb, double horizon) {
  dgobst_solution *solution = NULL;
  assert_ok(dgobst_hjb_solve(hjb, horizon, &solution));
  return keep_solution(solution);
}

/* These two take up to two coordinates; further ones are 0. */
static inline double value_at(const dgobst_solution *solution, double x, double y) {
  const double point[DGOBST_MAX_DIM] = {x, y};
  double value = NAN;
  assert_ok(dgobst_field_evaluate(dgobst_solution_value(solution), 1, point, &value));
  return value;
}

static inline double arrival_at(const dgobst_solution *solution, double x, double y) {
  const double point[DGOBST_MAX_DIM] = {x, y};
  double time = NAN;
  assert_ok(dgobst_solution_arrival(solution, 1, point, &time));
  return time;
}

static inline double largest_difference(const dgobst_field *u, const dgobst_field *v) {
  double largest = 0;
  for (int64_t i = 0; i < dgobst_space_size(dgobst_field_space(u)); i++)
    largest = fmax(largest, fabs(dgobst_field_const_data(u)[i] - dgobst_field_const_data(v)[i]));
  return largest;
}

/* Defines a dgobst_controlled_fn from the values that it takes at the state x. */
#define CONTROLLED(name, dim, ...)                                                                 \
  static inline int name(double t, int64_t count, const double *x, const double *a,                \
                         const double *b, double *values, void *user) {                            \
    (void)t, (void)a, (void)b, (void)user;                                                         \
    for (int64_t i = 0; i < count; i++, x += (dim)) {                                              \
      const double result[] = {__VA_ARGS__};                                                       \
      memcpy(values + i * COUNT(result), result, sizeof result);                                   \
    }                                                                                              \
    return 0;                                                                                      \
  }

/* Defines a dgobst_scalar_fn. */
#define SCALAR(name, value)                                                                        \
  static inline double name(double t, const double *x, void *user) {                               \
    (void)t, (void)x, (void)user;                                                                  \
    return (value);                                                                                \
  }

CONTROLLED(steered, 1, a[0])
CONTROLLED(double_integrator, 2, x[1], a[0])

/* The least time in which the double integrator reaches the origin. */
static inline double time_to_origin(double x, double y) {
  return x + y * fabs(y) / 2 > 0 ? y + sqrt(4 * x + 2 * y * y) : -y + sqrt(2 * y * y - 4 * x);
}

/* The time at unit speed from the disc of radius 0.3 about (-1.2, 0) to (x, y), around the disc of
 * radius 0.5 about the origin: a straight line, or two tangents and an arc. */
static inline double detour_time(double x, double y) {
  const double r = hypot(x, y);
  const double arc = acos(-x / r) - acos(0.5 / 1.2) - acos(0.5 / r);
  const double length =
      arc <= 0 ? hypot(x + 1.2, y) : sqrt(1.2 * 1.2 - 0.25) + 0.5 * arc + sqrt(r * r - 0.25);
  return fmax(length - 0.3, 0);
}

#endif
