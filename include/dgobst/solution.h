/** @file
 * What dgobst_hjb_solve() found: the value, arrival times, controls and trajectories. The
 * conventions of hjb.h hold.
 */
#ifndef DGOBST_SOLUTION_H
#define DGOBST_SOLUTION_H

#include <dgobst/controls.h>
#include <dgobst/field.h>

#ifdef __cplusplus
extern "C" {
#endif

/** A solved problem. It never changes, so threads may share it if the problem's callbacks allow
 * that. A state outside a non-periodic domain gives #DGOBST_ERROR_OUTSIDE. */
typedef struct dgobst_solution dgobst_solution;

/** A path under the optimal control and the worst disturbance. It never changes, so threads may
 * share it. Its arrays run forward in time and are valid as long as it is. */
typedef struct dgobst_trajectory dgobst_trajectory;

/** Why a trajectory ends. */
typedef enum dgobst_outcome {
  DGOBST_TIME_UP = 0,      /**< The time ran out, outside the target. */
  DGOBST_REACHED = 1,      /**< It is in the target, at a time that counts. */
  DGOBST_HIT_OBSTACLE = 2, /**< It entered the obstacle. */
  DGOBST_LEFT_DOMAIN = 3   /**< It left a non-periodic axis. */
} dgobst_outcome;

/** Adds a reference and returns @p solution, which may be NULL. */
DGOBST_API dgobst_solution *dgobst_solution_retain(dgobst_solution *solution);

/** Drops a reference; the last one frees the solution. NULL is ignored. */
DGOBST_API void dgobst_solution_release(dgobst_solution *solution);

/** The value after the last step, borrowed, to read only. The set is where it is at most 0. The
 * first call on a steady front may take the steps that its solve put off. */
DGOBST_API dgobst_field *dgobst_solution_value(const dgobst_solution *solution);

/** The number of components of a player's input; 0 if that player has no set. */
DGOBST_API int dgobst_solution_input_dim(const dgobst_solution *solution, dgobst_player player);

/** The time that the steps covered: the horizon, unless the solve ended early. */
DGOBST_API double dgobst_solution_duration(const dgobst_solution *solution);

/** The number of steps taken. */
DGOBST_API int64_t dgobst_solution_steps(const dgobst_solution *solution);

/** The number of choices of inputs that a step tried: every pair, or fewer if the inputs were
 * split. It is 0 for a front without a set of directions. */
DGOBST_API int64_t dgobst_solution_transports(const dgobst_solution *solution);

/** A few lines for people, on the structure that the solve found and the method and steps that it
 * chose. The text is valid as long as the solution is. Its wording may change. */
DGOBST_API const char *dgobst_solution_summary(const dgobst_solution *solution);

/** 1 if the solve met its steady tolerance, else 0. */
DGOBST_API int dgobst_solution_converged(const dgobst_solution *solution);

/** Writes, for @p count states x[i * dim + axis], how far into the solve the set first held each:
 * the time of arrival forward, and backward the least time before the horizon at which to set out.
 * It is INFINITY if the set never did. Times are interpolated between steps and between nodes.
 * #DGOBST_ERROR_UNSUPPORTED if they were not recorded. */
DGOBST_API dgobst_status dgobst_solution_arrival(const dgobst_solution *solution, int64_t count,
                                                 const double *x, double *times);

/** Writes the arrival times at the nodes to @p times, a field of the problem's space, with the
 * finite value @p never at nodes that the set never held. */
DGOBST_API dgobst_status dgobst_solution_arrival_field(const dgobst_solution *solution,
                                                       double never, dgobst_field *times);

/** Writes the optimal control @p a and the worst answer @p b at time @p t and state @p x, by
 * looking a few cells ahead. Either may be NULL, and must be if that player has no set. In a
 * forward problem they are the inputs that lead to @p x. #DGOBST_ERROR_UNSUPPORTED at degree 0.
 *
 * For a steady tube, reach-avoid problem or front, with a minimising control and no cost or
 * discount, the control is that of the fastest path, whatever @p t. That needs arrival times or
 * dgobst_hjb_set_history(). Otherwise it is the best for the time that remains, which needs the
 * history, except at the time of the last step or at a steady state. Without what it needs it gives
 * #DGOBST_ERROR_UNSUPPORTED. */
DGOBST_API dgobst_status dgobst_solution_control(const dgobst_solution *solution, double t,
                                                 const double *x, double *a, double *b);

/** Follows dgobst_solution_control() from the state @p x at time @p t with the classical
 * Runge-Kutta method, choosing again after each @p dt; with 0, after at most a quarter of a cell or
 * of the solve's step. The target and the obstacle are met all along each step, and the last step
 * ends where they are. A forward problem is traced back, so its path ends at @p x. A tube's path
 * stops in the target. That of a set, or of a forward tube that is not steady, uses all the time,
 * so give the latter the arrival time of @p x as @p t. The fastest path has the whole horizon,
 * whatever @p t. #DGOBST_ERROR_LIMIT if there would be more than a million steps. */
DGOBST_API dgobst_status dgobst_trajectory_create(const dgobst_solution *solution, double t,
                                                  const double *x, double dt,
                                                  dgobst_trajectory **trajectory);

/** Adds a reference and returns @p trajectory, which may be NULL. */
DGOBST_API dgobst_trajectory *dgobst_trajectory_retain(dgobst_trajectory *trajectory);

/** Drops a reference; the last one frees the trajectory. NULL is ignored. */
DGOBST_API void dgobst_trajectory_release(dgobst_trajectory *trajectory);

/** Why the trajectory ends. */
DGOBST_API dgobst_outcome dgobst_trajectory_outcome(const dgobst_trajectory *trajectory);

/** The number of points, at least 1. */
DGOBST_API int64_t dgobst_trajectory_count(const dgobst_trajectory *trajectory);

/** The number of components of a state. */
DGOBST_API int dgobst_trajectory_dim(const dgobst_trajectory *trajectory);

/** The number of components of a player's input; 0 if that player has no set. */
DGOBST_API int dgobst_trajectory_input_dim(const dgobst_trajectory *trajectory,
                                           dgobst_player player);

/** The increasing time of each point. */
DGOBST_API const double *dgobst_trajectory_times(const dgobst_trajectory *trajectory);

/** The states, x[i * dim + axis], with periodic axes wrapped into the domain. */
DGOBST_API const double *dgobst_trajectory_states(const dgobst_trajectory *trajectory);

/** The count - 1 inputs that a player holds from each point to the next, one after the other; NULL
 * if that player has no set. */
DGOBST_API const double *dgobst_trajectory_inputs(const dgobst_trajectory *trajectory,
                                                  dgobst_player player);

#ifdef __cplusplus
}
#endif
#endif
