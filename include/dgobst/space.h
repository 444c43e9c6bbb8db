/** @file
 * Discontinuous piecewise polynomials on a mesh.
 */
#ifndef DGOBST_SPACE_H
#define DGOBST_SPACE_H

#include <dgobst/mesh.h>

#ifdef __cplusplus
extern "C" {
#endif

#define DGOBST_MAX_DEGREE 7 /**< The highest degree along an axis. */

/** The polynomials of one degree in each variable on each cell. Its nodes are the tensor grid of
 * the degree + 1 Gauss-Legendre points of every cell. It never changes, so threads may share it.
 * Two spaces match if they have the same mesh handle and degree. */
typedef struct dgobst_space dgobst_space;

/** Creates a space; this allocates nothing that grows with the mesh. #DGOBST_ERROR_LIMIT if a field
 * would not fit the address space, #DGOBST_ERROR_MEMORY if it would not fit the context's cap. */
DGOBST_API dgobst_status dgobst_space_create(dgobst_mesh *mesh, int degree, dgobst_space **space);

/** Adds a reference and returns @p space, which may be NULL. */
DGOBST_API dgobst_space *dgobst_space_retain(dgobst_space *space);

/** Drops a reference; the last one frees the space. NULL is ignored. */
DGOBST_API void dgobst_space_release(dgobst_space *space);

/** The space's mesh, borrowed. */
DGOBST_API dgobst_mesh *dgobst_space_mesh(const dgobst_space *space);

/** The degree along each axis. */
DGOBST_API int dgobst_space_degree(const dgobst_space *space);

/** The number of nodes that this rank holds: all of them, unless the mesh is distributed. */
DGOBST_API int64_t dgobst_space_size(const dgobst_space *space);

/** The number of nodes that this rank holds along one axis. */
DGOBST_API int64_t dgobst_space_axis_size(const dgobst_space *space, int axis);

/** Writes the increasing coordinates of this rank's nodes along an axis, and their quadrature
 * weights. Either array may be NULL. @p count must be dgobst_space_axis_size(). Not collective. */
DGOBST_API dgobst_status dgobst_space_axis_nodes(const dgobst_space *space, int axis, int64_t count,
                                                 double *x, double *weights);

/** Describes entries @p first to first + count - 1 of dgobst_field_data(): writes their points to
 * x[i * dim + axis] and their quadrature weights. Either array may be NULL. Not collective. */
DGOBST_API dgobst_status dgobst_space_storage_nodes(const dgobst_space *space, int64_t first,
                                                    int64_t count, double *x, double *weights);

#ifdef __cplusplus
}
#endif
#endif
