/* Runs a scenario again and again, each time with one allocation or callback failing.
 *
 * The call that meets the fault must give the matching status and a message, and leave the world
 * as it was. It is then repeated, and the scenario must end with the bits of an undisturbed run,
 * without a leak, and with each cleanup run once. Its stack is measured too. */
#ifndef TESTS_INJECT_H
#define TESTS_INJECT_H

#include "robustness/world.h"
#include <stdbool.h>

/* `variant` runs from 0 to `variants` - 1. What is left in the world is released afterwards. */
typedef void (*scenario_fn)(world *w, int variant);

void fail_each_allocation(scenario_fn scenario, int variants);
void fail_each_callback(scenario_fn scenario, int variants);

/* Every call of a scenario goes through one of these. A many-step call may get part of the way. */
#define ATTEMPT(call) ATTEMPT_KEEPING(call, true)
#define ATTEMPT_STEPS(call) ATTEMPT_KEEPING(call, false)
#define ATTEMPT_KEEPING(call, keeps_world)                                                         \
  do begin_call(#call, keeps_world);                                                               \
  while (must_repeat(call))

void begin_call(const char *text, bool keeps_world);
bool must_repeat(dgobst_status status);

/* What a callback returns, once it has written `count` values: it fails here, or spoils a value. */
int callback_result(int64_t count, double *values);

/* The same for an observer or a progress callback, which cancels. */
int observer_result(void);

/* A cleanup that the run must see once for each expect_cleanup(). */
void count_cleanup(void *user);
void expect_cleanup(void);

/* Smooth data that changes with time: offset + a wave, in each component. */
typedef struct {
  int dim, components;
  double offset;
} wave;

int evaluate_wave(double t, int64_t count, const double *x, double *values, void *shape);

#endif
