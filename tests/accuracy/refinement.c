/* Solving to a stated accuracy, on problems with exact solutions. */
#include "paths/follow.h"

CONTROLLED(walker, 2, a[0], a[1])
CONTROLLED(along_x, 2, a[0], 0)
CONTROLLED(squared_effort, 1, a[0] * a[0])
SCALAR(squared, x[0] * x[0])
SCALAR(wavy_strip, cos(2 * x[0]) + 0.3)

static const dgobst_mesh *final_mesh(const dgobst_solution *solution) {
  return dgobst_space_mesh(dgobst_field_space(dgobst_solution_value(solution)));
}

static double estimate_of(const dgobst_solution *solution) {
  double estimate = NAN;
  assert_ok(dgobst_solution_error(solution, &estimate));
  return estimate;
}

static dgobst_solution *solve_to(dgobst_hjb *hjb, double accuracy, double horizon) {
  assert_ok(dgobst_hjb_set_accuracy(hjb, accuracy));
  dgobst_solution *solution = solve(hjb, horizon);
  assert_at_most(estimate_of(solution), accuracy);
  return solution;
}

static dgobst_solution *solve_short(dgobst_hjb *hjb, double accuracy, dgobst_status status,
                                    const char *words) {
  dgobst_solution *solution = NULL;
  assert_ok(dgobst_hjb_set_accuracy(hjb, accuracy));
  assert_status(dgobst_hjb_solve(hjb, 0.7, &solution), status, words);
  assert_non_null(solution);
  return keep_solution(solution);
}

static dgobst_hjb *tube_on(dgobst_space *space, dgobst_function *target) {
  dgobst_controls *box = NULL;
  assert_ok(
      dgobst_controls_create_box(2, (double[]){-1, -1}, (double[]){1, 1}, (int64_t[]){3, 3}, &box));
  dgobst_hjb *hjb = problem(space, walker, DGOBST_STEADY, target, keep_controls(box));
  assert_ok(dgobst_hjb_set_reach(hjb, DGOBST_REACH_TUBE));
  return hjb;
}

static dgobst_hjb *walk_to_a_disc(int64_t cells) {
  return tube_on(cube(2, 2, cells, 2, 0), ball(2, 0.1, 0, 0.2));
}

/* After a time of 0.7: the distance to a square, less the disc's radius. */
static double exact_tube(double x, double y) {
  return hypot(fmax(fabs(x - 0.1) - 0.7, 0), fmax(fabs(y) - 0.7, 0)) - 0.2;
}

/* The tube's true error by the manual's definition, and the share of states within the margin. */
static double true_error(const dgobst_solution *solution, double *covered) {
  enum { STATES = 1000 };
  const double near = (exact_tube(-2, 2) + 0.2) / 10;
  double margin = NAN;
  assert_ok(dgobst_solution_margin(solution, &margin));
  uint64_t seed = 8;
  double mean = 0;
  *covered = 0;
  for (int found = 0; found < STATES;) {
    const double x = random_between(&seed, -2, 2);
    const double y = random_between(&seed, -2, 2);
    if (fabs(exact_tube(x, y)) > near) continue;
    const double error = fabs(value_at(solution, x, y) - exact_tube(x, y));
    mean += error / STATES;
    *covered += (error <= margin) / (double)STATES;
    found++;
  }
  return mean;
}

static void the_error_is_as_asked_and_every_query_works(void **state) {
  (void)state;
  dgobst_hjb *hjb = walk_to_a_disc(4);
  const dgobst_solution *solution = solve_to(hjb, 2e-3, 0.7);
  double covered = 0;
  const double error = true_error(solution, &covered);
  assert_at_most(error, 1.5 * 2e-3);
  assert_at_least(estimate_of(solution), 0.5 * error);
  assert_at_least(covered, 0.99);
  assert_true(dgobst_mesh_cells(final_mesh(solution), 0) > 4);
  assert_int_equal(dgobst_mesh_cells(dgobst_space_mesh(dgobst_hjb_space(hjb)), 0), 4);
  assert_near(arrival_at(solution, 0.8, 0), 0.5, 0.03);
  assert_near(time_taken(follow(solution, 0, (double[]){0.8, 0}, DGOBST_REACHED)), 0.5, 0.03);
}

