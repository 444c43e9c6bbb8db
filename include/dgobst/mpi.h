/** @file
 * Meshes split over MPI ranks. This is the companion library dgobst-mpi; dgobst.h does not include
 * it. distributed.h has the rules for working on such a mesh.
 */
#ifndef DGOBST_MPI_H
#define DGOBST_MPI_H

#include <dgobst/distributed.h>
#include <mpi.h>

#ifdef __cplusplus
extern "C" {
#endif

/** Creates the form of @p whole that is split over the ranks of @p communicator, with splits[a]
 * ranks along axis a; NULL chooses the splits. It is collective, and fails as
 * dgobst_mesh_create_distributed() does. It also fails with #DGOBST_ERROR_COMMUNICATION if MPI is
 * not running or reports an error, and with #DGOBST_ERROR_ARGUMENT for MPI_COMM_NULL or an
 * intercommunicator.
 *
 * The mesh talks over a duplicate of @p communicator, which stays the caller's: it may be freed at
 * once, and its messages and error handler are left alone. Dropping the mesh's last reference frees
 * the duplicate, so all ranks should do that alike; it is also safe after MPI_Finalize(). MPI is
 * called only from the thread that calls the library, so MPI_THREAD_FUNNELED is enough. */
DGOBST_API dgobst_status dgobst_mpi_mesh_create(const dgobst_mesh *whole, MPI_Comm communicator,
                                                const int *splits, dgobst_mesh **mesh);

#ifdef __cplusplus
}
#endif
#endif
