/* The account that decides whether to use threads, on a simulated clock. */
#include "base/pacing.h"
#include "support/check.h"

/* The time for loops of 100 microseconds' work, over that on one thread. A team of two takes half,
 * and every `period` loops it also waits 4 ms. */
static double relative_time(int period) {
  enum { LOOPS = 50000 };
  const double work = 1e-4;
  dgi_pacing pacing = {0};
  double now = 0;
  for (int loop = 1; loop <= LOOPS; loop++) {
    if (now < pacing.alone_until) {
      now += work;
      continue;
    }
    const double elapsed = work / 2 + (loop % period == 0 ? 4e-3 : 0);
    now += elapsed;
    dgi_pace(&pacing, now, elapsed, work);
  }
  return now / (LOOPS * work);
}

static void threads_that_share_a_core_cost_a_fiftieth(void **state) {
  (void)state;
  assert_at_most(relative_time(1), 1 + 1. / 50 + 1e-3);
}

static void a_hiccup_does_not_stop_threads_that_pay(void **state) {
  (void)state;
  assert_near(relative_time(1000), 0.5 + 4e-3 / (1000 * 1e-4), 1e-9);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(threads_that_share_a_core_cost_a_fiftieth),
      cmocka_unit_test(a_hiccup_does_not_stop_threads_that_pay),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
