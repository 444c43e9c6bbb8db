#include "hjb/fixture.h"

static double volume_below(const dgobst_field *field, double level) {
  double volume = NAN;
  assert_ok(dgobst_field_volume(field, level, &volume));
  return volume;
}

static double squared_norm(double t, const double *x, void *dim) {
  (void)t;
  double sum = 0;
  for (int a = 0; a < *(int *)dim; a++) sum += x[a] * x[a];
  return sum;
}

static void volume_of_a_ball_in_every_dimension(void **state) {
  (void)state;
  const int64_t cells[] = {7, 9, 7, 5, 4, 3};
  const double tolerance[] = {1e-9, 1e-4, 1e-3, 2e-3, 5e-3, 2e-2};
  for (int dim = 1; dim <= DGOBST_MAX_DIM; dim++) {
    const dgobst_field *u =
        interpolant(cube(dim, 1, cells[dim - 1], 2, 0), scalar(dim, squared_norm, &dim, 0));
    const double exact = pow(M_PI * 0.81, dim / 2.0) / tgamma(dim / 2.0 + 1);
    assert_near(volume_below(u, 0.81) / exact, 1, tolerance[dim - 1]);
    assert_near(volume_below(u, -1), 0, 0);
    assert_near(volume_below(u, 100), pow(2, dim), 1e-12);
  }
}

static double one_coordinate(double t, const double *x, void *axis) {
  (void)t;
  return x[*(int *)axis];
}

static void volume_below_a_plane_along_any_axis(void **state) {
  (void)state;
  const double edges[] = {0, 0.1, 0.5, 2};
  for (int degree = 1; degree <= DGOBST_MAX_DEGREE; degree++) {
    dgobst_mesh *mesh = NULL;
    assert_ok(dgobst_mesh_create_with_edges(NULL, 3, NULL, NULL, (int64_t[]){3, 3, 3},
                                            (const double *[]){edges, edges, edges}, 0, &mesh));
    int axis = degree % 3;
    const dgobst_field *u =
        interpolant(space_on(mesh, degree), scalar(3, one_coordinate, &axis, 0));
    assert_near(volume_below(u, 0.77), 4 * 0.77, 1e-8);
  }
  int axis = 1;
  const dgobst_field *steps = interpolant(cube(2, 1, 4, 0, 0), scalar(2, one_coordinate, &axis, 0));
  assert_near(volume_below(steps, 0.3), 3, 1e-14);
}

static dgobst_contour *trace(const dgobst_field *u, double level, int first, int second,
                             const double *point) {
  dgobst_contour *contour = NULL;
  assert_ok(dgobst_contour_create(u, level, first, second, point, &contour));
  return keep_contour(contour);
}

/* Requires a closed circle about the origin; returns its area, positive if it runs anticlockwise.
 */
static double circle_area(const dgobst_contour *contour, int64_t curve, double radius) {
  const double *p = dgobst_contour_points(contour, curve);
  const int64_t count = dgobst_contour_count(contour, curve);
  assert_memory_equal(p, p + 2 * (count - 1), 2 * sizeof *p);
  double area = 0;
  for (int64_t i = 1; i < count; i++, p += 2) {
    assert_near(hypot(p[0], p[1]), radius, 1e-3);
    area += (p[0] * p[3] - p[1] * p[2]) / 2;
  }
  return area;
}

SCALAR(ring, (x[0] * x[0] + x[1] * x[1] - 0.16) * (x[0] * x[0] + x[1] * x[1] - 0.64))

static void ring_has_two_curves_with_the_set_on_their_left(void **state) {
  (void)state;
  const dgobst_field *u = interpolant(cube(2, 1, 11, 4, 0), scalar(2, ring, NULL, 0));
  dgobst_contour *contour = trace(u, 0, 0, 1, NULL);
  dgobst_contour_release(dgobst_contour_retain(contour));
  assert_int_equal(dgobst_contour_curves(contour), 2);
  const int outer = dgobst_contour_count(contour, 1) > dgobst_contour_count(contour, 0);
  assert_near(circle_area(contour, outer, 0.8), M_PI * 0.64, 2e-3);
  assert_near(circle_area(contour, !outer, 0.4), -M_PI * 0.16, 2e-3);
  assert_null(dgobst_contour_points(contour, 2));
  assert_int_equal(dgobst_contour_count(contour, -1), 0);
  assert_int_equal(dgobst_contour_curves(trace(u, -1, 0, 1, NULL)), 0);
}

