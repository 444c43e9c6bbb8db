/* Nothing that the nodes see is stepped over: thin walls at any angle, and fast targets and
 * obstacles. Each case is built so that the right answer needs no computing: no path gets past the
 * wall. */
#include "hjb/fixture.h"
#include <stdbool.h>

/* The slab |normal . x - place| <= thickness / 2, which moves along its normal. */
typedef struct {
  int dim;
  double normal[3], place, thickness, speed;
  bool pixels; /* -1 inside and 1 outside, where others are a distance */
  double drift, steering;
} wall;

static double along_normal(const wall *w, const double *x) {
  double sum = 0;
  for (int a = 0; a < w->dim; a++) sum += w->normal[a] * x[a];
  return sum;
}

static double wall_at(double t, const double *x, void *user) {
  const wall *w = user;
  const double distance = fabs(along_normal(w, x) - w->place - w->speed * t) - w->thickness / 2;
  return w->pixels ? copysign(1, distance) : distance;
}

/* A drift along the normal, and a push along each axis. */
static int pushed(double t, int64_t count, const double *x, const double *a, const double *b,
                  double *f, void *user) {
  (void)t, (void)x, (void)b;
  const wall *w = user;
  for (int64_t i = 0; i < count * w->dim; i++)
    f[i] = w->drift * w->normal[i % w->dim] + w->steering * a[i % w->dim];
  return 0;
}

static double far_side(double t, const double *x, void *user) {
  (void)t;
  return 0.6 - along_normal(user, x);
}

static double widest_gap(int64_t cells, int degree) {
  double nodes[DGOBST_MAX_DEGREE + 1], weights[DGOBST_MAX_DEGREE + 1];
  assert_ok(dgobst_quadrature_rule(DGOBST_RULE_GAUSS, degree + 1, nodes, weights));
  double widest = 2 - 2 * nodes[degree];
  for (int i = 0; i < degree; i++) widest = fmax(widest, nodes[i + 1] - nodes[i]);
  return widest / (double)cells;
}

/* Every line of nodes through the wall has one inside it, for a distance by a clear margin. */
static wall random_wall(uint64_t *seed, int trial, dgobst_space **space) {
  wall w = {
      .dim = 1 + trial % 3, .pixels = trial / 3 % 2, .place = random_between(seed, -0.1, 0.1)};
  const int degree = 1 + random_below(seed, w.dim == 3 ? 2 : 4);
  const int64_t cells = (w.dim == 3 ? 24 : 48) / (degree + 1);
  const bool aligned = random_below(seed, 3) == 0;
  const int main_axis = random_below(seed, w.dim);
  double length = 0;
  for (int a = 0; a < w.dim; a++) {
    w.normal[a] = a == main_axis ? 1 : aligned ? 0 : random_between(seed, 0, 1);
    if (random_below(seed, 2)) w.normal[a] *= -1;
    length = hypot(length, w.normal[a]);
  }
  for (int a = 0; a < w.dim; a++) w.normal[a] /= length;
  w.thickness = widest_gap(cells, degree) * (w.pixels ? 1.01 / length : 1.5);
  *space = cube(w.dim, 1, cells, degree, 0);
  return w;
}

static dgobst_hjb *wall_problem(dgobst_space *space, wall *w, dgobst_function *target,
                                unsigned flags) {
  dgobst_hjb *hjb = NULL;
  dgobst_controls *pushes = NULL;
  assert_ok(dgobst_controls_create_box(w->dim, (double[]){-1, -1, -1}, (double[]){1, 1, 1},
                                       (int64_t[]){2, 2, 2}, &pushes));
  assert_ok(dgobst_hjb_create(space, pushed, w, NULL, flags, target, &hjb));
  assert_ok(dgobst_hjb_set_controls(keep_hjb(hjb), keep_controls(pushes)));
  return hjb;
}

/* The value at so far along the normal from the origin. */
static double value_along(const dgobst_solution *solution, const wall *w, double distance) {
  const double x[] = {distance * w->normal[0], distance * w->normal[1], distance * w->normal[2]};
  double value = NAN;
  assert_ok(dgobst_field_evaluate(dgobst_solution_value(solution), 1, x, &value));
  return value;
}

static int trials = 12;

