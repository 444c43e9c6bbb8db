/* The control formula, against closed forms and against carrying a value in tiny steps. */
#include "obstacle/fixture.h"

static double formula_error(const problem *p, dgobst_scalar_fn expected, double t, void *user) {
  assert_ok(dgobst_field_interpolate(p->u, p->exact, t));
  return nodal_error(p->u, expected, t, user);
}

static void it_solves_example_1_at_any_time(void **state) {
  (void)state;
  static const double times[] = {0, 1e-7, 0.3, 0.5, 1, 1.9, 2, 37.25};
  for (int dim = 1; dim <= 3; dim++) {
    problem p = pose(box_field(dim, (const int64_t[]){101, 1, 1}, 0, DGOBST_ALL_AXES, 2 / dim),
                     (recipe){.lower = sine, .initial = raised_sine, .speed = {1, 0.3, -0.2}});
    for (int i = 0; i < COUNT(times); i++)
      assert_at_most(formula_error(&p, example_1, times[i], NULL), 1e-12);
    assert_ok(dgobst_exact_set_resolution(p.exact, 0.4, 0));
    assert_at_most(formula_error(&p, example_1, 0.9, NULL), 1e-12);
    dispose(&p);
  }
}

static void it_follows_a_moving_obstacle(void **state) {
  (void)state;
  problem p =
      pose(line_field(50, DGOBST_ALL_AXES, 2),
           (recipe){.lower = running_sine, .initial = raised_sine, .moving = true, .speed = {1}});
  for (int i = 0; i < 4; i++)
    assert_at_most(formula_error(&p, running_solution, 0.45 * i, NULL), 1e-12);
  dispose(&p);
}

static void it_follows_rotation_and_a_swirl(void **state) {
  (void)state;
  for (int variant = 0; variant < 2; variant++) {
    bool swirl = variant;
    problem p = pose(plane_field(6, DGOBST_NO_AXES, 2), turning_recipe(&swirl));
    for (int i = 1; i <= 3; i++)
      assert_at_most(formula_error(&p, turning_solution, 0.5 * i, &swirl), 1e-9);
    dispose(&p);
  }
}

static int sine_flow(double t, int64_t count, const double *x, double *c, void *user) {
  for (int64_t i = 0; i < count; i++) c[i] = sine(t, x + i, user);
  return 0;
}

static double ripple(double t, const double *x, void *user) {
  (void)t, (void)user;
  return sin(3 * M_PI * x[0]);
}

static double sine_flow_solution(double t, const double *x, void *user) {
  (void)user;
  const double foot = 2 * atan(exp(-M_PI * t) * tan(M_PI * x[0] / 2));
  return fmax(0.5 + sin(foot), highest_sine(3 * foot, 3 * M_PI * x[0]));
}

static void it_follows_a_flow_with_points_at_rest(void **state) {
  (void)state;
  problem p = pose(line_field(30, DGOBST_ALL_AXES, 2),
                   (recipe){.lower = ripple, .initial = raised_sine, .flow = sine_flow});
  assert_at_most(formula_error(&p, sine_flow_solution, 0.4, NULL), 1e-9);
  assert_at_most(formula_error(&p, sine_flow_solution, 5, NULL), 1e-9);
  dispose(&p);
}

static int jumping_flow(double t, int64_t count, const double *x, double *c, void *user) {
  (void)t, (void)user;
  for (int64_t i = 0; i < count; i++) c[i] = x[i] < 0 ? 1 : 2;
  return 0;
}

static double jumping_solution(double t, const double *x, void *user) {
  const double foot = x[0] < 0 ? x[0] - t : fmax(x[0] - 2 * t, x[0] / 2 - t);
  return sine(0, (const double[]){fmax(foot, -1)}, user);
}

static void it_crosses_a_jump_of_the_velocity(void **state) {
  (void)state;
  problem p = pose(line_field(11, 0, 1), (recipe){.initial = sine, .flow = jumping_flow});
  assert_at_most(formula_error(&p, jumping_solution, 0.4, NULL), 1e-5);
  dispose(&p);
}

static double still_floor(double t, const double *x, void *user) {
  return corridor_floor(0 * t, x, user);
}

static double still_ceiling(double t, const double *x, void *user) {
  return corridor_ceiling(0 * t, x, user);
}

static double carried_in_tiny_steps(double t, const double *x, void *user) {
  enum { STEPS = 4000 };
  const recipe *how = user;
  double value = sine(0, (const double[]){x[0] - how->speed[0] * t}, NULL);
  for (int step = 0; step <= STEPS; step++) {
    const double s = t * step / STEPS;
    const double at = x[0] - how->speed[0] * (t - s);
    value = fmin(fmax(value, how->lower(s, &at, NULL)), how->upper(s, &at, NULL));
  }
  return value;
}

