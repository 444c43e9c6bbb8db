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

/* In unit time along the fastest of some axes, with a cell of at most three nodes. */
static double cells_crossed(const dgobst_space *space, const double *speeds, unsigned axes) {
  double rate = 0;
  for (int a = 0; a < space->dim; a++)
    if (axes & DGOBST_AXIS(a)) rate = dgi_fmax(rate, speeds[a] / space->mesh->axes[a].max_width);
  return rate * dgi_fmax(space->n / 3., 1);
}

/* However thick a region is, a path can cut its corners by half of what it travels unseen. */
static double corners_cut(const dgi_limits *limits, const double *speeds,
                          const dgi_thickness *thickness) {
  const bool has_corners = __builtin_popcount(thickness->varies) > 1;
  return has_corners ? cells_crossed(limits->problem->space, speeds, thickness->varies) : 0;
}

/* The longest time for which these speeds may take a path on unseen. */
static double unseen_time(const dgi_limits *limits, const double *speeds,
                          const dgi_thickness *thickness) {
  return 1 / dgi_fmax(crossings(limits, speeds, thickness), corners_cut(limits, speeds, thickness));
}

/* Each step smears the value a little, and splitting errs by the square of the step. The powers
 * here and below keep both errors falling under refinement. The factors balanced them best on
 * eleven systems of 2 to 4 dimensions, with a flat optimum. Lengths count in threes of nodes. */
static double length_of(const dgobst_space *space, int a) {
  return (double)space->mesh->axes[a].cells * space->n / 3;
}

/* The steps in unit time that the curving of paths asks for. */
static double rate_for_curves(const dgi_limits *limits) {
  const dgobst_space *space = limits->problem->space;
  const double factor = space->dim == 2 ? 0.8 : 1.3; /* cells cost more in more axes */
  double finest = 1;
  for (int a = 0; a < space->dim; a++)
    if (limits->pace.rate[a] > 0) finest = dgi_fmax(finest, length_of(space, a));
  return factor * sqrt(limits->pace.coupling * space->n / 3 * sqrt(finest));
}

static double accurate_step(const dgi_limits *limits) {
  enum { FEWEST_SHORT_STEPS = 10, FEWEST_LONG_STEPS = 3 };
  const dgobst_hjb *problem = limits->problem;
  const dgobst_space *space = problem->space;
  const double cell_rate = greatest_rate(limits, ~0U);
  if (!takes_long_steps(limits))
    return 1 / dgi_fmax(cell_rate, FEWEST_SHORT_STEPS / problem->horizon);
  double rate = dgi_fmax(FEWEST_LONG_STEPS / problem->horizon, rate_for_curves(limits));
  for (int a = 0; a < space->dim; a++)
    rate = dgi_fmax(rate, limits->pace.rate[a] * space->n / 3 / (1.3 * sqrt(length_of(space, a))));
  /* Arrival times are interpolated between steps, so the value must fall steadily within one. */
  const double *near = pace_at(limits, &limits->near_target)->speed;
  double steadily =
      dgi_fmax(crossings(limits, near, &limits->target) / 2, 5 * limits->pace.stiffness);
  steadily = dgi_fmax(steadily, cells_crossed(space, near, limits->target.bends));
  near = pace_at(limits, &limits->near_obstacle)->speed;
  steadily = dgi_fmax(steadily, 1 / unseen_time(limits, near, &limits->obstacle));
  return 1 / dgi_fmax(rate, dgi_fmin(steadily, cell_rate));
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
  if (!dgi_hjb_is_steady(problem) || dgi_hjb_needs_union(problem))
    return dgi_fmin(careful, unseen_time(limits, pace->speed, &limits->target));
  const double first = dgi_fmin(careful, 1 / greatest_rate(limits, limits->target.varies));
  return dgi_fmin(dgi_fmax(first, share * covered * (1 + 1e-9)),
                  unseen_time(limits, pace->spread, &limits->target));
}

bool dgi_guards_target(const dgi_limits *limits, double dt) {
  return dgi_is_thin(limits->problem->space, &limits->target) &&
         dt * crossings(limits, pace_at(limits, &limits->near_target)->speed, &limits->target) <=
             1 + 1e-9;
}

/* A player who aims at a ridge or a valley of the value misses it by half the gap between feet. */
static double rate_for_aiming(const dgi_limits *limits, int side) {
  enum { FEET_ACROSS = 12 };
  const dgobst_space *space = limits->problem->space;
  double rate = 0;
  for (int a = 0; a < space->dim; a++) {
    const double nodes = 1.5 * space->mesh->axes[a].max_width / space->n;
    rate = dgi_fmax(rate, limits->pace.gaps[side][a] /
                              dgi_fmax(limits->room[side][a] / FEET_ACROSS, nodes));
  }
  return rate;
}

double dgi_longest_part(const dgi_limits *limits, double covered) {
  const dgobst_hjb *problem = limits->problem;
  double longest = INFINITY;
  if (dgi_hjb_stops_early(problem) || dgi_hjb_needs_union(problem))
    longest = part_for_target(limits, covered);
  if (problem->obstacle && problem->sampling == DGOBST_POINTWISE)
    longest = dgi_fmin(longest, unseen_time(limits, pace_at(limits, &limits->near_obstacle)->speed,
                                            &limits->obstacle));
  if (!limits->split) return longest;
  for (int side = 0; side < 2; side++)
    longest = dgi_fmin(longest, 1 / rate_for_aiming(limits, side));
  /* A curved path can enter and leave even a region that is not bounded. */
  if (problem->reach != DGOBST_REACH_SET || problem->obstacle)
    longest = dgi_fmin(longest, 2 / rate_for_curves(limits));
  if (problem->cost) longest = dgi_fmin(longest, 1 / problem->discount);
  for (int a = 0; a < problem->space->dim; a++) {
    const dgi_axis *axis = &problem->space->mesh->axes[a];
    if (axis->periodic)
      longest = dgi_fmin(longest, (axis->upper - axis->lower) / limits->pace.speed[a]);
  }
  return longest;
}
