/* Small helpers for indices and values. */
#ifndef DGI_ARITHMETIC_H
#define DGI_ARITHMETIC_H

#include <stdint.h>

static inline int64_t dgi_min(int64_t a, int64_t b) { return a < b ? a : b; }
static inline int64_t dgi_max(int64_t a, int64_t b) { return a > b ? a : b; }
static inline int64_t dgi_clamp(int64_t value, int64_t least, int64_t most) {
  return dgi_min(dgi_max(value, least), most);
}

/* For a >= 0 and b > 0. */
static inline int64_t dgi_divide_up(int64_t a, int64_t b) { return (a + b - 1) / b; }

/* The remainder in [0, period), also of a negative value. */
static inline int64_t dgi_modulo(int64_t value, int64_t period) {
  const int64_t remainder = value % period;
  return remainder < 0 ? remainder + period : remainder;
}

/* One instruction each, where fmin and fmax are calls. If either value is NaN they return b. */
static inline double dgi_fmin(double a, double b) { return a < b ? a : b; }
static inline double dgi_fmax(double a, double b) { return a > b ? a : b; }

#endif