SCALAR(tilted, x[0] + 2 * x[1] + 4 * x[2])

static void slices_take_the_other_coordinates_from_the_point(void **state) {
  (void)state;
  int dim = 3;
  dgobst_space *space = cube(3, 1, 10, 2, 0);
  const double point[] = {NAN, 0.6, NAN};
  const dgobst_field *sphere = interpolant(space, scalar(3, squared_norm, &dim, 0));
  assert_near(circle_area(trace(sphere, 1, 2, 0, point), 0, 0.8), M_PI * 0.64, 5e-3);

  const dgobst_contour *line =
      trace(interpolant(space, scalar(3, tilted, NULL, 0)), 1, 2, 0, point);
  assert_int_equal(dgobst_contour_curves(line), 1);
  const double *p = dgobst_contour_points(line, 0);
  const int64_t count = dgobst_contour_count(line, 0);
  for (int64_t i = 0; i < count; i++) assert_near(p[2 * i + 1] + 1.2 + 4 * p[2 * i], 1, 1e-13);
  assert_near(p[1], -1, 0);
  assert_near(p[2 * count - 1], 1, 0);
}

SCALAR(saddle, x[0] * x[1])

/* Both branches of the hyperbola pass through the one square at the origin. */
static void saddles_keep_their_branches_apart(void **state) {
  (void)state;
  const dgobst_field *u = interpolant(cube(2, 1, 3, 1, 0), scalar(2, saddle, NULL, 0));
  for (int sign = -1; sign <= 1; sign += 2) {
    const dgobst_contour *contour = trace(u, sign * 1e-4, 0, 1, NULL);
    assert_int_equal(dgobst_contour_curves(contour), 2);
    for (int curve = 0; curve < 2; curve++) {
      const double *p = dgobst_contour_points(contour, curve);
      for (int64_t i = 0; i < dgobst_contour_count(contour, curve); i++)
        assert_true(p[2 * i] * p[0] > 0 && p[2 * i + 1] * p[1] > 0);
    }
  }
}

static void bad_requests_are_refused(void **state) {
  (void)state;
  dgobst_field *u = interpolant(cube(3, 1, 2, 1, 0), constant(3, 1));
  const dgobst_field *line = interpolant(cube(1, 1, 2, 1, 0), constant(1, 1));
  const double point[] = {0, 0, 2};
  dgobst_contour *contour = NULL;
  double volume = 7;
  assert_status(dgobst_contour_create(line, 0, 0, 1, point, &contour), DGOBST_ERROR_UNSUPPORTED,
                "1 axis");
  assert_status(dgobst_contour_create(u, 0, 1, 1, point, &contour), DGOBST_ERROR_ARGUMENT,
                "differ");
  assert_status(dgobst_contour_create(u, 0, 0, 3, point, &contour), DGOBST_ERROR_ARGUMENT,
                "second_axis is 3");
  assert_status(dgobst_contour_create(u, 0, 0, 1, NULL, &contour), DGOBST_ERROR_ARGUMENT, "point");
  assert_status(dgobst_contour_create(u, 0, 0, 1, point, &contour), DGOBST_ERROR_OUTSIDE, "axis 2");
  assert_status(dgobst_field_volume(u, NAN, &volume), DGOBST_ERROR_NOT_FINITE, "level");
  assert_status(dgobst_field_volume(u, 0, NULL), DGOBST_ERROR_ARGUMENT, "volume");
  for (int i = 0; i < 64; i++) dgobst_field_data(u)[i] = NAN;
  assert_status(dgobst_field_volume(u, 0, &volume), DGOBST_ERROR_NOT_FINITE, "field");
  assert_status(dgobst_contour_create(u, 0, 1, 2, point, &contour), DGOBST_ERROR_NOT_FINITE,
                "field");
  assert_null(contour);
  assert_near(volume, 7, 0);
}

int main(void) {
  const struct CMUnitTest tests[] = {hjb_test(volume_of_a_ball_in_every_dimension),
                                     hjb_test(volume_below_a_plane_along_any_axis),
                                     hjb_test(ring_has_two_curves_with_the_set_on_their_left),
                                     hjb_test(slices_take_the_other_coordinates_from_the_point),
                                     hjb_test(saddles_keep_their_branches_apart),
                                     hjb_test(bad_requests_are_refused)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
