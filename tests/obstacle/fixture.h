/* Obstacle problems, and closed forms, that the tests of obstacles share. */
#ifndef TESTS_OBSTACLE_FIXTURE_H
#define TESTS_OBSTACLE_FIXTURE_H

#include "field/fixture.h"
#include <stdbool.h>

/* What is left out is zero: a steady pointwise nodal obstacle, at rest, under SL. */
typedef struct {
  dgobst_scalar_fn lower, upper, initial;
  void *user;
  bool moving, serial;
  double speed[DGOBST_MAX_DIM];
  dgobst_batch_fn flow; /* replaces `speed` */
  bool changing_flow;
  dgobst_method method;
  dgobst_sampling sampling;
  dgobst_form form;
} recipe;

typedef struct {
  int dim;
  dgobst_field *u;
  dgobst_function *g[2], *velocity;
  dgobst_function *exact; /* the control formula, if there are initial data */
  dgobst_transport *transport;
  dgobst_obstacle *obstacle; /* NULL without g */
} problem;

/* Takes over `u`, and projects the initial data onto it. */
static inline problem pose(dgobst_field *u, recipe how) {
  problem p = {.dim = dgobst_mesh_dim(mesh_of(u)), .u = u};
  dgobst_space *space = dgobst_field_space(u);
  const unsigned safe = how.serial ? 0 : DGOBST_THREAD_SAFE;
  const dgobst_scalar_fn sides[] = {how.lower, how.upper};
  for (int side = 0; side < 2; side++)
    if (sides[side])
      assert_ok(dgobst_function_create_scalar(
          p.dim, sides[side], how.user, how.moving ? safe : safe | DGOBST_STEADY, &p.g[side]));
  if (how.flow)
    assert_ok(dgobst_function_create(p.dim, p.dim, how.flow, how.user,
                                     how.changing_flow ? safe : safe | DGOBST_STEADY, &p.velocity));
  else
    assert_ok(dgobst_function_create_constant(p.dim, p.dim, how.speed, &p.velocity));
  assert_ok(dgobst_transport_create_variable(space, how.method, p.velocity, &p.transport));
  if (how.lower || how.upper) {
    assert_ok(dgobst_obstacle_create(space, p.g[0], p.g[1], &p.obstacle));
    assert_ok(dgobst_obstacle_set_sampling(p.obstacle, how.sampling, p.transport));
    assert_ok(dgobst_obstacle_set_form(p.obstacle, how.form));
  }
  if (how.initial) {
    dgobst_function *u0 = scalar_function(p.dim, how.initial, how.user);
    assert_ok(dgobst_function_create_exact(mesh_of(u), p.velocity, u0, p.g[0], p.g[1], &p.exact));
    assert_ok(dgobst_field_project(u, u0, 0));
    dgobst_function_release(u0);
  }
  return p;
}

static inline void dispose(problem *p) {
  dgobst_field_release(p->u);
  dgobst_function_release(p->g[0]);
  dgobst_function_release(p->g[1]);
  dgobst_function_release(p->velocity);
  dgobst_function_release(p->exact);
  dgobst_transport_release(p->transport);
  dgobst_obstacle_release(p->obstacle);
}

static inline dgobst_field *plane_field(int64_t cells, unsigned periodic, int degree) {
  return box_field(2, (const int64_t[]){cells, cells}, DGOBST_NO_AXES, periodic, degree);
}

static inline void fill(dgobst_field *field, double value) {
  for (int64_t i = 0; i < size_of(field); i++) dgobst_field_data(field)[i] = value;
}

static inline dgobst_status step_obstacle(const problem *p, double t, double dt) {
  return dgobst_obstacle_apply(p->obstacle, t, dt, p->u, p->u);
}

/* Leaves one side's g~ in u, by starting far past it. */
static inline void reveal(const problem *p, dgobst_side side, double t, double dt) {
  fill(p->u, side == DGOBST_LOWER ? -100 : 100);
  assert_ok(step_obstacle(p, t, dt));
}

/* Advances u from time 0. With 0 steps it takes nine tenths of the stable step. */
static inline void solve(const problem *p, double end, int64_t steps) {
  dgobst_scheme *scheme = NULL;
  double t = 0;
  double stable = 0;
  assert_ok(dgobst_scheme_create(p->transport, p->obstacle, &scheme));
  assert_ok(dgobst_scheme_stable_step(scheme, 0, &stable));
  if (steps == 0) assert_ok(dgobst_step_count(end, 0.9 * stable, &steps));
  assert_ok(dgobst_scheme_advance(scheme, p->u, &t, end, end / (double)steps));
  dgobst_scheme_release(scheme);
}

static inline void node_point(const dgobst_field *field, int64_t i, double *x) {
  assert_ok(dgobst_space_storage_nodes(dgobst_field_space(field), i, 1, x, NULL));
}

