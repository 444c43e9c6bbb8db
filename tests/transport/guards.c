/* The bound-preserving mode, the clip, and bad input. */
#include "transport/rig.h"

static double box(double t, const double *x, void *user) {
  (void)t;
  return fabs(x[0]) < 0.5 && fabs(x[*(const int *)user - 1] - 0.25) < 0.5 ? 3 : -2;
}

static int swirl(double t, int64_t count, const double *x, double *values, void *user) {
  const int dim = *(const int *)user;
  for (int64_t i = 0; i < count * dim; i++)
    values[i] = 0.5 + 0.4 * sin(M_PI * x[i / dim * dim] + t);
  return 0;
}

/* How far the field leaves [-2, 3] anywhere, between the nodes too. */
static double overshoot(const rig *r) {
  dgobst_function *middle = NULL;
  double reach = NAN;
  assert_ok(dgobst_function_create_constant(r->shape.dim, 1, &(double){0.5}, &middle));
  assert_ok(dgobst_field_norms_with_rule(r->u, middle, 0, DGOBST_RULE_TRAPEZOID, 21, 1, NULL, NULL,
                                         &reach, NULL));
  dgobst_function_release(middle);
  return reach - 2.5;
}

static void bounds_keep_a_step_function_in_its_range(void **state) {
  (void)state;
  for (int trial = 0; trial < 7 * 8; trial++) {
    int dim = trial & 1 ? 2 : 1;
    const dgobst_method method = trial & 2 ? DGOBST_RK3 : DGOBST_SL;
    for (int bounded = 0; bounded < 2; bounded++) {
      const rig r = rig_create((layout){dim, 1 + trial / 8, .cells = {8}});
      project(&r, box, &dim);
      double mass[2];
      assert_ok(dgobst_field_integral(r.u, &mass[0]));
      dgobst_transport *transport = trial & 4
                                        ? variable_transport(&r, method, swirl, &dim, 0)
                                        : constant_transport(&r, method, (double[]){0.9, -0.7});
      if (bounded) assert_ok(dgobst_transport_set_bounds(transport, -2, 3));
      const double dt = method == DGOBST_RK3 ? 0.3 * stable_step(transport) : 0.11;
      run_and_release(&r, transport, 6 * dt, dt);
      if (bounded)
        assert_at_most(overshoot(&r), 1e-13);
      else
        assert_at_least(overshoot(&r), 1e-2);
      assert_ok(dgobst_field_integral(r.u, &mass[1]));
      if (!(trial & 4)) assert_near(mass[1], mass[0], 1e-12);
      rig_release(&r);
    }
  }
}

static void the_clip_keeps_the_nodes_in_range_at_any_velocity(void **state) {
  (void)state;
  uint64_t seed = 9;
  for (int trial = 0; trial < 60; trial++) {
    layout shape = random_layout(&seed, 3, 2000);
    const rig r = rig_create(shape);
    fill_randomly(&r, r.u, &seed);
    dgobst_transport *transport = variable_transport(&r, DGOBST_SL, swirl, &shape.dim, 0);
    assert_ok(dgobst_transport_set_clip(transport, 1));
    run_and_release(&r, transport, 0.3, 0.1);
    for (int64_t i = 0; i < r.size; i++) assert_at_most(fabs(dgobst_field_const_data(r.u)[i]), 1);
    rig_release(&r);
  }
}

static void a_value_that_is_not_finite_is_reported_and_nothing_changes(void **state) {
  (void)state;
  uint64_t seed = 10;
  static const double poisons[] = {NAN, INFINITY, -INFINITY};
  for (int trial = 0; trial < 120; trial++) {
    layout shape = random_layout(&seed, 3, 2000);
    const rig r = rig_create(shape);
    const dgobst_method method = (dgobst_method)(trial % 2);
    dgobst_transport *transport =
        trial % 4 < 2 ? variable_transport(&r, method, swirl, &shape.dim, 0)
                      : constant_transport(&r, method, (double[]){trial % 5, -1, 0.3});
    if (method == DGOBST_SL) assert_ok(dgobst_transport_set_clip(transport, trial % 8 < 4));
    dgobst_field *out = new_field(&r);
    dgobst_field *zero = new_field(&r);
    dgobst_field_data(r.u)[random_below(&seed, (int)r.size)] = poisons[trial % 3];
    assert_status(dgobst_transport_apply(transport, 0, 1e-6, r.u, out), DGOBST_ERROR_NOT_FINITE,
                  "NaN");
    assert_status(dgobst_transport_operator(transport, 0, r.u, out), DGOBST_ERROR_NOT_FINITE,
                  "NaN");
    assert_true(field_distance(&r, out, zero) == 0);
    dgobst_field_release(out);
    dgobst_field_release(zero);
    dgobst_transport_release(transport);
    rig_release(&r);
  }
}

static void an_overflow_in_the_last_operation_is_reported(void **state) {
  (void)state;
  for (int dim = 1; dim <= 2; dim++) {
    const rig r = rig_create((layout){dim, 1, .cells = {9}});
    for (int64_t i = 0; i < r.size; i++) dgobst_field_data(r.u)[i] = 1e300;
    dgobst_transport *transport = variable_transport(&r, DGOBST_RK3, swirl, &dim, 0);
    assert_ok(dgobst_transport_set_discount(transport, 1e300));
    assert_status(dgobst_transport_operator(transport, 0, r.u, r.u), DGOBST_ERROR_NOT_FINITE,
                  "overflow");
    dgobst_transport_release(transport);
    rig_release(&r);
  }
}

