/* The library as it is built without HDF5. */
#include "io/sample.h"

static void checkpoints_are_refused_and_exports_work(void **state) {
  (void)state;
  dgobst_field *u = small_field(1);
  dgobst_writer *writer = NULL;
  dgobst_checkpoint *checkpoint = NULL;
  const dgobst_status statuses[] = {
      dgobst_checkpoint_save("a.h5", u, 0, 0),
      dgobst_checkpoint_load("a.h5", u, NULL, NULL),
      dgobst_writer_create("a.h5", dgobst_field_space(u), 0, 0, &writer),
      dgobst_writer_add_field(writer, "u", u),
      dgobst_writer_add_number(writer, "a", 0),
      dgobst_writer_add_text(writer, "b", ""),
      dgobst_writer_commit(writer),
      dgobst_checkpoint_open("a.h5", &checkpoint),
      dgobst_checkpoint_read_field(checkpoint, "u", u),
  };
  for (int i = 0; i < COUNT(statuses); i++)
    assert_status(statuses[i], DGOBST_ERROR_UNSUPPORTED, "built without");
  assert_null(dgobst_checkpoint_field_name(checkpoint, 0));
  dgobst_writer_release(writer);
  dgobst_checkpoint_release(checkpoint);
  assert_ok(dgobst_write_npy("a.npy", NULL, u));
  assert_int_equal(count_files(false), 1);
  dgobst_field_release(u);
}

int main(void) {
  const struct CMUnitTest tests[] = {folder_test(checkpoints_are_refused_and_exports_work)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
