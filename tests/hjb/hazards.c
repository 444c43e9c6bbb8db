/* Problems that invite a wrong answer, each with its exact one. */
#include "hjb/fixture.h"

typedef struct {
  int axis;
  double sign, from, to; /* the slow pool, along the flow */
} river;

static int flow(double t, int64_t count, const double *x, const double *a, const double *b,
                double *f, void *user) {
  (void)t, (void)b;
  const river *r = user;
  for (int64_t i = 0; i < count; i++, x += 2, f += 2) {
    const double along = r->sign * x[r->axis];
    f[r->axis] = r->sign * (along > r->from && along < r->to ? 0.05 : 1);
    f[1 - r->axis] = a[0];
  }
  return 0;
}

static double weir(double t, const double *x, void *user) {
  (void)t;
  const river *r = user;
  return 11 - r->sign * x[r->axis];
}

/* The nodes place each edge of the pool only within half their spacing, which is under 1.2 cells
 * over the nodes of a cell. Each unit of length in the pool takes 19 longer. */
static void a_jump_of_the_drift_does_not_stop_the_flow(void **state) {
  uint64_t seed = 1;
  for (int trial = 0; trial < 8; trial++, release_all(state)) {
    const int degree = 1 + trial % 4;
    river r = {trial / 4, trial % 3 ? 1 : -1, random_between(&seed, -7, -6),
               random_between(&seed, 4, 5)};
    int64_t cells[] = {2, 2};
    cells[r.axis] = 30;
    dgobst_mesh *mesh = NULL;
    dgobst_hjb *hjb = NULL;
    assert_ok(
        dgobst_mesh_create(NULL, 2, (double[]){-15, -15}, (double[]){15, 15}, cells, 0, &mesh));
    assert_ok(dgobst_hjb_create(space_on(mesh, degree), flow, &r, NULL, DGOBST_STEADY,
                                scalar(2, weir, &r, DGOBST_STEADY), &hjb));
    assert_ok(dgobst_hjb_set_controls(keep_hjb(hjb), interval(-0.2, 0.2, 3)));
    assert_ok(dgobst_hjb_set_minimizer(hjb, DGOBST_DISTURBANCE));
    assert_ok(dgobst_hjb_set_reach(hjb, DGOBST_REACH_TUBE));
    const double start = -12 * r.sign;
    const double time = arrival_at(solve(hjb, 300), r.axis ? 0 : start, r.axis ? start : 0);
    assert_near(time, 23 + 19 * (r.to - r.from), 19 * 1.2 / (degree + 1));
  }
}

CONTROLLED(blown, 1, b[0])

/* The disturbance maximises, so the set at t has the value max(|x - t|, |x - 2t|) - 1/4. */
static void a_forward_game_is_the_union_of_its_sets(void **state) {
  (void)state;
  for (unsigned flags = 0; flags <= DGOBST_STEADY; flags += DGOBST_STEADY) {
    dgobst_hjb *hjb = problem(cube(1, 4, 200, 2, 0), blown, flags, ball(1, 0, 0, 0.25), NULL);
    assert_ok(dgobst_hjb_set_disturbances(hjb, interval(1, 2, 2)));
    assert_ok(dgobst_hjb_set_direction(hjb, DGOBST_FORWARD));
    assert_ok(dgobst_hjb_set_reach(hjb, DGOBST_REACH_TUBE));
    assert_near(value_at(solve(hjb, 2), 1.5, 0), 1.5 / 3 - 0.25, 0.02);
    dgobst_scheme *scheme = NULL;
    assert_status(dgobst_hjb_create_scheme(hjb, 2, NULL, NULL, &scheme), DGOBST_ERROR_UNSUPPORTED,
                  "no player maximises");
  }
}

/* A discount weighs a value by a positive factor, so the set is |x| <= 3/2 for every rate. */
static void a_discount_leaves_the_set_alone_or_is_refused(void **state) {
  (void)state;
  dgobst_hjb *hjb = problem(cube(1, 4, 160, 2, 0), steered, DGOBST_STEADY, ball(1, 0, 0, 0.5),
                            interval(-1, 1, 3));
  for (dgobst_reach reach = DGOBST_REACH_SET; reach <= DGOBST_REACH_TUBE; reach++) {
    assert_ok(dgobst_hjb_set_reach(hjb, reach));
    for (int k = 0; k < 8; k++) {
      const double rate = 4.5 * pow(5, k >> 1);
      double length = 0;
      dgobst_solution *found = NULL;
      assert_ok(dgobst_hjb_set_step(hjb, k % 2 * 0.017));
      assert_ok(dgobst_hjb_set_discount(hjb, rate));
      if (reach == DGOBST_REACH_TUBE && rate > 100) {
        assert_status(dgobst_hjb_solve(hjb, 1, &found), DGOBST_ERROR_LIMIT, "crosses one cell");
        continue;
      }
      assert_ok(dgobst_field_volume(dgobst_solution_value(solve(hjb, 1)), 0, &length));
      assert_near(length, 3, 0.1);
    }
    dgobst_solution *solution = NULL;
    assert_ok(dgobst_hjb_set_discount(hjb, 800));
    assert_status(dgobst_hjb_solve(hjb, 1, &solution), DGOBST_ERROR_LIMIT, "underflow");
  }
}

CONTROLLED(resting, 1, 0)
CONTROLLED(clock_cost, 1, t)

/* Forward, what happens at t weighs exp(-r (T - t)): with r = T = 1 the cost t gives 1 / e. */
static void a_forward_discount_weighs_the_past(void **state) {
  (void)state;
  dgobst_hjb *hjb = problem(cube(1, 1, 4, 2, 0), resting, DGOBST_STEADY, constant(1, 2), NULL);
  assert_ok(dgobst_hjb_set_running_cost(hjb, clock_cost, NULL, NULL, 0));
  assert_ok(dgobst_hjb_set_discount(hjb, 1));
  assert_ok(dgobst_hjb_set_direction(hjb, DGOBST_FORWARD));
  assert_near(value_at(solve(hjb, 1), 0, 0), 3 * exp(-1), 1e-3);
}

int main(void) {
  const struct CMUnitTest tests[] = {hjb_test(a_jump_of_the_drift_does_not_stop_the_flow),
                                     hjb_test(a_forward_game_is_the_union_of_its_sets),
                                     hjb_test(a_discount_leaves_the_set_alone_or_is_refused),
                                     hjb_test(a_forward_discount_weighs_the_past)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
