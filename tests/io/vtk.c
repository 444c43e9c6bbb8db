/* A picture of all nodes holds what dgobst_field_evaluate() gives at its points. */
#include "io/sample.h"

static dgobst_status draw(const dgobst_field *u) {
  return dgobst_write_vtk("a.vtr", NULL, 0, 1, (const char *[]){"u"}, &u);
}

static double *read_array(FILE *stream, int64_t *count) {
  uint64_t bytes = 0;
  assert_int_equal(fread(&bytes, sizeof bytes, 1, stream), 1);
  double *values = test_malloc(bytes);
  assert_int_equal(fread(values, 1, bytes, stream), bytes);
  *count = (int64_t)(bytes / sizeof *values);
  return values;
}

static void assert_drawn(const dgobst_field *u, int dim) {
  assert_ok(draw(u));
  FILE *stream = fopen("a.vtr", "rb");
  if (!stream) fail_now("cannot read a.vtr\n");
  char line[256] = "";
  while (!strstr(line, "<AppendedData")) assert_non_null(fgets(line, sizeof line, stream));
  assert_int_equal(getc(stream), '_');
  int64_t size = 0;
  int64_t counts[3];
  double *values = read_array(stream, &size);
  double *axes[3];
  for (int a = 0; a < 3; a++) axes[a] = read_array(stream, &counts[a]);
  assert_int_equal(size, counts[0] * counts[1] * counts[2]);
  double *x = test_malloc((size_t)size * 4 * sizeof *x);
  double *expected = x + 3 * size;
  for (int64_t i = 0; i < size; i++)
    for (int64_t a = 0, rest = i; a < 3 && a < dim; rest /= counts[a++])
      x[i * dim + a] = axes[a][rest % counts[a]];
  assert_ok(dgobst_field_evaluate(u, size, x, expected));
  /* Rounding moves a point by about 1e-15, and the slopes stay under 1e6. */
  for (int64_t i = 0; i < size; i++)
    if (!(fabs(values[i] - expected[i]) < 1e-9))
      fail_now("value %lld is %g, not %g\n", (long long)i, values[i], expected[i]);
  test_free(x);
  for (int a = 0; a < 3; a++) test_free(axes[a]);
  test_free(values);
  assert_int_equal(fclose(stream), 0);
}

static void check_mesh(int dim, const int64_t *cells, int degree, unsigned periodic,
                       unsigned graded) {
  dgobst_space *space = sample_space(NULL, dim, cells, degree, periodic, graded);
  dgobst_field *u = random_field(space, 3);
  assert_drawn(u, dim);
  dgobst_field_release(u);
  dgobst_space_release(space);
}

static void small_meshes_of_every_kind(void **state) {
  (void)state;
  uint64_t seed = 1;
  for (int dim = 1; dim <= 3; dim++)
    for (int degree = 0; degree <= DGOBST_MAX_DEGREE; degree++) {
      int64_t cells[3];
      for (int a = 0; a < 3; a++) cells[a] = 1 + random_below(&seed, 3);
      const unsigned periodic = (unsigned)random_below(&seed, 1 << dim);
      check_mesh(dim, cells, degree, periodic, (unsigned)random_below(&seed, 1 << dim));
    }
}

static void meshes_of_several_pieces(void **state) {
  (void)state;
  check_mesh(1, (int64_t[]){11001}, 2, 1, 0);
  check_mesh(2, (int64_t[]){101, 83}, 1, 2, 0);
  check_mesh(3, (int64_t[]){15, 16, 21}, 1, 1, 2);
}

static void a_picture_needs_no_room_for_a_copy(void **state) {
  (void)state;
  dgobst_context *context = NULL;
  assert_ok(dgobst_context_create(&context));
  dgobst_space *space = sample_space(context, 2, (int64_t[]){100, 100}, 1, 0, 0);
  dgobst_field *u = random_field(space, 3);
  const int64_t half = dgobst_space_size(space) / 2 * (int64_t)sizeof(double);
  assert_ok(dgobst_context_set_memory_limit(context, dgobst_context_memory_used(context) + half));
  assert_ok(draw(u));
  dgobst_field_release(u);
  dgobst_space_release(space);
  dgobst_context_release(context);
}

static void an_end_that_overflows_is_refused(void **state) {
  (void)state;
  dgobst_field *u = small_field(1);
  for (int i = 0; i < 24; i++) dgobst_field_data(u)[i] = i % 2 ? 1.7e308 : -1.7e308;
  assert_status(draw(u), DGOBST_ERROR_NOT_FINITE, "not finite");
  assert_int_equal(count_files(false), 0);
  dgobst_field_release(u);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      folder_test(small_meshes_of_every_kind),
      folder_test(meshes_of_several_pieces),
      folder_test(a_picture_needs_no_room_for_a_copy),
      folder_test(an_end_that_overflows_is_refused),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
