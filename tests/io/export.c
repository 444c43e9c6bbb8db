/* How exports treat paths, failures and bad arguments. read_exports.py checks what they hold. */
#include "io/sample.h"

#include <sys/stat.h>

static const char *const names[] = {"u", "v"};
static small_file file;

enum { NPY, AXIS, CSV, VTK, FRAME, FORMATS };

static dgobst_status write_as(int format, const char *path, const dgobst_view *view,
                              const dgobst_field *u) {
  switch (format) {
  case NPY:
    return dgobst_write_npy(path, view, u);
  case AXIS:
    return dgobst_write_npy_axis(path, view, dgobst_field_space(u), 0);
  case CSV:
    return dgobst_write_csv(path, view, 1, names, &u);
  case VTK:
    return dgobst_write_vtk(path, view, 0, 1, names, &u);
  default:
    return dgobst_write_vtk_frame(path, view, 0, 0, 1, names, &u);
  }
}

static void a_failure_leaves_the_earlier_file(void **state) {
  (void)state;
  dgobst_space *space = sample_space(NULL, 1, (int64_t[]){3000}, 1, 0, 0);
  dgobst_field *u = random_field(space, 1);
  dgobst_field *blown = random_field(space, 1);
  dgobst_field_data(blown)[17] = INFINITY;
  write_small_file("a.pvd", "earlier", 7);
  for (int format = 0; format < FORMATS; format++) {
    /* The first limit fails while writing, the second perhaps only when the rest is flushed. */
    for (size_t room = 0; room <= 48000; room += 48000) {
      const struct rlimit former = limit_file_size(room);
      const dgobst_status status = write_as(format, "a.pvd", NULL, u);
      assert_int_equal(setrlimit(RLIMIT_FSIZE, &former), 0);
      assert_status(status, DGOBST_ERROR_IO, "File too large");
    }
    if (format != AXIS)
      assert_status(write_as(format, "a.pvd", NULL, blown), DGOBST_ERROR_NOT_FINITE, "inf");
    read_small_file("a.pvd", &file);
    assert_string_equal(file.bytes, "earlier");
    assert_int_equal(count_files(false), 1);
  }
  dgobst_field_release(blown);
  dgobst_field_release(u);
  dgobst_space_release(space);
}

static void only_files_are_replaced(void **state) {
  (void)state;
  dgobst_field *u = small_field(1);
  char deep[3000] = "";
  for (size_t i = 0; i < 2990; i++) deep[i] = i % 10 == 9 ? '/' : 'd';
  memcpy(deep + 2990, "a.pvd", 6);
  assert_int_equal(mkfifo("pipe.pvd", 0600), 0);
  assert_int_equal(mkdir("folder.pvd", 0700), 0);
  assert_int_equal(symlink("loop.pvd", "loop.pvd"), 0);
  for (int format = 0; format < FORMATS; format++) {
    assert_status(write_as(format, "pipe.pvd", NULL, u), DGOBST_ERROR_IO, "not a regular file");
    assert_status(write_as(format, "folder.pvd", NULL, u), DGOBST_ERROR_IO, "not a regular file");
    assert_status(write_as(format, "loop.pvd", NULL, u), DGOBST_ERROR_IO, "symbolic links");
    assert_status(write_as(format, deep, NULL, u), DGOBST_ERROR_IO, "a.pvd\": No such file");
    assert_status(write_as(format, "", NULL, u), DGOBST_ERROR_ARGUMENT, "path is \"\"");
    assert_status(write_as(format, NULL, NULL, u), DGOBST_ERROR_ARGUMENT, "path is NULL");
    assert_status(write_as(format, "a.pvd", NULL, NULL), DGOBST_ERROR_ARGUMENT, "is NULL");
  }
  assert_int_equal(count_files(false), 3);
  dgobst_field_release(u);
}

static void links_modes_and_neighbours_stay(void **state) {
  (void)state;
  dgobst_field *u = small_field(1);
  struct stat about;
  char name[256];
  write_small_file("real", "", 0);
  assert_int_equal(chmod("real", 0660), 0);
  assert_int_equal(symlink("real", "link"), 0);
  (void)snprintf(name, sizeof name, "real.%ld-0.part", (long)getpid());
  write_small_file(name, "another's", 9);
  assert_ok(write_as(CSV, "link", NULL, u));
  assert_true(lstat("link", &about) == 0 && S_ISLNK(about.st_mode));
  assert_true(stat("real", &about) == 0 && (about.st_mode & 0777) == 0660 && about.st_size > 0);
  read_small_file(name, &file);
  assert_string_equal(file.bytes, "another's");

  memset(name, 'n', 255);
  name[255] = '\0';
  assert_ok(write_as(NPY, name, NULL, u));
  assert_int_equal(count_files(false), 4);
  dgobst_field_release(u);
}

