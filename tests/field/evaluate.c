/* Values and gradients at points, and a field viewed as a function. */
#include "field/fixture.h"

/* On [-1, 1] with four cells: cell c holds 10 c + (c + 1) r, where r runs from -1 to 1. */
static dgobst_field *sawtooth(unsigned periodic) {
  const double coefficients[] = {0, 1, 10, 2, 20, 3, 30, 4};
  dgobst_field *field = line_field(4, periodic, 1);
  assert_ok(dgobst_field_import(field, DGOBST_BASIS_LEGENDRE, 8, coefficients));
  return field;
}

static void polynomials_and_their_gradients_are_exact(void **state) {
  (void)state;
  enum { POINTS = 3 };
  uint64_t seed = 2;
  for (monomial p = {1, -1}; next_monomial(&p);) {
    dgobst_field *field = monomial_field(&p);
    double x[POINTS * DGOBST_MAX_DIM] = {0};
    double values[POINTS];
    double gradients[POINTS * DGOBST_MAX_DIM];
    for (int64_t i = 0; i < POINTS; i++) random_point(p.dim, &seed, x + i * p.dim);
    assert_ok(dgobst_field_evaluate(field, POINTS, x, values));
    assert_ok(dgobst_field_gradient(field, POINTS, x, gradients));
    for (int64_t i = 0; i < POINTS; i++) {
      const double exact = monomial_value(0, x + i * p.dim, &p);
      assert_near(values[i], exact, 1e-12 * (1 + exact));
      for (int a = 0; a < p.dim; a++) {
        const double slope = monomial_base(a, 1) - monomial_base(a, 0);
        assert_near(gradients[i * p.dim + a],
                    exact * p.degree * slope / monomial_base(a, x[i * p.dim + a]),
                    1e-11 * (1 + exact));
      }
    }
    dgobst_field_release(field);
  }
}

static void edges_have_two_sides_and_periodic_axes_wrap(void **state) {
  (void)state;
  const struct {
    unsigned periodic, from_below;
    double x, value, slope;
  } cases[] = {{0, 0, 0, 17, 12},   {0, 1, 0, 12, 8},      {0, 1, 0.25, 20, 12},
               {0, 0, -1, -1, 4},   {0, 1, -1, -1, 4},     {0, 0, 1, 34, 16},
               {0, 1, 1, 34, 16},   {1, 0, -1, -1, 4},     {1, 1, -1, 34, 16},
               {1, 0, 1, -1, 4},    {1, 1, 1, 34, 16},     {1, 1, -4, 12, 8},
               {1, 0, 1e6, 17, 12}, {1, 0, -7.25, 30, 16}, {1, 0, -1 - 2.3e-16, 34, 16}};
  for (int i = 0; i < COUNT(cases); i++) {
    dgobst_field *field = sawtooth(cases[i].periodic);
    double value = NAN;
    double slope = NAN;
    assert_ok(
        dgobst_field_evaluate_sided(field, cases[i].from_below, 1, &cases[i].x, &value, &slope));
    assert_near(value, cases[i].value, 1e-13);
    assert_near(slope, cases[i].slope, 1e-12);
    dgobst_field_release(field);
  }
}

static void sides_are_chosen_by_axis_on_every_edge(void **state) {
  (void)state;
  enum { ROWS = 7, COLUMNS = 11 };
  const int64_t cells[] = {ROWS, COLUMNS};
  dgobst_field *field = box_field(2, cells, 0x1, DGOBST_NO_AXES, 0);
  double numbers[ROWS * COLUMNS];
  double edges[2][COLUMNS + 1];
  for (int i = 0; i < COUNT(numbers); i++) numbers[i] = i;
  assert_ok(dgobst_field_import(field, DGOBST_BASIS_GAUSS, COUNT(numbers), numbers));
  for (int a = 0; a < 2; a++)
    assert_ok(dgobst_mesh_edges(mesh_of(field), a, cells[a] + 1, edges[a]));
  for (int below = 0; below < 4; below++)
    for (int i = 1; i < ROWS; i++)
      for (int j = 1; j < COLUMNS; j++) {
        double value = NAN;
        assert_ok(dgobst_field_evaluate_sided(field, (unsigned)below, 1,
                                              (double[]){edges[0][i], edges[1][j]}, &value, NULL));
        assert_int_equal(value, (i - below % 2) * COLUMNS + j - below / 2);
      }
  dgobst_field_release(field);
}

