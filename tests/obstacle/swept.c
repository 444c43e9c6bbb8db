/* Two-point and swept obstacles, against closed forms. */
#include "obstacle/fixture.h"

/* A plane wave that is periodic on the box, and a path along which to take its extrema. */
typedef struct {
  int dim;
  double speed[DGOBST_MAX_DIM];
  double sign;
} wave;

static double wave_phase(const wave *w, const double *x, double back) {
  double phase = 0.4;
  for (int a = 0; a < w->dim; a++)
    phase += 2 * M_PI * (x[a] - back * w->speed[a]) / (1 + box_upper(a));
  return phase;
}

static double wave_value(double t, const double *x, void *w) {
  (void)t;
  return ((const wave *)w)->sign * sin(wave_phase(w, x, 0));
}

static double wave_two_point(double dt, const double *x, void *w) {
  return ((const wave *)w)->sign * fmax(sin(wave_phase(w, x, 0)), sin(wave_phase(w, x, dt)));
}

static double wave_swept(double dt, const double *x, void *w) {
  return ((const wave *)w)->sign * highest_sine(wave_phase(w, x, 0), wave_phase(w, x, dt));
}

static void straight_paths_match_the_closed_forms(void **state) {
  (void)state;
  static const double steps[] = {0, 1e-9, 0.013, 0.4, 2, 7.3};
  uint64_t seed = 2;
  for (int trial = 0; trial < 4 * DGOBST_MAX_DIM; trial++) {
    const dgobst_side side = (dgobst_side)(trial % 2);
    const bool swept = trial / 2 % 2;
    wave w = {.dim = 1 + trial / 4, .sign = side == DGOBST_LOWER ? 1 : -1};
    recipe how = {.user = &w, .sampling = swept ? DGOBST_SWEPT : DGOBST_TWO_POINT};
    *(side == DGOBST_LOWER ? &how.lower : &how.upper) = wave_value;
    int64_t cells[DGOBST_MAX_DIM];
    for (int a = 0; a < w.dim; a++) {
      how.speed[a] = w.speed[a] = w.sign * random_between(&seed, 0.2, 1) * (a == 2 ? -1 : 1);
      cells[a] = w.dim <= 2 ? 7 : 2 - a / 2 % 2;
    }
    problem p = pose(box_field(w.dim, cells, 1, DGOBST_ALL_AXES, w.dim <= 3 ? 3 : 1), how);
    assert_ok(dgobst_obstacle_set_resolution(p.obstacle, w.dim <= 2 ? 0 : 0.1, 0));
    for (int s = 0; s < COUNT(steps); s++) {
      reveal(&p, side, 3, steps[s]);
      assert_at_most(nodal_error(p.u, swept ? wave_swept : wave_two_point, steps[s], &w), 1e-12);
    }
    dispose(&p);
  }
}

static void two_point_minus_swept_is_of_order_five_halves(void **state) {
  (void)state;
  problem p[2];
  for (int i = 0; i < 2; i++)
    p[i] = pose(line_field(2000, DGOBST_ALL_AXES, 2),
                (recipe){.lower = sine, .speed = {1}, .sampling = (dgobst_sampling)(1 + i)});
  dgobst_function *swept = NULL;
  assert_ok(dgobst_function_create_from_field(p[1].u, 0, &swept));
  double gaps[4];
  for (int k = 0; k < COUNT(gaps); k++) {
    const double dt = ldexp(0.16, -k);
    for (int i = 0; i < 2; i++) reveal(&p[i], DGOBST_LOWER, 0, dt);
    assert_ok(dgobst_field_norms_with_rule(p[0].u, swept, 0, DGOBST_RULE_GAUSS, 3, 1, NULL,
                                           &gaps[k], NULL, NULL));
    /* The gap is (pi s)^2 / 2 at a distance s <= dt / 2 from either end of the crest's shadow. */
    assert_near(gaps[k] / (M_PI * M_PI / sqrt(320) * pow(dt, 2.5)), 1, 0.01);
    if (k > 0) assert_near(log2(gaps[k - 1] / gaps[k]), 2.5, 0.01);
  }
  dgobst_function_release(swept);
  dispose(&p[0]);
  dispose(&p[1]);
}

