/* One sweep of a split step against its definition, node by node, on random meshes. */
#include "hjb/fixture.h"
#include <stdbool.h>

enum { MOST_NODES = 160 };

typedef struct {
  int dim, axis, n;
  int64_t cells[DGOBST_MAX_DIM];
  bool periodic, maximises;
  double slopes[DGOBST_MAX_DIM]; /* of the drift's phase, along the other axes */
  double drift, reach;
  double nodes[MOST_NODES]; /* along the axis, which runs from 0 to 1 */
  int count;
} sweep;

static double drift_at(const sweep *s, const double *x) {
  double phase = 0;
  for (int a = 0; a < s->dim; a++) phase += s->slopes[a] * x[a];
  return s->drift * cos(phase);
}

static int dynamics(double t, int64_t count, const double *x, const double *a, const double *b,
                    double *f, void *user) {
  (void)t, (void)b;
  const sweep *s = user;
  memset(f, 0, (size_t)(count * s->dim) * sizeof *f);
  for (int64_t i = 0; i < count; i++)
    f[i * s->dim + s->axis] = drift_at(s, x + i * s->dim) + s->reach * a[0];
  return 0;
}

static double rough(double t, const double *x, void *user) {
  (void)t;
  double phase = 0;
  for (int a = 0; a < ((const sweep *)user)->dim; a++) phase += (17 + 3 * a) * x[a];
  return sin(phase) + fabs(sin(0.3 * phase));
}

static double node_at(const sweep *s, int k) {
  if (k >= 0 && k < s->count) return s->nodes[k];
  if (s->periodic) return k < 0 ? node_at(s, k + s->count) - 1 : node_at(s, k - s->count) + 1;
  return k < 0 ? -s->nodes[0] : 2 - s->nodes[s->count - 1];
}

static double value_of(const sweep *s, double *x, int k);

static double polynomial(const sweep *s, double *x, int first, int count, double y) {
  double sum = 0;
  for (int i = first; i < first + count; i++) {
    double term = value_of(s, x, i);
    for (int j = first; j < first + count; j++)
      if (j != i) term *= (y - node_at(s, j)) / (node_at(s, i) - node_at(s, j));
    sum += term;
  }
  return sum;
}

static double value_of(const sweep *s, double *x, int k) {
  const int known = s->count < 3 ? s->count : 3;
  if (!s->periodic && (k < 0 || k >= s->count))
    return polynomial(s, x, k < 0 ? 0 : s->count - known, known, node_at(s, k));
  x[s->axis] = s->nodes[(k + 4 * s->count) % s->count];
  return rough(0, x, &(sweep){.dim = s->dim});
}

static double read_at(const sweep *s, double *x, double y) {
  if (!s->periodic && y <= s->nodes[0]) return value_of(s, x, 0);
  if (!s->periodic && y >= s->nodes[s->count - 1]) return value_of(s, x, s->count - 1);
  int k = s->periodic ? -2 * s->count : 0;
  while (node_at(s, k + 1) <= y) k++;
  const double left = value_of(s, x, k), right = value_of(s, x, k + 1);
  return fmin(fmax(polynomial(s, x, k - 1, 4, y), fmin(left, right)), fmax(left, right));
}

static double expected_at(const sweep *s, double *x) {
  const double middle = x[s->axis] + drift_at(s, x), sign = s->maximises ? 1 : -1;
  double best =
      fmax(sign * read_at(s, x, middle - s->reach), sign * read_at(s, x, middle + s->reach));
  for (int k = s->periodic ? -s->count : 0; k < (s->periodic ? 2 : 1) * s->count; k++)
    if (fabs(node_at(s, k) - middle) < s->reach) best = fmax(best, sign * value_of(s, x, k));
  return sign * best;
}

