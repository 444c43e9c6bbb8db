/* The nodes at which one-sided differences fall short: in valleys, and beside the obstacle. */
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

/* The axis along which V rises most steeply to `square`, or -1 if it rises along none. */
static int steepest_axis(const dgi_equation *equation, int dim, double square) {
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
  const int along = steepest_axis(&equation, dim, 0);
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

/* The obstacle's outward unit normal at a node. Returns the length of its gradient. */
static double find_normal(const dgi_terrain *terrain, const dgi_site *site, double *normal) {
  const dgi_lattice *lattice = terrain->lattice;
  double squares = 0;
  for (int a = 0; a < lattice->dim; a++) {
    normal[a] = dgi_central_slope(lattice, terrain->obstacle, site, a);
    squares += normal[a] * normal[a];
  }
  const double length = sqrt(squares);
  for (int a = 0; a < lattice->dim; a++) normal[a] = length > 0 ? normal[a] / length : 0;
  return length;
}

/* A mask of pixels has no normal to speak of. */
static bool is_smooth(const dgi_terrain *terrain, const dgi_site *site, double gradient) {
  const dgi_lattice *lattice = terrain->lattice;
  for (int a = 0; a < lattice->dim; a++) {
    const dgi_lattice_axis *axis = &lattice->axes[a];
    double kink = 0;
    for (int step = -1; step <= 1; step += 2)
      kink += (terrain->obstacle[dgi_neighbour(lattice, site, a, step)] -
               terrain->obstacle[site->node]) /
              dgi_gap(axis, site->index[a], step);
    if (fabs(kink) >= 0.6 * gradient && dgi_axis_has(axis, site->index[a] - 1) &&
        dgi_axis_has(axis, site->index[a] + 1))
      return false;
  }
  return gradient > 0;
}

/* The second derivative of the obstacle along a unit vector. */
static double bending(const dgi_terrain *terrain, const dgi_site *site, const double *direction) {
  const dgi_lattice *lattice = terrain->lattice;
  const double *values = terrain->obstacle;
  double sum = 0;
  for (int a = 0; a < lattice->dim; a++) {
    const dgi_lattice_axis *axis = &lattice->axes[a];
    if (!dgi_axis_has(axis, site->index[a] - 1) || !dgi_axis_has(axis, site->index[a] + 1))
      continue;
    const double gaps[2] = {dgi_gap(axis, site->index[a], -1), dgi_gap(axis, site->index[a], 1)};
    dgi_site sides[2] = {*site, *site};
    dgi_site_move(lattice, &sides[0], a, -1);
    dgi_site_move(lattice, &sides[1], a, 1);
    double change = direction[a] * ((values[sides[1].node] - values[site->node]) / gaps[1] +
                                    (values[sides[0].node] - values[site->node]) / gaps[0]);
    for (int b = 0; b < a; b++)
      change += direction[b] * (dgi_central_slope(lattice, values, &sides[1], b) -
                                dgi_central_slope(lattice, values, &sides[0], b));
    sum += 2 * direction[a] * change / (gaps[0] + gaps[1]);
  }
  return sum;
}

static bool is_hidden(const dgi_terrain *terrain, const dgi_site *site, int a, int step) {
  return terrain->obstacle[dgi_neighbour(terrain->lattice, site, a, step)] < 0 ||
         terrain->marks[site->node] & dgi_cut_mark(a, step);
}

/* Counting a hidden axis's derivative as 0 would make the front climb a staircase. Instead its
 * direction is tilted from the part that the finished nodes show, towards the hidden part of the
 * normal, until it is that of a ray that left the obstacle along a tangent. It tilts no further
 * than at the node upstream, since rays only ever bend towards the obstacle. */
double dgi_solve_beside_obstacle(const dgi_eikonal *eikonal, const dgi_site *site,
                                 dgi_equation *equation, double square) {
  const dgi_terrain *terrain = eikonal->terrain;
  const dgi_lattice *lattice = terrain->lattice;
  const int dim = lattice->dim;
  const int along = steepest_axis(equation, dim, square);
  if (along < 0) return square;
  dgi_site upstream = *site;
  dgi_site_move(lattice, &upstream, along, equation->step[along]);
  double normal[DGOBST_MAX_DIM] = {0};
  const double gradient = find_normal(terrain, site, normal);
  if (!is_smooth(terrain, site, gradient)) return square;
  const double stretch = sqrt(1 + 2 * equation->k * square);

  double seen[DGOBST_MAX_DIM] = {0};   /* a unit vector */
  double hidden[DGOBST_MAX_DIM] = {0}; /* a part of the normal */
  double outwards = 0;
  double hidden_squares = 0;
  double upstream_squares = 0;
  for (int a = 0; a < dim; a++) {
    const int inwards = normal[a] > 0 ? -1 : 1;
    if (equation->base[a] < square) {
      seen[a] = -equation->step[a] * equation->scale[a] * (square - equation->base[a]) / stretch;
      outwards += seen[a] * normal[a];
    } else if (is_hidden(terrain, site, a, inwards)) {
      const double rise = eikonal->times[upstream.node] -
                          eikonal->times[dgi_neighbour(lattice, &upstream, a, inwards)];
      const double slope =
          is_hidden(terrain, &upstream, a, inwards)
              ? 1
              : rise * equation->speed / dgi_gap(&lattice->axes[a], site->index[a], inwards);
      if (!(slope > 0)) continue;
      hidden[a] = normal[a];
      hidden_squares += normal[a] * normal[a];
      upstream_squares += slope * slope;
    }
  }
  if (!(hidden_squares > 0)) return square;

  /* In the plane of the two parts, the tangent is `hidden_length` seen - `outwards` hidden. */
  const double hidden_length = sqrt(hidden_squares);
  const double in_plane = sqrt(hidden_squares + outwards * outwards);
  double tangent[DGOBST_MAX_DIM] = {0};
  for (int a = 0; a < dim; a++)
    tangent[a] = (hidden_length * seen[a] - outwards * hidden[a] / hidden_length) / in_plane;
  /* A tangent from a circle of radius R meets the circle of radius r at a cosine of R / r. */
  const double height = terrain->obstacle[site->node] / gradient;
  const double cosine =
      1 - dgi_fmin(dgi_fmax(height * bending(terrain, site, tangent) / gradient, 0), 1);
  const double rising = dgi_fmin(sqrt(1 - cosine * cosine) / in_plane, 1);
  const double tilt = (rising * hidden_length - sqrt(1 - rising * rising) * outwards) / in_plane;
  if (!(tilt > 0)) return square;
  equation->share = 1 - dgi_fmin(tilt * tilt, upstream_squares);
  return dgi_fmax(dgi_solve_equation(equation, dim), 0);
}
