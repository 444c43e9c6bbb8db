#include "base/fork.h"

/* Each thread has its own team, so those that the child starts are sound. */
static _Thread_local bool lost_threads;

bool dgi_lost_threads_in_fork(void) { return lost_threads; }

#ifdef _OPENMP
#include <pthread.h>

/* The host may have started the team itself, so only the C library can rule one out. */
#if __has_include(<sys/single_threaded.h>)
#include <sys/single_threaded.h>
static bool may_have_threads(void) { return !__libc_single_threaded; }
#else
static bool may_have_threads(void) { return true; }
#endif

static _Thread_local bool parent_had_threads;

static void in_parent(void) { parent_had_threads = may_have_threads(); }
static void in_child(void) { lost_threads |= parent_had_threads; }

__attribute__((constructor)) static void watch_for_forks(void) {
  (void)pthread_atfork(in_parent, NULL, in_child);
}
#endif
