/* The L2 form, against projections of the maximum by brute force. */
#include "obstacle/fixture.h"

typedef struct {
  const dgobst_field *u;
  dgobst_scalar_fn lower, upper;
  double t;
  void *user;
} clamp;

static int clamped(double t, int64_t count, const double *x, double *values, void *user) {
  (void)t;
  const clamp *c = user;
  const int dim = dgobst_mesh_dim(mesh_of(c->u));
  if (dgobst_field_evaluate(c->u, count, x, values)) return 1;
  for (int64_t i = 0; i < count; i++) {
    if (c->lower) values[i] = fmax(values[i], c->lower(c->t, x + i * dim, c->user));
    if (c->upper) values[i] = fmin(values[i], c->upper(c->t, x + i * dim, c->user));
  }
  return 0;
}

/* The projection by a composite Gauss rule that knows nothing of crossings. */
static dgobst_field *brute_force(clamp c, int points, int subcells) {
  dgobst_function *f = NULL;
  dgobst_field *result = clone_field(c.u);
  assert_ok(dgobst_function_create(dgobst_mesh_dim(mesh_of(c.u)), 1, clamped, &c, 0, &f));
  assert_ok(
      dgobst_field_project_with_quadrature(result, f, 0, DGOBST_PROJECT_L2, points, subcells));
  dgobst_function_release(f);
  return result;
}

/* Which of u, the lower and the upper obstacle is the result at x. */
static int branch(clamp *c, double x) {
  double value = NAN;
  assert_int_equal(clamped(0, 1, &x, &value, c), 0);
  return (value > value_at(c->u, &x)) - (value < value_at(c->u, &x));
}

/* Adds the share of [a, b] in the Legendre coefficients of a cell. */
static void add_moments(clamp *c, const double cell[2], double a, double b, int n,
                        double *moments) {
  enum { POINTS = 5 };
  double x[POINTS];
  double weights[POINTS];
  double values[POINTS] = {0};
  assert_ok(dgobst_quadrature_rule(DGOBST_RULE_GAUSS, POINTS, x, weights));
  for (int q = 0; q < POINTS; q++) x[q] = a + (b - a) * (1 + x[q]) / 2;
  assert_int_equal(clamped(0, POINTS, x, values, c), 0);
  for (int q = 0; q < POINTS; q++) {
    const double y = 2 * (x[q] - cell[0]) / (cell[1] - cell[0]) - 1;
    double legendre[] = {0, 1};
    for (int k = 0; k < n; k++) {
      moments[k] +=
          (k + 0.5) * (b - a) / (cell[1] - cell[0]) * weights[q] * values[q] * legendre[1];
      const double next = ((2 * k + 1) * y * legendre[1] - k * legendre[0]) / (k + 1);
      legendre[0] = legendre[1];
      legendre[1] = next;
    }
  }
}

enum { LINE_CELLS = 14 };

/* The projection from 200 slices of each cell, each cut by bisection where the branch changes. */
static dgobst_field *by_bisection(clamp c) {
  enum { SLICES = 200 };
  const int64_t n = size_of(c.u) / LINE_CELLS;
  double edges[LINE_CELLS + 1];
  double moments[LINE_CELLS * (DGOBST_MAX_DEGREE + 1)] = {0};
  assert_ok(dgobst_mesh_edges(mesh_of(c.u), 0, COUNT(edges), edges));
  for (int i = 0; i < LINE_CELLS; i++)
    for (int slice = 0; slice < SLICES; slice++) {
      const double width = (edges[i + 1] - edges[i]) / SLICES;
      const double a = edges[i] + slice * width;
      double cut[] = {a, a + width * (1 - 1e-9)};
      const int first = branch(&c, a);
      for (int k = branch(&c, cut[1]) == first ? 0 : 40; k > 0; k--)
        cut[branch(&c, (cut[0] + cut[1]) / 2) != first] = (cut[0] + cut[1]) / 2;
      if (cut[0] > a) add_moments(&c, edges + i, a, cut[0], (int)n, moments + i * n);
      add_moments(&c, edges + i, cut[0], a + width, (int)n, moments + i * n);
    }
  dgobst_field *result = clone_field(c.u);
  assert_ok(dgobst_field_import(result, DGOBST_BASIS_LEGENDRE, size_of(result), moments));
  return result;
}

/* Takes the step and releases `expected`. */
static double step_error(const problem *p, double t, double dt, dgobst_field *expected) {
  assert_ok(step_obstacle(p, t, dt));
  const double error = largest_difference(p->u, expected);
  dgobst_field_release(expected);
  return error;
}

/* A smooth field with noise that grows along the storage, so that cells of every kind occur. */
static void roughen(dgobst_field *field, uint64_t *seed, double size) {
  for (int64_t i = 0; i < size_of(field); i++)
    dgobst_field_data(field)[i] +=
        random_between(seed, -size, size) * pow((double)i / (double)size_of(field), 4);
}

static double cosine(double t, const double *x, void *user) {
  (void)t, (void)user;
  return 0.9 * cos(M_PI * x[0]);
}