static void a_space_that_suffices_is_kept(void **state) {
  (void)state;
  dgobst_hjb *hjb = walk_to_a_disc(12);
  const dgobst_field *once = dgobst_solution_value(solve(hjb, 0.7));
  const dgobst_field *checked = dgobst_solution_value(solve_to(hjb, 1, 0.7));
  assert_ptr_equal(dgobst_field_space(checked), dgobst_hjb_space(hjb));
  assert_near(largest_difference(once, checked), 0, 0);
}

static void only_the_axis_that_matters_is_refined_and_keeps_its_edges(void **state) {
  (void)state;
  const double given[] = {-2, -1.3, 0.2, 0.9, 2};
  dgobst_mesh *mesh = NULL;
  assert_ok(dgobst_mesh_create_with_edges(NULL, 2, (double[]){0, 0}, (double[]){0, 1},
                                          (int64_t[]){4, 4}, (const double *[]){given, NULL},
                                          DGOBST_AXIS(1), &mesh));
  dgobst_hjb *hjb = problem(space_on(mesh, 2), along_x, DGOBST_STEADY,
                            scalar(2, wavy_strip, NULL, DGOBST_STEADY), interval(-1, 1, 3));
  const dgobst_solution *solution = solve_to(hjb, 1e-4, 0.3);
  const int64_t cells = dgobst_mesh_cells(final_mesh(solution), 0);
  assert_in_range(cells, 8, 400);
  assert_int_equal(dgobst_mesh_cells(final_mesh(solution), 1), 4);
  assert_int_equal(dgobst_mesh_periodic_axes(final_mesh(solution)), DGOBST_AXIS(1));
  double edges[401];
  assert_ok(dgobst_mesh_edges(final_mesh(solution), 0, cells + 1, edges));
  for (int i = 0; i <= 4; i++) assert_near(edges[i * cells / 4], given[i], 0);
  assert_near(value_at(solution, 0.64, 0.5), cos(2 * 0.94) + 0.3, 1e-3);
}

/* A dent that no node of the first meshes comes near, with and without a large target far away. */
SCALAR(dent, fmin(hypot(x[0] - 0.77, x[1] - 0.27) - 0.06, 0.03))
SCALAR(dent_and_disc, fmin(dent(t, x, user), hypot(x[0] + 2, x[1] + 2) - 0.7))

static void meshes_that_miss_a_small_target_do_not_pass(void **state) {
  (void)state;
  const dgobst_scalar_fn targets[] = {dent, dent_and_disc};
  for (int i = 0; i < COUNT(targets); i++) {
    dgobst_hjb *hjb = tube_on(cube(2, 2, 4, 2, 0), scalar(2, targets[i], NULL, DGOBST_STEADY));
    assert_at_most(value_at(solve_to(hjb, 0.02, 0.7), 0.4, 0.5), 0);
  }
}

SCALAR(wall_of_pixels, fabs(x[0] - 0.53) < 0.012 ? -1 : 1)

static void meshes_that_miss_a_thin_wall_do_not_pass(void **state) {
  (void)state;
  dgobst_hjb *hjb =
      problem(cube(1, 2, 4, 2, 0), steered, DGOBST_STEADY, ball(1, 0, 0, 0.2), interval(-1, 1, 3));
  assert_ok(dgobst_hjb_set_obstacle(hjb, scalar(1, wall_of_pixels, NULL, DGOBST_STEADY)));
  assert_ok(dgobst_hjb_set_reach(hjb, DGOBST_REACH_AVOID));
  assert_at_least(value_at(solve_to(hjb, 0.02, 1), 0.9, 0), 0);
}

CONTROLLED(blown, 2, b[0], 0)

