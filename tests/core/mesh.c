/* Meshes, spaces, and the storage of fields. */
#include "support/check.h"

static const double EDGES[] = {-1, 0, 0.5, 3};

/* Four equal cells of [2, 4], periodic, times EDGES. */
static dgobst_mesh *mixed_mesh(void) {
  dgobst_mesh *mesh = NULL;
  assert_ok(dgobst_mesh_create_with_edges(NULL, 2, (double[]){2, NAN}, (double[]){4, NAN},
                                          (int64_t[]){4, 3}, (const double *[]){NULL, EDGES},
                                          DGOBST_AXIS(0), &mesh));
  return mesh;
}

static void a_mesh_reports_its_axes(void **state) {
  (void)state;
  dgobst_mesh *mesh = mixed_mesh();
  double box[4];
  double edges[5];
  assert_int_equal(dgobst_mesh_dim(mesh), 2);
  assert_int_equal(dgobst_mesh_cells(mesh, 1), 3);
  assert_int_equal(dgobst_mesh_cells(mesh, 2), 0);
  assert_int_equal(dgobst_mesh_periodic_axes(mesh), 1);
  assert_int_equal(dgobst_mesh_uniform_axes(mesh), 1);
  assert_near(dgobst_mesh_width(mesh), 2.5, 0);
  assert_ok(dgobst_mesh_box(mesh, box, box + 2));
  assert_memory_equal(box, ((double[]){2, -1, 4, 3}), sizeof box);
  assert_ok(dgobst_mesh_edges(mesh, 0, 5, edges));
  assert_memory_equal(edges, ((double[]){2, 2.5, 3, 3.5, 4}), sizeof edges);
  assert_ok(dgobst_mesh_edges(mesh, 1, 4, edges));
  assert_memory_equal(edges, EDGES, sizeof EDGES);
  assert_status(dgobst_mesh_edges(mesh, 1, 5, edges), DGOBST_ERROR_MISMATCH, "must be 4");
  assert_status(dgobst_mesh_edges(mesh, 2, 5, edges), DGOBST_ERROR_ARGUMENT, "axis is 2");
  dgobst_mesh_release(mesh);
}

static void bad_meshes_are_refused(void **state) {
  (void)state;
  const struct {
    int dim;
    unsigned periodic;
    double lower, upper;
    int64_t cells;
    dgobst_status status;
    const char *words;
  } cases[] = {{0, 0, 0, 1, 1, DGOBST_ERROR_ARGUMENT, "dim is 0"},
               {7, 0, 0, 1, 1, DGOBST_ERROR_ARGUMENT, "dim is 7"},
               {2, 4, 0, 1, 1, DGOBST_ERROR_ARGUMENT, "periodic is 0x4"},
               {1, 0, 0, 1, 0, DGOBST_ERROR_ARGUMENT, "cells[0] is 0"},
               {1, 0, 0, 1, INT64_MAX, DGOBST_ERROR_LIMIT, "cells[0]"},
               {6, 0, 0, 1, INT64_C(1) << 32, DGOBST_ERROR_LIMIT, "cells[1]"},
               {1, 0, 1, 1, 1, DGOBST_ERROR_ARGUMENT, "increase"},
               {1, 0, 0, NAN, 1, DGOBST_ERROR_NOT_FINITE, "nan"},
               {1, 0, -1e308, 1e308, 1, DGOBST_ERROR_NOT_FINITE, "length"},
               {1, 0, 1, 1 + 1e-12, 1000, DGOBST_ERROR_LIMIT, "too thin"}};
  dgobst_mesh *mesh = NULL;
  for (int i = 0; i < COUNT(cases); i++) {
    double lower[DGOBST_MAX_DIM];
    double upper[DGOBST_MAX_DIM];
    int64_t cells[DGOBST_MAX_DIM];
    for (int a = 0; a < DGOBST_MAX_DIM; a++) {
      lower[a] = cases[i].lower;
      upper[a] = cases[i].upper;
      cells[a] = cases[i].cells;
    }
    assert_status(
        dgobst_mesh_create(NULL, cases[i].dim, lower, upper, cells, cases[i].periodic, &mesh),
        cases[i].status, cases[i].words);
  }
  const int64_t three = 3;
  assert_status(dgobst_mesh_create(NULL, 1, NULL, EDGES, &three, 0, &mesh), DGOBST_ERROR_ARGUMENT,
                "lower is NULL");
  assert_status(dgobst_mesh_create_with_edges(NULL, 1, NULL, NULL, &three,
                                              (const double *[]){(double[]){0, 2, 1, 3}}, 0, &mesh),
                DGOBST_ERROR_ARGUMENT, "from 2 to 1");
  assert_status(dgobst_mesh_create_with_edges(NULL, 1, NULL, NULL, &three,
                                              (const double *[]){(double[]){0, NAN, 1, 3}}, 0,
                                              &mesh),
                DGOBST_ERROR_NOT_FINITE, "nan");
  assert_null(mesh);
}

