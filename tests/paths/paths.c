/* Optimal controls and trajectories. */
#include "paths/follow.h"

CONTROLLED(dubins, 3, cos(x[2]), sin(x[2]), a[0])
SCALAR(goal, hypot(x[0] - 1.2, x[1]) - 0.4)
SCALAR(pillar, hypot(x[0], x[1]) - 0.5)

/* Drives the trajectory's controls again along exact arcs, ten samples to a step. */
static void assert_drives_to_goal(const dgobst_trajectory *path) {
  double x[3];
  memcpy(x, dgobst_trajectory_states(path), sizeof x);
  const double *times = dgobst_trajectory_times(path);
  for (int64_t i = 0; i + 1 < dgobst_trajectory_count(path); i++)
    for (int sample = 0; sample < 10; sample++) {
      const double dt = (times[i + 1] - times[i]) / 10;
      const double half_turn = dgobst_trajectory_inputs(path, DGOBST_CONTROL)[i] * dt / 2;
      const double chord = half_turn == 0 ? dt : dt * sin(half_turn) / half_turn;
      x[0] += chord * cos(x[2] + half_turn);
      x[1] += chord * sin(x[2] + half_turn);
      x[2] += 2 * half_turn;
      assert_at_least(pillar(0, x, NULL), 0);
    }
  assert_at_most(goal(0, x, NULL), 0);
  assert_near(x[0], last_state(path)[0], 1e-6);
  assert_near(remainder(x[2], 2 * M_PI), last_state(path)[2], 1e-6);
}

/* The tolerance is the time to drive through one cell. */
static void a_car_reaches_its_goal_in_time_and_clear_of_the_obstacle(void **state) {
  (void)state;
  dgobst_hjb *hjb = problem(cube(3, M_PI, 16, 2, DGOBST_AXIS(2)), dubins, DGOBST_STEADY,
                            scalar(3, goal, NULL, DGOBST_STEADY), interval(-2, 2, 3));
  assert_ok(dgobst_hjb_set_obstacle(hjb, scalar(3, pillar, NULL, DGOBST_STEADY)));
  assert_ok(dgobst_hjb_set_reach(hjb, DGOBST_REACH_AVOID));
  assert_ok(dgobst_hjb_set_shear(hjb, DGOBST_ALL_AXES));
  const dgobst_solution *solution = solve(hjb, 5);
  uint64_t seed = 3;
  for (int trial = 0; trial < 10; trial++) {
    const double x[] = {random_between(&seed, -2, -1.2), random_between(&seed, -1, 1),
                        random_between(&seed, -M_PI, M_PI)};
    double arrival = NAN;
    assert_ok(dgobst_solution_arrival(solution, 1, x, &arrival));
    const dgobst_trajectory *path = follow(solution, 0, x, DGOBST_REACHED);
    assert_drives_to_goal(path);
    assert_near(time_taken(path), arrival, 2 * M_PI / 16);
  }
  follow(solution, 0, (double[]){-0.6, 0, 0}, DGOBST_HIT_OBSTACLE);
  follow(solution, 0, (double[]){3.1, 0, 0}, DGOBST_LEFT_DOMAIN);
  assert_int_equal(
      dgobst_trajectory_count(follow(solution, 0, (double[]){1.2, 0, 9}, DGOBST_REACHED)), 1);
}

SCALAR(half_a_second_away, time_to_origin(x[0], x[1]) - 0.5)

static void the_double_integrator_switches_at_its_parabolas(void **state) {
  (void)state;
  dgobst_hjb *hjb = problem(cube(2, 2, 60, 2, 0), double_integrator, DGOBST_STEADY,
                            scalar(2, half_a_second_away, NULL, DGOBST_STEADY), interval(-1, 1, 3));
  assert_ok(dgobst_hjb_set_reach(hjb, DGOBST_REACH_TUBE));
  const dgobst_solution *solution = solve(hjb, 3);
  uint64_t seed = 4;
  for (int trial = 0; trial < 40; trial++) {
    const double x[] = {random_between(&seed, -1, 1), random_between(&seed, -1, 1)};
    const double side = x[0] + x[1] * fabs(x[1]) / 2;
    if (fabs(side) < 0.2 || time_to_origin(x[0], x[1]) > 3) continue;
    double a = 0;
    assert_ok(dgobst_solution_control(solution, 0, x, &a, NULL));
    assert_near(a, side > 0 ? -1 : 1, 0);
    const double taken = time_taken(follow(solution, 0, x, DGOBST_REACHED));
    assert_at_least(taken, time_to_origin(x[0], x[1]) - 0.5 - 1e-9);
    assert_at_most(taken, time_to_origin(x[0], x[1]) - 0.5 + 4. / 60);
  }
}

