/* The tests that run under mpiexec, on any number of ranks up to 4. An argument sets the effort. */
#include "mpi/problem.h"

#include <stdio.h>

/* MPI libraries keep memory until the end, from plug-ins that are gone by the time of the report.
 * So leaks are looked for just before MPI ends, in all but what its start allocated. */
#if defined(__has_feature)
#if __has_feature(address_sanitizer)
#define CHECKS_LEAKS
#endif
#endif
#if defined(__SANITIZE_ADDRESS__) || defined(CHECKS_LEAKS)
#include <sanitizer/lsan_interface.h>
#define LEAK_CHECKER(call) __lsan_##call()
/* What Open MPI's own threads lose. */
const char *__lsan_default_suppressions(void) {
  return "leak:libpmix\nleak:mca_pmix\nleak:libopen-pal\nleak:libopen-rte\nleak:libevent\n"
         "leak:vasprintf\n";
}
#else
#define LEAK_CHECKER(call) (void)0
#endif

int main(int argc, char **argv) {
  dgobst_mesh *whole = NULL;
  dgobst_mesh *survivor = NULL;
  dgobst_mesh *unborn = NULL;
  assert_ok(dgobst_mesh_create(NULL, 1, (double[]){0}, (double[]){1}, (int64_t[]){8}, 0, &whole));
  assert_status(dgobst_mpi_mesh_create(whole, MPI_COMM_WORLD, NULL, &unborn),
                DGOBST_ERROR_COMMUNICATION, "MPI is not running");

  LEAK_CHECKER(disable);
  MPI_Init(&argc, &argv);
  LEAK_CHECKER(enable);
  if (world_rank() != 0 && !freopen("/dev/null", "w", stdout)) return 1;
  if (argc > 1) effort = (int)strtol(argv[1], NULL, 10);
  assert_in_range(effort, 1, 10000);
  int failed = test_meshes();
  failed += test_fields();
  failed += test_steps();
  failed += test_errors();
  failed += test_control();
  failed += test_files();

  assert_ok(dgobst_mpi_mesh_create(whole, MPI_COMM_WORLD, NULL, &survivor));
  LEAK_CHECKER(do_leak_check);
  MPI_Finalize();
  assert_status(dgobst_mesh_agree(survivor, DGOBST_OK), DGOBST_ERROR_COMMUNICATION, "reduce");
  assert_status(dgobst_mpi_mesh_create(whole, MPI_COMM_WORLD, NULL, &unborn),
                DGOBST_ERROR_COMMUNICATION, "MPI is not running");
  assert_null(unborn);
  dgobst_mesh_release(survivor);
  dgobst_mesh_release(whole);
  return failed;
}
