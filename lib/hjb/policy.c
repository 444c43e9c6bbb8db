/* The optimal control: a search along true characteristics, a few cells ahead of one state, for the
 * best value there. A small search serves wherever it finds what the solve promised. Where it does
 * not, as beside a wall or between distant snapshots, larger ones follow. */
#include "hjb/policy.h"

#include "base/error.h"
#include "field/evaluate.h"
#include "function/function.h"
#include "hjb/front.h"
#include "mesh/collective.h"
#include <string.h>

enum {
  SIZES = 3,
  MOST_CHILDREN = 2048,       /* of one move after the first */
  MOVES_TO_A_SNAPSHOT = 64,   /* at most */
  LEAST_MOVES_IN_A_SOLVE = 7, /* so that on a coarse mesh the first search spans the solve */
};

static const dgi_search_size sizes[SIZES] = {{.width = 3, .pairs = 32, .moves = 8},
                                             {.width = 24, .pairs = 48, .moves = 16},
                                             {.width = 192, .pairs = 48, .moves = 32}};

/* A fastest plan is good enough if it loses at most this share of the time that it looks ahead. */
static const double tolerated_delay = 0.25;

/* A fastest path tries to stay this share of a move's reach away from walls. */
static const double wall_distance = 0.25;

bool dgi_policy_is_fastest(const dgobst_hjb *problem) {
  return dgi_hjb_stops_early(problem) && dgi_hjb_is_steady(problem) &&
         problem->minimiser == DGOBST_CONTROL && !problem->cost && problem->discount == 0;
}

static dgobst_status check_known(const dgobst_solution *solution, double t, bool whole_path) {
  const dgobst_hjb *problem = solution->problem;
  const double duration = dgobst_solution_duration(solution);
  const double slack = 1e-9 * dgi_hjb_dt(problem);
  DGI_TRY(dgi_check_finite("t", t));
  if (problem->space->n == 1)
    return DGI_FAIL(DGOBST_ERROR_UNSUPPORTED,
                    "the degree is 0, so the value is flat in each cell; controls and "
                    "trajectories need degree 1 or more");
  if (dgi_policy_is_fastest(problem))
    return solution->arrival ? DGOBST_OK
                             : DGI_FAIL(DGOBST_ERROR_UNSUPPORTED,
                                        "a fastest path needs arrival times; keep them with "
                                        "dgobst_hjb_set_arrival or dgobst_hjb_set_history");
  const double s = dgi_hjb_other_clock(problem, t);
  const double covered = solution->converged ? problem->horizon : duration;
  if (t < -slack || t > problem->horizon + slack || s > covered + slack) {
    const double last = dgi_hjb_other_clock(problem, covered);
    const double first = dgi_hjb_other_clock(problem, 0);
    return DGI_FAIL(DGOBST_ERROR_ARGUMENT, "t is %g; the solve covered %g to %g", t,
                    dgi_fmin(first, last), dgi_fmax(first, last));
  }
  const bool final_value_serves = solution->converged || (!whole_path && s >= duration - slack);
  if (solution->history || final_value_serves) return DGOBST_OK;
  return DGI_FAIL(DGOBST_ERROR_UNSUPPORTED,
                  "this needs the value at earlier steps; keep some with dgobst_hjb_set_history");
}

dgobst_status dgi_policy_init(dgi_search *search, const dgobst_solution *solution, double t,
                              const double *x, bool whole_path) {
  DGI_REQUIRE(x);
  DGI_TRY(dgi_check_inside("x", solution->problem->space->mesh, 1, x));
  DGI_TRY(check_known(solution, t, whole_path));
  search->ahead.solution = solution;
  search->ahead.fastest = dgi_policy_is_fastest(solution->problem);
  return DGOBST_OK;
}

static dgi_search_size search_size(const dgobst_solution *solution, int index) {
  const dgobst_hjb *problem = solution->problem;
  dgi_search_size size = sizes[index];
  const int64_t pairs =
      dgi_min(dgi_choices(problem->controls) * dgi_choices(problem->disturbances), size.pairs);
  size.width = (int)dgi_min(size.width, MOST_CHILDREN / pairs);
  size.longest =
      dgi_fmax(dgobst_solution_duration(solution), dgi_hjb_dt(problem)) / LEAST_MOVES_IN_A_SOLVE;
  /* The widest search, and any on many axes, must spread out. Three samples of an input, whose
   * gap is half their span, still stay apart. */
  size.same_place = index == SIZES - 1 || problem->space->dim > 3 ? 0.45 : 0.2;
  size.end = -INFINITY;
  return size;
}