static void many_periods_cost_no_more_than_one(void **state) {
  (void)state;
  static const double speeds[][2] = {{1, 0}, {-1, 0}, {2, 4.5}};
  for (int variant = 0; variant < COUNT(speeds); variant++) {
    int64_t calls = 0;
    problem p = pose(variant ? plane_field(4, DGOBST_ALL_AXES, 1) : line_field(90, 1, 2),
                     (recipe){.lower = counted_sine,
                              .user = &calls,
                              .serial = true,
                              .speed = {speeds[variant][0], speeds[variant][1]},
                              .sampling = DGOBST_SWEPT});
    reveal(&p, DGOBST_LOWER, 0, 1e9);
    for (int64_t i = 0; i < size_of(p.u); i++) assert_near(dgobst_field_data(p.u)[i], 1, 1e-12);
    assert_at_most((double)calls / (double)size_of(p.u), variant ? 50 : 4);
    dispose(&p);
  }
}

/* The step is from 0.2 to t. The swirl turns back at pi / 4. */
static double turning_effective(double t, const double *x, bool swirl, bool swept) {
  const double origin = atan2(x[1], x[0]) - turned_angle(t, x, swirl);
  const double first = origin + turned_angle(0.2, x, swirl);
  const double last = origin + turned_angle(t, x, swirl);
  const double farthest = swirl ? origin + turned_angle(fmin(t, M_PI / 4), x, swirl) : last;
  const double top =
      swept ? highest_sine(fmin(first, last), farthest) : fmax(sin(first), sin(last));
  return envelope(x) * hypot(x[0], x[1]) * top - 0.02;
}

static double turning_swept(double t, const double *x, void *swirl) {
  return turning_effective(t, x, *(const bool *)swirl, true);
}

static double turning_two_point(double t, const double *x, void *swirl) {
  return turning_effective(t, x, *(const bool *)swirl, false);
}

static void curved_paths_match_the_closed_forms(void **state) {
  (void)state;
  for (int variant = 0; variant < 4; variant++) {
    bool swirl = variant % 2;
    recipe how = turning_recipe(&swirl);
    how.sampling = variant < 2 ? DGOBST_SWEPT : DGOBST_TWO_POINT;
    problem p = pose(plane_field(9, DGOBST_NO_AXES, 2), how);
    for (int k = 0; k < 3; k++) {
      const double end = 0.22 + 0.64 * k;
      reveal(&p, DGOBST_LOWER, 0.2, end - 0.2);
      assert_at_most(nodal_error(p.u, variant < 2 ? turning_swept : turning_two_point, end, &swirl),
                     1e-6);
    }
    dispose(&p);
  }
}

/* Fails outside the box, as gridded data might. */
static double ramp(double t, const double *x, void *user) {
  (void)t, (void)user;
  return fabs(x[0]) <= 1 && x[1] >= -1 && x[1] <= box_upper(1) ? x[1] - x[0] : NAN;
}

static int slanted_flow(double t, int64_t count, const double *x, double *c, void *user) {
  for (int64_t i = 0; i < 2 * count; i += 2) {
    c[i] = 1 + 0 * ramp(t, x + i, user);
    c[i + 1] = -0.5;
  }
  return 0;
}

static double ramp_at_entry(double dt, const double *x, void *user) {
  (void)user;
  return x[1] - x[0] + 1.5 * fmin(dt, fmin(x[0] + 1, 2 * (box_upper(1) - x[1])));
}

static void paths_begin_where_they_enter_the_box(void **state) {
  (void)state;
  for (int variant = 0; variant < 4; variant++) {
    problem p = pose(plane_field(5, DGOBST_NO_AXES, 2),
                     (recipe){.lower = ramp,
                              .speed = {1, -0.5},
                              .flow = variant % 2 ? slanted_flow : NULL,
                              .sampling = variant < 2 ? DGOBST_SWEPT : DGOBST_TWO_POINT});
    for (int k = 0; k < 2; k++) {
      const double dt = k ? 50 : 0.7;
      reveal(&p, DGOBST_LOWER, 0, dt);
      assert_at_most(nodal_error(p.u, ramp_at_entry, dt, NULL), 1e-11);
    }
    dispose(&p);
  }
}

