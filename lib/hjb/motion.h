/* Carries the value along the best inputs for a time: by splitting the inputs where that is allowed
 * and possible, and otherwise by a transport for every pair. All of it is collective. */
#ifndef DGI_MOTION_H
#define DGI_MOTION_H

#include "hjb/problem.h"
#include "split/split.h"

/* Start it zeroed, with `problem` set. It must stay where it is. */
typedef struct {
  dgobst_hjb *problem; /* frozen, borrowed */
  dgi_split split;
  bool splits, prepared;
  dgobst_scheme *every_pair; /* made when it is first needed */
  dgi_pace pace;             /* of the latest preparation */
  dgi_pace probed;           /* at seeded states and times, if that was needed */
  int64_t most_choices;      /* that any step has tried */
} dgi_motion;

/* Finds the pace over the whole horizon. */
dgobst_status dgi_motion_begin(dgi_motion *motion);

/* Gets ready for a part of a step, from s by dt. This may raise the pace. */
dgobst_status dgi_motion_prepare(dgi_motion *motion, double s, double dt);

/* See dgi_run_plan. Transports know no guards. */
dgobst_status dgi_motion_run(dgi_motion *motion, dgi_workspace *workspace, double s, double dt,
                             const double *in, const dgi_bounds *guards, const dgi_bounds *bounds,
                             double *out);

void dgi_motion_describe(const dgi_motion *motion, dgi_text *text);
void dgi_motion_free(dgi_motion *motion);

/* The pace at seeded states and times, with every pair. */
dgobst_status dgi_probe_pace(const dgobst_hjb *problem, dgi_pace *pace);

/* Whether dynamics or a cost that change with time are far from their mean in the middle of a part.
 */
dgobst_status dgi_misses_a_pulse(const dgobst_hjb *problem, double s, double dt, bool *misses);

/* The minimum and maximum over a transport for every pair. */
dgobst_status dgi_compose_every_pair(dgobst_hjb *problem, dgobst_scheme **scheme);

#endif
