#ifndef DGI_SOLUTION_H
#define DGI_SOLUTION_H

#include "hjb/problem.h"
#include "split/text.h"

struct dgobst_solution {
  dgi_references references;
  dgobst_hjb *problem;  /* frozen */
  dgobst_field *latest; /* what the scheme carries, after `steps` steps */
  dgobst_field *united; /* its minimum over the steps if dgi_hjb_needs_union, else NULL */
  double *arrival;      /* at the nodes, negative if never; NULL if not recorded */
  int64_t steps;
  bool converged;
  bool marched;         /* a front found the arrival times in one pass; no step records them */
  double error, margin; /* estimates; NaN unless an accuracy was asked for */
  /* history[i] is the scheme's field after i * stride steps, for i below `kept`. */
  dgobst_field **history;
  int capacity, kept;
  int64_t stride;
  int64_t choices; /* of inputs, that a step tried */
  dgi_text summary;
};

/* The solve's time s after a number of steps. */
static inline double dgi_time_after(const dgobst_hjb *problem, int64_t steps) {
  return steps == problem->steps ? problem->horizon : (double)steps * dgi_hjb_dt(problem);
}

/* Starts the nodal arrival times from the initial values. */
void dgi_arrival_start(const dgobst_space *space, const double *initial, double *arrival);

/* Records the nodes from `first` to `end` - 1 that the step from s by dt brought into the set. */
void dgi_arrival_record(int64_t first, int64_t end, double s, double dt, const double *before,
                        const double *after, double *arrival);

#endif
