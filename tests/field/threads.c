/* Every threaded operation on fields gives the same bits for any thread count. */
#include "field/fixture.h"

enum { POINTS = 4000, NORMS = 5 };

/* Each stage feeds the next, so a difference in any of them reaches the results. */
static void run_stages(int dim, int64_t cells, int threads, double *results) {
  dgobst_field *field = box_field(dim, (int64_t[]){cells, cells + 1, cells}, 0x2, 0x1, 2);
  dgobst_field *other = box_field(dim, (int64_t[]){cells + 1, cells, cells}, 0x1, 0x1, 3);
  dgobst_function *f = scalar_function(dim, smooth_wave, &dim);
  set_threads(field, threads);
  set_threads(other, threads);
  assert_ok(dgobst_field_project_with_quadrature(field, f, 0, DGOBST_PROJECT_RADAU_RIGHT, 3, 1));
  assert_ok(dgobst_field_limit(field, -0.9, 0.9));
  assert_ok(dgobst_field_export(field, DGOBST_BASIS_RADAU_LEFT, size_of(field),
                                dgobst_field_data(field)));
  assert_ok(dgobst_field_transfer(field, other));
  assert_ok(dgobst_field_norms_with_rule(other, f, 0, DGOBST_RULE_MIDPOINT, 2, 1, results,
                                         results + 1, results + 2, results + 3));
  assert_ok(dgobst_field_integral(other, results + 4));
  double *x = test_malloc(sizeof(double[POINTS][3]));
  uint64_t seed = 10;
  for (int64_t i = 0; i < POINTS; i++) random_point(dim, &seed, x + i * dim);
  assert_ok(dgobst_field_evaluate(other, POINTS, x, results + NORMS));
  test_free(x);
  dgobst_function_release(f);
  dgobst_field_release(other);
  dgobst_field_release(field);
}

static void results_do_not_depend_on_the_thread_count(void **state) {
  (void)state;
  const int64_t cells[] = {12000, 65, 11};
  static double results[2][NORMS + POINTS];
  for (int dim = 1; dim <= 3; dim++) {
    run_stages(dim, cells[dim - 1], 1, results[0]);
    for (int threads = 2; threads <= 3; threads++) {
      run_stages(dim, cells[dim - 1], threads, results[1]);
      assert_memory_equal(results[0], results[1], sizeof *results);
    }
  }
}

static double count_calls(double t, const double *x, void *user) {
  (void)t, (void)x;
  static _Thread_local int64_t calls;
  if (!user) calls++;
  return (double)calls;
}

static void callbacks_stay_on_the_calling_thread_unless_thread_safe(void **state) {
  (void)state;
  dgobst_field *field = line_field(20000, DGOBST_NO_AXES, 1);
  dgobst_function *f = NULL;
  double l1 = NAN;
  set_threads(field, 2);
  assert_ok(dgobst_function_create_scalar(1, count_calls, NULL, 0, &f));
  assert_ok(dgobst_field_interpolate(field, f, 0));
  assert_ok(dgobst_field_project_with_quadrature(field, f, 0, DGOBST_PROJECT_L2, 3, 1));
  assert_ok(
      dgobst_field_norms_with_rule(field, f, 0, DGOBST_RULE_GAUSS, 4, 1, &l1, NULL, NULL, NULL));
  assert_int_equal(count_calls(0, NULL, field), 20000 * (2 + 3 + 4));
  dgobst_function_release(f);
  dgobst_field_release(field);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(results_do_not_depend_on_the_thread_count),
      cmocka_unit_test(callbacks_stay_on_the_calling_thread_unless_thread_safe),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
