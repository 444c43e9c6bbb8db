/* Meshes, fields and polynomials that the tests of fields share. */
#ifndef TESTS_FIELD_FIXTURE_H
#define TESTS_FIELD_FIXTURE_H

#include "support/check.h"

/* Axis a of every mesh here runs from -1 to box_upper(a). */
static inline double box_upper(int a) { return 1 + 0.25 * a; }

/* A zero field that alone keeps its space and mesh alive. */
static inline dgobst_field *field_on(dgobst_mesh *mesh, int degree) {
  dgobst_space *space = NULL;
  dgobst_field *field = NULL;
  assert_ok(dgobst_space_create(mesh, degree, &space));
  assert_ok(dgobst_field_create(space, &field));
  dgobst_space_release(space);
  return field;
}

/* The cells along the axes in `uneven` widen towards the upper end. */
static inline dgobst_field *box_field(int dim, const int64_t *cells, unsigned uneven,
                                      unsigned periodic, int degree) {
  double lower[DGOBST_MAX_DIM];
  double upper[DGOBST_MAX_DIM];
  double *edges[DGOBST_MAX_DIM] = {0};
  for (int a = 0; a < dim; a++) {
    lower[a] = -1;
    upper[a] = box_upper(a);
    if (!(uneven & DGOBST_AXIS(a))) continue;
    edges[a] = test_malloc((size_t)(cells[a] + 1) * sizeof(double));
    for (int64_t i = 0; i <= cells[a]; i++) {
      const double s = (double)i / (double)cells[a];
      edges[a][i] = -1 + (upper[a] + 1) * s * (1 + s) / 2;
    }
  }
  dgobst_mesh *mesh = NULL;
  assert_ok(dgobst_mesh_create_with_edges(NULL, dim, lower, upper, cells,
                                          (const double *const *)edges, periodic, &mesh));
  for (int a = 0; a < dim; a++)
    if (edges[a]) test_free(edges[a]);
  dgobst_field *field = field_on(mesh, degree);
  dgobst_mesh_release(mesh);
  return field;
}

/* Uniform on [-1, 1]. */
static inline dgobst_field *line_field(int64_t cells, unsigned periodic, int degree) {
  return box_field(1, &cells, DGOBST_NO_AXES, periodic, degree);
}

/* As many cells as keep a sweep over all dimensions and degrees quick; the even axes are uneven. */
static inline dgobst_field *small_field(int dim, int degree) {
  int64_t cells[DGOBST_MAX_DIM] = {0};
  double nodes = pow(degree + 1, dim);
  for (int a = 0; a < dim; a++) {
    cells[a] = nodes < 300 ? 3 - a % 2 : 1;
    nodes *= (double)cells[a];
  }
  return box_field(dim, cells, 0x15, DGOBST_NO_AXES, degree);
}

static inline dgobst_mesh *mesh_of(const dgobst_field *field) {
  return dgobst_space_mesh(dgobst_field_space(field));
}

static inline int64_t size_of(const dgobst_field *field) {
  return dgobst_space_size(dgobst_field_space(field));
}

static inline dgobst_field *clone_field(const dgobst_field *field) {
  dgobst_field *copy = NULL;
  assert_ok(dgobst_field_create(dgobst_field_space(field), &copy));
  assert_ok(dgobst_field_copy(field, copy));
  return copy;
}

static inline void set_threads(const dgobst_field *field, int threads) {
  assert_ok(dgobst_context_set_threads(dgobst_mesh_context(mesh_of(field)), threads));
}

static inline void fill_randomly(dgobst_field *field, uint64_t *seed, double lower, double upper) {
  double *values = dgobst_field_data(field);
  for (int64_t i = 0; i < size_of(field); i++) values[i] = random_between(seed, lower, upper);
}

static inline void random_point(int dim, uint64_t *seed, double *x) {
  for (int a = 0; a < dim; a++) x[a] = random_between(seed, -1, box_upper(a));
}

/* NaN if either field holds one. */
static inline double largest_difference(const dgobst_field *a, const dgobst_field *b) {
  double largest = 0;
  for (int64_t i = 0; i < size_of(a) && !isnan(largest); i++) {
    const double difference = fabs(dgobst_field_const_data(a)[i] - dgobst_field_const_data(b)[i]);
    if (!(difference <= largest)) largest = difference;
  }
  return largest;
}

static inline double value_at(const dgobst_field *field, const double *x) {
  double value = NAN;
  assert_ok(dgobst_field_evaluate(field, 1, x, &value));
  return value;
}

static inline double function_at(const dgobst_function *f, const double *x) {
  double value = NAN;
  assert_ok(dgobst_function_evaluate(f, 0, 1, x, &value));
  return value;
}

static inline dgobst_function *scalar_function(int dim, dgobst_scalar_fn callback, void *user) {
  dgobst_function *f = NULL;
  assert_ok(dgobst_function_create_scalar(dim, callback, user, DGOBST_THREAD_SAFE, &f));
  return f;
}

static inline void project_callback(dgobst_field *field, dgobst_scalar_fn callback, void *user) {
  dgobst_function *f = scalar_function(dgobst_mesh_dim(mesh_of(field)), callback, user);
  assert_ok(dgobst_field_project(field, f, 0));
  dgobst_function_release(f);
}

/* The product over the axes of monomial_base^degree, which is positive and differs by axis. */
typedef struct {
  int dim, degree;
} monomial;

static inline double monomial_base(int a, double x) { return 0.9 + (0.3 - 0.03 * a) * x; }

static inline double monomial_value(double t, const double *x, void *user) {
  (void)t;
  const monomial *p = user;
  double base = 1;
  for (int a = 0; a < p->dim; a++) base *= monomial_base(a, x[a]);
  double value = 1;
  for (int k = 0; k < p->degree; k++) value *= base;
  return value;
}

static inline void interpolate_monomial(dgobst_field *field, monomial *p) {
  dgobst_function *f = scalar_function(p->dim, monomial_value, p);
  assert_ok(dgobst_field_interpolate(field, f, 0));
  dgobst_function_release(f);
}

static inline dgobst_field *monomial_field(monomial *p) {
  dgobst_field *field = small_field(p->dim, p->degree);
  interpolate_monomial(field, p);
  return field;
}

/* Its largest value in the box, at the upper corner. */
static inline double monomial_peak(monomial *p) {
  double corner[DGOBST_MAX_DIM] = {0};
  for (int a = 0; a < DGOBST_MAX_DIM; a++) corner[a] = box_upper(a);
  return monomial_value(0, corner, p);
}

/* The most nodes of a cell in a quick test. large_cells_slow.c takes the other degrees. */
enum { QUICK_CELL_NODES = 1024 };

/* Steps through the degrees of every dimension, from {1, -1}. */
static inline int next_monomial(monomial *p) {
  if (++p->degree > DGOBST_MAX_DEGREE || pow(p->degree + 1, p->dim) > QUICK_CELL_NODES)
    *p = (monomial){p->dim + 1, 0};
  return p->dim <= DGOBST_MAX_DIM;
}

static inline double smooth_wave(double t, const double *x, void *user) {
  double phase = t + 0.3;
  for (int a = 0; a < *(const int *)user; a++) phase += (2 - 0.5 * a) * x[a];
  return sin(phase);
}

static inline double nan_above_half(double t, const double *x, void *user) {
  (void)t, (void)user;
  return x[0] > 0.5 ? NAN : 1;
}

#endif