/* The obstacle's units are the caller's, so the clearance comes from its slope at x. Local. */
static dgobst_status find_clearance(const dgobst_hjb *problem, const double *x, double *clearance) {
  const int dim = problem->space->dim;
  double reach[DGOBST_MAX_DIM];
  double points[(2 * DGOBST_MAX_DIM + 1) * DGOBST_MAX_DIM];
  double values[2 * DGOBST_MAX_DIM + 1];
  *clearance = 0;
  if (!problem->obstacle) return DGOBST_OK;
  dgi_arc_reach(problem->space, x, reach);
  for (int64_t i = 0; i <= (int64_t)2 * dim; i++) {
    double *point = memcpy(points + i * dim, x, (size_t)dim * sizeof *x);
    if (i / 2 < dim) point[i / 2] += (i % 2 ? 1 : -1) * wall_distance * reach[i / 2];
    dgi_bring_inside(problem->space->mesh, point);
  }
  DGI_TRY(dgi_evaluate(problem->obstacle, "the obstacle", 0, 2 * dim + 1, points, values));
  const double here = values[(int64_t)2 * dim];
  for (int64_t a = 0; a < dim; a++)
    *clearance =
        hypot(*clearance, dgi_fmax(fabs(values[2 * a] - here), fabs(values[2 * a + 1] - here)));
  return DGOBST_OK;
}

static dgobst_status plan_fastest(dgi_search *search, const double *x, dgi_plan *best) {
  const dgobst_solution *solution = search->ahead.solution;
  const dgobst_hjb *problem = solution->problem;
  double promised = 0;
  DGI_TRY(dgi_agree(problem->space->mesh, find_clearance(problem, x, &search->ahead.clearance)));
  DGI_TRY(dgobst_solution_arrival(solution, 1, x, &promised));
  for (int index = 0; index < SIZES; index++) {
    const dgi_search_size size = search_size(solution, index);
    dgi_plan plan;
    DGI_TRY(dgi_search_plan(search, &size, 0, x, &plan));
    /* A longer look sees more of what is wrong with a plan, so it has the last word, unless it ends
     * in a wall. */
    if (index == 0 || plan.trespass == 0 || plan.trespass <= best->trespass) *best = plan;
    const double allowed = promised - tolerated_delay * search->ahead.s;
    if (plan.trespass == 0 &&
        (plan.stop < INFINITY || plan.ranks[DGI_BY_PROSPECT] - plan.cost <= allowed))
      break;
  }
  return DGOBST_OK;
}

/* Whether the control gets its way, which without a running cost is a matter of the sign. */
static bool wins(const dgobst_hjb *problem, double value) {
  return (value <= 0) == (problem->minimiser == DGOBST_CONTROL);
}

/* Between snapshots the value is a blend, which can have false minima. So unless both snapshots
 * say that the control wins at x, the search goes on to the next one. */
static dgobst_status plan_between_snapshots(dgi_search *search, double s, double above,
                                            dgi_search_size size, const double *x, dgi_plan *best) {
  const dgobst_solution *solution = search->ahead.solution;
  const dgobst_hjb *problem = solution->problem;
  double values[2][2];
  DGI_TRY(dgi_value_at_time(solution, size.end, 1, x, values[0]));
  DGI_TRY(dgi_value_at_time(solution, above, 1, x, values[1]));
  const bool hopeful = wins(problem, values[1][0]);
  if (problem->cost) return dgi_search_plan(search, &size, s, x, best);
  search->ahead.must_win = values[1][0] <= 0;
  if (!hopeful || !wins(problem, values[0][0])) size.moves = MOVES_TO_A_SNAPSHOT;
  DGI_TRY(dgi_search_plan(search, &size, s, x, best));
  /* Each size is tried twice if there are arrival times, which have no false minima. */
  const bool has_times = hopeful && search->ahead.must_win && solution->arrival;
  for (int trial = 1; trial < 2 * SIZES && !wins(problem, best->ranks[DGI_BY_VALUE]); trial++) {
    if (trial % 2 && !has_times) continue;
    /* With little hope, a search is tried only if it can get to the snapshot and settle it. */
    if (!hopeful && (trial > 2 || search->ahead.s > size.end)) break;
    dgi_search_size larger = search_size(solution, trial / 2);
    larger.moves = MOVES_TO_A_SNAPSHOT;
    larger.longest = size.longest;
    larger.end = size.end;
    larger.by_arrival = trial % 2;
    dgi_plan plan;
    DGI_TRY(dgi_search_plan(search, &larger, s, x, &plan));
    if (dgi_is_better_plan(problem, &plan, best)) *best = plan;
  }
  return DGOBST_OK;
}

