#include "base/parallel.h"

#include "base/arithmetic.h"
#include "base/context.h"
#include "base/error.h"
#include "base/pacing.h"
#include <string.h>
#include <time.h>

/* Each calling thread has its own team. */
static _Thread_local dgi_pacing pacing;

static double seconds_on(clockid_t clock) {
  struct timespec time = {0};
  (void)clock_gettime(clock, &time);
  return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

int dgi_threads_for(const dgobst_context *context, int64_t work) {
  const int64_t least = (context ? context->tuning : dgi_tuning_scaled(0)).work_per_thread;
  if (work < 2 * least) return 1;
  return (int)dgi_min(dgobst_context_threads(context), work / least);
}

static dgobst_status run_share(int64_t first, int64_t end, int thread, dgi_task_fn run,
                               void *argument) {
  for (int64_t task = first; task < end; task++) DGI_TRY(run(task, thread, argument));
  return DGOBST_OK;
}

dgobst_status dgi_parallel_for(int threads, int64_t tasks, dgi_task_fn run, void *argument) {
  threads = (int)dgi_min(threads, tasks);
  if (threads <= 1) return run_share(0, tasks, 0, run, argument);
  const double start = seconds_on(CLOCK_MONOTONIC);
  const bool together = start >= pacing.alone_until;

  double busy = 0;
  int failed_share = threads;
  dgobst_status failure = DGOBST_OK;
  char message[DGI_MESSAGE_SIZE];
  /* Each thread gets the same contiguous share every time, which keeps its data in its own cache.
   */
#ifdef _OPENMP
#pragma omp parallel for num_threads(threads) schedule(static, 1) reduction(+ : busy) if (together)
#endif
  for (int share = 0; share < threads; share++) {
    busy -= seconds_on(CLOCK_THREAD_CPUTIME_ID);
    const dgobst_status status =
        run_share(tasks * share / threads, tasks * (share + 1) / threads, share, run, argument);
    busy += seconds_on(CLOCK_THREAD_CPUTIME_ID);
    if (status == DGOBST_OK) continue;
#ifdef _OPENMP
#pragma omp critical(dgobst_failure)
#endif
    if (share < failed_share) {
      failed_share = share;
      failure = status;
      memcpy(message, dgobst_error_message(), sizeof message);
    }
  }
  if (together) {
    const double end = seconds_on(CLOCK_MONOTONIC);
    dgi_pace(&pacing, end, end - start, busy);
  }
  return failure == DGOBST_OK ? DGOBST_OK : dgobst_error_set(failure, message);
}
