/* Invariants that test builds assert. Other builds compile them to nothing. */
#ifndef DGI_INVARIANT_H
#define DGI_INVARIANT_H

#ifdef DGI_ASSERTIONS
#undef NDEBUG
#include <assert.h>
#define DGI_ASSERT(condition) assert(condition)
#else
#define DGI_ASSERT(condition) ((void)sizeof(condition))
#endif

#endif
