/* The optimal control: one step of the recursion at a single state, along true characteristics. */
#include "hjb/policy.h"

#include "base/arithmetic.h"
#include "base/error.h"
#include "base/memory.h"
#include "field/evaluate.h"
#include "function/function.h"
#include "mesh/collective.h"
#include <string.h>

/* The target and the obstacle are met this often within the step of a look-ahead. */
enum { SUBSTEPS = 4 };

bool dgi_policy_is_fastest(const dgobst_hjb *problem) {
  return dgi_hjb_stops_early(problem) && dgi_hjb_is_steady(problem) &&
         problem->minimiser == DGOBST_CONTROL && !problem->cost && problem->discount == 0;
}

static dgobst_status check_known(const dgobst_solution *solution, double t, bool whole_path) {
  const dgobst_hjb *problem = solution->problem;
  const bool fastest = dgi_policy_is_fastest(problem);
  const double duration = dgobst_solution_duration(solution);
  const double slack = 1e-9 * dgi_hjb_dt(problem);
  DGI_TRY(dgi_check_finite("t", t));
  const double s = dgi_hjb_other_clock(problem, t);
  const double covered = solution->converged ? problem->horizon : duration;
  if (!fastest && (t < -slack || t > problem->horizon + slack || s > covered + slack)) {
    const double last = dgi_hjb_other_clock(problem, covered);
    const double first = dgi_hjb_other_clock(problem, 0);
    return DGI_FAIL(DGOBST_ERROR_ARGUMENT, "t is %g; the solve covered %g to %g", t,
                    dgi_fmin(first, last), dgi_fmax(first, last));
  }
  const bool final_value_serves = solution->converged || (!whole_path && s >= duration - slack);
  if (solution->history || (!fastest && final_value_serves)) return DGOBST_OK;
  return DGI_FAIL(DGOBST_ERROR_UNSUPPORTED,
                  "this needs the value at earlier steps; keep some with dgobst_hjb_set_history");
}

dgobst_status dgi_policy_init(dgi_policy *policy, const dgobst_solution *solution, double t,
                              const double *x, bool whole_path) {
  const dgobst_hjb *problem = solution->problem;
  const dgobst_mesh *mesh = problem->space->mesh;
  DGI_REQUIRE(x);
  DGI_TRY(dgi_check_inside("x", mesh, 1, x));
  DGI_TRY(check_known(solution, t, whole_path));
  const int64_t pairs = dgi_choices(problem->controls) * dgi_choices(problem->disturbances);
  double *room = dgi_allocate(mesh->context, pairs * (5 + mesh->dim), sizeof *room);
  if (!room) return DGOBST_ERROR_MEMORY;
  *policy = (dgi_policy){.solution = solution,
                         .pairs = pairs,
                         .costs = room,
                         .floors = room + pairs,
                         .scores = room + 2 * pairs,
                         .samples = room + 3 * pairs,
                         .states = room + 5 * pairs};
  return DGOBST_OK;
}

void dgi_policy_free(dgi_policy *policy) { dgi_free(policy->costs); }

/* Callbacks and fields are asked only inside the domain. Beyond a side they continue with their
 * value on it, as in the solve. */
static void bring_inside(const dgobst_mesh *mesh, double *x) {
  for (int a = 0; a < mesh->dim; a++) {
    const dgi_axis *axis = &mesh->axes[a];
    x[a] = dgi_fmin(dgi_fmax(dgi_axis_wrap(axis, x[a]), axis->lower), axis->upper);
  }
}

dgobst_status dgi_move(const dgobst_hjb *problem, double s, double h, dgi_pair pair, double *x) {
  static const double offsets[] = {0, 0.5, 0.5, 1};
  static const double weights[] = {1. / 6, 1. / 3, 1. / 3, 1. / 6};
  const dgobst_mesh *mesh = problem->space->mesh;
  const double dt = -dgi_velocity_sign(problem) * h;
  double slope[DGOBST_MAX_DIM] = {0};
  double mean[DGOBST_MAX_DIM] = {0};
  for (int stage = 0; stage < 4; stage++) {
    double point[DGOBST_MAX_DIM];
    for (int a = 0; a < mesh->dim; a++) point[a] = x[a] + offsets[stage] * dt * slope[a];
    DGI_TRY(dgi_check_all_finite("the path", mesh->dim, point));
    bring_inside(mesh, point);
    const double t = dgi_hjb_other_clock(problem, s - offsets[stage] * h);
    DGI_TRY(dgi_hjb_dynamics(problem, t, 1, point, pair, slope));
    for (int a = 0; a < mesh->dim; a++) mean[a] += weights[stage] * slope[a];
  }
  for (int a = 0; a < mesh->dim; a++) x[a] += dt * mean[a];
  DGI_TRY(dgi_check_all_finite("the path", mesh->dim, x));
  for (int a = 0; a < mesh->dim; a++) x[a] = dgi_axis_wrap(&mesh->axes[a], x[a]);
  return DGOBST_OK;
}

