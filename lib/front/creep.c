/* A front that creeps round a smooth obstacle. Its rays leave the boundary along tangents, so the
 * time grows with the 3/2 power of the height, and some of the nodes that it comes from are hidden.
 * Near a node, the obstacle is taken as the circle that fits it along the front's heading. */
#include "front/eikonal.h"

typedef struct {
  const dgi_eikonal *eikonal;
  const dgi_terrain *terrain;
  const dgi_site *site;
  int dim;
  double normal[DGOBST_MAX_DIM]; /* outwards */
  double gradient;               /* the length of the obstacle's */
  double height, radius;
} bank;

/* False if there is none to speak of, as on a mask of pixels. */
static bool find_normal(bank *b) {
  const dgi_lattice *lattice = b->terrain->lattice;
  const double *values = b->terrain->obstacle;
  const dgi_site *site = b->site;
  double sharpest = 0;
  for (int a = 0; a < b->dim; a++) {
    const dgi_lattice_axis *axis = &lattice->axes[a];
    b->normal[a] = dgi_central_slope(lattice, values, site, a);
    b->gradient += b->normal[a] * b->normal[a];
    if (!dgi_axis_has(axis, site->index[a] - 1) || !dgi_axis_has(axis, site->index[a] + 1))
      continue;
    double kink = 0;
    for (int step = -1; step <= 1; step += 2)
      kink += (values[dgi_neighbour(lattice, site, a, step)] - values[site->node]) /
              dgi_gap(axis, site->index[a], step);
    sharpest = dgi_fmax(sharpest, fabs(kink));
  }
  b->gradient = sqrt(b->gradient);
  if (!(sharpest < 0.6 * b->gradient) || isinf(b->gradient)) return false;
  for (int a = 0; a < b->dim; a++) b->normal[a] /= b->gradient;
  b->height = values[site->node] / b->gradient;
  return true;
}

/* The curvature of the obstacle's level set through the node, along a unit tangent. */
static double curvature(const bank *b, const double *tangent) {
  const dgi_lattice *lattice = b->terrain->lattice;
  const double *values = b->terrain->obstacle;
  const dgi_site *site = b->site;
  double sum = 0;
  for (int a = 0; a < b->dim; a++) {
    const dgi_lattice_axis *axis = &lattice->axes[a];
    if (!dgi_axis_has(axis, site->index[a] - 1) || !dgi_axis_has(axis, site->index[a] + 1))
      continue;
    const double gaps[2] = {dgi_gap(axis, site->index[a], -1), dgi_gap(axis, site->index[a], 1)};
    dgi_site sides[2] = {*site, *site};
    dgi_site_move(lattice, &sides[0], a, -1);
    dgi_site_move(lattice, &sides[1], a, 1);
    double change = tangent[a] * ((values[sides[1].node] - values[site->node]) / gaps[1] +
                                  (values[sides[0].node] - values[site->node]) / gaps[0]);
    for (int c = 0; c < a; c++)
      change += tangent[c] * (dgi_central_slope(lattice, values, &sides[1], c) -
                              dgi_central_slope(lattice, values, &sides[0], c));
    sum += 2 * tangent[a] * change / (gaps[0] + gaps[1]);
  }
  return sum / b->gradient;
}

static bool is_hidden(const dgi_terrain *terrain, const dgi_site *site, int a, int step) {
  return terrain->obstacle[dgi_neighbour(terrain->lattice, site, a, step)] < 0 ||
         terrain->marks[site->node] & dgi_cut_mark(a, step);
}

/* The front's heading has a part that finished nodes show, and a part along the hidden axes. */
typedef struct {
  double seen[DGOBST_MAX_DIM];   /* a unit vector */
  double hidden[DGOBST_MAX_DIM]; /* that part of the normal */
  double outwards;               /* the first times the normal */
  double hidden_length;
  double most_tilt; /* the hidden part at the node upstream */
} heading;

/* The derivative of V along a hidden axis, at the nearest node upstream that can see it. */
static double slope_upstream(const bank *b, const dgi_equation *equation, int along, int a,
                             int inwards) {
  enum { MOST_NODES = 6 };
  const dgi_lattice *lattice = b->terrain->lattice;
  const double *times = b->eikonal->times;
  dgi_site site = *b->site;
  for (int i = 0; i < MOST_NODES; i++) {
    if (!dgi_axis_has(&lattice->axes[along], site.index[along] + equation->step[along]) ||
        is_hidden(b->terrain, &site, along, equation->step[along]))
      break;
    dgi_site_move(lattice, &site, along, equation->step[along]);
    if (isinf(times[site.node])) break;
    if (is_hidden(b->terrain, &site, a, inwards)) continue;
    const double gap = dgi_gap(&lattice->axes[a], site.index[a], inwards);
    const double below = times[dgi_neighbour(lattice, &site, a, inwards)];
    if (isinf(below) || !dgi_axis_has(&lattice->axes[a], site.index[a] + inwards)) return 0;
    return (dgi_to_square(equation, times[site.node]) - dgi_to_square(equation, below)) / gap +
           0.5 * equation->k * gap;
  }
  return INFINITY;
}

