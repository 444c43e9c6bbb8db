/* Fronts, and their arrival times between nodes and steps. */
#include "front/fixture.h"

static void detour_in_one_call(void **state) {
  (void)state;
  const dgobst_solution *solution = propagate(cube(2, 2, 30, 2, 0), constant(2, 1),
                                              ball(2, -1.2, 0, 0.3), ball(2, 0, 0, 0.5), 2.5);
  uint64_t seed = 1;
  for (int i = 0; i < 2000; i++) {
    const double x = random_between(&seed, -2, 2);
    const double y = random_between(&seed, -2, 2);
    const double time = arrival_at(solution, x, y);
    if (hypot(x, y) < 0.49 || detour_time(x, y) > 2.52)
      assert_true(isinf(time));
    else if (hypot(x, y) > 0.52 && detour_time(x, y) < 2.46)
      assert_near(time, detour_time(x, y), hypot(x, y) > 0.7 ? 0.03 : 0.1);
  }
}

SCALAR(slanted_wall, fabs(0.96 * x[0] + 0.28 * x[1] - 0.03) - *(double *)user / 2)

/* The cells are 0.1 wide. */
static void walls_hold_if_a_cell_thick_or_swept(void **state) {
  (void)state;
  double thickness = 0.1;
  dgobst_hjb *hjb = front(cube(2, 1, 20, 2, 0), constant(2, 1), 16, ball(2, -0.6, 0, 0.3));
  assert_ok(dgobst_hjb_set_obstacle(hjb, scalar(2, slanted_wall, &thickness, DGOBST_STEADY)));
  assert_true(isinf(arrival_at(solve(hjb, 3), 0.7, 0.3)));
  thickness = 0.05;
  assert_true(isinf(arrival_at(solve(hjb, 3), 0.7, 0.3)));
  assert_ok(dgobst_hjb_set_sampling(hjb, DGOBST_SWEPT));
  assert_true(isinf(arrival_at(solve(hjb, 3), 0.7, 0.3)));
}

SCALAR(faster_higher_up, x[1] + 3)

/* This is the hyperbolic plane, whose circles are ordinary ones about another centre. */
static void speed_that_varies_in_space(void **state) {
  (void)state;
  const double radius = 0.2;
  dgobst_hjb *hjb = front(cube(2, 2, 14, 2, 0), scalar(2, faster_higher_up, NULL, DGOBST_STEADY),
                          32, ball(2, 0, 3 * cosh(radius) - 3, 3 * sinh(radius)));
  const dgobst_solution *solution = solve(hjb, 0.25);
  for (int i = 0; i < 20; i++) {
    const double x = 3 * sinh(0.4) * cos(i);
    const double y = 3 * cosh(0.4) - 3 + 3 * sinh(0.4) * sin(i);
    assert_near(arrival_at(solution, x, y), 0.4 - radius, 2e-3);
  }
  double area = 0;
  assert_ok(dgobst_field_volume(dgobst_solution_value(solution), 0, &area));
  assert_near(area / (M_PI * pow(3 * sinh(0.45), 2)), 1, 0.01);
}

SCALAR(growing, t *(x[0] + 5))
SCALAR(advancing_wall, 3 - 2 * t - x[0])

static void speed_and_obstacle_that_vary_in_time(void **state) {
  (void)state;
  dgobst_space *space = cube(1, 4, 80, 2, 0);
  const dgobst_solution *solution =
      propagate(space, scalar(1, growing, NULL, 0), ball(1, 0, 0, 0.5), NULL, 1);
  assert_near(arrival_at(solution, 3, 0), sqrt(2 * log(8 / 5.5)), 1e-3);
  assert_near(arrival_at(solution, -2, 0), sqrt(2 * log(4.5 / 3)), 1e-3);

  /* The wall meets the front at x = 4/3 and pushes it back, but arrival times stand. */
  solution =
      propagate(space, constant(1, 1), ball(1, 0, 0, 0.5), scalar(1, advancing_wall, NULL, 0), 1.5);
  assert_near(value_at(solution, 0.93, 0), 0.93, 1e-9);
  assert_near(arrival_at(solution, 0.93, 0), 0.43, 1e-3);
  assert_true(isinf(arrival_at(solution, 1.5, 0)));
}

SCALAR(half_space, x[0] + 0.5)

static void a_plane_front_in_every_dimension_and_degree(void **state) {
  (void)state;
  const double edges[] = {-1, -0.8, -0.5, -0.3, -0.2, 0, 0.3, 0.4, 0.7, 1};
  const double *const axes[DGOBST_MAX_DIM] = {edges};
  const double lower[] = {-1, -1, -1, -1, -1, -1};
  const double upper[] = {1, 1, 1, 1, 1, 1};
  for (int degree = 0; degree <= DGOBST_MAX_DEGREE; degree++) {
    const int dim = degree == 0 || degree > 5 ? 1 : 7 - degree;
    dgobst_mesh *mesh = NULL;
    assert_ok(dgobst_mesh_create_with_edges(NULL, dim, lower, upper, (int64_t[]){9, 1, 1, 1, 1, 1},
                                            axes, 0, &mesh));
    dgobst_hjb *hjb = front(space_on(mesh, degree), constant(dim, 2), (int64_t)2 * dim,
                            scalar(dim, half_space, NULL, DGOBST_STEADY));
    assert_ok(dgobst_hjb_set_history(hjb, 4));
    const dgobst_solution *solution = solve(hjb, 0.5);
    double heading[DGOBST_MAX_DIM] = {1};
    if (dim > 1)
      assert_ok(dgobst_solution_control(solution, 0, (double[DGOBST_MAX_DIM]){0.2}, heading, NULL));
    assert_near(arrival_at(solution, 0.2, 0.3) * heading[0], 0.35, degree ? 2e-3 : 0.05);
  }
}