static void a_front_is_traced_back_along_the_shortest_path(void **state) {
  (void)state;
  dgobst_hjb *hjb = front(cube(2, 2, 30, 2, 0), constant(2, 1), 0, ball(2, -1.2, 0, 0.3));
  assert_ok(dgobst_hjb_set_obstacle(hjb, ball(2, 0, 0, 0.5)));
  assert_ok(dgobst_hjb_set_history(hjb, 32));
  assert_ok(dgobst_hjb_set_step(hjb, 0.1));
  assert_ok(dgobst_hjb_set_steady_tolerance(hjb, 1e-3));
  const dgobst_solution *solution = solve(hjb, 50);
  assert_true(dgobst_solution_converged(solution));
  const double end[] = {1.3, 0.1};
  const dgobst_trajectory *path = follow(solution, 7, end, DGOBST_REACHED);
  const double *x = dgobst_trajectory_states(path);
  const double *a = dgobst_trajectory_inputs(path, DGOBST_CONTROL);
  const double *times = dgobst_trajectory_times(path);
  assert_memory_equal(last_state(path), end, sizeof end);
  assert_near(times[dgobst_trajectory_count(path) - 1], 7, 0);
  assert_near(time_taken(path), detour_time(end[0], end[1]), 0.2);
  assert_at_most(hypot(x[0] + 1.2, x[1]), 0.3);
  for (int64_t i = 1; i < dgobst_trajectory_count(path); i++, x += 2, a += 2) {
    assert_at_least(hypot(x[0], x[1]), 0.5);
    assert_near(x[3] - x[1], a[1] * (times[i] - times[i - 1]), 1e-12);
  }
}

CONTROLLED(pursuit, 1, a[0] + b[0])

static void both_players_do_their_best(void **state) {
  (void)state;
  dgobst_hjb *hjb =
      problem(cube(1, 4, 40, 2, 0), pursuit, DGOBST_STEADY, ball(1, 0, 0, 1), interval(-1, 1, 3));
  assert_ok(dgobst_hjb_set_disturbances(hjb, interval(-2, 2, 3)));
  assert_ok(dgobst_hjb_set_minimizer(hjb, DGOBST_DISTURBANCE));
  assert_ok(dgobst_hjb_set_reach(hjb, DGOBST_REACH_TUBE));
  const dgobst_solution *solution = solve(hjb, 1.5);
  double a = 0;
  double b = 0;
  assert_int_equal(dgobst_solution_input_dim(solution, DGOBST_DISTURBANCE), 1);
  assert_ok(dgobst_solution_control(solution, 0, (double[]){3}, &a, &b));
  assert_true(a == 1 && b == -2);

  assert_ok(dgobst_hjb_set_history(hjb, 5));
  solution = solve(hjb, 1.5);
  const dgobst_trajectory *caught = follow(solution, 0, (double[]){-2}, DGOBST_REACHED);
  assert_near(time_taken(caught), 1, 0.03);
  assert_near(dgobst_trajectory_inputs(caught, DGOBST_CONTROL)[3], -1, 0);
  assert_near(dgobst_trajectory_inputs(caught, DGOBST_DISTURBANCE)[3], 2, 0);
  assert_near(last_state(follow(solution, 0.5, (double[]){3}, DGOBST_TIME_UP))[0], 2, 1e-12);
}

SCALAR(opening_gate, fabs(x[0]) - 0.5 + fmax(t - 1, 0))

