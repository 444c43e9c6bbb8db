/* Sweeps and stages that share a pass give the bits of separate ones. */
#include "transport/random_run.h"
#include "transport/shifts.h"

static int steady_velocity(double t, int64_t count, const double *x, double *values, void *user) {
  (void)t;
  return flow_velocity(0, count, x, values, user);
}

/* RK3 runs its stages in one pass only if it is told that the velocity is steady. */
static void fused_stages_equal_separate_ones(void **state) {
  (void)state;
  static const layout shapes[] = {
      {2, 2, .cells = {83, 147}},        {2, 1, {17, 1100}, .open = 1},
      {2, 0, {1100, 47}, .open = 3},     {3, 2, {17, 13, 14}, .open = 2, .graded = 1},
      {4, 1, {9, 8, 7, 9}, .graded = 8}, {3, 1, {8, 141, 60}, .open = 4},
      {3, 1, {8, 1201, 7}, .open = 3}};
  uint64_t seed = 13;
  for (int i = 0; i < 3 * COUNT(shapes); i++) {
    const rig r = rig_create(shapes[i / 3]);
    assert_ok(dgobst_context_set_threads(r.context, 1 + i % 2));
    flow f = {r.shape.dim, i % 3, {i % 2 ? 1 : -1, 2, -2, 0.5}};
    dgobst_field *results[2] = {new_field(&r), new_field(&r)};
    fill_randomly(&r, r.u, &seed);
    for (unsigned steady = 0; steady < 2; steady++) {
      dgobst_transport *transport = variable_transport(&r, DGOBST_RK3, steady_velocity, &f, steady);
      assert_ok(dgobst_transport_apply(transport, 0, 1e-5, r.u, results[steady]));
      dgobst_transport_release(transport);
    }
    assert_true(field_distance(&r, results[0], results[1]) == 0);
    dgobst_field_release(results[0]);
    dgobst_field_release(results[1]);
    rig_release(&r);
  }
}

/* Layers this large are walked in strips and chunks, and lines this long are cut. */
static void fused_shifts_equal_separate_ones(void **state) {
  (void)state;
  static const layout shapes[] = {{3, 1, .cells = {2, 131, 130}},
                                  {3, 2, {2, 301, 9}, .open = 3},
                                  {4, 1, {1, 25, 15, 14}, .open = 8, .graded = 4},
                                  {3, 1, {1, 3, 8301}, .open = 2},
                                  {2, 2, .cells = {2, 4001}},
                                  {2, 4, {1, 1401}, .open = 2}};
  uint64_t seed = 14;
  for (int i = 0; i < 4 * COUNT(shapes); i++) {
    const shifts all = {{0.7, i % 2 ? 1 : -1, 0.3, -0.4}, .sheared = i % 4 == 1};
    expect_fusing_to_change_nothing(shapes[i / 4], all, i % 4 < 2 ? 0.004 : 1.3, 1, &seed);
  }
}

/* One cell of the first two axes is too large here to take all sweeps at once. */
static void a_second_pass_works_in_place(void **state) {
  (void)state;
  uint64_t seed = 15;
  expect_fusing_to_change_nothing((layout){5, 1, {1, 2, 21, 20, 21}, .open = 6},
                                  (shifts){.speeds = {0.7, -1, 0.3, -0.4, 2}}, 0.3, 2, &seed);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(fused_stages_equal_separate_ones),
      cmocka_unit_test(fused_shifts_equal_separate_ones),
      cmocka_unit_test(a_second_pass_works_in_place),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
