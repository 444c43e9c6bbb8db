#include "obstacle/sample.h"

#include "base/error.h"

const char *dgi_obstacle_name(int side) {
  return side == DGOBST_LOWER ? "the lower obstacle" : "the upper obstacle";
}

dgobst_status dgi_evaluate_at_times(const dgobst_function *function, const char *name, int count,
                                    const double *times, const double *x, double *values) {
  for (int64_t first = 0, end = 0; first < count; first = end) {
    end = function->flags & DGOBST_STEADY ? count : first + 1;
    while (end < count && times[end] == times[first]) end++;
    DGI_TRY(dgi_evaluate(function, name, times[first], end - first, x + first * function->dim,
                         values + first * function->components));
  }
  return DGOBST_OK;
}

dgobst_status dgi_refuse_crossing(double lower, double upper, double t, int dim, const double *x) {
  const dgi_point_text point = dgi_format_point(dim, x);
  return DGI_FAIL(DGOBST_ERROR_ARGUMENT,
                  "the obstacles cross at t = %g, x = %s: the lower is %.17g and the upper %.17g; "
                  "the lower must not be above the upper",
                  t, point.text, lower, upper);
}

dgobst_status dgi_evaluate_obstacles(const dgobst_function *const obstacles[2], int count,
                                     const double *times, const double *x, double (*bounds)[2]) {
  double values[DGI_PATH_BATCH];
  for (int side = 0; side < 2; side++) {
    const dgobst_function *g = obstacles[side];
    const double absent = side == DGOBST_LOWER ? -INFINITY : INFINITY;
    if (g) DGI_TRY(dgi_evaluate_at_times(g, dgi_obstacle_name(side), count, times, x, values));
    for (int i = 0; i < count; i++) bounds[i][side] = g ? values[i] : absent;
  }
  if (!obstacles[0] || !obstacles[1]) return DGOBST_OK;
  const int dim = obstacles[0]->dim;
  for (int64_t i = 0; i < count; i++)
    if (bounds[i][0] > bounds[i][1])
      return dgi_refuse_crossing(bounds[i][0], bounds[i][1], times[i], dim, x + i * dim);
  return DGOBST_OK;
}

dgobst_status dgi_check_obstacles(int dim, const dgobst_function *lower,
                                  const dgobst_function *upper) {
  if (lower) DGI_TRY(dgi_check_function("lower", lower, dim, 1));
  return upper ? dgi_check_function("upper", upper, dim, 1) : DGOBST_OK;
}

dgobst_status dgi_check_resolution(double length, double duration) {
  DGI_TRY(dgi_check_not_negative("length", length));
  return dgi_check_not_negative("duration", duration);
}
