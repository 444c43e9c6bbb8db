/* A space with one field, and the few operations that the tests of steps repeat. */
#ifndef TESTS_RIG_H
#define TESTS_RIG_H

#include "support/check.h"
#include <stdbool.h>

typedef struct {
  int dim, degree;
  int64_t cells[DGOBST_MAX_DIM]; /* 0 repeats the axis before */
  double lower, upper;           /* of every axis; both 0 means [-1, 1] */
  unsigned open, graded;         /* the axes that are not periodic, and not uniform */
} layout;

typedef struct {
  layout shape;
  dgobst_context *context;
  dgobst_mesh *mesh;
  dgobst_space *space;
  dgobst_field *u;
  int64_t size;
} rig;

static inline rig rig_create(layout shape) {
  if (shape.lower == shape.upper) {
    shape.lower = -1;
    shape.upper = 1;
  }
  double lower[DGOBST_MAX_DIM] = {0};
  double upper[DGOBST_MAX_DIM] = {0};
  double *edges[DGOBST_MAX_DIM] = {0};
  for (int a = 0; a < shape.dim; a++) {
    if (a > 0 && shape.cells[a] == 0) shape.cells[a] = shape.cells[a - 1];
    lower[a] = shape.lower;
    upper[a] = shape.upper;
    if (!(shape.graded & DGOBST_AXIS(a))) continue;
    edges[a] = test_calloc((size_t)shape.cells[a] + 1, sizeof(double));
    for (int64_t j = 0; j <= shape.cells[a]; j++) {
      /* Widths vary smoothly by a factor of 2, and alternate by a further fifth. */
      const double s =
          ((double)j + (j % 2 == 1 && j < shape.cells[a] ? 0.1 : 0)) / (double)shape.cells[a];
      edges[a][j] =
          lower[a] + (upper[a] - lower[a]) * (j == shape.cells[a] ? 1 : s + sin(2 * M_PI * s) / 20);
    }
  }
  rig r = {.shape = shape};
  assert_ok(dgobst_context_create(&r.context));
  assert_ok(dgobst_mesh_create_with_edges(r.context, shape.dim, lower, upper, shape.cells,
                                          (const double *const *)edges,
                                          (DGOBST_AXIS(shape.dim) - 1) & ~shape.open, &r.mesh));
  assert_ok(dgobst_space_create(r.mesh, shape.degree, &r.space));
  assert_ok(dgobst_field_create(r.space, &r.u));
  r.size = dgobst_space_size(r.space);
  for (int a = 0; a < shape.dim; a++) test_free(edges[a]);
  return r;
}

static inline void rig_release(const rig *r) {
  dgobst_field_release(r->u);
  dgobst_space_release(r->space);
  dgobst_mesh_release(r->mesh);
  assert_int_equal(dgobst_context_memory_used(r->context), 0);
  dgobst_context_release(r->context);
}

/* Awkward sizes down to one cell, with at most about `nodes` nodes. */
static inline layout random_layout(uint64_t *seed, int most_dim, double nodes) {
  layout shape = {.dim = 1 + random_below(seed, most_dim)};
  do shape.degree = random_below(seed, DGOBST_MAX_DEGREE + 1);
  while (pow(shape.degree + 1, shape.dim) > nodes);
  double room = nodes / pow(shape.degree + 1, shape.dim);
  const int first = random_below(seed, shape.dim);
  for (int i = 0; i < shape.dim; i++) {
    const int a = (first + i) % shape.dim;
    shape.cells[a] = (int64_t)pow(room + 1, random_between(seed, 0, 1));
    room /= (double)shape.cells[a];
    if (random_below(seed, 3) == 0) shape.open |= DGOBST_AXIS(a);
    if (random_below(seed, 4) == 0) shape.graded |= DGOBST_AXIS(a);
  }
  return shape;
}

static inline dgobst_field *new_field(const rig *r) {
  dgobst_field *field = NULL;
  assert_ok(dgobst_field_create(r->space, &field));
  return field;
}