/* The greatest distance of a field from expected(t, .) at the nodes; NaN if there is one. */
static inline double nodal_error(const dgobst_field *field, dgobst_scalar_fn expected, double t,
                                 void *user) {
  dgobst_field *wanted = clone_field(field);
  dgobst_function *f = scalar_function(dgobst_mesh_dim(mesh_of(field)), expected, user);
  assert_ok(dgobst_field_interpolate(wanted, f, t));
  const double error = largest_difference(field, wanted);
  dgobst_function_release(f);
  dgobst_field_release(wanted);
  return error;
}

/* The maximum of the sine between two angles. */
static inline double highest_sine(double from, double to) {
  const double crest = M_PI / 2 + 2 * M_PI * ceil((fmin(from, to) - M_PI / 2) / (2 * M_PI));
  return crest <= fmax(from, to) ? 1 : fmax(sin(from), sin(to));
}

/* The paper's Example 1. */
static inline double sine(double t, const double *x, void *user) {
  (void)t, (void)user;
  return sin(M_PI * x[0]);
}

static inline double raised_sine(double t, const double *x, void *user) {
  return 0.5 + sine(t, x, user);
}

static inline double example_1(double t, const double *x, void *user) {
  (void)user;
  return fmax(0.5 + sin(M_PI * (x[0] - t)), highest_sine(M_PI * (x[0] - t), M_PI * x[0]));
}

/* Flows about the origin; the user pointer is a bool, true for the swirl. Solid rotation turns
 * through the angle 2 t, and the swirl through 2 sin(2 t) (1 - r^2)^4. Their data vanish past
 * r = 1, and the obstacle is greatest on the positive y axis. */
static inline double envelope(const double *x) {
  const double root = fmax(0, 1 - x[0] * x[0] - x[1] * x[1]);
  return root * root * root * root;
}

static inline int turning_flow(double t, int64_t count, const double *x, double *c, void *swirl) {
  const double pulse = 4 * cos(2 * t);
  for (int64_t i = 0; i < 2 * count; i += 2) {
    const double rate = *(const bool *)swirl ? pulse * envelope(x + i) : 2;
    c[i] = -rate * x[i + 1];
    c[i + 1] = rate * x[i];
  }
  return 0;
}

static inline double turning_start(double t, const double *x, void *user) {
  (void)t, (void)user;
  return envelope(x) * (0.3 + x[0] + x[1]);
}

static inline double turning_obstacle(double t, const double *x, void *user) {
  (void)t, (void)user;
  return envelope(x) * x[1] - 0.02;
}

static inline double turned_angle(double t, const double *x, bool swirl) {
  return swirl ? 2 * sin(2 * t) * envelope(x) : 2 * t;
}

/* For 0 <= t <= pi / 2, in which the swirl goes out and back. */
static inline double turning_solution(double t, const double *x, void *user) {
  const bool swirl = *(const bool *)user;
  const double r = hypot(x[0], x[1]);
  const double origin = atan2(x[1], x[0]) - turned_angle(t, x, swirl);
  const double farthest = origin + turned_angle(swirl ? fmin(t, M_PI / 4) : t, x, swirl);
  const double foot[] = {r * cos(origin), r * sin(origin)};
  return fmax(turning_start(0, foot, NULL),
              envelope(x) * r * highest_sine(origin, farthest) - 0.02);
}

static inline recipe turning_recipe(bool *swirl) {
  return (recipe){.lower = turning_obstacle,
                  .initial = turning_start,
                  .user = swirl,
                  .flow = turning_flow,
                  .changing_flow = *swirl,
                  .sampling = DGOBST_SWEPT};
}

/* A wave that runs against the unit flow, and the solution with it. */
static inline double running_sine(double t, const double *x, void *user) {
  (void)user;
  return sin(M_PI * (x[0] + 0.5 * t));
}

static inline double running_solution(double t, const double *x, void *user) {
  (void)user;
  return fmax(0.5 + sin(M_PI * (x[0] - t)),
              highest_sine(M_PI * (x[0] - t), M_PI * (x[0] + 0.5 * t)));
}

/* A winding corridor, whose floor is in places above its ceiling elsewhere. */
static inline double corridor_floor(double t, const double *x, void *user) {
  (void)user;
  return sin(M_PI * x[0]) + 0.4 * sin(3 * M_PI * x[0] + t) - 0.6;
}

static inline double corridor_ceiling(double t, const double *x, void *user) {
  return corridor_floor(t, x, user) + 1 + 0.3 * cos(2 * M_PI * x[0]);
}

/* Counts its calls in an int64_t. */
static inline double counted_sine(double t, const double *x, void *calls) {
  ++*(int64_t *)calls;
  return sine(t, x, NULL);
}

#endif
