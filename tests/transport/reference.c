/* Both methods against their definitions, computed the slow way on random fields. */
#include "transport/rig.h"
#include <complex.h>

enum { MOST_NODES = DGOBST_MAX_DEGREE + 1 };

typedef struct {
  int n;
  int64_t cells, length, stride;
  bool periodic, averages;
  double *edges;
  double points[MOST_NODES], weights[MOST_NODES];
} line;

static line line_along(const rig *r, int a, bool averages) {
  line l = {.n = r->shape.degree + 1,
            .cells = r->shape.cells[a],
            .stride = 1,
            .periodic = !(r->shape.open & DGOBST_AXIS(a))};
  l.averages = averages;
  l.length = l.cells * l.n;
  for (int b = a + 1; b < r->shape.dim; b++) l.stride *= r->shape.cells[b] * l.n;
  l.edges = test_calloc((size_t)l.cells + 1, sizeof(double));
  assert_ok(dgobst_mesh_edges(r->mesh, a, l.cells + 1, l.edges));
  assert_ok(dgobst_quadrature_rule(DGOBST_RULE_GAUSS, l.n, l.points, l.weights));
  return l;
}

static double complex lagrange(const line *l, int a, double complex x) {
  double complex value = 1;
  for (int b = 0; b < l->n; b++)
    if (b != a) value *= (x - l->points[b]) / (l->points[a] - l->points[b]);
  return value;
}

static double in_cell(const line *l, const double *u, int64_t cell, double reference) {
  double value = 0;
  for (int a = 0; a < l->n; a++)
    value += u[(cell * l->n + a) * l->stride] * creal(lagrange(l, a, reference));
  return value;
}

static double past_end(const line *l, const double *u, bool upper) {
  if (!l->averages) return u[upper ? (l->length - 1) * l->stride : 0];
  double mean = 0;
  for (int a = 0; a < l->n; a++)
    mean += l->weights[a] / 2 * u[((upper ? l->length - l->n : 0) + a) * l->stride];
  return mean;
}

static double reference_in(const line *l, int64_t cell, double x) {
  return 2 * (x - l->edges[cell]) / (l->edges[cell + 1] - l->edges[cell]) - 1;
}

/* Adds to new cell j the projection of an old cell moved by `shift`. Cells -1 and `cells` are the
 * constants beyond open ends. */
static void add_overlap(const line *l, const double *u, int64_t old, double shift, int64_t j,
                        double *out) {
  const double from = old < 0 ? l->edges[j] : fmax(l->edges[old] + shift, l->edges[j]);
  const double to =
      old == l->cells ? l->edges[j + 1] : fmin(l->edges[old + 1] + shift, l->edges[j + 1]);
  for (int q = 0; q < l->n && from < to; q++) {
    const double x = from + (to - from) * (1 + l->points[q]) / 2;
    const double value = old < 0 || old == l->cells
                             ? past_end(l, u, old >= 0)
                             : in_cell(l, u, old, reference_in(l, old, x - shift));
    for (int a = 0; a < l->n; a++)
      out[(j * l->n + a) * l->stride] += value * creal(lagrange(l, a, reference_in(l, j, x))) *
                                         l->weights[q] / l->weights[a] * (to - from) /
                                         (l->edges[j + 1] - l->edges[j]);
  }
}

static double node_position(const line *l, int64_t i) {
  const int64_t cell = i / l->n;
  return l->edges[cell] + (l->edges[cell + 1] - l->edges[cell]) * (1 + l->points[i % l->n]) / 2;
}

static void clip_line(const line *l, const double *u, double shift, double *out) {
  for (int64_t i = 0; i < l->length; i++) {
    double foot = node_position(l, i) - shift;
    if (l->periodic) foot -= 2 * floor((foot + 1) / 2);
    int64_t right = 0;
    while (right < l->length && node_position(l, right) < foot) right++;
    const double before = u[(right > 0 ? right - 1 : l->periodic ? l->length - 1 : 0) * l->stride];
    const double after = u[(right < l->length ? right
                            : l->periodic     ? 0
                                              : l->length - 1) *
                           l->stride];
    out[i * l->stride] = fmin(fmax(out[i * l->stride], fmin(before, after)), fmax(before, after));
  }
}

static void shift_line(const line *l, const double *u, double shift, bool clip, double *out) {
  if (l->periodic) shift -= 2 * floor(shift / 2);
  for (int64_t i = 0; i < l->length; i++) out[i * l->stride] = 0;
  for (int64_t j = 0; j < l->cells; j++) {
    for (int64_t old = l->periodic ? 0 : -1; old < l->cells + !l->periodic; old++) {
      add_overlap(l, u, old, shift, j, out);
      if (l->periodic) add_overlap(l, u, old, shift - 2, j, out);
    }
  }
  if (clip) clip_line(l, u, shift, out);
}

static bool varies(const rig *r, const double *values) {
  return distance(r->size - 1, values, values + 1) > 0;
}

