/* F |grad T| = 1 at one node, from those of its neighbours that are finished.
 *
 * Derivatives are one-sided, through three nodes where there are three. Where the speed is smooth
 * they are taken of (T + c)^2, with c the start's head start: that is a quadratic for a plane and
 * for a sphere, however small, so the differences are exact for both. If the speed varies, it is
 * F (T + c)^2 that is nearly quadratic round a source, which gives the third derivative.
 *
 * To keep rounding and overflow away, a time T is counted as the distance D = F (T - T0) from the
 * neighbour just finished. With k = 1 / (F (T0 + c)) the square becomes V = D + k D^2 / 2, and the
 * equation |grad V|^2 = 1 + 2 k V. With k = 0 that is the plain one. */
#ifndef DGI_EIKONAL_H
#define DGI_EIKONAL_H

#include "front/terrain.h"
#include <math.h>

/* Towards one side of a node, the derivative is scale (V - V1 - lead (V1 - V2)). */
typedef struct {
  double scale, lead;
  double plain_scale; /* with V1 alone */
  double allowance;   /* V2 may lie this times k above V1, as it does across a sphere's valley */
  double skew;        /* times k and the relative rise of the speed, this corrects a sphere's V1 */
  double sag;         /* times k, this stands in for V2 where there is none, as on a sphere */
  int64_t first, second; /* offsets of the two neighbours; 0 for the node itself if there is none */
} dgi_one_sided;

typedef struct {
  const dgi_terrain *terrain;
  const double *times; /* infinite until a node is finished */
  double head_start;
  const bool *shaded; /* for nodes near the obstacle: the front has had to bend round it */
  dgi_one_sided *stencils[DGOBST_MAX_DIM]; /* at 2 i below node i, and at 2 i + 1 above it */
} dgi_eikonal;

/* The sum over the axes of max(scale (V - base), 0)^2 is share (1 + 2 k V) - known. */
typedef struct {
  double origin, speed, slowness, k;
  double scale[DGOBST_MAX_DIM], base[DGOBST_MAX_DIM];
  int step[DGOBST_MAX_DIM]; /* towards the neighbour used, or 0 */
  unsigned full;            /* the axes that have three nodes */
  double share, known;
  bool shaded; /* a result of dgi_solve_beside_obstacle */
} dgi_equation;

#define DGI_UNROLL_AXES _Pragma("GCC unroll 3")

DGI_FOR_EACH_DIM double dgi_to_square(const dgi_equation *equation, double time) {
  const double distance = (time - equation->origin) * equation->speed;
  return distance * (1 + 0.5 * equation->k * distance);
}

DGI_FOR_EACH_DIM double dgi_from_square(const dgi_equation *equation, double square) {
  const double stretch = sqrt(dgi_fmax(1 + 2 * equation->k * square, 0));
  return equation->origin + 2 * square * equation->slowness / (1 + stretch);
}

