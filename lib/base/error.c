#include "base/error.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

static _Thread_local char latest_message[DGI_MESSAGE_SIZE];
static _Thread_local uint64_t message_count;

void dgi_set_message(const char *format, ...) {
  /* Formatted aside, because an argument may be the previous message. */
  char text[DGI_MESSAGE_SIZE];
  va_list arguments;
  va_start(arguments, format);
  (void)vsnprintf(text, sizeof text, format, arguments);
  va_end(arguments);
  memcpy(latest_message, text, strlen(text) + 1);
  message_count++;
}

uint64_t dgi_message_count(void) { return message_count; }

void dgi_set_callback_message(uint64_t count_before, const char *format, ...) {
  char text[DGI_MESSAGE_SIZE];
  va_list arguments;
  va_start(arguments, format);
  (void)vsnprintf(text, sizeof text, format, arguments);
  va_end(arguments);
  if (message_count == count_before)
    dgi_set_message("%s", text);
  else
    dgi_set_message("%s: %s", text, latest_message);
}

const char *dgobst_error_message(void) { return latest_message; }

dgobst_status dgobst_error_set(dgobst_status status, const char *message) {
  return DGI_FAIL(status, "%s", message ? message : dgobst_status_string(status));
}

const char *dgobst_status_string(dgobst_status status) {
  static const char *const strings[] = {
      [DGOBST_OK] = "success",
      [DGOBST_CANCELLED] = "cancelled",
      [DGOBST_ERROR_ARGUMENT] = "invalid argument",
      [DGOBST_ERROR_MISMATCH] = "objects do not match",
      [DGOBST_ERROR_NOT_FINITE] = "value not finite",
      [DGOBST_ERROR_LIMIT] = "past a limit",
      [DGOBST_ERROR_MEMORY] = "out of memory",
      [DGOBST_ERROR_UNSTABLE] = "unstable time step",
      [DGOBST_ERROR_OUTSIDE] = "point outside the domain",
      [DGOBST_ERROR_CALLBACK] = "callback failed",
      [DGOBST_ERROR_UNSUPPORTED] = "not supported",
      [DGOBST_ERROR_IO] = "input or output failed",
      [DGOBST_ERROR_FORMAT] = "unreadable file format",
      [DGOBST_ERROR_COMMUNICATION] = "communication failed",
      [DGOBST_INACCURATE] = "accuracy not reached",
  };
  return (size_t)status < sizeof strings / sizeof *strings ? strings[status] : "unknown status";
}

dgobst_status dgi_check_positive(const char *name, double value) {
  DGI_TRY(dgi_check_finite(name, value));
  if (value > 0) return DGOBST_OK;
  return DGI_FAIL(DGOBST_ERROR_ARGUMENT, "%s is %g; it must be positive", name, value);
}

dgobst_status dgi_check_not_negative(const char *name, double value) {
  DGI_TRY(dgi_check_finite(name, value));
  if (value >= 0) return DGOBST_OK;
  return DGI_FAIL(DGOBST_ERROR_ARGUMENT, "%s is %g; it must be at least 0", name, value);
}

dgobst_status dgi_check_times(double t, double dt) {
  DGI_TRY(dgi_check_finite("t", t));
  DGI_TRY(dgi_check_not_negative("dt", dt));
  return dgi_check_finite("t + dt", t + dt);
}

dgobst_status dgi_check_count(int64_t count, int64_t expected) {
  if (count == expected) return DGOBST_OK;
  return DGI_FAIL(DGOBST_ERROR_MISMATCH, "count is %lld; it must be %lld", (long long)count,
                  (long long)expected);
}

int64_t dgi_find_not_finite(int64_t count, const double *values) {
  /* Adding one to an all-ones exponent carries into the sign bit. Unlike a search, this vectorises.
   */
  uint64_t carries = 0;
  for (int64_t i = 0; i < count; i++) {
    uint64_t bits = 0;
    memcpy(&bits, &values[i], sizeof bits);
    carries |= (bits & (UINT64_C(0x7ff) << 52)) + (UINT64_C(1) << 52);
  }
  if (carries >> 63)
    for (int64_t i = 0; i < count; i++)
      if (!isfinite(values[i])) return i;
  return -1;
}

dgobst_status dgi_check_all_finite(const char *name, int64_t count, const double *values) {
  const int64_t bad = dgi_find_not_finite(count, values);
  if (bad < 0) return DGOBST_OK;
  return DGI_FAIL(DGOBST_ERROR_NOT_FINITE, "%s[%lld] is %g; it must be finite", name,
                  (long long)bad, values[bad]);
}

dgi_point_text dgi_format_point(int dim, const double *x) {
  dgi_point_text point = {"("};
  for (int a = 0; a < dim; a++) {
    const size_t used = strlen(point.text);
    (void)snprintf(point.text + used, sizeof point.text - used, "%.9g%s", x[a],
                   a + 1 < dim ? ", " : ")");
  }
  return point;
}
