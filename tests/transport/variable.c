/* Velocities that vary, against exact solutions. */
#include "transport/rig.h"

static int sine_velocity(double t, int64_t count, const double *x, double *values, void *user) {
  (void)t;
  if (user) *(int64_t *)user += count;
  for (int64_t i = 0; i < count; i++) values[i] = sin(x[i]);
  return 0;
}

static double sine_solution(double t, const double *x, void *user) {
  (void)user;
  return sin(2 * atan(exp(-t) * tan(x[0] / 2)));
}

/* The L1 error at t = 1, in steps of `multiple` times RK3's limit. The projection's own error
 * vanishes at the nodes, so only `extra_points` beyond them show the true order on coarse meshes.
 */
static double sine_error(layout shape, dgobst_method method, double multiple, int extra_points) {
  shape.upper = 2 * M_PI;
  const rig r = rig_create(shape);
  project(&r, sine_solution, NULL);
  dgobst_transport *rk3 = variable_transport(&r, DGOBST_RK3, sine_velocity, NULL, DGOBST_STEADY);
  const double dt = multiple * stable_step(rk3);
  dgobst_transport_release(rk3);
  dgobst_transport *transport = variable_transport(&r, method, sine_velocity, NULL, DGOBST_STEADY);
  dgobst_scheme *scheme = NULL;
  assert_ok(dgobst_scheme_create(transport, NULL, &scheme));
  assert_ok(dgobst_scheme_advance(scheme, r.u, &(double){0}, 1, dt));
  dgobst_function *exact = scalar(&r, sine_solution, NULL, 0);
  double error = NAN;
  assert_ok(dgobst_field_norms_with_rule(r.u, exact, 1, DGOBST_RULE_GAUSS,
                                         shape.degree + 1 + extra_points, 1, &error, NULL, NULL,
                                         NULL));
  dgobst_function_release(exact);
  dgobst_scheme_release(scheme);
  dgobst_transport_release(transport);
  rig_release(&r);
  return error;
}

static void the_sine_velocity_converges_at_third_order(void **state) {
  (void)state;
  /* An independent implementation's errors, 2.5e-4, 3.3e-5 and 4.5e-6, before rounding. */
  static const double published[] = {2.55e-4, 3.35e-5, 4.55e-6};
  double errors[2][3];
  for (int i = 0; i < 3; i++) {
    const layout shape = {1, 2, .cells = {40 << i}};
    for (dgobst_method method = DGOBST_SL; method <= DGOBST_RK3; method++) {
      const double multiple = method == DGOBST_SL ? 10 : 0.75;
      const double at_nodes = sine_error(shape, method, multiple, 0);
      errors[method][i] = sine_error(shape, method, multiple, 5);
      print_message("%s, %d cells: %.3e at the nodes, %.3e true\n",
                    method == DGOBST_SL ? "SL" : "RK3", 40 << i, at_nodes, errors[method][i]);
      assert_at_most(at_nodes, published[i]);
    }
  }
  for (int method = 0; method < 2; method++)
    assert_at_least(log2(errors[method][0] / errors[method][2]) / 2, 2.8);
}

static void sl_keeps_its_order_at_other_degrees_and_on_graded_meshes(void **state) {
  (void)state;
  for (int degree = 0; degree <= 5; degree++) {
    for (unsigned graded = 0; graded < 2; graded++) {
      const double before = sine_error((layout){1, degree, {30}, .graded = graded}, DGOBST_SL,
                                       degree == 0 ? 2 : 10, 5);
      const double after = sine_error((layout){1, degree, {120}, .graded = graded}, DGOBST_SL,
                                      degree == 0 ? 2 : 10, 5);
      assert_at_least(log2(before / after) / 2, degree + 0.7);
    }
  }
}

static int circling_velocity(double t, int64_t count, const double *x, double *values, void *user) {
  (void)t, (void)user;
  for (int64_t i = 0; i < count; i++) values[i] = 2 + cos(M_PI * x[i]);
  return 0;
}

