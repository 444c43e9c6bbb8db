/* What a checkpoint keeps, and what it refuses to be mixed up with. */
#include "io/sample.h"

#include <float.h>

static void assert_same_mesh(const dgobst_mesh *a, const dgobst_mesh *b) {
  assert_int_equal(dgobst_mesh_dim(a), dgobst_mesh_dim(b));
  assert_int_equal(dgobst_mesh_periodic_axes(a), dgobst_mesh_periodic_axes(b));
  assert_int_equal(dgobst_mesh_uniform_axes(a), dgobst_mesh_uniform_axes(b));
  for (int axis = 0; axis < dgobst_mesh_dim(a); axis++) {
    const int64_t count = dgobst_mesh_cells(a, axis) + 1;
    double *edges = test_calloc(2 * (size_t)count, sizeof *edges);
    assert_ok(dgobst_mesh_edges(a, axis, count, edges));
    assert_ok(dgobst_mesh_edges(b, axis, count, edges + count));
    assert_memory_equal(edges, edges + count, (size_t)count * sizeof *edges);
    test_free(edges);
  }
}

/* Takes over the space. */
static void check_round_trip(dgobst_space *space, uint64_t seed) {
  dgobst_field *saved = random_field(space, seed);
  const double awkward[] = {-0.0, DBL_TRUE_MIN, -DBL_MAX};
  for (int i = 0; i < COUNT(awkward) && i < dgobst_space_size(space); i++)
    dgobst_field_data(saved)[i] = awkward[i];
  assert_ok(dgobst_checkpoint_save("a.h5", saved, -0.1, INT64_MAX));

  dgobst_checkpoint *checkpoint = NULL;
  dgobst_mesh *mesh = NULL;
  dgobst_space *rebuilt = NULL;
  dgobst_field *loaded = NULL;
  assert_ok(dgobst_checkpoint_open("a.h5", &checkpoint));
  assert_true(dgobst_checkpoint_time(checkpoint) == -0.1);
  assert_true(dgobst_checkpoint_step(checkpoint) == INT64_MAX);
  assert_ok(dgobst_checkpoint_create_mesh(checkpoint, NULL, &mesh));
  assert_same_mesh(mesh, dgobst_space_mesh(space));
  assert_ok(dgobst_space_create(mesh, dgobst_checkpoint_degree(checkpoint), &rebuilt));
  assert_ok(dgobst_field_create(rebuilt, &loaded));
  assert_ok(dgobst_checkpoint_read_field(checkpoint, "u", loaded));
  assert_true(same_bits(saved, loaded));
  assert_int_equal(count_files(false), 1);

  dgobst_checkpoint_release(checkpoint);
  dgobst_field_release(loaded);
  dgobst_field_release(saved);
  dgobst_space_release(rebuilt);
  dgobst_space_release(space);
  dgobst_mesh_release(mesh);
}

static void every_dimension_and_degree_comes_back(void **state) {
  (void)state;
  uint64_t seed = 1;
  for (int dim = 1; dim <= DGOBST_MAX_DIM; dim++)
    for (int degree = 0; degree <= DGOBST_MAX_DEGREE; degree++) {
      int64_t cells[DGOBST_MAX_DIM];
      for (int a = 0; a < dim; a++)
        cells[a] = 1 + random_below(&seed, dim <= 3 ? 6 : degree < 3 ? 2 : 1);
      const unsigned periodic = (unsigned)random_below(&seed, 1 << dim);
      const unsigned graded = (unsigned)random_below(&seed, 1 << dim);
      check_round_trip(sample_space(NULL, dim, cells, degree, periodic, graded), seed);
    }
}

static void arrays_of_many_pieces_come_back(void **state) {
  (void)state;
  check_round_trip(sample_space(NULL, 1, (int64_t[]){(1 << 18) + 1}, 0, 0, 0), 1);
  check_round_trip(sample_space(NULL, 2, (int64_t[]){1, 70001}, 1, 0, 0), 2);
  check_round_trip(sample_space(NULL, 3, (int64_t[]){2, 211, 997}, 0, 0, 0), 3);

  enum { CELLS = 1 << 17 };
  static double edges[CELLS + 1];
  for (int i = 0; i <= CELLS; i++) edges[i] = sqrt(i);
  dgobst_mesh *mesh = NULL;
  dgobst_space *space = NULL;
  assert_ok(dgobst_mesh_create_with_edges(NULL, 1, NULL, NULL, (int64_t[]){CELLS},
                                          (const double *[]){edges}, 0, &mesh));
  assert_ok(dgobst_space_create(mesh, 0, &space));
  dgobst_mesh_release(mesh);
  check_round_trip(space, 4);
}

