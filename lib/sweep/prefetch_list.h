/* Lists what a pass will touch next, for its kernels to prefetch in that order. Where they may not
 * get to the end, the output comes last: a store waits for memory at less cost than a load. */
#ifndef DGI_PREFETCH_LIST_H
#define DGI_PREFETCH_LIST_H

#include "kernel/kernel.h"

/* Empties the list. Returns false if the kernels have no use for one, as when the space fits the
 * cache. */
bool dgi_prefetch_begin(dgi_prefetch *list, const dgobst_space *space);

/* A box of a field, unless it is listed already. */
void dgi_prefetch_box(dgi_prefetch *list, const dgobst_space *space, const double *values,
                      const dgi_box *box);

/* The same with other cells along axis a; see dgi_move_box. */
void dgi_prefetch_cells(dgi_prefetch *list, const dgobst_space *space, const double *values,
                        const dgi_box *box, int a, int64_t begin, int64_t end);

/* What a sweep reads to compute the box. If that `follows` the box before it along the sweep's
 * axis, the cells that they share are left out. */
void dgi_prefetch_source(dgi_prefetch *list, const dgi_sweep *sweep, const double *values,
                         const dgi_box *box, bool follows);

/* The fields that post-ops read, but for `cached`. */
void dgi_prefetch_operands(dgi_prefetch *list, const dgobst_space *space,
                           const dgi_post_ops *post_ops, const double *cached, const dgi_box *box);

/* Returns what to give the kernels. */
dgi_prefetch *dgi_prefetch_end(dgi_prefetch *list);

#endif
