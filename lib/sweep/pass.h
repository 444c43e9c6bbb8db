/* Passes over a field: sweeps fused tile by tile and shared among threads. All are collective, and
 * fail with DGOBST_ERROR_NOT_FINITE if they meet a NaN or an infinity. Except in the pointwise
 * pass, `out` is neither `in` nor an operand of `post_ops`. */
#ifndef DGI_PASS_H
#define DGI_PASS_H

#include "base/parallel.h"
#include "sweep/workspace.h"

extern const dgi_post_ops dgi_no_post_ops;

/* The status for what a kernel returned. Local. */
dgobst_status dgi_check_swept(bool finite);

/* out = post_ops(in). */
dgobst_status dgi_run_pointwise(dgi_workspace *workspace, const double *in,
                                const dgi_post_ops *post_ops, double *out);

/* The same in place, on values that were checked already. An empty list takes no pass. */
static inline dgobst_status dgi_post_ops_in_place(dgi_workspace *workspace,
                                                  const dgi_post_ops *post_ops, double *values) {
  return post_ops->count > 0 ? dgi_run_pointwise(workspace, values, post_ops, values) : DGOBST_OK;
}

typedef struct {
  const dgi_sweep *sweep;
  dgi_source source; /* the pass adds the ghosts, valid until the next pass */
  dgi_source across; /* the same for the sweep's `across` */
  dgi_post_ops post_ops;
  bool intermediate; /* see dgi_target; all terms but the last are so anyway */
} dgi_summand;

/* Has each term in turn write `out`. */
dgobst_status dgi_run_sum(dgi_workspace *workspace, int count, dgi_summand *terms, double *out);

/* What the passes share. */

/* In units of a stencil's node update. */
int64_t dgi_cost_per_node(const dgi_sweep *sweep);

/* Points *scratch at `doubles` for each thread, then runs the tasks unless this is a dry run. */
dgobst_status dgi_run_tasks(dgi_workspace *workspace, int threads, int64_t doubles,
                            double **scratch, int64_t tasks, dgi_task_fn run, void *argument);

#endif
