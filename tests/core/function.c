/* Functions from callbacks, constants and components. */
#include "support/check.h"

/* (t + x, x y); fails where x is negative, and is NaN where y is. */
static int pair(double t, int64_t count, const double *x, double *values, void *user) {
  (void)user;
  for (int64_t i = 0; i < 2 * count; i += 2) {
    if (x[i] < 0) return 42;
    values[i] = t + x[i];
    values[i + 1] = x[i + 1] < 0 ? NAN : x[i] * x[i + 1];
  }
  return 0;
}

static double scaled(double t, const double *x, void *user) {
  return *(const int *)user * t * x[1];
}

static void increment(void *user) { ++*(int *)user; }

static void a_batch_of_any_size_is_all_or_nothing(void **state) {
  (void)state;
  enum { POINTS = 1300 };
  double x[POINTS * 2];
  double values[POINTS * 2];
  dgobst_function *f = NULL;
  for (int i = 0; i < COUNT(x); i++) x[i] = i;
  assert_ok(dgobst_function_create(2, 2, pair, NULL, 0, &f));
  assert_ok(dgobst_function_evaluate(f, 0.5, POINTS, x, values));
  assert_ok(dgobst_function_evaluate(f, 0, 0, NULL, NULL));
  x[2001] = -1;
  assert_status(dgobst_function_evaluate(f, 9, POINTS, x, values), DGOBST_ERROR_NOT_FINITE,
                "t = 9, x = (2000, -1)");
  x[2000] = -1;
  assert_status(dgobst_function_evaluate(f, 9, POINTS, x, values), DGOBST_ERROR_CALLBACK,
                "returned 42");
  x[3] = INFINITY;
  assert_status(dgobst_function_evaluate(f, 9, POINTS, x, values), DGOBST_ERROR_NOT_FINITE, "x[3]");
  assert_status(dgobst_function_evaluate(f, NAN, 1, x, values), DGOBST_ERROR_NOT_FINITE, "t is");
  assert_status(dgobst_function_evaluate(f, 0, -1, x, values), DGOBST_ERROR_ARGUMENT,
                "count is -1");
  for (int i = 0; i < COUNT(values); i += 2) {
    assert_near(values[i], i + 0.5, 0);
    assert_near(values[i + 1], i * (i + 1.0), 0);
  }
  dgobst_function_release(f);
}

static void a_vector_keeps_its_components_alive(void **state) {
  (void)state;
  int user = 3;
  dgobst_function *parts[2] = {0};
  assert_ok(dgobst_function_create_constant(2, 1, (double[]){7}, &parts[0]));
  assert_ok(dgobst_function_create_scalar(2, scaled, &user, DGOBST_THREAD_SAFE, &parts[1]));
  assert_ok(dgobst_function_set_cleanup(parts[1], increment));
  assert_status(dgobst_function_set_cleanup(parts[0], increment), DGOBST_ERROR_ARGUMENT,
                "callback");
  /* The result may overwrite a component's handle. */
  dgobst_function *constant = parts[0];
  assert_ok(dgobst_function_create_vector(2, parts, &parts[0]));
  dgobst_function_release(constant);
  dgobst_function_release(parts[1]);
  assert_int_equal(dgobst_function_dim(parts[0]), 2);
  assert_int_equal(dgobst_function_components(parts[0]), 2);
  assert_int_equal(dgobst_function_flags(parts[0]), DGOBST_THREAD_SAFE);
  double values[4];
  assert_ok(dgobst_function_evaluate(parts[0], 2, 2, (double[]){0, 1, 0, 10}, values));
  assert_memory_equal(values, ((double[]){7, 6, 7, 60}), sizeof values);
  dgobst_function_release(parts[0]);
  assert_int_equal(user, 4);
}

static void a_vector_of_one_is_that_function(void **state) {
  (void)state;
  dgobst_function *f[2] = {0};
  double value = 0;
  assert_ok(dgobst_function_create_constant(1, 1, (double[]){7}, &f[0]));
  assert_ok(dgobst_function_create_vector(1, f, &f[1]));
  dgobst_function_release(f[0]);
  assert_ok(dgobst_function_evaluate(f[1], 0, 1, (double[]){0}, &value));
  assert_near(value, 7, 0);
  dgobst_function_release(f[1]);
}

static void bad_functions_are_refused(void **state) {
  (void)state;
  dgobst_function *f = NULL;
  dgobst_function *parts[2] = {0};
  assert_status(dgobst_function_create(0, 1, pair, NULL, 0, &f), DGOBST_ERROR_ARGUMENT, "dim is 0");
  assert_status(dgobst_function_create(1, 7, pair, NULL, 0, &f), DGOBST_ERROR_ARGUMENT,
                "components is 7");
  assert_status(dgobst_function_create(1, 1, pair, NULL, 4, &f), DGOBST_ERROR_ARGUMENT,
                "flags is 0x4");
  assert_status(dgobst_function_create_scalar(1, NULL, NULL, 0, &f), DGOBST_ERROR_ARGUMENT,
                "callback is NULL");
  assert_status(dgobst_function_create_constant(1, 2, (double[]){0, NAN}, &f),
                DGOBST_ERROR_NOT_FINITE, "values[1]");
  assert_status(dgobst_function_create_vector(2, parts, &f), DGOBST_ERROR_ARGUMENT,
                "component is NULL");
  for (int i = 0; i < 2; i++) assert_ok(dgobst_function_create(1 + i, 1, pair, NULL, 0, &parts[i]));
  assert_status(dgobst_function_create_vector(2, parts, &f), DGOBST_ERROR_MISMATCH, "2 variables");
  assert_null(f);
  for (int i = 0; i < 2; i++) dgobst_function_release(parts[i]);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(a_batch_of_any_size_is_all_or_nothing),
      cmocka_unit_test(a_vector_keeps_its_components_alive),
      cmocka_unit_test(a_vector_of_one_is_that_function),
      cmocka_unit_test(bad_functions_are_refused),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
