/** @file
 * The exact solution of an obstacle problem by the control formula, to check a run against.
 */
#ifndef DGOBST_EXACT_H
#define DGOBST_EXACT_H

#include <dgobst/function.h>

#ifdef __cplusplus
extern "C" {
#endif

/** Creates u(t, x) = max(u0(X(0)), the maximum of g(s, X(s)) over 0 <= s <= t), where X is the
 * characteristic of @p velocity with X(t) = x, u0 is @p initial at time 0, and g is @p lower. It
 * solves min(u_t + c . grad u, u - g) = 0, without source or discount. An @p upper obstacle takes
 * minima; with both, u0 is carried along X and pushed by whichever it touches. Either or both may
 * be NULL, and all but @p initial may change with time.
 *
 * @p mesh gives the box, the periodic axes and the default resolution. The other sides are open, as
 * a transport's are, until dgobst_exact_set_inflow(). Evaluation fails with #DGOBST_ERROR_OUTSIDE
 * past them, with #DGOBST_ERROR_ARGUMENT for t < 0 or where the obstacles cross, and with
 * #DGOBST_ERROR_LIMIT past #DGOBST_MAX_PATH_SAMPLES. It is #DGOBST_THREAD_SAFE if all its parts
 * are.
 *
 * Extrema along X are located to about 12 digits, whatever the resolution, once the samples see
 * them. A velocity from dgobst_function_create_constant() adds only rounding. Any other is traced
 * with steps whose error, where it is smooth, is 1e-11 of the box. In 1-D with a steady velocity
 * and steady obstacles, this call finds their extrema, so that an evaluation samples only the ends
 * of X. Nothing here is collective. */
DGOBST_API dgobst_status dgobst_function_create_exact(dgobst_mesh *mesh, dgobst_function *velocity,
                                                      dgobst_function *initial,
                                                      dgobst_function *lower,
                                                      dgobst_function *upper,
                                                      dgobst_function **exact);

/** Sets how finely the obstacles are sampled along X, as dgobst_obstacle_set_resolution() does. The
 * default @p length is half the narrowest cell, kept from 1/128 of the mean cell to 1/64 of the
 * axis; the default @p duration is t / 64. The cost of a value is in proportion to the samples, so
 * a smooth problem on a fine mesh gains from a greater length. Call this before the function is
 * shared or built into another. */
DGOBST_API dgobst_status dgobst_exact_set_resolution(dgobst_function *exact, double length,
                                                     double duration);

/** Starts characteristics that enter through one side from b(t, x) in place of u0, as
 * dgobst_transport_set_inflow() does. NULL opens the side again. #DGOBST_ERROR_UNSUPPORTED on a
 * periodic axis. Call this before the function is shared or built into another. */
DGOBST_API dgobst_status dgobst_exact_set_inflow(dgobst_function *exact, int axis, dgobst_side side,
                                                 dgobst_function *data);

#ifdef __cplusplus
}
#endif
#endif
