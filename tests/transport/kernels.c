/* Every instruction set against the portable kernels, and fused passes against separate ones. */
#include "transport/random_run.h"

#include <fenv.h>

static void vector_kernels_agree_with_the_portable_ones(void **state) {
  (void)state;
  uint64_t seed = 8;
  int compared = 0;
  for (uint64_t trial = 0; trial < 500; trial++) {
    const rig r = rig_create(random_layout(&seed, DGOBST_MAX_DIM, 2500));
    assert_ok(dgobst_context_set_kernel(r.context, DGOBST_KERNEL_PORTABLE));
    double *expected = random_run(&r, seed + trial);
    for (dgobst_kernel kernel = DGOBST_KERNEL_AVX2; kernel <= DGOBST_KERNEL_AVX512; kernel++) {
      if (dgobst_context_set_kernel(r.context, kernel) == DGOBST_ERROR_UNSUPPORTED) continue;
      double *got = random_run(&r, seed + trial);
      assert_at_most(distance(r.size, got, expected), 1e-11);
      test_free(got);
      compared++;
    }
    test_free(expected);
    rig_release(&r);
    if (compared == 0) skip();
  }
}

static void two_threads_give_the_bits_of_one(void **state) {
  (void)state;
  for (uint64_t seed = 0; seed < 3; seed++)
    expect_same_on_threads((layout){2, 2, {85, 87}, .open = 1}, seed * 7919, 2);
}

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

/* Layers this large are swept in strips. One axis at a time, nothing fuses. */
static void fused_shifts_equal_separate_ones(void **state) {
  (void)state;
  static const layout shapes[] = {{3, 1, .cells = {2, 131, 130}},
                                  {3, 2, {2, 301, 9}, .open = 3},
                                  {4, 1, {1, 25, 15, 14}, .open = 8, .graded = 4}};
  uint64_t seed = 14;
  for (int i = 0; i < 4 * COUNT(shapes); i++) {
    const rig r = rig_create(shapes[i / 4]);
    const double velocity[] = {0.7, i % 2 ? 1 : -1, 0.3, -0.4};
    const double dt = i % 4 < 2 ? 0.004 : 1.3;
    dgobst_field *fused = new_field(&r);
    fill_randomly(&r, r.u, &seed);
    dgobst_transport *transport = constant_transport(&r, DGOBST_SL, velocity);
    assert_ok(dgobst_transport_apply(transport, 0, dt, r.u, fused));
    dgobst_transport_release(transport);
    for (int a = 0; a < r.shape.dim; a++) {
      double along[DGOBST_MAX_DIM] = {0};
      along[a] = velocity[a];
      run_and_release(&r, constant_transport(&r, DGOBST_SL, along), dt, dt);
    }
    assert_true(field_distance(&r, fused, r.u) == 0);
    dgobst_field_release(fused);
    rig_release(&r);
  }
}

static void the_floating_point_mode_is_left_alone(void **state) {
  (void)state;
  const rig r = rig_create((layout){2, 2, .cells = {5}});
  assert_int_equal(fesetround(FE_UPWARD), 0);
  run_and_release(&r, constant_transport(&r, DGOBST_SL, (double[]){1, 1}), 0.125, 0.125);
  volatile double tiny = 0x1p-1022;
  volatile double one = 1;
  assert_true(tiny / 4 > 0);
  assert_true(one + tiny > 1);
  assert_int_equal(fesetround(FE_TONEAREST), 0);
  rig_release(&r);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(vector_kernels_agree_with_the_portable_ones),
      cmocka_unit_test(two_threads_give_the_bits_of_one),
      cmocka_unit_test(fused_stages_equal_separate_ones),
      cmocka_unit_test(fused_shifts_equal_separate_ones),
      cmocka_unit_test(the_floating_point_mode_is_left_alone),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