/* Along axis a, by dt times the velocity at each line's first node. */
static void shift_field(const rig *r, int a, const double *velocity, double dt, bool clip,
                        double *u) {
  const line l = line_along(r, a, !clip && varies(r, velocity));
  double *old = test_calloc((size_t)r->size, sizeof *old);
  memcpy(old, u, (size_t)r->size * sizeof *old);
  for (int64_t i = 0; i < r->size; i++)
    if (i / l.stride % l.length == 0) shift_line(&l, old + i, dt * velocity[i], clip, u + i);
  test_free(old);
  test_free(l.edges);
}

/* Component `axis` is constant[axis] plus a wave in the coordinates of the set `depends`. */
typedef struct {
  int dim;
  double constant[DGOBST_MAX_DIM];
  unsigned depends[DGOBST_MAX_DIM];
} flow;

static double component(const flow *f, int axis, const double *x) {
  double value = f->constant[axis];
  for (int b = 0; b < f->dim; b++)
    if (f->depends[axis] & DGOBST_AXIS(b)) value += sin(M_PI * x[b] + axis + 0.3);
  return value;
}

static int flow_callback(double t, int64_t count, const double *x, double *values, void *user) {
  (void)t;
  const flow *f = user;
  for (int64_t i = 0; i < count * f->dim; i++)
    values[i] = component(f, (int)(i % f->dim), x + i / f->dim * f->dim);
  return 0;
}

typedef struct {
  const flow *f;
  int axis;
} flow_axis;

static double one_component(double t, const double *x, void *user) {
  (void)t;
  const flow_axis *which = user;
  return component(which->f, which->axis, x);
}

static double *component_at_nodes(const rig *r, const flow *f, int axis) {
  dgobst_function *function = scalar(r, one_component, &(flow_axis){f, axis}, 0);
  dgobst_field *field = new_field(r);
  assert_ok(dgobst_field_interpolate(field, function, 0));
  double *values = values_of(r, field);
  dgobst_field_release(field);
  dgobst_function_release(function);
  return values;
}

static void expect_values(const rig *r, double *expected, double tolerance) {
  double *got = values_of(r, r->u);
  const double error = distance(r->size, got, expected);
  if (!(error <= tolerance))
    fail_now("off by %g: dim %d, degree %d, cells %d..., open %x, graded %x\n", error, r->shape.dim,
             r->shape.degree, (int)r->shape.cells[0], r->shape.open, r->shape.graded);
  test_free(got);
  test_free(expected);
}

static double random_step(uint64_t *seed) { return pow(10, random_between(seed, -2.5, 1.3)); }

static void sl_is_the_exact_projection_of_a_constant_shift(void **state) {
  (void)state;
  uint64_t seed = 1;
  for (int trial = 0; trial < 300; trial++) {
    const rig r = rig_create(random_layout(&seed, 4, 900));
    flow f = {.dim = r.shape.dim};
    for (int a = 0; a < f.dim; a++)
      f.constant[a] = random_below(&seed, 5) ? random_between(&seed, -2, 2) : 0;
    const double dt = random_step(&seed);
    const bool clip = trial % 3 == 0;
    fill_randomly(&r, r.u, &seed);
    double *expected = values_of(&r, r.u);
    for (int a = 0; a < f.dim; a++) {
      double *velocity = component_at_nodes(&r, &f, a);
      if (f.constant[a] != 0) shift_field(&r, a, velocity, dt, clip, expected);
      test_free(velocity);
    }
    dgobst_transport *transport = constant_transport(&r, DGOBST_SL, f.constant);
    assert_ok(dgobst_transport_set_clip(transport, clip));
    run_and_release(&r, transport, dt, dt);
    expect_values(&r, expected, 2e-10);
    rig_release(&r);
  }
}

static void sl_moves_each_line_of_a_shear_by_its_own_constant(void **state) {
  (void)state;
  uint64_t seed = 2;
  for (int trial = 0; trial < 200; trial++) {
    const rig r = rig_create(random_layout(&seed, 4, 900));
    flow f = {.dim = r.shape.dim};
    const int a = random_below(&seed, f.dim);
    f.constant[a] = random_between(&seed, -2, 2);
    f.depends[a] = ~DGOBST_AXIS(a);
    const double dt = random_step(&seed);
    const bool clip = trial % 3 == 0;
    fill_randomly(&r, r.u, &seed);
    double *expected = values_of(&r, r.u);
    double *velocity = component_at_nodes(&r, &f, a);
    shift_field(&r, a, velocity, dt, clip, expected);
    test_free(velocity);
    dgobst_transport *transport = variable_transport(&r, DGOBST_SL, flow_callback, &f, 0);
    assert_ok(dgobst_transport_set_clip(transport, clip));
    if (trial % 2) assert_ok(dgobst_transport_set_shear(transport, DGOBST_ALL_AXES));
    run_and_release(&r, transport, dt, dt);
    expect_values(&r, expected, 2e-10);
    rig_release(&r);
  }
}

