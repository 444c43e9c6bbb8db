/* The nodes at which one-sided differences fall short: in valleys. */
#include "front/eikonal.h"

void dgi_one_sided_stencils(const dgi_lattice_axis *axis, dgi_one_sided *stencils) {
  /* A far neighbour that lies much closer to the near one than the node does would add noise. */
  enum { MOST_RATIO = 5 };
  for (int64_t i = 0; i < axis->count; i++)
    for (int64_t step = -1; step <= 1; step += 2) {
      const double near = dgi_gap(axis, i, step);
      const double far = dgi_gap(axis, i + step, step);
      const double share = near / (near + far);
      const bool has_second = dgi_axis_has(axis, i + 2 * step) && near <= MOST_RATIO * far;
      *stencils++ =
          (dgi_one_sided){.scale = (1 + share) / near,
                          .lead = share * near / (far * (1 + share)),
                          .plain_scale = 1 / near,
                          .sag = 0.5 * near * near,
                          .skew = 0.5 * (near + far) * near / (1 + share),
                          .allowance = 0.6 * far * (near + far),
                          .first = axis->offset[i + step] - axis->offset[i],
                          .second = has_second ? axis->offset[i + 2 * step] - axis->offset[i] : 0};
    }
}

double dgi_solve_plainly(const dgi_eikonal *eikonal, const dgi_site *site, double origin,
                         int lead_axis, int lead_step, dgi_equation *equation, double square) {
  const dgi_lattice *lattice = eikonal->terrain->lattice;
  const double gap = dgi_gap(&lattice->axes[lead_axis], site->index[lead_axis], lead_step);
  dgi_set_up_equation(eikonal, lattice->dim, site, origin, square < -0.01 * gap, lead_axis,
                      lead_step, equation);
  return dgi_solve_equation(equation, lattice->dim);
}

int dgi_steepest_axis(const dgi_equation *equation, int dim, double square) {
  int steepest = -1;
  double most = 0;
  for (int a = 0; a < dim; a++) {
    const double slope = equation->scale[a] * (square - equation->base[a]);
    if (!(slope > most)) continue;
    most = slope;
    steepest = a;
  }
  return steepest;
}

/* V at the nearest node upstream whose two neighbours along `across` are finished, and at those. */
static bool look_upstream(const dgi_eikonal *eikonal, const dgi_equation *equation, dgi_site site,
                          int along, int across, double *squares) {
  enum { MOST_NODES = 6 };
  const dgi_lattice *lattice = eikonal->terrain->lattice;
  for (int i = 0; i < MOST_NODES; i++) {
    if (!dgi_axis_has(&lattice->axes[along], site.index[along] + equation->step[along])) break;
    dgi_site_move(lattice, &site, along, equation->step[along]);
    if (eikonal->terrain->marks[site.node] & (DGI_ROUGH | DGI_NEAR_WALL)) break;
    for (int j = 0; j < 3; j++)
      squares[j] =
          dgi_to_square(equation, eikonal->times[dgi_neighbour(lattice, &site, across, j - 1)]);
    if (isfinite(squares[0] + squares[1] + squares[2])) return true;
    if (!isfinite(squares[1])) break;
  }
  return false;
}

/* Upstream the valley's sides are finished, so a parabola across it there gives the slope and the
 * curvature that the node cannot see. */
double dgi_finish_in_valley(const dgi_eikonal *eikonal, const dgi_site *site, double time) {
  const dgi_lattice *lattice = eikonal->terrain->lattice;
  const int dim = lattice->dim;
  dgi_equation equation;
  dgi_set_up_equation(eikonal, dim, site, time, false, -1, 0, &equation);
  const int along = dgi_steepest_axis(&equation, dim, 0);
  if (along < 0) return time;
  for (int a = 0; a < dim; a++) {
    const dgi_lattice_axis *axis = &lattice->axes[a];
    const int64_t i = site->index[a];
    double v[3];
    if (a == along || equation.full & 1U << a || !dgi_axis_has(axis, i - 1) ||
        !dgi_axis_has(axis, i + 1) || !look_upstream(eikonal, &equation, *site, along, a, v))
      continue;
    const double gaps[2] = {dgi_gap(axis, i, -1), dgi_gap(axis, i, 1)};
    const double left = (v[1] - v[0]) / gaps[0];
    const double right = (v[2] - v[1]) / gaps[1];
    const double bend = (right - left) / (gaps[0] + gaps[1]);
    /* More than this is a kink, such as a fast road leaves. */
    if (bend < 0 || bend > 0.6 * equation.k + 0.1 / (gaps[0] + gaps[1])) continue;
    const double slope = left + bend * gaps[0];
    const double gap = gaps[equation.step[a] > 0];
    if (equation.step[a] != 0)
      equation.base[a] -= (bend - 0.5 * equation.k) * gap * gap;
    else if (left <= 0 && right >= 0)
      equation.known += slope * slope;
  }
  const double square = dgi_solve_equation(&equation, dim);
  return fabs(square) < -0.25 * equation.base[along] ? dgi_from_square(&equation, square) : time;
}
