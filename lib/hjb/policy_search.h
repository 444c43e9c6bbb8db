/* A beam search over sequences of controls, in which the disturbance gives its worst answer to
 * each move. */
#ifndef DGI_POLICY_SEARCH_H
#define DGI_POLICY_SEARCH_H

#include "hjb/policy_moves.h"

typedef struct {
  int width; /* the most plans that go on after a move; at most DGI_BATCH */
  int pairs; /* the most pairs on offer after the first move, which tries them all */
  int moves; /* the most moves */
  /* Plans count as one if they end within this share of what the controls span in a move. */
  double same_place;
  bool by_arrival; /* a timed search is led by the arrival times until its last move */
  double longest;  /* of a move */
  double end;      /* the time s at which to stop, or -INFINITY */
} dgi_search_size;

/* Work space for one thread. Start it zeroed but for the look-ahead's solution and kind. */
typedef struct {
  dgi_look_ahead ahead;
  dgi_buffer plans;
  double first_move; /* how long that of the latest search lasted */
} dgi_search;

/* Finds the best plan from the state x, inside the domain, with the time s left. Collective. */
dgobst_status dgi_search_plan(dgi_search *search, const dgi_search_size *size, double s,
                              const double *x, dgi_plan *best);

/* Whether the control prefers one plan to the other. */
bool dgi_is_better_plan(const dgobst_hjb *problem, const dgi_plan *plan, const dgi_plan *other);

void dgi_search_free(dgi_search *search);

#endif