static dgobst_status plan_timed(dgi_search *search, double s, const double *x, dgi_plan *best) {
  const dgobst_solution *solution = search->ahead.solution;
  const dgobst_hjb *problem = solution->problem;
  dgi_search_size size = search_size(solution, 0);
  search->ahead.must_win = false;
  size.longest = dgi_fmin(size.longest, dgi_hjb_dt(problem));
  if (problem->discount > 0) size.longest = dgi_fmin(size.longest, 0.5 / problem->discount);
  double below = 0;
  double above = 0;
  double unused = 0;
  dgi_snapshots_around(solution, s, &unused, &above);
  dgi_snapshots_around(solution, s - size.longest / 2, &below, &unused);
  if (s > 0 && below < unused) {
    size.end = below;
    return plan_between_snapshots(search, s, above, size, x, best);
  }
  /* A value that still changes with time is not to be trusted farther ahead than need be. */
  if (!solution->converged || s == 0) size.moves = 1;
  if (s > 0) size.end = 0;
  return dgi_search_plan(search, &size, s, x, best);
}

dgobst_status dgi_policy_choose(dgi_search *search, double s, const double *x, dgi_pair *pair) {
  const dgobst_mesh *mesh = search->ahead.solution->problem->space->mesh;
  double inside[DGOBST_MAX_DIM];
  memcpy(inside, x, (size_t)mesh->dim * sizeof *x);
  dgi_bring_inside(mesh, inside);
  dgi_plan best = {0};
  DGI_TRY(search->ahead.fastest ? plan_fastest(search, inside, &best)
                                : plan_timed(search, s, inside, &best));
  *pair = best.first;
  return DGOBST_OK;
}

void dgi_copy_choice(const dgobst_controls *set, int64_t index, double *to) {
  if (to && set) memcpy(to, dgi_choice(set, index), (size_t)set->dim * sizeof *to);
}

static dgobst_status check_outputs(const dgobst_hjb *problem, const double *a, const double *b) {
  if (a && !problem->controls)
    return DGI_FAIL(DGOBST_ERROR_ARGUMENT, "a must be NULL, since the problem has no controls");
  if (b && !problem->disturbances)
    return DGI_FAIL(DGOBST_ERROR_ARGUMENT, "b must be NULL, since the problem has no disturbances");
  return DGOBST_OK;
}

dgobst_status dgobst_solution_control(const dgobst_solution *solution, double t, const double *x,
                                      double *a, double *b) {
  DGI_REQUIRE(solution);
  if (!b && dgi_front_has_rays(solution, t, false)) return dgi_front_control(solution, t, x, a);
  const dgobst_hjb *problem = solution->problem;
  dgi_search search = {0};
  dgi_pair pair = {0};
  dgobst_status status = check_outputs(problem, a, b);
  if (status == DGOBST_OK) status = dgi_policy_init(&search, solution, t, x, false);
  status = dgi_agree(problem->space->mesh, status);
  if (status == DGOBST_OK)
    status = dgi_policy_choose(&search, dgi_hjb_other_clock(problem, t), x, &pair);
  dgi_search_free(&search);
  if (status != DGOBST_OK) return status;
  dgi_copy_choice(problem->controls, pair.a, a);
  dgi_copy_choice(problem->disturbances, pair.b, b);
  return DGOBST_OK;
}
