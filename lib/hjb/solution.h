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
  double lowest;        /* the least initial value */
  int64_t steps;
  bool converged;
  bool marched;         /* the problem's `front` holds the arrival times, in place of `arrival` */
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

#endif
