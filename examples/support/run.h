/* What every example needs while it runs: failure, memory, time and progress. */
#ifndef EXAMPLES_RUN_H
#define EXAMPLES_RUN_H

#include <dgobst/context.h>
#include <stddef.h>

/* Prints the message on standard error and exits with 1. */
__attribute__((format(printf, 1, 2))) _Noreturn void die(const char *format, ...);

/* Dies with the library's message unless the call succeeded. */
void must(dgobst_status status);

/* Zeroed room for `count` items, for free(). Dies if there is none. */
void *must_allocate(int64_t count, size_t size);

/* Wall time since some fixed moment. */
double wall_seconds(void);

/* The state of a progress line. It must live as long as the context reports to it. */
typedef struct {
  const char *label;
  double next_time;
  int width; /* of the line now on the terminal */
} progress;

/* Has calls that last over half a second show how far they are, if standard error is a terminal. */
void show_progress(dgobst_context *context, const char *label, progress *line);

/* The exit code for main(): 0, or 1 with a message if standard output could not be written. */
int finish_output(void);

#endif
