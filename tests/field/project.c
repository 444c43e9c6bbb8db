/* Projections: what they reproduce, their defining properties and their orders. */
#include "field/fixture.h"

static const double KINK = 1.0 / 3;

static double kinked(double t, const double *x, void *user) {
  (void)t, (void)user;
  return fabs(x[0] - KINK);
}

static double exponential(double t, const double *x, void *user) {
  (void)user;
  return exp(x[0] + t);
}

static double step_at_zero(double t, const double *x, void *user) {
  (void)t, (void)user;
  return x[0] >= 0;
}

static void every_projection_reproduces_its_polynomials(void **state) {
  (void)state;
  for (monomial p = {1, -1}; next_monomial(&p);) {
    dgobst_field *nodal = monomial_field(&p);
    dgobst_field *field = clone_field(nodal);
    dgobst_function *f = scalar_function(p.dim, monomial_value, &p);
    for (int kind = DGOBST_PROJECT_L2; kind <= DGOBST_PROJECT_RADAU_RIGHT; kind++) {
      assert_ok(dgobst_field_project_with_quadrature(field, f, 0, (dgobst_projection)kind, 0, 0));
      assert_at_most(largest_difference(field, nodal), 1e-13 * monomial_peak(&p));
    }
    dgobst_function_release(f);
    dgobst_field_release(field);
    dgobst_field_release(nodal);
  }
}

/* The Legendre coefficients of exp on [-1, 1] are (2m + 1) times the modified spherical Bessel
 * functions at 1. */
static double exponential_coefficient(int m) {
  double term = 1;
  for (int j = 1; j < m; j++) term /= 2 * j + 1;
  double sum = 0;
  for (int j = 1; j < 20; j++) {
    sum += term;
    term /= 2 * j * (2 * (m + j) + 1);
  }
  return sum;
}

static void projections_keep_moments_and_radau_keeps_an_end(void **state) {
  (void)state;
  dgobst_function *f = scalar_function(1, exponential, NULL);
  const double t = 0.5;
  for (int degree = 0; degree <= DGOBST_MAX_DEGREE; degree++)
    for (int kind = DGOBST_PROJECT_L2; kind <= DGOBST_PROJECT_RADAU_RIGHT; kind++) {
      dgobst_field *field = line_field(1, DGOBST_NO_AXES, degree);
      double coefficients[DGOBST_MAX_DEGREE + 1];
      assert_ok(dgobst_field_project_with_quadrature(field, f, t, (dgobst_projection)kind, 12, 1));
      assert_ok(dgobst_field_export(field, DGOBST_BASIS_LEGENDRE, degree + 1, coefficients));
      for (int m = 0; m < degree + (kind == DGOBST_PROJECT_L2); m++)
        assert_near(coefficients[m], exp(t) * exponential_coefficient(m), 2e-14);
      const double end = kind == DGOBST_PROJECT_RADAU_LEFT ? -1 : 1;
      if (kind != DGOBST_PROJECT_L2) assert_near(value_at(field, &end), exp(end + t), 2e-14);
      dgobst_field_release(field);
    }
  dgobst_function_release(f);
}

static void radau_keeps_a_corner_of_every_cell(void **state) {
  (void)state;
  int dim = 2;
  dgobst_field *field = small_field(dim, 2);
  dgobst_function *f = scalar_function(dim, smooth_wave, &dim);
  double edges[2][4];
  assert_ok(dgobst_mesh_edges(mesh_of(field), 0, 4, edges[0]));
  assert_ok(dgobst_mesh_edges(mesh_of(field), 1, 3, edges[1]));
  for (int right = 0; right < 2; right++) {
    assert_ok(dgobst_field_project_with_quadrature(
        field, f, 0, right ? DGOBST_PROJECT_RADAU_RIGHT : DGOBST_PROJECT_RADAU_LEFT, 0, 0));
    for (int cell = 0; cell < 6; cell++) {
      const double x[DGOBST_MAX_DIM] = {edges[0][cell / 2 + right], edges[1][cell % 2 + right]};
      double value = NAN;
      assert_ok(dgobst_field_evaluate_sided(field, right ? DGOBST_ALL_AXES : DGOBST_NO_AXES, 1, x,
                                            &value, NULL));
      assert_near(value, smooth_wave(0, x, &dim), 1e-14);
    }
  }
  dgobst_function_release(f);
  dgobst_field_release(field);
}

static void a_jump_on_an_edge_is_kept_exactly(void **state) {
  (void)state;
  dgobst_field *field = line_field(6, DGOBST_NO_AXES, 2);
  dgobst_function *f = scalar_function(1, step_at_zero, NULL);
  for (int kind = DGOBST_PROJECT_L2; kind <= DGOBST_PROJECT_INTERPOLATE; kind++) {
    double linf = NAN;
    assert_ok(dgobst_field_project_with_quadrature(field, f, 0, (dgobst_projection)kind, 0, 0));
    assert_ok(dgobst_field_norms(field, f, 0, NULL, NULL, &linf, NULL));
    assert_at_most(linf, 1e-14);
  }
  dgobst_function_release(f);
  dgobst_field_release(field);
}

/* The orders of the L2 and nodal l2 errors from `cells` to four times as many. */
static void measure_orders(const dgobst_function *f, int degree, int kind, int64_t cells,
                           int subcells, double *orders) {
  double errors[2][2];
  for (int fine = 0; fine < 2; fine++, cells *= 4) {
    const int64_t counts[] = {cells, cells};
    dgobst_field *field = box_field(dgobst_function_dim(f), counts, 0x2, DGOBST_NO_AXES, degree);
    assert_ok(
        dgobst_field_project_with_quadrature(field, f, 0, (dgobst_projection)kind, 0, subcells));
    assert_ok(dgobst_field_norms(field, f, 0, NULL, &errors[fine][0], NULL, &errors[fine][1]));
    dgobst_field_release(field);
  }
  for (int norm = 0; norm < 2; norm++)
    orders[norm] = log(errors[0][norm] / errors[1][norm]) / log(4);
}

