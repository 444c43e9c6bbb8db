/* The bound-preserving limiter. */
#include "field/fixture.h"

static double largest_value(const dgobst_field *field) {
  static const int points[DGOBST_MAX_DIM] = {2000, 100, 20, 8, 5, 4};
  double linf = NAN;
  assert_ok(dgobst_field_norms_with_rule(field, NULL, 0, DGOBST_RULE_TRAPEZOID,
                                         points[dgobst_mesh_dim(mesh_of(field)) - 1], 1, NULL, NULL,
                                         &linf, NULL));
  return linf;
}

static void rough_data_end_within_bounds_and_keep_their_mass(void **state) {
  (void)state;
  uint64_t seed = 4;
  for (monomial p = {1, -1}; next_monomial(&p);) {
    dgobst_field *field = small_field(p.dim, p.degree);
    double before = NAN;
    double after = NAN;
    fill_randomly(field, &seed, -1, 1);
    assert_ok(dgobst_field_integral(field, &before));
    assert_ok(dgobst_field_limit(field, -1, 1));
    assert_ok(dgobst_field_integral(field, &after));
    assert_near(after, before, 1e-13);
    assert_at_most(largest_value(field), 1 + 1e-12);
    if (p.dim <= 2 && p.degree >= 2) assert_at_least(largest_value(field), 0.95);
    dgobst_field_release(field);
  }
}

static void cells_are_scaled_about_their_means(void **state) {
  (void)state;
  /* Too steep; within bounds; a mean above; a mean below; a parabola that peaks at 1.25. */
  double coefficients[] = {0.25, 1, 0, 0.5, 0.2, 0.1, 2, 1, 1, -1, 0, 3, 1, 0, -0.5};
  const double two_sided[] = {0.25, 0.25, 0, 0.5, 0.2, 0.1, 1.125, 0, 0, 0, 0, 0, 1, 0, -0.25};
  const double one_sided[] = {0.25, 0.25, 0, 0.5, 0.2, 0.1, 2, 1, 1, 0, 0, 0, 1, 0, -0.5};
  dgobst_field *field = line_field(5, DGOBST_NO_AXES, 2);
  for (int both = 0; both < 2; both++) {
    assert_ok(dgobst_field_import(field, DGOBST_BASIS_LEGENDRE, 15, coefficients));
    assert_ok(dgobst_field_limit(field, 0, both ? 1.125 : INFINITY));
    assert_ok(dgobst_field_export(field, DGOBST_BASIS_LEGENDRE, 15, coefficients));
    for (int i = 0; i < 15; i++)
      assert_near(coefficients[i], both ? two_sided[i] : one_sided[i], 1e-14);
  }
  dgobst_field_release(field);
}

/* How much the limiter multiplies the L2 error of a sine wave whose extrema are on the bounds. */
static double loss_on_a_wave(int dim, int degree, int64_t cells) {
  dgobst_field *field =
      box_field(dim, (int64_t[]){cells, cells}, DGOBST_NO_AXES, DGOBST_NO_AXES, degree);
  dgobst_function *f = scalar_function(dim, smooth_wave, &dim);
  double before = NAN;
  double after = NAN;
  assert_ok(dgobst_field_project(field, f, 0));
  assert_ok(dgobst_field_norms(field, f, 0, NULL, &before, NULL, NULL));
  assert_ok(dgobst_field_limit(field, -1, 1));
  assert_ok(dgobst_field_norms(field, f, 0, NULL, &after, NULL, NULL));
  dgobst_function_release(f);
  dgobst_field_release(field);
  return after / before;
}

static void smooth_data_that_touch_a_bound_lose_little(void **state) {
  (void)state;
  for (int degree = 1; degree <= DGOBST_MAX_DEGREE; degree++)
    for (int64_t cells = 4; cells <= (degree <= 4 ? 128 : 16); cells *= 2)
      assert_at_most(loss_on_a_wave(1, degree, cells), 2);
  assert_at_most(loss_on_a_wave(2, 2, 16), 2);
}

static void data_within_bounds_are_untouched(void **state) {
  (void)state;
  monomial p = {3, 3};
  dgobst_field *field = monomial_field(&p);
  dgobst_field *before = clone_field(field);
  assert_ok(dgobst_field_limit(field, -INFINITY, INFINITY));
  assert_ok(dgobst_field_limit(field, 0, 1.001 * largest_value(field)));
  assert_at_most(largest_difference(field, before), 0);
  dgobst_field_release(before);
  dgobst_field_release(field);
}

static void bad_bounds_and_values_are_refused(void **state) {
  (void)state;
  dgobst_field *field = line_field(1, DGOBST_NO_AXES, 2);
  double *values = dgobst_field_data(field);
  assert_status(dgobst_field_limit(NULL, 0, 1), DGOBST_ERROR_ARGUMENT, "field is NULL");
  assert_status(dgobst_field_limit(field, 1, 0), DGOBST_ERROR_ARGUMENT, "lower is 1");
  assert_status(dgobst_field_limit(field, INFINITY, INFINITY), DGOBST_ERROR_ARGUMENT,
                "lower is inf");
  assert_status(dgobst_field_limit(field, 0, NAN), DGOBST_ERROR_NOT_FINITE, "upper is nan");
  values[0] = NAN;
  assert_status(dgobst_field_limit(field, 0, 1), DGOBST_ERROR_NOT_FINITE, "field is nan");
  values[0] = 1.7e308;
  values[2] = -1.7e308;
  assert_ok(dgobst_field_limit(field, -1, 1));
  assert_at_most(largest_value(field), 1 + 1e-14);
  dgobst_field_release(field);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(rough_data_end_within_bounds_and_keep_their_mass),
      cmocka_unit_test(cells_are_scaled_about_their_means),
      cmocka_unit_test(smooth_data_that_touch_a_bound_lose_little),
      cmocka_unit_test(data_within_bounds_are_untouched),
      cmocka_unit_test(bad_bounds_and_values_are_refused),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
