/* Arrays on regular grids, in and out. */
#include "field/fixture.h"

static const double LOWER[] = {-1, -1, -1, -1, -1, -1};
static const double UPPER[] = {1, 1.25, 1.5, 1.75, 2, 2.25};

/* The point of entry `index` of a grid that has both ends of every axis. */
static void entry_point(int dim, const int64_t *points, dgobst_order order, int64_t index,
                        double *x) {
  for (int turn = 0; turn < dim; turn++) {
    const int a = order == DGOBST_COLUMN_MAJOR ? turn : dim - 1 - turn;
    x[a] = -1 + (UPPER[a] + 1) * (double)(index % points[a]) / (double)(points[a] - 1);
    index /= points[a];
  }
}

static dgobst_function *line_function(dgobst_grid_spacing spacing, int64_t count,
                                      const double *values, int interpolation) {
  dgobst_function *f = NULL;
  assert_ok(dgobst_function_create_from_grid(1, LOWER, UPPER, &count, &spacing, DGOBST_ROW_MAJOR,
                                             count, values, (dgobst_interpolation)interpolation,
                                             &f));
  return f;
}

static void interpolation_reproduces_its_polynomials(void **state) {
  (void)state;
  const int64_t points[] = {5, 4, 6, 4, 4, 4};
  uint64_t seed = 5;
  int64_t count = 1;
  for (int dim = 1; dim <= DGOBST_MAX_DIM; dim++) {
    count *= points[dim - 1];
    double *values = test_malloc((size_t)count * sizeof *values);
    for (int choice = 0; choice < 4; choice++) {
      const dgobst_order order = choice % 2 ? DGOBST_COLUMN_MAJOR : DGOBST_ROW_MAJOR;
      const int cubic = choice / 2;
      monomial p = {dim, cubic ? 3 : 1};
      double x[DGOBST_MAX_DIM] = {0};
      for (int64_t i = 0; i < count; i++) {
        entry_point(dim, points, order, i, x);
        values[i] = monomial_value(0, x, &p);
      }
      dgobst_function *f = NULL;
      dgobst_field *field = small_field(dim, 1);
      dgobst_field *exact = clone_field(field);
      interpolate_monomial(exact, &p);
      assert_ok(dgobst_function_create_from_grid(dim, LOWER, UPPER, points, NULL, order, count,
                                                 values, (dgobst_interpolation)cubic, &f));
      memset(values, 0, (size_t)count * sizeof *values);
      random_point(dim, &seed, x);
      assert_near(function_at(f, x), monomial_value(0, x, &p), 1e-12);
      assert_ok(dgobst_field_interpolate(field, f, 0));
      assert_at_most(largest_difference(field, exact), 1e-12);
      dgobst_function_release(f);
      dgobst_field_release(field);
      dgobst_field_release(exact);
    }
    test_free(values);
  }
}

static void each_spacing_places_its_points(void **state) {
  (void)state;
  const double values[] = {2, 4, 10, 6, 2};
  const struct {
    dgobst_grid_spacing spacing;
    int count, cubic;
    double x, value;
  } cases[] = {{DGOBST_GRID_ENDS, 5, 0, 0.25, 8},
               {DGOBST_GRID_ENDS, 3, 0, 9, 10},
               {DGOBST_GRID_ENDS, 3, 1, -9, 2},
               {DGOBST_GRID_ENDS, 3, 1, 0.5, 6.5},
               {DGOBST_GRID_ENDS, 1, 1, 0.3, 2},
               {DGOBST_GRID_CENTERS, 4, 0, 0, 7},
               {DGOBST_GRID_CENTERS, 4, 0, 0.9, 6},
               {DGOBST_GRID_PERIODIC, 4, 0, 0.75, 4},
               {DGOBST_GRID_PERIODIC, 4, 0, -6, 10},
               {DGOBST_GRID_PERIODIC, 4, 1, 0.75, 3.625},
               {DGOBST_GRID_PERIODIC, 1, 1, 0.7, 2},
               {DGOBST_GRID_PERIODIC, 4, 1, 1, 2},
               {DGOBST_GRID_PERIODIC_REPEATED, 5, 1, 0.75, 3.625},
               {DGOBST_GRID_PERIODIC_REPEATED, 5, 1, 3.25, 2.375}};
  for (int i = 0; i < COUNT(cases); i++) {
    dgobst_function *f = line_function(cases[i].spacing, cases[i].count, values, cases[i].cubic);
    assert_near(function_at(f, &cases[i].x), cases[i].value, 1e-14);
    dgobst_function_release(f);
  }
}

