/* Checkpoints and exports of split meshes. */
#include "io/sample.h"
#include "mpi/problem.h"

/* Only rank 0 works in the folder, so a file that any other rank touched would be missed. */
static int enter_on_first_rank(void **state) { return world_rank() ? 0 : enter_folder(state); }

static int leave_on_first_rank(void **state) { return world_rank() ? 0 : leave_folder(state); }

static void assert_same_file(const char *extension) {
  if (world_rank() != 0) return;
  static char buffers[2][1 << 16];
  char path[32];
  (void)snprintf(path, sizeof path, "whole.%s", extension);
  FILE *whole = fopen(path, "rb");
  (void)snprintf(path, sizeof path, "split.%s", extension);
  FILE *split = fopen(path, "rb");
  if (!whole || !split) fail_now("cannot read %s or its twin\n", path);
  for (size_t size = 1; size > 0;) {
    size = fread(buffers[0], 1, sizeof buffers[0], whole);
    assert_int_equal(fread(buffers[1], 1, sizeof buffers[1], split), size);
    assert_true(memcmp(buffers[0], buffers[1], size) == 0);
  }
  assert_int_equal(fclose(whole) | fclose(split), 0);
}

static void start(run *r, const problem *p, MPI_Comm communicator, const int *splits) {
  begin_run(r, p, communicator, splits);
  assert_ok(dgobst_field_create(r->space, &r->u));
  assert_ok(dgobst_field_create(r->space, &r->v));
  assert_ok(dgobst_field_interpolate(r->u, r->functions[WAVE], 0));
}

static void export(const run *r, const char *stem) {
  const dgobst_field *fields[] = {r->u, r->v};
  const char *const names[] = {"u", "v"};
  char path[32];
  (void)snprintf(path, sizeof path, "%s.npy", stem);
  assert_ok(dgobst_write_npy(path, NULL, r->u));
  (void)snprintf(path, sizeof path, "%s.axis", stem);
  assert_ok(dgobst_write_npy_axis(path, NULL, r->space, 0));
  (void)snprintf(path, sizeof path, "%s.csv", stem);
  assert_ok(dgobst_write_csv(path, NULL, 2, names, fields));
  (void)snprintf(path, sizeof path, "%s.pvd", stem);
  assert_ok(dgobst_write_vtk_frame(path, NULL, 0, 0.5, 2, names, fields));
  (void)snprintf(path, sizeof path, "%s.vtr", stem);
  assert_ok(dgobst_write_vtk(path, NULL, 0.5, 2, names, fields));
}

static const problem small = {.dim = 3, .degree = 1, .cells = {5, 2, 7}, .graded = 1};

static void exports_do_not_depend_on_the_ranks(void **state) {
  (void)state;
  run whole;
  run split;
  start(&whole, &small, MPI_COMM_NULL, NULL);
  start(&split, &small, MPI_COMM_WORLD, NULL);
  if (world_rank() == 0) export(&whole, "whole");
  export(&split, "split");
  const char *const extensions[] = {"npy", "axis", "csv", "vtr"};
  for (int i = 0; i < COUNT(extensions); i++) assert_same_file(extensions[i]);

  assert_status(shared(dgobst_write_npy("none/a", NULL, split.u)), DGOBST_ERROR_IO, "No such file");
  assert_status(
      shared(dgobst_write_vtk_frame("a.pvd", NULL, on_last_rank() ? -1 : 0, 0, 1,
                                    (const char *[]){"u"}, (const dgobst_field *[]){split.u})),
      DGOBST_ERROR_ARGUMENT, "frame");
  if (on_last_rank()) dgobst_field_data(split.u)[0] = NAN;
  assert_status(shared(dgobst_write_npy("split.npy", NULL, split.u)), DGOBST_ERROR_NOT_FINITE, "");
  assert_same_file("npy");
  end_run(&split);
  end_run(&whole);
}

/* The upper end of a periodic axis comes from the rank at its lower end. */
static void the_ends_of_a_picture_do_not_depend_on_the_ranks(void **state) {
  (void)state;
  const problem problems[] = {{.dim = 1, .degree = 2, .cells = {11001}, .periodic = 1},
                              {.dim = 2, .degree = 3, .cells = {5, 7}, .periodic = 3},
                              {.dim = 3, .degree = 1, .cells = {15, 16, 21}, .periodic = 5}};
  const char *const names[] = {"u"};
  for (int i = 0; i < COUNT(problems); i++) {
    run r;
    start(&r, &problems[i], MPI_COMM_NULL, NULL);
    if (world_rank() == 0)
      assert_ok(dgobst_write_vtk("whole.vtr", NULL, 0, 1, names, (const dgobst_field *[]){r.u}));
    end_run(&r);
    start(&r, &problems[i], MPI_COMM_WORLD, NULL);
    assert_ok(dgobst_write_vtk("split.vtr", NULL, 0, 1, names, (const dgobst_field *[]){r.u}));
    end_run(&r);
    assert_same_file("vtr");
  }
}

