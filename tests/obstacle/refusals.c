/* Bad input to obstacles and to the control formula. */
#include "obstacle/fixture.h"

#define assert_refused(call, words) assert_status(call, DGOBST_ERROR_ARGUMENT, words)

/* Every sampling in both forms, in 1-D and 2-D. */
enum { VARIANTS = 12 };

static problem pose_variant(int variant, recipe how) {
  how.sampling = (dgobst_sampling)(variant % 3);
  how.form = (dgobst_form)(variant / 3 % 2);
  how.speed[0] = 1;
  return pose(box_field(1 + variant / 6, (const int64_t[]){5, 2}, 0, DGOBST_ALL_AXES, 2), how);
}

static void assert_step_fails(const problem *p, dgobst_status status, const char *words) {
  dgobst_field *out = clone_field(p->u);
  fill(out, 7);
  assert_status(dgobst_obstacle_apply(p->obstacle, 0, 0.1, p->u, out), status, words);
  for (int64_t i = 0; i < size_of(out); i++) assert_near(dgobst_field_data(out)[i], 7, 0);
  dgobst_field_release(out);
}

static void a_nan_never_vanishes_into_the_maximum(void **state) {
  (void)state;
  const double bad[] = {NAN, -INFINITY, INFINITY};
  for (int variant = 0; variant < VARIANTS; variant++) {
    problem p = pose_variant(variant, (recipe){.lower = sine, .upper = raised_sine});
    dgobst_scheme *scheme = NULL;
    assert_ok(dgobst_scheme_create(p.transport, p.obstacle, &scheme));
    for (int k = 0; k < COUNT(bad); k++) {
      double t = 0;
      fill(p.u, 0);
      dgobst_field_data(p.u)[(size_of(p.u) - 1) * k / 2] = bad[k];
      assert_step_fails(&p, DGOBST_ERROR_NOT_FINITE, "the field is");
      assert_status(dgobst_scheme_advance(scheme, p.u, &t, 0.3, 0.1), DGOBST_ERROR_NOT_FINITE, "");
      assert_status(dgobst_obstacle_contact(p.obstacle, DGOBST_LOWER, 0, p.u, 0, NULL, &t),
                    DGOBST_ERROR_NOT_FINITE, "u is");
    }
    dgobst_scheme_release(scheme);
    dispose(&p);
  }
}

static void an_overflowing_projection_is_refused(void **state) {
  (void)state;
  for (int variant = 3; variant < VARIANTS; variant += 6) {
    problem p = pose_variant(variant, (recipe){.lower = sine});
    for (int64_t i = 0; i < size_of(p.u); i++)
      dgobst_field_data(p.u)[i] = i % 2 ? 1.7e308 : -1.7e308;
    assert_step_fails(&p, DGOBST_ERROR_NOT_FINITE, "overflows");
    dispose(&p);
  }
}

static double failing_sine(double t, const double *x, void *failing) {
  return *(const bool *)failing ? nan_above_half(t, x, NULL) : sine(t, x, NULL);
}

static void a_bad_obstacle_is_named_and_not_kept(void **state) {
  (void)state;
  for (int variant = 0; variant < VARIANTS; variant++) {
    bool failing = true;
    problem p = pose_variant(variant, (recipe){.upper = failing_sine, .user = &failing});
    problem sound = pose_variant(variant, (recipe){.upper = sine});
    assert_step_fails(&p, DGOBST_ERROR_NOT_FINITE, "the upper obstacle is nan");
    failing = false;
    assert_ok(step_obstacle(&p, 0, 0.1));
    assert_ok(step_obstacle(&sound, 0, 0.1));
    assert_near(largest_difference(p.u, sound.u), 0, 0);
    dispose(&sound);
    dispose(&p);
  }
}

static double low_roof(double t, const double *x, void *user) {
  (void)t, (void)user;
  return x[0] > 0.4 && x[0] < 0.6 ? 0.5 : 2;
}

static void crossing_obstacles_are_refused_with_the_place(void **state) {
  (void)state;
  for (int variant = 0; variant < VARIANTS; variant++) {
    problem p = pose_variant(variant, (recipe){.lower = sine, .upper = low_roof});
    assert_step_fails(&p, DGOBST_ERROR_ARGUMENT, "the obstacles cross");
    assert_near(strtod(strstr(dgobst_error_message(), "x = (") + 5, NULL), 0.5, 0.1);
    dispose(&p);
  }
}

static int failing_flow(double t, int64_t count, const double *x, double *c, void *user) {
  (void)x, (void)user;
  for (int64_t i = 0; i < count; i++) c[i] = 1;
  return t < 0.05 ? 3 : 0;
}

static int failing_sweep(double t, double dt, int64_t count, const double *x, double *values,
                         void *code) {
  (void)t, (void)dt, (void)x;
  for (int64_t i = 0; i < count; i++) values[i] = INFINITY;
  return *(const int *)code;
}