static void a_space_places_gauss_nodes_in_every_cell(void **state) {
  (void)state;
  dgobst_mesh *mesh = mixed_mesh();
  dgobst_space *space = NULL;
  assert_ok(dgobst_space_create(mesh, 2, &space));
  dgobst_mesh_release(mesh);
  assert_int_equal(dgobst_mesh_dim(dgobst_space_mesh(space)), 2);
  assert_int_equal(dgobst_space_degree(space), 2);
  assert_int_equal(dgobst_space_size(space), 108);
  assert_int_equal(dgobst_space_axis_size(space, 1), 9);
  double x[9];
  double weights[9];
  assert_ok(dgobst_space_axis_nodes(space, 1, 9, x, weights));
  for (int i = 0; i < 9; i++) {
    const int cell = i / 3;
    const double width = EDGES[cell + 1] - EDGES[cell];
    assert_near(x[i], EDGES[cell] + width * (1 + (i % 3 - 1) * sqrt(0.6)) / 2, 1e-15);
    assert_near(weights[i], width * (i % 3 == 1 ? 8 : 5) / 18, 1e-15);
  }
  assert_status(dgobst_space_axis_nodes(space, 0, 9, x, NULL), DGOBST_ERROR_MISMATCH, "must be 12");
  assert_status(dgobst_space_storage_nodes(space, 100, 9, NULL, x), DGOBST_ERROR_ARGUMENT,
                "count is 9");
  dgobst_space_release(space);
}

static void storage_nodes_describe_the_storage(void **state) {
  (void)state;
  enum { SIZE = 48 };
  dgobst_mesh *mesh = mixed_mesh();
  dgobst_space *space = NULL;
  dgobst_field *field = NULL;
  assert_ok(dgobst_space_create(mesh, 1, &space));
  assert_ok(dgobst_field_create(space, &field));
  double x[SIZE][2];
  double weights[SIZE];
  for (int first = 0; first < SIZE; first += 7)
    assert_ok(dgobst_space_storage_nodes(space, first, first + 7 < SIZE ? 7 : SIZE - first,
                                         x[first], weights + first));
  double *values = dgobst_field_data(field);
  double integral = 0;
  for (int i = 0; i < SIZE; i++) {
    assert_near(values[i], 0, 0);
    values[i] = x[i][0] * (x[i][1] + 1);
    integral += weights[i] * values[i];
  }
  assert_near(integral, 6 * 8, 1e-13);
  double value = NAN;
  assert_ok(dgobst_field_evaluate(field, 1, (double[]){3.25, 1}, &value));
  assert_near(value, 6.5, 1e-14);

  dgobst_function *seven = NULL;
  assert_ok(dgobst_function_create_constant(2, 1, (double[]){7}, &seven));
  assert_ok(dgobst_field_project(field, seven, 0));
  assert_ptr_equal(dgobst_field_const_data(field), values);
  assert_near(values[SIZE - 1], 7, 1e-14);
  dgobst_function_release(seven);
  dgobst_mesh_release(mesh);
  dgobst_space_release(space);
  dgobst_field_release(field);
}

