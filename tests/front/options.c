/* The settings of a problem, on a front that searches for its feet or marches. */
#include "front/fixture.h"

static dgobst_hjb *detour_front(int64_t cells, int degree) {
  dgobst_hjb *hjb = front(cube(2, 2, cells, degree, 0), constant(2, 1), 0, ball(2, -1.2, 0, 0.3));
  assert_ok(dgobst_hjb_set_obstacle(hjb, ball(2, 0, 0, 0.5)));
  return hjb;
}

static double volume_of(const dgobst_solution *solution) {
  double volume = 0;
  assert_ok(dgobst_field_volume(dgobst_solution_value(solution), 0, &volume));
  return volume;
}

static void an_infinite_horizon_takes_no_steps(void **state) {
  (void)state;
  dgobst_hjb *hjb = detour_front(12, 2);
  assert_ok(dgobst_hjb_set_history(hjb, 4));
  const dgobst_solution *solution = solve(hjb, INFINITY);
  assert_true(dgobst_solution_steps(solution) == 0 && dgobst_solution_converged(solution));
  assert_true(isinf(dgobst_solution_duration(solution)));
  assert_near(arrival_at(solution, 2, 2), detour_time(2, 2), 0.02);
  assert_near(volume_of(solution), 16 - M_PI / 4, 0.01);

  dgobst_solution *other = NULL;
  dgobst_scheme *scheme = NULL;
  const dgobst_status refusal = DGOBST_ERROR_NOT_FINITE;
  assert_status(dgobst_hjb_create_scheme(hjb, INFINITY, NULL, NULL, &scheme), refusal, "scheme");
  assert_status(dgobst_hjb_solve(hjb, NAN, &other), refusal, "horizon");
  assert_ok(dgobst_hjb_set_obstacle(hjb, scalar(2, ramp, NULL, 0)));
  assert_status(dgobst_hjb_solve(hjb, INFINITY, &other), refusal, "STEADY on the obstacle");
  dgobst_space *space = dgobst_hjb_space(hjb);
  dgobst_function *start = ball(2, 0, 0, 1);
  assert_status(
      dgobst_propagate_front(space, scalar(2, ramp, NULL, 0), start, NULL, INFINITY, &other),
      refusal, "STEADY on the speed");
  assert_status(dgobst_hjb_solve(front(space, constant(2, 1), 8, start), INFINITY, &other), refusal,
                "directions");
  assert_status(dgobst_propagate_front(space, start, start, NULL, INFINITY, &other),
                DGOBST_ERROR_ARGUMENT, "negative");
}

static int count_calls(int64_t step, double t, const dgobst_field *u, void *user) {
  (void)step, (void)t, (void)u;
  return --*(int *)user == 0;
}

/* The value is that of the equation at every level, whenever and however its steps are taken. */
static void the_value_is_the_same_watched_put_off_or_by_hand(void **state) {
  (void)state;
  dgobst_hjb *hjb = detour_front(10, 2);
  const dgobst_solution *put_off = solve(hjb, 0.8);
  assert_near(value_at(put_off, -1.2, 1.6), 0.5, 2e-3);
  assert_near(value_at(put_off, -1.2, 0), -0.3, 2e-3);
  assert_near(value_at(put_off, 0.2, 0.2), hypot(1.4, 0.2) - 1.1, 0.1);

  int calls = 1000;
  assert_ok(dgobst_hjb_set_observer(hjb, count_calls, &calls, NULL, 1));
  const dgobst_solution *watched = solve(hjb, 0.8);
  assert_int_equal(1000 - calls, dgobst_solution_steps(put_off));
  assert_near(largest_difference(dgobst_solution_value(watched), dgobst_solution_value(put_off)), 0,
              1e-12);
  assert_near(arrival_at(watched, -1, 1), arrival_at(put_off, -1, 1), 0);

  dgobst_field *u = interpolant(dgobst_hjb_space(hjb), constant(2, 0));
  dgobst_scheme *scheme = NULL;
  double dt = 0;
  assert_ok(dgobst_hjb_create_scheme(hjb, 0.8, u, &dt, &scheme));
  for (int64_t step = 0; step < dgobst_solution_steps(put_off); step++)
    assert_ok(dgobst_scheme_apply(scheme, (double)step * dt, dt, u, u));
  assert_near(largest_difference(u, dgobst_solution_value(put_off)), 0, 1e-12);

  /* It moves any other field too, by a step of any length. */
  assert_ok(dgobst_field_interpolate(u, ball(2, 1, 1.2, 0.1), 0));
  assert_ok(dgobst_scheme_apply(scheme, 0, 0.9, u, u));
  dgobst_scheme_release(scheme);
  double value = 0;
  assert_ok(dgobst_field_evaluate(u, 1, (double[]){-0.6, 1.2}, &value));
  assert_near(value, 0.6, 0.01);
}

