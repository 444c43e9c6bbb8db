/** @file
 * The transport step for u_t + c(t, x) . grad u + discount * u = source(t, x).
 */
#ifndef DGOBST_TRANSPORT_H
#define DGOBST_TRANSPORT_H

#include <dgobst/field.h>

#ifdef __cplusplus
extern "C" {
#endif

/** Advances a field by one step of linear transport. It keeps samples and work space between calls,
 * so one thread at a time may use it. Its setters also act on schemes that hold it already. */
typedef struct dgobst_transport dgobst_transport;

/** How a transport discretises the step. */
typedef enum dgobst_method {
  /** Semi-Lagrangian: the L2 projection of u at the foot of the characteristic, for any step. It is
   * exact in time for a constant velocity. Otherwise axes combine by Strang splitting and a
   * time-dependent velocity is taken at the middle of the step; both are of second order. */
  DGOBST_SL = 0,
  /** Upwind DG with the three-stage TVD Runge-Kutta method, unsplit, under a CFL limit. */
  DGOBST_RK3 = 1
} dgobst_method;

/** Creates a transport at a constant @p velocity, one entry an axis. */
DGOBST_API dgobst_status dgobst_transport_create(dgobst_space *space, dgobst_method method,
                                                 const double *velocity,
                                                 dgobst_transport **transport);

/** Creates a transport at the velocity c(t, x), a function with one component an axis. It is
 * sampled at the nodes: once if it is #DGOBST_STEADY, else once a step (SL) or a stage (RK3). */
DGOBST_API dgobst_status dgobst_transport_create_variable(dgobst_space *space, dgobst_method method,
                                                          dgobst_function *velocity,
                                                          dgobst_transport **transport);

/** Adds a reference and returns @p transport, which may be NULL. */
DGOBST_API dgobst_transport *dgobst_transport_retain(dgobst_transport *transport);

/** Drops a reference; the last one frees the transport. NULL is ignored. */
DGOBST_API void dgobst_transport_release(dgobst_transport *transport);

/** The transport's space, borrowed. */
DGOBST_API dgobst_space *dgobst_transport_space(const dgobst_transport *transport);

/** The transport's method. */
DGOBST_API dgobst_method dgobst_transport_method(const dgobst_transport *transport);

/** The transport's velocity, borrowed. */
DGOBST_API dgobst_function *dgobst_transport_velocity(const dgobst_transport *transport);

/** Declares the set of @p axes whose velocity component does not depend on its own coordinate. SL
 * finds such shears from the samples and moves each line by a constant; once every axis is declared
 * it samples one point a line instead of every node. A step that finds the declaration false fails
 * with #DGOBST_ERROR_ARGUMENT. #DGOBST_ERROR_UNSUPPORTED for RK3. */
DGOBST_API dgobst_status dgobst_transport_set_shear(dgobst_transport *transport, unsigned axes);

/** Gives one side of a non-periodic axis the values b(t, x) wherever flow enters. In several
 * dimensions SL also samples b on the side's plane up to one step's travel past its rim; full order
 * needs b to continue smoothly there. #DGOBST_ERROR_UNSUPPORTED on a periodic axis, or with the
 * clip.
 *
 * NULL makes the side open, the default: flow that enters carries the nearest value on its line.
 * That is the nearest node's at a constant velocity or with the clip. Otherwise it is the nearest
 * cell's mean, because the node's can grow without bound where the flow stalls or turns. */
DGOBST_API dgobst_status dgobst_transport_set_inflow(dgobst_transport *transport, int axis,
                                                     dgobst_side side, dgobst_function *data);

/** Sets the source term (a running cost), or removes it with NULL. SL integrates it along the
 * characteristic to second order in the step, and exactly if it is constant. */
DGOBST_API dgobst_status dgobst_transport_set_source(dgobst_transport *transport,
                                                     dgobst_function *source);

/** Sets the discount rate, at least 0. The default is 0. */
DGOBST_API dgobst_status dgobst_transport_set_discount(dgobst_transport *transport, double rate);

/** Turns on the bound-preserving mode: each step, and each RK3 stage, ends as dgobst_field_limit()
 * does, so the result lies in [lower, upper] everywhere. One bound may be infinite; two turn the
 * mode off. Choose bounds that the exact solution obeys. */
DGOBST_API dgobst_status dgobst_transport_set_bounds(dgobst_transport *transport, double lower,
                                                     double upper);

/** With @p enabled not 0, SL clips each new value to the range of the two old nodes around its
 * foot. Use it under a minimum or maximum over controls, which would lock in every overshoot. It is
 * of second order at smooth extrema. #DGOBST_ERROR_UNSUPPORTED for RK3, or with inflow data. */
DGOBST_API dgobst_status dgobst_transport_set_clip(dgobst_transport *transport, int enabled);

/** With @p enabled 0, the transport keeps nothing of the size of a field, and samples a steady
 * source or a steady velocity that is no shear again at each step. The default keeps them. Turn it
 * off where a scheme holds a transport for each of many controls. */
DGOBST_API dgobst_status dgobst_transport_set_caching(dgobst_transport *transport, int enabled);

/** Advances @p in from time @p t by @p dt >= 0 into @p out, which may be the same field. Fails with
 * #DGOBST_ERROR_UNSTABLE past RK3's limit, with #DGOBST_ERROR_NOT_FINITE if a NaN or infinity is
 * met, with #DGOBST_ERROR_MISMATCH for a field of another space, and with #DGOBST_ERROR_LIMIT if SL
 * would follow a curved characteristic across more than 100,000 cells. */
DGOBST_API dgobst_status dgobst_transport_apply(dgobst_transport *transport, double t, double dt,
                                                const dgobst_field *in, dgobst_field *out);

/** Evaluates the upwind DG right-hand side, -c . grad u - discount * u + source, at time @p t, for
 * an integrator of your own. It serves either method. @p out may be @p in. */
DGOBST_API dgobst_status dgobst_transport_operator(dgobst_transport *transport, double t,
                                                   const dgobst_field *in, dgobst_field *out);

/** Writes the largest stable step for the velocity at time @p t. It is infinite for SL, and where
 * nothing moves or decays. */
DGOBST_API dgobst_status dgobst_transport_stable_step(dgobst_transport *transport, double t,
                                                      double *dt);

/** Writes the step at which the sum over the axes of max(|c| / cell width) * dt is @p cfl, for the
 * velocity at time @p t. It is infinite if nothing moves. */
DGOBST_API dgobst_status dgobst_transport_cfl_step(dgobst_transport *transport, double t,
                                                   double cfl, double *dt);

#ifdef __cplusplus
}
#endif
#endif
