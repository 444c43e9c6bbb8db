#include "split/jumps.h"

#include "base/arithmetic.h"
#include <math.h>

typedef struct {
  const dgi_ruler *ruler;
  const double *velocities;
  int64_t stride;
} line;

static bool exists(const line *l, int64_t node) {
  return l->ruler->periodic || (node >= 0 && node < l->ruler->nodes);
}

static double velocity_at(const line *l, int64_t node) {
  if (node < 0 || node >= l->ruler->nodes) node = dgi_modulo(node, l->ruler->nodes);
  return l->velocities[node * l->stride];
}

static double slope_in(const line *l, int64_t k) {
  return (velocity_at(l, k + 1) - velocity_at(l, k)) / (l->ruler->at[k + 1] - l->ruler->at[k]);
}

/* The change over interval k is a good part of the velocity, and neither neighbour leads up to it.
 */
static bool jumps_in(const line *l, int64_t k) {
  const double left = velocity_at(l, k);
  const double right = velocity_at(l, k + 1);
  if (4 * fabs(right - left) <= dgi_fmax(fabs(left), fabs(right))) return false;
  if (!exists(l, k - 1) || !exists(l, k + 2)) return false;
  const double slope = slope_in(l, k);
  return slope_in(l, k - 1) / slope < 0.25 && slope_in(l, k + 1) / slope < 0.25;
}

/* Crosses a gap between the speeds `from` > 0 and `to`. Returns how far the time left takes it. */
static double cross_jump(double gap, double from, double to, double *left) {
  const double first_half = gap / 2 / from;
  const double rest = *left - first_half;
  *left = to > 0 ? rest - gap / 2 / to : -1;
  return rest < 0 ? (rest + first_half) * from
                  : gap / 2 + dgi_fmin(rest * dgi_fmax(to, 0), gap / 2);
}

static double cross_ramp(double gap, double from, double to, double *left) {
  const double growth = (to - from) / gap;
  const double time = *left;
  if (to <= 0)
    *left = -1;
  else
    *left -= to == from ? gap / from : log1p((to - from) / from) / growth;
  if (*left >= 0) return gap;
  return to == from ? from * time : from * expm1(growth * time) / growth;
}

static double offset_of(const line *l, int64_t node, double duration) {
  const dgi_ruler *ruler = l->ruler;
  const int64_t way = velocity_at(l, node) > 0 ? 1 : -1;
  double distance = 0;
  for (int64_t k = node; duration > 0 && way * (k - node) <= ruler->nodes; k += way) {
    const double from = (double)way * velocity_at(l, k);
    if (from == 0 || !exists(l, k + way)) return (double)way * (distance + from * duration);
    const double to = (double)way * velocity_at(l, k + way);
    const double gap = fabs(ruler->at[k + way] - ruler->at[k]);
    distance += jumps_in(l, dgi_min(k, k + way)) ? cross_jump(gap, from, to, &duration)
                                                 : cross_ramp(gap, from, to, &duration);
  }
  return (double)way * distance;
}

bool dgi_trace_jumps(const dgi_ruler *ruler, int64_t lines, const double *velocities,
                     double duration, double *offsets) {
  bool found = false;
  for (int64_t number = 0; number < lines; number++) {
    const line l = {ruler, velocities + number, lines};
    int64_t k = 0;
    while (k < ruler->nodes && !jumps_in(&l, k)) k++;
    if (k == ruler->nodes) continue;
    found = true;
    for (int64_t i = 0; i < ruler->nodes; i++)
      offsets[i * lines + number] = offset_of(&l, i, duration);
  }
  return found;
}