static void periodic_data_converge_at_second_and_fourth_order(void **state) {
  (void)state;
  for (int cubic = 0; cubic < 2; cubic++) {
    double errors[2] = {0};
    for (int fine = 0; fine < 2; fine++) {
      const int count = 32 << fine;
      double values[64];
      for (int i = 0; i < count; i++) values[i] = cos(M_PI * (2.0 * i / count - 1));
      dgobst_function *f = line_function(DGOBST_GRID_PERIODIC, count, values, cubic);
      for (int i = 0; i < 1024; i++) {
        const double x = i / 256.0 - 2;
        errors[fine] = fmax(errors[fine], fabs(function_at(f, &x) - cos(M_PI * x)));
      }
      dgobst_function_release(f);
    }
    assert_near(log2(errors[0] / errors[1]), cubic ? 4 : 2, 0.02);
  }
}

static void a_sampled_grid_agrees_with_point_values(void **state) {
  (void)state;
  const int64_t points[] = {8, 2, 12, 2, 4, 2};
  uint64_t seed = 6;
  int64_t count = 1;
  for (int dim = 1; dim <= DGOBST_MAX_DIM; dim++) {
    count *= points[dim - 1];
    double *values = test_malloc((size_t)count * sizeof *values);
    dgobst_field *field = small_field(dim, 7 - dim);
    fill_randomly(field, &seed, -1, 1);
    for (int order = DGOBST_ROW_MAJOR; order <= DGOBST_COLUMN_MAJOR; order++) {
      assert_ok(dgobst_field_sample_grid(field, LOWER, UPPER, points, NULL, (dgobst_order)order,
                                         count, values));
      for (int64_t i = 0; i < count; i++) {
        double x[DGOBST_MAX_DIM] = {0};
        entry_point(dim, points, (dgobst_order)order, i, x);
        assert_near(values[i], value_at(field, x), 1e-11);
      }
    }
    dgobst_field_release(field);
    test_free(values);
  }
}

static void a_slice_takes_one_point_of_an_axis(void **state) {
  (void)state;
  monomial p = {3, 2};
  dgobst_field *field = monomial_field(&p);
  const dgobst_grid_spacing spacing[] = {DGOBST_GRID_CENTERS, DGOBST_GRID_ENDS,
                                         DGOBST_GRID_PERIODIC};
  double values[4][5];
  assert_ok(dgobst_field_sample_grid(field, (double[]){-1, 0.3, 0}, (double[]){1, 0.3, 1},
                                     (int64_t[]){4, 1, 5}, spacing, DGOBST_ROW_MAJOR, 20,
                                     (double *)values));
  for (int i = 0; i < 4; i++)
    for (int j = 0; j < 5; j++)
      assert_near(values[i][j],
                  monomial_value(0, (double[DGOBST_MAX_DIM]){0.5 * i - 0.75, 0.3, 0.2 * j}, &p),
                  1e-14);
  dgobst_field_release(field);
}

static void a_grid_on_the_edges_takes_the_upper_cells(void **state) {
  (void)state;
  enum { CELLS = 49 };
  dgobst_field *field = line_field(CELLS, DGOBST_ALL_AXES, 0);
  double values[CELLS + 1];
  for (int i = 0; i < CELLS; i++) dgobst_field_data(field)[i] = i;
  assert_ok(dgobst_field_sample_grid(field, LOWER, UPPER, (int64_t[]){CELLS + 1}, NULL,
                                     DGOBST_ROW_MAJOR, CELLS + 1, values));
  for (int i = 0; i <= CELLS; i++) assert_near(values[i], i % CELLS, 0);
  dgobst_field_release(field);
}

