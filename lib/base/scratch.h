/* Room for arrays that are too large for the stack, in calls that have no workspace. A context
 * keeps the blocks that come back, so a repeated call allocates nothing. Like the stack that they
 * stand in for, they do not count against its memory cap. Any thread may borrow at any time. */
#ifndef DGI_SCRATCH_H
#define DGI_SCRATCH_H

#include <dgobst/context.h>

enum { DGI_SCRATCH_BYTES = 256 << 10 };

/* Uninitialised and aligned to a cache line, or NULL as from dgi_allocate. */
void *dgi_borrow_scratch(dgobst_context *context);

/* On the thread that borrowed it. NULL is ignored. */
void dgi_return_scratch(dgobst_context *context, void *block);

#endif