static int cancel_at(double fraction, void *user) { return fraction >= *(double *)user; }

static void a_cancelled_front_stands_where_it_stopped(void **state) {
  (void)state;
  dgobst_hjb *hjb = front(cube(2, 2, 10, 2, 0), constant(2, 1), 0, ball(2, 0, 0, 0.3));
  dgobst_context *context = context_of(dgobst_hjb_space(hjb));
  double share = 0.5;
  int calls = 5;
  for (int observed = 0; observed < 2; observed++) {
    assert_ok(dgobst_context_set_progress(context, observed ? NULL : cancel_at, &share, NULL));
    assert_ok(dgobst_hjb_set_observer(hjb, observed ? count_calls : NULL, &calls, NULL, 1));
    dgobst_solution *solution = NULL;
    assert_status(dgobst_hjb_solve(hjb, 1.6, &solution), DGOBST_CANCELLED, "");
    assert_near(dgobst_solution_duration(keep_solution(solution)), 0.8, 1e-12);
    assert_near(arrival_at(solution, 1.05, 0), 0.75, 5e-3);
    assert_true(isinf(arrival_at(solution, 1.15, 0)));
    assert_near(volume_of(solution), M_PI * 1.21, 0.01);
  }

  hjb = front(cube(1, 1, 40000, 1, 0), constant(1, 1), 0, ball(1, -1, 0, 0));
  assert_ok(
      dgobst_context_set_progress(context_of(dgobst_hjb_space(hjb)), cancel_at, &share, NULL));
  dgobst_solution *solution = NULL;
  assert_status(dgobst_hjb_solve(hjb, INFINITY, &solution), DGOBST_CANCELLED, "");
  const double reached = dgobst_solution_duration(keep_solution(solution));
  assert_true(reached >= 1 && reached < 2 && !dgobst_solution_converged(solution));
  assert_near(volume_of(solution), reached, 1e-4);
  assert_true(isinf(arrival_at(solution, reached - 0.99, 0)));
}

CONTROLLED(unit_cost, 1, 1)
SCALAR(drifting, fabs(x[0] - 2 * t) - 0.2)
SCALAR(passing, fabs(x[0] - 1.5 + 6 * t) - 0.05)

static void clocks_costs_and_discounts(void **state) {
  (void)state;
  for (int degree = 0; degree <= DGOBST_MAX_DEGREE; degree++) {
    dgobst_space *space = cube(1, 3, 96 / (degree + 1), degree, 0);
    /* At degree 0 a value is read off the nearest node. */
    const double close = degree ? 2e-3 : 0.04;
    dgobst_hjb *hjb = front(space, scalar(1, paced_unit, NULL, 0), 0, ball(1, 0, 0, 0.5));
    assert_ok(dgobst_hjb_set_step(hjb, 0.05));
    assert_near(paced(arrival_at(solve(hjb, 1), 1.2, 0)), 0.7, 2e-3);
    assert_ok(dgobst_hjb_set_direction(hjb, DGOBST_BACKWARD));
    assert_near(paced(1) - paced(1 - arrival_at(solve(hjb, 1), 1.2, 0)), 0.7, 2e-3);
    assert_ok(dgobst_hjb_set_discount(hjb, 0.5));
    assert_near(value_at(solve(hjb, 1), 2.5, 0), exp(-0.5), close);
    assert_ok(dgobst_hjb_set_discount(hjb, 0));
    assert_ok(dgobst_hjb_set_running_cost(hjb, unit_cost, NULL, NULL, DGOBST_STEADY));
    assert_near(value_at(solve(hjb, 1), 2.5, 0), 2, close);

    /* From x = -0.5 the start is out of reach at the end, but not on its way there. */
    hjb = front(space, constant(1, 1), 0, scalar(1, drifting, NULL, 0));
    assert_ok(dgobst_hjb_set_direction(hjb, DGOBST_BACKWARD));
    assert_near(value_at(solve(hjb, 1), -0.6, 0), 1.4, close);
    assert_ok(dgobst_hjb_set_reach(hjb, DGOBST_REACH_TUBE));
    assert_near(value_at(solve(hjb, 1), -0.6, 0), 0.4, close);
    release_all(NULL);
  }
}

static void a_thin_fast_obstacle_wipes_the_front_out(void **state) {
  (void)state;
  dgobst_hjb *hjb = front(cube(1, 2, 20, 2, 0), constant(1, 0.1), 0, ball(1, 0, 0, 0.3));
  assert_ok(dgobst_hjb_set_obstacle(hjb, scalar(1, passing, NULL, 0)));
  assert_ok(dgobst_hjb_set_step(hjb, 0.5));
  assert_near(volume_of(solve(hjb, 0.5)), 0, 0);
  assert_ok(dgobst_hjb_set_reach(hjb, DGOBST_REACH_AVOID));
  assert_at_least(volume_of(solve(hjb, 0.5)), 0.6 - 1e-9);
}