static void one_dimension_matches_brute_force_at_every_degree(void **state) {
  (void)state;
  uint64_t seed = 3;
  for (int trial = 0; trial < 3 * (DGOBST_MAX_DEGREE + 1); trial++) {
    const int degree = trial / 3;
    const recipe how = {.lower = trial % 3 == 1 ? NULL : corridor_floor,
                        .upper = trial % 3 == 0 ? NULL : corridor_ceiling,
                        .initial = cosine,
                        .moving = trial % 2,
                        .form = DGOBST_FORM_L2};
    problem p = pose(box_field(1, (const int64_t[]){LINE_CELLS}, 1, 0, degree), how);
    roughen(p.u, &seed, 0.5);
    if (trial % 4 == 3) assert_ok(dgobst_obstacle_set_subcells(p.obstacle, 3));
    const clamp c = {p.u, how.lower, how.upper, 0, NULL};
    assert_at_most(step_error(&p, 0, 0, by_bisection(c)), 1e-11);
    dispose(&p);
  }
}

static double cap(double t, const double *x, void *half_width) {
  (void)t;
  const double w = *(const double *)half_width;
  return w * w - (x[0] - 0.3) * (x[0] - 0.3);
}

static double tent(double t, const double *x, void *half_width) {
  (void)t;
  return *(const double *)half_width - fabs(x[0] - 0.3);
}

static double block(double t, const double *x, void *half_width) {
  return tent(t, x, half_width) > 0 ? 1 : -1;
}

/* Each shape is symmetric about 0.3, so its area gives both coefficients of degree 1. */
static void crossings_kinks_and_jumps_are_located(void **state) {
  (void)state;
  const dgobst_scalar_fn shapes[] = {cap, cap, tent, block};
  double widths[] = {0.6, 0.002, 0.45, 0.45};
  for (int i = 0; i < COUNT(shapes); i++) {
    const double w = widths[i];
    const double areas[] = {4 * w * w * w / 3, 4 * w * w * w / 3, w * w, 2 * w};
    problem p = pose(line_field(1, 0, 1),
                     (recipe){.lower = shapes[i], .user = &widths[i], .form = DGOBST_FORM_L2});
    assert_ok(step_obstacle(&p, 0, 0));
    const double tolerance = shapes[i] == block ? 1e-9 : 1e-11;
    assert_near(value_at(p.u, (const double[]){0}), areas[i] / 2, tolerance);
    assert_near(value_at(p.u, (const double[]){1}), areas[i] * (0.5 + 1.5 * 0.3), tolerance);
    dispose(&p);
  }
}

static void more_parts_find_a_narrower_wall(void **state) {
  (void)state;
  double half_width = 0.02;
  problem p = pose(line_field(1, 0, 0),
                   (recipe){.lower = block, .user = &half_width, .form = DGOBST_FORM_L2});
  assert_ok(step_obstacle(&p, 0, 0));
  assert_near(dgobst_field_data(p.u)[0], 0, 0);
  assert_ok(dgobst_obstacle_set_subcells(p.obstacle, 8));
  assert_ok(step_obstacle(&p, 0, 0));
  assert_near(dgobst_field_data(p.u)[0], half_width, 1e-9);
  dispose(&p);
}

static double sine_two_point(double dt, const double *x, void *user) {
  return fmax(sine(0, x, user), sine(0, (const double[]){x[0] - dt}, user));
}

static double sine_swept(double dt, const double *x, void *user) {
  (void)user;
  return highest_sine(M_PI * x[0], M_PI * (x[0] - dt));
}

static void every_sampling_is_projected_and_follows_dt(void **state) {
  (void)state;
  const dgobst_scalar_fn effective[] = {sine, sine_two_point, sine_swept};
  for (int variant = 0; variant < 6; variant++) {
    const int dim = 1 + variant % 2;
    const recipe how = {.lower = sine,
                        .initial = cosine,
                        .speed = {1},
                        .sampling = (dgobst_sampling)(variant / 2),
                        .form = DGOBST_FORM_L2};
    problem p = pose(box_field(dim, (const int64_t[]){11, 2}, 0, DGOBST_ALL_AXES, 2), how);
    for (int k = 1; k <= 2; k++) {
      const clamp c = {p.u, effective[how.sampling], NULL, 0.17 * k, NULL};
      assert_at_most(step_error(&p, 0, c.t, brute_force(c, dim == 1 ? 8 : 3, dim == 1 ? 512 : 4)),
                     dim == 1 ? 2e-8 : 1e-12);
    }
    dispose(&p);
  }
}

static double low_wave(double t, const double *x, void *dim) {
  return smooth_wave(0 * t, x, dim) - 0.4;
}

static double high_wave(double t, const double *x, void *dim) { return low_wave(t, x, dim) + 0.9; }