static double sine_wave(double t, const double *x, void *user) {
  (void)t, (void)user;
  return sin(M_PI * x[0]);
}

/* Every point returns after the integral of dx / c, which is 2 / sqrt(3). */
static void one_sl_step_can_circle_the_axis_many_times(void **state) {
  (void)state;
  for (unsigned graded = 0; graded < 2; graded++) {
    const rig r = rig_create((layout){1, 4, {24}, .graded = graded});
    project(&r, sine_wave, NULL);
    const double end = 7 * 2 / sqrt(3);
    run_and_release(&r, variable_transport(&r, DGOBST_SL, circling_velocity, NULL, DGOBST_STEADY),
                    end, end);
    assert_at_most(l2_error(&r, sine_wave, NULL, 0), 1e-5);
    rig_release(&r);
  }
}

/* A rotation at the angular speed rate(t) * profile(r^2), which keeps each radius. */
typedef struct {
  bool swirls;
} vortex;

static double vortex_profile(const vortex *v, const double *x) {
  return v->swirls ? 2 * exp(-2 * (x[0] * x[0] + x[1] * x[1])) : 1;
}

static int vortex_velocity(double t, int64_t count, const double *x, double *values, void *user) {
  const vortex *v = user;
  for (int64_t i = 0; i < 2 * count; i += 2) {
    const double speed = vortex_profile(v, x + i) * (v->swirls ? cos(2 * t) : 1);
    values[i] = -speed * x[i + 1];
    values[i + 1] = speed * x[i];
  }
  return 0;
}

static double vortex_solution(double t, const double *x, void *user) {
  const vortex *v = user;
  const double angle = vortex_profile(v, x) * (v->swirls ? sin(2 * t) / 2 : t);
  const double along = cos(angle) * x[0] + sin(angle) * x[1] - 0.25;
  const double across = cos(angle) * x[1] - sin(angle) * x[0];
  return exp(-30 * (along * along + across * across));
}

static double vortex_error(vortex v, dgobst_method method, int64_t cells, double dt) {
  const rig r = rig_create((layout){2, 2, {cells}, .open = 3});
  project(&r, vortex_solution, &v);
  dgobst_transport *transport =
      variable_transport(&r, method, vortex_velocity, &v, v.swirls ? 0 : DGOBST_STEADY);
  run_and_release(&r, transport, 0.6, method == DGOBST_RK3 ? stable_step(transport) : dt);
  const double error = l2_error(&r, vortex_solution, &v, 0.6);
  rig_release(&r);
  return error;
}

static void rotation_and_swirl_converge(void **state) {
  (void)state;
  for (int swirls = 0; swirls < 2; swirls++) {
    const vortex v = {swirls};
    assert_at_least(log2(vortex_error(v, DGOBST_RK3, 16, 0) / vortex_error(v, DGOBST_RK3, 32, 0)),
                    2.8);
    /* The splitting is of second order, so dt ~ h^(3/2) keeps up with the space. */
    assert_at_least(
        log2(vortex_error(v, DGOBST_SL, 16, 0.6 / 6) / vortex_error(v, DGOBST_SL, 32, 0.6 / 17)),
        2.8);
    assert_at_least(
        log2(vortex_error(v, DGOBST_SL, 64, 0.3) / vortex_error(v, DGOBST_SL, 64, 0.15)), 1.9);
  }
}

static int dubins_velocity(double t, int64_t count, const double *x, double *values, void *user) {
  (void)t, (void)user;
  for (int64_t i = 0; i < 3 * count; i += 3) {
    values[i] = cos(M_PI * x[i + 2]);
    values[i + 1] = sin(M_PI * x[i + 2]);
    values[i + 2] = 0.5;
  }
  return 0;
}

static double dubins_solution(double t, const double *x, void *user) {
  (void)user;
  const double heading = M_PI * (x[2] - 0.5 * t);
  const double start[2] = {x[0] - (sin(M_PI * x[2]) - sin(heading)) * 2 / M_PI,
                           x[1] + (cos(M_PI * x[2]) - cos(heading)) * 2 / M_PI};
  return sin(M_PI * (start[0] + start[1]) + heading);
}

