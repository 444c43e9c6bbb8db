#include "robustness/stack.h"

#include "support/check.h"
#include <pthread.h>
#include <sys/mman.h>

enum { PROMISED_BYTES = 64 << 10, STACK_BYTES = 1 << 20, PAINT = 0xa5 };

typedef struct {
  void (*calls)(void *argument);
  void *argument;
  uintptr_t top;
} errand;

static void *run_errand(void *opaque) {
  errand *job = opaque;
  job->top = (uintptr_t)__builtin_frame_address(0);
  job->calls(job->argument);
  return NULL;
}

void expect_small_stack(void (*calls)(void *argument), void *argument) {
  if (SANITIZED) {
    calls(argument);
    return;
  }
  unsigned char *stack =
      mmap(NULL, STACK_BYTES, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (!stack || stack == MAP_FAILED) fail_now("no stack\n");
  memset(stack, PAINT, STACK_BYTES);
  errand job = {calls, argument, 0};
  pthread_attr_t attributes;
  pthread_t thread;
  assert_int_equal(pthread_attr_init(&attributes), 0);
  assert_int_equal(pthread_attr_setstack(&attributes, stack, STACK_BYTES), 0);
  assert_int_equal(pthread_create(&thread, &attributes, run_errand, &job), 0);
  assert_int_equal(pthread_join(thread, NULL), 0);
  assert_int_equal(pthread_attr_destroy(&attributes), 0);
  const unsigned char *deepest = stack;
  while (*deepest == PAINT) deepest++;
  const double used = (double)(job.top - (uintptr_t)deepest);
  assert_int_equal(munmap(stack, STACK_BYTES), 0);
  assert_at_most(used, PROMISED_BYTES);
}
