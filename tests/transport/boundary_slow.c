/* Inflow in several dimensions, and open sides over long times. */
#include "transport/manufactured.h"

static void inflow_keeps_its_order_in_several_dimensions(void **state) {
  (void)state;
  expect_full_order((problem){2, .velocity = {0.9, -0.6}}, 0);
  expect_full_order((problem){2, .velocity = {0.9, -0.6}}, 1);
  expect_full_order((problem){3, .velocity = {-0.9, 0.6, 0.4}}, 0);
  expect_forced_order(2);
}

/* Flows that enter and leave through one side, converge, diverge, and change sign within cells. */
static int mixed_velocity(double t, int64_t count, const double *x, double *values, void *user) {
  (void)t;
  const int kind = *(const int *)user;
  for (int64_t i = 0; i < 2 * count; i += 2) {
    const double flows[][2] = {{1, -0.7},
                               {0.1 - x[i + 1], x[i]},
                               {0.13 - x[i], x[i + 1] - 0.2},
                               {sin(M_PI * x[i + 1] + 0.2), cos(M_PI * x[i] + 0.5)}};
    memcpy(values + i, flows[kind], sizeof *flows);
  }
  return 0;
}

static double bumps(double t, const double *x, void *user) {
  (void)user;
  return sin(2 * x[0] + 1 + t) * cos(x[1] - 0.4);
}

static double largest_value(const rig *r) {
  double most = 0;
  for (int64_t i = 0; i < r->size; i++) most = fmax(most, fabs(dgobst_field_const_data(r->u)[i]));
  return most;
}

static void open_domains_stay_bounded_for_a_hundred_crossings(void **state) {
  (void)state;
  static const double sl_steps[] = {0.07, 0.9, 11};
  for (int degree = 0; degree <= DGOBST_MAX_DEGREE; degree++) {
    for (int kind = 0; kind < 4; kind++) {
      for (int run = 0; run <= COUNT(sl_steps); run++) {
        const rig r = rig_create((layout){2, degree, {3, 4}, .open = 3, .graded = degree % 3 == 1});
        project(&r, bumps, NULL);
        dgobst_transport *transport =
            variable_transport(&r, run < COUNT(sl_steps) ? DGOBST_SL : DGOBST_RK3, mixed_velocity,
                               &kind, DGOBST_STEADY);
        const double at_first = largest_value(&r);
        run_and_release(&r, transport, 200,
                        run < COUNT(sl_steps) ? sl_steps[run] : stable_step(transport));
        /* The data are within 1. A saddle steepens them into a jump, with its overshoot.
         * Eddies carry what leaves back in, so for them the maximum principle must hold. */
        assert_at_most(largest_value(&r), kind == 3 ? at_first + 1e-12 : 1.5);
        rig_release(&r);
      }
    }
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(inflow_keeps_its_order_in_several_dimensions),
      cmocka_unit_test(open_domains_stay_bounded_for_a_hundred_crossings),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