static void a_set_that_vanishes_is_an_answer(void **state) {
  (void)state;
  dgobst_hjb *hjb = problem(cube(2, 2, 4, 2, 0), blown, DGOBST_STEADY,
                            scalar(2, dent, NULL, DGOBST_STEADY), NULL);
  assert_ok(dgobst_hjb_set_disturbances(hjb, interval(-1, 1, 3)));
  assert_near(value_at(solve_to(hjb, 0.02, 0.7), 0.77, 0.27), 0.03, 1e-3);
}

/* With x' = a, the cost a^2 and the final cost x^2, the value is x^2 / (1 + T). The 41 controls
 * add at most T (spacing / 2)^2. */
static void a_value_without_a_zero_level_counts_everywhere(void **state) {
  (void)state;
  dgobst_hjb *hjb = problem(cube(1, 1, 4, 1, 0), steered, DGOBST_STEADY,
                            scalar(1, squared, NULL, DGOBST_STEADY), interval(-0.6, 0.6, 41));
  assert_ok(dgobst_hjb_set_running_cost(hjb, squared_effort, NULL, NULL, DGOBST_STEADY));
  const dgobst_solution *solution = solve_to(hjb, 2e-3, 1);
  double mean = 0;
  for (int i = 0; i < 200; i++) {
    const double x = (i - 99.5) / 100;
    mean += fabs(value_at(solution, x, 0) - x * x / 2) / 200;
  }
  assert_at_most(mean, 1.5 * 2e-3 + 0.015 * 0.015);
}

static void a_front_is_refined_for_its_arrival_times(void **state) {
  (void)state;
  dgobst_hjb *hjb = front(cube(2, 2, 4, 2, 0), constant(2, 1), 0, ball(2, -1.2, 0, 0.3));
  assert_ok(dgobst_hjb_set_obstacle(hjb, ball(2, 0, 0, 0.5)));
  const dgobst_solution *solution = solve_to(hjb, 0.01, 2.7);
  uint64_t seed = 2;
  double mean = 0;
  for (int found = 0; found < 500;) {
    const double x = random_between(&seed, -2, 2);
    const double y = random_between(&seed, -2, 2);
    if (hypot(x, y) < 0.6 || detour_time(x, y) > 2.5) continue;
    mean += fabs(arrival_at(solution, x, y) - detour_time(x, y)) / 500;
    found++;
  }
  assert_at_most(mean, 1.5 * 0.01);
}

static void a_memory_cap_gives_the_best_solution_so_far(void **state) {
  (void)state;
  dgobst_hjb *hjb = walk_to_a_disc(4);
  dgobst_context *context = context_of(dgobst_hjb_space(hjb));
  assert_ok(dgobst_context_set_threads(context, 1));
  assert_ok(dgobst_context_set_memory_limit(context, 1 << 20));
  const dgobst_solution *solution = solve_short(hjb, 1e-12, DGOBST_INACCURATE, "memory");
  double covered = 0;
  assert_true(dgobst_mesh_cells(final_mesh(solution), 0) > 4);
  assert_at_least(estimate_of(solution), 0.5 * true_error(solution, &covered));
  assert_at_most(estimate_of(solution), 0.1);
}

SCALAR(noise, x[0] + 0.1 * sin(1e7 * x[0]))
CONTROLLED(at_rest, 1, 0)

static void an_estimate_that_stops_falling_ends_the_run(void **state) {
  (void)state;
  dgobst_hjb *hjb = problem(cube(1, 1, 4, 2, 0), at_rest, DGOBST_STEADY,
                            scalar(1, noise, NULL, DGOBST_STEADY), NULL);
  assert_at_least(estimate_of(solve_short(hjb, 1e-3, DGOBST_INACCURATE, "stopped falling")), 1e-3);
}

typedef struct {
  double fraction, limit;
  int64_t steps;
  const dgobst_space *space;
} watch;

static int note_progress(double fraction, void *user) {
  watch *w = user;
  assert_at_least(fraction, w->fraction);
  assert_true(w->fraction < 1);
  w->fraction = fraction;
  return fraction > w->limit;
}

