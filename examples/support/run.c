#include "run.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

void die(const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  fflush(stdout);
  fputs("error: ", stderr);
  vfprintf(stderr, format, arguments);
  fputc('\n', stderr);
  va_end(arguments);
  exit(1);
}

void must(dgobst_status status) {
  if (status != DGOBST_OK) die("%s", dgobst_error_message());
}

void *must_allocate(int64_t count, size_t size) {
  void *block = calloc(count > 0 ? (size_t)count : 1, size);
  if (!block) die("no memory for %lld items of %zu bytes", (long long)count, size);
  return block;
}

double wall_seconds(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

static int draw_progress(double fraction, void *user) {
  progress *line = user;
  const double now = wall_seconds();
  if (fraction >= 1) {
    if (line->width > 0) fprintf(stderr, "\r%*s\r", line->width, "");
    *line = (progress){.label = line->label};
  } else if (line->next_time == 0) {
    line->next_time = now + 0.5;
  } else if (now >= line->next_time) {
    line->width = fprintf(stderr, "\r%s %3.0f%%", line->label, 100 * fraction);
    line->next_time = now + 0.1;
  }
  return 0;
}

void show_progress(dgobst_context *context, const char *label, progress *line) {
  *line = (progress){.label = label};
  if (isatty(STDERR_FILENO)) must(dgobst_context_set_progress(context, draw_progress, line, NULL));
}

int finish_output(void) {
  if (fflush(stdout) == 0 && !ferror(stdout)) return 0;
  perror("error: cannot write standard output");
  return 1;
}
