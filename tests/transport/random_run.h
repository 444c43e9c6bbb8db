/* A few steps of a scheme with seeded options, to compare between kernels and threads. */
#ifndef TESTS_RANDOM_RUN_H
#define TESTS_RANDOM_RUN_H

#include "transport/rig.h"

typedef struct {
  int dim;
  int kind; /* constant, shear, general */
  double phases[DGOBST_MAX_DIM];
} flow;

static inline int flow_velocity(double t, int64_t count, const double *x, double *values,
                                void *user) {
  const flow *f = user;
  for (int64_t i = 0; i < count * f->dim; i += f->dim) {
    for (int a = 0; a < f->dim; a++) {
      double phase = f->phases[a];
      if (f->kind >= 1 && f->dim > 1) phase += M_PI * x[i + (a + 1) % f->dim];
      if (f->kind == 2) phase += M_PI * x[i + a] + t;
      values[i + a] = sin(phase);
    }
  }
  return 0;
}

static inline double ripple(double t, const double *x, void *user) {
  (void)user;
  return 0.5 * sin(5 * x[0] - t) - 0.2;
}

/* Three steps of a scheme that the seed picks, with its options. */
static inline double *random_run(const rig *r, uint64_t seed) {
  flow f = {r->shape.dim, .kind = random_below(&seed, 3)};
  double constant[DGOBST_MAX_DIM];
  for (int a = 0; a < f.dim; a++) constant[a] = f.phases[a] = random_between(&seed, -3, 3);
  const dgobst_method method = (dgobst_method)random_below(&seed, 2);
  dgobst_transport *transport =
      f.kind == 0 ? constant_transport(r, method, constant)
                  : variable_transport(r, method, flow_velocity, &f, DGOBST_THREAD_SAFE);
  dgobst_function *data =
      scalar(r, ripple, NULL, DGOBST_THREAD_SAFE | (unsigned)random_below(&seed, 2));
  const int option = random_below(&seed, 8);
  if (option == 0 && method == DGOBST_SL) assert_ok(dgobst_transport_set_clip(transport, 1));
  if (option == 1) assert_ok(dgobst_transport_set_source(transport, data));
  if (option == 2) assert_ok(dgobst_transport_set_discount(transport, 0.5));
  if (option == 3 && r->shape.open & 1)
    assert_ok(dgobst_transport_set_inflow(transport, 0, DGOBST_LOWER, data));
  dgobst_obstacle *obstacle = NULL;
  dgobst_scheme *scheme = NULL;
  assert_ok(dgobst_obstacle_create(r->space, data, NULL, &obstacle));
  assert_ok(dgobst_scheme_create(transport, obstacle, &scheme));
  /* No component of a flow exceeds 3, and no cell is under half the mean width. */
  double rate = 0;
  for (int a = 0; a < f.dim; a++) rate += 3 * (double)r->shape.cells[a];
  const double dt = (method == DGOBST_RK3 ? 0.04 : pow(10, random_between(&seed, -1, 1.5))) / rate;
  fill_randomly(r, r->u, &seed);
  assert_ok(dgobst_scheme_advance(scheme, r->u, &(double){0}, 3 * dt, dt));
  dgobst_scheme_release(scheme);
  dgobst_obstacle_release(obstacle);
  dgobst_transport_release(transport);
  dgobst_function_release(data);
  return values_of(r, r->u);
}

static inline void expect_same_on_threads(layout shape, uint64_t seed, int threads) {
  const rig r = rig_create(shape);
  assert_ok(dgobst_context_set_threads(r.context, 1));
  double *expected = random_run(&r, seed);
  assert_ok(dgobst_context_set_threads(r.context, threads));
  double *got = random_run(&r, seed);
  assert_memory_equal(got, expected, (size_t)r.size * sizeof *got);
  test_free(got);
  test_free(expected);
  rig_release(&r);
}

#endif
