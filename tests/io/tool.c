/* The library's side of the Python tests:
 *   tool exports      writes samples of every export to the working directory
 *   tool checkpoints  writes the fixture's twin and a checkpoint of many pieces there
 *   tool load FILE    prints the status, then the message or the values of "u"
 *   tool list FILE    prints the time and step, the fields' names and the attributes
 *   tool twin FILE    loads "u", and saves it again as twin.h5
 *   tool flips FILE   changes each byte of a copy of the fixture's twin in turn, and reads it
 * It takes its locale from the environment. After writing it prints 0.5 in that locale. */
#include "io/sample.h"

#include <fcntl.h>
#include <locale.h>

/* Of degree 2 in each variable, and different in each. */
static double polynomial(double t, const double *x, void *user) {
  double value = t;
  for (int a = 0; a < *(int *)user; a++) value += (a + 1) * x[a] * x[a] * (1 + x[0] * (a > 0));
  return value;
}

static dgobst_field *polynomial_field(dgobst_space *space, double t) {
  int dim = dgobst_mesh_dim(dgobst_space_mesh(space));
  dgobst_function *f = NULL;
  dgobst_field *field = NULL;
  assert_ok(dgobst_function_create_scalar(dim, polynomial, &dim, 0, &f));
  assert_ok(dgobst_field_create(space, &field));
  assert_ok(dgobst_field_interpolate(field, f, t));
  dgobst_function_release(f);
  return field;
}

/* Entry i of the row-major array of nodal values is i / 7. */
static dgobst_field *counting_field(dgobst_space *space) {
  const int64_t size = dgobst_space_size(space);
  double *values = test_calloc((size_t)size, sizeof *values);
  dgobst_field *field = NULL;
  for (int64_t i = 0; i < size; i++) values[i] = (double)i / 7;
  assert_ok(dgobst_field_create(space, &field));
  assert_ok(dgobst_field_import(field, DGOBST_BASIS_GAUSS, size, values));
  test_free(values);
  return field;
}

static void export_all(const char *stem, int dim, const int64_t *cells, const dgobst_view *view) {
  static const char *const names[] = {"u", "=φ, \"<&>\" %s"};
  dgobst_space *space = sample_space(NULL, dim, cells, 2, 0, DGOBST_AXIS(dim - 1));
  dgobst_field *u = polynomial_field(space, 0);
  dgobst_field *v = polynomial_field(space, 1);
  const dgobst_field *fields[] = {u, v};
  char path[64];
  (void)snprintf(path, sizeof path, "%s.npy", stem);
  assert_ok(dgobst_write_npy(path, view, u));
  for (int a = 0; a < dim; a++) {
    (void)snprintf(path, sizeof path, "%s_x%d.npy", stem, a);
    assert_ok(dgobst_write_npy_axis(path, view, space, a));
  }
  (void)snprintf(path, sizeof path, "%s.csv", stem);
  assert_ok(dgobst_write_csv(path, view, 2, names, fields));
  (void)snprintf(path, sizeof path, "%s.vtr", stem);
  if (dim <= 3 || view) assert_ok(dgobst_write_vtk(path, view, 0.1, 2, names, fields));
  dgobst_field_release(v);
  dgobst_field_release(u);
  dgobst_space_release(space);
}

static void export_series(void) {
  /* A first run, a new one, and a restart of that from frame 20. */
  const int frames[] = {0, 5, 0, 10, 20, 30, 40, 20, 30};
  dgobst_space *space = sample_space(NULL, 1, (int64_t[]){4}, 2, 0, 0);
  for (int i = 0; i < COUNT(frames); i++) {
    dgobst_field *u = polynomial_field(space, frames[i] / 100.0);
    assert_ok(dgobst_write_vtk_frame("./a&b_\"ü\"_%d.pvd", NULL, frames[i], frames[i] / 100.0, 1,
                                     (const char *[]){"u"}, (const dgobst_field *[]){u}));
    dgobst_field_release(u);
  }
  dgobst_space_release(space);
}

