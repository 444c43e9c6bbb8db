/* The time loop, the step rules and the memory query. */
#include "transport/rig.h"

static double wave(double t, const double *x, void *user) {
  (void)t;
  return *(const double *)user + 0.4 * sin(3 * M_PI * x[0]);
}

static dgobst_scheme *obstacle_scheme(const rig *r, dgobst_method method, double velocity,
                                      int obstacles) {
  static double levels[] = {-0.3, 0.5};
  dgobst_function *lower = scalar(r, wave, &levels[0], DGOBST_STEADY);
  dgobst_function *upper = scalar(r, wave, &levels[1], DGOBST_STEADY);
  dgobst_transport *transport = constant_transport(r, method, (double[]){velocity, 0.3, -0.2, 0.1});
  dgobst_obstacle *obstacle = NULL;
  dgobst_scheme *scheme = NULL;
  if (obstacles)
    assert_ok(dgobst_obstacle_create(r->space, obstacles & 1 ? lower : NULL,
                                     obstacles & 2 ? upper : NULL, &obstacle));
  assert_ok(dgobst_scheme_create(transport, obstacle, &scheme));
  dgobst_obstacle_release(obstacle);
  dgobst_transport_release(transport);
  dgobst_function_release(lower);
  dgobst_function_release(upper);
  return scheme;
}

/* In 1-D the loop takes many steps in a pass. */
static void a_run_equals_its_single_steps_bit_for_bit(void **state) {
  (void)state;
  uint64_t seed = 11;
  for (int trial = 0; trial < 160; trial++) {
    const int64_t cells = (int64_t)pow(trial % 20 == 0 ? 30000 : 1500, random_between(&seed, 0, 1));
    const rig r = rig_create((layout){1, random_below(&seed, 8), .cells = {cells}});
    const dgobst_method method = (dgobst_method)(trial % 2);
    dgobst_scheme *scheme = obstacle_scheme(&r, method, trial & 2 ? 1 : -1, trial / 4 % 4);
    double dt = NAN;
    assert_ok(dgobst_scheme_stable_step(scheme, 0, &dt));
    if (method == DGOBST_SL) dt = pow(10, random_between(&seed, -1, 2)) / (double)cells;
    const int steps = 1 + random_below(&seed, 90);
    dgobst_field *expected = new_field(&r);
    fill_randomly(&r, r.u, &seed);
    for (int i = 0; i < steps; i++)
      assert_ok(dgobst_scheme_apply(scheme, i * dt, dt, i == 0 ? r.u : expected, expected));
    assert_ok(dgobst_scheme_advance(scheme, r.u, &(double){0}, steps * dt, dt));
    assert_true(field_distance(&r, r.u, expected) == 0);
    dgobst_field_release(expected);
    dgobst_scheme_release(scheme);
    rig_release(&r);
  }
}

typedef struct {
  int calls;
  double starts[16], lengths[16];
  int fail_at;
} step_log;

/* Adds dt to the field, which so becomes a clock. */
static int tick(double t, double dt, dgobst_field *u, void *user) {
  step_log *d = user;
  dgobst_field_data(u)[0] += dt;
  d->starts[d->calls] = t;
  d->lengths[d->calls++] = dt;
  return d->calls == d->fail_at;
}