static void fields_and_attributes_keep_their_names(void **state) {
  (void)state;
  dgobst_field *u = small_field(1);
  dgobst_space *space = dgobst_field_space(u);
  dgobst_field *g = random_field(space, 2);
  dgobst_field *loaded = random_field(space, 3);
  dgobst_writer *writer = NULL;
  assert_ok(dgobst_writer_create("a.h5", space, 1, 2, &writer));
  assert_ok(dgobst_writer_add_field(writer, "φ \"1\"", u));
  assert_ok(dgobst_writer_add_field(writer, "..", g));
  assert_ok(dgobst_writer_add_number(writer, "dt/h", 0.1));
  assert_ok(dgobst_writer_add_number(writer, "bound", INFINITY));
  assert_ok(dgobst_writer_add_text(writer, "time", "two\nlines, €, 😀"));
  assert_ok(dgobst_writer_add_text(writer, ".", ""));
  assert_int_not_equal(access("a.h5", F_OK), 0);
  dgobst_writer_release(dgobst_writer_retain(writer));
  assert_ok(dgobst_writer_commit(writer));
  assert_status(dgobst_writer_commit(writer), DGOBST_ERROR_ARGUMENT, "is committed");
  dgobst_writer_release(writer);

  dgobst_checkpoint *checkpoint = NULL;
  assert_ok(dgobst_checkpoint_open("a.h5", &checkpoint));
  assert_status(dgobst_checkpoint_load("a.h5", loaded, NULL, NULL), DGOBST_ERROR_MISMATCH,
                "no field \"u\"");
  /* An open checkpoint outlives its path. */
  assert_ok(dgobst_checkpoint_save("a.h5", loaded, 0, 0));
  dgobst_checkpoint_release(dgobst_checkpoint_retain(checkpoint));
  assert_string_equal(dgobst_checkpoint_field_name(checkpoint, 0), "..");
  assert_string_equal(dgobst_checkpoint_field_name(checkpoint, 1), "φ \"1\"");
  assert_null(dgobst_checkpoint_field_name(checkpoint, 2));
  assert_string_equal(dgobst_checkpoint_attribute_name(checkpoint, 2), "dt/h");
  assert_null(dgobst_checkpoint_attribute_name(checkpoint, 4));
  assert_ok(dgobst_checkpoint_read_field(checkpoint, "..", loaded));
  assert_true(same_bits(loaded, g));
  assert_ok(dgobst_checkpoint_read_field(checkpoint, "φ \"1\"", loaded));
  assert_true(same_bits(loaded, u));

  double number = 0;
  const char *text = NULL;
  assert_ok(dgobst_checkpoint_read_number(checkpoint, "bound", &number));
  assert_true(number == INFINITY);
  assert_ok(dgobst_checkpoint_read_number(checkpoint, "dt/h", &number));
  assert_ok(dgobst_checkpoint_read_text(checkpoint, ".", &text));
  assert_string_equal(text, "");
  assert_ok(dgobst_checkpoint_read_text(checkpoint, "time", &text));
  assert_status(dgobst_checkpoint_read_number(checkpoint, "time", &number), DGOBST_ERROR_MISMATCH,
                "is a text");
  assert_status(dgobst_checkpoint_read_text(checkpoint, "bound", &text), DGOBST_ERROR_MISMATCH,
                "is a number");
  assert_status(dgobst_checkpoint_read_text(checkpoint, "none", &text), DGOBST_ERROR_MISMATCH,
                "no attribute \"none\"");
  assert_true(number == 0.1);
  assert_string_equal(text, "two\nlines, €, 😀");
  dgobst_checkpoint_release(checkpoint);
  dgobst_field_release(loaded);
  dgobst_field_release(g);
  dgobst_field_release(u);
}

