/* The terms of a frozen problem, at points and as functions for its scheme. All of it is local. */
#ifndef DGI_TERMS_H
#define DGI_TERMS_H

#include "hjb/problem.h"
#include "split/inputs.h"

static inline dgi_pair dgi_central_pair(const dgobst_hjb *problem) {
  return (dgi_pair){dgi_central_choice(problem->controls),
                    dgi_central_choice(problem->disturbances)};
}

/* Both take the system's time t, and refuse what is not finite. A front takes at most DGI_BATCH
 * states. */
dgobst_status dgi_hjb_dynamics(const dgobst_hjb *problem, double t, int64_t count, const double *x,
                               dgi_pair pair, double *values);
dgobst_status dgi_hjb_cost(const dgobst_hjb *problem, double t, int64_t count, const double *x,
                           dgi_pair pair, double *values);

/* These are functions of the solve's time s. */
typedef enum {
  DGI_VELOCITY,   /* of the transport for a pair */
  DGI_SOURCE,     /* the running cost of a pair */
  DGI_FLOOR,      /* -obstacle */
  DGI_STOP_VALUE, /* the value of stopping now: the larger of the target and the floor */
  DGI_SPEED       /* a front's; it keeps its latest samples at the nodes */
} dgi_term;

dgobst_status dgi_term_create(dgobst_hjb *problem, dgi_term term, dgi_pair pair,
                              dgobst_function **function);

/* The velocity of a front's control, which takes its nodal samples from the shared DGI_SPEED. */
dgobst_status dgi_front_velocity_create(dgobst_function *speed, dgi_pair pair,
                                        dgobst_function **function);

/* The velocity c of u_s + c . grad u = 0 is the dynamics times this. */
static inline double dgi_velocity_sign(const dgobst_hjb *problem) {
  return problem->direction == DGOBST_FORWARD ? 1 : -1;
}

#endif
