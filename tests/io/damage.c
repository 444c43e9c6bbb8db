/* Damaged checkpoints, and saves that do not finish. */
#include "io/sample.h"

#include <fcntl.h>
#include <hdf5.h>
#include <sys/stat.h>
#include <sys/wait.h>

#define FIXTURE TEST_DATA "/checkpoint_v1.h5"

static small_file original;

static dgobst_status read_all(const char *path, dgobst_field *u, double *numbers) {
  dgobst_checkpoint *checkpoint = NULL;
  const char *title = "";
  dgobst_status status = dgobst_checkpoint_open(path, &checkpoint);
  numbers[0] = dgobst_checkpoint_time(checkpoint);
  numbers[1] = (double)dgobst_checkpoint_step(checkpoint);
  if (status == DGOBST_OK) status = dgobst_checkpoint_read_number(checkpoint, "dt", &numbers[2]);
  if (status == DGOBST_OK) status = dgobst_checkpoint_read_text(checkpoint, "title", &title);
  if (status == DGOBST_OK) assert_string_equal(title, "Größe");
  if (status == DGOBST_OK) status = dgobst_checkpoint_read_field(checkpoint, "u", u);
  dgobst_checkpoint_release(checkpoint);
  return status;
}

static void a_flipped_byte_never_gives_wrong_numbers(void **state) {
  (void)state;
  dgobst_field *expected = small_field(1);
  dgobst_field *before = random_field(dgobst_field_space(expected), 2);
  dgobst_field *u = random_field(dgobst_field_space(expected), 2);
  double numbers[3];
  uint64_t seed = 1;
  assert_ok(read_all(FIXTURE, expected, numbers));
  read_small_file(FIXTURE, &original);
  write_small_file("a.h5", original.bytes, original.size);
  const int file = open("a.h5", O_WRONLY);
  size_t harmless = 0;
  for (size_t place = 0; place < original.size; place++) {
    const char flipped = (char)(original.bytes[place] ^ (1 + random_below(&seed, 255)));
    assert_int_equal(pwrite(file, &flipped, 1, (off_t)place), 1);
    assert_ok(dgobst_field_copy(before, u));
    const dgobst_status status = read_all("a.h5", u, numbers);
    if (status == DGOBST_OK) {
      harmless++;
      assert_true(numbers[0] == 0.1 && numbers[1] == 7 && numbers[2] == 0.25);
    } else {
      assert_status(status, DGOBST_ERROR_FORMAT, "\"a.h5\"");
    }
    assert_true(same_bits(u, status == DGOBST_OK ? expected : before));
    assert_int_equal(pwrite(file, &original.bytes[place], 1, (off_t)place), 1);
  }
  /* The coordinates of the nodes, and the values of the other field, go unread. */
  assert_in_range(harmless, (6 + 4 + 24) * 8, original.size / 4);
  assert_int_equal(H5Fget_obj_count(H5F_OBJ_ALL, H5F_OBJ_ALL), 0);
  assert_int_equal(close(file), 0);
  dgobst_field_release(u);
  dgobst_field_release(before);
  dgobst_field_release(expected);
}

static void every_truncation_is_named(void **state) {
  (void)state;
  dgobst_checkpoint *checkpoint = NULL;
  read_small_file(FIXTURE, &original);
  write_small_file("a.h5", original.bytes, original.size);
  for (off_t size = (off_t)original.size - 1; size >= 0; size--) {
    assert_int_equal(truncate("a.h5", size), 0);
    assert_status(dgobst_checkpoint_open("a.h5", &checkpoint), DGOBST_ERROR_FORMAT, "truncated");
  }
  assert_null(checkpoint);
}

static void other_things_are_not_checkpoints(void **state) {
  (void)state;
  dgobst_checkpoint *checkpoint = NULL;
  write_small_file("text", "x,u\n0,1\n", 8);
  assert_status(dgobst_checkpoint_open("text", &checkpoint), DGOBST_ERROR_FORMAT, "not an HDF5");
  assert_status(dgobst_checkpoint_open("none", &checkpoint), DGOBST_ERROR_IO, "No such file");
  assert_status(dgobst_checkpoint_open(".", &checkpoint), DGOBST_ERROR_IO, "not a regular file");
  assert_int_equal(mkfifo("pipe", 0600), 0);
  assert_status(dgobst_checkpoint_open("pipe", &checkpoint), DGOBST_ERROR_IO, "not a regular file");
}

static herr_t count_report(hid_t stack, void *user) {
  (void)stack;
  ++*(int *)user;
  return 0;
}

