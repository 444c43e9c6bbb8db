/* One move of a look-ahead: some plans, each continued by every pair of inputs on offer. */
#ifndef DGI_POLICY_MOVES_H
#define DGI_POLICY_MOVES_H

#include "base/memory.h"
#include "hjb/policy_arc.h"
#include "hjb/solution.h"

/* The minimiser compares plans by these, in this order. */
enum { DGI_BY_TRESPASS, DGI_BY_VALUE, DGI_BY_PROSPECT, DGI_RANKS };

/* A path from the state in question, with inputs that change from move to move. */
typedef struct {
  double x[DGOBST_MAX_DIM]; /* where it has led */
  dgi_pair first;           /* the inputs of its first move */
  double effort;            /* its controls that are not central; earlier ones weigh more */
  double cost;     /* the running cost; for a fastest path, a charge for passing close to walls */
  double floor;    /* the highest that the obstacle was on the way */
  double stop;     /* the best value of stopping; for a fastest path, the time that it arrived at */
  double trespass; /* the time in the obstacle, or for a fastest path also out of the domain */
  double ranks[DGI_RANKS];
} dgi_plan;

/* Indices into the players' sets. */
typedef struct {
  int64_t *controls, *answers;
  int64_t control_count, answer_count;
} dgi_offer;

typedef struct {
  const dgobst_solution *solution;
  bool fastest;
  bool must_win; /* the minimiser can win, so a plan through the obstacle is worse than any other */
  bool by_arrival;  /* short of its end, a timed move is ranked by the arrival times */
  double start, s;  /* the time left at the state in question, and after the moves so far */
  double clearance; /* a fastest path pays where the obstacle's function is below this */
  dgi_buffer work;
} dgi_look_ahead;

/* Continues parent i by control a and answer b of the offer, as the child number
 * (a * answer_count + b) * count + i, and ranks the children. The move lasts at most `longest`,
 * and is one of equal moves that end at the time `end`. Collective. */
dgobst_status dgi_make_move(dgi_look_ahead *ahead, const dgi_offer *offer, double longest,
                            double end, int64_t count, const dgi_plan *parents, dgi_plan *children);

/* No move or step is shorter, so that a wild velocity cannot stop the clock. */
static inline double dgi_shortest_move(const dgobst_solution *solution) {
  return 1e-6 * dgi_fmax(dgobst_solution_duration(solution), dgi_hjb_dt(solution->problem));
}

/* The times of the snapshots around s, or both s if only the latest value serves there. */
void dgi_snapshots_around(const dgobst_solution *solution, double s, double *below, double *above);

/* The value at time s, linear between snapshots. `values` has room for twice the count.
 * Collective. */
dgobst_status dgi_value_at_time(const dgobst_solution *solution, double s, int64_t count,
                                const double *x, double *values);

#endif