static double running_swept(double dt, const double *x, void *user) {
  (void)user;
  return highest_sine(M_PI * (x[0] - dt + 0.5), M_PI * (x[0] + 0.5 * (1 + dt)));
}

static double running_two_point(double dt, const double *x, void *user) {
  return fmax(running_sine(1, (const double[]){x[0] - dt}, user), running_sine(1 + dt, x, user));
}

static void a_moving_obstacle_is_met_at_the_right_times(void **state) {
  (void)state;
  for (dgobst_sampling sampling = DGOBST_TWO_POINT; sampling <= DGOBST_SWEPT; sampling++) {
    problem p =
        pose(line_field(20, DGOBST_ALL_AXES, 2),
             (recipe){.lower = running_sine, .moving = true, .speed = {1}, .sampling = sampling});
    reveal(&p, DGOBST_LOWER, 1, 0.3);
    assert_at_most(
        nodal_error(p.u, sampling == DGOBST_SWEPT ? running_swept : running_two_point, 0.3, NULL),
        1e-12);
    dispose(&p);
  }
}

/* An obstacle that is 1 in a window of x and of t, and -1 elsewhere. */
typedef struct {
  double x[2], t[2];
} wall;

static double wall_value(double t, const double *x, void *user) {
  const wall *w = user;
  return x[0] >= w->x[0] && x[0] <= w->x[1] && t >= w->t[0] && t <= w->t[1] ? 1 : -1;
}

static double front(double t, const double *x, void *user) {
  (void)t, (void)user;
  return tanh(8 * (x[0] + 0.6));
}

static void a_wall_thinner_than_a_step_stops_the_front_only_if_swept(void **state) {
  (void)state;
  wall w = {{0.01, 0.03}, {0, INFINITY}};
  for (int dim = 1; dim <= 2; dim++)
    for (dgobst_sampling sampling = DGOBST_POINTWISE; sampling <= DGOBST_SWEPT; sampling++) {
      problem p =
          pose(box_field(dim, (const int64_t[]){40, 2}, 0, 0, 2), (recipe){.lower = wall_value,
                                                                           .initial = front,
                                                                           .user = &w,
                                                                           .speed = {1},
                                                                           .sampling = sampling});
      solve(&p, 1.5, 6);
      double least_behind = INFINITY;
      for (int i = 0; i < 85; i++)
        least_behind = fmin(least_behind, value_at(p.u, (const double[]){0.1 + 0.01 * i, 0}));
      assert_at_most(value_at(p.u, (const double[]){-0.2, 0}), -0.99);
      if (sampling == DGOBST_SWEPT)
        assert_at_least(least_behind, 0.99);
      else
        assert_at_most(least_behind, -0.9);
      dispose(&p);
    }
}

static double wall_shadow(double dt, const double *x, void *user) {
  const wall *w = user;
  return x[0] >= w->x[0] && x[0] - dt <= w->x[1] ? 1 : -1;
}

static void a_finer_resolution_finds_narrower_and_briefer_walls(void **state) {
  (void)state;
  wall w = {{0.0123, 0.0133}, {0, INFINITY}};
  for (int variant = 0; variant < 3; variant++) {
    const bool brief = variant == 2;
    if (brief) w = (wall){{0.1, 1}, {0.11, 0.12}};
    problem p = pose(box_field(1 + variant % 2, (const int64_t[]){10, 1}, 0, 0, 1),
                     (recipe){.lower = wall_value,
                              .user = &w,
                              .moving = brief,
                              .speed = {!brief},
                              .sampling = DGOBST_SWEPT});
    reveal(&p, DGOBST_LOWER, 0, 0.4);
    assert_near(nodal_error(p.u, wall_shadow, brief ? 0 : 0.4, &w), 2, 0);
    assert_ok(dgobst_obstacle_set_resolution(p.obstacle, brief ? 0 : 0.0009, brief ? 0.009 : 0));
    reveal(&p, DGOBST_LOWER, 0, 0.4);
    assert_near(nodal_error(p.u, wall_shadow, brief ? 0 : 0.4, &w), 0, 0);
    dispose(&p);
  }
}

static double spike(double t, const double *x, void *user) {
  (void)t, (void)user;
  return 1 - fmax(3 * (x[0] - 0.123), 0.123 - x[0]);
}

