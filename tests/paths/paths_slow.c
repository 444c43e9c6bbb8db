/* Trajectories from everywhere in a cluttered room, for the figures in docs/paths.md. */
#include "hjb/fixture.h"

CONTROLLED(dubins, 3, cos(x[2]), sin(x[2]), a[0])
/* hypot() would take most of the test's time. */
static double length(double x, double y) { return sqrt(x * x + y * y); }

SCALAR(goal, length(x[0] - 2, x[1] - 1.8) - 0.4)
SCALAR(room, fmin(fmin(length(x[0] + 1, x[1] + 0.9) - 0.7, length(x[0] - 0.8, x[1] - 0.9) - 0.7),
                  fmin(length(x[0] - 1, x[1] + 1.3) - 0.6, 2.8 - fmax(fabs(x[0]), fabs(x[1])))))

/* The arrival time jumps where a turn only just fits, and no mesh places the jump exactly. So a few
 * starts may be misjudged. */
static void nearly_all_starts_arrive_safely_and_in_time(void **state) {
  (void)state;
  dgobst_hjb *hjb = problem(cube(3, M_PI, 30, 2, DGOBST_AXIS(2)), dubins, DGOBST_STEADY,
                            scalar(3, goal, NULL, DGOBST_STEADY), interval(-1.5, 1.5, 3));
  assert_ok(dgobst_hjb_set_obstacle(hjb, scalar(3, room, NULL, DGOBST_STEADY)));
  assert_ok(dgobst_hjb_set_reach(hjb, DGOBST_REACH_AVOID));
  assert_ok(dgobst_hjb_set_history(hjb, 8));
  const dgobst_solution *solution = solve(hjb, 8);
  const double cell = 2 * M_PI / 30;

  enum { STARTS = 1000 };
  uint64_t seed = 1;
  int failed = 0;
  int late = 0;
  for (int starts = 0; starts < STARTS;) {
    const double x[] = {random_between(&seed, -2.8, 2.8), random_between(&seed, -2.8, 2.8),
                        random_between(&seed, -M_PI, M_PI)};
    double arrival = NAN;
    assert_ok(dgobst_solution_arrival(solution, 1, x, &arrival));
    if (arrival > 7) continue;
    starts++;
    dgobst_trajectory *path = NULL;
    assert_ok(dgobst_trajectory_create(solution, 0, x, 0, &path));
    if (dgobst_trajectory_outcome(path) != DGOBST_REACHED)
      failed++;
    else
      late += dgobst_trajectory_times(path)[dgobst_trajectory_count(path) - 1] > arrival + 2 * cell;
    dgobst_trajectory_release(path);
  }
  print_message("of %d starts, %d fail and %d are over two cells' travel late\n", STARTS, failed,
                late);
  assert_at_most(failed, 5);
  assert_at_most(late, 0.03 * STARTS);
}

int main(void) {
  const struct CMUnitTest tests[] = {hjb_test(nearly_all_starts_arrive_safely_and_in_time)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
