/* Passes over a field: sweeps fused tile by tile and shared among threads. All are collective, and
 * fail with DGOBST_ERROR_NOT_FINITE if they meet a NaN or an infinity. Except in the pointwise
 * pass, `out` is neither `in` nor an operand of `finish`. */
#ifndef DGI_PASS_H
#define DGI_PASS_H

#include "base/parallel.h"
#include "sweep/workspace.h"

extern const dgi_finish dgi_no_finish;

/* The status for what a kernel returned. Local. */
dgobst_status dgi_check_swept(bool finite);

/* out = finish(in). */
dgobst_status dgi_run_pointwise(dgi_workspace *workspace, const double *in,
                                const dgi_finish *finish, double *out);

/* The same in place, on values that were checked already. An empty finish takes no pass. */
static inline dgobst_status dgi_finish_in_place(dgi_workspace *workspace, const dgi_finish *finish,
                                                double *values) {
  return finish->count > 0 ? dgi_run_pointwise(workspace, values, finish, values) : DGOBST_OK;
}

typedef struct {
  const dgi_sweep *sweep;
  dgi_source source; /* the pass adds the ghosts, valid until the next pass */
  dgi_source across; /* the same for the sweep's `across` */
  dgi_finish finish;
  bool intermediate; /* see dgi_target; all terms but the last are so anyway */
} dgi_term;

/* Has each term in turn write `out`. */
dgobst_status dgi_run_terms(dgi_workspace *workspace, int count, dgi_term *terms, double *out);

/* What the passes share. */

/* In units of a stencil's node update. */
int64_t dgi_cost_per_node(const dgi_sweep *sweep);

/* Points *scratch at `doubles` for each thread, then runs the tasks unless this is a rehearsal. */
dgobst_status dgi_run_tasks(dgi_workspace *workspace, int threads, int64_t doubles,
                            double **scratch, int64_t tasks, dgi_task_fn run, void *argument);

#endif
