/* Steps see the speed and the obstacle only as interpolated between nodes, which blunts a wall that
 * is thinner than two gaps. These find such walls from the samples, and make them that thick. */
#include "front/step.h"
#include <string.h>

/* True if the samples times `sign` form a V on the edge above the node whose tip, found from the
 * slopes on either side, is at most `level`. Writes the fall of the gentler side over the edge. */
static bool has_tip(const dgi_lattice *lattice, const double *values, double sign,
                    const dgi_site *site, int a, double level, double *fall) {
  const dgi_lattice_axis *axis = &lattice->axes[a];
  const int64_t i = site->index[a];
  double v[4];
  for (int j = 0; j < 4; j++) v[j] = sign * values[dgi_neighbour(lattice, site, a, j - 1)];
  if (v[0] < v[1] || v[3] < v[2] || !dgi_axis_has(axis, i + 1)) return false;
  const double gap = dgi_gap(axis, i, 1);
  double left = (v[0] - v[1]) / dgi_gap(axis, i, -1) * gap;
  double right = (v[3] - v[2]) / dgi_gap(axis, i + 1, 1) * gap;
  if (!dgi_axis_has(axis, i - 1)) left = right;
  if (!dgi_axis_has(axis, i + 2)) right = left;
  *fall = dgi_fmin(left, right);
  return *fall > 0 && (v[1] * right + v[2] * left - left * right) / (left + right) <= level;
}

/* The two faces of a wall look opposite ways, unlike those of a corner. */
static bool faces_are_opposite(const dgi_lattice *lattice, const double *floors,
                               const dgi_site *site, int a) {
  dgi_site ends[2] = {*site, *site};
  for (int j = 0; j < 3; j++) {
    const int step = j == 0 ? -1 : 1;
    if (dgi_axis_has(&lattice->axes[a], ends[j > 0].index[a] + step))
      dgi_site_move(lattice, &ends[j > 0], a, step);
  }
  double slopes[2][DGOBST_MAX_DIM];
  const double lengths = sqrt(dgi_steepest_slopes(lattice, floors, &ends[0], slopes[0])) *
                         sqrt(dgi_steepest_slopes(lattice, floors, &ends[1], slopes[1]));
  double product = 0;
  for (int b = 0; b < lattice->dim; b++) product += slopes[0][b] * slopes[1][b];
  return product < -0.7 * lengths || ends[0].node == site->node ||
         !dgi_axis_has(&lattice->axes[a], site->index[a] + 2);
}

void dgi_seal_floor(const dgi_lattice *lattice, const double *floors, double *sealed) {
  memcpy(sealed, floors, (size_t)lattice->size * sizeof *sealed);
  for (dgi_site site = {0}; site.node < lattice->size; dgi_site_advance(lattice, &site))
    for (int a = 0; a < lattice->dim; a++) {
      const int64_t next = dgi_neighbour(lattice, &site, a, 1);
      double fall = 0;
      if (!has_tip(lattice, floors, -1, &site, a, 0, &fall) ||
          dgi_fmin(floors[site.node], floors[next]) > 0.25 * fall ||
          !faces_are_opposite(lattice, floors, &site, a))
        continue;
      sealed[site.node] = dgi_fmax(sealed[site.node], fall);
      sealed[next] = dgi_fmax(sealed[next], fall);
    }
}

/* True if two of the node's neighbours stand still, and the node diagonally between them does not.
 */
static bool is_at_diagonal_gap(const dgi_lattice *lattice, const double *speeds,
                               const dgi_site *site) {
  for (int first = 0; first < 2 * lattice->dim; first++) {
    const int64_t one = dgi_neighbour(lattice, site, first / 2, first % 2 ? 1 : -1);
    for (int second = first / 2 * 2 + 2; second < 2 * lattice->dim && speeds[one] == 0; second++) {
      const int64_t other = dgi_neighbour(lattice, site, second / 2, second % 2 ? 1 : -1);
      if (speeds[other] == 0 && speeds[one + other - site->node] > 0) return true;
    }
  }
  return false;
}

void dgi_seal_speed(const dgi_lattice *lattice, const double *speeds, double *sealed) {
  memcpy(sealed, speeds, (size_t)lattice->size * sizeof *sealed);
  for (dgi_site site = {0}; site.node < lattice->size; dgi_site_advance(lattice, &site)) {
    bool beside_barrier = false;
    for (int a = 0; a < lattice->dim && speeds[site.node] > 0; a++) {
      const int64_t next = dgi_neighbour(lattice, &site, a, 1);
      beside_barrier |= speeds[next] == 0 || speeds[dgi_neighbour(lattice, &site, a, -1)] == 0;
      /* A cheap test, which a speed that varies slowly fails. */
      if (1.2 * dgi_fmin(speeds[site.node], speeds[next]) >
          speeds[dgi_neighbour(lattice, &site, a, 2)] +
              speeds[dgi_neighbour(lattice, &site, a, -1)] -
              dgi_fmax(speeds[site.node], speeds[next]))
        continue;
      double fall = 0;
      const double level = 1e-9 * speeds[site.node];
      /* The tip must be at 0 itself: one far below it is the foot of a jump. */
      if (speeds[next] > 0 && has_tip(lattice, speeds, 1, &site, a, level, &fall) &&
          !has_tip(lattice, speeds, 1, &site, a, -level, &fall))
        sealed[site.node] = sealed[next] = 0;
    }
    if (beside_barrier && is_at_diagonal_gap(lattice, speeds, &site)) sealed[site.node] = 0;
  }
}