/* The weak derivative of the paper's H at one node, with both edge values from `side`. */
static double weak_derivative(const line *l, const double *u, int64_t cell, int a, int side) {
  double edge_values[2];
  for (int end = 0; end < 2; end++) {
    const int64_t from = cell + end - (side < 0);
    const bool outside = !l->periodic && (from < 0 || from == l->cells);
    edge_values[end] =
        outside ? past_end(l, u, from >= 0) : in_cell(l, u, (from + l->cells) % l->cells, -side);
  }
  double sum =
      edge_values[1] * creal(lagrange(l, a, 1)) - edge_values[0] * creal(lagrange(l, a, -1));
  for (int q = 0; q < l->n; q++) /* a complex step differentiates the test function */
    sum -= l->weights[q] * u[(cell * l->n + q) * l->stride] * 1e30 *
           cimag(lagrange(l, a, l->points[q] + 1e-30 * (double complex)I));
  return sum * 2 / (l->weights[a] * (l->edges[cell + 1] - l->edges[cell]));
}

/* u <- keep * start + (1 - keep) * (u - dt c . grad u). */
static void euler_stage(const rig *r, const flow *f, double dt, double keep, const double *start,
                        double *u) {
  double *slope = test_calloc((size_t)r->size, sizeof *slope);
  bool averages = false;
  for (int a = 0; a < f->dim; a++) {
    double *c = component_at_nodes(r, f, a);
    averages |= varies(r, c);
    test_free(c);
  }
  for (int a = 0; a < f->dim; a++) {
    const line l = line_along(r, a, averages);
    double *c = component_at_nodes(r, f, a);
    for (int64_t i = 0; i < r->size; i++) {
      const int64_t node = i / l.stride % l.length;
      slope[i] -= c[i] * weak_derivative(&l, u + i - node * l.stride, node / l.n, (int)(node % l.n),
                                         c[i] > 0 ? -1 : 1);
    }
    test_free(c);
    test_free(l.edges);
  }
  for (int64_t i = 0; i < r->size; i++)
    u[i] = keep * start[i] + (1 - keep) * (u[i] + dt * slope[i]);
  test_free(slope);
}

/* With eddies at an open side, a step is clamped to the range of its input: all of it, or none. */
static void allow_for_eddies(const rig *r, const double *start, double *expected) {
  if (distance(r->size, dgobst_field_const_data(r->u), expected) <= 1e-12) return;
  double least = INFINITY;
  double most = -INFINITY;
  for (int64_t i = 0; i < r->size; i++) {
    least = fmin(least, start[i]);
    most = fmax(most, start[i]);
  }
  for (int64_t i = 0; i < r->size; i++) expected[i] = fmin(most, fmax(least, expected[i]));
}

static void rk3_and_its_operator_follow_the_weak_form(void **state) {
  (void)state;
  uint64_t seed = 3;
  for (int trial = 0; trial < 150; trial++) {
    const rig r = rig_create(random_layout(&seed, 4, 700));
    flow f = {.dim = r.shape.dim};
    for (int a = 0; a < f.dim; a++) {
      f.constant[a] = random_below(&seed, 5) ? random_between(&seed, -1, 1) : 0;
      f.depends[a] = trial % 2 ? (unsigned)random_below(&seed, 64) : 0;
    }
    dgobst_transport *transport =
        trial % 2 ? variable_transport(&r, DGOBST_RK3, flow_callback, &f, DGOBST_STEADY)
                  : constant_transport(&r, DGOBST_RK3, f.constant);
    const double dt = fmin(stable_step(transport), 1);
    fill_randomly(&r, r.u, &seed);
    double *start = values_of(&r, r.u);
    double *expected = values_of(&r, r.u);
    euler_stage(&r, &f, dt, 0, start, expected);

    dgobst_field *slope = new_field(&r);
    assert_ok(dgobst_transport_operator(transport, 0, r.u, slope));
    double *euler = values_of(&r, slope);
    for (int64_t i = 0; i < r.size; i++) euler[i] = start[i] + dt * euler[i];
    assert_at_most(distance(r.size, euler, expected), 1e-12);

    euler_stage(&r, &f, dt, 0.75, start, expected);
    euler_stage(&r, &f, dt, 1. / 3, start, expected);
    run_and_release(&r, transport, dt, dt);
    if (trial % 2 && r.shape.open) allow_for_eddies(&r, start, expected);
    expect_values(&r, expected, 1e-12);
    test_free(start);
    test_free(euler);
    dgobst_field_release(slope);
    rig_release(&r);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(sl_is_the_exact_projection_of_a_constant_shift),
      cmocka_unit_test(sl_moves_each_line_of_a_shear_by_its_own_constant),
      cmocka_unit_test(rk3_and_its_operator_follow_the_weak_form),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
