/* Statuses, messages, the version and contexts. */
#include "support/check.h"
#include <stdio.h>

static void every_status_has_its_own_words(void **state) {
  (void)state;
  const int unknown = DGOBST_INACCURATE + 1;
  for (int a = 0; a <= unknown; a++)
    for (int b = 0; b < a; b++)
      assert_string_not_equal(dgobst_status_string((dgobst_status)a),
                              dgobst_status_string((dgobst_status)b));
  assert_string_equal(dgobst_status_string((dgobst_status)-1), "unknown status");
}

static void messages_are_copied_as_text_and_cut_to_size(void **state) {
  (void)state;
  assert_int_equal(dgobst_error_set(DGOBST_ERROR_IO, "100%s %n"), DGOBST_ERROR_IO);
  assert_string_equal(dgobst_error_message(), "100%s %n");
  assert_status(dgobst_error_set(DGOBST_ERROR_IO, dgobst_error_message() + 1), DGOBST_ERROR_IO,
                "00%s %n");
  assert_status(dgobst_error_set(DGOBST_ERROR_MEMORY, NULL), DGOBST_ERROR_MEMORY, "out of memory");
  char text[5000] = {0};
  memset(text, 'a', sizeof text - 1);
  assert_status(dgobst_error_set(DGOBST_ERROR_IO, text), DGOBST_ERROR_IO, "aaaa");
  assert_in_range(strlen(dgobst_error_message()), 256, 1024);
}

static void the_library_has_the_version_of_its_headers(void **state) {
  (void)state;
  int version[3] = {-1, -1, -1};
  char text[48];
  dgobst_version(NULL, NULL, NULL);
  dgobst_version(version, version + 1, version + 2);
  assert_memory_equal(version,
                      ((int[]){DGOBST_VERSION_MAJOR, DGOBST_VERSION_MINOR, DGOBST_VERSION_PATCH}),
                      sizeof version);
  (void)snprintf(text, sizeof text, "%d.%d.%d", version[0], version[1], version[2]);
  assert_string_equal(dgobst_version_string(), text);
}

static void settings_are_checked_and_kept(void **state) {
  (void)state;
  dgobst_context *context = NULL;
  assert_status(dgobst_context_create(NULL), DGOBST_ERROR_ARGUMENT, "context is NULL");
  assert_ok(dgobst_context_create(&context));
  assert_ptr_equal(dgobst_context_retain(context), context);
  dgobst_context_release(context);
  assert_int_equal(dgobst_context_threads(context), dgobst_context_threads(NULL));
  assert_ok(dgobst_context_set_threads(context, 1));
  assert_status(dgobst_context_set_threads(context, -1), DGOBST_ERROR_ARGUMENT, "threads is -1");
  assert_status(dgobst_context_set_threads(context, DGOBST_MAX_THREADS + 1), DGOBST_ERROR_ARGUMENT,
                "to 1024");
  assert_int_equal(dgobst_context_threads(context), 1);
  assert_status(dgobst_context_set_memory_limit(context, -1), DGOBST_ERROR_ARGUMENT, "bytes is -1");
  assert_ok(dgobst_context_set_kernel(context, DGOBST_KERNEL_PORTABLE));
  assert_status(dgobst_context_set_kernel(context, (dgobst_kernel)4), DGOBST_ERROR_ARGUMENT,
                "kernel is 4");
  assert_int_equal(dgobst_context_kernel(context), DGOBST_KERNEL_PORTABLE);
  assert_null(dgobst_kernel_name((dgobst_kernel)4));
  dgobst_context_release(context);
  dgobst_context_release(NULL);
}

static void auto_chooses_the_widest_kernel_that_runs(void **state) {
  (void)state;
  dgobst_context *context = NULL;
  int widest = 0;
  assert_ok(dgobst_context_create(&context));
  for (int kernel = DGOBST_KERNEL_PORTABLE; kernel <= DGOBST_KERNEL_AVX512; kernel++) {
    const dgobst_status status = dgobst_context_set_kernel(context, (dgobst_kernel)kernel);
    if (status == DGOBST_OK)
      widest = kernel;
    else
      assert_status(status, DGOBST_ERROR_UNSUPPORTED, dgobst_kernel_name((dgobst_kernel)kernel));
  }
  assert_ok(dgobst_context_set_kernel(context, DGOBST_KERNEL_PORTABLE));
  assert_ok(dgobst_context_set_kernel(context, DGOBST_KERNEL_AUTO));
  assert_int_equal(dgobst_context_kernel(context), widest);
  dgobst_context_release(context);
}

static void the_environment_chooses_the_default_kernel(void **state) {
  (void)state;
  dgobst_context *context = NULL;
  assert_int_equal(setenv("DGOBST_KERNEL", "fastest", 1), 0);
  assert_status(dgobst_context_create(&context), DGOBST_ERROR_ARGUMENT, "\"fastest\"");
  assert_null(context);
  assert_int_equal(setenv("DGOBST_KERNEL", "portable", 1), 0);
  assert_int_equal(dgobst_context_kernel(NULL), DGOBST_KERNEL_PORTABLE);
  assert_int_equal(unsetenv("DGOBST_KERNEL"), 0);
}

static void the_memory_limit_counts_every_field(void **state) {
  (void)state;
  dgobst_context *context = NULL;
  dgobst_mesh *mesh = NULL;
  dgobst_space *space = NULL;
  dgobst_field *fields[2] = {0};
  assert_ok(dgobst_context_create(&context));
  assert_ok(dgobst_context_set_memory_limit(context, 12000));
  assert_ok(
      dgobst_mesh_create(context, 1, (double[]){0}, (double[]){1}, (int64_t[]){1000}, 0, &mesh));
  assert_status(dgobst_space_create(mesh, 1, &space), DGOBST_ERROR_MEMORY, "16000 bytes");
  assert_ok(dgobst_space_create(mesh, 0, &space));
  assert_ok(dgobst_field_create(space, &fields[0]));
  assert_status(dgobst_field_create(space, &fields[1]), DGOBST_ERROR_MEMORY, "limit of 12000");
  assert_null(fields[1]);
  assert_in_range(dgobst_context_memory_used(context), 8000, 8200);
  assert_ok(dgobst_context_set_memory_limit(context, 0));
  assert_ok(dgobst_field_create(space, &fields[1]));
  dgobst_mesh_release(mesh);
  dgobst_space_release(space);
  for (int i = 0; i < 2; i++) dgobst_field_release(fields[i]);
  assert_int_equal(dgobst_context_memory_used(context), 0);
  dgobst_context_release(context);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(every_status_has_its_own_words),
      cmocka_unit_test(messages_are_copied_as_text_and_cut_to_size),
      cmocka_unit_test(the_library_has_the_version_of_its_headers),
      cmocka_unit_test(settings_are_checked_and_kept),
      cmocka_unit_test(auto_chooses_the_widest_kernel_that_runs),
      cmocka_unit_test(the_environment_chooses_the_default_kernel),
      cmocka_unit_test(the_memory_limit_counts_every_field),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