static void bad_grids_are_refused_both_ways(void **state) {
  (void)state;
  const struct {
    double upper;
    int64_t points, count;
    int spacing, order;
    dgobst_status status;
    const char *words;
  } cases[] = {{1, 0, 0, 0, 0, DGOBST_ERROR_ARGUMENT, "points[0] is 0"},
               {1, 1, 1, DGOBST_GRID_PERIODIC_REPEATED, 0, DGOBST_ERROR_ARGUMENT, "at least 2"},
               {-1, 2, 2, 0, 0, DGOBST_ERROR_ARGUMENT, "increase"},
               {NAN, 2, 2, 0, 0, DGOBST_ERROR_NOT_FINITE, "upper[0] is nan"},
               {1, 2, 2, 4, 0, DGOBST_ERROR_ARGUMENT, "spacing is 4"},
               {1, 2, 2, 0, 2, DGOBST_ERROR_ARGUMENT, "order is 2"},
               {1, 2, 3, 0, 0, DGOBST_ERROR_MISMATCH, "count is 3"},
               {1, INT64_MAX, 2, 0, 0, DGOBST_ERROR_LIMIT, "address space"}};
  dgobst_field *field = line_field(2, DGOBST_NO_AXES, 1);
  dgobst_function *f = NULL;
  double values[] = {7, NAN};
  for (int i = 0; i < COUNT(cases); i++) {
    const dgobst_grid_spacing spacing = (dgobst_grid_spacing)cases[i].spacing;
    const dgobst_order order = (dgobst_order)cases[i].order;
    assert_status(dgobst_field_sample_grid(field, LOWER, &cases[i].upper, &cases[i].points,
                                           &spacing, order, cases[i].count, values),
                  cases[i].status, cases[i].words);
    assert_status(dgobst_function_create_from_grid(1, LOWER, &cases[i].upper, &cases[i].points,
                                                   &spacing, order, cases[i].count, values,
                                                   DGOBST_INTERPOLATE_LINEAR, &f),
                  cases[i].status, cases[i].words);
  }
  const int64_t two = 2;
  assert_status(dgobst_function_create_from_grid(1, LOWER, UPPER, &two, NULL, DGOBST_ROW_MAJOR, 2,
                                                 values, DGOBST_INTERPOLATE_LINEAR, &f),
                DGOBST_ERROR_NOT_FINITE, "values[1]");
  assert_status(dgobst_function_create_from_grid(1, LOWER, UPPER, &two, NULL, DGOBST_ROW_MAJOR, 2,
                                                 UPPER, (dgobst_interpolation)2, &f),
                DGOBST_ERROR_ARGUMENT, "interpolation is 2");
  assert_status(dgobst_function_create_from_grid(1, LOWER, UPPER, &two, NULL, DGOBST_ROW_MAJOR, 2,
                                                 UPPER, DGOBST_INTERPOLATE_CUBIC, NULL),
                DGOBST_ERROR_ARGUMENT, "function is NULL");
  assert_status(
      dgobst_field_sample_grid(field, LOWER, UPPER + 1, &two, NULL, DGOBST_ROW_MAJOR, 2, values),
      DGOBST_ERROR_OUTSIDE, "1.25");
  dgobst_field_data(field)[3] = NAN;
  assert_status(
      dgobst_field_sample_grid(field, LOWER, UPPER, &two, NULL, DGOBST_ROW_MAJOR, 2, values),
      DGOBST_ERROR_NOT_FINITE, "field is nan");
  assert_null(f);
  assert_near(values[0], 7, 0);
  dgobst_field_release(field);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(interpolation_reproduces_its_polynomials),
      cmocka_unit_test(each_spacing_places_its_points),
      cmocka_unit_test(periodic_data_converge_at_second_and_fourth_order),
      cmocka_unit_test(a_sampled_grid_agrees_with_point_values),
      cmocka_unit_test(a_slice_takes_one_point_of_an_axis),
      cmocka_unit_test(a_grid_on_the_edges_takes_the_upper_cells),
      cmocka_unit_test(bad_grids_are_refused_both_ways),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