static int failing(double t, int64_t count, const double *x, double *values, void *user) {
  return t > 1 ? 7 : swirl(t, count, x, values, user);
}

static void bad_input_names_its_cause(void **state) {
  (void)state;
  int dim = 2;
  const rig r = rig_create((layout){dim, 1, {4}, .open = 1});
  const rig other = rig_create(r.shape);
  dgobst_function *data = scalar(&r, box, &dim, 0);
  dgobst_transport *none = NULL;
  assert_status(dgobst_transport_create(r.space, DGOBST_SL, (double[]){1, NAN}, &none),
                DGOBST_ERROR_NOT_FINITE, "velocity[1]");
  assert_status(dgobst_transport_create(r.space, (dgobst_method)2, (double[]){1, 1}, &none),
                DGOBST_ERROR_ARGUMENT, "method");
  assert_status(dgobst_transport_create(r.space, DGOBST_SL, NULL, &none), DGOBST_ERROR_ARGUMENT,
                "velocity");
  assert_status(dgobst_transport_create_variable(r.space, DGOBST_SL, data, &none),
                DGOBST_ERROR_MISMATCH, "components");
  assert_null(none);

  dgobst_transport *sl = variable_transport(&r, DGOBST_SL, failing, &dim, 0);
  dgobst_transport *rk3 = constant_transport(&r, DGOBST_RK3, (double[]){0, 0});
  assert_int_equal(dgobst_transport_method(rk3), DGOBST_RK3);
  assert_true(isinf(stable_step(sl)) && isinf(stable_step(rk3)) && isinf(cfl_step(rk3, 1)));
  assert_status(dgobst_transport_apply(sl, 0, -1, r.u, r.u), DGOBST_ERROR_ARGUMENT, "dt is -1");
  assert_status(dgobst_transport_apply(sl, NAN, 1, r.u, r.u), DGOBST_ERROR_NOT_FINITE, "t is");
  assert_status(dgobst_transport_apply(sl, 0, 1, other.u, r.u), DGOBST_ERROR_MISMATCH,
                "in belongs");
  assert_status(dgobst_transport_apply(sl, 2, 1, r.u, r.u), DGOBST_ERROR_CALLBACK,
                "velocity: the callback returned 7");
  assert_status(dgobst_transport_apply(sl, -1e9, 1e9, r.u, r.u), DGOBST_ERROR_LIMIT, "100000");
  assert_status(dgobst_transport_cfl_step(sl, 0, 0, &(double){0}), DGOBST_ERROR_ARGUMENT, "cfl");
  assert_status(dgobst_transport_set_clip(rk3, 1), DGOBST_ERROR_UNSUPPORTED, "RK3");
  assert_status(dgobst_transport_set_shear(rk3, 1), DGOBST_ERROR_UNSUPPORTED, "RK3");
  assert_status(dgobst_transport_set_shear(sl, 4), DGOBST_ERROR_ARGUMENT, "axes");
  assert_status(dgobst_transport_set_discount(sl, -1), DGOBST_ERROR_ARGUMENT, "rate");
  assert_status(dgobst_transport_set_bounds(sl, 1, 0), DGOBST_ERROR_ARGUMENT, "");
  assert_status(dgobst_transport_set_inflow(sl, 1, DGOBST_LOWER, data), DGOBST_ERROR_UNSUPPORTED,
                "periodic");
  assert_ok(dgobst_transport_set_inflow(sl, 0, DGOBST_LOWER, data));
  assert_status(dgobst_transport_set_clip(sl, 1), DGOBST_ERROR_UNSUPPORTED, "inflow");
  assert_ok(dgobst_transport_set_inflow(sl, 0, DGOBST_LOWER, NULL));
  assert_ok(dgobst_transport_set_clip(sl, 1));
  assert_status(dgobst_transport_set_inflow(sl, 0, DGOBST_UPPER, data), DGOBST_ERROR_UNSUPPORTED,
                "clip");

  /* Both components depend on x alone, so only the second is a shear. */
  assert_ok(dgobst_transport_set_shear(sl, DGOBST_AXIS(1)));
  assert_ok(dgobst_transport_apply(sl, 0, 0.1, r.u, r.u));
  assert_ok(dgobst_transport_set_shear(sl, DGOBST_ALL_AXES));
  assert_status(dgobst_transport_apply(sl, 0, 0.1, r.u, r.u), DGOBST_ERROR_ARGUMENT,
                "axis 0 was declared a shear");
  dgobst_transport_release(sl);
  dgobst_transport_release(rk3);
  dgobst_function_release(data);
  rig_release(&r);
  rig_release(&other);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(bounds_keep_a_step_function_in_its_range),
      cmocka_unit_test(the_clip_keeps_the_nodes_in_range_at_any_velocity),
      cmocka_unit_test(a_value_that_is_not_finite_is_reported_and_nothing_changes),
      cmocka_unit_test(an_overflow_in_the_last_operation_is_reported),
      cmocka_unit_test(bad_input_names_its_cause),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
