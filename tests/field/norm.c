/* Norms and integrals against closed forms. */
#include "field/fixture.h"

enum { L1, L2, LINF, NODAL, NORMS };

static dgobst_status all_norms(const dgobst_field *field, const dgobst_function *exact, double *n) {
  return dgobst_field_norms(field, exact, 0, &n[L1], &n[L2], &n[LINF], &n[NODAL]);
}

static double monomial_integral(int dim, int degree) {
  double integral = 1;
  for (int a = 0; a < dim; a++)
    integral *=
        (pow(monomial_base(a, box_upper(a)), degree + 1) - pow(monomial_base(a, -1), degree + 1)) /
        ((degree + 1) * (monomial_base(a, 1) - monomial_base(a, 0)));
  return integral;
}

static double scaled_square(double t, const double *x, void *user) {
  (void)user;
  return t * x[0] * x[0];
}

static double sine(double t, const double *x, void *user) {
  (void)t, (void)user;
  return sin(3 * M_PI * x[0]);
}

static void norms_of_polynomials_are_exact(void **state) {
  (void)state;
  for (monomial p = {1, -1}; next_monomial(&p);) {
    dgobst_field *field = monomial_field(&p);
    double norms[NORMS];
    double integral = NAN;
    assert_ok(all_norms(field, NULL, norms));
    assert_ok(dgobst_field_integral(field, &integral));
    assert_near(integral / monomial_integral(p.dim, p.degree), 1, 1e-13);
    assert_near(norms[L1] / monomial_integral(p.dim, p.degree), 1, 1e-13);
    assert_near(norms[L2] / sqrt(monomial_integral(p.dim, 2 * p.degree)), 1, 1e-13);
    assert_near(norms[NODAL] / norms[L2], 1, 1e-13);
    assert_near(norms[LINF] / monomial_peak(&p), 1, 1e-12);
    dgobst_field_release(field);
  }
}

static void the_default_sampling_gives_true_norms(void **state) {
  (void)state;
  dgobst_field *zero = line_field(7, DGOBST_NO_AXES, 2);
  dgobst_function *f = scalar_function(1, sine, NULL);
  double norms[NORMS];
  assert_ok(all_norms(zero, f, norms));
  assert_near(norms[L1], 4 / M_PI, 1e-5);
  assert_near(norms[L2], 1, 1e-14);
  assert_near(norms[LINF], 1, 1e-5);
  dgobst_function_release(f);
  dgobst_field_release(zero);
}

/* With h the spacing, the midpoint and trapezoid sums of x^2 are 2/3 - h^2/6 and 2/3 + h^2/3. */
static void rules_sample_where_they_say(void **state) {
  (void)state;
  const int64_t cells[] = {5, 3};
  for (int dim = 1; dim <= 2; dim++)
    for (int m = 1; m <= 100; m += 49) {
      dgobst_field *zero = box_field(dim, cells, 0x2, DGOBST_NO_AXES, 2);
      dgobst_function *f = scalar_function(dim, scaled_square, NULL);
      const double h = 0.4 / m;
      const double depth = dim == 1 ? 1 : 1 + box_upper(1);
      double l1 = NAN;
      double linf = NAN;
      assert_ok(dgobst_field_norms_with_rule(zero, f, 3, DGOBST_RULE_MIDPOINT, m, 1, &l1, NULL,
                                             &linf, NULL));
      assert_near(l1, depth * (2 - h * h / 2), 1e-13);
      assert_near(linf, 3 * pow(1 - h / 2, 2), 1e-14);
      assert_ok(dgobst_field_norms_with_rule(zero, f, 3, DGOBST_RULE_TRAPEZOID, m + 1, 1, &l1, NULL,
                                             &linf, NULL));
      assert_near(l1, depth * (2 + h * h), 1e-13);
      assert_near(linf, 3, 1e-14);
      dgobst_function_release(f);
      dgobst_field_release(zero);
    }
}

static void the_nodal_norm_sees_only_the_nodes(void **state) {
  (void)state;
  dgobst_field *field = line_field(1, DGOBST_NO_AXES, 1);
  dgobst_function *f = scalar_function(1, scaled_square, NULL);
  double l2 = NAN;
  double nodal = NAN;
  assert_ok(dgobst_field_interpolate(field, f, 1));
  assert_ok(dgobst_field_norms(field, f, 1, NULL, &l2, NULL, &nodal));
  assert_near(l2, sqrt(8.0 / 45), 1e-14);
  assert_at_most(nodal, 1e-15);
  assert_ok(dgobst_field_norms(field, f, 4, NULL, NULL, NULL, &nodal));
  assert_near(nodal, sqrt(2), 1e-14);
  dgobst_function_release(f);
  dgobst_field_release(field);
}

