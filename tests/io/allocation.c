/* Fails each of the library's allocations in turn. The linker sends them here; HDF5's stay real. */
#include "io/sample.h"

static int allocations_left = -1;

/* NOLINTBEGIN(bugprone-reserved-identifier) */
void *__real_malloc(size_t size);
void *__real_calloc(size_t count, size_t size);
void *__real_realloc(void *block, size_t size);
void *__wrap_realloc(void *block, size_t size);
void *__wrap_malloc(size_t size);
void *__wrap_calloc(size_t count, size_t size);

void *__wrap_malloc(size_t size) { return allocations_left-- == 0 ? NULL : __real_malloc(size); }

void *__wrap_calloc(size_t count, size_t size) {
  return allocations_left-- == 0 ? NULL : __real_calloc(count, size);
}

void *__wrap_realloc(void *block, size_t size) {
  return allocations_left-- == 0 ? NULL : __real_realloc(block, size);
}
/* NOLINTEND(bugprone-reserved-identifier) */

enum { SAVE, LOAD, NPY, CSV, FRAME, CALLS };

static dgobst_status call(int which, dgobst_field *u) {
  const char *const names[] = {"u"};
  const dgobst_field *fields[] = {u};
  switch (which) {
  case SAVE:
    return dgobst_checkpoint_save("a", u, 0, 0);
  case LOAD:
    return dgobst_checkpoint_load(TEST_DATA "/checkpoint_v1.h5", u, NULL, NULL);
  case NPY:
    return dgobst_write_npy("a", NULL, u);
  case CSV:
    return dgobst_write_csv("a", NULL, 1, names, fields);
  default:
    return dgobst_write_vtk_frame("a.pvd", NULL, 1, 0, 1, names, fields);
  }
}

static void each_failure_is_reported_and_leaves_nothing(void **state) {
  (void)state;
  for (int which = 0; which < CALLS; which++) {
    dgobst_field *u = small_field(1);
    dgobst_field *before = small_field(1);
    int failures = 0;
    for (;; failures++) {
      allocations_left = failures;
      const dgobst_status status = call(which, u);
      const bool reached = allocations_left < 0;
      allocations_left = -1;
      assert_status(status, reached ? DGOBST_ERROR_MEMORY : DGOBST_OK, "");
      if (!reached) break;
      assert_true(same_bits(u, before));
      assert_int_equal(count_files(false), 0);
    }
    assert_true(failures > 2);
    (void)count_files(true);
    dgobst_field_release(before);
    dgobst_field_release(u);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {folder_test(each_failure_is_reported_and_leaves_nothing)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