static dgobst_space *random_space(uint64_t *seed, sweep *s) {
  double edges[DGOBST_MAX_DIM][MOST_NODES + 1], points[DGOBST_MAX_DEGREE + 1],
      weights[DGOBST_MAX_DEGREE + 1];
  const double *lists[DGOBST_MAX_DIM];
  const bool graded = random_below(seed, 3) == 0;
  for (int a = 0; a < s->dim; a++) {
    const int most = s->dim > 4 ? 2 : s->dim > 2 ? 6 / s->n + 1 : (a == s->axis ? 130 : 12) / s->n;
    s->cells[a] = 1 + random_below(seed, most);
    for (int i = 0; i <= s->cells[a]; i++)
      edges[a][i] = pow(i / (double)s->cells[a], graded ? 1.4 : 1);
    lists[a] = edges[a];
    s->slopes[a] = a != s->axis && random_below(seed, 2) ? random_between(seed, 0, 6) : 0;
  }
  assert_ok(dgobst_quadrature_rule(DGOBST_RULE_GAUSS, s->n, points, weights));
  for (const double *edge = edges[s->axis]; s->count < s->cells[s->axis] * s->n; edge++)
    for (int i = 0; i < s->n; i++)
      s->nodes[s->count++] = edge[0] + (edge[1] - edge[0]) * (points[i] + 1) / 2;
  dgobst_mesh *mesh = NULL;
  const unsigned periodic = s->periodic ? DGOBST_AXIS(s->axis) : 0;
  assert_ok(graded ? dgobst_mesh_create_with_edges(NULL, s->dim, NULL, NULL, s->cells, lists,
                                                   periodic, &mesh)
                   : dgobst_mesh_create(NULL, s->dim, (double[DGOBST_MAX_DIM]){0},
                                        (double[]){1, 1, 1, 1, 1, 1}, s->cells, periodic, &mesh));
  return space_on(mesh, s->n - 1);
}

static void a_sweep_is_its_definition(void **state) {
  uint64_t seed = 1;
  for (int trial = 0; trial < 90; trial++, release_all(state)) {
    sweep s = {.dim = 1 + trial % DGOBST_MAX_DIM};
    s.axis = random_below(&seed, s.dim);
    s.n = 1 + random_below(&seed, s.dim > 4 ? 2 : s.dim > 2 ? 4 : 8);
    s.periodic = random_below(&seed, 2);
    s.maximises = random_below(&seed, 2);
    s.drift = random_between(&seed, -0.7, 0.7);
    s.reach = random_below(&seed, 2) * random_between(&seed, 0, 0.25);
    dgobst_space *space = random_space(&seed, &s);
    dgobst_function *data = scalar(s.dim, rough, &s, DGOBST_STEADY);
    dgobst_hjb *hjb = NULL;
    assert_ok(dgobst_hjb_create(space, dynamics, &s, NULL, DGOBST_STEADY, data, &hjb));
    assert_ok(dgobst_hjb_set_controls(keep_hjb(hjb), interval(-1, 1, 3)));
    assert_ok(dgobst_hjb_set_minimizer(hjb, s.maximises ? DGOBST_DISTURBANCE : DGOBST_CONTROL));
    dgobst_scheme *scheme = NULL;
    dgobst_field *fields[DGOBST_KERNEL_AVX512 + 1] = {0};
    assert_ok(dgobst_hjb_create_scheme(hjb, 1, NULL, NULL, &scheme));
    for (dgobst_kernel k = DGOBST_KERNEL_PORTABLE; k <= DGOBST_KERNEL_AVX512; k++) {
      if (dgobst_context_set_kernel(context_of(space), k) != DGOBST_OK) continue;
      fields[k] = interpolant(space, data);
      assert_ok(dgobst_scheme_apply(scheme, 0, 1, fields[k], fields[k]));
      assert_at_most(largest_difference(fields[k], fields[DGOBST_KERNEL_PORTABLE]), 1e-12);
    }
    dgobst_scheme_release(scheme);
    for (int sample = 0; sample < 40; sample++) {
      const int node = random_below(&seed, (int)dgobst_space_size(space));
      double x[DGOBST_MAX_DIM];
      assert_ok(dgobst_space_storage_nodes(space, node, 1, x, NULL));
      assert_near(dgobst_field_const_data(fields[DGOBST_KERNEL_PORTABLE])[node], expected_at(&s, x),
                  1e-11);
    }
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {hjb_test(a_sweep_is_its_definition)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
