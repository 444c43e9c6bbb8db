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

CONTROLLED(crossing_a_stream, 2, 1, x[0] > 0 && x[0] < 1 ? 3 : 0)
SCALAR(height, x[1])

/* The stream's banks lie on the edges of cells, and it carries every path sideways by 3. The nodes
 * place each bank only within half of their gap there, which is 0.225 cells. */
static void a_jump_across_the_flow_shortens_the_steps(void **state) {
  (void)state;
  const dgobst_solution *solution =
      solve(problem(cube(2, 15, 30, 2, 0), crossing_a_stream, DGOBST_STEADY,
                    scalar(2, height, NULL, DGOBST_STEADY), NULL),
            15);
  for (int i = 0; i < 20; i++) assert_near(value_at(solution, -10 + 0.31 * i, 0), 3, 3 * 0.225);
}

CONTROLLED(orbiting, 2, -a[0] * x[1], a[0] * x[0])
SCALAR(beyond_one, 1 - x[0])

/* Each state goes round at least once, so it is doomed if its radius is above 1. */
static void a_long_step_does_not_dip_through_a_half_space(void **state) {
  (void)state;
  dgobst_hjb *hjb = problem(cube(2, 2, 20, 2, 0), orbiting, DGOBST_STEADY,
                            scalar(2, beyond_one, NULL, DGOBST_STEADY), interval(1, 2, 2));
  assert_ok(dgobst_hjb_set_minimizer(hjb, DGOBST_DISTURBANCE));
  assert_ok(dgobst_hjb_set_reach(hjb, DGOBST_REACH_TUBE));
  assert_ok(dgobst_hjb_set_step(hjb, 7));
  const dgobst_solution *solution = solve(hjb, 7);
  for (int i = 0; i < 20; i++)
    assert_near(value_at(solution, 1.3 * cos(i), 1.3 * sin(i)), -0.3, 0.1);
}

CONTROLLED(walking, 2, a[0], a[1])
SCALAR(block, fmax(fabs(x[0]), fabs(x[1])) - 2)
SCALAR(squared_distance, (x[0] - 4) * (x[0] - 4) + x[1] * x[1] - 0.25)
SCALAR(truncated_distance, fmin(fmax(4 - x[0], -0.3), 1))

static dgobst_hjb *walker(int64_t cells, dgobst_scalar_fn target) {
  dgobst_controls *strides = NULL;
  assert_ok(dgobst_controls_create_box(2, (double[]){-1, -1}, (double[]){1, 1}, (int64_t[]){3, 3},
                                       &strides));
  dgobst_hjb *hjb = problem(cube(2, 6, cells, 2, 0), walking, DGOBST_STEADY,
                            scalar(2, target, NULL, DGOBST_STEADY), keep_controls(strides));
  assert_ok(dgobst_hjb_set_reach(hjb, DGOBST_REACH_TUBE));
  return hjb;
}

/* From (-2.5, 0) it takes 2 to a corner of the block, 4 along it, and then 2 - 0.5 / sqrt(2) to the
 * target. A path may cut each corner by up to a cell. */
static void paths_go_round_the_corners_of_a_thick_obstacle(void **state) {
  (void)state;
  for (int64_t cells = 18; cells <= 36; cells *= 2) {
    dgobst_hjb *hjb = walker(cells, squared_distance);
    assert_ok(dgobst_hjb_set_obstacle(hjb, scalar(2, block, NULL, DGOBST_STEADY)));
    assert_ok(dgobst_hjb_set_reach(hjb, DGOBST_REACH_AVOID));
    assert_near(arrival_at(solve(hjb, 9), -2.5, 0), 8 - sqrt(0.125), 2 * 12 / (double)cells);
  }
}

CONTROLLED(decaying, 2, a[0] - 2 * x[0], 0)
SCALAR(near_the_axis, fabs(x[0]) - 0.2)