static void views_are_checked(void **state) {
  (void)state;
  dgobst_field *u = small_field(1);
  dgobst_view *view = NULL;
  assert_status(dgobst_view_create(NULL), DGOBST_ERROR_ARGUMENT, "view is NULL");
  assert_ok(dgobst_view_create(&view));
  dgobst_view_release(dgobst_view_retain(view));
  assert_status(dgobst_view_set_slice(view, 6, 0), DGOBST_ERROR_ARGUMENT, "axis is 6");
  assert_status(dgobst_view_set_slice(view, 0, NAN), DGOBST_ERROR_NOT_FINITE, "x is");
  assert_status(dgobst_view_set_samples(view, -1, 0, 1, 2), DGOBST_ERROR_ARGUMENT, "axis is -1");
  assert_status(dgobst_view_set_samples(view, 0, 1, 1, 2), DGOBST_ERROR_ARGUMENT, "above lower");
  assert_status(dgobst_view_set_samples(view, 0, 0, INFINITY, 2), DGOBST_ERROR_NOT_FINITE, "upper");
  assert_status(dgobst_view_set_samples(view, 0, 0, 1, 1), DGOBST_ERROR_ARGUMENT, "count is 1");

  assert_ok(dgobst_view_set_samples(view, 0, 0, 1, INT64_C(1) << 32));
  assert_status(write_as(VTK, "a", view, u), DGOBST_ERROR_LIMIT, "VTK takes at most");
  for (int format = 0; format < FORMATS; format++) {
    assert_ok(dgobst_view_set_slice(view, 1, 2.5));
    assert_status(write_as(format, "a.pvd", view, u), DGOBST_ERROR_OUTSIDE, "2.5 on axis 1");
    assert_ok(dgobst_view_set_samples(view, 1, 0, 1, 1000));
    assert_status(write_as(format, "a.pvd", view, u), DGOBST_ERROR_LIMIT, "2^40");
  }
  assert_ok(dgobst_view_set_slice(view, 0, 0));
  assert_ok(dgobst_view_set_slice(view, 2, 0));
  assert_status(write_as(NPY, "a", view, u), DGOBST_ERROR_MISMATCH, "axis 2");
  assert_status(dgobst_write_npy_axis("a", NULL, dgobst_field_space(u), 2), DGOBST_ERROR_ARGUMENT,
                "axis is 2");

  dgobst_space *space = sample_space(NULL, 4, (int64_t[]){1, 1, 1, 1}, 0, 0, 0);
  dgobst_field *four = random_field(space, 1);
  assert_status(write_as(VTK, "a", NULL, four), DGOBST_ERROR_UNSUPPORTED, "dgobst_view_set_slice");
  assert_int_equal(count_files(false), 0);
  dgobst_field_release(four);
  dgobst_space_release(space);
  dgobst_view_release(view);
  dgobst_field_release(u);
}

static void a_rounding_error_past_a_side_means_the_side(void **state) {
  (void)state;
  static small_file exact;
  dgobst_field *u = small_field(1);
  dgobst_view *view = NULL;
  const double lower = -1 - 1 / 10.0;
  const double upper = 2 + 1 / 3.0;
  assert_ok(dgobst_view_create(&view));
  assert_ok(dgobst_view_set_samples(view, 1, lower - 1e-14, upper + 1e-14, 3));
  assert_ok(write_as(CSV, "a", view, u));
  read_small_file("a", &file);
  double lowers[2];
  double uppers[2];
  assert_ok(dgobst_mesh_box(dgobst_space_mesh(dgobst_field_space(u)), lowers, uppers));
  assert_ok(dgobst_view_set_samples(view, 1, lowers[1], uppers[1], 3));
  assert_ok(write_as(CSV, "a", view, u));
  read_small_file("a", &exact);
  assert_string_equal(file.bytes, exact.bytes);
  dgobst_view_release(view);
  dgobst_field_release(u);
}

static void lists_of_fields_are_checked(void **state) {
  (void)state;
  dgobst_field *u = small_field(1);
  dgobst_field *other = small_field(1);
  const dgobst_field *twice[] = {u, u};
  assert_status(dgobst_write_csv("a", NULL, 0, names, twice), DGOBST_ERROR_ARGUMENT, "count is 0");
  assert_status(dgobst_write_csv("a", NULL, 257, names, twice), DGOBST_ERROR_LIMIT, "256");
  assert_status(dgobst_write_csv("a", NULL, 1, NULL, twice), DGOBST_ERROR_ARGUMENT, "names is");
  assert_status(dgobst_write_csv("a", NULL, 1, names, NULL), DGOBST_ERROR_ARGUMENT, "fields is");
  assert_status(dgobst_write_csv("a", NULL, 2, (const char *[]){"u", "x1"}, twice),
                DGOBST_ERROR_ARGUMENT, "coordinate");
  assert_status(dgobst_write_vtk("a", NULL, 0, 2, (const char *[]){"u", "u"}, twice),
                DGOBST_ERROR_ARGUMENT, "names[1] is \"u\"");
  assert_status(dgobst_write_vtk("a", NULL, 0, 2, (const char *[]){"u", "a\nb"}, twice),
                DGOBST_ERROR_ARGUMENT, "names[1] has the control character 0x0a");
  assert_status(dgobst_write_vtk("a", NULL, 0, 2, names, (const dgobst_field *[]){u, other}),
                DGOBST_ERROR_MISMATCH, "\"v\"");
  assert_status(dgobst_write_vtk("a", NULL, NAN, 1, names, twice), DGOBST_ERROR_NOT_FINITE, "t is");
  assert_status(dgobst_write_vtk_frame("a.vtr", NULL, 0, 0, 1, names, twice), DGOBST_ERROR_ARGUMENT,
                ".pvd");
  assert_status(dgobst_write_vtk_frame("a.pvd", NULL, -1, 0, 1, names, twice),
                DGOBST_ERROR_ARGUMENT, "frame is -1");
  assert_int_equal(count_files(false), 0);
  dgobst_field_release(other);
  dgobst_field_release(u);
}

