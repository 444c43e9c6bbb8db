/* Reporting failures, and the argument checks that every layer shares. */
#ifndef DGI_ERROR_H
#define DGI_ERROR_H

#include <dgobst/status.h>
#include <math.h>
#include <stdbool.h>
#include <stddef.h>

#if defined(__FAST_MATH__) || (defined(__FINITE_MATH_ONLY__) && __FINITE_MATH_ONLY__)
#error "libdgobst must see NaN and infinity: compile it with -fno-fast-math after any other flag"
#endif

enum { DGI_MESSAGE_SIZE = 512 };

__attribute__((format(printf, 1, 2), cold)) void dgi_set_message(const char *format, ...);

/* How many messages this thread has set. Note it before a callback, and if the callback fails, pass
 * it to DGI_CALLBACK_FAILED: the message then ends with what the callback itself reported. */
uint64_t dgi_message_count(void);
__attribute__((format(printf, 2, 3), cold)) void dgi_set_callback_message(uint64_t count_before,
                                                                          const char *format, ...);
#define DGI_CALLBACK_FAILED(...)                                                                   \
  (dgi_set_callback_message(__VA_ARGS__), (dgobst_status)DGOBST_ERROR_CALLBACK)

/* A macro, so that compilers and analysers see which status comes back. */
#define DGI_FAIL(status, ...) (dgi_set_message(__VA_ARGS__), (dgobst_status)(status))

#define DGI_TRY(call)                                                                              \
  do {                                                                                             \
    const dgobst_status tried_status = (call);                                                     \
    if (tried_status != DGOBST_OK) return tried_status;                                            \
  } while (0)

#define DGI_CHECK_POINTER(pointer)                                                                 \
  ((pointer) ? DGOBST_OK : DGI_FAIL(DGOBST_ERROR_ARGUMENT, "%s is NULL", #pointer))
#define DGI_REQUIRE(pointer) DGI_TRY(DGI_CHECK_POINTER(pointer))

static inline dgobst_status dgi_check_range(const char *name, int64_t value, int64_t least,
                                            int64_t most) {
  if (value >= least && value <= most) return DGOBST_OK;
  return DGI_FAIL(DGOBST_ERROR_ARGUMENT, "%s is %lld; it must be from %lld to %lld", name,
                  (long long)value, (long long)least, (long long)most);
}

/* The same, where `most` is a documented limit. */
static inline dgobst_status dgi_check_limit(const char *name, int64_t value, int64_t least,
                                            int64_t most) {
  const dgobst_status status = dgi_check_range(name, value, least, most);
  return value > most ? DGOBST_ERROR_LIMIT : status;
}

static inline dgobst_status dgi_check_finite(const char *name, double value) {
  if (isfinite(value)) return DGOBST_OK;
  return DGI_FAIL(DGOBST_ERROR_NOT_FINITE, "%s is %g; it must be finite", name, value);
}

/* Both also require a finite value. */
dgobst_status dgi_check_positive(const char *name, double value);
dgobst_status dgi_check_not_negative(const char *name, double value);

/* A step from t by dt: both ends finite, and dt at least 0. */
dgobst_status dgi_check_times(double t, double dt);

/* For an array whose length the caller states. */
dgobst_status dgi_check_count(int64_t count, int64_t expected);

/* The index of the first NaN or infinity, or -1. */
int64_t dgi_find_not_finite(int64_t count, const double *values);
dgobst_status dgi_check_all_finite(const char *name, int64_t count, const double *values);

/* A point as "(x, y)", for messages. */
typedef struct {
  char text[128];
} dgi_point_text;
dgi_point_text dgi_format_point(int dim, const double *x);

#endif
