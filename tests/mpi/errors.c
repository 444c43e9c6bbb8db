/* Bad data, bad arguments and cancelling, each on the last rank alone. */
#include "mpi/problem.h"

static const problem plane = {.dim = 2, .degree = 1, .cells = {5, 4}, .periodic = 1};

typedef struct {
  run r;
  dgobst_transport *transports[2]; /* by method */
  dgobst_obstacle *obstacle;
  dgobst_scheme *scheme;
} objects;

static int create_objects(void **state) {
  objects *o = *state = test_calloc(1, sizeof *o);
  begin_run(&o->r, &plane, MPI_COMM_WORLD, NULL);
  assert_ok(fill_run(&o->r));
  for (dgobst_method method = DGOBST_SL; method <= DGOBST_RK3; method++)
    assert_ok(
        dgobst_transport_create(o->r.space, method, (double[]){1, -0.5}, &o->transports[method]));
  assert_ok(dgobst_obstacle_create(o->r.space, o->r.functions[FLOOR], NULL, &o->obstacle));
  assert_ok(dgobst_scheme_create(o->transports[DGOBST_SL], o->obstacle, &o->scheme));
  return 0;
}

static int release_objects(void **state) {
  objects *o = *state;
  dgobst_scheme_release(o->scheme);
  dgobst_obstacle_release(o->obstacle);
  dgobst_transport_release(o->transports[DGOBST_SL]);
  dgobst_transport_release(o->transports[DGOBST_RK3]);
  end_run(&o->r);
  test_free(o);
  return 0;
}

static void assert_same_values(const run *r) {
  assert_memory_equal(dgobst_field_const_data(r->u), dgobst_field_const_data(r->v),
                      (size_t)dgobst_space_size(r->space) * sizeof(double));
}

#define assert_all_fail(call, status) assert_status(shared(call), DGOBST_ERROR_##status, "")

static void a_nan_stops_all_and_changes_nothing(void **state) {
  objects *o = *state;
  dgobst_field *u = o->r.u;
  double t = 0;
  double number = 0;
  if (on_last_rank()) dgobst_field_data(u)[dgobst_space_size(o->r.space) - 1] = NAN;
  assert_ok(dgobst_field_copy(u, o->r.v));
  for (dgobst_method method = DGOBST_SL; method <= DGOBST_RK3; method++) {
    assert_all_fail(dgobst_transport_apply(o->transports[method], 0, 0.01, u, u), NOT_FINITE);
    assert_all_fail(dgobst_transport_operator(o->transports[method], 0, u, u), NOT_FINITE);
  }
  assert_all_fail(dgobst_obstacle_apply(o->obstacle, 0, 0.1, u, u), NOT_FINITE);
  assert_all_fail(dgobst_scheme_advance(o->scheme, u, &t, 1, 0.1), NOT_FINITE);
  assert_all_fail(dgobst_field_limit(u, 0, 1), NOT_FINITE);
  assert_all_fail(dgobst_field_norms(u, NULL, 0, NULL, NULL, &number, NULL), NOT_FINITE);
  assert_all_fail(dgobst_field_integral(u, &number), NOT_FINITE);
  assert_all_fail(dgobst_field_volume(u, 0, &number), NOT_FINITE);
  assert_all_fail(dgobst_field_evaluate(u, 1, (double[]){0.99, 0.99}, &number), NOT_FINITE);
  assert_true(t == 0 && number == 0);
  assert_same_values(&o->r);
}

#define LAST(bad, good) (on_last_rank() ? (bad) : (good))