/* Along `lead_axis` it looks towards `lead_step`, and along others to the earlier side. */
DGI_FOR_EACH_DIM void dgi_set_up_equation(const dgi_eikonal *eikonal, int dim, const dgi_site *site,
                                          double origin, bool plain, int lead_axis, int lead_step,
                                          dgi_equation *equation) {
  const uint16_t *marks = eikonal->terrain->marks + site->node;
  const double *times = eikonal->times + site->node;
  const double *speeds = eikonal->terrain->speed + site->node;
  const double radius = (origin + eikonal->head_start) * *speeds;
  equation->origin = origin;
  equation->speed = *speeds;
  equation->slowness = 1 / *speeds;
  equation->k = plain || *marks & DGI_ROUGH || !(radius > 1e-100) ? 0 : 1 / radius;
  equation->full = 0;
  equation->share = 1;
  equation->known = 0;
  for (int a = 0; a < dim; a++) {
    const dgi_one_sided *sides = eikonal->stencils[a] + 2 * site->index[a];
    double below = times[sides[0].first];
    double above = times[sides[1].first];
    if (__builtin_expect(*marks & DGI_CUT_EDGES, 0)) {
      if (*marks & dgi_cut_mark(a, -1)) below = INFINITY;
      if (*marks & dgi_cut_mark(a, 1)) above = INFINITY;
    }
    const int side = a == lead_axis ? lead_step > 0 : above < below;
    const dgi_one_sided *stencil = sides + side;
    const double first = side ? above : below;
    const double second = times[stencil->second];
    equation->step[a] = first < INFINITY ? 2 * side - 1 : 0;
    equation->scale[a] = stencil->plain_scale;
    equation->base[a] = INFINITY;
    if (!(first < INFINITY)) continue;
    equation->base[a] = dgi_to_square(equation, first);
    bool beyond_jump = false;
    if (marks[stencil->first] & DGI_ROUGH) {
      /* Across a jump the derivative jumps too, so it is taken on that edge alone. */
      const float *edges = eikonal->terrain->edges + site->node * dim + a;
      const double near = edges[side ? 0 : stencil->first * dim];
      if (near > 0)
        equation->scale[a] *= dgi_fmin(*speeds, speeds[stencil->first]) * equation->slowness / near;
      if (near > 0) continue;
      beyond_jump = edges[(side ? stencil->first : stencil->second) * dim] > 0;
    }
    const double rise = equation->base[a] - dgi_to_square(equation, second);
    if (beyond_jump || !(rise >= -equation->k * stencil->allowance) ||
        marks[stencil->first] & dgi_cut_mark(a, side)) {
      equation->base[a] -= equation->k * stencil->sag;
      continue;
    }
    equation->full |= 1U << a;
    equation->scale[a] = stencil->scale;
    equation->base[a] +=
        stencil->lead * rise +
        stencil->skew * equation->k * (1 - speeds[stencil->first] * equation->slowness);
  }
}

/* Returns V. An axis counts if its base lies below that. If the neighbours fit no sphere of this k,
 * there may be no solution, and it returns minus infinity. */
DGI_FOR_EACH_DIM double dgi_solve_equation(const dgi_equation *equation, int dim) {
  double limit = INFINITY;
  for (;;) {
    double a = 0;
    double b = equation->share * equation->k;
    double c = equation->known - equation->share;
    double highest = -INFINITY;
    double lowest = INFINITY;
    for (int axis = 0; axis < dim; axis++) {
      const double base = equation->base[axis];
      if (!(base < limit)) continue;
      const double weight = equation->scale[axis] * equation->scale[axis];
      a += weight;
      b += weight * base;
      c += weight * base * base;
      highest = dgi_fmax(highest, base);
      lowest = dgi_fmin(lowest, base);
    }
    const double discriminant = b * b - a * c;
    const double square = (b + sqrt(dgi_fmax(discriminant, 0))) / a;
    if (discriminant >= 0 && square >= highest) return square;
    if (!(lowest < highest)) return equation->k > 0 ? -INFINITY : lowest;
    limit = highest;
  }
}

/* The axis along which V rises most steeply to `square`, or -1 if it rises along none. */
int dgi_steepest_axis(const dgi_equation *equation, int dim, double square);

/* Sets the equation up again and solves it, with k = 0 if `square`, its first V, is so far below 0
 * that the front cannot be the sphere that k assumes. */
double dgi_solve_plainly(const dgi_eikonal *eikonal, const dgi_site *site, double origin,
                         int lead_axis, int lead_step, dgi_equation *equation, double square);

/* For a node beside the obstacle, given the V that ignores it: the V of a front that also arrives
 * from between the nodes and the obstacle's boundary. */
double dgi_solve_beside_obstacle(const dgi_eikonal *eikonal, const dgi_site *site,
                                 dgi_equation *equation, double square);

/* The time of a node that is about to be finished with `time`, corrected along the axes on which
 * it lies in a valley and so lacks three earlier nodes. */
double dgi_finish_in_valley(const dgi_eikonal *eikonal, const dgi_site *site, double time);

/* Lowers the time of a node near a wall or a jump if a straight way from a finished node is faster.
 * Local. */
dgobst_status dgi_take_shortcut(const dgi_eikonal *eikonal, const dgi_site *site, double *time);

/* Fills the 2 count stencils of an axis. */
void dgi_one_sided_stencils(const dgi_lattice_axis *axis, dgi_one_sided *stencils);

#endif
