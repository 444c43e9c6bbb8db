/* The three stages of a Runge-Kutta step in one pass over memory. They follow each other along the
 * first axis, a slab of cells apart, and hand their results on through small rings of slabs. */
#ifndef DGI_PIPELINE_H
#define DGI_PIPELINE_H

#include "sweep/pass.h"

enum { DGI_STAGES = 3 };

/* At least one term; all are stencils that reach one cell to one side. */
typedef struct {
  int count;
  dgi_sweep sweeps[DGI_MAX_SWEEPS];
  dgi_summand terms[DGI_MAX_SWEEPS];
} dgi_stage;

/* False if the field is too small to gain, a slab too large for the cache, or the first axis too
 * short for the threads. */
bool dgi_pipeline_pays(const dgobst_space *space);

/* The numbers of dgi_run_sum on each stage in turn, with each one's result as the next source.
 * On a distributed mesh, ranks recompute a few of their neighbours' cells. The stages may then read
 * no field but the first one's source, except in the last post-ops, and the first axis must be
 * uniform. */
dgobst_status dgi_run_pipeline(dgi_workspace *workspace, const dgi_stage stages[DGI_STAGES],
                               double *out);

#endif