#ifdef HAS_CHECKPOINTS
/* Saves on all ranks, then loads on every number of them. */
static void check_checkpoint(const problem *p, const int *splits) {
  run r;
  start(&r, p, MPI_COMM_NULL, NULL);
  if (world_rank() == 0) assert_ok(dgobst_checkpoint_save("whole.h5", r.u, -0.1, INT64_MAX - 1));
  end_run(&r);
  start(&r, p, MPI_COMM_WORLD, splits);
  assert_ok(dgobst_checkpoint_save("split.h5", r.u, -0.1, INT64_MAX - 1));
  end_run(&r);
  assert_same_file("h5");

  for (int size = 1; size <= world_size(); size++) {
    MPI_Comm some = MPI_COMM_NULL;
    MPI_Comm_split(MPI_COMM_WORLD, world_rank() < size ? 0 : MPI_UNDEFINED, 0, &some);
    if (some == MPI_COMM_NULL) continue;
    double t = 0;
    int64_t step = 0;
    start(&r, p, some, size == world_size() ? splits : NULL);
    assert_ok(dgobst_checkpoint_load("split.h5", r.v, &t, &step));
    assert_true(same_bits(r.u, r.v) && t == -0.1 && step == INT64_MAX - 1);
    end_run(&r);
    MPI_Comm_free(&some);
  }
}

static void checkpoints_do_not_depend_on_the_ranks(void **state) {
  (void)state;
  const int size = world_size();
  const int half = size % 2 ? 1 : 2;
  check_checkpoint(&small, (int[]){size, 1, 1});
  check_checkpoint(&small, (int[]){1, half, size / half});
  /* These have several pieces, which begin and end inside blocks. */
  check_checkpoint(&(problem){.dim = 1, .cells = {140001}}, NULL);
  check_checkpoint(&(problem){.dim = 3, .cells = {2, 401, 331}}, (int[]){half, 1, size / half});
}

static void a_failure_with_a_checkpoint_reaches_all(void **state) {
  (void)state;
  run r;
  start(&r, &small, MPI_COMM_WORLD, NULL);
  assert_status(shared(dgobst_checkpoint_load("a.h5", r.v, NULL, NULL)), DGOBST_ERROR_IO, "a.h5");
  assert_ok(dgobst_checkpoint_save("a.h5", r.u, 0, 0));
  assert_status(shared(dgobst_checkpoint_save("a.h5", r.v, on_last_rank() ? NAN : 0, 0)),
                DGOBST_ERROR_NOT_FINITE, "t is");
  const struct rlimit former = limit_file_size(4000);
  const dgobst_status full = dgobst_checkpoint_save("a.h5", r.v, 0, 0);
  assert_int_equal(setrlimit(RLIMIT_FSIZE, &former), 0);
  assert_status(shared(full), DGOBST_ERROR_IO, "File too large");

  /* Only rank 0 has to open the file. */
  dgobst_checkpoint *checkpoint = NULL;
  if (world_rank() == 0) assert_ok(dgobst_checkpoint_open("a.h5", &checkpoint));
  assert_status(shared(dgobst_checkpoint_read_field(checkpoint, "v", r.v)), DGOBST_ERROR_MISMATCH,
                "no field");
  assert_ok(dgobst_checkpoint_read_field(checkpoint, "u", r.v));
  dgobst_checkpoint_release(checkpoint);
  if (world_rank() == 0) {
    static small_file file;
    read_small_file("a.h5", &file);
    file.bytes[file.size - 1000] ^= 1;
    write_small_file("a.h5", file.bytes, file.size);
  }
  assert_status(shared(dgobst_checkpoint_load("a.h5", r.v, NULL, NULL)), DGOBST_ERROR_FORMAT,
                "fail their checksum");
  assert_true(same_bits(r.u, r.v));
  end_run(&r);
}
#endif

#define file_test(test)                                                                            \
  cmocka_unit_test_setup_teardown(test, enter_on_first_rank, leave_on_first_rank)

int test_files(void) {
  const struct CMUnitTest tests[] = {
      file_test(exports_do_not_depend_on_the_ranks),
      file_test(the_ends_of_a_picture_do_not_depend_on_the_ranks),
#ifdef HAS_CHECKPOINTS
      file_test(checkpoints_do_not_depend_on_the_ranks),
      file_test(a_failure_with_a_checkpoint_reaches_all),
#endif
  };
  return cmocka_run_group_tests_name("files", tests, NULL, NULL);
}
