/* Running a solve: observers, ownership, threads, the bare scheme, and refusals. */
#include "hjb/fixture.h"

static dgobst_hjb *simple_problem(void) {
  return problem(cube(1, 4, 40, 2, 0), steered, DGOBST_STEADY, ball(1, 0, 0, 1),
                 interval(-1, 1, 3));
}

typedef struct {
  int calls, cleanups;
  int64_t stop_at;
  double times[16];
} witness;

static int note_step(int64_t step, double t, const dgobst_field *u, void *user) {
  witness *seen = user;
  assert_non_null(u);
  seen->times[seen->calls++] = t;
  return step == seen->stop_at;
}

static void note_cleanup(void *user) { ((witness *)user)->cleanups++; }

static void observer_sees_the_systems_time_and_can_stop(void **state) {
  (void)state;
  dgobst_hjb *hjb = simple_problem();
  witness seen = {0};
  assert_ok(dgobst_hjb_set_observer(hjb, note_step, &seen, note_cleanup, 4));
  solve(hjb, 2);
  assert_int_equal(seen.calls, 3);
  assert_near(seen.times[0], 1.2, 1e-14);
  assert_near(seen.times[2], 0, 0);

  seen.stop_at = 4;
  dgobst_solution *partial = NULL;
  assert_status(dgobst_hjb_solve(hjb, 2, &partial), DGOBST_CANCELLED, "t = 1.2");
  assert_int_equal(dgobst_solution_steps(keep_solution(partial)), 4);
  assert_near(value_at(partial, 3, 0), 2 - 0.8, 1e-9);
  assert_status(dgobst_solution_control(partial, 1, (double[]){3}, NULL, NULL),
                DGOBST_ERROR_ARGUMENT, "covered 1.2 to 2");
  assert_ok(dgobst_hjb_set_observer(hjb, NULL, NULL, NULL, 0));
  assert_int_equal(seen.cleanups, 1);
}

static int stop_halfway(double fraction, void *user) {
  (void)user;
  return fraction >= 0.5;
}

static void progress_can_stop(void **state) {
  (void)state;
  dgobst_hjb *hjb = simple_problem();
  assert_ok(
      dgobst_context_set_progress(context_of(dgobst_hjb_space(hjb)), stop_halfway, NULL, NULL));
  dgobst_solution *partial = NULL;
  assert_status(dgobst_hjb_solve(hjb, 2, &partial), DGOBST_CANCELLED, "");
  assert_near(dgobst_solution_duration(keep_solution(partial)), 1, 1e-14);
}

CONTROLLED(free_of_charge, 1, 0)

static void a_solution_keeps_its_own_settings_and_user_pointers(void **state) {
  (void)state;
  witness owned = {0};
  dgobst_hjb *hjb = NULL;
  dgobst_space *space = cube(1, 4, 40, 2, 0);
  assert_status(dgobst_hjb_create(space, steered, &owned, note_cleanup, 0, NULL, &hjb),
                DGOBST_ERROR_ARGUMENT, "target");
  assert_ok(dgobst_hjb_create(space, steered, &owned, note_cleanup, 0, ball(1, 0, 0, 1), &hjb));
  assert_ok(dgobst_hjb_set_controls(hjb, interval(-1, 1, 3)));
  assert_ok(dgobst_hjb_set_running_cost(hjb, free_of_charge, &owned, note_cleanup, 0));
  dgobst_solution *solution = dgobst_solution_retain(solve(hjb, 1));
  assert_ok(dgobst_hjb_set_controls(hjb, interval(5, 6, 2)));
  assert_ok(dgobst_hjb_set_running_cost(hjb, NULL, NULL, NULL, 0));
  dgobst_hjb_release(hjb);
  release_all(NULL);

  double a = 0;
  assert_ok(dgobst_solution_control(solution, 0, (double[]){3}, &a, NULL));
  assert_near(a, -1, 0);
  assert_int_equal(owned.cleanups, 0);
  dgobst_solution_release(solution);
  assert_int_equal(owned.cleanups, 2);
}

static void the_bare_scheme_gives_the_same_value(void **state) {
  (void)state;
  dgobst_hjb *hjb = simple_problem();
  assert_ok(dgobst_hjb_set_reach(hjb, DGOBST_REACH_TUBE));
  dgobst_scheme *scheme = NULL;
  double dt = 0;
  double s = 0;
  dgobst_field *u = interpolant(dgobst_hjb_space(hjb), constant(1, 0));
  assert_ok(dgobst_hjb_create_scheme(hjb, 2.3, u, &dt, &scheme));
  assert_ok(dgobst_scheme_advance(scheme, u, &s, 2.3, dt));
  dgobst_scheme_release(scheme);
  assert_near(dt, 2.3 / 12, 1e-15);
  assert_at_most(largest_difference(u, dgobst_solution_value(solve(hjb, 2.3))), 1e-13);
}

