/* Independent solves on the caller's own threads, sharing all that the headers allow. */
#include "support/check.h"
#include <pthread.h>
#include <stdbool.h>
#include <stdio.h>

enum { THREADS = 4, RESULTS = 6 };

static struct {
  dgobst_context *context;
  dgobst_mesh *mesh;
  dgobst_space *space;
  dgobst_function *velocity, *disc, *wall, *exact;
  dgobst_field *start;
  dgobst_controls *controls;
  dgobst_solution *solution;
  pthread_barrier_t barrier;
} shared;

typedef struct {
  int number;
  bool together;
  bool failed, kept_message;
  double results[RESULTS];
} job;

static int swirl(double t, int64_t count, const double *x, double *c, void *user) {
  (void)user;
  for (int64_t i = 0; i < 2 * count; i += 2) {
    c[i] = -x[i + 1] + 0.2 * sin(x[i] + t);
    c[i + 1] = x[i];
  }
  return 0;
}

static int steer(double t, int64_t count, const double *x, const double *a, const double *b,
                 double *values, void *user) {
  (void)t, (void)b, (void)user;
  for (int64_t i = 0; i < 2 * count; i += 2) {
    values[i] = x[i + 1];
    values[i + 1] = a[0];
  }
  return 0;
}

static bool solve_game(double horizon, dgobst_solution **solution) {
  dgobst_hjb *hjb = NULL;
  const bool failed =
      dgobst_hjb_create(shared.space, steer, NULL, NULL, DGOBST_STEADY, shared.disc, &hjb) ||
      dgobst_hjb_set_controls(hjb, shared.controls) ||
      dgobst_hjb_set_reach(hjb, DGOBST_REACH_TUBE) || dgobst_hjb_set_history(hjb, 4) ||
      dgobst_hjb_solve(hjb, horizon, solution);
  dgobst_hjb_release(hjb);
  return failed;
}

static void *work(void *argument) {
  job *own = argument;
  const double x[] = {0.1 * own->number, 0.45};
  double t = 0, *results = own->results;
  dgobst_field *u = NULL;
  dgobst_transport *transport = NULL;
  dgobst_obstacle *obstacle = NULL;
  dgobst_scheme *scheme = NULL;
  dgobst_solution *solution = NULL;
  if (own->together) pthread_barrier_wait(&shared.barrier);
  own->failed =
      dgobst_field_create(shared.space, &u) || dgobst_field_copy(shared.start, u) ||
      dgobst_transport_create_variable(shared.space, own->number % 2 ? DGOBST_RK3 : DGOBST_SL,
                                       shared.velocity, &transport) ||
      dgobst_obstacle_create(shared.space, shared.wall, NULL, &obstacle) ||
      dgobst_obstacle_set_sampling(obstacle, (dgobst_sampling)(own->number % 3), transport) ||
      dgobst_obstacle_set_form(obstacle, own->number == 3 ? DGOBST_FORM_L2 : DGOBST_FORM_NODAL) ||
      dgobst_scheme_create(transport, obstacle, &scheme) ||
      dgobst_scheme_advance(scheme, u, &t, 0.05, 0.01) ||
      dgobst_field_norms(u, shared.disc, t, &results[0], NULL, NULL, NULL) ||
      dgobst_field_evaluate(shared.start, 1, x, &results[1]) ||
      dgobst_function_evaluate(shared.exact, t, 1, x, &results[2]) ||
      dgobst_solution_control(shared.solution, 0, x, &results[3], NULL) ||
      dgobst_solution_arrival(shared.solution, 1, x, &results[4]) ||
      solve_game(0.1 * (own->number + 1), &solution) ||
      dgobst_field_volume(dgobst_solution_value(solution), 0, &results[5]);
  if (own->failed) print_error("%s\n", dgobst_error_message());

  /* Every thread fails in its own way before any looks at its message. */
  char degree[16];
  (void)snprintf(degree, sizeof degree, "%d", 100 + own->number);
  dgobst_space *refused = NULL;
  const dgobst_status status = dgobst_space_create(shared.mesh, 100 + own->number, &refused);
  if (own->together) pthread_barrier_wait(&shared.barrier);
  own->kept_message = status == DGOBST_ERROR_ARGUMENT && strstr(dgobst_error_message(), degree);

  for (int i = 0; i < 10000; i++) dgobst_space_release(dgobst_space_retain(shared.space));
  dgobst_solution_release(solution);
  dgobst_scheme_release(scheme);
  dgobst_obstacle_release(obstacle);
  dgobst_transport_release(transport);
  dgobst_field_release(u);
  return NULL;
}

static void threads_get_the_results_of_serial_runs(void **state) {
  (void)state;
  const double lower[] = {-1, -1}, upper[] = {1, 1}, center[] = {0.2, 0}, floor = -0.1;
  assert_ok(dgobst_context_create(&shared.context));
  assert_ok(dgobst_context_set_memory_limit(shared.context, INT64_C(1) << 30));
  assert_ok(dgobst_mesh_create(shared.context, 2, lower, upper, (int64_t[]){6, 5}, DGOBST_NO_AXES,
                               &shared.mesh));
  assert_ok(dgobst_space_create(shared.mesh, 2, &shared.space));
  assert_ok(dgobst_function_create(2, 2, swirl, NULL, 0, &shared.velocity));
  assert_ok(dgobst_function_create_ball(2, center, 0.4, &shared.disc));
  assert_ok(dgobst_function_create_constant(2, 1, &floor, &shared.wall));
  assert_ok(dgobst_function_create_exact(shared.mesh, shared.velocity, shared.disc, shared.wall,
                                         NULL, &shared.exact));
  assert_ok(dgobst_field_create(shared.space, &shared.start));
  assert_ok(dgobst_field_project(shared.start, shared.disc, 0));
  assert_ok(dgobst_controls_create(1, 2, (double[]){-1, 1}, &shared.controls));
  assert_false(solve_game(0.3, &shared.solution));
  const int64_t shared_bytes = dgobst_context_memory_used(shared.context);

  job jobs[THREADS];
  pthread_t threads[THREADS];
  assert_int_equal(pthread_barrier_init(&shared.barrier, NULL, THREADS), 0);
  for (int i = 0; i < THREADS; i++) {
    jobs[i] = (job){.number = i, .together = true};
    assert_int_equal(pthread_create(&threads[i], NULL, work, &jobs[i]), 0);
  }
  for (int i = 0; i < THREADS; i++) assert_int_equal(pthread_join(threads[i], NULL), 0);
  pthread_barrier_destroy(&shared.barrier);

  for (int i = 0; i < THREADS; i++) {
    job alone = {.number = i};
    work(&alone);
    assert_false(jobs[i].failed || alone.failed);
    assert_true(jobs[i].kept_message);
    assert_memory_equal(jobs[i].results, alone.results, sizeof alone.results);
  }
  assert_int_equal(dgobst_context_memory_used(shared.context), shared_bytes);

  dgobst_solution_release(shared.solution);
  dgobst_controls_release(shared.controls);
  dgobst_field_release(shared.start);
  dgobst_function_release(shared.exact);
  dgobst_function_release(shared.wall);
  dgobst_function_release(shared.disc);
  dgobst_function_release(shared.velocity);
  dgobst_space_release(shared.space);
  dgobst_mesh_release(shared.mesh);
  dgobst_context_release(shared.context);
  /* A pointer left here would hide a leak from the sanitizer. */
  memset(&shared, 0, sizeof shared);
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(threads_get_the_results_of_serial_runs)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
