/** @file
 * Tensor-product meshes of a box.
 */
#ifndef DGOBST_MESH_H
#define DGOBST_MESH_H

#include <dgobst/context.h>

#ifdef __cplusplus
extern "C" {
#endif

#define DGOBST_MAX_DIM 6                    /**< The most axes of a mesh. */
#define DGOBST_MAX_CELLS (INT64_C(1) << 40) /**< The most cells along one axis. */
#define DGOBST_AXIS(axis) (1U << (axis))    /**< One axis in a set of axes; join them with `|`. */
#define DGOBST_NO_AXES 0U                   /**< The empty set of axes. */
#define DGOBST_ALL_AXES (~0U)               /**< Every axis, whatever the dimension. */

/** A box cut into cells along each axis. It never changes, so threads may share it. */
typedef struct dgobst_mesh dgobst_mesh;

/** One of two ends: of an axis, of a cell, or of the range that obstacles allow. */
typedef enum dgobst_side {
  DGOBST_LOWER = 0, /**< The end with the smaller coordinate or value. */
  DGOBST_UPPER = 1  /**< The end with the larger one. */
} dgobst_side;

/** Creates a mesh of @p dim axes, with cells[a] equal cells from lower[a] to upper[a].
 * @p periodic is the set of axes that wrap. #DGOBST_ERROR_LIMIT if the cells cannot be addressed,
 * or are too thin for double precision to tell their edges apart. With a NULL @p context it
 * can also fail as dgobst_context_create() does. */
DGOBST_API dgobst_status dgobst_mesh_create(dgobst_context *context, int dim, const double *lower,
                                            const double *upper, const int64_t *cells,
                                            unsigned periodic, dgobst_mesh **mesh);

/** As dgobst_mesh_create(), but an axis whose edges[a] is not NULL takes its cells[a] + 1 strictly
 * increasing edges from there. @p lower and @p upper are read only for the other axes, and may be
 * NULL if there are none. */
DGOBST_API dgobst_status dgobst_mesh_create_with_edges(dgobst_context *context, int dim,
                                                       const double *lower, const double *upper,
                                                       const int64_t *cells,
                                                       const double *const *edges,
                                                       unsigned periodic, dgobst_mesh **mesh);

/** Adds a reference and returns @p mesh, which may be NULL. */
DGOBST_API dgobst_mesh *dgobst_mesh_retain(dgobst_mesh *mesh);

/** Drops a reference; the last one frees the mesh. NULL is ignored. */
DGOBST_API void dgobst_mesh_release(dgobst_mesh *mesh);

/** The mesh's context, borrowed. A mesh created with NULL has one of its own. */
DGOBST_API dgobst_context *dgobst_mesh_context(const dgobst_mesh *mesh);

/** The number of axes. */
DGOBST_API int dgobst_mesh_dim(const dgobst_mesh *mesh);

/** The number of cells along an axis, over all ranks. */
DGOBST_API int64_t dgobst_mesh_cells(const dgobst_mesh *mesh, int axis);

/** The set of periodic axes. */
DGOBST_API unsigned dgobst_mesh_periodic_axes(const dgobst_mesh *mesh);

/** The set of axes that were created uniform, without edges. */
DGOBST_API unsigned dgobst_mesh_uniform_axes(const dgobst_mesh *mesh);

/** Writes the corners of the box, one entry an axis. */
DGOBST_API dgobst_status dgobst_mesh_box(const dgobst_mesh *mesh, double *lower, double *upper);

/** Writes the edges of an axis. @p count must be its cells + 1. */
DGOBST_API dgobst_status dgobst_mesh_edges(const dgobst_mesh *mesh, int axis, int64_t count,
                                           double *edges);

/** The paper's h: the greatest width of a cell along any axis. */
DGOBST_API double dgobst_mesh_width(const dgobst_mesh *mesh);

#ifdef __cplusplus
}
#endif
#endif