static heading split_heading(const bank *b, const dgi_equation *equation, double square,
                             int along) {
  const double stretch = sqrt(dgi_fmax(1 + 2 * equation->k * square, 1e-6));
  heading h = {{0}, {0}, 0, 0, 0};
  for (int a = 0; a < b->dim; a++) {
    const int inwards = b->normal[a] > 0 ? -1 : 1;
    if (equation->base[a] < square) {
      h.seen[a] = -equation->step[a] * equation->scale[a] * (square - equation->base[a]) / stretch;
      h.outwards += h.seen[a] * b->normal[a];
    } else if (a != along && is_hidden(b->terrain, b->site, a, inwards)) {
      const double slope = slope_upstream(b, equation, along, a, inwards) / stretch;
      if (!(slope > 0)) continue;
      h.hidden[a] = b->normal[a];
      h.hidden_length += b->normal[a] * b->normal[a];
      h.most_tilt += slope * slope;
    }
  }
  h.hidden_length = sqrt(h.hidden_length);
  h.most_tilt = sqrt(h.most_tilt);
  return h;
}

/* Sets the radius, and returns the sine of the angle at which a tangent ray rises at the node. */
static double fit_circle(bank *b, const heading *h) {
  double tangent[DGOBST_MAX_DIM] = {0};
  double squares = 0;
  for (int a = 0; a < b->dim; a++) {
    tangent[a] =
        h->seen[a] - h->outwards * (h->hidden_length > 0
                                        ? h->hidden[a] / (h->hidden_length * h->hidden_length)
                                        : b->normal[a]);
    squares += tangent[a] * tangent[a];
  }
  const double bend = squares > 0 ? curvature(b, tangent) / squares : 0;
  const double cosine = 1 - dgi_fmin(dgi_fmax(b->height * bend, 0), 1);
  b->radius = bend > 0 ? cosine / bend : INFINITY;
  return sqrt(1 - cosine * cosine);
}

/* The sine of the angle by which a tangent ray is tilted from the seen part to the hidden one. */
static double tangent_tilt(const heading *h, double rising) {

  if (!(h->hidden_length > 0)) return 0;
  const double in_plane = sqrt(h->hidden_length * h->hidden_length + h->outwards * h->outwards);
  const double sine = dgi_fmin(rising / in_plane, 1);
  return dgi_fmax((sine * h->hidden_length - sqrt(1 - sine * sine) * h->outwards) / in_plane, 0);
}

/* How much longer the way to a point at this height is than that to the boundary below it. */
static double climb(double radius, double height) {
  const double tangent = sqrt(dgi_fmax(height * (2 * radius + height), 0));
  return tangent - radius * atan2(tangent, radius);
}

/* Takes what is not linear in the climb out of the neighbours' times, since differences would get
 * it wrong. Only the first two layers of nodes do so, which overshoots unless they hold back. */
static void straighten(const bank *b, double rising, dgi_equation *equation) {
  const dgi_lattice *lattice = b->terrain->lattice;
  const double weight = 0.75;
  const double own = climb(b->radius, b->height);
  for (int a = 0; a < b->dim; a++) {
    const int step = equation->step[a];
    const bool full = equation->full >> a & 1U;
    double excess[2] = {0, 0};
    for (int j = 0; j <= full && step != 0; j++) {
      const int64_t steps = (int64_t)(j + 1) * step;
      const double height =
          b->terrain->obstacle[dgi_neighbour(lattice, b->site, a, steps)] / b->gradient;
      const double along = step * dgi_gap(&lattice->axes[a], b->site->index[a], steps);
      excess[j] = climb(b->radius, height) - own - rising * b->normal[a] * along;
    }
    const double lead = b->eikonal->stencils[a][2 * b->site->index[a] + (step > 0)].lead;
    equation->base[a] -= weight * (excess[0] + (full ? lead * (excess[0] - excess[1]) : 0));
  }
}

/* Counting a hidden axis's derivative as 0 would make the front climb a staircase. Instead its
 * heading is tilted to that of a tangent ray, or of the rays upstream if those are still heading
 * for the obstacle. */
double dgi_solve_beside_obstacle(const dgi_eikonal *eikonal, const dgi_site *site,
                                 dgi_equation *equation, double square) {
  bank b = {.eikonal = eikonal,
            .terrain = eikonal->terrain,
            .site = site,
            .dim = eikonal->terrain->lattice->dim};
  const int along = dgi_steepest_axis(equation, b.dim, square);
  equation->shaded = false;
  if (along < 0 || !find_normal(&b)) return square;
  heading h = split_heading(&b, equation, square, along);
  const double rising = fit_circle(&b, &h);
  double tilt = dgi_fmin(tangent_tilt(&h, rising), h.most_tilt);
  const double outwards = sqrt(1 - tilt * tilt) * h.outwards + tilt * h.hidden_length;
  double gap = 0;
  for (int a = 0; a < b.dim; a++)
    gap += fabs(b.normal[a]) * b.terrain->lattice->axes[a].spacing[site->index[a]];
  /* The heading is known only to the angle that a tangent gains over a gap. */
  const bool inherits =
      eikonal->shaded[dgi_neighbour(b.terrain->lattice, site, along, equation->step[along])];
  equation->shaded = outwards >= rising - (inherits ? sqrt(gap / b.radius) : 0) - 1e-9;
  if (equation->shaded && isfinite(b.radius) && b.radius > gap) {
    straighten(&b, rising, equation);
    square = dgi_fmax(dgi_solve_equation(equation, b.dim), dgi_fmin(equation->base[along], 0));
    h = split_heading(&b, equation, square, along);
    tilt = tangent_tilt(&h, rising);
  }
  if (!(tilt > 0)) return square;
  equation->share = 1 - tilt * tilt;
  return dgi_fmax(dgi_solve_equation(equation, b.dim), dgi_fmin(0, equation->base[along]));
}
