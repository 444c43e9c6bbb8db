/** @file
 * Optimal control, games, reachability and fronts, by dynamic programming without a CFL limit.
 *
 * - **Signs.** A function stands for the set where it is at most 0, as the shapes do. That holds
 *   for the target, the obstacle and the computed value. The minimising player steers into the
 *   target and clear of the obstacle.
 * - **Time.** The system x' = f(t, x, a, b) runs from t = 0 to the horizon, and every callback sees
 *   that t. A backward solve starts from the target at the horizon and ends at t = 0. A forward
 *   solve starts from it at t = 0.
 * - **Order of play.** In each step the control a is chosen first, and the disturbance b answers.
 * - **Sides.** A path that leaves a non-periodic axis takes the value of the nearest node. In a
 *   tube, a positive value that rises towards the side may keep its slope there.
 */
#ifndef DGOBST_HJB_H
#define DGOBST_HJB_H

#include <dgobst/controls.h>
#include <dgobst/scheme.h>
#include <dgobst/solution.h>

#ifdef __cplusplus
extern "C" {
#endif

/** A control problem or game, and the settings to solve it with. One thread at a time may use it.
 * Its setters do not act on solutions or schemes made from it earlier. */
typedef struct dgobst_hjb dgobst_hjb;

/** Evaluates the dynamics or the running cost at @p count states x[i * dim + axis], all for the one
 * control @p a and disturbance @p b; either is NULL if that player has no set. Dynamics write
 * values[i * dim + axis], and a cost values[i]. Returns 0 for success. */
typedef int (*dgobst_controlled_fn)(double t, int64_t count, const double *x, const double *a,
                                    const double *b, double *values, void *user);

/** When the target must be met. */
typedef enum dgobst_reach {
  /** Exactly at the horizon, avoiding the obstacle if there is one. This is the plain HJB equation
   * with the target as terminal cost, and the default. */
  DGOBST_REACH_SET = 0,
  DGOBST_REACH_TUBE = 1, /**< At any time up to the horizon. There must be no obstacle. */
  DGOBST_REACH_AVOID = 2 /**< The same, avoiding the obstacle until then. There must be one. */
} dgobst_reach;

/** Which end of the paths lies in the target. */
typedef enum dgobst_direction {
  DGOBST_BACKWARD = 0, /**< Find the states that lead into the target. The default. */
  DGOBST_FORWARD = 1   /**< Find the states that the target at t = 0 leads to. */
} dgobst_direction;

/** Creates a problem from its @p dynamics, with the promises of #dgobst_function_flag in @p flags.
 * Declare #DGOBST_STEADY where it holds: other dynamics are sampled again at every step. @p
 * cleanup, unless NULL, gets @p user when the problem and all solutions and schemes made from it
 * are gone; it does not run if this call fails. */
DGOBST_API dgobst_status dgobst_hjb_create(dgobst_space *space, dgobst_controlled_fn dynamics,
                                           void *user, dgobst_cleanup_fn cleanup, unsigned flags,
                                           dgobst_function *target, dgobst_hjb **hjb);

/** Creates the forward problem u_t + F |grad u| = 0, whose front leaves the set @p start at the
 * normal @p speed F(t, x). The start may be as small as a point, and a speed of 0 is a barrier.
 *
 * With 0 @p directions the front moves in any direction. If its speed and obstacle are steady, its
 * arrival times come from one pass, and the value's steps may be put off until
 * dgobst_solution_value() is first called. If both are declared #DGOBST_STEADY, a solve also takes
 * the horizon INFINITY: then it takes no steps, and the value only marks all that can be reached.
 *
 * With more, its controls are a ball of dgobst_controls_create_ball() with so many directions. The
 * radius is just above 1, so that the speed averaged over all normals is F. A front with a running
 * cost always has such a ball; 0 then takes 2, 64, 256, 1024, 2048 or 4096, by dimension.
 *
 * A solve that meets a negative speed fails with #DGOBST_ERROR_ARGUMENT. Setting a front's
 * controls, disturbances or minimiser gives #DGOBST_ERROR_UNSUPPORTED. */
DGOBST_API dgobst_status dgobst_hjb_create_front(dgobst_space *space, dgobst_function *speed,
                                                 int64_t directions, dgobst_function *start,
                                                 dgobst_hjb **hjb);

/** Adds a reference and returns @p hjb, which may be NULL. */
DGOBST_API dgobst_hjb *dgobst_hjb_retain(dgobst_hjb *hjb);

/** Drops a reference; the last one frees the problem. NULL is ignored. */
DGOBST_API void dgobst_hjb_release(dgobst_hjb *hjb);

/** The problem's space, borrowed. */
DGOBST_API dgobst_space *dgobst_hjb_space(const dgobst_hjb *hjb);

/** Sets the values of a, or removes them with NULL, the default. */
DGOBST_API dgobst_status dgobst_hjb_set_controls(dgobst_hjb *hjb, dgobst_controls *controls);

/** Sets the values of b, or removes them with NULL, the default. */
DGOBST_API dgobst_status dgobst_hjb_set_disturbances(dgobst_hjb *hjb,
                                                     dgobst_controls *disturbances);

/** Chooses the @p player who minimises, by default the control. The other one maximises. */
DGOBST_API dgobst_status dgobst_hjb_set_minimizer(dgobst_hjb *hjb, dgobst_player player);

/** Chooses set, tube or reach-avoid. */
DGOBST_API dgobst_status dgobst_hjb_set_reach(dgobst_hjb *hjb, dgobst_reach reach);

/** Chooses backward or forward. */
DGOBST_API dgobst_status dgobst_hjb_set_direction(dgobst_hjb *hjb, dgobst_direction direction);

/** Sets the fixed or moving @p region to stay out of, or removes it with NULL. Join several with a
 * union of shapes. The value stays at or above -region, which is the paper's g. */
DGOBST_API dgobst_status dgobst_hjb_set_obstacle(dgobst_hjb *hjb, dgobst_function *region);

/** Chooses where a step meets the obstacle. With #DGOBST_POINTWISE, the default, that is at the
 * nodes, in as many parts as keep paths from jumping what the nodes see of it. #DGOBST_SWEPT also
 * finds a wall between the nodes. Any but the default needs an obstacle, holds a field for each
 * pair of inputs, and keeps the inputs from being split. */
DGOBST_API dgobst_status dgobst_hjb_set_sampling(dgobst_hjb *hjb, dgobst_sampling sampling);

/** Adds the integral of @p cost along the path to the value, or removes it with NULL. The other
 * arguments are as for the dynamics. */
DGOBST_API dgobst_status dgobst_hjb_set_running_cost(dgobst_hjb *hjb, dgobst_controlled_fn cost,
                                                     void *user, dgobst_cleanup_fn cleanup,
                                                     unsigned flags);

/** Sets the discount rate r, at least 0. The default is 0. What happens at time t weighs exp(-r t)
 * backward, and exp(-r (horizon - t)) forward. Without a running cost, a solve gives
 * #DGOBST_ERROR_LIMIT where the value would lose its sign: if r times the horizon is above 600, or
 * with a tube or an obstacle, if r times the least time to cross a cell is above 2.5. */
DGOBST_API dgobst_status dgobst_hjb_set_discount(dgobst_hjb *hjb, double rate);

/** Declares shears for every control, as dgobst_transport_set_shear() does. Otherwise they are
 * found by sampling the dynamics at every node, which is exact but takes longer. */
DGOBST_API dgobst_status dgobst_hjb_set_shear(dgobst_hjb *hjb, unsigned axes);

/** Promises that the dynamics are f0(t, x) plus a column g_j(t, x) times each component j of a and
 * then of b, and says what those depend on. axes[j * dim + i] is the set of axes on which component
 * i of term j depends, with f0 as term 0; so @p count is dim times one more than the components of
 * both inputs. A solve then calls the dynamics only where these sets require, and not at every
 * node. It gives #DGOBST_ERROR_ARGUMENT if a few further samples contradict the promise. A count
 * of 0, the default, withdraws it. */
DGOBST_API dgobst_status dgobst_hjb_set_affine(dgobst_hjb *hjb, int64_t count,
                                               const unsigned *axes);

/** With @p enabled not 0, the default, a solve finds which components of the inputs act
 * independently, as affine ones do, and lets them move in turn. A step then costs their sum and not
 * their product, at the price of Strang's splitting error. With 0 it takes a transport for every
 * pair. */
DGOBST_API dgobst_status dgobst_hjb_set_separation(dgobst_hjb *hjb, int enabled);

/** Turns dgobst_transport_set_clip() on, the default, or off. Only a smooth value does without.
 * With the clip, a node at an extremum of the target starts from the true extreme value nearby. */
DGOBST_API dgobst_status dgobst_hjb_set_clip(dgobst_hjb *hjb, int enabled);

/** Turns dgobst_transport_set_caching() on for every control, or off, the default. It matters only
 * where the inputs are not split, and there speeds up steady costs and steady dynamics that are no
 * shears, for several fields a control. */
DGOBST_API dgobst_status dgobst_hjb_set_caching(dgobst_hjb *hjb, int enabled);

/** Sets the longest step; a solve takes equal steps. With 0, the default, it is chosen from the
 * dynamics and the mesh. Either way a step is taken in parts where a path, or a moving target or
 * obstacle, could otherwise jump over something. */
DGOBST_API dgobst_status dgobst_hjb_set_step(dgobst_hjb *hjb, double dt);

/** Ends a solve before the horizon once no node changes faster than @p tolerance per unit of time.
 * 0, the default, never does. All of the problem's functions must be #DGOBST_STEADY. */
DGOBST_API dgobst_status dgobst_hjb_set_steady_tolerance(dgobst_hjb *hjb, double tolerance);

/** With @p enabled 0, a solve records no arrival times, which saves one field. */
DGOBST_API dgobst_status dgobst_hjb_set_arrival(dgobst_hjb *hjb, int enabled);

/** Has a solve keep the value at up to this many equally spaced times, one field each, for
 * controls and trajectories. The default is 0. One for each step is the most accurate. */
DGOBST_API dgobst_status dgobst_hjb_set_history(dgobst_hjb *hjb, int snapshots);

/** Has a solve call @p observer after each @p every steps and after the last, with the time t that
 * the value belongs to. NULL removes it. @p cleanup, unless NULL, gets @p user when the observer is
 * replaced or the problem freed; it does not run if this call fails. */
DGOBST_API dgobst_status dgobst_hjb_set_observer(dgobst_hjb *hjb, dgobst_observer_fn observer,
                                                 void *user, dgobst_cleanup_fn cleanup,
                                                 int64_t every);

/** Solves up to the @p horizon > 0. #DGOBST_ERROR_UNSUPPORTED if the settings do not combine. With
 * #DGOBST_CANCELLED it also writes a @p solution, of the steps completed, for you to release. */
DGOBST_API dgobst_status dgobst_hjb_solve(dgobst_hjb *hjb, double horizon,
                                          dgobst_solution **solution);

/** Creates the step that dgobst_hjb_solve() repeats, for a loop or a composition of your own. Its
 * time runs up from 0 in either direction: backward it is the horizon less t. Unless NULL, @p
 * initial and @p dt receive the value that a solve would start from and the step that it would
 * take. #DGOBST_ERROR_UNSUPPORTED for a forward tube that is not steady or has a maximising
 * player, which needs a second field. */
DGOBST_API dgobst_status dgobst_hjb_create_scheme(dgobst_hjb *hjb, double horizon,
                                                  dgobst_field *initial, double *dt,
                                                  dgobst_scheme **scheme);

/** Propagates a front from the set @p start at the normal @p speed, around an @p obstacle that may
 * be NULL, up to the @p horizon, which may be INFINITY if both are steady. It is
 * dgobst_hjb_create_front() and dgobst_hjb_solve() with the defaults. */
DGOBST_API dgobst_status dgobst_propagate_front(dgobst_space *space, dgobst_function *speed,
                                                dgobst_function *start, dgobst_function *obstacle,
                                                double horizon, dgobst_solution **solution);

#ifdef __cplusplus
}
#endif
#endif