/* The snapshots are the history and then, as number `kept`, the latest field. */
static const dgobst_field *snapshot(const dgobst_solution *solution, int64_t index) {
  return index < solution->kept ? solution->history[index] : solution->latest;
}

static double snapshot_time(const dgobst_solution *solution, int64_t index) {
  return dgi_time_after(solution->problem,
                        index < solution->kept ? index * solution->stride : solution->steps);
}

/* The value at time s, linear between snapshots. `values` has room for twice the count. */
static dgobst_status value_at(const dgobst_solution *solution, double s, int64_t count,
                              const double *x, double *values) {
  if (!solution->history || s >= dgobst_solution_duration(solution))
    return dgobst_field_evaluate(solution->latest, count, x, values);
  const int64_t step = (int64_t)(s / dgi_hjb_dt(solution->problem));
  const int64_t below = dgi_min(step / solution->stride, solution->kept - 1);
  const double start = snapshot_time(solution, below);
  const double share = (s - start) / (snapshot_time(solution, below + 1) - start);
  double *later = values + count;
  DGI_TRY(dgobst_field_evaluate(snapshot(solution, below), count, x, values));
  DGI_TRY(dgobst_field_evaluate(snapshot(solution, below + 1), count, x, later));
  for (int64_t i = 0; i < count; i++) values[i] += share * (later[i] - values[i]);
  return DGOBST_OK;
}

/* When the nested sets first hold x, or the end of the solve if they never do. */
static dgobst_status time_needed(const dgobst_solution *solution, const double *x, double *s) {
  int64_t ends[2] = {0, solution->kept};
  double values[2];
  for (int side = 0; side < 2; side++)
    DGI_TRY(dgobst_field_evaluate(snapshot(solution, ends[side]), 1, x, &values[side]));
  *s = values[0] <= 0 ? 0 : dgobst_solution_duration(solution);
  if (values[0] <= 0 || values[1] > 0) return DGOBST_OK;
  while (ends[1] - ends[0] > 1) {
    const int64_t middle = (ends[0] + ends[1]) / 2;
    double value = 0;
    DGI_TRY(dgobst_field_evaluate(snapshot(solution, middle), 1, x, &value));
    ends[value <= 0] = middle;
    values[value <= 0] = value;
  }
  const double start = snapshot_time(solution, ends[0]);
  *s = start + (snapshot_time(solution, ends[1]) - start) * values[0] / (values[0] - values[1]);
  return DGOBST_OK;
}

/* Moves the state of pair i from s to s - h, and adds the cost by the trapezoidal rule. `weight` is
 * the discount so far. */
static dgobst_status advance_pair(const dgi_policy *policy, int64_t i, double s, double h,
                                  double weight) {
  const dgobst_hjb *problem = policy->solution->problem;
  const int64_t answers = dgi_choices(problem->disturbances);
  const dgi_pair pair = {i / answers, i % answers};
  double *x = policy->states + i * problem->space->dim;
  double before = 0;
  double after = 0;
  if (problem->cost)
    DGI_TRY(dgi_hjb_cost(problem, dgi_hjb_other_clock(problem, s), 1, x, pair, &before));
  DGI_TRY(dgi_move(problem, s, h, pair, x));
  bring_inside(problem->space->mesh, x);
  if (problem->cost)
    DGI_TRY(dgi_hjb_cost(problem, dgi_hjb_other_clock(problem, s - h), 1, x, pair, &after));
  policy->costs[i] += 0.5 * h * weight * (before + exp(-problem->discount * h) * after);
  return DGOBST_OK;
}

/* Lets each path end here, at the discounted value in `samples`, if that is better. */
static void offer_stop(const dgi_policy *policy, double weight) {
  for (int64_t i = 0; i < policy->pairs; i++) {
    const double value = policy->costs[i] + weight * policy->samples[i];
    policy->scores[i] = dgi_fmin(policy->scores[i], dgi_fmax(policy->floors[i], value));
  }
}

