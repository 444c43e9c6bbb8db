/* What a scheme needs of an obstacle. The calls that return a status are collective. */
#ifndef DGI_OBSTACLE_STEP_H
#define DGI_OBSTACLE_STEP_H

#include <dgobst/obstacle.h>
#include <stdbool.h>

/* True if the step is min(max(u, lower), upper) at the nodes, so that a sweep can fuse it. */
bool dgi_obstacle_is_nodal(const dgobst_obstacle *obstacle);

/* True if g~ depends on dt at most, and not on t. */
bool dgi_obstacle_is_steady(const dgobst_obstacle *obstacle);

/* Samples g~ for the step, unless the last samples still hold: those of an obstacle that is not
 * steady do so only within one dgi_new_moment. For a nodal obstacle it points
 * bounds[side] at finite values at the nodes, or at NULL for a side without an obstacle; they stay
 * valid until a call for another step. For the L2 form both are NULL. */
dgobst_status dgi_obstacle_prepare(dgobst_obstacle *obstacle, uint64_t moment, double t, double dt,
                                   const double *bounds[2]);

/* The whole step in either form, with its own preparation. `out` is not `in`, and holds anything
 * after a failure. Input that is not finite is refused. */
dgobst_status dgi_obstacle_run(dgobst_obstacle *obstacle, uint64_t moment, double t, double dt,
                               const double *in, double *out);

#endif