static void the_loop_ends_exactly_and_stops_at_a_completed_step(void **state) {
  (void)state;
  static const struct {
    double start, end, dt;
    int steps;
    bool shortened;
  } runs[] = {{0, 0.7, 0.1, 7, false},      {0, 0.3, 0.1, 3, false},         {0, 1, 0.3, 4, true},
              {-0.35, 0.25, 0.2, 3, false}, {1e6, 1e6 + 0.5, 0.1, 5, false}, {2, 2, 0.1, 0, false},
              {0, 1e-20, 1, 1, true},       {1, 3, INFINITY, 1, true}};
  const rig r = rig_create((layout){1, 0, .cells = {1}});
  double *clock = dgobst_field_data(r.u);
  step_log d;
  dgobst_scheme *scheme = NULL;
  assert_ok(dgobst_scheme_create_custom(r.space, tick, &d, NULL, &scheme));
  for (int i = 0; i < COUNT(runs); i++) {
    d = (step_log){0};
    double t = *clock = runs[i].start;
    assert_ok(dgobst_scheme_advance(scheme, r.u, &t, runs[i].end, runs[i].dt));
    assert_true(t == runs[i].end);
    assert_near(*clock, t, 1e-15 * fabs(t) + 1e-16);
    assert_int_equal(d.calls, runs[i].steps);
    for (int s = 0; s < d.calls; s++)
      assert_int_equal(d.lengths[s] != runs[i].dt, runs[i].shortened && s + 1 == d.calls);
  }

  d = (step_log){.fail_at = 4};
  double t = *clock = 0;
  assert_status(dgobst_scheme_advance(scheme, r.u, &t, 1, 0.1), DGOBST_ERROR_CALLBACK,
                "custom step");
  assert_near(t, 0.3, 1e-15);
  assert_near(*clock, 0.3, 1e-15);
  d = (step_log){0};
  assert_ok(dgobst_scheme_advance(scheme, r.u, &t, 1, 0.1));
  for (int s = 0; s < 7; s++) assert_true(d.starts[s] == (s + 3) * 0.1 && d.lengths[s] == 0.1);
  assert_ptr_equal(dgobst_field_data(r.u), clock);

  assert_status(dgobst_scheme_advance(scheme, r.u, &t, 0.5, 0.1), DGOBST_ERROR_ARGUMENT,
                "end is 0.5");
  assert_status(dgobst_scheme_advance(scheme, r.u, &t, 2, 0), DGOBST_ERROR_ARGUMENT, "dt is 0");
  assert_status(dgobst_scheme_advance(scheme, r.u, &t, 2, NAN), DGOBST_ERROR_NOT_FINITE, "dt is");
  assert_status(dgobst_scheme_advance(scheme, r.u, &t, 2, 1e-15), DGOBST_ERROR_LIMIT, "2^40");
  assert_status(dgobst_scheme_advance(scheme, r.u, NULL, 2, 1), DGOBST_ERROR_ARGUMENT, "t is NULL");
  dgobst_scheme_release(scheme);
  rig_release(&r);
}

typedef struct {
  const double *storage;
  int64_t steps[8], stop_at;
  int calls;
  double fraction;
} watch;

static int observe(int64_t step, double t, const dgobst_field *u, void *user) {
  watch *w = user;
  assert_near(t, 0.01 * (double)step, 1e-15);
  assert_ptr_equal(dgobst_field_const_data(u), w->storage);
  w->steps[w->calls++] = step;
  return step == w->stop_at;
}

static int note_progress(double fraction, void *user) {
  watch *w = user;
  assert_true(fraction > w->fraction);
  w->fraction = fraction;
  return w->stop_at < 0;
}

static void observers_and_progress_see_and_cancel(void **state) {
  (void)state;
  const rig r = rig_create((layout){1, 2, .cells = {100}});
  dgobst_scheme *scheme = obstacle_scheme(&r, DGOBST_SL, 1, 1);
  watch w = {.storage = dgobst_field_data(r.u)};
  assert_status(dgobst_scheme_set_observer(scheme, observe, &w, NULL, 0), DGOBST_ERROR_ARGUMENT,
                "every");
  assert_ok(dgobst_scheme_set_observer(scheme, observe, &w, NULL, 7));
  assert_ok(dgobst_context_set_progress(r.context, note_progress, &w, NULL));
  double t = 0;
  assert_ok(dgobst_scheme_advance(scheme, r.u, &t, 0.25, 0.01));
  assert_int_equal(w.calls, 4);
  assert_memory_equal(w.steps, ((int64_t[]){7, 14, 21, 25}), sizeof(int64_t[4]));
  assert_true(w.fraction == 1);

  w = (watch){.storage = w.storage, .stop_at = 14};
  t = 0;
  assert_status(dgobst_scheme_advance(scheme, r.u, &t, 0.25, 0.01), DGOBST_CANCELLED,
                "after step 14");
  assert_near(t, 0.14, 1e-15);
  w = (watch){.storage = w.storage, .stop_at = -1};
  t = 0;
  assert_status(dgobst_scheme_advance(scheme, r.u, &t, 0.25, 0.01), DGOBST_CANCELLED, "progress");
  assert_near(t, 0.25 * w.fraction, 1e-15);
  dgobst_scheme_release(scheme);
  rig_release(&r);
}