/* Follows every pair from x over the step from s to s - h. Local. */
static dgobst_status follow_pairs(const dgi_policy *policy, double s, double h, const double *x) {
  const dgobst_hjb *problem = policy->solution->problem;
  const int dim = problem->space->dim;
  for (int64_t i = 0; i < policy->pairs; i++) {
    memcpy(policy->states + i * dim, x, (size_t)dim * sizeof *x);
    bring_inside(problem->space->mesh, policy->states + i * dim);
    policy->costs[i] = 0;
    policy->floors[i] = -INFINITY;
    policy->scores[i] = INFINITY;
  }
  const double part = h / SUBSTEPS;
  double weight = 1;
  for (int substep = 0; substep < SUBSTEPS; substep++) {
    for (int64_t i = 0; i < policy->pairs; i++) DGI_TRY(advance_pair(policy, i, s, part, weight));
    s -= part;
    weight *= exp(-problem->discount * part);
    const double t = dgi_hjb_other_clock(problem, s);
    if (problem->obstacle) {
      DGI_TRY(dgi_evaluate(problem->obstacle, "the obstacle", t, policy->pairs, policy->states,
                           policy->samples));
      for (int64_t i = 0; i < policy->pairs; i++)
        policy->floors[i] =
            dgi_fmax(policy->floors[i], policy->costs[i] - weight * policy->samples[i]);
    }
    if (dgi_hjb_stops_early(problem)) {
      DGI_TRY(dgi_evaluate(problem->target, "the target", t, policy->pairs, policy->states,
                           policy->samples));
      offer_stop(policy, weight);
    }
  }
  return DGOBST_OK;
}

/* Ties go to the central choice, so that a flat value asks for no effort. */
static dgi_pair solve_game(const dgi_policy *policy) {
  const dgobst_hjb *problem = policy->solution->problem;
  const int64_t answers = dgi_choices(problem->disturbances);
  const double sign = problem->minimiser == DGOBST_CONTROL ? 1 : -1;
  const dgi_pair central = dgi_central_pair(problem);
  dgi_pair best = central;
  double least = INFINITY;
  for (int64_t a = 0; a < dgi_choices(problem->controls); a++) {
    const double *row = policy->scores + a * answers;
    int64_t worst = central.b;
    for (int64_t b = 0; b < answers; b++)
      if (sign * row[b] > sign * row[worst]) worst = b;
    const double score = sign * row[worst];
    if (score < least || (score == least && a == central.a)) {
      least = score;
      best = (dgi_pair){a, worst};
    }
  }
  return best;
}

dgobst_status dgi_policy_choose(const dgi_policy *policy, double s, const double *x,
                                dgi_pair *pair) {
  const dgobst_solution *solution = policy->solution;
  const dgobst_hjb *problem = solution->problem;
  double h = dgi_hjb_dt(problem);
  if (dgi_policy_is_fastest(problem)) {
    /* With no time to spare the path would graze every obstacle, so it gets a quarter of a step.
     * Looking a whole step ahead would miss the short turns that fit through narrow places. */
    DGI_TRY(time_needed(solution, x, &s));
    s += 0.75 * h;
    h *= 0.5;
  } else if (s > 0) {
    h = dgi_fmin(h, s);
  }
  DGI_TRY(dgi_agree(problem->space->mesh, follow_pairs(policy, s, h, x)));
  DGI_TRY(value_at(solution, dgi_fmax(s - h, 0), policy->pairs, policy->states, policy->samples));
  offer_stop(policy, exp(-problem->discount * h));
  *pair = solve_game(policy);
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
  const dgobst_hjb *problem = solution->problem;
  dgi_policy policy = {0};
  dgi_pair pair = {0};
  dgobst_status status = check_outputs(problem, a, b);
  if (status == DGOBST_OK) status = dgi_policy_init(&policy, solution, t, x, false);
  status = dgi_agree(problem->space->mesh, status);
  if (status == DGOBST_OK)
    status = dgi_policy_choose(&policy, dgi_hjb_other_clock(problem, t), x, &pair);
  dgi_policy_free(&policy);
  if (status != DGOBST_OK) return status;
  dgi_copy_choice(problem->controls, pair.a, a);
  dgi_copy_choice(problem->disturbances, pair.b, b);
  return DGOBST_OK;
}
