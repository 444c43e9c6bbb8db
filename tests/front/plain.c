/* A step skips the nodes that cannot change. Its plain twin searches from all of them. */
#include "base/context.h"
#include "front/fixture.h"

SCALAR(half_still, x[1] > 1 ? 0 : pace(t) * (1 + 0.4 * x[0]))
SCALAR(rolling, hypot(x[0] - t + 0.5, x[1]) - 0.4)

static void skipping_changes_nothing(void **state) {
  (void)state;
  uint64_t seed = 1;
  for (int i = 0; i < 6; i++) {
    dgobst_function *start = ball(2, random_between(&seed, -1.5, -1), random_between(&seed, -1, 0),
                                  random_between(&seed, 0, 0.8));
    const dgobst_field *values[2];
    for (int plain = 0; plain < 2; plain++) {
      dgobst_space *space = cube(2, 2, 24 / (i % 3 + 1), i % 3, (unsigned)i & 2U);
      context_of(space)->tuning.plain = plain;
      values[plain] =
          dgobst_solution_value(propagate(space, scalar(2, half_still, NULL, 0), start,
                                          i % 2 ? scalar(2, rolling, NULL, 0) : NULL, 1.5));
    }
    assert_near(largest_difference(values[0], values[1]), 0, 1e-12);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {hjb_test(skipping_changes_nothing)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
