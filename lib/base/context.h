#ifndef DGI_CONTEXT_H
#define DGI_CONTEXT_H

#include "base/references.h"
#include "base/tuning.h"
#include <dgobst/context.h>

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
};

/* Calls the progress callback, if there is one. */
dgobst_status dgi_report_progress(const dgobst_context *context, double fraction);

#endif
