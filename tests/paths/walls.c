/* Paths beside walls, through thin sets, and with little to steer by. */
#include "paths/follow.h"

CONTROLLED(walker, 2, a[0], a[1])
CONTROLLED(flier, 3, a[0], a[1], a[2])
CONTROLLED(drift, 1, 1)

static double box_distance(const double *x, double cx, double cy, double half_x, double half_y) {
  const double dx = fabs(x[0] - cx) - half_x;
  const double dy = fabs(x[1] - cy) - half_y;
  return hypot(fmax(dx, 0), fmax(dy, 0)) + fmin(fmax(dx, dy), 0);
}

SCALAR(wall, box_distance(x, 0, 0, 0.25, 1))
SCALAR(wall_in_millimetres, 1e3 * wall(t, x, user))
SCALAR(wall_of_pixels, wall(t, x, user) < 0 ? -1 : 1)
SCALAR(cup, fmin(wall(t, x, user), box_distance((double[]){x[0], fabs(x[1])}, -0.3, 1, 0.55, 0.2)))

static dgobst_controls *directions(int dim, double radius, int64_t count) {
  dgobst_controls *set = NULL;
  assert_ok(dgobst_controls_create_ball(dim, NULL, radius, count, 1, &set));
  return keep_controls(set);
}

static dgobst_hjb *walk_round(dgobst_scalar_fn obstacle, dgobst_reach reach) {
  dgobst_hjb *hjb = problem(cube(2, 2, 16, 2, 0), walker, DGOBST_STEADY, ball(2, 1.2, 0, 0.3),
                            directions(2, 1, 16));
  assert_ok(dgobst_hjb_set_obstacle(hjb, scalar(2, obstacle, NULL, DGOBST_STEADY)));
  assert_ok(dgobst_hjb_set_reach(hjb, reach));
  return hjb;
}

/* From behind the wall: to a corner, along the wall's end, and straight to the target. */
static double time_round_the_wall(const double *x) {
  return hypot(x[0] + 0.25, 1 - fabs(x[1])) + 0.5 + hypot(0.95, 1) - 0.3;
}

/* Sixteen directions lose up to 2%, and the corners are given a berth of less than a cell. */
static void fastest_paths_go_round_a_wall(void **state) {
  (void)state;
  const dgobst_scalar_fn walls[] = {wall, wall_in_millimetres, wall_of_pixels};
  const double starts[][2] = {{-1.7, 0}, {-0.26, 0.1}, {-0.8, -0.85}};
  for (int kind = 0; kind < COUNT(walls); kind++) {
    const dgobst_solution *solution = solve(walk_round(walls[kind], DGOBST_REACH_AVOID), 5);
    for (int i = 0; i < COUNT(starts); i++) {
      const double taken = time_taken(follow(solution, 0, starts[i], DGOBST_REACHED));
      assert_at_least(taken, time_round_the_wall(starts[i]));
      assert_at_most(taken, 1.02 * time_round_the_wall(starts[i]) + 0.25);
    }
  }
}

static void a_fastest_path_is_the_same_with_any_history(void **state) {
  (void)state;
  dgobst_hjb *hjb = walk_round(cup, DGOBST_REACH_AVOID);
  const double start[] = {-0.4, 0.1};
  const double taken = time_taken(follow(solve(hjb, 6), 0, start, DGOBST_REACHED));
  assert_ok(dgobst_hjb_set_arrival(hjb, 0));
  for (int snapshots = 1; snapshots < 1000; snapshots *= 500) {
    assert_ok(dgobst_hjb_set_history(hjb, snapshots));
    assert_near(time_taken(follow(solve(hjb, 6), 0, start, DGOBST_REACHED)), taken, 0);
  }
}

/* The blend of the first and the last value is least at the near side of the wall. */
static void a_timed_path_finds_its_way_with_one_snapshot(void **state) {
  (void)state;
  dgobst_hjb *hjb = walk_round(wall, DGOBST_REACH_SET);
  assert_ok(dgobst_hjb_set_history(hjb, 1));
  assert_near(time_taken(follow(solve(hjb, 3.5), 0, (double[]){-0.5, 0.1}, DGOBST_REACHED)), 3.5,
              1e-12);
}

static void a_path_goes_round_a_ball_in_three_dimensions(void **state) {
  (void)state;
  dgobst_hjb *hjb = problem(cube(3, 2, 6, 2, 0), flier, DGOBST_STEADY, ball(3, -1.2, 0, 0.3),
                            directions(3, 1, 40));
  assert_ok(dgobst_hjb_set_obstacle(hjb, ball(3, 0, 0, 0.5)));
  assert_ok(dgobst_hjb_set_reach(hjb, DGOBST_REACH_AVOID));
  const double taken = time_taken(follow(solve(hjb, 4), 0, (double[]){1, 0, 0}, DGOBST_REACHED));
  assert_at_least(taken, detour_time(1, 0));
  assert_at_most(taken, detour_time(1, 0) + 4. / 6);
}

static int windy_walker(double t, int64_t count, const double *x, const double *a, const double *b,
                        double *f, void *calls) {
  (void)t, (void)x;
  for (int64_t i = 0; i < 2 * count; i++) f[i] = a[i % 2] + b[i % 2];
  ++*(int *)calls;
  return 0;
}