static void failing_callbacks_are_reported(void **state) {
  (void)state;
  problem p = pose_variant(2, (recipe){.lower = sine, .flow = failing_flow, .changing_flow = true});
  assert_step_fails(&p, DGOBST_ERROR_CALLBACK, "the velocity: the callback returned 3");
  int code = 5;
  assert_ok(dgobst_obstacle_set_swept(p.obstacle, DGOBST_LOWER, failing_sweep, &code, NULL, 0));
  assert_step_fails(&p, DGOBST_ERROR_CALLBACK, "returned 5 at t = 0, dt = 0.1");
  code = 0;
  assert_step_fails(&p, DGOBST_ERROR_NOT_FINITE, "the swept lower obstacle is inf");
  dispose(&p);
}

static void endless_paths_are_refused(void **state) {
  (void)state;
  bool swirl = false;
  const recipe recipes[] = {
      {.lower = sine, .speed = {1, M_SQRT2}, .sampling = DGOBST_SWEPT},
      {.lower = sine, .moving = true, .speed = {1}, .sampling = DGOBST_SWEPT},
      turning_recipe(&swirl),
  };
  for (int i = 0; i < COUNT(recipes); i++) {
    problem p = pose(plane_field(4, DGOBST_ALL_AXES, 1), recipes[i]);
    assert_status(step_obstacle(&p, 0, 1e7), DGOBST_ERROR_LIMIT, "more than 1048576 samples");
    assert_ok(dgobst_obstacle_set_resolution(p.obstacle, 1e-300, 0));
    assert_step_fails(&p, DGOBST_ERROR_LIMIT, "samples");
    dispose(&p);
  }
  problem p = pose(line_field(4, 1, 1),
                   (recipe){.lower = sine, .speed = {1e300}, .sampling = DGOBST_TWO_POINT});
  assert_status(step_obstacle(&p, 0, 1e300), DGOBST_ERROR_NOT_FINITE, "velocity times the time");
  dispose(&p);
}

static void a_memory_cap_fails_the_step_and_not_the_obstacle(void **state) {
  (void)state;
  for (int variant = 0; variant < VARIANTS; variant++) {
    problem p = pose_variant(variant, (recipe){.lower = sine, .upper = raised_sine});
    problem sound = pose_variant(variant, (recipe){.lower = sine, .upper = raised_sine});
    dgobst_context *context = dgobst_mesh_context(mesh_of(p.u));
    int failures = 0;
    for (int64_t room = 1;; room += 1 + room / 4, failures++) {
      assert_ok(
          dgobst_context_set_memory_limit(context, dgobst_context_memory_used(context) + room));
      const dgobst_status status = step_obstacle(&p, 0, 0.1);
      if (status == DGOBST_OK) break;
      assert_int_equal(status, DGOBST_ERROR_MEMORY);
    }
    assert_true(failures > 0);
    assert_ok(step_obstacle(&sound, 0, 0.1));
    assert_near(largest_difference(p.u, sound.u), 0, 0);
    dispose(&sound);
    dispose(&p);
  }
}