static void the_hosts_error_handler_is_left_alone(void **state) {
  (void)state;
  H5E_auto2_t former = NULL;
  void *former_user = NULL;
  int reports = 0;
  dgobst_field *u = small_field(1);
  assert_true(H5Eget_auto2(H5E_DEFAULT, &former, &former_user) >= 0);
  assert_true(H5Eset_auto2(H5E_DEFAULT, count_report, &reports) >= 0);
  assert_ok(dgobst_checkpoint_save("a.h5", u, 0, 0));
  assert_ok(dgobst_checkpoint_load("a.h5", u, NULL, NULL));
  read_small_file("a.h5", &original);
  original.bytes[original.size / 8] ^= 1; /* in a group, which HDF5 then fails to open */
  write_small_file("a.h5", original.bytes, original.size);
  assert_status(dgobst_checkpoint_load("a.h5", u, NULL, NULL), DGOBST_ERROR_FORMAT, "damaged");
  assert_int_equal(reports, 0);
  assert_true(H5Fclose(H5I_INVALID_HID) < 0);
  assert_int_equal(reports, 1);
  assert_true(H5Eset_auto2(H5E_DEFAULT, former, former_user) >= 0);
  dgobst_field_release(u);
}

static void assert_holds(const dgobst_field *expected) {
  dgobst_field *loaded = random_field(dgobst_field_space(expected), 9);
  assert_ok(dgobst_checkpoint_load("a.h5", loaded, NULL, NULL));
  assert_true(same_bits(loaded, expected));
  dgobst_field_release(loaded);
}

static void a_failed_save_leaves_the_earlier_file(void **state) {
  (void)state;
  dgobst_field *earlier = small_field(1);
  dgobst_field *later = small_field(2);
  assert_ok(dgobst_checkpoint_save("a.h5", earlier, 0, 0));
  read_small_file("a.h5", &original);
  for (size_t room = 0; room < original.size; room += 97) {
    const struct rlimit former = limit_file_size(room);
    const dgobst_status status = dgobst_checkpoint_save("a.h5", later, 1, 1);
    assert_int_equal(setrlimit(RLIMIT_FSIZE, &former), 0);
    assert_status(status, DGOBST_ERROR_IO, "File too large");
    assert_int_equal(count_files(false), 1);
    assert_holds(earlier);
  }

  dgobst_writer *writer = NULL;
  assert_ok(dgobst_writer_create("a.h5", dgobst_field_space(later), 0, 0, &writer));
  assert_ok(dgobst_writer_add_field(writer, "u", later));
  const struct rlimit former = limit_file_size(0);
  const dgobst_status status = dgobst_writer_add_field(writer, "v", later);
  assert_int_equal(setrlimit(RLIMIT_FSIZE, &former), 0);
  assert_status(status, DGOBST_ERROR_IO, "File too large");
  assert_status(dgobst_writer_commit(writer), DGOBST_ERROR_ARGUMENT, "has failed");
  dgobst_writer_release(writer);
  assert_holds(earlier);
  assert_int_equal(count_files(false), 1);
  assert_int_equal(H5Fget_obj_count(H5F_OBJ_ALL, H5F_OBJ_ALL), 0);
  dgobst_field_release(later);
  dgobst_field_release(earlier);
}

static void die_at_once(int signal_number) {
  (void)signal_number;
  (void)raise(SIGKILL);
}

/* The child is killed by its first write past a limit, so at a chosen point of the save. */
static void a_killed_save_leaves_the_earlier_file(void **state) {
  (void)state;
  dgobst_field *earlier = small_field(1);
  dgobst_field *later = small_field(2);
  assert_ok(dgobst_checkpoint_save("a.h5", earlier, 0, 0));
  read_small_file("a.h5", &original);
  for (size_t eighths = 0; eighths < 8; eighths++) {
    const pid_t child = fork();
    if (child == 0) {
      (void)limit_file_size(original.size * eighths / 8);
      (void)signal(SIGXFSZ, die_at_once);
      _exit((int)dgobst_checkpoint_save("a.h5", later, 1, 1));
    }
    int end = 0;
    assert_int_equal(waitpid(child, &end, 0), child);
    assert_true(WIFSIGNALED(end) && WTERMSIG(end) == SIGKILL);
    assert_holds(earlier);
  }
  assert_ok(dgobst_checkpoint_save("a.h5", later, 1, 1));
  assert_holds(later);
  dgobst_field_release(later);
  dgobst_field_release(earlier);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      folder_test(a_killed_save_leaves_the_earlier_file),
      folder_test(a_failed_save_leaves_the_earlier_file),
      folder_test(a_flipped_byte_never_gives_wrong_numbers),
      folder_test(every_truncation_is_named),
      folder_test(other_things_are_not_checkpoints),
      folder_test(the_hosts_error_handler_is_left_alone),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