/* The wind takes 0.4 of the speed. Each pair is tried for one move, and a few for the others. */
static void a_large_game_is_won_with_few_calls(void **state) {
  (void)state;
  static int calls;
  dgobst_hjb *hjb = NULL;
  assert_ok(dgobst_hjb_create(cube(2, 2, 8, 2, 0), windy_walker, &calls, NULL, DGOBST_STEADY,
                              ball(2, 0, 0, 0.5), &hjb));
  assert_ok(dgobst_hjb_set_controls(keep_hjb(hjb), directions(2, 1, 16)));
  assert_ok(dgobst_hjb_set_disturbances(hjb, directions(2, 0.4, 16)));
  assert_ok(dgobst_hjb_set_reach(hjb, DGOBST_REACH_TUBE));
  const dgobst_solution *solution = solve(hjb, 3);
  double a[2];
  double b[2];
  calls = 0;
  assert_ok(dgobst_solution_control(solution, 0, (double[]){1.5, 0}, a, b));
  assert_at_most(calls, 4 * 17 * 17);
  assert_true(a[0] == -1 && b[0] == 0.4);
  assert_near(time_taken(follow(solution, 0, (double[]){0, -1}, DGOBST_REACHED)), 0.5 / 0.6, 0.02);
}

static const double thin = 1e-5, place = 0.3217;

SCALAR(sheet, fabs(x[0] - place) - thin)
SCALAR(lopsided_sheet, fmax(x[0] - place, 1.2 * (place - x[0])) - 100 * thin)
SCALAR(sheet_of_pixels, fabs(x[0] - place) < 0.01 ? -1 : 1)
SCALAR(bullet, fabs(x[0] - place + 500 * (t - 1 - place)) - thin)

static void assert_ends_at_the_sheet(dgobst_hjb *hjb, dgobst_outcome outcome) {
  assert_ok(dgobst_hjb_set_history(hjb, 2));
  const dgobst_solution *solution = solve(hjb, 2.5);
  for (int dt = 0; dt <= 2; dt += 2) {
    dgobst_trajectory *path = NULL;
    assert_ok(dgobst_trajectory_create(solution, 0, (double[]){-1}, dt, &path));
    assert_int_equal(dgobst_trajectory_outcome(keep_trajectory(path)), outcome);
    assert_near(last_state(path)[0], place, 0.01);
    assert_near(time_taken(path), last_state(path)[0] + 1, 1e-12);
  }
}

static void no_step_jumps_a_thin_or_fast_set(void **state) {
  (void)state;
  const dgobst_scalar_fn sheets[] = {sheet, lopsided_sheet, sheet_of_pixels, bullet};
  for (int i = 0; i < COUNT(sheets); i++) {
    dgobst_function *set = scalar(1, sheets[i], NULL, sheets[i] == bullet ? 0 : DGOBST_STEADY);
    dgobst_hjb *hjb = problem(cube(1, 2, 10, 2, 0), drift, DGOBST_STEADY, set, NULL);
    assert_ok(dgobst_hjb_set_reach(hjb, DGOBST_REACH_TUBE));
    assert_ends_at_the_sheet(hjb, DGOBST_REACHED);
    hjb = problem(cube(1, 2, 10, 2, 0), drift, DGOBST_STEADY, ball(1, 1.5, 0, 0.3), NULL);
    assert_ok(dgobst_hjb_set_obstacle(hjb, set));
    assert_ends_at_the_sheet(hjb, DGOBST_HIT_OBSTACLE);
  }
}

/* No node lies in the sheet, so the solve may well promise a way through it. */
static void a_look_ahead_sees_a_wall_between_nodes(void **state) {
  (void)state;
  dgobst_hjb *hjb = problem(cube(1, 2, 10, 2, 0), steered, DGOBST_STEADY, ball(1, 1.5, 0, 0.3),
                            interval(-1, 1, 3));
  assert_ok(dgobst_hjb_set_obstacle(hjb, scalar(1, sheet, NULL, DGOBST_STEADY)));
  assert_ok(dgobst_hjb_set_reach(hjb, DGOBST_REACH_AVOID));
  const dgobst_trajectory *path = follow(solve(hjb, 2), 0, (double[]){0}, DGOBST_TIME_UP);
  assert_near(time_taken(path), 2, 1e-12);
  assert_at_most(last_state(path)[0], place);
}

CONTROLLED(stiff, 1, -200 * x[0])

static void a_long_step_is_divided(void **state) {
  (void)state;
  dgobst_hjb *hjb = problem(cube(1, 2, 10, 2, 0), stiff, DGOBST_STEADY, ball(1, 1, 0, 0.1), NULL);
  assert_ok(dgobst_hjb_set_history(hjb, 1));
  dgobst_trajectory *path = NULL;
  assert_ok(dgobst_trajectory_create(solve(hjb, 0.01), 0, (double[]){2}, 0.01, &path));
  assert_int_equal(dgobst_trajectory_count(keep_trajectory(path)), 2);
  assert_near(last_state(path)[0], 2 * exp(-2), 1e-3);
}

int main(void) {
  const struct CMUnitTest tests[] = {hjb_test(fastest_paths_go_round_a_wall),
                                     hjb_test(a_fastest_path_is_the_same_with_any_history),
                                     hjb_test(a_timed_path_finds_its_way_with_one_snapshot),
                                     hjb_test(a_path_goes_round_a_ball_in_three_dimensions),
                                     hjb_test(a_large_game_is_won_with_few_calls),
                                     hjb_test(no_step_jumps_a_thin_or_fast_set),
                                     hjb_test(a_look_ahead_sees_a_wall_between_nodes),
                                     hjb_test(a_long_step_is_divided)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
