/* CMocka, with the assertions and the seeded random numbers that all tests share. */
#ifndef TESTS_CHECK_H
#define TESTS_CHECK_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include <dgobst/dgobst.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#define COUNT(array) ((int)(sizeof(array) / sizeof *(array)))

/* CMocka's failure jumps away, but is not declared to; the abort tells the analyser. */
#define fail_now(...) (print_error(__VA_ARGS__), _fail(__FILE__, __LINE__), abort())

/* Also requires `words` in the message. */
#define assert_status(call, expected, words)                                                       \
  do {                                                                                             \
    const dgobst_status got_status = (call);                                                       \
    if (got_status != (expected) || !strstr(dgobst_error_message(), words))                        \
      fail_now("%s gave \"%s\": %s\n", #call, dgobst_status_string(got_status),                    \
               dgobst_error_message());                                                            \
  } while (0)

#define assert_ok(call) assert_status(call, DGOBST_OK, "")

/* Fails on NaN, as do the two below. */
#define assert_at_most(value, limit)                                                               \
  do {                                                                                             \
    const double got_value = (value);                                                              \
    const double got_limit = (limit);                                                              \
    if (!(got_value <= got_limit))                                                                 \
      fail_now("%s = %.9g is above %s = %.9g\n", #value, got_value, #limit, got_limit);            \
  } while (0)

#define assert_at_least(value, limit) assert_at_most(limit, value)
#define assert_near(value, expected, tolerance)                                                    \
  assert_at_most(fabs((value) - (expected)), tolerance)

/* Uniform in [lower, upper), from a 64-bit linear congruential generator. */
static inline double random_between(uint64_t *seed, double lower, double upper) {
  *seed = *seed * UINT64_C(6364136223846793005) + UINT64_C(1442695040888963407);
  return lower + (upper - lower) * ldexp((double)(*seed >> 11), -53);
}

static inline int random_below(uint64_t *seed, int end) {
  return (int)random_between(seed, 0, end);
}

#endif
