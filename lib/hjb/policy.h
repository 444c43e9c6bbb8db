/* Optimal inputs from a solution. Paths run against the solve, towards s = 0 and the target. */
#ifndef DGI_POLICY_H
#define DGI_POLICY_H

#include "hjb/policy_search.h"

/* True if the policy follows the fastest path, whatever the time. It then steers by the arrival
 * times, and reads no snapshot. */
bool dgi_policy_is_fastest(const dgobst_hjb *problem);

/* Checks that the solution knows the control at time t and state x, and for a `whole_path` at all
 * times after. Then starts a search, which may be freed if it was zeroed, whatever the status.
 * Local. */
dgobst_status dgi_policy_init(dgi_search *search, const dgobst_solution *solution, double t,
                              const double *x, bool whole_path);

/* The optimal pair with the time s left. Collective. */
dgobst_status dgi_policy_choose(dgi_search *search, double s, const double *x, dgi_pair *pair);

/* Writes a choice from a set, unless `to` is NULL. */
void dgi_copy_choice(const dgobst_controls *set, int64_t index, double *to);

#endif
