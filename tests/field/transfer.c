/* Transfer between spaces. */
#include "field/fixture.h"

static void polynomials_survive_a_change_of_mesh_and_degree(void **state) {
  (void)state;
  for (monomial p = {1, -1}; next_monomial(&p);) {
    const int64_t cells[] = {2, p.dim < 5 ? 3 : 1, 1, 1, 1, 1};
    dgobst_field *from = monomial_field(&p);
    dgobst_field *to = box_field(p.dim, cells, 0x2, DGOBST_NO_AXES, p.degree + (p.degree < 5));
    dgobst_field *exact = clone_field(to);
    interpolate_monomial(exact, &p);
    assert_ok(dgobst_field_transfer(from, to));
    assert_at_most(largest_difference(to, exact), 1e-13 * monomial_peak(&p));
    dgobst_field_release(exact);
    dgobst_field_release(to);
    dgobst_field_release(from);
  }
}

/* 21 sub-cells put every edge of the source on an edge of the quadrature, which is then exact. */
static void rough_data_get_their_l2_projection(void **state) {
  (void)state;
  uint64_t seed = 7;
  for (int degree = 0; degree <= DGOBST_MAX_DEGREE; degree += 1 + degree) {
    dgobst_field *from = box_field(2, (int64_t[]){7, 3}, DGOBST_NO_AXES, DGOBST_NO_AXES, 3);
    dgobst_field *to = box_field(2, (int64_t[]){2, 4}, DGOBST_NO_AXES, DGOBST_ALL_AXES, degree);
    dgobst_field *exact = clone_field(to);
    dgobst_function *view = NULL;
    fill_randomly(from, &seed, -1, 1);
    assert_ok(dgobst_function_create_from_field(from, DGOBST_STEADY, &view));
    assert_ok(dgobst_field_project_with_quadrature(exact, view, 0, DGOBST_PROJECT_L2, 0, 21));
    assert_ok(dgobst_field_transfer(from, to));
    assert_at_most(largest_difference(to, exact), 1e-13);
    dgobst_function_release(view);
    dgobst_field_release(exact);
    dgobst_field_release(to);
    dgobst_field_release(from);
  }
}

static void refining_and_coarsening_gives_the_field_back(void **state) {
  (void)state;
  uint64_t seed = 8;
  dgobst_field *coarse = box_field(3, (int64_t[]){3, 5, 2}, 0x5, DGOBST_NO_AXES, 2);
  dgobst_field *fine = box_field(3, (int64_t[]){6, 15, 2}, 0x5, DGOBST_NO_AXES, 4);
  dgobst_field *back = clone_field(coarse);
  fill_randomly(coarse, &seed, -1, 1);
  assert_ok(dgobst_field_transfer(coarse, fine));
  assert_ok(dgobst_field_transfer(fine, fine));
  assert_ok(dgobst_field_transfer(fine, back));
  assert_at_most(largest_difference(back, coarse), 1e-13);
  dgobst_field_release(back);
  dgobst_field_release(fine);
  dgobst_field_release(coarse);
}

static void other_boxes_and_bad_values_are_refused(void **state) {
  (void)state;
  dgobst_field *from = line_field(3, DGOBST_NO_AXES, 1);
  dgobst_field *to = line_field(2, DGOBST_NO_AXES, 1);
  dgobst_field *plane = small_field(2, 1);
  dgobst_mesh *mesh = NULL;
  assert_ok(
      dgobst_mesh_create(NULL, 1, (double[]){-1}, (double[]){1.001}, (int64_t[]){3}, 0, &mesh));
  dgobst_field *longer = field_on(mesh, 1);
  assert_status(dgobst_field_transfer(NULL, to), DGOBST_ERROR_ARGUMENT, "from is NULL");
  assert_status(dgobst_field_transfer(from, NULL), DGOBST_ERROR_ARGUMENT, "to is NULL");
  assert_status(dgobst_field_transfer(from, plane), DGOBST_ERROR_MISMATCH, "2 axes");
  assert_status(dgobst_field_transfer(from, longer), DGOBST_ERROR_MISMATCH, "axis 0");
  dgobst_field_data(from)[0] = NAN;
  assert_status(dgobst_field_transfer(from, to), DGOBST_ERROR_NOT_FINITE, "is nan");
  assert_near(value_at(to, (double[]){-1}), 0, 0);
  dgobst_mesh_release(mesh);
  dgobst_field_release(longer);
  dgobst_field_release(plane);
  dgobst_field_release(to);
  dgobst_field_release(from);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(polynomials_survive_a_change_of_mesh_and_degree),
      cmocka_unit_test(rough_data_get_their_l2_projection),
      cmocka_unit_test(refining_and_coarsening_gives_the_field_back),
      cmocka_unit_test(other_boxes_and_bad_values_are_refused),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
