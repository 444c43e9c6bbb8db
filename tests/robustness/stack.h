/* Measures the stack that some calls use. */
#ifndef TESTS_STACK_H
#define TESTS_STACK_H

/* Runs the calls on a thread of their own, and fails unless they stay under 64 KiB of its stack. A
 * sanitizer pads every frame, so there they only run. */
void expect_small_stack(void (*calls)(void *argument), void *argument);

#endif
