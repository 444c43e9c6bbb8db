/* Every instruction set against the portable kernels. */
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
      cmocka_unit_test(the_floating_point_mode_is_left_alone),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