static void spaces_match_by_mesh_and_degree(void **state) {
  (void)state;
  dgobst_mesh *meshes[] = {mixed_mesh(), mixed_mesh()};
  dgobst_field *fields[4] = {0};
  for (int i = 0; i < 4; i++) {
    dgobst_space *space = NULL;
    assert_ok(dgobst_space_create(meshes[i == 3], i == 2, &space));
    assert_ok(dgobst_field_create(space, &fields[i]));
    dgobst_space_release(space);
  }
  dgobst_field_data(fields[0])[11] = 5;
  assert_ok(dgobst_field_copy(fields[0], fields[1]));
  assert_near(dgobst_field_const_data(fields[1])[11], 5, 0);
  assert_status(dgobst_field_copy(fields[0], fields[2]), DGOBST_ERROR_MISMATCH, "degree 1");
  assert_status(dgobst_field_copy(fields[0], fields[3]), DGOBST_ERROR_MISMATCH, "another mesh");
  assert_status(dgobst_field_copy(fields[0], NULL), DGOBST_ERROR_ARGUMENT, "to is NULL");
  for (int i = 0; i < 2; i++) dgobst_mesh_release(meshes[i]);
  for (int i = 0; i < 4; i++) dgobst_field_release(fields[i]);
}

static void a_space_too_large_to_address_is_refused(void **state) {
  (void)state;
  dgobst_mesh *mesh = NULL;
  dgobst_space *space = NULL;
  assert_ok(dgobst_mesh_create(NULL, 3, (double[]){0, 0, 0}, (double[]){1, 1, 1},
                               (int64_t[]){1 << 16, 1 << 16, 1 << 16}, DGOBST_ALL_AXES, &mesh));
  assert_int_equal(dgobst_mesh_periodic_axes(mesh), 7);
  assert_status(dgobst_space_create(mesh, 0, &space), DGOBST_ERROR_LIMIT, "address space");
  assert_status(dgobst_space_create(mesh, 7, &space), DGOBST_ERROR_LIMIT, "2^56 nodes");
  assert_status(dgobst_space_create(mesh, 8, &space), DGOBST_ERROR_ARGUMENT, "degree is 8");
  assert_null(space);
  dgobst_mesh_release(mesh);
}

static void queries_of_null_give_nothing(void **state) {
  (void)state;
  assert_false(dgobst_mesh_retain(NULL) || dgobst_mesh_context(NULL) || dgobst_mesh_dim(NULL) ||
               dgobst_mesh_cells(NULL, 0) || dgobst_mesh_periodic_axes(NULL) ||
               dgobst_mesh_uniform_axes(NULL) || dgobst_mesh_width(NULL) != 0);
  assert_false(dgobst_space_retain(NULL) || dgobst_space_mesh(NULL) || dgobst_space_degree(NULL) ||
               dgobst_space_size(NULL) || dgobst_space_axis_size(NULL, 0));
  assert_false(dgobst_field_retain(NULL) || dgobst_field_space(NULL) || dgobst_field_data(NULL) ||
               dgobst_field_const_data(NULL));
  assert_false(dgobst_function_retain(NULL) || dgobst_function_dim(NULL) ||
               dgobst_function_components(NULL) || dgobst_function_flags(NULL));
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(a_mesh_reports_its_axes),
      cmocka_unit_test(bad_meshes_are_refused),
      cmocka_unit_test(a_space_places_gauss_nodes_in_every_cell),
      cmocka_unit_test(storage_nodes_describe_the_storage),
      cmocka_unit_test(spaces_match_by_mesh_and_degree),
      cmocka_unit_test(a_space_too_large_to_address_is_refused),
      cmocka_unit_test(queries_of_null_give_nothing),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