static void a_bad_argument_stops_all(void **state) {
  objects *o = *state;
  dgobst_space *space = o->r.space;
  dgobst_field *u = o->r.u;
  dgobst_function *f = o->r.functions[WAVE];
  dgobst_transport *sl = o->transports[DGOBST_SL];
  struct {
    dgobst_space *space;
    dgobst_field *field;
    dgobst_transport *transport;
    dgobst_obstacle *obstacle;
    dgobst_scheme *scheme;
    dgobst_contour *contour;
    double number, t;
  } out = {0};
  assert_ok(dgobst_field_copy(u, o->r.v));
  assert_all_fail(dgobst_space_create(dgobst_space_mesh(space), LAST(8, 1), &out.space), ARGUMENT);
  assert_all_fail(dgobst_field_create(space, LAST(NULL, &out.field)), ARGUMENT);
  assert_all_fail(dgobst_field_copy(u, LAST(NULL, u)), ARGUMENT);
  assert_all_fail(dgobst_field_project(u, LAST(NULL, f), 0), ARGUMENT);
  assert_all_fail(dgobst_field_interpolate(u, f, LAST(NAN, 1)), NOT_FINITE);
  assert_all_fail(dgobst_field_import(u, DGOBST_BASIS_LEGENDRE, LAST(1, dgobst_space_size(space)),
                                      dgobst_field_const_data(o->r.v)),
                  MISMATCH);
  assert_all_fail(dgobst_field_limit(u, 0, LAST(-1, 1)), ARGUMENT);
  assert_all_fail(dgobst_field_evaluate(u, 1, (double[]){0, LAST(2, 0)}, &out.number), OUTSIDE);
  assert_all_fail(dgobst_field_integral(u, LAST(NULL, &out.number)), ARGUMENT);
  assert_all_fail(dgobst_field_volume(u, LAST(NAN, 0), &out.number), NOT_FINITE);
  assert_all_fail(dgobst_contour_create(u, 0, 0, LAST(0, 1), NULL, &out.contour), ARGUMENT);

  assert_all_fail(
      dgobst_transport_create(space, DGOBST_SL, (double[]){LAST(NAN, 1), 0}, &out.transport),
      NOT_FINITE);
  assert_all_fail(dgobst_transport_set_discount(sl, LAST(-1, 1)), ARGUMENT);
  assert_all_fail(dgobst_transport_set_bounds(sl, 0, LAST(-1, 1)), ARGUMENT);
  assert_all_fail(dgobst_transport_set_inflow(sl, LAST(0, 1), DGOBST_UPPER, f), UNSUPPORTED);
  assert_all_fail(dgobst_transport_apply(sl, 0, LAST(-1, 1), u, u), ARGUMENT);
  assert_all_fail(dgobst_transport_apply(sl, 0, 1, LAST(NULL, u), u), ARGUMENT);
  assert_all_fail(dgobst_transport_apply(o->transports[DGOBST_RK3], 0, 1, u, u), UNSTABLE);
  assert_all_fail(dgobst_transport_cfl_step(sl, 0, LAST(-1, 1), &out.number), ARGUMENT);
  assert_all_fail(dgobst_obstacle_create(space, LAST(NULL, f), NULL, &out.obstacle), ARGUMENT);
  assert_all_fail(dgobst_obstacle_set_sampling(o->obstacle, DGOBST_SWEPT, LAST(NULL, sl)),
                  ARGUMENT);
  assert_all_fail(dgobst_obstacle_apply(o->obstacle, 0, 1, u, LAST(NULL, u)), ARGUMENT);
  assert_all_fail(dgobst_scheme_create(sl, NULL, LAST(NULL, &out.scheme)), ARGUMENT);
  assert_all_fail(dgobst_scheme_create_sum(1, &o->scheme, (double[]){LAST(NAN, 1)}, &out.scheme),
                  NOT_FINITE);
  assert_all_fail(dgobst_scheme_create_min(2, (dgobst_scheme *[]){o->scheme, LAST(NULL, o->scheme)},
                                           &out.scheme),
                  ARGUMENT);
  assert_all_fail(dgobst_scheme_apply(o->scheme, LAST(NAN, 0), 1, u, u), NOT_FINITE);
  assert_all_fail(dgobst_scheme_advance(o->scheme, u, &out.t, 1, LAST(0, 0.1)), ARGUMENT);
  assert_false(out.space || out.field || out.transport || out.obstacle || out.scheme ||
               out.contour);
  assert_true(out.number == 0 && out.t == 0);
  assert_same_values(&o->r);
}

/* As when each rank works out a step from its own block. */
static void steps_that_differ_are_refused(void **state) {
  objects *o = *state;
  dgobst_field *u = o->r.u;
  double t = 0;
  if (world_size() == 1) return;
  assert_all_fail(dgobst_transport_apply(o->transports[DGOBST_SL], 0, LAST(1, 0.1), u, u),
                  MISMATCH);
  assert_all_fail(dgobst_scheme_prepare(o->scheme, 0, LAST(1, 0.1)), MISMATCH);
  assert_all_fail(dgobst_scheme_apply(o->scheme, LAST(1, 0), 0.1, u, u), MISMATCH);
  assert_all_fail(dgobst_scheme_advance(o->scheme, u, &t, 1, LAST(1, 0.1)), MISMATCH);
  assert_all_fail(dgobst_scheme_advance(o->scheme, u, &t, LAST(0, 1), 0.1), MISMATCH);
}

static int stop_at_third_step(int64_t step, double t, const dgobst_field *u, void *user) {
  (void)t, (void)u, (void)user;
  return step == 3 && on_last_rank();
}

static int stop_at_once(double fraction, void *user) {
  (void)fraction, (void)user;
  return 1;
}

static void cancelling_stops_all_at_one_step(void **state) {
  objects *o = *state;
  double t = 0;
  double reference = 0;
  assert_ok(dgobst_field_copy(o->r.u, o->r.v));
  assert_ok(dgobst_scheme_advance(o->scheme, o->r.v, &reference, 0.75, 0.25));
  assert_ok(dgobst_scheme_set_observer(o->scheme, stop_at_third_step, NULL, NULL, 1));
  assert_status(shared(dgobst_scheme_advance(o->scheme, o->r.u, &t, 9, 0.25)), DGOBST_CANCELLED,
                "");
  assert_true(t == 0.75);
  assert_same_values(&o->r);

  /* A program shows progress on one rank only. */
  assert_ok(dgobst_scheme_set_observer(o->scheme, NULL, NULL, NULL, 1));
  if (on_last_rank())
    assert_ok(dgobst_context_set_progress(o->r.context, stop_at_once, NULL, NULL));
  assert_status(shared(dgobst_scheme_advance(o->scheme, o->r.u, &t, 9, 0.25)), DGOBST_CANCELLED,
                "");
  assert_ok(dgobst_context_set_progress(o->r.context, NULL, NULL, NULL));
  assert_ok(dgobst_scheme_advance(o->scheme, o->r.v, &reference, t, 0.25));
  assert_same_values(&o->r);
}

int test_errors(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test_setup_teardown(a_nan_stops_all_and_changes_nothing, create_objects,
                                      release_objects),
      cmocka_unit_test_setup_teardown(a_bad_argument_stops_all, create_objects, release_objects),
      cmocka_unit_test_setup_teardown(steps_that_differ_are_refused, create_objects,
                                      release_objects),
      cmocka_unit_test_setup_teardown(cancelling_stops_all_at_one_step, create_objects,
                                      release_objects),
  };
  return cmocka_run_group_tests_name("errors", tests, NULL, NULL);
}
