/* Where the HJB front end hands a front to the methods of lib/front. */
#ifndef DGI_HJB_FRONT_H
#define DGI_HJB_FRONT_H

#include "hjb/solution.h"

/* For a front that is being frozen: checks the horizon, which may be infinite, and sets `front` and
 * `steps`. It leaves `front` NULL if the problem must go by its set of directions. Collective. */
dgobst_status dgi_front_plan(dgobst_hjb *problem);

/* NULL is ignored. */
void dgi_front_free(dgi_front *front);

/* The others are for a frozen problem that has a `front`. Those with a status are collective. */

dgobst_status dgi_front_compose(dgobst_hjb *problem, dgobst_scheme **scheme);

/* Opens a solve, on a solution that holds only its problem. It may set `marched` and `arrival`.
 * With `finished` the solution is whole, also after DGOBST_CANCELLED, and no time loop follows. */
dgobst_status dgi_front_begin(dgobst_solution *solution, bool observed, bool *finished);

/* Must precede any reading of the value, whose steps may have been put off. Local. */
void dgi_front_complete(const dgobst_solution *solution);

/* True if the arrival times come from one pass, and not from steps. */
bool dgi_front_takes_one_pass(const dgobst_hjb *problem);

/* Arrival times later than this count as never. */
double dgi_front_known_until(const dgobst_solution *solution);

/* For any solution: true if these two answer for dgobst_solution_control, or with `whole_path` for
 * dgobst_trajectory_create. They check their arguments, and are collective. */
bool dgi_front_has_rays(const dgobst_solution *solution, double t, bool whole_path);
dgobst_status dgi_front_control(const dgobst_solution *solution, double t, const double *x,
                                double *a);
dgobst_status dgi_front_trajectory(const dgobst_solution *solution, double t, const double *x,
                                   double dt, dgobst_trajectory **trajectory);

#endif
