/* An obstacle that is not DGOBST_STEADY may change whenever the caller has control. */
#include "transport/rig.h"

typedef struct {
  double height;
  int64_t points; /* asked for so far */
} level;

static double level_at(double t, const double *x, void *user) {
  (void)t, (void)x;
  ((level *)user)->points++;
  return ((level *)user)->height;
}

static int swept_level(double t, double dt, int64_t count, const double *x, double *values,
                       void *user) {
  for (int64_t i = 0; i < count; i++) values[i] = level_at(t + dt, x, user);
  return 0;
}

static int raise_level(double t, double dt, dgobst_field *u, void *user) {
  (void)t, (void)dt, (void)u;
  ((level *)user)->height++;
  return 0;
}

static void expect_everywhere(const rig *r, double height) {
  for (int64_t i = 0; i < r->size; i++)
    assert_near(dgobst_field_const_data(r->u)[i], height, 1e-12);
}

static void the_same_step_again_sees_the_change(void **state) {
  (void)state;
  enum { OWN_SWEEP = DGOBST_SWEPT + 1 };
  for (int trial = 0; trial < 4 * (OWN_SWEEP + 1); trial++) {
    const rig r = rig_create((layout){1 + trial % 2, 2, .cells = {3}});
    const int sampling = trial / 4;
    level g = {1, 0};
    dgobst_function *lower = scalar(&r, level_at, &g, sampling == OWN_SWEEP ? DGOBST_STEADY : 0);
    dgobst_transport *transport = constant_transport(&r, DGOBST_SL, (double[]){1, 1});
    dgobst_obstacle *obstacle = NULL;
    dgobst_scheme *scheme = NULL;
    assert_ok(dgobst_obstacle_create(r.space, lower, NULL, &obstacle));
    assert_ok(dgobst_obstacle_set_form(obstacle, (dgobst_form)(trial / 2 % 2)));
    assert_ok(sampling == OWN_SWEEP
                  ? dgobst_obstacle_set_swept(obstacle, DGOBST_LOWER, swept_level, &g, NULL, 0)
                  : dgobst_obstacle_set_sampling(obstacle, (dgobst_sampling)sampling, transport));
    assert_ok(dgobst_scheme_create(transport, obstacle, &scheme));
    assert_ok(dgobst_scheme_prepare(scheme, 0, 0.1));
    for (int call = 0; call < 6; call++) {
      g.height++;
      assert_ok(call < 2   ? dgobst_scheme_apply(scheme, 0, 0.1, r.u, r.u)
                : call < 4 ? dgobst_obstacle_apply(obstacle, 0, 0.1, r.u, r.u)
                           : dgobst_scheme_advance(scheme, r.u, &(double){0}, 0.1, 0.1));
      expect_everywhere(&r, g.height);
    }
    dgobst_scheme_release(scheme);
    dgobst_obstacle_release(obstacle);
    dgobst_transport_release(transport);
    dgobst_function_release(lower);
    rig_release(&r);
  }
}

static void within_a_step_only_a_custom_part_renews_the_samples(void **state) {
  (void)state;
  const rig r = rig_create((layout){1, 2, .cells = {3}});
  level g = {1, 0};
  dgobst_function *lower = scalar(&r, level_at, &g, 0);
  dgobst_obstacle *obstacle = NULL;
  dgobst_scheme *bound = NULL;
  dgobst_scheme *custom = NULL;
  dgobst_scheme *scheme = NULL;
  assert_ok(dgobst_obstacle_create(r.space, lower, NULL, &obstacle));
  assert_ok(dgobst_scheme_create(NULL, obstacle, &bound));
  assert_ok(dgobst_scheme_create_custom(r.space, raise_level, &g, NULL, &custom));
  assert_ok(dgobst_scheme_create_sequence(
      5, (dgobst_scheme *[]){bound, bound, custom, bound, bound}, &scheme));
  assert_ok(dgobst_scheme_apply(scheme, 0, 0.1, r.u, r.u));
  expect_everywhere(&r, 2);
  assert_int_equal(g.points, 2 * r.size);
  dgobst_scheme_release(scheme);
  dgobst_scheme_release(custom);
  dgobst_scheme_release(bound);
  dgobst_obstacle_release(obstacle);
  dgobst_function_release(lower);
  rig_release(&r);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(the_same_step_again_sees_the_change),
      cmocka_unit_test(within_a_step_only_a_custom_part_renews_the_samples),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