static void commuting_axes_share_the_middle_at_second_order(void **state) {
  (void)state;
  double errors[2];
  for (int i = 0; i < 2; i++) {
    const rig r = rig_create((layout){3, 4, .cells = {6, 6, 10}});
    project(&r, dubins_solution, NULL);
    run_and_release(&r, variable_transport(&r, DGOBST_SL, dubins_velocity, NULL, DGOBST_STEADY),
                    0.5, 0.5 / (1 << i));
    errors[i] = l2_error(&r, dubins_solution, NULL, 0.5);
    rig_release(&r);
  }
  assert_at_least(log2(errors[0] / errors[1]), 1.9);
}

static void a_steady_velocity_is_sampled_once(void **state) {
  (void)state;
  for (dgobst_method method = DGOBST_SL; method <= DGOBST_RK3; method++) {
    const rig r = rig_create((layout){1, 2, .cells = {10}});
    int64_t points = 0;
    dgobst_transport *transport =
        variable_transport(&r, method, sine_velocity, &points, DGOBST_STEADY);
    const double dt = cfl_step(transport, 0.1);
    for (int i = 1; i < 5; i++) assert_ok(dgobst_transport_apply(transport, i, dt / i, r.u, r.u));
    assert_int_equal(points, r.size);
    assert_ok(dgobst_transport_set_caching(transport, 0));
    run_and_release(&r, transport, 2 * dt, dt);
    assert_int_equal(points, r.size * (method == DGOBST_SL ? 3 : 7));
    rig_release(&r);
  }
}

static int note_time(double t, int64_t count, const double *x, double *values, void *user) {
  double **next = user;
  *(*next)++ = t;
  return sine_velocity(t, count, x, values, NULL);
}

static void rk3_samples_each_stage_at_its_own_time(void **state) {
  (void)state;
  const rig r = rig_create((layout){1, 1, .cells = {2}});
  double times[8] = {0};
  double *next = times;
  dgobst_transport *transport = variable_transport(&r, DGOBST_RK3, note_time, &next, 0);
  assert_ok(dgobst_transport_apply(transport, 2, 0.25, r.u, r.u));
  assert_int_equal(next - times, 3);
  assert_true(times[0] == 2 && times[1] == 2.25 && times[2] == 2.125);
  dgobst_transport_release(transport);
  rig_release(&r);
}

static void a_velocity_from_a_field_follows_that_field(void **state) {
  (void)state;
  for (dgobst_method method = DGOBST_SL; method <= DGOBST_RK3; method++) {
    const rig r = rig_create((layout){1, 2, {40}, .upper = 2 * M_PI});
    dgobst_field *speed = new_field(&r);
    dgobst_function *velocity = NULL;
    dgobst_transport *transport = NULL;
    assert_ok(dgobst_function_create_from_field(speed, 0, &velocity));
    assert_ok(dgobst_transport_create_variable(r.space, method, velocity, &transport));
    project(&r, sine_solution, NULL);
    assert_ok(dgobst_transport_apply(transport, 0, 1, r.u, r.u));
    assert_ok(dgobst_field_copy(r.u, speed)); /* at rest so far, u is still sin x */
    run_and_release(&r, transport, 1, 0.025);
    assert_at_most(l2_error(&r, sine_solution, NULL, 1), 5e-4);
    dgobst_function_release(velocity);
    dgobst_field_release(speed);
    rig_release(&r);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(the_sine_velocity_converges_at_third_order),
      cmocka_unit_test(sl_keeps_its_order_at_other_degrees_and_on_graded_meshes),
      cmocka_unit_test(one_sl_step_can_circle_the_axis_many_times),
      cmocka_unit_test(rotation_and_swirl_converge),
      cmocka_unit_test(commuting_axes_share_the_middle_at_second_order),
      cmocka_unit_test(a_steady_velocity_is_sampled_once),
      cmocka_unit_test(rk3_samples_each_stage_at_its_own_time),
      cmocka_unit_test(a_velocity_from_a_field_follows_that_field),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
