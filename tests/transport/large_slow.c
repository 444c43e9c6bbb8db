/* Fields of many tiles. */
#include "transport/random_run.h"
#include "transport/shifts.h"

enum { TRIALS = 48 };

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

/* Up to a million nodes, most of them in few layers, so that every way of fusing turns up. */
static layout random_large_layout(uint64_t *seed) {
  layout shape = {.dim = 2 + random_below(seed, 4)};
  shape.degree = random_below(seed, shape.dim <= 3 ? 6 : 3);
  shape.cells[0] = 1 + random_below(seed, 3);
  double room =
      random_between(seed, 2e5, 1.3e6) / pow(shape.degree + 1, shape.dim) / (double)shape.cells[0];
  for (int a = 1; a < shape.dim; a++) {
    const double share = a + 1 == shape.dim ? 1 : random_between(seed, 0, 1.8) / (shape.dim - a);
    shape.cells[a] = (int64_t)fmax(pow(room, share), 1);
    room /= (double)shape.cells[a];
  }
  shape.open = (unsigned)random_below(seed, 1 << shape.dim);
  shape.graded = random_below(seed, 4) == 0 ? DGOBST_AXIS(random_below(seed, shape.dim)) : 0;
  return shape;
}

static void fusing_changes_nothing_on_any_mesh(void **state) {
  (void)state;
  uint64_t seed = 16;
  for (int i = 0; i < TRIALS; i++) {
    const layout shape = random_large_layout(&seed);
    shifts all = {.sheared = i % 3 == 0};
    for (int a = 0; a < shape.dim; a++)
      if (random_below(&seed, 6) > 0)
        all.speeds[a] = random_between(&seed, -9, 9) / (double)shape.cells[a];
    expect_fusing_to_change_nothing(shape, all, 1, 1 + i % 2, &seed);
  }
}

static void the_memory_query_bounds_a_step_on_any_mesh(void **state) {
  (void)state;
  uint64_t seed = 17;
  for (int i = 0; i < TRIALS; i++) {
    layout shape = random_large_layout(&seed);
    shape.graded = 0;
    const rig r = rig_create(shape);
    const dgobst_method method = (dgobst_method)(i % 4 == 0);
    double velocity[DGOBST_MAX_DIM] = {0};
    for (int a = 0; a < shape.dim; a++) velocity[a] = a == 0 || random_below(&seed, 5) > 0;
    int64_t bytes = 0;
    assert_ok(
        dgobst_memory_needed(r.context, shape.dim, shape.cells, shape.degree, method, 0, &bytes));
    assert_ok(dgobst_context_set_memory_limit(r.context, bytes));
    dgobst_transport *transport = constant_transport(&r, method, velocity);
    const double dt = fmin(stable_step(transport), 0.3);
    run_and_release(&r, transport, dt, dt);
    rig_release(&r);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(results_do_not_depend_on_the_thread_count),
      cmocka_unit_test(large_fields_match_the_exact_solution),
      cmocka_unit_test(fusing_changes_nothing_on_any_mesh),
      cmocka_unit_test(the_memory_query_bounds_a_step_on_any_mesh),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
