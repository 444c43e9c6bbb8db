/* Several sweeps in one pass over memory. The first fills some scratch space; the others run along
 * later axes, so their lines lie inside it. */
#ifndef DGI_FUSION_H
#define DGI_FUSION_H

#include "sweep/pass.h"
#include "sweep/tiling.h"

typedef struct {
  int count; /* at least 2 */
  const dgi_sweep *sweeps;
  dgi_source source;
  const dgi_post_ops *post_ops;
  double *out;
} dgi_fusion;

/* Slab by slab, cut across axis `cut`. That is the first sweep's axis, or an
 * earlier one, in which case `out` may be the source. */
dgobst_status dgi_run_slabs(dgi_workspace *workspace, const dgi_fusion *fusion, int cut);

/* For slabs that would overflow the cache. The first sweep is a stencil. The second runs
 * along the next axis, which is not the last, and any others along later ones. */
dgobst_status dgi_run_rolling(dgi_workspace *workspace, const dgi_fusion *fusion);

/* What the two share. */

/* A thread's part in a pass. */
typedef struct {
  double *between[2]; /* take the results from the second sweep on, in turn */
  double *scratch;    /* of the kernels */
  dgi_prefetch *prefetch;
} dgi_fusion_room;

/* Takes a box through all sweeps but the first, whose result is `source`. With more than two sweeps
 * the box is contiguous. */
bool dgi_run_later_sweeps(const dgi_fusion *fusion, const dgi_fusion_room *room, dgi_source source,
                          const dgi_box *box);

/* The fields that those sweeps read. */
void dgi_prefetch_later_sweeps(dgi_prefetch *list, const dgi_fusion *fusion, const dgi_box *box);

/* The doubles that a thread's kernels need, and the threads that are worth waking. */
int64_t dgi_fusion_scratch(const dgi_fusion *fusion);
int dgi_fusion_threads(const dgi_fusion *fusion, int64_t tasks);

#endif
