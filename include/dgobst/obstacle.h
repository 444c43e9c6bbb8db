/** @file
 * The obstacle step u <- max(u, g~), and its mirror image for an upper obstacle.
 */
#ifndef DGOBST_OBSTACLE_H
#define DGOBST_OBSTACLE_H

#include <dgobst/transport.h>

#ifdef __cplusplus
extern "C" {
#endif

/** The most samples along one characteristic. A longer one gives #DGOBST_ERROR_LIMIT. */
#define DGOBST_MAX_PATH_SAMPLES (1 << 20)
#define DGOBST_MAX_SUBCELLS 64 /**< The most parts of a cell along an axis, in the L2 form. */

/** Keeps a field above a lower obstacle, below an upper one, or both. It keeps samples between
 * calls, so one thread at a time may use it. Its setters also act on schemes that hold it. */
typedef struct dgobst_obstacle dgobst_obstacle;

/** Which g~ stands for the obstacle g over a step from t to t + dt. X(s) is the characteristic that
 * reaches x at the end of the step. It wraps around periodic axes, and begins no earlier than where
 * it enters through any other side. An upper obstacle takes minima instead. With both, each g~ is
 * cut off by what the other obstacle does later along X, so the two never cross. */
typedef enum dgobst_sampling {
  DGOBST_POINTWISE = 0, /**< g(t + dt, x). The default, and what the paper's tables use. */
  DGOBST_TWO_POINT = 1, /**< max(g(t + dt, x), g(t, X(t))). */
  DGOBST_SWEPT = 2      /**< The maximum of g(s, X(s)) over the step, the paper's g_dt. */
} dgobst_sampling;

/** How max(u, g~) returns to the space. */
typedef enum dgobst_form {
  DGOBST_FORM_NODAL = 0, /**< The maximum at the Gauss nodes. The default. */
  DGOBST_FORM_L2 = 1     /**< The L2 projection of the maximum. */
} dgobst_form;

/** Your own g~ for the step from @p t by @p dt, at @p count points x[i * dim + axis]. Returns 0 for
 * success. */
typedef int (*dgobst_swept_fn)(double t, double dt, int64_t count, const double *x, double *values,
                               void *user);

/** Creates the step for u >= @p lower and u <= @p upper. One of them may be NULL. They are
 * evaluated only inside the mesh's box. One that is not #DGOBST_STEADY moves, and is sampled at
 * every step. Otherwise g~ is sampled once if pointwise, and once for each change of dt if the
 * velocity is steady too. */
DGOBST_API dgobst_status dgobst_obstacle_create(dgobst_space *space, dgobst_function *lower,
                                                dgobst_function *upper, dgobst_obstacle **obstacle);

/** Adds a reference and returns @p obstacle, which may be NULL. */
DGOBST_API dgobst_obstacle *dgobst_obstacle_retain(dgobst_obstacle *obstacle);

/** Drops a reference; the last one frees the obstacle. NULL is ignored. */
DGOBST_API void dgobst_obstacle_release(dgobst_obstacle *obstacle);

/** The obstacle's space, borrowed. */
DGOBST_API dgobst_space *dgobst_obstacle_space(const dgobst_obstacle *obstacle);

/** Chooses g~. The characteristics are those of @p transport, which may be NULL for
 * #DGOBST_POINTWISE. Only its velocity counts: with a source or a discount, g~ is off by their
 * effect over one step. On a distributed mesh X leaves the rank's block, so the obstacles and the
 * velocity must be known on the whole box. */
DGOBST_API dgobst_status dgobst_obstacle_set_sampling(dgobst_obstacle *obstacle,
                                                      dgobst_sampling sampling,
                                                      dgobst_transport *transport);

/** Sets how finely #DGOBST_SWEPT samples a characteristic: at least once for each @p length that it
 * travels along any axis and, if the obstacle moves, for each @p duration. Every local extremum of
 * the samples is then located to about 12 digits of its value, so a feature is missed only if no
 * sample sees its flanks. 0 picks the default: the mean distance of the nodes in the axis's
 * narrowest cell (but at least 1/64 of that over the whole axis), and a quarter of the step. A
 * straight path that closes on itself is sampled for one lap. A curved one is traced with steps
 * whose error is a millionth of the length. */
DGOBST_API dgobst_status dgobst_obstacle_set_resolution(dgobst_obstacle *obstacle, double length,
                                                        double duration);

/** Takes g~ for one side from @p callback, whatever the sampling; NULL goes back to the sampling.
 * That side must have an obstacle. Of the @p flags, #DGOBST_STEADY promises that g~ depends on dt
 * but not on t. @p cleanup, unless NULL, gets @p user when the callback is replaced or the obstacle
 * is freed; it does not run if this call fails. */
DGOBST_API dgobst_status dgobst_obstacle_set_swept(dgobst_obstacle *obstacle, dgobst_side side,
                                                   dgobst_swept_fn callback, void *user,
                                                   dgobst_cleanup_fn cleanup, unsigned flags);

/** Chooses the form of the maximum. The nodal form holds one field for each obstacle. The L2 form
 * holds at most three for each, or two and 8 MB, and one as work space. Its result may dip below
 * g~ by the error of the projection. */
DGOBST_API dgobst_status dgobst_obstacle_set_form(dgobst_obstacle *obstacle, dgobst_form form);

/** Sets into how many equal parts the L2 form cuts a cell along each axis, up to
 * #DGOBST_MAX_SUBCELLS. 0 picks the default: 1 in 1-D, 4 in 2-D and 2 above that.
 *
 * In 1-D each part is sampled at 12 points and halved, up to 64 times a cell, until polynomials fit
 * g~ to 11 digits; their crossings with u are located to that accuracy. More parts help only to
 * find narrow features. In more dimensions each part gets the Gauss rule of degree + 1 points an
 * axis. That is exact where u is free, and its error at a kink falls as 1 / subcells^2.
 *
 * #DGOBST_ERROR_LIMIT past 2^24 points in a cell. */
DGOBST_API dgobst_status dgobst_obstacle_set_subcells(dgobst_obstacle *obstacle, int subcells);

/** Applies the obstacle of the step from @p t by @p dt to @p in, into @p out, which may be the same
 * field. A NaN or infinity in @p in gives #DGOBST_ERROR_NOT_FINITE. A sample at which the lower
 * obstacle is above the upper one gives #DGOBST_ERROR_ARGUMENT, and the message names the place. */
DGOBST_API dgobst_status dgobst_obstacle_apply(dgobst_obstacle *obstacle, double t, double dt,
                                               const dgobst_field *in, dgobst_field *out);

/** Finds the contact set of one side: the nodes where @p u is within @p tolerance of g(t, .), or
 * past it. Sets @p indicator, which may be @p u, to 1 there and to 0 elsewhere, and writes the sum
 * of those nodes' quadrature weights to @p volume. Either may be NULL. A tolerance of 0 suits the
 * nodal form; the L2 form needs one of the size of its error. That side must have an obstacle. */
DGOBST_API dgobst_status dgobst_obstacle_contact(const dgobst_obstacle *obstacle, dgobst_side side,
                                                 double t, const dgobst_field *u, double tolerance,
                                                 dgobst_field *indicator, double *volume);

#ifdef __cplusplus
}
#endif
#endif