static void a_rough_field_is_at_no_distance_from_its_view(void **state) {
  (void)state;
  uint64_t seed = 1;
  dgobst_field *field = small_field(2, 3);
  dgobst_function *view = NULL;
  double norms[NORMS];
  fill_randomly(field, &seed, -1, 1);
  assert_ok(dgobst_function_create_from_field(field, 0, &view));
  assert_ok(all_norms(field, view, norms));
  for (int i = 0; i < NORMS; i++) assert_at_most(norms[i], 1e-12);
  dgobst_function_release(view);
  dgobst_field_release(field);
}

static void huge_and_tiny_values_keep_their_norms(void **state) {
  (void)state;
  const double scales[] = {1e200, -1e200, 1e-200, 1e-305, 1e305};
  dgobst_field *field = line_field(100, DGOBST_NO_AXES, 2);
  dgobst_function *f = scalar_function(1, scaled_square, NULL);
  double norms[NORMS];
  assert_ok(all_norms(field, NULL, norms));
  for (int i = 0; i < NORMS; i++) assert_near(norms[i], 0, 0);
  for (int i = 0; i < COUNT(scales); i++) {
    double integral = NAN;
    assert_ok(dgobst_field_interpolate(field, f, scales[i]));
    assert_ok(all_norms(field, NULL, norms));
    assert_ok(dgobst_field_integral(field, &integral));
    assert_near(integral / scales[i], 2.0 / 3, 1e-12);
    assert_near(norms[L2] / fabs(scales[i]), sqrt(0.4), 1e-12);
    assert_near(norms[NODAL] / fabs(scales[i]), sqrt(0.4), 1e-12);
    assert_near(norms[LINF] / fabs(scales[i]), 1, 1e-12);
  }
  dgobst_function_release(f);
  dgobst_field_release(field);
}

static void bad_input_leaves_the_outputs_alone(void **state) {
  (void)state;
  dgobst_field *field = line_field(4, DGOBST_NO_AXES, 0);
  dgobst_function *f = scalar_function(1, nan_above_half, NULL);
  dgobst_function *flat = scalar_function(2, sine, NULL);
  double n[NORMS] = {7, 7, 7, 7};
  assert_status(all_norms(NULL, f, n), DGOBST_ERROR_ARGUMENT, "field is NULL");
  assert_status(all_norms(field, flat, n), DGOBST_ERROR_MISMATCH, "exact has 2 variables");
  assert_status(all_norms(field, f, n), DGOBST_ERROR_NOT_FINITE, "exact is nan");
  assert_status(dgobst_field_integral(field, NULL), DGOBST_ERROR_ARGUMENT, "integral is NULL");
  assert_status(dgobst_field_norms_with_rule(field, NULL, 0, DGOBST_RULE_TRAPEZOID, 1, 1, n, NULL,
                                             NULL, NULL),
                DGOBST_ERROR_ARGUMENT, "points is 1");
  assert_status(
      dgobst_field_norms_with_rule(field, NULL, 0, DGOBST_RULE_GAUSS, 1, 0, n, NULL, NULL, NULL),
      DGOBST_ERROR_ARGUMENT, "subcells is 0");
  double *values = dgobst_field_data(field);
  for (int i = 0; i < 4; i++) {
    values[i] = i % 2 ? INFINITY : NAN;
    assert_status(dgobst_field_norms(field, NULL, 0, NULL, NULL, &n[LINF], NULL),
                  DGOBST_ERROR_NOT_FINITE, "field is");
    assert_status(dgobst_field_integral(field, n), DGOBST_ERROR_NOT_FINITE, "field is");
    values[i] = 1.5e308;
  }
  assert_status(all_norms(field, NULL, n), DGOBST_ERROR_NOT_FINITE, "L1 norm is inf");
  assert_status(dgobst_field_integral(field, n), DGOBST_ERROR_NOT_FINITE, "integral is inf");
  for (int i = 0; i < NORMS; i++) assert_near(n[i], 7, 0);
  dgobst_function_release(flat);
  dgobst_function_release(f);
  dgobst_field_release(field);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(norms_of_polynomials_are_exact),
      cmocka_unit_test(the_default_sampling_gives_true_norms),
      cmocka_unit_test(rules_sample_where_they_say),
      cmocka_unit_test(the_nodal_norm_sees_only_the_nodes),
      cmocka_unit_test(a_rough_field_is_at_no_distance_from_its_view),
      cmocka_unit_test(huge_and_tiny_values_keep_their_norms),
      cmocka_unit_test(bad_input_leaves_the_outputs_alone),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
