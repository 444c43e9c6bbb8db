/** @file
 * Compositions of steps, and the time loop.
 */
#ifndef DGOBST_SCHEME_H
#define DGOBST_SCHEME_H

#include <dgobst/obstacle.h>
#include <dgobst/transport.h>

#ifdef __cplusplus
extern "C" {
#endif

#define DGOBST_MAX_SCHEME_DEPTH 64 /**< The deepest nesting of schemes. */
#define DGOBST_MAX_SCHEME_PARTS                                                                    \
  (INT64_C(1) << 24)                        /**< The most parts in a scheme, at all levels. */
#define DGOBST_MAX_STEPS (INT64_C(1) << 40) /**< The most steps of one call. */

/** A map from u at time t to u at t + dt. It gives the numbers that its parts give when applied by
 * hand, to rounding, in fewer passes over memory. One thread at a time may use a scheme and the
 * objects in it. Parts of different spaces give #DGOBST_ERROR_MISMATCH. */
typedef struct dgobst_scheme dgobst_scheme;

/** A step of your own. @p u holds the input and receives the result; it is valid only during the
 * call. The step may use any object but the schemes that contain it. Returns 0 for success. */
typedef int (*dgobst_step_fn)(double t, double dt, dgobst_field *u, void *user);

/** Sees the solution @p u at time @p t, after step number @p step of this call, counted from 1.
 * Returns 0 to go on; anything else ends the call with #DGOBST_CANCELLED. */
typedef int (*dgobst_observer_fn)(int64_t step, double t, const dgobst_field *u, void *user);

/** Creates the paper's scheme: the transport, then the obstacle. One of them may be NULL. */
DGOBST_API dgobst_status dgobst_scheme_create(dgobst_transport *transport,
                                              dgobst_obstacle *obstacle, dgobst_scheme **scheme);

/** Creates the scheme that leaves u as it is. A minimum with it turns a set into a tube. */
DGOBST_API dgobst_status dgobst_scheme_create_identity(dgobst_space *space, dgobst_scheme **scheme);

/** Creates a scheme from your own step. @p cleanup, unless NULL, gets @p user when the scheme is
 * freed; it does not run if this call fails. */
DGOBST_API dgobst_status dgobst_scheme_create_custom(dgobst_space *space, dgobst_step_fn step,
                                                     void *user, dgobst_cleanup_fn cleanup,
                                                     dgobst_scheme **scheme);

/** Creates the scheme that feeds each part's result to the next. All get the same t and dt. */
DGOBST_API dgobst_status dgobst_scheme_create_sequence(int count, dgobst_scheme *const *parts,
                                                       dgobst_scheme **scheme);

/** Creates the minimum at each node of the parts' results. Its work space does not grow with
 * @p count, nor does that of the other combinations. */
DGOBST_API dgobst_status dgobst_scheme_create_min(int count, dgobst_scheme *const *parts,
                                                  dgobst_scheme **scheme);

/** Creates the maximum at each node of the parts' results. */
DGOBST_API dgobst_status dgobst_scheme_create_max(int count, dgobst_scheme *const *parts,
                                                  dgobst_scheme **scheme);

/** Creates the sum of the parts' results, each times its weight. */
DGOBST_API dgobst_status dgobst_scheme_create_sum(int count, dgobst_scheme *const *parts,
                                                  const double *weights, dgobst_scheme **scheme);

/** Adds a reference and returns @p scheme, which may be NULL. */
DGOBST_API dgobst_scheme *dgobst_scheme_retain(dgobst_scheme *scheme);

/** Drops a reference; the last one frees the scheme. NULL is ignored. */
DGOBST_API void dgobst_scheme_release(dgobst_scheme *scheme);

/** The scheme's space, borrowed. */
DGOBST_API dgobst_space *dgobst_scheme_space(const dgobst_scheme *scheme);

/** Has dgobst_scheme_advance() on this scheme call @p observer after each @p every steps and after
 * the last. NULL removes it. @p cleanup, unless NULL, gets @p user when the observer is replaced or
 * the scheme freed; it does not run if this call fails. */
DGOBST_API dgobst_status dgobst_scheme_set_observer(dgobst_scheme *scheme,
                                                    dgobst_observer_fn observer, void *user,
                                                    dgobst_cleanup_fn cleanup, int64_t every);

/** Does the set-up of a step from @p t by @p dt ahead of time: checks its stability, samples
 * velocities and obstacles, and allocates the work fields. Calling it is optional. */
DGOBST_API dgobst_status dgobst_scheme_prepare(dgobst_scheme *scheme, double t, double dt);

/** Takes one step of @p in from time @p t by @p dt >= 0 into @p out, which may be the same field.
 * Fails as its parts do. */
DGOBST_API dgobst_status dgobst_scheme_apply(dgobst_scheme *scheme, double t, double dt,
                                             const dgobst_field *in, dgobst_field *out);

/** Advances @p u from time *t to exactly @p end in steps of @p dt; only the last may be shorter.
 * Whatever the status, @p u is then the solution at the completed step whose time is *t. A run that
 * began at 0 and resumes from there takes the very steps of an unbroken one. */
DGOBST_API dgobst_status dgobst_scheme_advance(dgobst_scheme *scheme, dgobst_field *u, double *t,
                                               double end, double dt);

/** Writes the largest step that every transport in the scheme takes stably at time @p t. */
DGOBST_API dgobst_status dgobst_scheme_stable_step(dgobst_scheme *scheme, double t, double *dt);

/** Writes the paper's step for SL, @p constant * h^(3/5), with h from dgobst_mesh_width(). The
 * other rule is dgobst_transport_cfl_step(). Not collective. */
DGOBST_API dgobst_status dgobst_power_step(const dgobst_mesh *mesh, double constant, double *dt);

/** Writes the fewest equal steps of at most @p dt that cover @p duration, forgiving rounding. @p dt
 * may be infinite. #DGOBST_ERROR_LIMIT past #DGOBST_MAX_STEPS. */
DGOBST_API dgobst_status dgobst_step_count(double duration, double dt, int64_t *steps);

/** Writes a bound on the bytes that a run of dgobst_scheme_create() at a constant velocity holds,
 * with its solution field and @p obstacles (0, 1 or 2) nodal bounds, on a uniform mesh of these
 * @p cells. It needs no objects, so it also answers for meshes that would not fit. */
DGOBST_API dgobst_status dgobst_memory_needed(const dgobst_context *context, int dim,
                                              const int64_t *cells, int degree,
                                              dgobst_method method, int obstacles, int64_t *bytes);

#ifdef __cplusplus
}
#endif
#endif
