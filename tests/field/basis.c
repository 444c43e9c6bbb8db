/* Quadrature rules, and import and export in each basis. */
#include "field/fixture.h"

static void rules_integrate_to_their_degree(void **state) {
  (void)state;
  /* The ends that each rule holds; each costs it one degree. */
  const int lower_end[] = {0, 1, 0, 1};
  const int upper_end[] = {0, 0, 1, 1};
  for (int rule = DGOBST_RULE_GAUSS; rule <= DGOBST_RULE_LOBATTO; rule++)
    for (int m = 1 + (rule == DGOBST_RULE_LOBATTO); m <= DGOBST_MAX_RULE_POINTS; m++) {
      double x[DGOBST_MAX_RULE_POINTS];
      double w[DGOBST_MAX_RULE_POINTS];
      assert_ok(dgobst_quadrature_rule((dgobst_rule)rule, m, x, w));
      assert_int_equal(x[0] == -1, lower_end[rule]);
      assert_int_equal(x[m - 1] == 1, upper_end[rule]);
      for (int i = 1; i < m; i++) assert_true(x[i - 1] < x[i]);
      for (int power = 0; power < 2 * m - lower_end[rule] - upper_end[rule]; power++) {
        double sum = 0;
        for (int i = 0; i < m; i++) sum += w[i] * pow(x[i], power);
        assert_near(sum, power % 2 ? 0 : 2.0 / (power + 1), 3e-15);
      }
    }
}

static void bad_rules_are_refused(void **state) {
  (void)state;
  double x[2];
  assert_status(dgobst_quadrature_rule((dgobst_rule)6, 1, x, x), DGOBST_ERROR_ARGUMENT,
                "rule is 6");
  assert_status(dgobst_quadrature_rule(DGOBST_RULE_GAUSS, 0, x, x), DGOBST_ERROR_ARGUMENT,
                "count is 0");
  assert_status(dgobst_quadrature_rule(DGOBST_RULE_LOBATTO, 1, x, x), DGOBST_ERROR_ARGUMENT,
                "from 2");
  assert_status(dgobst_quadrature_rule(DGOBST_RULE_GAUSS, 65, x, x), DGOBST_ERROR_LIMIT, "to 64");
  assert_status(dgobst_quadrature_rule(DGOBST_RULE_GAUSS, 2, x, NULL), DGOBST_ERROR_ARGUMENT,
                "weights");
}

static void legendre_coefficients_mean_what_they_say(void **state) {
  (void)state;
  const int64_t cells[] = {2, 3};
  dgobst_field *field = box_field(2, cells, DGOBST_NO_AXES, DGOBST_NO_AXES, 3);
  double coefficients[8][12] = {{0}};
  coefficients[4 + 2][8 + 3] = 5;
  assert_ok(dgobst_field_import(field, DGOBST_BASIS_LEGENDRE, 96, (const double *)coefficients));
  /* The last cell is [0, 1] x [0.5, 1.25]. */
  const double r = 0.4;
  const double s = -0.6;
  assert_near(value_at(field, (double[]){0.5 + r / 2, 0.875 + 0.375 * s}),
              5 * (3 * r * r - 1) / 2 * (5 * s * s - 3) * s / 2, 1e-14);
  assert_near(value_at(field, (double[]){-0.5, 1}), 0, 0);
  dgobst_field_release(field);
}

static void nodal_bases_hold_values_at_their_points(void **state) {
  (void)state;
  const dgobst_basis bases[] = {DGOBST_BASIS_GAUSS, DGOBST_BASIS_RADAU_LEFT,
                                DGOBST_BASIS_RADAU_RIGHT};
  const dgobst_rule rules[] = {DGOBST_RULE_GAUSS, DGOBST_RULE_RADAU_LEFT, DGOBST_RULE_RADAU_RIGHT};
  const int64_t cells[] = {2, 3};
  for (monomial p = {2, 0}; p.degree <= DGOBST_MAX_DEGREE; p.degree++) {
    const int n = p.degree + 1;
    dgobst_field *field = box_field(2, cells, DGOBST_NO_AXES, DGOBST_NO_AXES, p.degree);
    project_callback(field, monomial_value, &p);
    for (int b = 0; b < COUNT(bases); b++) {
      double points[8];
      double weights[8];
      double array[6 * 64];
      assert_ok(dgobst_quadrature_rule(rules[b], n, points, weights));
      assert_ok(dgobst_field_export(field, bases[b], size_of(field), array));
      for (int i = 0; i < size_of(field); i++) {
        const div_t row = div(i / (3 * n), n);
        const div_t column = div(i % (3 * n), n);
        const double x[DGOBST_MAX_DIM] = {row.quot - 0.5 + points[row.rem] / 2,
                                          -1 + 0.75 * (column.quot + 0.5 + points[column.rem] / 2)};
        assert_near(array[i], monomial_value(0, x, &p), 1e-12);
      }
    }
    dgobst_field_release(field);
  }
}

static void import_undoes_export(void **state) {
  (void)state;
  uint64_t seed = 3;
  for (monomial p = {1, -1}; next_monomial(&p);) {
    dgobst_field *field = small_field(p.dim, p.degree);
    fill_randomly(field, &seed, -1, 1);
    dgobst_field *copy = clone_field(field);
    for (int basis = DGOBST_BASIS_GAUSS; basis <= DGOBST_BASIS_RADAU_RIGHT; basis++) {
      double *array = dgobst_field_data(copy);
      assert_ok(dgobst_field_export(field, (dgobst_basis)basis, size_of(field), array));
      assert_ok(dgobst_field_import(copy, (dgobst_basis)basis, size_of(field), array));
      assert_at_most(largest_difference(copy, field), basis == DGOBST_BASIS_GAUSS ? 0 : 1e-13);
    }
    dgobst_field_release(copy);
    dgobst_field_release(field);
  }
}

static void bad_arrays_change_nothing(void **state) {
  (void)state;
  dgobst_field *field = line_field(1, DGOBST_NO_AXES, 1);
  double array[] = {1, NAN};
  assert_status(dgobst_field_import(field, DGOBST_BASIS_GAUSS, 2, array), DGOBST_ERROR_NOT_FINITE,
                "array[1]");
  assert_status(dgobst_field_import(field, DGOBST_BASIS_GAUSS, 3, array), DGOBST_ERROR_MISMATCH,
                "must be 2");
  assert_status(dgobst_field_import(field, (dgobst_basis)4, 2, array), DGOBST_ERROR_ARGUMENT,
                "basis is 4");
  assert_status(dgobst_field_export(field, DGOBST_BASIS_GAUSS, 2, NULL), DGOBST_ERROR_ARGUMENT,
                "array is NULL");
  assert_status(dgobst_field_import(field, DGOBST_BASIS_LEGENDRE, 2, (double[]){1.7e308, 1.7e308}),
                DGOBST_ERROR_NOT_FINITE, "converted");
  assert_near(value_at(field, array), 0, 0);
  dgobst_field_data(field)[1] = INFINITY;
  assert_status(dgobst_field_export(field, DGOBST_BASIS_GAUSS, 2, array), DGOBST_ERROR_NOT_FINITE,
                "field is inf");
  assert_near(array[0], 1, 0);
  dgobst_field_release(field);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(rules_integrate_to_their_degree),
      cmocka_unit_test(bad_rules_are_refused),
      cmocka_unit_test(legendre_coefficients_mean_what_they_say),
      cmocka_unit_test(nodal_bases_hold_values_at_their_points),
      cmocka_unit_test(import_undoes_export),
      cmocka_unit_test(bad_arrays_change_nothing),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
