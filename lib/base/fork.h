/* A child of fork() inherits OpenMP's record of a team of threads, but not the threads. GCC's
 * run-time library would wait for them for ever. */
#ifndef DGI_BASE_FORK_H
#define DGI_BASE_FORK_H

#include <stdbool.h>

/* True on the thread that called fork(), in the child, if the parent may have had other threads. */
bool dgi_lost_threads_in_fork(void);

#endif