/* The pushes take away at most 0.35 of the drift's speed of 1. */
static void a_drift_into_a_thin_target_is_doomed(void **state) {
  uint64_t seed = 1;
  for (int trial = 0; trial < trials; trial++, release_all(state)) {
    dgobst_space *space = NULL;
    wall w = random_wall(&seed, trial, &space);
    w.drift = 1;
    w.steering = 0.2 * random_below(&seed, 2);
    const unsigned flags = random_below(&seed, 4) ? DGOBST_STEADY : 0;
    dgobst_hjb *hjb = wall_problem(space, &w, scalar(w.dim, wall_at, &w, flags), flags);
    assert_ok(dgobst_hjb_set_minimizer(hjb, DGOBST_DISTURBANCE));
    assert_ok(dgobst_hjb_set_reach(hjb, DGOBST_REACH_TUBE));
    assert_ok(dgobst_hjb_set_step(hjb, random_below(&seed, 2) * 0.75));
    const dgobst_solution *solution = solve(hjb, 1.5);
    for (int i = 0; i < 8; i++)
      if (value_along(solution, &w, -0.25 - 0.05 * i) > 0) fail_now("trial %d\n", trial);
    assert_at_least(value_along(solution, &w, 0.45), 0.1);
  }
}

static void no_path_gets_through_a_thin_obstacle(void **state) {
  uint64_t seed = 2;
  for (int trial = 0; trial < trials; trial++, release_all(state)) {
    dgobst_space *space = NULL;
    wall w = random_wall(&seed, trial, &space);
    w.drift = 0.5 * random_below(&seed, 2);
    w.steering = 1;
    const unsigned flags = random_below(&seed, 4) ? DGOBST_STEADY : 0;
    dgobst_hjb *hjb = wall_problem(space, &w, scalar(w.dim, far_side, &w, flags), flags);
    assert_ok(dgobst_hjb_set_obstacle(hjb, scalar(w.dim, wall_at, &w, flags)));
    assert_ok(dgobst_hjb_set_reach(hjb, trial % 5 ? DGOBST_REACH_AVOID : DGOBST_REACH_SET));
    assert_ok(dgobst_hjb_set_step(hjb, random_below(&seed, 2) * 0.75));
    const dgobst_solution *solution = solve(hjb, 1.5);
    for (int i = 0; i < 8; i++)
      if (value_along(solution, &w, -0.3 - 0.05 * i) <= 0) fail_now("trial %d\n", trial);
    assert_at_most(value_along(solution, &w, 0.45), 0);
  }
}

/* The wall crosses the whole domain in a fiftieth to a fifth of the horizon. */
static void a_fast_wall_catches_every_state(void **state) {
  uint64_t seed = 3;
  for (int trial = 0; trial < trials; trial++, release_all(state)) {
    dgobst_space *space = NULL;
    wall w = random_wall(&seed, trial - trial % 3 + trial % 2, &space);
    w.thickness *= 2;
    w.speed = random_between(&seed, 10, 100);
    w.place = -w.speed * random_between(&seed, 0.25, 0.75);
    w.steering = 0.1;
    dgobst_function *moving = scalar(w.dim, wall_at, &w, 0);
    const bool as_target = random_below(&seed, 2);
    dgobst_hjb *hjb =
        wall_problem(space, &w, as_target ? moving : constant(w.dim, -1), DGOBST_STEADY);
    if (as_target) {
      assert_ok(dgobst_hjb_set_minimizer(hjb, DGOBST_DISTURBANCE));
      assert_ok(dgobst_hjb_set_reach(hjb, DGOBST_REACH_TUBE));
    } else {
      assert_ok(dgobst_hjb_set_obstacle(hjb, moving));
    }
    const dgobst_solution *solution = solve(hjb, 1);
    for (int i = -14; i <= 14; i++)
      if ((value_along(solution, &w, 0.05 * i) <= 0) != as_target) fail_now("trial %d\n", trial);
  }
}

/* The start moves by three times its width in a step. */
static void a_forward_tube_has_no_gaps(void **state) {
  (void)state;
  wall w = {1, {1}, .place = -0.7, .thickness = 0.03, .drift = 1};
  for (unsigned flags = 0; flags <= DGOBST_STEADY; flags += DGOBST_STEADY) {
    dgobst_hjb *hjb = wall_problem(cube(1, 1, 200, 2, 0), &w, scalar(1, wall_at, &w, flags), flags);
    assert_ok(dgobst_hjb_set_direction(hjb, DGOBST_FORWARD));
    assert_ok(dgobst_hjb_set_reach(hjb, DGOBST_REACH_TUBE));
    assert_ok(dgobst_hjb_set_step(hjb, 0.1));
    const dgobst_solution *solution = solve(hjb, 0.5);
    assert_int_equal(dgobst_solution_steps(solution), 5);
    for (int i = 0; i < 50; i++)
      assert_near(arrival_at(solution, -0.68 + 0.009 * i, 0), 0.005 + 0.009 * i, 0.01);
  }
}

int main(int argc, char **argv) {
  if (argc > 1) trials = (int)strtol(argv[1], NULL, 10);
  const struct CMUnitTest tests[] = {hjb_test(a_drift_into_a_thin_target_is_doomed),
                                     hjb_test(no_path_gets_through_a_thin_obstacle),
                                     hjb_test(a_fast_wall_catches_every_state),
                                     hjb_test(a_forward_tube_has_no_gaps)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