static void a_nan_does_not_vanish_into_the_obstacle(void **state) {
  (void)state;
  static const double poisons[] = {NAN, -INFINITY, INFINITY};
  for (int trial = 0; trial < 12; trial++) {
    const rig r = rig_create((layout){1 + trial / 6, 2, .cells = {70, 3}});
    dgobst_scheme *scheme = obstacle_scheme(&r, (dgobst_method)(trial % 2), 1, 3);
    dgobst_field_data(r.u)[r.size / 2] = poisons[trial % 3];
    double t = 0;
    assert_status(dgobst_scheme_advance(scheme, r.u, &t, 0.1, 0.001), DGOBST_ERROR_NOT_FINITE,
                  "NaN");
    assert_true(t == 0 && !isfinite(dgobst_field_data(r.u)[r.size / 2]));
    dgobst_scheme_release(scheme);
    rig_release(&r);
  }
}

static void step_rules_follow_their_formulas(void **state) {
  (void)state;
  const rig r = rig_create((layout){2, 2, .cells = {64, 80}});
  double dt = NAN;
  int64_t steps = 0;
  assert_ok(dgobst_power_step(r.mesh, 2, &dt));
  assert_near(dt, 0.25, 1e-15);
  dgobst_transport *transport = constant_transport(&r, DGOBST_SL, (double[]){-1, 0.2});
  assert_near(cfl_step(transport, 4), 0.1, 1e-15);
  assert_ok(dgobst_step_count(2.1, 0.7, &steps));
  assert_int_equal(steps, 3);
  assert_ok(dgobst_step_count(2.11, 0.7, &steps));
  assert_int_equal(steps, 4);
  assert_ok(dgobst_step_count(1, INFINITY, &steps));
  assert_int_equal(steps, 1);
  assert_status(dgobst_step_count(1, 1e-13, &steps), DGOBST_ERROR_LIMIT, "2^40");
  assert_status(dgobst_step_count(1, -1, &steps), DGOBST_ERROR_ARGUMENT, "dt");
  dgobst_transport_release(transport);
  rig_release(&r);
}

/* With the query's answer as the cap, the run must fit, and allocate nothing once prepared. */
static void the_memory_query_bounds_a_run(void **state) {
  (void)state;
  uint64_t seed = 12;
  for (int trial = 0; trial < 60; trial++) {
    layout shape = random_layout(&seed, 4, trial % 10 < 2 ? 1e6 : 3e4);
    shape.graded = 0;
    const rig r = rig_create(shape);
    const dgobst_method method = (dgobst_method)(trial % 2);
    int64_t bytes = 0;
    assert_ok(
        dgobst_memory_needed(r.context, shape.dim, shape.cells, shape.degree, method, 1, &bytes));
    assert_ok(dgobst_context_set_memory_limit(r.context, bytes));
    dgobst_scheme *scheme = obstacle_scheme(&r, method, 1, 1);
    double dt = NAN;
    assert_ok(dgobst_scheme_stable_step(scheme, 0, &dt));
    dt = fmin(dt, 7 / (double)shape.cells[0]);
    assert_ok(dgobst_scheme_prepare(scheme, 0, dt));
    const int64_t prepared = dgobst_context_memory_used(r.context);
    assert_ok(dgobst_scheme_advance(scheme, r.u, &(double){0}, 3 * dt, dt));
    assert_int_equal(dgobst_context_memory_used(r.context), prepared);
    dgobst_scheme_release(scheme);
    rig_release(&r);
  }

  const int64_t cells[] = {17, 17, 17, 17, 17, 17};
  int64_t bytes = 0;
  assert_ok(dgobst_memory_needed(NULL, 6, cells, 2, DGOBST_RK3, 1, &bytes));
  assert_near((double)bytes / (8 * pow(51, 6)), 4, 0.01);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(a_run_equals_its_single_steps_bit_for_bit),
      cmocka_unit_test(the_loop_ends_exactly_and_stops_at_a_completed_step),
      cmocka_unit_test(observers_and_progress_see_and_cancel),
      cmocka_unit_test(a_nan_does_not_vanish_into_the_obstacle),
      cmocka_unit_test(step_rules_follow_their_formulas),
      cmocka_unit_test(the_memory_query_bounds_a_run),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
