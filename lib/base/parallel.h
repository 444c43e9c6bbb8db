/* The one parallel loop. Results do not depend on the thread count as long as the tasks do not. */
#ifndef DGI_PARALLEL_H
#define DGI_PARALLEL_H

#include <dgobst/context.h>

/* `thread` is below the count given to dgi_parallel_for, and picks the task's scratch space. */
typedef dgobst_status (*dgi_task_fn)(int64_t task, int thread, void *argument);

/* The threads worth waking for `work`, counted in node updates of a cheap sweep. */
int dgi_threads_for(const dgobst_context *context, int64_t work);

/* Runs tasks 0 to tasks - 1. On failure it returns the status and message of the lowest task that
 * failed; later tasks may not have run. With one thread, all run on the calling thread. */
dgobst_status dgi_parallel_for(int threads, int64_t tasks, dgi_task_fn run, void *argument);

#endif
