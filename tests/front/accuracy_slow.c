/* Prints the errors that docs/fronts.md gives, and holds them to their orders. */
#include "front/ground.h"
#include <stdio.h>

/* The order is taken over all three meshes, and the error must fall between each two. */
static void refine(const char *name, known_problem problem, int dim, bool steady, int64_t cells,
                   double order) {
  double errors[3];
  for (int i = 0; i < 3; i++) {
    errors[i] = mean_error(problem, cube(dim, 2, cells << i, 2, 0), steady, 5000);
    release_all(NULL);
  }
  printf("%s, %d-D, %s, from %lld cells: %.1e %.1e %.1e\n", name, dim,
         steady ? "one pass" : "steps", (long long)cells, errors[0], errors[1], errors[2]);
  assert_true(errors[0] > errors[1] && errors[1] > errors[2]);
  assert_at_least(log2(errors[0] / errors[2]) / 2, order);
}

/* Nodes near the start are nearly exact, and on coarse meshes they are a larger share. That takes
 * up to a third off the order that three meshes show. Behind an obstacle the time grows with the
 * 3/2 power of the height, of which differences assure only the order 1/2. */
static void one_pass_converges(void **state) {
  (void)state;
  refine("ramp", RAMP, 2, true, 40, 5.0 / 3);
  refine("ramp", RAMP, 3, true, 8, 5.0 / 3);
  refine("point on the ramp", POINT_ON_RAMP, 2, true, 40, 5.0 / 3);
  refine("detour", DETOUR, 2, true, 20, 0.5);
  refine("detour", DETOUR, 3, true, 8, 0.5);
}

static void steps_converge(void **state) {
  (void)state;
  refine("ramp", RAMP, 2, false, 20, 5.0 / 3);
  refine("ramp", RAMP, 3, false, 5, 5.0 / 3);
  refine("point on the ramp", POINT_ON_RAMP, 2, false, 10, 0.75);
  refine("detour", DETOUR, 2, false, 20, 1);
}

SCALAR(receding_wall, 0.2 + 0.5 * t - 0.8 * x[0] - 0.6 * x[1])

/* A straight path at a steady pace stays behind the wall, so the front arrives as soon as both the
 * distance and the wall allow. */
static void a_moving_obstacle_converges(void **state) {
  (void)state;
  double errors[3] = {0};
  for (int i = 0; i < 3; i++) {
    const dgobst_solution *solution =
        propagate(cube(2, 2, 10 << i, 2, 0), constant(2, 1), ball(2, -0.4, 0, 0.3),
                  scalar(2, receding_wall, NULL, 0), 2);
    uint64_t seed = 1;
    for (int j = 0; j < 2000; j++) {
      const double x[] = {random_between(&seed, -0.1, 0.7), random_between(&seed, -1, 0.7)};
      const double exact = fmax(distance_from(2, x, -0.4) - 0.3, 1.6 * x[0] + 1.2 * x[1] - 0.4);
      errors[i] += fabs(time_at(solution, x) - exact) / 2000;
    }
  }
  printf("receding wall, 2-D, steps, from 10 cells: %.1e %.1e %.1e\n", errors[0], errors[1],
         errors[2]);
  assert_at_least(log2(errors[0] / errors[2]) / 2, 1);
}

static void a_sphere_in_four_dimensions_keeps_its_speed(void **state) {
  (void)state;
  const double center[] = {0.03, -0.05, 0.02, 0.07};
  for (int steady = 0; steady < 2; steady++) {
    const dgobst_solution *solution =
        propagate(cube(4, 2, 10, 2, 0), steady ? constant(4, 1) : scalar(4, paced_unit, NULL, 0),
                  ball_at(4, center, 0.6), NULL, steady ? 1.25 : 1.15);
    uint64_t seed = 1;
    double worst = 0;
    for (int i = 0; i < 2000; i++) {
      double x[4];
      for (int a = 0; a < 4; a++) x[a] = i % 5 > a ? 0 : random_between(&seed, -1, 1);
      const double length = distance_from(4, x, 0);
      if (length == 0) continue;
      for (int a = 0; a < 4; a++) x[a] = center[a] + 1.8 * x[a] / length;
      const double time = time_at(solution, x);
      worst = fmax(worst, fabs(1.2 / (steady ? time : paced(time)) - 1));
    }
    printf("sphere, 4-D, %s, 10 cells: speed within %.2g%%\n", steady ? "one pass" : "steps",
           100 * worst);
    assert_at_most(worst, 0.005);
  }
}

static void rough_ground_at_many_angles(void **state) {
  (void)state;
  check_kinds(2, 40, true, all_kinds, KINDS);
  check_kinds(3, 2, true, all_kinds, KINDS);
  check_kinds(2, 2, false, all_kinds, KINDS);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      hjb_test(one_pass_converges), hjb_test(steps_converge), hjb_test(a_moving_obstacle_converges),
      hjb_test(a_sphere_in_four_dimensions_keeps_its_speed), hjb_test(rough_ground_at_many_angles)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
