/* Fields and folders for the tests of files. */
#ifndef TESTS_IO_SAMPLE_H
#define TESTS_IO_SAMPLE_H

#include "support/check.h"
#include <dgobst/io.h>
#include <dirent.h>
#include <signal.h>
#include <stdbool.h>
#include <stdio.h>
#include <sys/resource.h>
#include <unistd.h>

/* Axis a spans [-1 - a / 10, 2 + a / 3]. Those in `graded` have edges that grow as a square. */
static inline dgobst_space *sample_space(dgobst_context *context, int dim, const int64_t *cells,
                                         int degree, unsigned periodic, unsigned graded) {
  double lower[DGOBST_MAX_DIM] = {0};
  double upper[DGOBST_MAX_DIM] = {0};
  double edges[DGOBST_MAX_DIM][64];
  const double *given[DGOBST_MAX_DIM] = {0};
  for (int a = 0; a < dim; a++) {
    lower[a] = -1 - a / 10.0;
    upper[a] = 2 + a / 3.0;
    if (!(graded & DGOBST_AXIS(a))) continue;
    for (int64_t i = 0; i <= cells[a]; i++)
      edges[a][i] =
          lower[a] + (upper[a] - lower[a]) * ((double)(i * i) / (double)(cells[a] * cells[a]));
    given[a] = edges[a];
  }
  dgobst_mesh *mesh = NULL;
  dgobst_space *space = NULL;
  assert_ok(
      dgobst_mesh_create_with_edges(context, dim, lower, upper, cells, given, periodic, &mesh));
  assert_ok(dgobst_space_create(mesh, degree, &space));
  dgobst_mesh_release(mesh);
  return space;
}

static inline dgobst_field *random_field(dgobst_space *space, uint64_t seed) {
  dgobst_field *field = NULL;
  assert_ok(dgobst_field_create(space, &field));
  double *values = dgobst_field_data(field);
  for (int64_t i = 0; i < dgobst_space_size(space); i++) values[i] = random_between(&seed, -1, 1);
  return field;
}

/* A field on 3 x 2 cells of degree 1, with one periodic and one graded axis. */
static inline dgobst_field *small_field(uint64_t seed) {
  dgobst_space *space = sample_space(NULL, 2, (int64_t[]){3, 2}, 1, DGOBST_AXIS(0), DGOBST_AXIS(1));
  dgobst_field *field = random_field(space, seed);
  dgobst_space_release(space);
  return field;
}

static inline bool same_bits(const dgobst_field *a, const dgobst_field *b) {
  const int64_t size = dgobst_space_size(dgobst_field_space(a));
  return size == dgobst_space_size(dgobst_field_space(b)) &&
         memcmp((const void *)dgobst_field_const_data(a), dgobst_field_const_data(b),
                (size_t)size * sizeof(double)) == 0;
}

typedef struct {
  size_t size;
  char bytes[1 << 16];
} small_file;

static inline void read_small_file(const char *path, small_file *file) {
  FILE *stream = fopen(path, "rb");
  if (!stream) fail_now("cannot read %s\n", path);
  file->size = fread(file->bytes, 1, sizeof file->bytes - 1, stream);
  file->bytes[file->size] = '\0';
  assert_true(feof(stream));
  assert_int_equal(fclose(stream), 0);
}

static inline void write_small_file(const char *path, const char *bytes, size_t size) {
  FILE *stream = fopen(path, "wb");
  if (!stream) fail_now("cannot write %s\n", path);
  assert_int_equal(fwrite(bytes, 1, size, stream), size);
  assert_int_equal(fclose(stream), 0);
}

/* Makes writes past `bytes` fail, as on a full disk. Returns the limit to restore. */
static inline struct rlimit limit_file_size(size_t bytes) {
  /* LLVM's OpenMP starts on first use, and needs a file for that. */
  assert_true(dgobst_context_threads(NULL) > 0);
  struct rlimit former;
  assert_int_equal(getrlimit(RLIMIT_FSIZE, &former), 0);
  assert_true(signal(SIGXFSZ, SIG_IGN) != SIG_ERR);
  assert_int_equal(setrlimit(RLIMIT_FSIZE, &(struct rlimit){bytes, former.rlim_max}), 0);
  return former;
}

/* Counts the files of the working directory, and removes them if asked. */
static inline int count_files(bool removing) {
  DIR *folder = opendir(".");
  if (!folder) fail_now("cannot list the folder\n");
  int count = 0;
  for (const struct dirent *entry = readdir(folder); entry; entry = readdir(folder)) {
    if (strcmp(entry->d_name, ".") == 0 || strcmp(entry->d_name, "..") == 0) continue;
    count++;
    if (removing) assert_int_equal(remove(entry->d_name), 0);
  }
  assert_int_equal(closedir(folder), 0);
  return count;
}

static inline int enter_folder(void **state) {
  char *name = *state = strdup("scratch-XXXXXX");
  return name && mkdtemp(name) ? chdir(name) : -1;
}

static inline int leave_folder(void **state) {
  (void)count_files(true);
  const int failed = chdir("..") || rmdir(*state);
  free(*state);
  return -failed;
}

/* A test that runs in an empty folder of its own. */
#define folder_test(test) cmocka_unit_test_setup_teardown(test, enter_folder, leave_folder)

#endif
