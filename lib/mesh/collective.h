/* Keeping ranks in step. On a mesh that is not distributed these cost one test.
 *
 * A function is either local (it never communicates) or collective (all ranks call it and get the
 * same status). A local status must pass through dgi_agree before the next collective call or a
 * public return: DGI_TRY(dgi_agree(mesh, local_work())). */
#ifndef DGI_COLLECTIVE_H
#define DGI_COLLECTIVE_H

#include "mesh/mesh.h"

static inline dgobst_status dgi_agree(const dgobst_mesh *mesh, dgobst_status status) {
  const dgobst_status shared = mesh->distributed ? dgobst_mesh_agree(mesh, status) : status;
  /* The same as `shared`, but lets an analyser see that a local failure never becomes a success. */
  return shared == DGOBST_OK ? status : shared;
}

dgobst_status dgi_reduce(const dgobst_mesh *mesh, dgobst_reduction reduction, int64_t count,
                         double *values);

/* Ranks with different times or steps would wait for different messages. No value may be NaN. */
dgobst_status dgi_check_same_times(const dgobst_mesh *mesh, double t, double dt, double end);

/* Distributed meshes only; see dgobst_communicator. */
dgobst_status dgi_exchange(const dgobst_mesh *mesh, int to, int64_t send_count, const double *send,
                           int from, int64_t receive_count, double *receive);

#endif