static void threads_change_no_bit(void **state) {
  (void)state;
  dgobst_space *space = cube(2, 2, 130, 2, 0);
  dgobst_hjb *hjb = problem(space, double_integrator, DGOBST_STEADY | DGOBST_THREAD_SAFE,
                            ball(2, 0, 0, 1), interval(-1, 1, 2));
  assert_ok(dgobst_hjb_set_step(hjb, 0.2));
  const dgobst_solution *solutions[2];
  dgobst_field *times[2];
  double volumes[2];
  for (int run = 0; run < 2; run++) {
    assert_ok(dgobst_context_set_threads(context_of(space), 1 + run));
    solutions[run] = solve(hjb, 0.4);
    times[run] = interpolant(space, constant(2, 0));
    assert_ok(dgobst_solution_arrival_field(solutions[run], -1, times[run]));
    assert_ok(dgobst_field_volume(dgobst_solution_value(solutions[run]), 0, &volumes[run]));
  }
  assert_at_most(
      largest_difference(dgobst_solution_value(solutions[0]), dgobst_solution_value(solutions[1])),
      0);
  assert_at_most(largest_difference(times[0], times[1]), 0);
  assert_near(volumes[0], volumes[1], 0);
}

static void assert_refused(dgobst_hjb *hjb, dgobst_status status, const char *words) {
  dgobst_solution *solution = NULL;
  const int64_t held = dgobst_context_memory_used(context_of(dgobst_hjb_space(hjb)));
  assert_status(dgobst_hjb_solve(hjb, 1, &solution), status, words);
  assert_null(solution);
  assert_int_equal(dgobst_context_memory_used(context_of(dgobst_hjb_space(hjb))), held);
}

SCALAR(slope, x[0])

static void settings_that_do_not_combine_are_refused(void **state) {
  (void)state;
  dgobst_hjb *hjb = simple_problem();
  assert_ok(dgobst_hjb_set_reach(hjb, DGOBST_REACH_AVOID));
  assert_refused(hjb, DGOBST_ERROR_UNSUPPORTED, "needs an obstacle");
  assert_ok(dgobst_hjb_set_obstacle(hjb, scalar(1, slope, NULL, 0)));
  assert_ok(dgobst_hjb_set_steady_tolerance(hjb, 1e-3));
  assert_refused(hjb, DGOBST_ERROR_UNSUPPORTED, "DGOBST_STEADY on the obstacle");
  assert_ok(dgobst_hjb_set_reach(hjb, DGOBST_REACH_TUBE));
  assert_refused(hjb, DGOBST_ERROR_UNSUPPORTED, "takes no obstacle");

  hjb = simple_problem();
  assert_ok(dgobst_hjb_set_sampling(hjb, DGOBST_SWEPT));
  assert_refused(hjb, DGOBST_ERROR_UNSUPPORTED, "needs an obstacle");

  hjb = simple_problem();
  assert_ok(dgobst_hjb_set_step(hjb, 1e-300));
  assert_refused(hjb, DGOBST_ERROR_LIMIT, "steps");
  assert_ok(dgobst_hjb_set_disturbances(hjb, interval(0, 1, 400000)));
  assert_refused(hjb, DGOBST_ERROR_LIMIT, "1200000 pairs");

  hjb = simple_problem();
  assert_ok(dgobst_hjb_set_history(hjb, 10));
  assert_ok(dgobst_context_set_memory_limit(context_of(dgobst_hjb_space(hjb)), 10000));
  assert_refused(hjb, DGOBST_ERROR_MEMORY, "memory limit");

  hjb = front(dgobst_hjb_space(simple_problem()), scalar(1, slope, NULL, 0), 0, ball(1, 0, 0, 1));
  assert_status(dgobst_hjb_set_controls(hjb, NULL), DGOBST_ERROR_UNSUPPORTED, "controls");
  assert_status(dgobst_hjb_set_disturbances(hjb, NULL), DGOBST_ERROR_UNSUPPORTED, "disturbances");
  assert_status(dgobst_hjb_set_minimizer(hjb, DGOBST_DISTURBANCE), DGOBST_ERROR_UNSUPPORTED,
                "minimiser");
  assert_refused(hjb, DGOBST_ERROR_ARGUMENT, "must not be negative");
  assert_ok(dgobst_hjb_set_step(hjb, 0.1));
  assert_refused(hjb, DGOBST_ERROR_ARGUMENT, "must not be negative");
}

