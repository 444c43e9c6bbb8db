/* A run that is saved, rebuilt from the file alone and continued ends as an unbroken one. */
#include "io/sample.h"

#define DT 0.003
#define END 0.1

typedef struct {
  int dim;
  unsigned periodic, graded;
  dgobst_method method;
  bool variable;
  dgobst_sampling sampling;
} setting;

static double floor_at(double t, const double *x, void *user) {
  (void)user;
  return 0.5 * sin(2 * x[0] - t);
}

static int flow(double t, int64_t count, const double *x, double *values, void *user) {
  for (int64_t i = 0; i < count * ((const setting *)user)->dim; i++) values[i] = cos(x[i] + t);
  return 0;
}

static int save_and_stop(int64_t step, double t, const dgobst_field *u, void *user) {
  (void)user;
  assert_ok(dgobst_checkpoint_save("a.h5", u, t, step));
  return 1;
}

static dgobst_status advance(setting s, dgobst_field *u, double t, dgobst_observer_fn observer) {
  dgobst_space *space = dgobst_field_space(u);
  dgobst_function *g = NULL;
  dgobst_function *velocity = NULL;
  dgobst_transport *transport = NULL;
  dgobst_obstacle *obstacle = NULL;
  dgobst_scheme *scheme = NULL;
  assert_ok(s.variable ? dgobst_function_create_scalar(s.dim, floor_at, NULL, 0, &g)
                       : dgobst_function_create_constant(s.dim, 1, (double[]){-0.1}, &g));
  assert_ok(s.variable
                ? dgobst_function_create(s.dim, s.dim, flow, &s, 0, &velocity)
                : dgobst_function_create_constant(s.dim, s.dim, (double[]){0.7, -1}, &velocity));
  assert_ok(dgobst_transport_create_variable(space, s.method, velocity, &transport));
  assert_ok(dgobst_obstacle_create(space, g, NULL, &obstacle));
  assert_ok(dgobst_obstacle_set_sampling(obstacle, s.sampling, transport));
  assert_ok(dgobst_scheme_create(transport, obstacle, &scheme));
  assert_ok(dgobst_scheme_set_observer(scheme, observer, NULL, NULL, 13));
  const dgobst_status status = dgobst_scheme_advance(scheme, u, &t, END, DT);
  dgobst_scheme_release(scheme);
  dgobst_obstacle_release(obstacle);
  dgobst_transport_release(transport);
  dgobst_function_release(velocity);
  dgobst_function_release(g);
  return status;
}

static void check_restart(setting s) {
  const int64_t cells[] = {s.dim == 1 && !s.graded ? 90 : 5, 3};
  dgobst_space *space = sample_space(NULL, s.dim, cells, 2, s.periodic, s.graded);
  dgobst_field *unbroken = random_field(space, 1);
  dgobst_field *u = random_field(space, 1);
  assert_ok(advance(s, unbroken, 0, NULL));
  assert_status(advance(s, u, 0, save_and_stop), DGOBST_CANCELLED, "");
  assert_false(same_bits(u, unbroken));
  dgobst_field_release(u);
  dgobst_space_release(space);

  dgobst_checkpoint *checkpoint = NULL;
  dgobst_mesh *mesh = NULL;
  assert_ok(dgobst_checkpoint_open("a.h5", &checkpoint));
  assert_ok(dgobst_checkpoint_create_mesh(checkpoint, NULL, &mesh));
  assert_ok(dgobst_space_create(mesh, dgobst_checkpoint_degree(checkpoint), &space));
  assert_ok(dgobst_field_create(space, &u));
  assert_ok(dgobst_checkpoint_read_field(checkpoint, "u", u));
  assert_int_equal(dgobst_checkpoint_step(checkpoint), 13);
  assert_ok(advance(s, u, dgobst_checkpoint_time(checkpoint), NULL));
  assert_true(same_bits(u, unbroken));
  dgobst_checkpoint_release(checkpoint);
  dgobst_field_release(u);
  dgobst_field_release(unbroken);
  dgobst_space_release(space);
  dgobst_mesh_release(mesh);
}

static void a_restart_continues_bit_for_bit(void **state) {
  (void)state;
  for (dgobst_method method = DGOBST_SL; method <= DGOBST_RK3; method++) {
    check_restart((setting){.dim = 1, .periodic = 1, .method = method});
    check_restart((setting){.dim = 2, .periodic = 3, .method = method});
    check_restart((setting){1, 0, 1, method, true, DGOBST_SWEPT});
    check_restart((setting){2, 1, 2, method, true, DGOBST_TWO_POINT});
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {folder_test(a_restart_continues_bit_for_bit)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