/* Each within a third of a cell's travel, or 3%. */
static void arrival_times_do_not_need_a_distance(void **state) {
  (void)state;
  const dgobst_solution *squared = solve(walker(36, squared_distance), 6);
  const dgobst_solution *truncated = solve(walker(36, truncated_distance), 6);
  for (int i = 0; i < 10; i++) {
    assert_near(arrival_at(squared, 3 - 0.43 * i, 0), 0.5 + 0.43 * i, 1. / 9);
    assert_near(arrival_at(truncated, 3 - 0.43 * i, 0), 1 + 0.43 * i, 1. / 9);
  }
  dgobst_hjb *hjb = problem(cube(2, 1, 20, 2, 0), decaying, DGOBST_STEADY,
                            scalar(2, near_the_axis, NULL, DGOBST_STEADY), interval(-1, 1, 3));
  assert_ok(dgobst_hjb_set_reach(hjb, DGOBST_REACH_TUBE));
  const double exact = log(1.3 / 0.7) / 2;
  assert_near(arrival_at(solve(hjb, 1), 0.8, 0), exact, 0.03 * exact);
}

CONTROLLED(diagonal, 2, 0.3 + a[0], 0.3 + a[0])
SCALAR(in_the_band, fabs(x[0] + x[1]) / 2 - 0.3)
SCALAR(out_of_the_band, 0.3 - fabs(x[0] + x[1]) / 2)

/* The input -0.3 holds the state in the middle of the band, and no option of a step is that. The
 * exact value is the band's half width; the kink there costs up to half a cell. */
static void an_input_along_two_axes_can_hold_a_state(void **state) {
  (void)state;
  for (int stays = 0; stays < 2; stays++) {
    dgobst_function *band = scalar(2, stays ? out_of_the_band : in_the_band, NULL, DGOBST_STEADY);
    dgobst_hjb *hjb =
        problem(cube(2, 3, 30, 2, 0), diagonal, DGOBST_STEADY, band, interval(-1, 1, 3));
    if (stays) assert_ok(dgobst_hjb_set_minimizer(hjb, DGOBST_DISTURBANCE));
    assert_ok(dgobst_hjb_set_reach(hjb, stays ? DGOBST_REACH_TUBE : DGOBST_REACH_SET));
    const dgobst_solution *solution = solve(hjb, 2);
    assert_near(value_at(solution, 0, 0), stays ? 0.3 : -0.3, 0.1);
    for (int i = -10; i <= 10 && !stays; i++)
      assert_at_most(value_at(solution, 0.1 * i, 0.1 * i), 0);
  }
}

static double window; /* of 0.02, in which the pulse has the integral 1 */
CONTROLLED(pulse, 1, t >= window && t < window + 0.02 ? 50 : 0)
SCALAR(place, x[0])

static void a_pulse_in_time_is_not_missed(void **state) {
  uint64_t seed = 1;
  for (int trial = 0; trial < 8; trial++, release_all(state)) {
    window = random_between(&seed, 0, 0.98);
    dgobst_hjb *hjb =
        problem(cube(1, 4, 16, 2, 0), pulse, 0, scalar(1, place, NULL, DGOBST_STEADY), NULL);
    assert_ok(dgobst_hjb_set_step(hjb, trial % 2 * 0.1));
    assert_near(value_at(solve(hjb, 1), 0, 0), 1, 0.05);
    hjb = problem(cube(1, 4, 16, 2, 0), steered, DGOBST_STEADY, constant(1, 0), interval(0, 0, 1));
    assert_ok(dgobst_hjb_set_running_cost(hjb, pulse, NULL, NULL, 0));
    assert_near(value_at(solve(hjb, 1), 0, 0), 1, 0.05);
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
                                     hjb_test(a_jump_across_the_flow_shortens_the_steps),
                                     hjb_test(a_long_step_does_not_dip_through_a_half_space),
                                     hjb_test(paths_go_round_the_corners_of_a_thick_obstacle),
                                     hjb_test(arrival_times_do_not_need_a_distance),
                                     hjb_test(an_input_along_two_axes_can_hold_a_state),
                                     hjb_test(a_pulse_in_time_is_not_missed),
                                     hjb_test(a_forward_game_is_the_union_of_its_sets),
                                     hjb_test(a_discount_leaves_the_set_alone_or_is_refused),
                                     hjb_test(a_forward_discount_weighs_the_past)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
