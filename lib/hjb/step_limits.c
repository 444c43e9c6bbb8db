#include "hjb/step_limits.h"

#include "base/error.h"

static double thinnest_in_nodes(const dgobst_space *space, const dgi_thickness *thickness) {
  double nodes = INFINITY;
  for (int a = 0; a < space->dim; a++)
    nodes = dgi_fmin(nodes, thickness->widths[a] * space->n / space->mesh->axes[a].max_width);
  return nodes;
}

bool dgi_is_thin(const dgobst_space *space, const dgi_thickness *thickness) {
  return thinnest_in_nodes(space, thickness) < 1.75;
}

double dgi_nodes_to_advance(const dgobst_space *space, const dgi_thickness *thickness) {
  return dgi_fmax(dgi_fmin(thinnest_in_nodes(space, thickness) / 2, space->n), 1.2);
}

/* How often in unit time these speeds take a path through the thinnest part, in whichever
 * direction. Going along one axis after the other cuts the corners of an oblique part by up to a
 * node, unless it is thin and so guarded after each sweep. */
static double crossings(const dgi_limits *limits, const double *speeds,
                        const dgi_thickness *thickness) {
  const dgobst_space *space = limits->problem->space;
  const bool cut = space->dim > 1 && !dgi_is_thin(space, thickness);
  double sum = 0;
  for (int a = 0; a < space->dim; a++)
    sum += speeds[a] / (thickness->widths[a] - cut * space->mesh->axes[a].max_width / space->n);
  return sum;
}

static const dgi_pace *pace_at(const dgi_limits *limits, const dgi_pace *near) {
  return limits->knows_near ? near : &limits->pace;
}

static double greatest_rate(const dgi_limits *limits, unsigned axes) {
  double rate = 0;
  for (int a = 0; a < limits->problem->space->dim; a++)
    if (axes & DGOBST_AXIS(a)) rate = dgi_fmax(rate, limits->pace.rate[a]);
  return rate;
}

/* Long steps need exact sweeps, and functions whose one sample holds for the whole step. On a line
 * they would save little. */
static bool takes_long_steps(const dgi_limits *limits) {
  const dgobst_hjb *problem = limits->problem;
  return limits->split && problem->space->dim > 1 && dgi_hjb_is_steady(problem) && !problem->cost &&
         !dgi_hjb_needs_union(problem);
}

static double accurate_step(const dgi_limits *limits) {
  enum { FEWEST_SHORT_STEPS = 10, FEWEST_LONG_STEPS = 3 };
  const dgobst_hjb *problem = limits->problem;
  const double cell_rate = greatest_rate(limits, ~0U);
  if (!takes_long_steps(limits))
    return 1 / dgi_fmax(cell_rate, FEWEST_SHORT_STEPS / problem->horizon);

  /* Each step smears the value a little, and splitting errs by the square of the step. The powers
   * keep both errors falling under refinement. The factors balanced them best on eleven systems of
   * 2 to 4 dimensions, with a flat optimum. Lengths count in threes of nodes, whatever the degree.
   */
  const double factor = problem->space->dim == 2 ? 0.8 : 1.3; /* cells cost more in more axes */
  const double per_cell = problem->space->n / 3.;
  double rate = FEWEST_LONG_STEPS / problem->horizon;
  double finest = 1;
  for (int a = 0; a < problem->space->dim; a++) {
    const double length = (double)problem->space->mesh->axes[a].cells * per_cell;
    rate = dgi_fmax(rate, limits->pace.rate[a] * per_cell / (1.3 * sqrt(length)));
    if (limits->pace.rate[a] > 0) finest = dgi_fmax(finest, length);
  }
  rate = dgi_fmax(rate, factor * sqrt(limits->pace.coupling * per_cell * sqrt(finest)));
  /* Arrival times are interpolated between steps, which must see the value fall. */
  const double through_regions = dgi_fmax(
      crossings(limits, pace_at(limits, &limits->near_target)->speed, &limits->target) / 2,
      crossings(limits, pace_at(limits, &limits->near_obstacle)->speed, &limits->obstacle));
  rate = dgi_fmax(rate, dgi_fmin(through_regions, cell_rate));
  return 1 / dgi_fmax(rate, greatest_rate(limits, limits->target.jumps | limits->obstacle.jumps));
}

double dgi_usual_step(const dgi_limits *limits) {
  const double step = accurate_step(limits);
  const double part = dgi_longest_part(limits, INFINITY);
  /* Whole parts, so that none is shorter than it need be. */
  return part < step && takes_long_steps(limits) ? part * floor(step / part) : step;
}

/* A steady tube holds all that lay on the way during the time that it has covered, so a path may
 * then move as long again without looking. Only the maximiser must not get the choice between
 * stopping short of the target and jumping over it. */
static double part_for_target(const dgi_limits *limits, double covered) {
  const dgobst_hjb *problem = limits->problem;
  const dgi_pace *pace = pace_at(limits, &limits->near_target);
  /* What a narrow target leaves behind has ragged ends, which the parts must overlap well. */
  const double share = dgi_fmin(thinnest_in_nodes(problem->space, &limits->target) / 4, 1);
  const double careful = dgi_fmax(share, 0.5) / crossings(limits, pace->speed, &limits->target);
  if (!dgi_hjb_is_steady(problem) || dgi_hjb_needs_union(problem)) return careful;
  const double first = dgi_fmin(careful, 1 / greatest_rate(limits, limits->target.varies));
  return dgi_fmin(dgi_fmax(first, share * covered * (1 + 1e-9)),
                  1 / crossings(limits, pace->spread, &limits->target));
}

bool dgi_guards_target(const dgi_limits *limits, double dt) {
  return dgi_is_thin(limits->problem->space, &limits->target) &&
         dt * crossings(limits, pace_at(limits, &limits->near_target)->speed, &limits->target) <=
             1 + 1e-9;
}

double dgi_longest_part(const dgi_limits *limits, double covered) {
  const dgobst_hjb *problem = limits->problem;
  double longest = INFINITY;
  if (dgi_hjb_stops_early(problem) || dgi_hjb_needs_union(problem))
    longest = part_for_target(limits, covered);
  if (problem->obstacle && problem->sampling == DGOBST_POINTWISE)
    longest =
        dgi_fmin(longest, 1 / crossings(limits, pace_at(limits, &limits->near_obstacle)->speed,
                                        &limits->obstacle));
  if (!limits->split) return longest;
  if (problem->cost) longest = dgi_fmin(longest, 1 / problem->discount);
  for (int a = 0; a < problem->space->dim; a++) {
    const dgi_axis *axis = &problem->space->mesh->axes[a];
    if (axis->periodic)
      longest = dgi_fmin(longest, (axis->upper - axis->lower) / limits->pace.speed[a]);
  }
  return longest;
}
