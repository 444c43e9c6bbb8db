/** @file
 * The volume and the outline of the set where a field is at most some level.
 */
#ifndef DGOBST_LEVELSET_H
#define DGOBST_LEVELSET_H

#include <dgobst/field.h>

#ifdef __cplusplus
extern "C" {
#endif

/** The curves on which a field crosses a level in a plane. It never changes, so threads may share
 * it. */
typedef struct dgobst_contour dgobst_contour;

/** Writes the volume of the set where the field is at most @p level. In a cell that the level cuts,
 * crossings are located along the steepest axis, on a Gauss grid of lines over the other axes. */
DGOBST_API dgobst_status dgobst_field_volume(const dgobst_field *field, double level,
                                             double *volume);

/** Traces a @p level in the plane of two different axes, by marching squares on 2 (degree + 1)
 * samples a cell along each. The other axes are fixed at their entries of @p point, which has one
 * for every axis and may be NULL in two dimensions. #DGOBST_ERROR_OUTSIDE if the plane misses the
 * domain, #DGOBST_ERROR_UNSUPPORTED in one dimension. */
DGOBST_API dgobst_status dgobst_contour_create(const dgobst_field *field, double level,
                                               int first_axis, int second_axis, const double *point,
                                               dgobst_contour **contour);

/** Adds a reference and returns @p contour, which may be NULL. */
DGOBST_API dgobst_contour *dgobst_contour_retain(dgobst_contour *contour);

/** Drops a reference; the last one frees the contour. NULL is ignored. */
DGOBST_API void dgobst_contour_release(dgobst_contour *contour);

/** The number of curves, which may be 0. */
DGOBST_API int64_t dgobst_contour_curves(const dgobst_contour *contour);

/** The number of points of a curve. A closed curve repeats its first point at the end; any other
 * runs from side to side of the domain, also on a periodic axis. */
DGOBST_API int64_t dgobst_contour_count(const dgobst_contour *contour, int64_t curve);

/** The points of a curve as pairs (first axis, second axis), with the lower values on their left.
 * They are valid as long as the contour. */
DGOBST_API const double *dgobst_contour_points(const dgobst_contour *contour, int64_t curve);

#ifdef __cplusplus
}
#endif
#endif
