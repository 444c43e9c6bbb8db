#include "hjb/fixture.h"

static void list_is_copied(void **state) {
  (void)state;
  double values[] = {1, 2, 3, 4, 5, 6};
  dgobst_controls *set = NULL;
  assert_ok(dgobst_controls_create(2, 3, values, &set));
  values[5] = 0;
  dgobst_controls_release(dgobst_controls_retain(keep_controls(set)));
  assert_int_equal(dgobst_controls_dim(set), 2);
  assert_int_equal(dgobst_controls_count(set), 3);
  for (int i = 0; i < 6; i++) assert_near(dgobst_controls_values(set)[i], i + 1, 0);
}

static void box_has_its_ends_and_midpoints(void **state) {
  (void)state;
  const double expected[] = {-1, 3, 0, -1, 3, 1, -1, 3, 2, 1, 3, 0, 1, 3, 1, 1, 3, 2};
  dgobst_controls *set = NULL;
  assert_ok(dgobst_controls_create_box(3, (double[]){-1, 2, 0}, (double[]){1, 4, 2},
                                       (int64_t[]){2, 1, 3}, &set));
  assert_int_equal(dgobst_controls_count(keep_controls(set)), 6);
  for (int i = 0; i < COUNT(expected); i++)
    assert_near(dgobst_controls_values(set)[i], expected[i], 0);
}

static void ball_has_its_centre_and_shells(void **state) {
  (void)state;
  const double centre[DGOBST_MAX_CONTROL_DIM] = {1, -2, 3};
  for (int dim = 1; dim <= DGOBST_MAX_CONTROL_DIM; dim++) {
    const int directions = dim == 1 ? 2 : 6 * dim;
    dgobst_controls *set = NULL;
    assert_ok(dgobst_controls_create_ball(dim, centre, 3, directions, 3, &set));
    assert_int_equal(dgobst_controls_count(keep_controls(set)), 1 + 3 * directions);
    for (int i = 0; i <= 3 * directions; i++) {
      double distance = 0;
      for (int c = 0; c < dim; c++)
        distance = hypot(distance, dgobst_controls_values(set)[i * dim + c] - centre[c]);
      assert_near(distance, ceil((double)i / directions), 1e-14);
    }
  }
}

/* The speed of a front in a direction is the largest projection of a control on it. These are the
 * default directions of fronts, and the losses that the manual states. */
static void directions_cover_the_sphere(void **state) {
  (void)state;
  const int64_t directions[] = {2, 64, 256, 1024, 2048, 4096};
  const double loss[] = {1e-15, 0.0013, 0.02, 0.06, 0.12, 0.18};
  uint64_t seed = 5;
  for (int dim = 1; dim <= DGOBST_MAX_DIM; dim++) {
    dgobst_controls *set = NULL;
    assert_ok(dgobst_controls_create_ball(dim, NULL, 1, directions[dim - 1], 1, &set));
    const double *values = dgobst_controls_values(keep_controls(set));
    for (int trial = 0; trial < 200; trial++) {
      double normal[DGOBST_MAX_DIM];
      double length = 0;
      for (int c = 0; c < dim; c++)
        length = hypot(length, normal[c] = random_between(&seed, -1, 1));
      double speed = 0;
      for (int64_t i = 0; i < dgobst_controls_count(set); i++) {
        double projection = 0;
        for (int c = 0; c < dim; c++) projection += values[i * dim + c] * normal[c] / length;
        speed = fmax(speed, projection);
      }
      assert_at_most(1 - speed, loss[dim - 1]);
    }
  }
}

static void a_ball_of_radius_0_is_its_centre(void **state) {
  (void)state;
  const double centre[] = {1, -2};
  dgobst_controls *set = NULL;
  assert_ok(dgobst_controls_create_ball(2, centre, 0, 8, 1, &set));
  assert_int_equal(dgobst_controls_count(keep_controls(set)), 9);
  for (int i = 0; i < 2 * 9; i++) assert_near(dgobst_controls_values(set)[i], centre[i % 2], 0);
}

static void bad_sets_are_refused(void **state) {
  (void)state;
  const double zero[] = {0, 0};
  const double one[] = {1, 1};
  const double broken[] = {0, NAN};
  const int64_t few[] = {2, 2};
  dgobst_controls *set = NULL;
  assert_status(dgobst_controls_create(0, 1, one, &set), DGOBST_ERROR_ARGUMENT, "dim is 0");
  assert_status(dgobst_controls_create(1, 0, one, &set), DGOBST_ERROR_ARGUMENT, "count is 0");
  assert_status(dgobst_controls_create(1, INT64_MAX, one, &set), DGOBST_ERROR_LIMIT, "limit");
  assert_status(dgobst_controls_create(1, 2, NULL, &set), DGOBST_ERROR_ARGUMENT, "values");
  assert_status(dgobst_controls_create(1, 2, broken, &set), DGOBST_ERROR_NOT_FINITE, "values");
  assert_status(dgobst_controls_create_box(2, one, zero, few, &set), DGOBST_ERROR_ARGUMENT,
                "lower[0] is 1");
  assert_status(dgobst_controls_create_box(2, zero, broken, few, &set), DGOBST_ERROR_NOT_FINITE,
                "upper");
  assert_status(dgobst_controls_create_box(2, zero, one, (int64_t[]){2, 0}, &set),
                DGOBST_ERROR_ARGUMENT, "samples is 0");
  assert_status(dgobst_controls_create_box(2, zero, one, (int64_t[]){2000, 2000}, &set),
                DGOBST_ERROR_LIMIT, "4000000");
  assert_status(dgobst_controls_create_ball(2, NULL, -1, 8, 1, &set), DGOBST_ERROR_ARGUMENT,
                "radius");
  assert_status(dgobst_controls_create_ball(2, NULL, 1, 7, 1, &set), DGOBST_ERROR_ARGUMENT, "even");
  assert_status(dgobst_controls_create_ball(3, NULL, 1, 4, 1, &set), DGOBST_ERROR_ARGUMENT,
                "directions is 4");
  assert_status(dgobst_controls_create_ball(1, NULL, 1, 4, 1, &set), DGOBST_ERROR_ARGUMENT,
                "directions is 4");
  assert_status(dgobst_controls_create_ball(2, NULL, 1, 8, 0, &set), DGOBST_ERROR_ARGUMENT,
                "shells");
  assert_status(dgobst_controls_create_ball(2, NULL, 1, INT64_MAX, INT64_MAX, &set),
                DGOBST_ERROR_LIMIT, "limit");
  assert_null(set);
  assert_null(dgobst_controls_values(NULL));
  assert_int_equal(dgobst_controls_count(NULL) + dgobst_controls_dim(NULL), 0);
}

int main(void) {
  const struct CMUnitTest tests[] = {hjb_test(list_is_copied),
                                     hjb_test(box_has_its_ends_and_midpoints),
                                     hjb_test(ball_has_its_centre_and_shells),
                                     hjb_test(directions_cover_the_sphere),
                                     hjb_test(a_ball_of_radius_0_is_its_centre),
                                     hjb_test(bad_sets_are_refused)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