static void more_dimensions_use_the_stated_rule(void **state) {
  (void)state;
  uint64_t seed = 4;
  int turn = 0;
  for (monomial shape = {2, -1}; next_monomial(&shape); turn++) {
    int dim = shape.dim;
    if (pow(2 * (shape.degree + 1), dim) > 5000) continue;
    const recipe how = {.lower = turn % 3 == 1 ? NULL : low_wave,
                        .upper = turn % 3 == 0 ? NULL : high_wave,
                        .initial = cosine,
                        .user = &dim,
                        .moving = turn % 4 == 3,
                        .form = DGOBST_FORM_L2};
    const int64_t cells[] = {dim == 2 ? 9 : 3, dim == 2 ? 6 : 2, 1, 2, 1, 1};
    problem p = pose(box_field(dim, cells, 5, 0, shape.degree), how);
    roughen(p.u, &seed, 0.2);
    const clamp c = {p.u, how.lower, how.upper, 0, &dim};
    assert_at_most(step_error(&p, 0, 0, brute_force(c, shape.degree + 1, dim == 2 ? 4 : 2)), 1e-12);
    dispose(&p);
  }
}

static void the_error_at_kinks_falls_with_the_square_of_the_subcells(void **state) {
  (void)state;
  int dim = 2;
  problem p =
      pose(plane_field(4, 0, 1), (recipe){.lower = low_wave, .user = &dim, .form = DGOBST_FORM_L2});
  dgobst_field *converged = brute_force((clamp){p.u, low_wave, NULL, 0, &dim}, 4, 40);
  for (int subcells = 1; subcells <= 16; subcells *= 2) {
    fill(p.u, 0);
    assert_ok(dgobst_obstacle_set_subcells(p.obstacle, subcells));
    /* One twentieth of the jump in slope, 2.5, times the cell width. */
    assert_at_most(step_error(&p, 0, 0, clone_field(converged)), 0.0625 / (subcells * subcells));
  }
  dgobst_field_release(converged);
  dispose(&p);
}

static void a_steady_obstacle_is_not_called_again(void **state) {
  (void)state;
  for (int dim = 1; dim <= 2; dim++) {
    int64_t calls = 0;
    problem p = pose(box_field(dim, (const int64_t[]){30, 3}, 0, DGOBST_ALL_AXES, 2),
                     (recipe){.lower = counted_sine,
                              .initial = raised_sine,
                              .user = &calls,
                              .serial = true,
                              .speed = {1},
                              .form = DGOBST_FORM_L2});
    assert_ok(step_obstacle(&p, 0, 0.05));
    calls = 0;
    solve(&p, 0.5, 10);
    assert_int_equal(calls, 0);
    dispose(&p);
  }
}

/* 64 x 64 samples in each of 270 cells are more than the form keeps. */
static void only_cut_cells_are_sampled_when_not_all_are_kept(void **state) {
  (void)state;
  int64_t calls = 0;
  problem p =
      pose(box_field(2, (const int64_t[]){90, 3}, 0, 0, 0),
           (recipe){.lower = counted_sine, .user = &calls, .serial = true, .form = DGOBST_FORM_L2});
  assert_ok(dgobst_obstacle_set_subcells(p.obstacle, 64));
  reveal(&p, DGOBST_LOWER, 0, 0);
  for (int repeat = 0; repeat < 2; repeat++) {
    fill(p.u, -0.1);
    calls = 0;
    assert_ok(step_obstacle(&p, 0, 0));
    assert_int_equal(calls, repeat ? 0 : 3 * 64 * 64);
    const double angle = asin(0.1);
    double integral = 0;
    assert_ok(dgobst_field_integral(p.u, &integral));
    assert_near(integral / (1 + box_upper(1)), (2 * cos(angle) - 0.1 * (M_PI - 2 * angle)) / M_PI,
                1e-6);
  }
  dispose(&p);
}

static double slope(double t, const double *x, void *user) {
  (void)t, (void)user;
  return x[0];
}

static void a_cell_too_large_to_keep_is_sampled_afresh(void **state) {
  (void)state;
  problem p = pose(box_field(4, (const int64_t[]){1, 1, 1, 1}, 0, 0, 1),
                   (recipe){.lower = slope, .form = DGOBST_FORM_L2});
  assert_ok(dgobst_obstacle_set_subcells(p.obstacle, 16));
  assert_ok(step_obstacle(&p, 0, 0));
  /* The projection of max(x, 0) is 1/4 + x/2, and its kink lies between two sub-cells. */
  assert_near(value_at(p.u, (const double[]){0.8, 0, 0.3, -1}), 0.65, 1e-13);
  dispose(&p);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(one_dimension_matches_brute_force_at_every_degree),
      cmocka_unit_test(crossings_kinks_and_jumps_are_located),
      cmocka_unit_test(more_parts_find_a_narrower_wall),
      cmocka_unit_test(every_sampling_is_projected_and_follows_dt),
      cmocka_unit_test(more_dimensions_use_the_stated_rule),
      cmocka_unit_test(the_error_at_kinks_falls_with_the_square_of_the_subcells),
      cmocka_unit_test(a_steady_obstacle_is_not_called_again),
      cmocka_unit_test(only_cut_cells_are_sampled_when_not_all_are_kept),
      cmocka_unit_test(a_cell_too_large_to_keep_is_sampled_afresh),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