static void a_point_a_rounding_error_outside_means_the_side(void **state) {
  (void)state;
  dgobst_field *field = sawtooth(DGOBST_NO_AXES);
  double sum = -1;
  for (int i = 0; i < 200; i++) sum += 0.01;
  assert_true(sum > 1);
  const double sides[] = {-1, 1, 1};
  const double near[] = {nextafter(-1, -2), nextafter(1, 2), sum};
  double expected[2][3];
  double got[2][3];
  for (unsigned from_below = 0; from_below < 2; from_below++) {
    assert_ok(dgobst_field_evaluate_sided(field, from_below, 3, sides, expected[0], expected[1]));
    assert_ok(dgobst_field_evaluate_sided(field, from_below, 3, near, got[0], got[1]));
    assert_memory_equal(got, expected, sizeof got);
  }
  assert_ok(dgobst_field_sample_grid(field, &near[0], &near[2], (int64_t[]){2}, NULL,
                                     DGOBST_ROW_MAJOR, 2, got[0]));
  for (int i = 0; i < 2; i++) assert_near(got[0][i], expected[0][i], 1e-14);
  dgobst_field_release(field);
}

static void bad_points_leave_the_outputs_alone(void **state) {
  (void)state;
  dgobst_field *field = sawtooth(DGOBST_NO_AXES);
  double values[] = {7, 7};
  assert_status(dgobst_field_evaluate(field, 2, (double[]){0, 1 + 1e-12}, values),
                DGOBST_ERROR_OUTSIDE, "point 1 of x is outside");
  assert_status(dgobst_field_gradient(field, 1, (double[]){-3}, values), DGOBST_ERROR_OUTSIDE,
                "from -1 to 1");
  assert_status(dgobst_field_evaluate(field, 2, (double[]){0, NAN}, values),
                DGOBST_ERROR_NOT_FINITE, "x[1]");
  const double x[] = {-0.9, 0.9};
  assert_status(dgobst_field_evaluate(NULL, 2, x, values), DGOBST_ERROR_ARGUMENT, "field is NULL");
  assert_status(dgobst_field_evaluate(field, -1, x, values), DGOBST_ERROR_ARGUMENT, "count is -1");
  assert_status(dgobst_field_evaluate(field, 2, NULL, values), DGOBST_ERROR_ARGUMENT, "x is NULL");
  assert_status(dgobst_field_evaluate(field, 2, x, NULL), DGOBST_ERROR_ARGUMENT, "is NULL");
  assert_status(dgobst_field_evaluate_sided(field, 2, 2, x, values, NULL), DGOBST_ERROR_ARGUMENT,
                "from_below");
  assert_ok(dgobst_field_evaluate(field, 0, NULL, NULL));
  dgobst_field_data(field)[7] = NAN;
  assert_status(dgobst_field_evaluate(field, 2, x, values), DGOBST_ERROR_NOT_FINITE, "(0.9)");
  assert_true(values[0] == 7 && values[1] == 7);
  dgobst_field_release(field);
}

static void a_view_is_live_and_keeps_its_field(void **state) {
  (void)state;
  dgobst_field *field = sawtooth(DGOBST_NO_AXES);
  dgobst_field *same = clone_field(field);
  dgobst_field *finer = line_field(8, DGOBST_NO_AXES, 2);
  dgobst_function *view = NULL;
  assert_status(dgobst_function_create_from_field(field, 8, &view), DGOBST_ERROR_ARGUMENT, "flags");
  assert_status(dgobst_function_create_from_field(field, 0, NULL), DGOBST_ERROR_ARGUMENT,
                "function is NULL");
  assert_ok(dgobst_function_create_from_field(field, 0, &view));
  assert_int_equal(dgobst_function_flags(view), DGOBST_THREAD_SAFE);
  assert_near(function_at(view, (double[]){0.25}), 20, 1e-13);
  assert_near(function_at(view, (double[]){5}), 34, 1e-13);
  assert_near(function_at(view, (double[]){-5}), -1, 1e-13);
  assert_ok(dgobst_field_interpolate(finer, view, 0));
  assert_near(value_at(finer, (double[]){0.375}), 21.5, 1e-13);

  project_callback(field, monomial_value, &(monomial){1, 1});
  assert_ok(dgobst_field_interpolate(same, view, 0));
  assert_at_most(largest_difference(same, field), 0);
  dgobst_field_data(field)[0] = NAN;
  dgobst_field_release(field);
  assert_near(function_at(view, (double[]){0.25}), monomial_base(0, 0.25), 1e-14);
  assert_status(dgobst_field_interpolate(same, view, 0), DGOBST_ERROR_NOT_FINITE, "f is nan");
  dgobst_function_release(view);
  dgobst_field_release(finer);
  dgobst_field_release(same);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(polynomials_and_their_gradients_are_exact),
      cmocka_unit_test(edges_have_two_sides_and_periodic_axes_wrap),
      cmocka_unit_test(sides_are_chosen_by_axis_on_every_edge),
      cmocka_unit_test(a_point_a_rounding_error_outside_means_the_side),
      cmocka_unit_test(bad_points_leave_the_outputs_alone),
      cmocka_unit_test(a_view_is_live_and_keeps_its_field),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