static void write_exports(void) {
  dgobst_view *view = NULL;
  export_all("line", 1, (int64_t[]){5}, NULL);
  export_all("plane", 2, (int64_t[]){2, 3}, NULL);
  export_all("box", 3, (int64_t[]){2, 3, 4}, NULL);
  export_all("six", 6, (int64_t[]){1, 2, 1, 1, 1, 2}, NULL);
  assert_ok(dgobst_view_create(&view));
  assert_ok(dgobst_view_set_slice(view, 0, 0.3));
  export_all("point", 1, (int64_t[]){5}, view);
  assert_ok(dgobst_view_set_samples(view, 1, -0.5, 2, 70));
  assert_ok(dgobst_view_set_slice(view, 3, -1.25));
  assert_ok(dgobst_view_set_samples(view, 4, 0, 1, 41));
  export_all("slice", 5, (int64_t[]){2, 3, 2, 1, 2}, view);
  dgobst_view_release(view);
  export_series();

  dgobst_space *space = sample_space(NULL, 2, (int64_t[]){331, 401}, 0, 0, 0);
  dgobst_field *u = counting_field(space);
  assert_ok(dgobst_write_npy("large.npy", NULL, u));
  assert_ok(
      dgobst_write_csv("large.csv", NULL, 1, (const char *[]){"u"}, (const dgobst_field *[]){u}));
  dgobst_field_release(u);
  dgobst_space_release(space);
}

static void write_checkpoints(void) {
  dgobst_field *small = small_field(1);
  dgobst_space *space = dgobst_field_space(small);
  dgobst_field *u = counting_field(space);
  dgobst_field *g = polynomial_field(space, 0);
  dgobst_writer *writer = NULL;
  assert_ok(dgobst_writer_create("small.h5", space, 0.1, 7, &writer));
  assert_ok(dgobst_writer_add_field(writer, "u", u));
  assert_ok(dgobst_writer_add_field(writer, "g", g));
  assert_ok(dgobst_writer_add_number(writer, "dt", 0.25));
  assert_ok(dgobst_writer_add_text(writer, "title", "Größe"));
  assert_ok(dgobst_writer_commit(writer));
  dgobst_writer_release(writer);
  dgobst_field_release(g);
  dgobst_field_release(u);
  dgobst_field_release(small);

  space = sample_space(NULL, 3, (int64_t[]){1, 100, 401}, 1, 0, 0);
  u = counting_field(space);
  assert_ok(dgobst_checkpoint_save("large.h5", u, 0, 0));
  dgobst_field_release(u);
  dgobst_space_release(space);
}

static void load(const char *path) {
  dgobst_field *u = small_field(1);
  double values[24];
  const dgobst_status status = dgobst_checkpoint_load(path, u, NULL, NULL);
  printf("%d\n%s", (int)status, dgobst_error_message());
  assert_ok(dgobst_field_export(u, DGOBST_BASIS_GAUSS, COUNT(values), values));
  for (int i = 0; status == DGOBST_OK && i < COUNT(values); i++) printf("%.17g ", values[i]);
  dgobst_field_release(u);
}

static void list(const char *path) {
  dgobst_checkpoint *file = NULL;
  assert_ok(dgobst_checkpoint_open(path, &file));
  printf("%g %lld\n", dgobst_checkpoint_time(file), (long long)dgobst_checkpoint_step(file));
  for (int i = 0; dgobst_checkpoint_field_name(file, i); i++)
    printf("%s\n", dgobst_checkpoint_field_name(file, i));
  for (int i = 0; dgobst_checkpoint_attribute_name(file, i); i++) {
    const char *name = dgobst_checkpoint_attribute_name(file, i);
    const char *text = NULL;
    double number = 0;
    if (dgobst_checkpoint_read_number(file, name, &number) == DGOBST_OK)
      printf("%s=%g\n", name, number);
    else if (dgobst_checkpoint_read_text(file, name, &text) == DGOBST_OK)
      printf("%s=%s\n", name, text);
    else
      printf("%s\n", dgobst_error_message());
  }
  dgobst_checkpoint_release(file);
}

