/* The problem object.
 *
 * Two clocks are in use. Callbacks see the system's time t. Schemes see the time s that the solve
 * has covered, which is t forward and horizon - t backward. */
#ifndef DGI_PROBLEM_H
#define DGI_PROBLEM_H

#include "base/arithmetic.h"
#include "base/context.h"
#include "hjb/controls.h"
#include "space/space.h"
#include <dgobst/hjb.h>

/* A callback, shared by a problem and its frozen copies. */
typedef struct {
  dgi_references references;
  dgobst_controlled_fn callback;
  void *user;
  dgobst_cleanup_fn cleanup;
  unsigned flags;
} dgi_controlled;

/* What the methods of lib/front hold for a frozen problem. */
typedef struct dgi_front dgi_front;

/* One solve's part of a run to an accuracy. */
typedef struct {
  double from, share; /* of the whole run's progress */
  int64_t most_bytes; /* that the context held at any report */
} dgi_hjb_part;

struct dgobst_hjb {
  dgi_references references;
  dgobst_space *space;
  dgi_controlled *dynamics, *cost;
  dgobst_function *speed; /* a front's, in place of the dynamics */
  bool any_direction;     /* a front whose caller named no number of directions */
  dgobst_function *target, *obstacle;
  dgobst_controls *controls, *disturbances;
  dgobst_player minimiser;
  dgobst_reach reach;
  dgobst_sampling sampling;
  dgobst_direction direction;
  double discount, step, steady_tolerance;
  double accuracy;     /* the error to refine to; 0 solves once */
  int64_t least_steps; /* a refinement asks for more steps than its previous solve took */
  dgi_hjb_part *part;  /* NULL unless a refinement is solving the problem */
  unsigned shear;
  struct {
    int64_t count; /* 0 unless the dynamics were declared affine */
    unsigned axes[(1 + 2 * DGOBST_MAX_CONTROL_DIM) * DGOBST_MAX_DIM];
  } affine;
  bool separation, clip, caching, arrival;
  int history;
  struct {
    dgobst_observer_fn callback;
    void *user;
    dgobst_cleanup_fn cleanup;
    int64_t every;
  } observer; /* not in a frozen copy */

  /* Only in a frozen copy, whose target and obstacle also wrap around the periodic axes. */
  dgi_front *front; /* NULL unless the functions of hjb/front.h solve the problem */
  double horizon;
  int64_t steps; /* set by the front's plan, or else by the stepper */
};

/* Checks that the settings combine, and makes the copy of them that a solution or a scheme holds.
 * Collective. */
dgobst_status dgi_hjb_freeze(dgobst_hjb *hjb, double horizon, dgobst_hjb **frozen);

/* Sets a field of a frozen problem's space to the value at s = 0. Collective. */
dgobst_status dgi_hjb_initial_value(dgobst_hjb *problem, dgobst_field *u);

/* Reports the fraction of a solve that is done. Local. */
static inline dgobst_status dgi_hjb_report_progress(const dgobst_hjb *problem, double fraction) {
  const dgobst_context *context = problem->space->mesh->context;
  dgi_hjb_part *part = problem->part;
  if (!part) return dgi_report_progress(context, fraction);
  part->most_bytes = dgi_max(part->most_bytes, dgobst_context_memory_used(context));
  return dgi_report_progress(context, part->from + part->share * fraction);
}

/* NULL also for an unknown player. */
static inline const dgobst_controls *dgi_hjb_set_of(const dgobst_hjb *hjb, dgobst_player player) {
  return player == DGOBST_CONTROL       ? hjb->controls
         : player == DGOBST_DISTURBANCE ? hjb->disturbances
                                        : NULL;
}

static inline unsigned dgi_hjb_dynamics_flags(const dgobst_hjb *hjb) {
  return hjb->speed ? dgobst_function_flags(hjb->speed) : hjb->dynamics->flags;
}

/* True if no function of the problem changes with time. */
bool dgi_hjb_is_steady(const dgobst_hjb *hjb);

static inline bool dgi_hjb_has_maximiser(const dgobst_hjb *hjb) {
  return dgi_choices(hjb->minimiser == DGOBST_CONTROL ? hjb->disturbances : hjb->controls) > 1;
}

/* Paths of a forward tube all start at t = 0. That is a recursion on the tube itself only if the
 * problem is steady and a step commutes with the minimum, which a maximum does not. Otherwise the
 * steps carry the set, and the solve takes the union on the side. */
static inline bool dgi_hjb_needs_union(const dgobst_hjb *hjb) {
  return hjb->reach != DGOBST_REACH_SET && hjb->direction == DGOBST_FORWARD &&
         (!dgi_hjb_is_steady(hjb) || dgi_hjb_has_maximiser(hjb));
}

/* True if a path of the recursion may end in the target before its time is up. A steady front
 * counts, because it can wait there for free. */
static inline bool dgi_hjb_stops_early(const dgobst_hjb *hjb) {
  if (hjb->speed && dgi_hjb_is_steady(hjb) && !hjb->cost && hjb->discount == 0) return true;
  return hjb->reach != DGOBST_REACH_SET && !dgi_hjb_needs_union(hjb);
}

static inline double dgi_hjb_dt(const dgobst_hjb *problem) {
  return problem->horizon / (double)problem->steps;
}

/* Turns s into t, and t into s. Rounding never takes the result out of the horizon. */
static inline double dgi_hjb_other_clock(const dgobst_hjb *problem, double time) {
  const double other = problem->direction == DGOBST_FORWARD ? time : problem->horizon - time;
  return other < 0 ? 0 : other > problem->horizon ? problem->horizon : other;
}

/* The coordinate of a node numbered over the whole axis, which continues past a periodic end. */
static inline double dgi_unwrapped_node(const dgobst_space *space, const dgi_axis *axis,
                                        int64_t node) {
  const int64_t nodes = axis->cells * space->n;
  const int64_t wrapped = dgi_modulo(node, nodes);
  const double periods = (double)(node - wrapped) / (double)nodes;
  return dgi_cell_point(axis, wrapped / space->n, space->basis.nodes[wrapped % space->n]) +
         periods * (axis->upper - axis->lower);
}

#endif
