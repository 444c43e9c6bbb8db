/** @file
 * Meshes split over the ranks of a communicator. MPI users call dgobst_mpi_mesh_create() instead
 * of filling in a communicator themselves.
 *
 * Each rank holds a block of cells. Every call that returns a status and creates, changes or
 * computes with an object on such a mesh is **collective**: all ranks make it, in the same order
 * and with the same arguments, and all get the same status. Arrays of nodal values hold the rank's
 * own block; points and the answers at them are the same on every rank.
 */
#ifndef DGOBST_DISTRIBUTED_H
#define DGOBST_DISTRIBUTED_H

#include <dgobst/mesh.h>

#ifdef __cplusplus
extern "C" {
#endif

/** How dgobst_communicator::reduce combines the ranks' values. */
typedef enum dgobst_reduction {
  DGOBST_REDUCE_SUM = 0, /**< The sum. */
  DGOBST_REDUCE_MAX = 1  /**< The maximum. */
} dgobst_reduction;

/** The two operations that the library needs of a parallel runtime. Both return 0 for success, and
 * are called only from the thread that called the library. */
typedef struct dgobst_communicator {
  int64_t size; /**< sizeof(dgobst_communicator), so that the struct can grow. */
  int rank;     /**< This rank, from 0. */
  int ranks;    /**< The number of ranks. */
  void *user;   /**< Passed to each operation. */
  /** Replaces each of @p count values by its reduction over all ranks, the same on every rank. */
  int (*reduce)(dgobst_reduction reduction, int64_t count, double *values, void *user);
  /** Sends to rank @p to while receiving from rank @p from, and returns when both are done. A count
   * of 0 means that there is no message in that direction. */
  int (*exchange)(int to, int64_t send_count, const double *send, int from, int64_t receive_count,
                  double *receive, void *user);
  /** Called when the mesh is freed. May be NULL. */
  void (*cleanup)(void *user);
} dgobst_communicator;

/** Creates the distributed form of @p whole, with splits[a] ranks along axis a. Their product must
 * be the number of ranks; NULL chooses the splits with the least surface. Ranks are numbered
 * row-major over the blocks. The communicator is copied, and its cleanup runs only if this call
 * succeeded. #DGOBST_ERROR_UNSUPPORTED if a rank would get no cell. */
DGOBST_API dgobst_status dgobst_mesh_create_distributed(const dgobst_mesh *whole,
                                                        const dgobst_communicator *communicator,
                                                        const int *splits, dgobst_mesh **mesh);

/** The mesh's communicator, borrowed; NULL if the mesh is not distributed. */
DGOBST_API const dgobst_communicator *dgobst_mesh_communicator(const dgobst_mesh *mesh);

/** Writes the block of @p rank: its first cell and its number of cells along each axis. A mesh that
 * is not distributed has the one rank 0. Not collective. */
DGOBST_API dgobst_status dgobst_mesh_block(const dgobst_mesh *mesh, int rank, int64_t *first,
                                           int64_t *cells);

/** Turns each rank's own @p status into one that all share: that of the lowest rank that failed,
 * with its message. Call it before a collective call if your own code can fail on one rank. */
DGOBST_API dgobst_status dgobst_mesh_agree(const dgobst_mesh *mesh, dgobst_status status);

#ifdef __cplusplus
}
#endif
#endif
