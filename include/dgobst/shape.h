/** @file
 * Shapes as signed distances: functions that are negative inside and positive outside.
 *
 * The simple shapes are exact distances, steady and thread-safe. A coordinate that is NaN or
 * infinite gives #DGOBST_ERROR_NOT_FINITE.
 *
 * A shape belongs to no mesh, so it does not wrap around periodic axes when it is evaluated. As the
 * target, start or obstacle of an HJB problem it does, along each periodic axis on which it or its
 * complement is bounded.
 */
#ifndef DGOBST_SHAPE_H
#define DGOBST_SHAPE_H

#include <dgobst/function.h>

#ifdef __cplusplus
extern "C" {
#endif

#define DGOBST_MAX_SHAPE_DEPTH 64        /**< The deepest nesting of combinations. */
#define DGOBST_MAX_SHAPE_PARTS (1 << 20) /**< The most vertices, or shapes in one combination. */

/** Creates the ball around @p center; @p radius may be 0. */
DGOBST_API dgobst_status dgobst_function_create_ball(int dim, const double *center, double radius,
                                                     dgobst_function **function);

/** Creates the cylinder that is a ball in the set of axes @p axes and endless along the others.
 * @p center has @p dim entries, of which only those of @p axes count. */
DGOBST_API dgobst_status dgobst_function_create_cylinder(int dim, unsigned axes,
                                                         const double *center, double radius,
                                                         dgobst_function **function);

/** Creates the box with these corners. All sides but one may lie at infinity, which gives slabs and
 * prisms. */
DGOBST_API dgobst_status dgobst_function_create_box(int dim, const double *lower,
                                                    const double *upper,
                                                    dgobst_function **function);

/** Creates the half-space whose boundary passes through @p point. @p normal points out of it, and
 * has any length but 0. */
DGOBST_API dgobst_status dgobst_function_create_half_space(int dim, const double *point,
                                                           const double *normal,
                                                           dgobst_function **function);

/** Creates the polygon in the plane of two different axes, endless along any others. Vertex i of
 * @p count >= 3 is (vertices[2 * i], vertices[2 * i + 1]), and the last joins the first. It may be
 * concave and run either way round; where it crosses itself, the even-odd rule decides. */
DGOBST_API dgobst_status dgobst_function_create_polygon(int dim, int first_axis, int second_axis,
                                                        int64_t count, const double *vertices,
                                                        dgobst_function **function);

/** Creates the minimum of @p count functions of one component, which may be of any kind and may
 * move. It is negative exactly in the union, but can understate the distance to its boundary. It
 * keeps the promises that all parts make. A union within a union adds no depth, so one can grow
 * shape by shape. #DGOBST_ERROR_MISMATCH if dimensions differ; #DGOBST_ERROR_LIMIT past
 * #DGOBST_MAX_SHAPE_DEPTH, or past #DGOBST_MAX_SHAPE_PARTS counting each use of a nested shape. */
DGOBST_API dgobst_status dgobst_function_create_union(int64_t count, dgobst_function *const *shapes,
                                                      dgobst_function **function);

/** As dgobst_function_create_union(), for the maximum. */
DGOBST_API dgobst_status dgobst_function_create_intersection(int64_t count,
                                                             dgobst_function *const *shapes,
                                                             dgobst_function **function);

/** As dgobst_function_create_union(), for the negative of one function. */
DGOBST_API dgobst_status dgobst_function_create_complement(dgobst_function *shape,
                                                           dgobst_function **function);

#ifdef __cplusplus
}
#endif
#endif
