/* A split step, as a tree of stages. */
#ifndef DGI_STAGE_H
#define DGI_STAGE_H

#include "split/pull.h"
#include "split/system.h"

typedef enum {
  DGI_STAGE_PULL,     /* one sweep */
  DGI_STAGE_COST,     /* adds a running cost, and perhaps discounts */
  DGI_STAGE_SEQUENCE, /* Strang's product of its parts */
  DGI_STAGE_CHOICE    /* the best of its parts */
} dgi_stage_kind;

/* Of a sequence: two sweeps an axis, a choice an input, and a cost. */
enum { DGI_MOST_PARTS = 2 * DGOBST_MAX_DIM + DGI_MOST_INPUTS + 1 };

typedef struct dgi_split_stage dgi_split_stage;
struct dgi_split_stage {
  dgi_stage_kind kind;
  unsigned moves, depends;   /* the axes that it moves along, and those that its tables have */
  bool minimises, maximises; /* it or any part */
  bool is_max;               /* of its own choice, or between its feet */
  double rate;               /* of its fastest sweep, in cells */
  int64_t sweeps;            /* in one run of it */

  /* PULL: the velocities of its one or two feet. COST: the cost, if it has values. */
  int axis, feet;
  dgi_table tables[2];
  double range[2]; /* of the velocities, over all ranks */
  bool discounts;
  /* A velocity that varies along its axis has tables of the whole axis, which is their slowest. Its
   * feet are traced, and kept for the next run of the same duration. */
  double *traced[2];
  double traced_for;
  bool smooth[2]; /* that foot's velocity is known to have no jump */

  /* SEQUENCE: the first `halves` parts run for half the time before the others, and again in
   * reverse after them. */
  int count, halves;
  dgi_split_stage **parts;
};

/* What the stages of one step share. */
typedef struct {
  const dgi_system *system;
  dgi_ruler rulers[DGOBST_MAX_DIM];
  double *tracing_room; /* for the largest traced table */
  dgi_split_stage *root;
} dgi_split_plan;

/* Sets a stage's traced feet for a duration. Local. */
dgobst_status dgi_trace_stage(const dgi_split_plan *plan, dgi_workspace *workspace,
                              dgi_split_stage *stage, double duration);

/* Orders the parts of a sequence, and sets its `halves`. */
void dgi_order_sequence(dgi_split_stage *sequence);

/* out = the `bounds` of one step of `in`, which `out` is not. Every sweep also takes the `guards`.
 * No path may go round a periodic axis more than once. Collective. */
dgobst_status dgi_run_plan(const dgi_split_plan *plan, dgi_workspace *workspace, double duration,
                           const double *in, const dgi_bounds *guards, const dgi_bounds *bounds,
                           double *out);

#endif
