/* A user's program with the companion for MPI, on one rank. */
#include <dgobst/mpi.h>
#include <stdio.h>

int main(int argc, char **argv) {
  MPI_Init(&argc, &argv);
  const double lower = 0, upper = 1;
  const int64_t cells = 4;
  dgobst_mesh *whole = NULL, *mesh = NULL;
  if (dgobst_mesh_create(NULL, 1, &lower, &upper, &cells, DGOBST_NO_AXES, &whole) ||
      dgobst_mpi_mesh_create(whole, MPI_COMM_WORLD, NULL, &mesh))
    fprintf(stderr, "%s\n", dgobst_error_message());
  const int distributed = dgobst_mesh_communicator(mesh) != NULL;
  dgobst_mesh_release(mesh);
  dgobst_mesh_release(whole);
  MPI_Finalize();
  return !distributed;
}
