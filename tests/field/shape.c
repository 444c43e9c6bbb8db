/* Signed-distance shapes and their combinations. */
#include "field/fixture.h"

#define assert_distance(f, expected, ...)                                                          \
  assert_near(function_at(f, (double[]){__VA_ARGS__}), expected, 1e-14)

static dgobst_function *disc(double x, double radius) {
  dgobst_function *f = NULL;
  assert_ok(dgobst_function_create_ball(2, (double[]){x, 0}, radius, &f));
  return f;
}

static void replace(dgobst_function **f, dgobst_function *by) {
  dgobst_function_release(*f);
  *f = by;
}

static void simple_shapes_are_exact_distances(void **state) {
  (void)state;
  dgobst_function *f[5] = {0};
  assert_ok(dgobst_function_create_ball(6, (double[]){1, 0, 0, 0, 0, 2}, 2, &f[0]));
  assert_distance(f[0], -2, 1, 0, 0, 0, 0, 2);
  assert_distance(f[0], 3, 4, 0, 0, 0, 0, -2);
  assert_ok(dgobst_function_create_cylinder(3, DGOBST_AXIS(0) | DGOBST_AXIS(2), (double[]){1, 9, 1},
                                            6, &f[1]));
  assert_distance(f[1], -1, 4, -100, 5);
  assert_ok(dgobst_function_create_box(2, (double[]){0, 0}, (double[]){4, 2}, &f[2]));
  assert_distance(f[2], -0.5, 3, 1.5);
  assert_distance(f[2], 1, 2, -1);
  assert_distance(f[2], 5, 7, 6);
  assert_ok(dgobst_function_create_box(2, (double[]){-INFINITY, 1}, (double[]){INFINITY, INFINITY},
                                       &f[3]));
  assert_distance(f[3], -4, 100, 5);
  assert_ok(
      dgobst_function_create_half_space(2, (double[]){1, 1}, (double[]){3e200, 4e200}, &f[4]));
  assert_distance(f[4], 5, 4, 5);
  assert_distance(f[4], -1.4, 0, 0);
  for (int i = 0; i < 5; i++) {
    assert_int_equal(dgobst_function_flags(f[i]), DGOBST_STEADY | DGOBST_THREAD_SAFE);
    dgobst_function_release(f[i]);
  }
}

static void a_concave_polygon_may_run_either_way(void **state) {
  (void)state;
  /* An L, with its first vertex repeated at the end. */
  const double corners[][2] = {{0, 0}, {4, 0}, {4, 2}, {2, 2}, {2, 4}, {0, 4}, {0, 0}};
  for (int backwards = 0; backwards < 2; backwards++) {
    double vertices[14];
    for (int i = 0; i < 14; i++) vertices[i] = corners[backwards ? 6 - i / 2 : i / 2][i % 2];
    dgobst_function *f = NULL;
    assert_ok(dgobst_function_create_polygon(2, 0, 1, 7, vertices, &f));
    assert_distance(f, -sqrt(0.5), 1.5, 1.5);
    assert_distance(f, 0.5, 3, 2.5);
    assert_distance(f, 5, 7, -4);
    /* Level with vertices and with whole edges. */
    assert_distance(f, -1, 1, 2);
    assert_distance(f, 1, -1, 2);
    assert_distance(f, 1, -1, 4);
    assert_distance(f, 1, -1, 0);
    dgobst_function_release(f);
  }
}

static void a_rectangle_is_the_same_as_polygon_and_box(void **state) {
  (void)state;
  dgobst_function *shapes[2] = {0};
  dgobst_field *fields[2];
  assert_ok(dgobst_function_create_polygon(3, 2, 0, 4, (double[]){0, -0.5, 1, -0.5, 1, 0.3, 0, 0.3},
                                           &shapes[0]));
  assert_ok(dgobst_function_create_box(3, (double[]){-0.5, -INFINITY, 0},
                                       (double[]){0.3, INFINITY, 1}, &shapes[1]));
  for (int i = 0; i < 2; i++) {
    fields[i] = small_field(3, 4);
    assert_ok(dgobst_field_interpolate(fields[i], shapes[i], 0));
    dgobst_function_release(shapes[i]);
  }
  assert_at_most(largest_difference(fields[0], fields[1]), 1e-15);
  for (int i = 0; i < 2; i++) dgobst_field_release(fields[i]);
}

static void combinations_take_minima_maxima_and_negatives(void **state) {
  (void)state;
  dgobst_function *f[5] = {disc(0, 2), disc(3, 2)};
  assert_ok(dgobst_function_create_union(2, f, &f[2]));
  assert_ok(dgobst_function_create_complement(f[1], &f[3]));
  assert_ok(dgobst_function_create_intersection(2, &f[2], &f[4]));
  assert_distance(f[2], -1, 4, 0);
  assert_distance(f[3], 2, 3, 0);
  for (int i = 0; i < 4; i++) dgobst_function_release(f[i]);
  enum { POINTS = 700 };
  double x[POINTS][2];
  double values[POINTS];
  uint64_t seed = 9;
  for (int i = 0; i < POINTS; i++) random_point(2, &seed, x[i]);
  assert_ok(dgobst_function_evaluate(f[4], 0, POINTS, (const double *)x, values));
  for (int i = 0; i < POINTS; i++) {
    const double right = hypot(x[i][0] - 3, x[i][1]) - 2;
    assert_near(values[i], fmax(fmin(hypot(x[i][0], x[i][1]) - 2, right), -right), 1e-14);
  }
  dgobst_function_release(f[4]);
}

