/** @file
 * Norms, errors and integrals of a field. They are integrals over the whole box, not divided by
 * its volume, and all ranks get the same result. A field or a result that is NaN or infinite gives
 * #DGOBST_ERROR_NOT_FINITE.
 */
#ifndef DGOBST_NORM_H
#define DGOBST_NORM_H

#include <dgobst/field.h>
#include <dgobst/quadrature.h>

#ifdef __cplusplus
extern "C" {
#endif

/** Measures field - exact(t, .), or the field itself if @p exact is NULL. Any output may be NULL.
 * @p l1, @p l2 and @p linf are the true norms, from dense samples that include the ends of each
 * cell. @p nodal_l2 is the paper's discrete l2 norm: the L2 norm by Gauss quadrature at the nodes.
 * To compare two fields, pass dgobst_function_create_from_field() of one as @p exact. */
DGOBST_API dgobst_status dgobst_field_norms(const dgobst_field *field, const dgobst_function *exact,
                                            double t, double *l1, double *l2, double *linf,
                                            double *nodal_l2);

/** As dgobst_field_norms(), but cuts each cell into @p subcells equal parts along each axis and
 * samples each part by the @p rule of @p points points. Both counts must be at least 1. A sample at
 * an end of a cell is the limit from inside. #DGOBST_ERROR_LIMIT past the limits in quadrature.h.
 */
DGOBST_API dgobst_status dgobst_field_norms_with_rule(const dgobst_field *field,
                                                      const dgobst_function *exact, double t,
                                                      dgobst_rule rule, int points, int subcells,
                                                      double *l1, double *l2, double *linf,
                                                      double *nodal_l2);

/** Writes the integral of the field, exact to rounding. */
DGOBST_API dgobst_status dgobst_field_integral(const dgobst_field *field, double *integral);

#ifdef __cplusplus
}
#endif
#endif
