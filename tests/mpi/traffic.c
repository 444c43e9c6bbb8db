/* Holds the communication model of docs/mpi.md to the code. One process plays rank 0 of 64 in six
 * dimensions, with a communicator that only counts. */
#include "support/check.h"

enum { BLOCK_CELLS = 3, BLOCK = 3 * 3 * 3 * 3 * 3 * 3, LAYER = BLOCK / BLOCK_CELLS };

typedef struct {
  int64_t reductions, received;
} tally;

static int count_reduction(dgobst_reduction reduction, int64_t count, double *values, void *user) {
  (void)reduction, (void)count, (void)values;
  ((tally *)user)->reductions++;
  return 0;
}

static int count_exchange(int to, int64_t send_count, const double *send, int from,
                          int64_t receive_count, double *receive, void *user) {
  (void)to, (void)send_count, (void)send, (void)from;
  for (int64_t i = 0; i < receive_count; i++) receive[i] = 0;
  ((tally *)user)->received += receive_count;
  return 0;
}

/* The traffic of one more step, on cells of width 1, at a velocity of 1 along every axis. */
static tally one_step(dgobst_method method, double dt) {
  const double ones[] = {1, 1, 1, 1, 1, 1};
  tally counted = {0};
  const dgobst_communicator counter = {sizeof counter, 0,   64, &counted, count_reduction,
                                       count_exchange, NULL};
  dgobst_mesh *whole = NULL;
  dgobst_mesh *mesh = NULL;
  dgobst_space *space = NULL;
  dgobst_field *u = NULL;
  dgobst_transport *transport = NULL;
  dgobst_scheme *scheme = NULL;
  assert_ok(dgobst_mesh_create(NULL, 6, (double[6]){0}, (double[]){6, 6, 6, 6, 6, 6},
                               (int64_t[]){6, 6, 6, 6, 6, 6}, DGOBST_ALL_AXES, &whole));
  assert_ok(dgobst_mesh_create_distributed(whole, &counter, (int[]){2, 2, 2, 2, 2, 2}, &mesh));
  assert_ok(dgobst_space_create(mesh, 0, &space));
  assert_ok(dgobst_field_create(space, &u));
  assert_ok(dgobst_transport_create(space, method, ones, &transport));
  assert_ok(dgobst_scheme_create(transport, NULL, &scheme));
  tally runs[3];
  for (int steps = 1; steps <= 3; steps++) {
    double t = 0;
    counted = (tally){0};
    assert_ok(dgobst_scheme_advance(scheme, u, &t, steps * dt, dt));
    runs[steps - 1] = counted;
  }
  dgobst_scheme_release(scheme);
  dgobst_transport_release(transport);
  dgobst_field_release(u);
  dgobst_space_release(space);
  dgobst_mesh_release(mesh);
  dgobst_mesh_release(whole);
  return (tally){runs[2].reductions - runs[1].reductions, runs[2].received - runs[1].received};
}

static void a_sweep_receives_the_layers_that_it_reaches(void **state) {
  (void)state;
  assert_int_equal(one_step(DGOBST_SL, 0.75).received, 6 * LAYER);
  assert_int_equal(one_step(DGOBST_SL, 1.5).received, 6 * 2 * LAYER);
  assert_int_equal(one_step(DGOBST_RK3, 0.125).received, 3 * 6 * LAYER);
}

static void a_step_takes_few_reductions(void **state) {
  (void)state;
  assert_in_range(one_step(DGOBST_SL, 0.75).reductions, 1, 16);
  assert_in_range(one_step(DGOBST_RK3, 0.125).reductions, 1, 32);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(a_sweep_receives_the_layers_that_it_reaches),
      cmocka_unit_test(a_step_takes_few_reductions),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
