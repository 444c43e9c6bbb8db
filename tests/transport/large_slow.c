/* Fields of many tiles. */
#include "transport/random_run.h"

/* These sizes span several tiles, and wake the threads. */
static void results_do_not_depend_on_the_thread_count(void **state) {
  (void)state;
  static const layout shapes[] = {
      {1, 2, .cells = {50001}},          {2, 2, {101, 131}, .open = 1},
      {2, 1, {7, 5003}, .open = 2},      {3, 3, {11, 9, 17}, .graded = 2},
      {4, 1, {9, 10, 8, 11}, .open = 5},
  };
  for (int i = 0; i < 4 * COUNT(shapes); i++)
    expect_same_on_threads(shapes[i / 4], (uint64_t)i * 7919, 2 + i % 3);
}

static double product_wave(double t, const double *x, void *user) {
  double value = 1;
  for (int a = 0; a < *(const int *)user; a++)
    value *= 1 + 0.5 * sin(M_PI * (x[a] - (a % 2 ? -t : t)) + a);
  return value;
}

/* Past the sizes at which sweeps fuse, the tiles must still cover every node once. */
static void large_fields_match_the_exact_solution(void **state) {
  (void)state;
  static const layout shapes[] = {
      {2, 7, .cells = {4, 8201}}, {3, 7, .cells = {4, 32, 33}}, {4, 7, .cells = {4}}};
  for (int i = 0; i < 2 * COUNT(shapes); i++) {
    layout shape = shapes[i / 2];
    const rig r = rig_create(shape);
    dgobst_function *exact = scalar(&r, product_wave, &shape.dim, 0);
    assert_ok(dgobst_field_interpolate(r.u, exact, 0));
    dgobst_transport *transport =
        constant_transport(&r, (dgobst_method)(i % 2), (double[]){1, -1, 1, -1});
    const double dt = fmin(stable_step(transport), 0.3);
    run_and_release(&r, transport, dt, dt);
    dgobst_field *expected = new_field(&r);
    assert_ok(dgobst_field_interpolate(expected, exact, dt));
    assert_at_most(field_distance(&r, r.u, expected), 1e-3 * dt);
    dgobst_field_release(expected);
    dgobst_function_release(exact);
    rig_release(&r);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(results_do_not_depend_on_the_thread_count),
      cmocka_unit_test(large_fields_match_the_exact_solution),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
