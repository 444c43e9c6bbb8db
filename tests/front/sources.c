/* Starts of every kind and size, on meshes of every kind. At a constant speed the time is the
 * distance. */
#include "front/fixture.h"

/* A graded mesh of [-1, 1]^dim whose first axis is periodic. */
static dgobst_space *awkward_space(int dim, int64_t cells, int degree) {
  double edges[64];
  for (int64_t i = 0; i <= cells; i++) edges[i] = sinh(2 * (double)i / (double)cells - 1) / sinh(1);
  edges[0] = -1;
  edges[cells] = 1;
  const double *const axes[DGOBST_MAX_DIM] = {edges, NULL, edges};
  dgobst_mesh *mesh = NULL;
  assert_ok(dgobst_mesh_create_with_edges(
      NULL, dim, (double[]){-1, -1, -1, -1, -1, -1}, (double[]){1, 1, 1, 1, 1, 1},
      (int64_t[]){cells, cells + (dim < 5), cells, cells, cells, cells}, axes, 1, &mesh));
  return space_on(mesh, degree);
}

static void a_point_is_exact_in_every_dimension_and_degree(void **state) {
  (void)state;
  static const int shapes[][3] = {{1, 9, 0}, {1, 3, 7}, {2, 20, 0}, {2, 9, 1}, {2, 5, 3}, {2, 3, 5},
                                  {2, 3, 7}, {3, 5, 2}, {4, 4, 1},  {5, 3, 0}, {6, 2, 0}};
  const double center[] = {0.93, -0.21, 0.1, 0.3, -0.1, 0.2};
  uint64_t seed = 1;
  for (int i = 0; i < COUNT(shapes); i++) {
    const int dim = shapes[i][0];
    const dgobst_solution *solution =
        propagate(awkward_space(dim, shapes[i][1], shapes[i][2]), constant(dim, 2),
                  ball_at(dim, center, 0), NULL, INFINITY);
    /* Away from the ridge where the front meets itself, if the mesh leaves room. */
    const double gap = 2.0 / shapes[i][1] / (shapes[i][2] + 1);
    for (int j = 0; j < 30; j++) {
      double x[DGOBST_MAX_DIM], way[DGOBST_MAX_DIM];
      for (int a = 0; a < dim; a++) {
        x[a] = a ? random_between(&seed, -1, 1) : center[0] + random_between(&seed, -0.3, 0.3);
        way[a] = x[a] - center[a];
      }
      assert_near(2 * time_at(solution, x), distance_from(dim, way, 0),
                  (dim < 5 ? 0.02 : 0.3) * gap);
    }
    assert_near(time_at(solution, center), 0, 0);
  }
}

static void a_lone_node_finds_a_point(void **state) {
  (void)state;
  assert_near(
      arrival_at(propagate(cube(1, 1, 1, 0, 1), constant(1, 1), ball(1, 0.3, 0, 0), NULL, INFINITY),
                 0, 0),
      0.3, 1e-9);
}

static void hundreds_of_shapes_are_one_start(void **state) {
  (void)state;
  enum { SOURCES = 300 };
  double centers[SOURCES][2];
  dgobst_function *shapes[SOURCES + 1], *start = NULL;
  uint64_t seed = 2;
  for (int i = 0; i < SOURCES; i++) {
    for (int a = 0; a < 2; a++) centers[i][a] = random_between(&seed, -1, 1);
    const double x = centers[i][0] + 2 * (i % 3), y = centers[i][1];
    assert_ok(i % 50 ? dgobst_function_create_ball(2, (double[]){x, y}, i % 2 * 1e-3, &shapes[i])
                     : dgobst_function_create_polygon(
                           2, 0, 1, 3, (double[]){x, y, x + 1e-3, y, x, y + 1e-3}, &shapes[i]));
  }
  shapes[SOURCES] = dgobst_function_retain(constant(2, 9));
  assert_ok(dgobst_function_create_union(SOURCES + 1, shapes, &start));
  for (int i = 0; i <= SOURCES; i++) dgobst_function_release(shapes[i]);
  const dgobst_solution *solution =
      propagate(cube(2, 1, 24, 2, 1), constant(2, 1), keep_function(start), NULL, INFINITY);
  for (int j = 0; j < 300; j++) {
    const double x[] = {random_between(&seed, -1, 1), random_between(&seed, -1, 1)};
    double nearest = INFINITY;
    for (int i = 0; i < SOURCES; i++)
      nearest = fmin(nearest, hypot(remainder(x[0] - centers[i][0], 2), x[1] - centers[i][1]));
    /* Where fronts meet, interpolation cuts the ridge by up to half a diagonal of nodes. */
    assert_near(time_at(solution, x), nearest, 0.023);
  }
}