static void an_undeclared_steady_speed_gives_the_same_times(void **state) {
  (void)state;
  dgobst_space *space = cube(2, 2, 6, 2, 0);
  double times[2];
  for (unsigned flags = 0; flags < 2; flags++)
    times[flags] = arrival_at(
        propagate(space, scalar(2, ramp, NULL, flags), ball(2, 0, 0, 0), NULL, 1), 0.7, 0.3);
  assert_near(times[0], times[1], 0);
}

static void rays_are_paths_that_can_be_driven(void **state) {
  (void)state;
  for (int i = 0; i < 4; i++) {
    dgobst_hjb *hjb = detour_front(i == 3 ? 48 : 16, i == 3 ? 0 : 2);
    assert_ok(dgobst_hjb_set_direction(hjb, i == 2 ? DGOBST_BACKWARD : DGOBST_FORWARD));
    const dgobst_solution *solution = solve(hjb, i % 2 ? 3 : INFINITY);
    const double end[] = {1.3, 0.2}, dt = i == 1 ? 0.03 : 0;
    dgobst_trajectory *ray = NULL;
    assert_ok(dgobst_trajectory_create(solution, 1, end, dt, &ray));
    assert_int_equal(dgobst_trajectory_outcome(keep_trajectory(ray)), DGOBST_REACHED);
    const int64_t last = dgobst_trajectory_count(ray) - 1;
    const double *x = dgobst_trajectory_states(ray), *t = dgobst_trajectory_times(ray);
    const double *a = dgobst_trajectory_inputs(ray, DGOBST_CONTROL);
    assert_memory_equal(x + (i == 2 ? 0 : 2 * last), end, sizeof end);
    assert_near(distance_from(2, x + (i == 2 ? 2 * last : 0), -1.2), 0.3, 1e-5);
    /* It may keep half a gap from the obstacle over the radian that it turns. */
    assert_near(t[last] - t[0], detour_time(end[0], end[1]), 0.042);
    for (int64_t j = 0; j < last; j++) {
      assert_at_least(distance_from(2, x + 2 * j, 0), 0.5 - 1e-3 * (dt > 0));
      assert_at_most(distance_from(2, a + 2 * j, 0), 1 + 1e-9);
      assert_near(x[2 * j + 2] - x[2 * j], a[2 * j] * (t[j + 1] - t[j]), 1e-12);
      assert_true(dt == 0 || j == 0 || fabs(t[j + 1] - t[j] - dt) < 1e-12);
    }
    double heading[2];
    assert_ok(dgobst_solution_control(solution, 0, (double[]){-0.6, 0.8}, heading, NULL));
    assert_near(hypot(heading[0] - (i == 2 ? -0.6 : 0.6), heading[1] - (i == 2 ? -0.8 : 0.8)), 0,
                0.01);

    assert_ok(dgobst_trajectory_create(solution, 0, (double[]){0.1, 0.1}, 0, &ray));
    assert_int_equal(dgobst_trajectory_outcome(keep_trajectory(ray)), DGOBST_HIT_OBSTACLE);
    assert_status(dgobst_trajectory_create(solution, 0, end, 1e-9, &ray), DGOBST_ERROR_LIMIT, "dt");
    assert_status(dgobst_trajectory_create(solution, 0, (double[]){3, 0}, 0, &ray),
                  DGOBST_ERROR_OUTSIDE, "3");
  }
}

static void threads_and_kernels_change_no_bit(void **state) {
  (void)state;
  const dgobst_field *values[3];
  for (int i = 0; i < 3; i++) {
    dgobst_space *space = cube(2, 2, 12, 2, 2);
    assert_ok(dgobst_context_set_threads(context_of(space), 1 + 2 * (i == 1)));
    if (i == 2) assert_ok(dgobst_context_set_kernel(context_of(space), DGOBST_KERNEL_PORTABLE));
    values[i] =
        dgobst_solution_value(propagate(space, scalar(2, paced_ramp, NULL, DGOBST_THREAD_SAFE),
                                        ball(2, -1, 1.9, 0.1), ball(2, 0, 2, 0.5), 1));
    assert_near(largest_difference(values[i], values[0]), 0, 0);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {hjb_test(an_infinite_horizon_takes_no_steps),
                                     hjb_test(the_value_is_the_same_watched_put_off_or_by_hand),
                                     hjb_test(a_cancelled_front_stands_where_it_stopped),
                                     hjb_test(clocks_costs_and_discounts),
                                     hjb_test(a_thin_fast_obstacle_wipes_the_front_out),
                                     hjb_test(an_undeclared_steady_speed_gives_the_same_times),
                                     hjb_test(rays_are_paths_that_can_be_driven),
                                     hjb_test(threads_and_kernels_change_no_bit)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