static inline dgobst_function *scalar(const rig *r, dgobst_scalar_fn f, void *user,
                                      unsigned flags) {
  dgobst_function *function = NULL;
  assert_ok(dgobst_function_create_scalar(r->shape.dim, f, user, flags, &function));
  return function;
}

/* Row-major values at the nodes, to be freed with test_free. */
static inline double *values_of(const rig *r, const dgobst_field *field) {
  double *values = test_calloc((size_t)r->size, sizeof *values);
  assert_ok(dgobst_field_export(field, DGOBST_BASIS_GAUSS, r->size, values));
  return values;
}

static inline void fill_randomly(const rig *r, dgobst_field *field, uint64_t *seed) {
  double *values = values_of(r, field);
  for (int64_t i = 0; i < r->size; i++) values[i] = random_between(seed, -1, 1);
  assert_ok(dgobst_field_import(field, DGOBST_BASIS_GAUSS, r->size, values));
  test_free(values);
}

static inline double distance(int64_t count, const double *a, const double *b) {
  double most = 0;
  for (int64_t i = 0; i < count; i++)
    if (!(fabs(a[i] - b[i]) <= most) && !isnan(most)) most = fabs(a[i] - b[i]);
  return most;
}

static inline double field_distance(const rig *r, const dgobst_field *a, const dgobst_field *b) {
  return distance(r->size, dgobst_field_const_data(a), dgobst_field_const_data(b));
}

static inline void project(const rig *r, dgobst_scalar_fn f, void *user) {
  dgobst_function *function = scalar(r, f, user, 0);
  assert_ok(dgobst_field_project(r->u, function, 0));
  dgobst_function_release(function);
}

/* By a Gauss rule that is finer than the nodes, at which DG is superconvergent. */
static inline double l2_error(const rig *r, dgobst_scalar_fn exact, void *user, double t) {
  dgobst_function *function = scalar(r, exact, user, 0);
  double error = NAN;
  assert_ok(dgobst_field_norms_with_rule(r->u, function, t, DGOBST_RULE_GAUSS, r->shape.degree + 2,
                                         1, NULL, &error, NULL, NULL));
  dgobst_function_release(function);
  return error;
}

static inline dgobst_transport *constant_transport(const rig *r, dgobst_method method,
                                                   const double *velocity) {
  dgobst_transport *transport = NULL;
  assert_ok(dgobst_transport_create(r->space, method, velocity, &transport));
  return transport;
}

static inline dgobst_transport *variable_transport(const rig *r, dgobst_method method,
                                                   dgobst_batch_fn velocity, void *user,
                                                   unsigned flags) {
  dgobst_function *function = NULL;
  dgobst_transport *transport = NULL;
  assert_ok(dgobst_function_create(r->shape.dim, r->shape.dim, velocity, user, flags, &function));
  assert_ok(dgobst_transport_create_variable(r->space, method, function, &transport));
  dgobst_function_release(function);
  return transport;
}

/* Steps r->u from 0 to `end` in equal steps of at most dt, and releases the transport. */
static inline void run_and_release(const rig *r, dgobst_transport *transport, double end,
                                   double dt) {
  int64_t steps = 0;
  assert_ok(dgobst_step_count(end, dt, &steps));
  dt = end / (double)steps;
  for (int64_t i = 0; i < steps; i++)
    assert_ok(dgobst_transport_apply(transport, (double)i * dt, dt, r->u, r->u));
  dgobst_transport_release(transport);
}

static inline double cfl_step(dgobst_transport *transport, double cfl) {
  double dt = NAN;
  assert_ok(dgobst_transport_cfl_step(transport, 0, cfl, &dt));
  return dt;
}

static inline double stable_step(dgobst_transport *transport) {
  double dt = NAN;
  assert_ok(dgobst_transport_stable_step(transport, 0, &dt));
  return dt;
}

#endif