CONTROLLED(singular, 1, a[0] == 0 ? NAN : 1)

static int failing_late(double t, int64_t count, const double *x, const double *a, const double *b,
                        double *values, void *user) {
  return t < 0.3 ? 7 : free_of_charge(t, count, x, a, b, values, user);
}

static void failing_callbacks_are_named(void **state) {
  (void)state;
  dgobst_hjb *hjb = simple_problem();
  assert_refused(problem(dgobst_hjb_space(hjb), singular, 0, ball(1, 0, 0, 1), interval(-1, 1, 3)),
                 DGOBST_ERROR_NOT_FINITE, "for control 1");
  assert_ok(dgobst_hjb_set_running_cost(hjb, failing_late, NULL, NULL, 0));
  assert_refused(hjb, DGOBST_ERROR_CALLBACK, "running cost returned 7");
}

static void bad_arguments_are_named(void **state) {
  (void)state;
  dgobst_hjb *hjb = simple_problem();
  dgobst_space *space = dgobst_hjb_space(hjb);
  dgobst_function *one = constant(1, 1);
  dgobst_hjb *other = NULL;
  dgobst_solution *solution = NULL;
  const dgobst_status bad = DGOBST_ERROR_ARGUMENT;
  assert_status(dgobst_hjb_create(space, NULL, NULL, NULL, 0, one, &other), bad, "dynamics");
  assert_status(dgobst_hjb_create(space, steered, NULL, NULL, 4, one, &other), bad, "flags is 0x4");
  assert_status(dgobst_hjb_create_front(space, NULL, 0, one, &other), bad, "speed");
  assert_status(dgobst_hjb_create_front(space, one, 3, one, &other), bad, "directions is 3");
  assert_status(dgobst_hjb_set_obstacle(hjb, constant(2, 1)), DGOBST_ERROR_MISMATCH, "region");
  assert_status(dgobst_hjb_set_running_cost(hjb, steered, NULL, NULL, 8), bad, "flags is 0x8");
  assert_status(dgobst_hjb_set_reach(hjb, (dgobst_reach)3), bad, "reach is 3");
  assert_status(dgobst_hjb_set_direction(hjb, (dgobst_direction)2), bad, "direction is 2");
  assert_status(dgobst_hjb_set_minimizer(hjb, (dgobst_player)2), bad, "player is 2");
  assert_status(dgobst_hjb_set_sampling(hjb, (dgobst_sampling)3), bad, "sampling is 3");
  assert_status(dgobst_hjb_set_discount(hjb, -1), bad, "rate is -1");
  assert_status(dgobst_hjb_set_shear(hjb, DGOBST_AXIS(1)), bad, "axes");
  assert_status(dgobst_hjb_set_step(hjb, NAN), DGOBST_ERROR_NOT_FINITE, "dt");
  assert_status(dgobst_hjb_set_steady_tolerance(hjb, -1), bad, "tolerance is -1");
  assert_status(dgobst_hjb_set_history(hjb, -1), bad, "snapshots is -1");
  assert_status(dgobst_hjb_set_observer(hjb, note_step, NULL, NULL, 0), bad, "every is 0");
  assert_status(dgobst_hjb_solve(hjb, 0, &solution), bad, "horizon is 0");
  assert_status(dgobst_hjb_solve(hjb, 1, NULL), bad, "solution");
  assert_status(dgobst_hjb_solve(NULL, 1, &solution), bad, "hjb");
  assert_status(dgobst_propagate_front(space, one, NULL, NULL, 1, &solution), bad, "start");
  assert_null(other);
  assert_null(solution);
  assert_null(dgobst_solution_value(NULL));
  assert_int_equal(dgobst_solution_transports(NULL), 0);
}

int main(void) {
  const struct CMUnitTest tests[] = {hjb_test(observer_sees_the_systems_time_and_can_stop),
                                     hjb_test(progress_can_stop),
                                     hjb_test(a_solution_keeps_its_own_settings_and_user_pointers),
                                     hjb_test(the_bare_scheme_gives_the_same_value),
                                     hjb_test(threads_change_no_bit),
                                     hjb_test(settings_that_do_not_combine_are_refused),
                                     hjb_test(failing_callbacks_are_named),
                                     hjb_test(bad_arguments_are_named)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
