#ifndef DGI_CONTEXT_H
#define DGI_CONTEXT_H

#include "base/references.h"
#include "base/tuning.h"
#include <dgobst/context.h>

enum { DGI_SHELVES = 64, DGI_BLOCKS_ON_SHELF = 8 };

struct dgobst_context {
  dgi_references references;
  int threads;          /* 0 follows OpenMP */
  dgobst_kernel kernel; /* never AUTO */
  int64_t memory_limit; /* 0 for none */
  _Atomic int64_t memory_used;
  dgobst_progress_fn progress;
  void *progress_user;
  dgobst_cleanup_fn progress_cleanup;
  dgi_tuning tuning;
  _Atomic uint64_t moments;
  _Atomic(void *) spare_scratch[DGI_SHELVES][DGI_BLOCKS_ON_SHELF];
};

/* A number that the context has not given before, and not 0. It names a stretch of one step in
 * which the caller cannot have changed any data, so that samples of what is not steady still hold.
 */
static inline uint64_t dgi_new_moment(dgobst_context *context) { return ++context->moments; }

/* Calls the progress callback, if there is one. */
dgobst_status dgi_report_progress(const dgobst_context *context, double fraction);

#endif
