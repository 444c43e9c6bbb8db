#include "base/context.h"

#include "base/arithmetic.h"
#include "base/error.h"
#include "base/fork.h"
#include "base/invariant.h"
#include "base/memory.h"
#include <stdlib.h>
#include <string.h>
#ifdef _OPENMP
#include <omp.h>
#endif

static bool runs_here(dgobst_kernel kernel) {
#ifdef DGI_X86_KERNELS
  if (kernel == DGOBST_KERNEL_AVX2)
    return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
  if (kernel == DGOBST_KERNEL_AVX512)
    return __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq");
#endif
  return kernel == DGOBST_KERNEL_PORTABLE;
}

const char *dgobst_kernel_name(dgobst_kernel kernel) {
  static const char *const names[] = {"auto", "portable", "avx2", "avx512"};
  return (size_t)kernel < sizeof names / sizeof *names ? names[kernel] : NULL;
}

dgobst_status dgobst_context_set_kernel(dgobst_context *context, dgobst_kernel kernel) {
  DGI_REQUIRE(context);
  DGI_TRY(dgi_check_range("kernel", (int)kernel, DGOBST_KERNEL_AUTO, DGOBST_KERNEL_AVX512));
  if (kernel == DGOBST_KERNEL_AUTO) {
    kernel = DGOBST_KERNEL_AVX512;
    while (!runs_here(kernel)) kernel--;
  }
  if (!runs_here(kernel))
    return DGI_FAIL(DGOBST_ERROR_UNSUPPORTED, "this processor or build has no %s kernels",
                    dgobst_kernel_name(kernel));
  context->kernel = kernel;
  return DGOBST_OK;
}

static dgobst_status set_default_kernel(dgobst_context *context) {
  const char *name = getenv("DGOBST_KERNEL");
  if (!name || !*name) name = dgobst_kernel_name(DGOBST_KERNEL_AUTO);
  for (dgobst_kernel kernel = DGOBST_KERNEL_AUTO; kernel <= DGOBST_KERNEL_AVX512; kernel++)
    if (strcmp(name, dgobst_kernel_name(kernel)) == 0)
      return dgobst_context_set_kernel(context, kernel);
  return DGI_FAIL(DGOBST_ERROR_ARGUMENT,
                  "DGOBST_KERNEL is \"%.40s\"; it must be auto, portable, avx2 or avx512", name);
}

dgi_tuning dgi_tuning_scaled(int shift) {
  DGI_ASSERT(shift >= 0 && shift <= 14);
  return (dgi_tuning){
      .tile = 1 << (14 - shift),
      .section = 1 << (15 - shift),
      .strip = 1 << (16 - shift),
      .cached = 1 << (19 - shift),
      .most_in_stage = 1 << (17 - shift),
      .most_in_section = 1 << (18 - shift),
      .most_in_slab = 1 << (20 - shift),
      .shortest_line = dgi_max(DGI_PAGE_NODES >> shift, 1),
      .shortest_walk = dgi_max(96 >> shift, 1),
      .shortest_row = dgi_max(128 >> shift, 1),
      /* Some 20 microseconds, several times the cost of waking a thread. */
      .work_per_thread = 1 << (16 - shift),
  };
}

dgobst_status dgobst_context_create(dgobst_context **context) {
  DGI_REQUIRE(context);
  dgobst_context *created = dgi_allocate_zeroed(NULL, 1, sizeof *created);
  if (!created) return DGOBST_ERROR_MEMORY;
  created->tuning = dgi_tuning_scaled(0);
  const dgobst_status status = set_default_kernel(created);
  if (status == DGOBST_OK)
    *context = created;
  else
    dgi_free(created);
  return status;
}

dgobst_context *dgobst_context_retain(dgobst_context *context) {
  if (context) dgi_retain(&context->references);
  return context;
}

void dgobst_context_release(dgobst_context *context) {
  if (!context || !dgi_drop(&context->references)) return;
  if (context->progress_cleanup) context->progress_cleanup(context->progress_user);
  for (int shelf = 0; shelf < DGI_SHELVES; shelf++)
    for (int i = 0; i < DGI_BLOCKS_ON_SHELF; i++) dgi_free(context->spare_scratch[shelf][i]);
  dgi_free(context);
}

dgobst_status dgobst_context_set_threads(dgobst_context *context, int threads) {
  DGI_REQUIRE(context);
  DGI_TRY(dgi_check_range("threads", threads, 0, DGOBST_MAX_THREADS));
  context->threads = threads;
  return DGOBST_OK;
}

int dgobst_context_threads(const dgobst_context *context) {
#ifdef _OPENMP
  if (dgi_lost_threads_in_fork()) return 1;
  if (context && context->threads > 0) return context->threads;
  return (int)dgi_min(omp_get_max_threads(), DGOBST_MAX_THREADS);
#else
  (void)context;
  return 1;
#endif
}

dgobst_kernel dgobst_context_kernel(const dgobst_context *context) {
  if (context) return context->kernel;
  dgobst_context defaults = {0};
  return set_default_kernel(&defaults) == DGOBST_OK ? defaults.kernel : DGOBST_KERNEL_AUTO;
}

dgobst_status dgobst_context_set_memory_limit(dgobst_context *context, int64_t bytes) {
  DGI_REQUIRE(context);
  DGI_TRY(dgi_check_range("bytes", bytes, 0, INT64_MAX));
  context->memory_limit = bytes;
  return DGOBST_OK;
}

int64_t dgobst_context_memory_used(const dgobst_context *context) {
  return context ? context->memory_used : 0;
}

dgobst_status dgobst_context_set_progress(dgobst_context *context, dgobst_progress_fn progress,
                                          void *user, dgobst_cleanup_fn cleanup) {
  DGI_REQUIRE(context);
  if (context->progress_cleanup) context->progress_cleanup(context->progress_user);
  context->progress_cleanup = cleanup;
  context->progress = progress;
  context->progress_user = user;
  return DGOBST_OK;
}

dgobst_status dgi_report_progress(const dgobst_context *context, double fraction) {
  if (!context->progress || context->progress(fraction, context->progress_user) == 0)
    return DGOBST_OK;
  return DGI_FAIL(DGOBST_CANCELLED, "the progress callback cancelled the run at %.0f%%",
                  100 * fraction);
}