/* Nine pixels to a gap between nodes, or nine gaps to a pixel. */
static void a_single_pixel_starts_a_front(void **state) {
  (void)state;
  enum { SIDE = 90 };
  static double raster[SIDE * SIDE];
  for (int depth = 0; depth < 2; depth++) {
    for (int i = 0; i < SIDE * SIDE; i++) raster[i] = i == 40 * SIDE + 52 ? -depth : 1;
    const dgobst_solution *solution =
        propagate(cube(2, 45, 5, 1, 0), constant(2, 1), pixels(45, SIDE, raster), NULL, INFINITY);
    assert_near(arrival_at(solution, 30, -20), hypot(34.5, 27.5), 0.1 + 0.5 * depth);
    assert_near(arrival_at(solution, -4.5, 7.5), 0, 0);
  }
  for (int i = 0; i < 9; i++) raster[i] = i != 4;
  assert_near(arrival_at(propagate(cube(2, 1.5, 9, 2, 0), constant(2, 1), pixels(1.5, 3, raster),
                                   NULL, INFINITY),
                         1.2, 0.9),
              1.5, 0.01);
}

SCALAR(squared, *(double *)user *(x[0] * x[0] + x[1] * x[1] - 0.16))
SCALAR(indicator, *(double *)user *(hypot(x[0], x[1]) < 0.4 ? -1 : 1))
SCALAR(flat_inside, *(double *)user *fmax(hypot(x[0], x[1]) - 0.4, 0))

static void the_start_need_be_no_distance(void **state) {
  (void)state;
  const dgobst_scalar_fn starts[] = {squared, indicator, flat_inside};
  double units[] = {1, 1e-100, 1e100};
  for (int i = 0; i < 9; i++) {
    const dgobst_solution *solution =
        propagate(cube(2, 1, 10, 2, 0), constant(2, 1), scalar(2, starts[i % 3], &units[i / 3], 0),
                  NULL, INFINITY);
    /* A start without a slope is found only along the edges between nodes. */
    for (int j = 0; j < 20; j++)
      assert_near(arrival_at(solution, 0.9 * cos(j), 0.9 * sin(j)), 0.5, i % 3 == 1 ? 0.01 : 1e-3);
    assert_near(arrival_at(solution, 0.1, 0.2), 0, 0);
  }
}

static void starts_on_and_beyond_a_side(void **state) {
  (void)state;
  dgobst_space *space = cube(2, 1, 8, 2, 0);
  dgobst_function *side = NULL;
  assert_ok(dgobst_function_create_half_space(2, (double[]){-1, 0}, (double[]){1, 0}, &side));
  assert_near(
      arrival_at(propagate(space, constant(2, 1), keep_function(side), NULL, INFINITY), 0.5, 1),
      1.5, 1e-9);
  assert_near(
      arrival_at(propagate(space, constant(2, 1), ball(2, 1, -1, 0), NULL, INFINITY), -1, -1), 2,
      1e-6);
  assert_true(isinf(arrival_at(
      propagate(space, constant(2, 1), ball(2, 1.06, 0, 0.05), NULL, INFINITY), 0.9, 0)));
  assert_true(isinf(arrival_at(
      propagate(space, constant(2, 1), ball(2, 0, 0, 0.1), ball(2, 0, 0, 0.2), INFINITY), 0.3, 0)));
}

/* The speed is 0.6 (y + 2), greatest on the upper side, so the fastest path runs along that. */
SCALAR(rising, 0.6 * (x[1] + 2))

static void a_front_runs_along_a_side(void **state) {
  (void)state;
  const dgobst_solution *solution =
      propagate(cube(2, 1, 8, 2, 0), scalar(2, rising, NULL, DGOBST_STEADY), ball(2, -0.9, 1, 0),
                NULL, INFINITY);
  assert_near(arrival_at(solution, 0.9, 1), 1, 1e-3);
}

static void steps_carry_a_point_and_a_mask(void **state) {
  (void)state;
  double one = 1;
  dgobst_function *starts[] = {ball(2, 0, 0, 0), scalar(2, indicator, &one, 0)};
  for (int i = 0; i < 2; i++) {
    const dgobst_solution *solution =
        propagate(cube(2, 1, 10, 2, 0), scalar(2, paced_unit, NULL, 0), starts[i], NULL, 1);
    /* A tenth of a gap for the point; a jump of the start is placed only to half a gap. */
    for (int j = 0; j < 20; j++)
      assert_near(paced(arrival_at(solution, 0.9 * cos(j), 0.9 * sin(j))), 0.9 - 0.4 * i,
                  i ? 0.04 : 0.007);
    assert_at_most(value_at(solution, 0.1, 0), -1e-3);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {hjb_test(a_point_is_exact_in_every_dimension_and_degree),
                                     hjb_test(a_lone_node_finds_a_point),
                                     hjb_test(hundreds_of_shapes_are_one_start),
                                     hjb_test(a_single_pixel_starts_a_front),
                                     hjb_test(the_start_need_be_no_distance),
                                     hjb_test(starts_on_and_beyond_a_side),
                                     hjb_test(a_front_runs_along_a_side),
                                     hjb_test(steps_carry_a_point_and_a_mask)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
