/** @file
 * The obstacle step u <- max(u, g~), and its mirror image for an upper obstacle.
 */
#ifndef DGOBST_OBSTACLE_H
#define DGOBST_OBSTACLE_H

#include <dgobst/transport.h>

#ifdef __cplusplus
extern "C" {
#endif

/** Keeps a field above a lower obstacle, below an upper one, or both. It keeps samples between
 * calls, so one thread at a time may use it. Its setters also act on schemes that hold it. */
typedef struct dgobst_obstacle dgobst_obstacle;

/** Which g~ stands for the obstacle g over a step from t to t + dt. X(s) is the characteristic that
 * reaches x at the end of the step. An upper obstacle takes minima instead. */
typedef enum dgobst_sampling {
  DGOBST_POINTWISE = 0, /**< g(t + dt, x). The default, and what the paper's tables use. */
  DGOBST_TWO_POINT = 1, /**< max(g(t + dt, x), g(t, X(t))). */
  DGOBST_SWEPT = 2      /**< The maximum of g(s, X(s)) over the step, the paper's g_dt. */
} dgobst_sampling;

/** How max(u, g~) returns to the space. */
typedef enum dgobst_max_form {
  DGOBST_MAX_NODAL = 0, /**< The maximum at the Gauss nodes. The default. */
  DGOBST_MAX_L2 = 1     /**< The L2 projection of the maximum. */
} dgobst_max_form;

/** Creates the step for u >= @p lower and u <= @p upper. One of them may be NULL. */
DGOBST_API dgobst_status dgobst_obstacle_create(dgobst_space *space, dgobst_function *lower,
                                                dgobst_function *upper, dgobst_obstacle **obstacle);

/** Adds a reference and returns @p obstacle, which may be NULL. */
DGOBST_API dgobst_obstacle *dgobst_obstacle_retain(dgobst_obstacle *obstacle);

/** Drops a reference; the last one frees the obstacle. NULL is ignored. */
DGOBST_API void dgobst_obstacle_release(dgobst_obstacle *obstacle);

/** The obstacle's space, borrowed. */
DGOBST_API dgobst_space *dgobst_obstacle_space(const dgobst_obstacle *obstacle);

/** Chooses g~. The characteristics are those of @p transport, which may be NULL for
 * #DGOBST_POINTWISE. */
DGOBST_API dgobst_status dgobst_obstacle_set_sampling(dgobst_obstacle *obstacle,
                                                      dgobst_sampling sampling,
                                                      dgobst_transport *transport);

/** Chooses the form of the maximum. */
DGOBST_API dgobst_status dgobst_obstacle_set_form(dgobst_obstacle *obstacle, dgobst_max_form form);

/** Applies the obstacle of the step from @p t by @p dt to @p in, into @p out, which may be the same
 * field. A NaN or infinity in @p in gives #DGOBST_ERROR_NOT_FINITE. */
DGOBST_API dgobst_status dgobst_obstacle_apply(dgobst_obstacle *obstacle, double t, double dt,
                                               const dgobst_field *in, dgobst_field *out);

#ifdef __cplusplus
}
#endif
#endif
