/* Inflow sides, sources and discounts. */
#include "transport/manufactured.h"

static void moving_inflow_data_keep_the_full_order(void **state) {
  (void)state;
  static const problem problems[] = {
      {1, .velocity = {1}},        {1, .velocity = {-0.8}},   {1, {1}, .stretch = 0.4},
      {1, {0.1}, .stretch = -0.7}, {1, {1}, .discount = 0.7},
  };
  for (int i = 0; i < 2 * COUNT(problems); i++) expect_full_order(problems[i / 2], (unsigned)i % 2);
  assert_at_least(order_of(problems[0], DGOBST_SL, 4, 0, 2.4), 4.7);
  assert_at_least(order_of(problems[2], DGOBST_SL, 4, 0, 2.4), 4.7);
  /* One step that crosses the whole domain. */
  assert_at_least(order_of((problem){1, .velocity = {3}}, DGOBST_SL, 2, 0, 1e9), 2.7);
  assert_at_least(order_of((problem){2, .velocity = {5, -4}}, DGOBST_SL, 2, 0, 1e9), 2.7);
}

static void sources_and_discounts_converge(void **state) {
  (void)state;
  expect_forced_order(1);
}

static double constant_of(double t, const double *x, void *user) {
  (void)t, (void)x;
  return *(const double *)user;
}

/* u' = 3 - 0.5 u from u = 1, with the source given either way, moving or not. */
static void a_uniform_source_follows_its_ode(void **state) {
  (void)state;
  for (int trial = 0; trial < 8; trial++) {
    const rig r = rig_create((layout){2, 1, .cells = {3}});
    const dgobst_method method = trial & 1 ? DGOBST_RK3 : DGOBST_SL;
    double cost = 3;
    dgobst_function *source = NULL;
    if (trial & 2)
      source = scalar(&r, constant_of, &cost, DGOBST_STEADY);
    else
      assert_ok(dgobst_function_create_constant(2, 1, &cost, &source));
    project(&r, constant_of, &(double){1});
    dgobst_transport *transport =
        constant_transport(&r, method, trial & 4 ? (double[]){0, 0} : (double[]){1, -1});
    assert_ok(dgobst_transport_set_source(transport, source));
    assert_ok(dgobst_transport_set_discount(transport, 0.5));
    run_and_release(&r, transport, 2, method == DGOBST_SL ? 1 : 0.01);
    assert_at_most(l2_error(&r, constant_of, &(double){6 - 5 * exp(-1)}, 0),
                   method == DGOBST_SL ? 1e-13 : 1e-7);
    dgobst_function_release(source);
    rig_release(&r);
  }
}

static double corner_solution(double t, const double *x, void *user) {
  (void)t, (void)user;
  return x[1] > x[0];
}

/* Each side's data must fill the part of the square that its own characteristics reach. */
static void each_side_feeds_its_own_characteristics(void **state) {
  (void)state;
  const rig r = rig_create((layout){2, 1, {40}, .open = 3});
  dgobst_transport *transport = constant_transport(&r, DGOBST_SL, (double[]){1, 1});
  double values[2] = {1, 0};
  for (int a = 0; a < 2; a++) {
    dgobst_function *data = scalar(&r, constant_of, &values[a], DGOBST_STEADY);
    assert_ok(dgobst_transport_set_inflow(transport, a, DGOBST_LOWER, data));
    dgobst_function_release(data);
  }
  run_and_release(&r, transport, 3, 1);
  /* Only the 40 cells on the diagonal, of area 0.0025 each, are wrong, by less than 1. */
  assert_at_most(l2_error(&r, corner_solution, NULL, 0), sqrt(0.1));
  rig_release(&r);
}

static int source_near_side(double t, int64_t count, const double *x, double *values, void *user) {
  (void)t;
  for (int64_t i = 0; i < count; i++) values[i] = x[i] - *(const double *)user;
  return 0;
}

/* The flow leaves through both ends, so their data must not matter, wherever in the end cell it
 * parts. Only between the side and its nearest node is that too fine for RK3 to see. */
static void data_on_an_outflow_side_are_ignored(void **state) {
  (void)state;
  for (int trial = 0; trial < 60; trial++) {
    const rig r = rig_create((layout){1, 1 + trial % 3, {5}, .open = 1});
    double parting = -0.91 + 0.005 * trial;
    project(&r, constant_of, &(double){1});
    dgobst_transport *transport = variable_transport(&r, trial % 2 ? DGOBST_SL : DGOBST_RK3,
                                                     source_near_side, &parting, DGOBST_STEADY);
    dgobst_function *data = scalar(&r, constant_of, &(double){1000}, DGOBST_STEADY);
    for (int side = 0; side < 2; side++)
      assert_ok(dgobst_transport_set_inflow(transport, 0, (dgobst_side)side, data));
    run_and_release(&r, transport, 20, 0.025);
    assert_at_most(l2_error(&r, constant_of, &(double){1}, 0), 1e-10);
    dgobst_function_release(data);
    rig_release(&r);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(moving_inflow_data_keep_the_full_order),
      cmocka_unit_test(sources_and_discounts_converge),
      cmocka_unit_test(a_uniform_source_follows_its_ode),
      cmocka_unit_test(each_side_feeds_its_own_characteristics),
      cmocka_unit_test(data_on_an_outflow_side_are_ignored),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