static int note_step(int64_t step, double t, const dgobst_field *u, void *user) {
  (void)t;
  watch *w = user;
  assert_int_equal(step, ++w->steps);
  w->space = dgobst_field_space(u);
  return 0;
}

static void progress_covers_the_run_and_the_observer_the_last_solve(void **state) {
  (void)state;
  static watch w;
  dgobst_hjb *hjb = walk_to_a_disc(4);
  assert_ok(
      dgobst_context_set_progress(context_of(dgobst_hjb_space(hjb)), note_progress, &w, NULL));
  w = (watch){.limit = 1};
  const dgobst_solution *plain = solve_to(hjb, 5e-3, 0.7);
  assert_near(w.fraction, 1, 0);

  assert_ok(dgobst_hjb_set_observer(hjb, note_step, &w, NULL, 1));
  w = (watch){.limit = 1};
  const dgobst_solution *observed = solve_to(hjb, 5e-3, 0.7);
  assert_near(w.fraction, 1, 0);
  assert_int_equal(w.steps, dgobst_solution_steps(observed));
  assert_ptr_equal(w.space, dgobst_field_space(dgobst_solution_value(observed)));
  assert_near(largest_difference(dgobst_solution_value(plain), dgobst_solution_value(observed)), 0,
              0);
  assert_near(estimate_of(observed), estimate_of(plain), 0);

  w = (watch){.limit = 0.04};
  const dgobst_solution *stopped = solve_short(hjb, 1e-9, DGOBST_CANCELLED, "cancelled");
  assert_near(dgobst_solution_duration(stopped), 0.7, 0);
  assert_at_most(estimate_of(stopped), 1);
  w = (watch){.limit = 0};
  assert_true(isinf(estimate_of(solve_short(hjb, 1e-9, DGOBST_CANCELLED, "cancelled"))));
}

static void bad_requests_are_refused(void **state) {
  (void)state;
  dgobst_hjb *hjb = walk_to_a_disc(4);
  double answer = 7;
  assert_status(dgobst_hjb_set_accuracy(hjb, -1), DGOBST_ERROR_ARGUMENT, "error is -1");
  assert_status(dgobst_hjb_set_accuracy(hjb, NAN), DGOBST_ERROR_NOT_FINITE, "error");
  assert_status(dgobst_hjb_set_accuracy(NULL, 1), DGOBST_ERROR_ARGUMENT, "hjb is NULL");
  assert_status(dgobst_solution_error(solve(hjb, 1), &answer), DGOBST_ERROR_UNSUPPORTED,
                "dgobst_hjb_set_accuracy");
  assert_status(dgobst_solution_margin(NULL, &answer), DGOBST_ERROR_ARGUMENT, "solution is NULL");
  assert_status(dgobst_solution_margin(solve_to(hjb, 1, 1), NULL), DGOBST_ERROR_ARGUMENT, "margin");
  assert_near(answer, 7, 0);
  dgobst_solution *solution = NULL;
  assert_status(dgobst_hjb_solve(hjb, -1, &solution), DGOBST_ERROR_ARGUMENT, "horizon");
  assert_null(solution);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      hjb_test(the_error_is_as_asked_and_every_query_works),
      hjb_test(a_space_that_suffices_is_kept),
      hjb_test(only_the_axis_that_matters_is_refined_and_keeps_its_edges),
      hjb_test(meshes_that_miss_a_small_target_do_not_pass),
      hjb_test(meshes_that_miss_a_thin_wall_do_not_pass),
      hjb_test(a_set_that_vanishes_is_an_answer),
      hjb_test(a_value_without_a_zero_level_counts_everywhere),
      hjb_test(a_front_is_refined_for_its_arrival_times),
      hjb_test(a_memory_cap_gives_the_best_solution_so_far),
      hjb_test(an_estimate_that_stops_falling_ends_the_run),
      hjb_test(progress_covers_the_run_and_the_observer_the_last_solve),
      hjb_test(bad_requests_are_refused)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