static void the_limits_can_be_reached_but_not_passed(void **state) {
  (void)state;
  static char text[DGOBST_MAX_TEXT + 2];
  char name[DGOBST_MAX_NAME + 2] = "";
  memset(text, 't', DGOBST_MAX_TEXT + 1);
  dgobst_field *u = small_field(1);
  dgobst_writer *writer = NULL;
  assert_ok(dgobst_writer_create("a.h5", dgobst_field_space(u), 0, 0, &writer));
  assert_status(dgobst_writer_add_text(writer, "a", text), DGOBST_ERROR_LIMIT, "32767");
  assert_status(dgobst_writer_add_number(writer, text, 0), DGOBST_ERROR_LIMIT, "255");
  for (int i = 0; i < DGOBST_MAX_ENTRIES; i++) {
    (void)snprintf(name, sizeof name, "%0*d", DGOBST_MAX_NAME, i);
    assert_ok(dgobst_writer_add_field(writer, name, u));
    assert_ok(dgobst_writer_add_text(writer, name, i % 32 == 31 ? text + 1 : "short"));
  }
  assert_status(dgobst_writer_add_field(writer, "u", u), DGOBST_ERROR_LIMIT, "256 fields");
  assert_status(dgobst_writer_add_number(writer, "u", 0), DGOBST_ERROR_LIMIT, "256 attributes");
  assert_ok(dgobst_writer_commit(writer));
  dgobst_writer_release(writer);

  dgobst_checkpoint *checkpoint = NULL;
  const char *read = NULL;
  assert_ok(dgobst_checkpoint_open("a.h5", &checkpoint));
  assert_string_equal(dgobst_checkpoint_field_name(checkpoint, DGOBST_MAX_ENTRIES - 1), name);
  assert_ok(dgobst_checkpoint_read_text(checkpoint, name, &read));
  assert_string_equal(read, text + 1);
  dgobst_checkpoint_release(checkpoint);
  dgobst_field_release(u);
}

/* Takes over the space. */
static void check_misfit(dgobst_space *space, const char *words) {
  dgobst_field *field = random_field(space, 5);
  dgobst_field *before = random_field(space, 5);
  double t = 7;
  int64_t step = 8;
  assert_status(dgobst_checkpoint_load("a.h5", field, &t, &step), DGOBST_ERROR_MISMATCH, words);
  assert_true(same_bits(field, before) && t == 7 && step == 8);
  dgobst_field_release(before);
  dgobst_field_release(field);
  dgobst_space_release(space);
}

static void another_space_is_named(void **state) {
  (void)state;
  dgobst_field *u = small_field(1);
  assert_ok(dgobst_checkpoint_save("a.h5", u, 0, 0));
  const int64_t cells[] = {3, 2};
  check_misfit(sample_space(NULL, 1, cells, 1, 1, 0), "dimension is 2 in the file and 1");
  check_misfit(sample_space(NULL, 2, cells, 2, 1, 2), "degree is 1 in the file and 2");
  check_misfit(sample_space(NULL, 2, (int64_t[]){2, 3}, 1, 1, 2), "axis 0 has 3 cells");
  check_misfit(sample_space(NULL, 2, cells, 1, 3, 2), "axis 1 is periodic only in the field");
  check_misfit(sample_space(NULL, 2, cells, 1, 1, 0), "axis 1 is given by edges only in the file");
  for (int moved = 1; moved <= 2; moved++) {
    double edges[3];
    dgobst_mesh *mesh = NULL;
    dgobst_space *space = NULL;
    assert_ok(dgobst_mesh_edges(dgobst_space_mesh(dgobst_field_space(u)), 1, 3, edges));
    edges[moved] = nextafter(edges[moved], 9);
    assert_ok(dgobst_mesh_create_with_edges(NULL, 2, (double[]){-1}, (double[]){2}, cells,
                                            (const double *[]){NULL, edges}, 1, &mesh));
    assert_ok(dgobst_space_create(mesh, 1, &space));
    dgobst_mesh_release(mesh);
    check_misfit(space, moved == 1 ? "edge 1 of axis 1" : "axis 1 spans");
  }
  dgobst_field_release(u);
}