static void a_combination_inherits_promises_and_failures(void **state) {
  (void)state;
  dgobst_function *parts[] = {scalar_function(2, nan_above_half, NULL), disc(0, 1)};
  dgobst_function *f = NULL;
  double value = 0;
  assert_ok(dgobst_function_create_union(2, parts, &f));
  assert_int_equal(dgobst_function_flags(f), DGOBST_THREAD_SAFE);
  assert_status(dgobst_function_evaluate(f, 0, 1, (double[]){1, 0}, &value),
                DGOBST_ERROR_NOT_FINITE, "a shape is nan");
  dgobst_function_release(f);
  for (int i = 0; i < 2; i++) dgobst_function_release(parts[i]);
}

static void a_union_grows_to_thousands_of_shapes(void **state) {
  (void)state;
  dgobst_function *all = disc(0, 0.25);
  for (int i = 1; i < 2000; i++) {
    dgobst_function *pair[] = {all, disc(i, 0.25)};
    assert_ok(dgobst_function_create_union(2, pair, &all));
    for (int p = 0; p < 2; p++) dgobst_function_release(pair[p]);
  }
  assert_distance(all, -0.25, 1234, 0);
  assert_distance(all, 0.25, 77.5, 0);
  assert_distance(all, 0.75, 2000, 0);
  dgobst_function_release(all);
}

static void nesting_and_doubling_stop_at_their_limits(void **state) {
  (void)state;
  dgobst_function *f = disc(0, 1);
  dgobst_function *next = NULL;
  for (int depth = 1; depth <= DGOBST_MAX_SHAPE_DEPTH; depth++) {
    assert_ok(dgobst_function_create_complement(f, &next));
    replace(&f, next);
  }
  assert_distance(f, 2, 3, 0);
  assert_status(dgobst_function_create_complement(f, &next), DGOBST_ERROR_LIMIT, "depth");
  replace(&f, disc(0, 1));
  for (int leaves = 2; leaves <= DGOBST_MAX_SHAPE_PARTS; leaves *= 4) {
    assert_ok(dgobst_function_create_union(2, (dgobst_function *[]){f, f}, &next));
    replace(&f, next);
    assert_ok(dgobst_function_create_intersection(2, (dgobst_function *[]){f, f}, &next));
    replace(&f, next);
  }
  assert_status(dgobst_function_create_union(2, (dgobst_function *[]){f, f}, &next),
                DGOBST_ERROR_LIMIT, "nested shapes");
  dgobst_function_release(f);
}

static void bad_shapes_are_refused(void **state) {
  (void)state;
  const double zero[6] = {0};
  const double bad[6] = {-1, NAN};
  dgobst_function *f = NULL;
  assert_status(dgobst_function_create_ball(7, zero, 1, &f), DGOBST_ERROR_ARGUMENT, "dim is 7");
  assert_status(dgobst_function_create_ball(2, zero, -1, &f), DGOBST_ERROR_ARGUMENT, "radius");
  assert_status(dgobst_function_create_ball(2, bad, 1, &f), DGOBST_ERROR_NOT_FINITE, "center[1]");
  assert_status(dgobst_function_create_cylinder(2, 0, zero, 1, &f), DGOBST_ERROR_ARGUMENT, "empty");
  assert_status(dgobst_function_create_box(1, zero, bad, &f), DGOBST_ERROR_ARGUMENT, "ordered");
  assert_status(dgobst_function_create_box(2, bad, zero, &f), DGOBST_ERROR_NOT_FINITE, "lower[1]");
  assert_status(dgobst_function_create_box(1, (double[]){-INFINITY}, (double[]){INFINITY}, &f),
                DGOBST_ERROR_NOT_FINITE, "one side");
  assert_status(dgobst_function_create_half_space(2, zero, zero, &f), DGOBST_ERROR_ARGUMENT,
                "normal");
  assert_status(dgobst_function_create_half_space(2, zero, bad, &f), DGOBST_ERROR_NOT_FINITE,
                "normal");
  assert_status(dgobst_function_create_polygon(2, 0, 1, 2, zero, &f), DGOBST_ERROR_ARGUMENT,
                "count is 2");
  assert_status(dgobst_function_create_polygon(2, 0, 1, INT64_MAX, zero, &f), DGOBST_ERROR_LIMIT,
                "count");
  assert_status(dgobst_function_create_polygon(2, 1, 1, 3, zero, &f), DGOBST_ERROR_ARGUMENT,
                "differ");
  assert_status(dgobst_function_create_polygon(2, 0, 1, 3, bad, &f), DGOBST_ERROR_NOT_FINITE,
                "vertices[1]");
  assert_status(dgobst_function_create_complement(NULL, &f), DGOBST_ERROR_ARGUMENT,
                "shape is NULL");
  dgobst_function *parts[] = {disc(0, 1), scalar_function(1, nan_above_half, NULL)};
  assert_status(dgobst_function_create_union(0, parts, &f), DGOBST_ERROR_ARGUMENT, "count is 0");
  assert_status(dgobst_function_create_union(2, parts, &f), DGOBST_ERROR_MISMATCH, "1 variables");
  assert_null(f);
  for (int i = 0; i < 2; i++) dgobst_function_release(parts[i]);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(simple_shapes_are_exact_distances),
      cmocka_unit_test(a_concave_polygon_may_run_either_way),
      cmocka_unit_test(a_rectangle_is_the_same_as_polygon_and_box),
      cmocka_unit_test(combinations_take_minima_maxima_and_negatives),
      cmocka_unit_test(a_combination_inherits_promises_and_failures),
      cmocka_unit_test(a_union_grows_to_thousands_of_shapes),
      cmocka_unit_test(nesting_and_doubling_stop_at_their_limits),
      cmocka_unit_test(bad_shapes_are_refused),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