static void kinked_data_converge_at_order_three_halves(void **state) {
  (void)state;
  dgobst_function *f = scalar_function(1, kinked, NULL);
  for (int degree = 1; degree <= DGOBST_MAX_DEGREE; degree++)
    for (int kind = DGOBST_PROJECT_L2; kind <= DGOBST_PROJECT_RADAU_RIGHT; kind++) {
      double orders[2];
      measure_orders(f, degree, kind, 4, 64, orders);
      assert_near(orders[0], 1.5, 0.01);
      assert_near(orders[1], 1.5, 0.01);
    }
  dgobst_function_release(f);
}

static void smooth_data_converge_at_full_order(void **state) {
  (void)state;
  for (int dim = 1; dim <= 2; dim++) {
    dgobst_function *f = scalar_function(dim, smooth_wave, &dim);
    for (int degree = 0; degree <= (dim == 1 ? DGOBST_MAX_DEGREE : 2); degree++)
      for (int kind = DGOBST_PROJECT_L2; kind <= DGOBST_PROJECT_INTERPOLATE; kind++) {
        double orders[2];
        measure_orders(f, degree, kind, 4, 0, orders);
        assert_near(orders[0], degree + 1, 0.1);
      }
    dgobst_function_release(f);
  }
}

static void subcells_resolve_a_kink(void **state) {
  (void)state;
  const int64_t cells[] = {1, 1};
  dgobst_field *field = box_field(2, cells, DGOBST_NO_AXES, DGOBST_NO_AXES, 2);
  dgobst_function *f = scalar_function(2, kinked, NULL);
  const double exact = (1 + KINK * KINK) * (box_upper(1) + 1);
  double integral = NAN;
  assert_ok(dgobst_field_project(field, f, 0));
  assert_ok(dgobst_field_integral(field, &integral));
  assert_at_least(fabs(integral - exact), 1e-3);
  /* The kink lies on an edge of these sub-cells, and there are too many samples for one part. */
  assert_ok(dgobst_field_project_with_quadrature(field, f, 0, DGOBST_PROJECT_L2, 3, 33));
  assert_ok(dgobst_field_integral(field, &integral));
  assert_near(integral, exact, 1e-13);
  dgobst_function_release(f);
  dgobst_field_release(field);
}

static void bad_input_leaves_the_field_alone(void **state) {
  (void)state;
  monomial p = {3, 2};
  dgobst_field *field = monomial_field(&p);
  dgobst_field *before = clone_field(field);
  dgobst_function *f = scalar_function(3, nan_above_half, NULL);
  dgobst_function *flat = scalar_function(2, kinked, NULL);
  assert_status(dgobst_field_project(NULL, f, 0), DGOBST_ERROR_ARGUMENT, "field is NULL");
  assert_status(dgobst_field_project(field, NULL, 0), DGOBST_ERROR_ARGUMENT, "f is NULL");
  assert_status(dgobst_field_project(field, flat, 0), DGOBST_ERROR_MISMATCH, "2 variables");
  assert_status(dgobst_field_project(field, f, NAN), DGOBST_ERROR_NOT_FINITE, "t is");
  assert_status(dgobst_field_project(field, f, 0), DGOBST_ERROR_NOT_FINITE, "f is nan");
  assert_status(dgobst_field_interpolate(field, f, 0), DGOBST_ERROR_NOT_FINITE, "f is nan");
  const struct {
    int projection, points, subcells;
    dgobst_status status;
    const char *words;
  } cases[] = {{4, 0, 0, DGOBST_ERROR_ARGUMENT, "projection is 4"},
               {DGOBST_PROJECT_L2, 2, 1, DGOBST_ERROR_ARGUMENT, "at least 3"},
               {DGOBST_PROJECT_L2, 3, -1, DGOBST_ERROR_ARGUMENT, "subcells is -1"},
               {DGOBST_PROJECT_L2, INT32_MAX, 0, DGOBST_ERROR_LIMIT, "from 1 to 64"},
               {DGOBST_PROJECT_L2, 3, INT32_MAX, DGOBST_ERROR_LIMIT, "4096 along an axis"},
               {DGOBST_PROJECT_L2, 3, 86, DGOBST_ERROR_LIMIT, "258^3"},
               {DGOBST_PROJECT_INTERPOLATE, 0, 2, DGOBST_ERROR_ARGUMENT, "both must be 0"}};
  for (int i = 0; i < COUNT(cases); i++)
    assert_status(dgobst_field_project_with_quadrature(field, f, 0,
                                                       (dgobst_projection)cases[i].projection,
                                                       cases[i].points, cases[i].subcells),
                  cases[i].status, cases[i].words);
  assert_at_most(largest_difference(field, before), 0);
  dgobst_function_release(flat);
  dgobst_function_release(f);
  dgobst_field_release(before);
  dgobst_field_release(field);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(every_projection_reproduces_its_polynomials),
      cmocka_unit_test(projections_keep_moments_and_radau_keeps_an_end),
      cmocka_unit_test(radau_keeps_a_corner_of_every_cell),
      cmocka_unit_test(a_jump_on_an_edge_is_kept_exactly),
      cmocka_unit_test(kinked_data_converge_at_order_three_halves),
      cmocka_unit_test(smooth_data_converge_at_full_order),
      cmocka_unit_test(subcells_resolve_a_kink),
      cmocka_unit_test(bad_input_leaves_the_field_alone),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