static double spike_swept(double dt, const double *x, void *user) {
  return spike(0, (const double[]){fmin(x[0], fmax(0.123, x[0] - dt))}, user);
}

static void a_kink_between_the_samples_is_located(void **state) {
  (void)state;
  for (int dim = 1; dim <= 2; dim++) {
    problem p = pose(box_field(dim, (const int64_t[]){13, 1}, 0, 0, 2),
                     (recipe){.lower = spike, .speed = {1}, .sampling = DGOBST_SWEPT});
    reveal(&p, DGOBST_LOWER, 0, 0.55);
    assert_at_most(nodal_error(p.u, spike_swept, 0.55, NULL), 1e-12);
    dispose(&p);
  }
}

static int own_sweep(double t, double dt, int64_t count, const double *x, double *values,
                     void *user) {
  (void)user;
  for (int64_t i = 0; i < count; i++) values[i] = x[i] * dt - 3 - t;
  return 0;
}

static double own_expected(double t, const double *x, void *dt) {
  return x[0] * *(const double *)dt - 3 - t;
}

static void count_cleanup(void *count) { ++*(int *)count; }

static void the_caller_can_supply_the_swept_obstacle(void **state) {
  (void)state;
  int cleanups = 0;
  double dt = 0.3;
  problem p = pose(line_field(9, DGOBST_ALL_AXES, 2),
                   (recipe){.lower = sine, .upper = raised_sine, .speed = {1}});
  assert_ok(dgobst_obstacle_set_swept(p.obstacle, DGOBST_LOWER, own_sweep, &cleanups, count_cleanup,
                                      DGOBST_THREAD_SAFE));
  for (int t = 0; t < 3; t++) {
    if (t == 1) assert_ok(dgobst_obstacle_set_form(p.obstacle, DGOBST_FORM_L2));
    reveal(&p, DGOBST_LOWER, t, dt);
    assert_at_most(nodal_error(p.u, own_expected, t, &dt), 1e-12);
  }
  assert_ok(dgobst_obstacle_set_form(p.obstacle, DGOBST_FORM_NODAL));
  reveal(&p, DGOBST_UPPER, 0, dt);
  assert_near(nodal_error(p.u, raised_sine, 0, NULL), 0, 0);
  assert_status(step_obstacle(&p, -4, dt), DGOBST_ERROR_ARGUMENT, "the obstacles cross");

  assert_int_equal(cleanups, 0);
  assert_ok(dgobst_obstacle_set_swept(p.obstacle, DGOBST_LOWER, NULL, NULL, NULL, 0));
  assert_int_equal(cleanups, 1);
  reveal(&p, DGOBST_LOWER, 0, dt);
  assert_near(nodal_error(p.u, sine, 0, NULL), 0, 0);

  assert_ok(dgobst_obstacle_set_swept(p.obstacle, DGOBST_LOWER, own_sweep, &cleanups, count_cleanup,
                                      DGOBST_STEADY));
  assert_ok(dgobst_obstacle_set_sampling(p.obstacle, DGOBST_SWEPT, p.transport));
  reveal(&p, DGOBST_LOWER, 0, 0.1);
  reveal(&p, DGOBST_LOWER, 0, dt);
  reveal(&p, DGOBST_LOWER, 5, dt);
  assert_near(nodal_error(p.u, own_expected, 0, &dt), 0, 0);
  dispose(&p);
  assert_int_equal(cleanups, 2);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(straight_paths_match_the_closed_forms),
      cmocka_unit_test(two_point_minus_swept_is_of_order_five_halves),
      cmocka_unit_test(many_periods_cost_no_more_than_one),
      cmocka_unit_test(curved_paths_match_the_closed_forms),
      cmocka_unit_test(paths_begin_where_they_enter_the_box),
      cmocka_unit_test(a_moving_obstacle_is_met_at_the_right_times),
      cmocka_unit_test(a_wall_thinner_than_a_step_stops_the_front_only_if_swept),
      cmocka_unit_test(a_finer_resolution_finds_narrower_and_briefer_walls),
      cmocka_unit_test(a_kink_between_the_samples_is_located),
      cmocka_unit_test(the_caller_can_supply_the_swept_obstacle),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