/* Takes the mesh from the file too. With `fixture`, a success must have given the fixture's time,
 * step and attributes. */
static dgobst_status read_all(const char *path, bool fixture, dgobst_field **u) {
  dgobst_checkpoint *file = NULL;
  dgobst_mesh *mesh = NULL;
  dgobst_space *space = NULL;
  double dt = 0;
  const char *title = "";
  dgobst_status status = dgobst_checkpoint_open(path, &file);
  if (!status) status = dgobst_checkpoint_create_mesh(file, NULL, &mesh);
  if (!status) status = dgobst_space_create(mesh, dgobst_checkpoint_degree(file), &space);
  if (!status) status = dgobst_field_create(space, u);
  if (!status) status = dgobst_checkpoint_read_field(file, "u", *u);
  if (!status && fixture) status = dgobst_checkpoint_read_number(file, "dt", &dt);
  if (!status && fixture) status = dgobst_checkpoint_read_text(file, "title", &title);
  if (!status && fixture) {
    assert_true(dgobst_checkpoint_time(file) == 0.1 && dgobst_checkpoint_step(file) == 7);
    assert_true(dt == 0.25 && strcmp(title, "Größe") == 0);
  }
  dgobst_space_release(space);
  dgobst_mesh_release(mesh);
  dgobst_checkpoint_release(file);
  return status;
}

static void save_twin(const char *path) {
  dgobst_field *u = NULL;
  assert_ok(read_all(path, false, &u));
  assert_ok(dgobst_checkpoint_save("twin.h5", u, 0, 0));
  dgobst_field_release(u);
}

/* Prints how many of the changes were refused. The long runs of zeros are unused room. */
static void flip_bytes(const char *path) {
  static small_file original;
  static const char zeros[48];
  dgobst_field *scratch = small_field(1);
  dgobst_field *expected = counting_field(dgobst_field_space(scratch));
  read_small_file(path, &original);
  const int file = open(path, O_WRONLY);
  uint64_t seed = 1;
  int refused = 0;
  for (size_t place = 0; place < original.size; place++) {
    if (place >= sizeof zeros &&
        !memcmp(original.bytes + place - sizeof zeros, zeros, sizeof zeros) &&
        !original.bytes[place])
      continue;
    const char flipped = (char)(original.bytes[place] ^ (1 << random_below(&seed, 8)));
    assert_int_equal(pwrite(file, &flipped, 1, (off_t)place), 1);
    dgobst_field *u = NULL;
    const dgobst_status status = read_all(path, true, &u);
    if (status == DGOBST_OK) {
      assert_true(same_bits(u, expected));
      assert_ok(dgobst_checkpoint_load(path, scratch, NULL, NULL)); /* so the mesh is the same */
    } else {
      assert_true(status == DGOBST_ERROR_FORMAT || status == DGOBST_ERROR_MISMATCH);
      refused++;
    }
    dgobst_field_release(u);
    assert_int_equal(pwrite(file, &original.bytes[place], 1, (off_t)place), 1);
  }
  printf("%d\n", refused);
  assert_int_equal(close(file), 0);
  dgobst_field_release(expected);
  dgobst_field_release(scratch);
}

int main(int argc, char **argv) {
  (void)setlocale(LC_ALL, "");
  if (argc == 2 && strcmp(argv[1], "exports") == 0)
    write_exports();
  else if (argc == 2 && strcmp(argv[1], "checkpoints") == 0)
    write_checkpoints();
  else if (argc == 3 && strcmp(argv[1], "load") == 0)
    load(argv[2]);
  else if (argc == 3 && strcmp(argv[1], "list") == 0)
    list(argv[2]);
  else if (argc == 3 && strcmp(argv[1], "twin") == 0)
    save_twin(argv[2]);
  else if (argc == 3 && strcmp(argv[1], "flips") == 0)
    flip_bytes(argv[2]);
  else
    return 2;
  if (argc == 2) printf("%.1f\n", 0.5);
  return 0;
}
