/* Optimal inputs from a solution. Paths run against the solve, towards s = 0 and the target. */
#ifndef DGI_POLICY_H
#define DGI_POLICY_H

#include "hjb/solution.h"
#include "hjb/terms.h"

/* Work space for one thread's look-ahead. Each array has an entry for every pair. */
typedef struct {
  const dgobst_solution *solution;
  int64_t pairs;
  double *states;  /* where the pair has led so far */
  double *costs;   /* the running cost on the way */
  double *floors;  /* the highest that the obstacle was on the way */
  double *scores;  /* the best value of stopping on the way, and finally of the pair */
  double *samples; /* two for each pair */
} dgi_policy;

/* Checks that the solution knows the control at time t and state x, and for a `whole_path` at all
 * times after. Then allocates. Local. A zeroed policy may be freed, whatever the status. */
dgobst_status dgi_policy_init(dgi_policy *policy, const dgobst_solution *solution, double t,
                              const double *x, bool whole_path);
void dgi_policy_free(dgi_policy *policy);

/* True if the policy follows the fastest path, whatever the time. */
bool dgi_policy_is_fastest(const dgobst_hjb *problem);

/* The optimal pair with the time s left. Collective. */
dgobst_status dgi_policy_choose(const dgi_policy *policy, double s, const double *x,
                                dgi_pair *pair);

/* Moves the state x from s to s - h with the pair held, and wraps it. Local. */
dgobst_status dgi_move(const dgobst_hjb *problem, double s, double h, dgi_pair pair, double *x);

/* Writes a choice from a set, unless `to` is NULL. */
void dgi_copy_choice(const dgobst_controls *set, int64_t index, double *to);

#endif