static void two_obstacles_push_in_their_order_along_the_path(void **state) {
  (void)state;
  for (int variant = 0; variant < 4; variant++) {
    const bool moving = variant == 3;
    recipe how = {.lower = moving ? corridor_floor : still_floor,
                  .upper = moving ? corridor_ceiling : still_ceiling,
                  .initial = sine,
                  .moving = moving,
                  .speed = {variant == 1 ? -1 : 1},
                  .sampling = DGOBST_SWEPT};
    problem p = pose(box_field(1 + (variant == 2), (const int64_t[]){41, 1}, 0, 1, 0), how);
    for (int k = 0; k < 2; k++) {
      const double t = k ? 2.5 : 0.6;
      /* The tiny steps miss an extremum by up to g'' (t / 4000)^2 / 8, with g'' < 60. */
      assert_at_most(formula_error(&p, carried_in_tiny_steps, t, &how), 5e-7 * t * t);
      /* One swept step from the shifted data is the same formula. */
      for (int64_t i = 0; i < size_of(p.u); i++) {
        double x[2];
        node_point(p.u, i, x);
        dgobst_field_data(p.u)[i] = sin(M_PI * (x[0] - how.speed[0] * t));
      }
      assert_ok(step_obstacle(&p, 0, t));
      assert_at_most(nodal_error(p.u, carried_in_tiny_steps, t, &how), 5e-7 * t * t);
    }
    dispose(&p);
  }
}

static double bowl(double t, const double *x, void *user) {
  (void)user;
  return t + x[0] * x[0] + 2 * x[1];
}

static int uniform_flow(double t, int64_t count, const double *x, double *c, void *user) {
  (void)t, (void)x, (void)user;
  for (int64_t i = 0; i < 2 * count; i++) c[i] = i % 2 ? -0.5 : 1;
  return 0;
}

static double open_solution(double t, const double *x, void *user) {
  return bowl(0, (const double[]){fmax(x[0] - t, -1), fmin(x[1] + t / 2, box_upper(1))}, user);
}

static double inflow_solution(double t, const double *x, void *user) {
  const double inside = fmin(t, x[0] + 1);
  return t - inside + open_solution(inside, x, user);
}

static void sides_are_open_or_feed_inflow_data(void **state) {
  (void)state;
  for (int curved = 0; curved < 2; curved++) {
    problem p =
        pose(plane_field(3, DGOBST_NO_AXES, 2),
             (recipe){.initial = bowl, .speed = {1, -0.5}, .flow = curved ? uniform_flow : NULL});
    dgobst_function *data = NULL;
    assert_ok(dgobst_function_create_scalar(2, bowl, NULL, 0, &data));
    assert_ok(dgobst_exact_set_inflow(p.exact, 0, DGOBST_LOWER, data));
    dgobst_function_release(data);
    assert_int_equal(dgobst_function_flags(p.exact), 0);
    assert_at_most(formula_error(&p, inflow_solution, 0.9, NULL), 1e-11);
    assert_ok(dgobst_exact_set_inflow(p.exact, 0, DGOBST_LOWER, NULL));
    assert_int_equal(dgobst_function_flags(p.exact), DGOBST_THREAD_SAFE);
    assert_at_most(formula_error(&p, open_solution, 0.9, NULL), 1e-11);
    dispose(&p);
  }
}

static double sawtooth(double t, const double *x, void *slope) {
  (void)t;
  return 3 + *(const double *)slope * x[0];
}

static double sawtooth_solution(double t, const double *x, void *slope) {
  return x[0] - t < -1 ? 4 : fmax(sawtooth(0, x, slope), sawtooth(0, (double[]){x[0] - t}, slope));
}

static void a_peak_on_the_seam_counts(void **state) {
  (void)state;
  for (int variant = 0; variant < 4; variant++) {
    double slope = variant % 2 ? 1 : -1;
    problem p = pose(box_field(1 + variant / 2, (const int64_t[]){15, 1}, 0, 1, 1),
                     (recipe){.lower = sawtooth, .initial = sine, .user = &slope, .speed = {1}});
    assert_at_most(formula_error(&p, sawtooth_solution, 0.7, &slope), 1e-12);
    dispose(&p);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(it_solves_example_1_at_any_time),
      cmocka_unit_test(it_follows_a_moving_obstacle),
      cmocka_unit_test(it_follows_rotation_and_a_swirl),
      cmocka_unit_test(it_follows_a_flow_with_points_at_rest),
      cmocka_unit_test(it_crosses_a_jump_of_the_velocity),
      cmocka_unit_test(two_obstacles_push_in_their_order_along_the_path),
      cmocka_unit_test(sides_are_open_or_feed_inflow_data),
      cmocka_unit_test(a_peak_on_the_seam_counts),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