static void a_series_continues_only_its_own_list(void **state) {
  (void)state;
  dgobst_field *field = small_field(1);
  const dgobst_field *u = field;
  const char edited[] = "\xef\xbb\xbf<?xml version=\"1.0\"?>\r\n"
                        "<VTKFile type=\"Collection\" version=\"1.0\">\r\n\r\n\t<Collection>\r\n"
                        "<DataSet timestep=\"0.5\" file=\"a_000001.vtr\"/> \r\n"
                        "</Collection>\r\n</VTKFile>";
  write_small_file("a.pvd", edited, strlen(edited));
  assert_ok(dgobst_write_vtk_frame("a.pvd", NULL, 2, 1, 1, names, &u));
  read_small_file("a.pvd", &file);
  assert_non_null(strstr(file.bytes, "\n  <DataSet timestep=\"0.5\" file=\"a_000001.vtr\"/>\n"
                                     "  <DataSet timestep=\"1\" file=\"a_000002.vtr\"/>\n"));
  for (size_t size = 0; size < strlen(edited); size++) {
    write_small_file("a.pvd", edited, size);
    assert_status(dgobst_write_vtk_frame("a.pvd", NULL, 3, 2, 1, names, &u), DGOBST_ERROR_FORMAT,
                  "not a series");
  }
  assert_int_equal(count_files(false), 2);
  assert_ok(dgobst_write_vtk_frame("a.pvd", NULL, 0, 0, 1, names, &u));
  dgobst_field_release(field);
}

/* The numbers of the frames that are listed after these were written, each with the time beside it.
 */
static void assert_listed(const char *expected, int count, const double (*frames)[2]) {
  dgobst_field *field = small_field(1);
  const dgobst_field *u = field;
  (void)count_files(true);
  for (int i = 0; i < count; i++)
    assert_ok(dgobst_write_vtk_frame("a.pvd", NULL, (int)frames[i][0], frames[i][1], 1, names, &u));
  read_small_file("a.pvd", &file);
  char listed[10] = "";
  int length = 0;
  for (const char *end = file.bytes; length < 9 && (end = strstr(end + 1, ".vtr"));)
    listed[length++] = end[-1];
  assert_string_equal(listed, expected);
  dgobst_field_release(field);
}

static void a_series_runs_either_way_in_time(void **state) {
  (void)state;
  for (int way = -1; way <= 1; way += 2) {
    const double s = way;
    assert_listed("0123", 4, (const double[][2]){{0, -s}, {1, 0}, {2, s}, {3, 2 * s}});
    assert_listed("357", 3, (const double[][2]){{3, s}, {5, 2 * s}, {7, 3 * s}});
    /* Restarts: from a frame, with shorter steps, at the same time, and before the first frame. */
    assert_listed("01", 4, (const double[][2]){{0, 0}, {1, s}, {2, 2 * s}, {1, s}});
    assert_listed("014", 4, (const double[][2]){{0, 0}, {1, s}, {2, 2 * s}, {4, 1.5 * s}});
    assert_listed("02", 3, (const double[][2]){{0, 0}, {1, s}, {2, s}});
    assert_listed("3", 3, (const double[][2]){{1, s}, {2, 2 * s}, {3, 0}});
    /* A new run that goes the other way. */
    assert_listed("01", 5, (const double[][2]){{0, 0}, {1, s}, {2, 2 * s}, {0, s}, {1, 0}});
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      folder_test(a_failure_leaves_the_earlier_file),
      folder_test(only_files_are_replaced),
      folder_test(links_modes_and_neighbours_stay),
      folder_test(views_are_checked),
      folder_test(a_rounding_error_past_a_side_means_the_side),
      folder_test(lists_of_fields_are_checked),
      folder_test(a_series_continues_only_its_own_list),
      folder_test(a_series_runs_either_way_in_time),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