static void bad_arguments_to_an_obstacle_are_named(void **state) {
  (void)state;
  problem p = pose_variant(0, (recipe){.lower = sine});
  problem other = pose(small_field(4, 3), (recipe){.lower = sine});
  dgobst_space *space = dgobst_field_space(p.u);
  dgobst_obstacle *o = NULL;
  assert_refused(dgobst_obstacle_create(NULL, p.g[0], NULL, &o), "space is NULL");
  assert_refused(dgobst_obstacle_create(space, p.g[0], NULL, NULL), "obstacle is NULL");
  assert_refused(dgobst_obstacle_create(space, NULL, NULL, &o), "both NULL");
  assert_status(dgobst_obstacle_create(space, other.g[0], NULL, &o), DGOBST_ERROR_MISMATCH,
                "lower");
  assert_status(dgobst_obstacle_create(space, NULL, other.g[0], &o), DGOBST_ERROR_MISMATCH,
                "upper");
  assert_null(o);
  assert_null(dgobst_obstacle_retain(NULL));
  assert_null(dgobst_obstacle_space(NULL));
  assert_refused(dgobst_obstacle_set_form(NULL, DGOBST_FORM_L2), "obstacle is NULL");
  assert_refused(dgobst_obstacle_apply(NULL, 0, 0, p.u, p.u), "obstacle is NULL");

  o = p.obstacle;
  assert_ptr_equal(dgobst_obstacle_space(o), space);
  assert_refused(dgobst_obstacle_set_sampling(o, (dgobst_sampling)3, NULL), "sampling is 3");
  assert_refused(dgobst_obstacle_set_sampling(o, DGOBST_SWEPT, NULL), "transport is NULL");
  assert_status(dgobst_obstacle_set_sampling(o, DGOBST_SWEPT, other.transport),
                DGOBST_ERROR_MISMATCH, "transport");
  assert_ok(dgobst_obstacle_set_sampling(o, DGOBST_POINTWISE, NULL));
  assert_refused(dgobst_obstacle_set_form(o, (dgobst_form)2), "form is 2");
  assert_refused(dgobst_obstacle_set_subcells(o, 65), "subcells is 65");
  assert_status(dgobst_obstacle_set_subcells(other.obstacle, 17), DGOBST_ERROR_LIMIT, "2^24");
  assert_refused(dgobst_obstacle_set_resolution(o, -1, 0), "length is -1");
  assert_status(dgobst_obstacle_set_resolution(o, 0, NAN), DGOBST_ERROR_NOT_FINITE, "duration");
  assert_refused(dgobst_obstacle_set_swept(o, DGOBST_UPPER, failing_sweep, NULL, NULL, 0),
                 "the upper obstacle was created as NULL");
  assert_refused(dgobst_obstacle_set_swept(o, DGOBST_LOWER, failing_sweep, NULL, NULL, 4), "0x4");
  assert_refused(step_obstacle(&p, 0, -1), "dt is -1");
  assert_status(dgobst_obstacle_apply(o, 0, 0, other.u, p.u), DGOBST_ERROR_MISMATCH, "in");
  assert_refused(dgobst_obstacle_contact(o, (dgobst_side)2, 0, p.u, 0, NULL, NULL), "side is 2");
  assert_refused(dgobst_obstacle_contact(o, DGOBST_LOWER, 0, p.u, -1, NULL, NULL), "tolerance");
  assert_status(dgobst_obstacle_contact(o, DGOBST_LOWER, 0, p.u, 0, other.u, NULL),
                DGOBST_ERROR_MISMATCH, "indicator");
  reveal(&p, DGOBST_LOWER, 0, 0.3);
  assert_near(nodal_error(p.u, sine, 0, NULL), 0, 0);
  dispose(&other);
  dispose(&p);
}

static void bad_arguments_to_the_formula_are_named(void **state) {
  (void)state;
  problem p = pose(plane_field(3, DGOBST_AXIS(0), 1), (recipe){.lower = sine, .initial = sine});
  dgobst_mesh *mesh = mesh_of(p.u);
  dgobst_function *g = p.g[0];
  dgobst_function *f = NULL;
  assert_refused(dgobst_function_create_exact(NULL, p.velocity, g, g, NULL, &f), "mesh is NULL");
  assert_refused(dgobst_function_create_exact(mesh, p.velocity, NULL, g, NULL, &f), "initial");
  assert_status(dgobst_function_create_exact(mesh, g, g, g, NULL, &f), DGOBST_ERROR_MISMATCH,
                "velocity");
  assert_refused(dgobst_exact_set_resolution(g, 0, 0), "another kind");
  assert_refused(dgobst_exact_set_resolution(p.exact, 0, -1), "duration is -1");
  assert_refused(dgobst_exact_set_inflow(p.exact, 2, DGOBST_LOWER, g), "axis is 2");
  assert_refused(dgobst_exact_set_inflow(p.exact, 1, DGOBST_LOWER, p.exact), "itself");
  assert_status(dgobst_exact_set_inflow(p.exact, 0, DGOBST_LOWER, g), DGOBST_ERROR_UNSUPPORTED,
                "periodic");
  double value = 7;
  assert_refused(dgobst_function_evaluate(p.exact, -1, 1, (const double[]){0, 0}, &value), "t is");
  assert_status(dgobst_function_evaluate(p.exact, 1, 1, (const double[]){0, 1.3}, &value),
                DGOBST_ERROR_OUTSIDE, "axis 1");
  assert_near(value, 7, 0);
  assert_near(function_at(p.exact, (const double[]){4.5, box_upper(1)}), 1, 1e-15);
  dispose(&p);

  p = pose_variant(0, (recipe){.lower = sine, .upper = low_roof});
  assert_refused(dgobst_function_create_exact(mesh_of(p.u), p.velocity, p.g[0], p.g[0], p.g[1], &f),
                 "the obstacles cross");
  assert_null(f);
  dispose(&p);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(a_nan_never_vanishes_into_the_maximum),
      cmocka_unit_test(an_overflowing_projection_is_refused),
      cmocka_unit_test(a_bad_obstacle_is_named_and_not_kept),
      cmocka_unit_test(crossing_obstacles_are_refused_with_the_place),
      cmocka_unit_test(failing_callbacks_are_reported),
      cmocka_unit_test(endless_paths_are_refused),
      cmocka_unit_test(a_memory_cap_fails_the_step_and_not_the_obstacle),
      cmocka_unit_test(bad_arguments_to_an_obstacle_are_named),
      cmocka_unit_test(bad_arguments_to_the_formula_are_named),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