/* Cauchy's formula: a convex front's perimeter grows by 2 pi times its mean normal speed. */
static void few_directions_keep_the_mean_speed(void **state) {
  (void)state;
  dgobst_hjb *hjb = front(cube(2, 2, 30, 2, 0), constant(2, 1), 6, ball(2, 0, 0, 0.5));
  dgobst_contour *contour = NULL;
  assert_ok(dgobst_contour_create(dgobst_solution_value(solve(hjb, 1)), 0, 0, 1, NULL, &contour));
  const double *p = dgobst_contour_points(keep_contour(contour), 0);
  double perimeter = 0;
  for (int64_t i = 1; i < dgobst_contour_count(contour, 0); i++, p += 2)
    perimeter += hypot(p[2] - p[0], p[3] - p[1]);
  assert_near(perimeter / (2 * M_PI), 0.5 + 1, 0.005);
}

/* The value hits its floor of -0.05 within the step that brings it below 0. */
static void a_start_smaller_than_a_step(void **state) {
  (void)state;
  dgobst_hjb *hjb = front(cube(1, 2, 200, 2, 0), constant(1, 1), 0, ball(1, 0, 0, 0.05));
  assert_ok(dgobst_hjb_set_step(hjb, 0.08));
  const dgobst_solution *solution = solve(hjb, 1.6);
  for (int i = 0; i < 20; i++)
    assert_near(arrival_at(solution, 1 + 0.01 * i, 0), 0.95 + 0.01 * i, 1e-3);
}

static void arrival_wraps_round_a_periodic_axis(void **state) {
  (void)state;
  const dgobst_solution *solution =
      propagate(cube(1, 1, 40, 2, DGOBST_ALL_AXES), constant(1, 1), ball(1, 0.5, 0, 0.2), NULL, 1);
  for (int i = -3; i <= 3; i++) {
    assert_near(arrival_at(solution, 1 + 0.002 * i, 0), 0.3 + 0.002 * i, 1e-3);
    assert_near(arrival_at(solution, -7 + 0.002 * i, 0), 0.3 + 0.002 * i, 1e-3);
  }
}

static void bad_queries_are_refused(void **state) {
  (void)state;
  dgobst_space *space = cube(1, 1, 10, 1, 0);
  dgobst_hjb *hjb = front(space, constant(1, 1), 0, ball(1, 0, 0, 0.2));
  const dgobst_solution *solution = solve(hjb, 0.1);
  dgobst_field *times = interpolant(space, constant(1, 0));
  double time = 7;
  assert_status(dgobst_solution_arrival(solution, 1, (double[]){1.5}, &time), DGOBST_ERROR_OUTSIDE,
                "1.5");
  assert_status(dgobst_solution_arrival(solution, -1, &time, &time), DGOBST_ERROR_ARGUMENT,
                "count");
  assert_ok(dgobst_solution_arrival(solution, 0, NULL, NULL));
  assert_status(dgobst_solution_arrival_field(solution, INFINITY, times), DGOBST_ERROR_NOT_FINITE,
                "never");
  assert_status(
      dgobst_solution_arrival_field(solution, 1, interpolant(cube(1, 1, 3, 1, 0), constant(1, 0))),
      DGOBST_ERROR_MISMATCH, "times");
  assert_ok(dgobst_solution_arrival_field(solution, 9, times));
  assert_ok(dgobst_hjb_set_arrival(hjb, 0));
  assert_status(dgobst_solution_arrival(solve(hjb, 0.1), 1, (double[]){0}, &time),
                DGOBST_ERROR_UNSUPPORTED, "dgobst_hjb_set_arrival");
  assert_near(time, 7, 0);
  assert_ok(dgobst_field_evaluate(times, 1, (double[]){0.9}, &time));
  assert_near(time, 9, 1e-13);
}

int main(void) {
  const struct CMUnitTest tests[] = {hjb_test(detour_in_one_call),
                                     hjb_test(walls_hold_if_a_cell_thick_or_swept),
                                     hjb_test(speed_that_varies_in_space),
                                     hjb_test(speed_and_obstacle_that_vary_in_time),
                                     hjb_test(a_plane_front_in_every_dimension_and_degree),
                                     hjb_test(few_directions_keep_the_mean_speed),
                                     hjb_test(a_start_smaller_than_a_step),
                                     hjb_test(arrival_wraps_round_a_periodic_axis),
                                     hjb_test(bad_queries_are_refused)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
