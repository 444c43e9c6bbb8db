#ifndef DGI_CHAIN_H
#define DGI_CHAIN_H

#include "sweep/pass.h"

/* Feeds each sweep the result of the one before, and the last one's to the post-ops, in as few
 * passes as it can. `count` may be 0. The rules of pass.h hold. */
dgobst_status dgi_run_chain(dgi_workspace *workspace, int count, const dgi_sweep *sweeps,
                            const double *in, const dgi_post_ops *post_ops, double *out);

#endif
