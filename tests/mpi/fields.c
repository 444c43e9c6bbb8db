/* Projections, norms and point queries on split meshes. */
#include "mpi/problem.h"

KEEPS(contour)
KEEPS(field)
KEEPS(function)
KEEPS(space)

static dgobst_status project_and_measure(run *r) {
  double numbers[5];
  note_field(r, r->u);
  for (dgobst_projection kind = DGOBST_PROJECT_L2; kind <= DGOBST_PROJECT_INTERPOLATE; kind++) {
    const int subcells = kind == DGOBST_PROJECT_INTERPOLATE ? 0 : 2;
    TRY(dgobst_field_project_with_quadrature(r->v, r->functions[WAVE], 1, kind, 0, subcells));
    note_field(r, r->v);
  }
  TRY(dgobst_field_limit(r->v, -0.5, 0.8));
  note_field(r, r->v);
  TRY(dgobst_field_integral(r->u, &numbers[4]));
  TRY(dgobst_field_norms(r->u, r->functions[WAVE], 0, &numbers[0], &numbers[1], &numbers[2],
                         &numbers[3]));
  note(r, 5, numbers);

  dgobst_function *view = NULL;
  TRY(dgobst_function_create_from_field(r->v, 0, &view));
  KEEP(r, function, view);
  TRY(dgobst_field_norms(r->u, view, 0, &numbers[0], &numbers[1], &numbers[2], &numbers[3]));
  note(r, 4, numbers);

  dgobst_space *higher = NULL;
  dgobst_field *raised = NULL;
  TRY(dgobst_space_create(dgobst_space_mesh(r->space), r->problem->degree + 1, &higher));
  KEEP(r, space, higher);
  TRY(dgobst_field_create(higher, &raised));
  KEEP(r, field, raised);
  TRY(dgobst_field_transfer(r->u, raised));
  note_field(r, raised);
  return DGOBST_OK;
}

/* Half of the coordinates are edges, among them those between ranks and the ends of the box. */
static void choose_points(const run *r, int count, double *x) {
  const problem *p = r->problem;
  uint64_t seed = 7;
  for (int a = 0; a < p->dim; a++) {
    double edges[64];
    const double reach = p->periodic & DGOBST_AXIS(a) ? 5 : 1;
    assert_ok(dgobst_mesh_edges(dgobst_space_mesh(r->space), a, p->cells[a] + 1, edges));
    for (int i = 0; i < count; i++)
      x[i * p->dim + a] = random_below(&seed, 2) ? edges[random_below(&seed, (int)p->cells[a] + 1)]
                                                 : random_between(&seed, -reach, reach);
  }
}

static dgobst_status query(run *r) {
  enum { POINTS = 64 };
  const int dim = r->problem->dim;
  double x[POINTS * DGOBST_MAX_DIM];
  double values[POINTS];
  double gradients[POINTS * DGOBST_MAX_DIM];
  choose_points(r, POINTS, x);
  for (unsigned from_below = 0; from_below < 2; from_below++) {
    TRY(dgobst_field_evaluate_sided(r->u, from_below ? DGOBST_ALL_AXES : DGOBST_NO_AXES, POINTS, x,
                                    values, gradients));
    note(r, POINTS, values);
    note(r, (int64_t)POINTS * dim, gradients);
  }
  const int64_t count = dim == 1 ? 8 : POINTS;
  TRY(dgobst_field_sample_grid(r->u, (double[]){-1, -1, 0.3}, (double[]){1, 1, 0.3},
                               (int64_t[]){8, 8, 1}, NULL, DGOBST_COLUMN_MAJOR, count, values));
  note(r, count, values);
  TRY(dgobst_field_volume(r->u, 0.1, values));
  note(r, 1, values);
  if (dim == 1) return DGOBST_OK;

  dgobst_contour *contour = NULL;
  TRY(dgobst_contour_create(r->u, 0.1, 1, 0, (double[]){0, 0, 0.3}, &contour));
  KEEP(r, contour, contour);
  assert_true(dgobst_contour_curves(contour) > 0);
  for (int64_t curve = 0; curve < dgobst_contour_curves(contour); curve++)
    note(r, 2 * dgobst_contour_count(contour, curve), dgobst_contour_points(contour, curve));
  return DGOBST_OK;
}

static const problem meshes[] = {
    {.dim = 1, .degree = 4, .cells = {7}, .periodic = 1},
    {.dim = 2, .degree = 2, .cells = {5, 7}, .periodic = 2, .graded = 1},
    {.dim = 3, .degree = 1, .cells = {3, 2, 5}, .periodic = 4, .graded = 4},
};

static void check_on_every_mesh(dgobst_status (*body)(run *)) {
  for (int i = 0; i < COUNT(meshes); i++) {
    problem p = meshes[i];
    p.body = body;
    check_every_split(&p);
    if (p.dim == 2) check_faults(&p);
  }
}

static void projections_and_norms_match(void **state) {
  (void)state;
  check_on_every_mesh(project_and_measure);
}

static void point_queries_match(void **state) {
  (void)state;
  check_on_every_mesh(query);
}

int test_fields(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(projections_and_norms_match),
      cmocka_unit_test(point_queries_match),
  };
  return cmocka_run_group_tests_name("fields", tests, NULL, NULL);
}
