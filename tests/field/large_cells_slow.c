/* The degrees and dimensions whose cells are too large for the quick tests. */
#include "field/fixture.h"

static void check_polynomial(monomial *p, uint64_t *seed) {
  const double tolerance = 1e-13 * monomial_peak(p);
  dgobst_field *exact = monomial_field(p);
  dgobst_field *field = clone_field(exact);
  dgobst_field *halved =
      box_field(p->dim, (int64_t[]){1, 2, 1, 1, 1, 1}, 0x2, DGOBST_NO_AXES, p->degree);
  dgobst_function *f = scalar_function(p->dim, monomial_value, p);
  for (int kind = DGOBST_PROJECT_L2; kind <= DGOBST_PROJECT_RADAU_RIGHT; kind++) {
    assert_ok(dgobst_field_project_with_quadrature(field, f, 0, (dgobst_projection)kind, 0, 0));
    assert_at_most(largest_difference(field, exact), tolerance);
  }
  for (int basis = DGOBST_BASIS_LEGENDRE; basis <= DGOBST_BASIS_RADAU_RIGHT; basis++) {
    double *array = dgobst_field_data(field);
    assert_ok(dgobst_field_export(exact, (dgobst_basis)basis, size_of(field), array));
    assert_ok(dgobst_field_import(field, (dgobst_basis)basis, size_of(field), array));
    assert_at_most(largest_difference(field, exact), tolerance);
  }
  double x[DGOBST_MAX_DIM] = {0};
  double linf = NAN;
  random_point(p->dim, seed, x);
  assert_ok(dgobst_field_transfer(exact, halved));
  assert_near(value_at(halved, x), monomial_value(0, x, p), tolerance);
  assert_ok(dgobst_field_norms(exact, NULL, 0, NULL, NULL, &linf, NULL));
  assert_near(linf / monomial_peak(p), 1, 1e-12);
  /* The peak is at a corner, where the limiter's bound is sharp. */
  assert_ok(dgobst_field_limit(exact, -INFINITY, monomial_peak(p) / 2));
  assert_ok(dgobst_field_norms(exact, NULL, 0, NULL, NULL, &linf, NULL));
  assert_near(linf / monomial_peak(p), 0.5, 1e-12);
  dgobst_function_release(f);
  dgobst_field_release(halved);
  dgobst_field_release(field);
  dgobst_field_release(exact);
}

static void every_operation_is_exact_on_polynomials(void **state) {
  (void)state;
  uint64_t seed = 12;
  for (monomial p = {1, 0}; p.dim <= DGOBST_MAX_DIM; p.dim++)
    for (p.degree = 0; p.degree <= DGOBST_MAX_DEGREE; p.degree++)
      if (pow(p.degree + 1, p.dim) > QUICK_CELL_NODES) check_polynomial(&p, &seed);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(every_operation_is_exact_on_polynomials),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
