/** @file
 * Threads, kernels, memory and progress.
 */
#ifndef DGOBST_CONTEXT_H
#define DGOBST_CONTEXT_H

#include <dgobst/status.h>

#ifdef __cplusplus
extern "C" {
#endif

#define DGOBST_MAX_THREADS 1024 /**< The most threads a context can ask for. */

/** Settings shared by everything built on a mesh. Where a call takes a context, NULL means the
 * defaults. Threads may share a context, but not while one of them calls a setter. A setter acts on
 * every later call, also of objects that exist already. */
typedef struct dgobst_context dgobst_context;

/** The instruction set of the compute kernels. Results agree between them to rounding. */
typedef enum dgobst_kernel {
  DGOBST_KERNEL_AUTO = 0,     /**< The widest that this processor runs. */
  DGOBST_KERNEL_PORTABLE = 1, /**< Runs on any processor. */
  DGOBST_KERNEL_AVX2 = 2,     /**< x86-64 with AVX2 and FMA. */
  DGOBST_KERNEL_AVX512 = 3    /**< x86-64 with AVX-512 F and DQ. */
} dgobst_kernel;

/** Hears, on the calling thread, which @p fraction of a many-step call is done, up to 1. Returns 0
 * to go on; anything else ends that call with #DGOBST_CANCELLED. */
typedef int (*dgobst_progress_fn)(double fraction, void *user);

/** Creates a context with the defaults: OpenMP's thread count, no memory cap, and the kernel that
 * the environment variable DGOBST_KERNEL names (auto, portable, avx2 or avx512; auto if unset).
 * Fails as dgobst_context_set_kernel() does if that variable is wrong. */
DGOBST_API dgobst_status dgobst_context_create(dgobst_context **context);

/** Adds a reference and returns @p context, which may be NULL. */
DGOBST_API dgobst_context *dgobst_context_retain(dgobst_context *context);

/** Drops a reference; the last one frees the context. NULL is ignored. */
DGOBST_API void dgobst_context_release(dgobst_context *context);

/** Sets the most threads that one call uses; 0 follows OpenMP's setting. Small problems use fewer,
 * and a build without OpenMP uses one. Results are bit-identical for any count. */
DGOBST_API dgobst_status dgobst_context_set_threads(dgobst_context *context, int threads);

/** The most threads that a call made from this thread would use. In a child of fork() it is 1 on
 * the thread that forked, if the parent had started threads: OpenMP cannot use them there. */
DGOBST_API int dgobst_context_threads(const dgobst_context *context);

/** Chooses the kernels. #DGOBST_ERROR_UNSUPPORTED if this processor or build lacks them. */
DGOBST_API dgobst_status dgobst_context_set_kernel(dgobst_context *context, dgobst_kernel kernel);

/** The kernels in use, never #DGOBST_KERNEL_AUTO for a valid context. */
DGOBST_API dgobst_kernel dgobst_context_kernel(const dgobst_context *context);

/** The static name of a kernel, as DGOBST_KERNEL spells it; NULL for an unknown value. */
DGOBST_API const char *dgobst_kernel_name(dgobst_kernel kernel);

/** Caps the bytes held by all objects built on the context; 0 lifts the cap. A call that would pass
 * it fails with #DGOBST_ERROR_MEMORY before it allocates. The context's own scratch space, a
 * few blocks of 256 KiB for each thread, is not counted. */
DGOBST_API dgobst_status dgobst_context_set_memory_limit(dgobst_context *context, int64_t bytes);

/** The bytes that objects built on the context hold now. */
DGOBST_API int64_t dgobst_context_memory_used(const dgobst_context *context);

/** Sets the progress callback, or removes it with NULL. @p cleanup, unless NULL, gets @p user when
 * the callback is replaced or the context freed; it does not run if this call fails. */
DGOBST_API dgobst_status dgobst_context_set_progress(dgobst_context *context,
                                                     dgobst_progress_fn progress, void *user,
                                                     dgobst_cleanup_fn cleanup);

#ifdef __cplusplus
}
#endif
#endif
