/* Shapes wrap around the periodic axes of an HJB problem. Each is compared with the least of its
 * own values at whole periods from the node. */
#include "hjb/fixture.h"

static int standing(double t, int64_t count, const double *x, const double *a, const double *b,
                    double *f, void *user) {
  (void)t, (void)x, (void)a, (void)b, (void)user;
  memset(f, 0, 2 * (size_t)count * sizeof *f);
  return 0;
}

static dgobst_function *half_plane(double x, double y, double normal_x, double normal_y) {
  dgobst_function *shape = NULL;
  assert_ok(dgobst_function_create_half_space(2, (double[]){x, y}, (double[]){normal_x, normal_y},
                                              &shape));
  return keep_function(shape);
}

static dgobst_function *box(double left, double bottom, double right, double top) {
  dgobst_function *shape = NULL;
  assert_ok(
      dgobst_function_create_box(2, (double[]){left, bottom}, (double[]){right, top}, &shape));
  return keep_function(shape);
}

static dgobst_function *both(dgobst_function *a, dgobst_function *b) {
  dgobst_function *shape = NULL;
  assert_ok(dgobst_function_create_intersection(2, (dgobst_function *[]){a, b}, &shape));
  return keep_function(shape);
}

static dgobst_function *either(dgobst_function *a, dgobst_function *b) {
  dgobst_function *shape = NULL;
  assert_ok(dgobst_function_create_union(2, (dgobst_function *[]){a, b}, &shape));
  return keep_function(shape);
}

static dgobst_function *outside(dgobst_function *a) {
  dgobst_function *shape = NULL;
  assert_ok(dgobst_function_create_complement(a, &shape));
  return keep_function(shape);
}

static dgobst_status start_from(dgobst_function *target, dgobst_field *u) {
  dgobst_scheme *scheme = NULL;
  dgobst_hjb *hjb = problem(dgobst_field_space(u), standing, DGOBST_STEADY, target, NULL);
  const dgobst_status status = dgobst_hjb_create_scheme(hjb, 1, u, NULL, &scheme);
  dgobst_scheme_release(scheme);
  return status;
}

/* On [-1, 1]^2 the target's set must be that of the copies of `model` along the axes `copied`, or
 * with a sign of -1 the complement of that. */
static void check(dgobst_function *target, unsigned periodic, const dgobst_function *model,
                  unsigned copied, double sign) {
  dgobst_space *space = cube(2, 1, 7, 1, periodic);
  dgobst_field *u = interpolant(space, target);
  assert_ok(start_from(target, u));
  const int reach[] = {copied & 1U ? 4 : 0, copied & 2U ? 4 : 0};
  int inside = 0;
  for (int64_t node = 0; node < dgobst_space_size(space); node++) {
    double x[2], least = INFINITY;
    assert_ok(dgobst_space_storage_nodes(space, node, 1, x, NULL));
    for (int i = -reach[0]; i <= reach[0]; i++)
      for (int j = -reach[1]; j <= reach[1]; j++) {
        double value = 0;
        assert_ok(
            dgobst_function_evaluate(model, 0, 1, (double[]){x[0] + 2 * i, x[1] + 2 * j}, &value));
        least = fmin(least, value);
      }
    assert_true((sign * dgobst_field_const_data(u)[node] <= 0) == (least <= 0));
    inside += least <= 0;
  }
  assert_in_range(inside, 1, dgobst_space_size(space) - 1);
}

static void bounded_shapes_and_their_complements_wrap(void **state) {
  (void)state;
  dgobst_function *polygon = NULL;
  assert_ok(dgobst_function_create_polygon(2, 1, 0, 3, (double[]){0.5, 0.6, 4.4, 1.4, 0.7, 1.5},
                                           &polygon));
  dgobst_function *shapes[] = {
      ball(2, 0.9, -1.1, 0.5),
      ball(2, 6.9, -5.1, 0.5),
      box(0.7, 0.6, 1.5, 1.2),
      keep_function(polygon),
      either(ball(2, 5, 1, 0.4), ball(2, -4, -3, 0.4)),
      both(ball(2, 1, 1, 0.8), outside(ball(2, 1, 1, 0.4))),
      both(ball(2, 1, 1, 0.7), half_plane(1, 1.1, -1, -2)),
      both(both(half_plane(1.9, 1, 1, 1), half_plane(1.9, 1, 1, -1.3)),
           half_plane(0.5, 1, -1, 0.1)),
      both(both(half_plane(0, 1.3, 0, 1), half_plane(0, 0.6, 0, -1)), box(0.5, -INFINITY, 1.4, 9)),
      NULL};
  for (int i = 0; shapes[i]; i++) {
    const unsigned periodic = i == 1 || i == 4 ? 3 : 1 + (unsigned)i % 3;
    check(shapes[i], periodic, shapes[i], periodic, 1);
    check(outside(shapes[i]), 3, shapes[i], 3, -1);
  }
}

SCALAR(left_half, x[0])

static void parts_wrap_on_their_own_and_endless_ones_stay(void **state) {
  (void)state;
  dgobst_function *half = half_plane(0, 0.3, 0.2, 1);
  check(half, 3, half, 0, 1);
  dgobst_function *strip = both(half_plane(0, 1.3, 0.5, 1), half_plane(0, 0.7, -0.5, -1));
  check(strip, 2, strip, 2, 1);
  check(strip, 3, strip, 0, 1);
  check(either(half_plane(0, 0.7, 0.5, 1), half_plane(0, 1.3, -0.5, -1)), 2, strip, 2, -1);
  check(both(ball(2, 0, 1, 0.6), ball(2, 0.3, 5, 0.6)), 2,
        both(ball(2, 0, 1, 0.6), ball(2, 0.3, 1, 0.6)), 2, 1);
  check(both(ball(2, 1, 0, 0.6), scalar(2, left_half, NULL, 0)), 1, ball(2, -1, 0, 0.6), 0, 1);
  check(either(ball(2, 0, 1, 0.5), half_plane(0, -0.9, 0, 1)), 2,
        either(either(ball(2, 0, 1, 0.5), ball(2, 0, -1, 0.5)), half_plane(0, -0.9, 0, 1)), 0, 1);
}

static void a_box_of_a_whole_period_has_no_seam(void **state) {
  (void)state;
  dgobst_space *space = cube(2, 1, 4, 2, 2);
  dgobst_field *u = interpolant(space, constant(2, 0));
  assert_ok(start_from(box(-0.5, -1, 0.5, 1), u));
  assert_near(largest_difference(u, interpolant(space, box(-0.5, -9, 0.5, 9))), 0, 0);
  assert_status(start_from(both(half_plane(0, 5000, 0, 1), half_plane(0, 0, 0, -1)), u),
                DGOBST_ERROR_LIMIT, "periods");
}

int main(void) {
  const struct CMUnitTest tests[] = {hjb_test(bounded_shapes_and_their_complements_wrap),
                                     hjb_test(parts_wrap_on_their_own_and_endless_ones_stay),
                                     hjb_test(a_box_of_a_whole_period_has_no_seam)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