/* The gate is shut until t = 1.5, so the path must wait, and be in the target at t = 4. */
static void a_path_waits_for_a_moving_obstacle(void **state) {
  (void)state;
  dgobst_hjb *hjb =
      problem(cube(1, 4, 80, 2, 0), steered, DGOBST_STEADY, ball(1, 2, 0, 0.3), interval(-1, 1, 3));
  assert_ok(dgobst_hjb_set_obstacle(hjb, scalar(1, opening_gate, NULL, 0)));
  assert_ok(dgobst_hjb_set_history(hjb, 40));
  const dgobst_solution *solution = solve(hjb, 4);
  const dgobst_trajectory *path = follow(solution, 0, (double[]){-0.8}, DGOBST_REACHED);
  assert_near(time_taken(path), 4, 1e-12);
  assert_near(last_state(path)[0], 2, 0.3);
  for (int64_t i = 0; dgobst_trajectory_times(path)[i] < 1.5; i++)
    assert_at_most(dgobst_trajectory_states(path)[i],
                   -0.5 + fmax(dgobst_trajectory_times(path)[i] - 1, 0));
  assert_null(dgobst_trajectory_inputs(path, DGOBST_DISTURBANCE));
  assert_null(dgobst_trajectory_inputs(path, (dgobst_player)2));
  assert_int_equal(dgobst_trajectory_count(follow(solution, 4, (double[]){0}, DGOBST_TIME_UP)), 1);
}

static void bad_requests_are_refused(void **state) {
  (void)state;
  dgobst_hjb *hjb =
      problem(cube(1, 4, 20, 1, 0), steered, DGOBST_STEADY, ball(1, 0, 0, 1), interval(-1, 1, 3));
  const dgobst_solution *bare = solve(hjb, 1);
  const double x[] = {2};
  double a = 7;
  dgobst_trajectory *path = NULL;
  assert_status(dgobst_solution_control(bare, 0.5, x, &a, NULL), DGOBST_ERROR_UNSUPPORTED,
                "history");
  assert_status(dgobst_trajectory_create(bare, 0, x, 0, &path), DGOBST_ERROR_UNSUPPORTED,
                "history");
  assert_status(dgobst_solution_control(bare, 0, x, &a, &a), DGOBST_ERROR_ARGUMENT,
                "b must be NULL");
  assert_status(dgobst_solution_control(bare, -1, x, &a, NULL), DGOBST_ERROR_ARGUMENT, "t is -1");
  assert_status(dgobst_solution_control(bare, 0, (double[]){5}, &a, NULL), DGOBST_ERROR_OUTSIDE,
                "5");
  assert_ok(dgobst_hjb_set_reach(hjb, DGOBST_REACH_TUBE));
  assert_ok(dgobst_hjb_set_arrival(hjb, 0));
  assert_status(dgobst_solution_control(solve(hjb, 1), 0, x, &a, NULL), DGOBST_ERROR_UNSUPPORTED,
                "history");
  assert_ok(dgobst_hjb_set_history(hjb, 1));
  const dgobst_solution *kept = solve(hjb, 1);
  assert_status(dgobst_trajectory_create(kept, 0, x, 1e-9, &path), DGOBST_ERROR_LIMIT,
                "dt is 1e-09");
  assert_status(dgobst_trajectory_create(kept, 0, x, -1, &path), DGOBST_ERROR_ARGUMENT, "dt is -1");
  assert_status(dgobst_trajectory_create(kept, 0, NULL, 0, &path), DGOBST_ERROR_ARGUMENT,
                "x is NULL");
  assert_null(path);
  assert_near(a, 7, 0);
  assert_null(dgobst_trajectory_states(NULL));
}

static void degree_0_is_refused(void **state) {
  (void)state;
  dgobst_hjb *hjb =
      problem(cube(1, 4, 20, 0, 0), steered, DGOBST_STEADY, ball(1, 0, 0, 1), interval(-1, 1, 3));
  assert_ok(dgobst_hjb_set_history(hjb, 8));
  for (dgobst_reach reach = DGOBST_REACH_SET; reach <= DGOBST_REACH_TUBE; reach++) {
    assert_ok(dgobst_hjb_set_reach(hjb, reach));
    const dgobst_solution *solution = solve(hjb, 1);
    double a = 0;
    dgobst_trajectory *path = NULL;
    assert_status(dgobst_solution_control(solution, 0, (double[]){2}, &a, NULL),
                  DGOBST_ERROR_UNSUPPORTED, "degree is 0");
    assert_status(dgobst_trajectory_create(solution, 0, (double[]){2}, 0, &path),
                  DGOBST_ERROR_UNSUPPORTED, "degree is 0");
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      hjb_test(a_car_reaches_its_goal_in_time_and_clear_of_the_obstacle),
      hjb_test(the_double_integrator_switches_at_its_parabolas),
      hjb_test(a_front_is_traced_back_along_the_shortest_path),
      hjb_test(both_players_do_their_best),
      hjb_test(a_path_waits_for_a_moving_obstacle),
      hjb_test(bad_requests_are_refused),
      hjb_test(degree_0_is_refused)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