static void bad_arguments_leave_the_writer_usable(void **state) {
  (void)state;
  dgobst_field *u = small_field(1);
  dgobst_field *other = small_field(1);
  dgobst_writer *writer = NULL;
  assert_status(dgobst_checkpoint_save(NULL, u, 0, 0), DGOBST_ERROR_ARGUMENT, "path is NULL");
  assert_status(dgobst_checkpoint_save("a", NULL, 0, 0), DGOBST_ERROR_ARGUMENT, "field is NULL");
  assert_status(dgobst_checkpoint_save("a", u, NAN, 0), DGOBST_ERROR_NOT_FINITE, "t is");
  assert_status(dgobst_checkpoint_save("a", u, 0, -1), DGOBST_ERROR_ARGUMENT, "step is -1");
  assert_status(dgobst_checkpoint_load(NULL, u, NULL, NULL), DGOBST_ERROR_ARGUMENT, "path");
  assert_status(dgobst_checkpoint_read_field(NULL, "u", u), DGOBST_ERROR_ARGUMENT, "checkpoint");
  assert_null(dgobst_checkpoint_field_name(NULL, 0));

  assert_ok(dgobst_writer_create("a.h5", dgobst_field_space(u), 0, 0, &writer));
  assert_status(dgobst_writer_commit(writer), DGOBST_ERROR_ARGUMENT, "no field");
  const char *const bad_names[] = {NULL,   "",         ".",        "a/b",          "a\tb",
                                   "\xff", "\xc0\xaf", "\xe2\x82", "\xed\xa0\x80", "\xc2\x85"};
  for (int i = 0; i < COUNT(bad_names); i++)
    assert_status(dgobst_writer_add_field(writer, bad_names[i], u), DGOBST_ERROR_ARGUMENT, "name");
  assert_status(dgobst_writer_add_field(writer, "u", other), DGOBST_ERROR_MISMATCH, "another mesh");
  assert_status(dgobst_writer_add_field(writer, "u", NULL), DGOBST_ERROR_ARGUMENT, "NULL");
  assert_status(dgobst_writer_add_text(writer, "a", "caf\xe9"), DGOBST_ERROR_ARGUMENT, "byte 3");
  assert_ok(dgobst_writer_add_field(writer, "u", u));
  assert_status(dgobst_writer_add_field(writer, "u", u), DGOBST_ERROR_ARGUMENT, "taken");
  assert_ok(dgobst_writer_commit(writer));
  dgobst_writer_release(writer);

  /* A run that blew up must not overwrite its last good state. */
  dgobst_field_data(u)[5] = NAN;
  assert_status(dgobst_checkpoint_save("a.h5", u, 0, 0), DGOBST_ERROR_NOT_FINITE, "nan");
  assert_ok(dgobst_checkpoint_load("a.h5", u, NULL, NULL));
  assert_true(same_bits(u, other));
  assert_int_equal(count_files(false), 1);
  dgobst_field_release(other);
  dgobst_field_release(u);
}

static void the_memory_cap_holds(void **state) {
  (void)state;
  dgobst_context *context = NULL;
  assert_ok(dgobst_context_create(&context));
  dgobst_space *space = sample_space(context, 1, (int64_t[]){1000}, 2, 0, 0);
  dgobst_field *u = random_field(space, 1);
  assert_ok(dgobst_checkpoint_save("a.h5", u, 0, 0));
  assert_ok(dgobst_context_set_memory_limit(context, dgobst_context_memory_used(context) + 1000));
  assert_status(dgobst_checkpoint_save("b.h5", u, 0, 0), DGOBST_ERROR_MEMORY, "");
  assert_status(dgobst_checkpoint_load("a.h5", u, NULL, NULL), DGOBST_ERROR_MEMORY, "");
  assert_int_equal(count_files(false), 1);
  dgobst_field_release(u);
  dgobst_space_release(space);
  dgobst_context_release(context);
}

/* The first release wrote this file, as `tool checkpoints` does. Never write it again. */
static void version_1_stays_readable(void **state) {
  (void)state;
  dgobst_field *u = small_field(1);
  dgobst_checkpoint *checkpoint = NULL;
  double values[24];
  double dt = 0;
  const char *title = NULL;
  assert_ok(dgobst_checkpoint_open(TEST_DATA "/checkpoint_v1.h5", &checkpoint));
  assert_true(dgobst_checkpoint_time(checkpoint) == 0.1 && dgobst_checkpoint_step(checkpoint) == 7);
  assert_ok(dgobst_checkpoint_read_number(checkpoint, "dt", &dt));
  assert_ok(dgobst_checkpoint_read_text(checkpoint, "title", &title));
  assert_true(dt == 0.25);
  assert_string_equal(title, "Größe");
  assert_ok(dgobst_checkpoint_read_field(checkpoint, "u", u));
  assert_ok(dgobst_field_export(u, DGOBST_BASIS_GAUSS, COUNT(values), values));
  for (int i = 0; i < COUNT(values); i++) assert_true(values[i] == i / 7.0);
  dgobst_checkpoint_release(checkpoint);
  dgobst_field_release(u);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      folder_test(every_dimension_and_degree_comes_back),
      folder_test(arrays_of_many_pieces_come_back),
      folder_test(fields_and_attributes_keep_their_names),
      folder_test(the_limits_can_be_reached_but_not_passed),
      folder_test(another_space_is_named),
      folder_test(bad_arguments_leave_the_writer_usable),
      folder_test(the_memory_cap_holds),
      cmocka_unit_test(version_1_stays_readable),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
