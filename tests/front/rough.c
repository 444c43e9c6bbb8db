/* Fronts on rough ground. */
#include "front/ground.h"

static void in_the_plane(void **state) {
  (void)state;
  check_kinds(2, 2, true, all_kinds, KINDS);
}

static void with_steps(void **state) {
  (void)state;
  check_kinds(2, 1, false, (kind[]){CORRIDOR, THIN_WALL}, 2);
}

enum { SIDE = 24 };

/* One pixel wide, so that a speed is 0 only on a line, which need hold no node. */
static void a_line_of_pixels_holds_at_any_resolution(void **state) {
  (void)state;
  double speeds[SIDE * SIDE], mask[SIDE * SIDE];
  for (int i = 0; i < SIDE * SIDE; i++) {
    speeds[i] = i / SIDE != 13;
    mask[i] = 2 * speeds[i] - 1;
  }
  for (int cells = 2; cells <= 14; cells += 3) {
    dgobst_space *space = cube(2, 1, cells, 2, 0);
    dgobst_function *start = ball(2, -0.5, 0, 0.1);
    const dgobst_solution *solutions[] = {
        propagate(space, pixels(1, SIDE, speeds), start, NULL, INFINITY),
        propagate(space, constant(2, 1), start, pixels(1, SIDE, mask), INFINITY)};
    for (int i = 0; i < 2; i++) {
      assert_true(isinf(arrival_at(solutions[i], 0.13, 0.3)));
      assert_true(isinf(arrival_at(solutions[i], 0.8, 0)));
      assert_near(arrival_at(solutions[i], 0.02, 0), 0.42, 1.0 / (3 * cells)); /* half a gap */
    }
  }
}

static void a_diagonal_of_pixels_holds_beside_the_source(void **state) {
  (void)state;
  double start[SIDE * SIDE], mask[SIDE * SIDE];
  for (int i = 0; i < SIDE * SIDE; i++) {
    mask[i] = i / SIDE + i % SIDE == SIDE - 1 ? -1 : 1;
    start[i] = i == 11 * SIDE + 11 ? -1 : 1;
  }
  const dgobst_solution *solution =
      propagate(cube(2, 12, SIDE, 0, 0), constant(2, 1), pixels(12, SIDE, start),
                pixels(12, SIDE, mask), INFINITY);
  assert_true(isinf(arrival_at(solution, 0.5, 0.5)));
  assert_near(arrival_at(solution, -8.5, -0.5), 7.5, 0.1);
}

SCALAR(notched, pace(t) * fabs(x[0] - 0.13))
SCALAR(chequered, floor(6 * x[0]) + floor(6 * x[1]) == 1 ? 0 : pace(t))

static void steps_stop_at_thin_barriers(void **state) {
  (void)state;
  dgobst_function *start = ball(2, -0.5, -0.2, 0.2);
  assert_true(isinf(arrival_at(
      propagate(cube(2, 1, 4, 2, 0), scalar(2, notched, NULL, 0), start, NULL, 5), 0.6, 0)));
  assert_true(isinf(arrival_at(
      propagate(cube(2, 1, 12, 0, 0), scalar(2, chequered, NULL, 0), start, NULL, 3), 0.6, 0.3)));
}

SCALAR(with_a_slow_band, fabs(x[0]) < 0.31 ? *(double *)user : 1)

/* Within a cell of the exact front, wherever in the band the horizon leaves it. */
static void the_value_has_the_set_of_the_times(void **state) {
  (void)state;
  double slow = 0.02;
  for (int i = 0; i < 2; i++) {
    const double reached = i ? 0.2 : -0.6;
    const double horizon = i ? 0.49 + (0.31 + reached) / slow : 0.2;
    const dgobst_solution *solution =
        propagate(cube(1, 1, 20, 2 + i, 0), scalar(1, with_a_slow_band, &slow, DGOBST_STEADY),
                  ball(1, -0.8, 0, 0), NULL, horizon);
    for (int j = 0; j < 200; j++) {
      const double x = -0.85 + 0.009 * j;
      assert_true(fabs(x - reached) < 0.01 ||
                  isfinite(arrival_at(solution, x, 0)) == (x < reached));
      assert_true(fabs(x - reached) < 0.1 || (value_at(solution, x, 0) <= 0) == (x < reached));
    }
  }
  slow = 1e-150;
  const dgobst_solution *solution =
      propagate(cube(1, 1, 20, 2, 0), scalar(1, with_a_slow_band, &slow, DGOBST_STEADY),
                ball(1, -0.8, 0, 0), NULL, INFINITY);
  assert_near(arrival_at(solution, 0.9, 0) * slow, 0.62, 0.01);
}

int main(void) {
  const struct CMUnitTest tests[] = {hjb_test(in_the_plane),
                                     hjb_test(with_steps),
                                     hjb_test(a_line_of_pixels_holds_at_any_resolution),
                                     hjb_test(a_diagonal_of_pixels_holds_beside_the_source),
                                     hjb_test(steps_stop_at_thin_barriers),
                                     hjb_test(the_value_has_the_set_of_the_times)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
