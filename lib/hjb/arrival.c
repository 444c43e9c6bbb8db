/* Arrival times: recorded at the nodes during a solve, and interpolated to any state. */
#include "base/arithmetic.h"
#include "base/error.h"
#include "base/memory.h"
#include "base/parallel.h"
#include "field/evaluate.h"
#include "field/field.h"
#include "front/front.h"
#include "hjb/front.h"
#include "mesh/collective.h"
#include <float.h>

enum { STATES_PER_TASK = 256, WORK_PER_STATE = 256 };

/* The two nodes around a coordinate, as indices into this rank's block, and their weights. */
typedef struct {
  int64_t index[2];
  double weight[2];
} bracket;

static bracket find_bracket(const dgobst_space *space, const dgi_axis *axis, double x) {
  const int64_t nodes = axis->cells * space->n;
  x = dgi_axis_wrap(axis, x);
  int64_t above = dgi_axis_find(axis, x) * space->n;
  for (int i = 0; i < space->n && dgi_unwrapped_node(space, axis, above) <= x; i++) above++;
  const double left = dgi_unwrapped_node(space, axis, above - 1);
  const double share = (x - left) / (dgi_unwrapped_node(space, axis, above) - left);
  bracket found = {.weight = {1 - share, share}};
  for (int side = 0; side < 2; side++) {
    const int64_t node = above - 1 + side;
    found.index[side] = (axis->periodic ? dgi_modulo(node, nodes) : dgi_clamp(node, 0, nodes - 1)) -
                        axis->first * space->n;
  }
  return found;
}

/* What this rank's nodes contribute to the answer at a state; the ranks' parts add up. */
typedef struct {
  double weighted_time, reached_weight, missed_weight, value;
} tally;

/* Arrival times jump to "never" at obstacles and at the last front, so a cell's polynomial would
 * ring. They are interpolated multilinearly, from those nodes around the state that were reached.
 */
static tally tally_state(const dgobst_solution *solution, const double *x) {
  const dgobst_space *space = solution->problem->space;
  bracket brackets[DGOBST_MAX_DIM];
  for (int a = 0; a < space->dim; a++)
    brackets[a] = find_bracket(space, &space->mesh->axes[a], x[a]);
  tally sum = {0};
  for (unsigned corner = 0; corner < 1U << space->dim; corner++) {
    int64_t node = 0;
    double weight = 1;
    for (int a = 0; a < space->dim; a++) {
      const unsigned side = corner >> a & 1U;
      const int64_t index = brackets[a].index[side];
      weight *= index >= 0 && index < space->extent[a] ? brackets[a].weight[side] : 0;
      node += index * space->stride[a];
    }
    if (weight == 0) continue;
    if (solution->arrival[node] < 0) {
      sum.missed_weight += weight;
    } else {
      sum.reached_weight += weight;
      sum.weighted_time += weight * solution->arrival[node];
    }
  }
  dgi_location location;
  if (dgi_locate(space, DGOBST_NO_AXES, x, &location))
    sum.value = dgi_value_at(space, dgobst_solution_value(solution)->values, &location, NULL);
  return sum;
}

/* Between reached and missed nodes a tube's value says on which side the state lies. A set may have
 * passed over it and left again, so there the nearer nodes decide. */
static double arrival_time(const dgobst_solution *solution, const tally *sum) {
  const bool is_tube = solution->united || dgi_hjb_stops_early(solution->problem);
  const bool reached = sum->missed_weight == 0 || sum->value <= 0 ||
                       (!is_tube && sum->reached_weight >= sum->missed_weight);
  return reached && sum->reached_weight > 0 ? sum->weighted_time / sum->reached_weight : INFINITY;
}

static dgobst_status check_recorded(const dgobst_solution *solution) {
  if (solution->problem->arrival) return DGOBST_OK;
  return DGI_FAIL(DGOBST_ERROR_UNSUPPORTED,
                  "arrival times were not recorded; turn them on with dgobst_hjb_set_arrival");
}

typedef struct {
  const dgobst_solution *solution;
  int64_t count;
  const double *x;
  double *sums; /* for each state a tally, or a front's time */
} query;

static int64_t numbers_per_state(const dgobst_solution *solution) {
  return solution->problem->front ? 1 : sizeof(tally) / sizeof(double);
}

static dgobst_status tally_block(int64_t task, int thread, void *argument) {
  (void)thread;
  const query *q = argument;
  const dgi_front *front = q->solution->problem->front;
  for (int64_t i = task * STATES_PER_TASK; i < dgi_min((task + 1) * STATES_PER_TASK, q->count);
       i++) {
    const double *x = q->x + i * q->solution->problem->space->dim;
    if (!front) {
      ((tally *)q->sums)[i] = tally_state(q->solution, x);
      continue;
    }
    double own[DGOBST_MAX_DIM];
    dgi_surroundings around;
    dgi_reading reading = {0};
    if (dgi_lattice_find(&front->lattice, x, own, &around))
      DGI_TRY(dgi_read_time(&front->arrivals, own, &around, false, &reading));
    q->sums[i] = reading.time;
  }
  return DGOBST_OK;
}

static dgobst_status tally_states(query *q, const double *times) {
  const dgobst_solution *solution = q->solution;
  const int64_t count = q->count;
  const double *x = q->x;
  const dgobst_mesh *mesh = solution->problem->space->mesh;
  DGI_TRY(check_recorded(solution));
  DGI_TRY(
      dgi_check_range("count", count, 0, DGI_MAX_BYTES / (int64_t)sizeof(double[DGOBST_MAX_DIM])));
  if (count == 0) return DGOBST_OK;
  DGI_REQUIRE(x);
  DGI_REQUIRE(times);
  q->sums = dgi_allocate(mesh->context, count * numbers_per_state(solution), sizeof(double));
  if (!q->sums) return DGOBST_ERROR_MEMORY;
  DGI_TRY(dgi_check_inside("x", mesh, count, x));
  return dgi_parallel_for(dgi_threads_for(mesh->context, count * WORK_PER_STATE),
                          dgi_divide_up(count, STATES_PER_TASK), tally_block, q);
}

dgobst_status dgobst_solution_arrival(const dgobst_solution *solution, int64_t count,
                                      const double *x, double *times) {
  DGI_REQUIRE(solution);
  const dgobst_mesh *mesh = solution->problem->space->mesh;
  query q = {solution, count, x, NULL};
  dgobst_status status = dgi_agree(mesh, tally_states(&q, times));
  if (status == DGOBST_OK)
    status = dgi_reduce(mesh, DGOBST_REDUCE_SUM, count * numbers_per_state(solution), q.sums);
  const double until = dgi_front_known_until(solution);
  for (int64_t i = 0; status == DGOBST_OK && i < count; i++)
    if (solution->problem->front)
      times[i] = q.sums[i] <= until ? q.sums[i] : INFINITY;
    else
      times[i] = arrival_time(solution, (tally *)q.sums + i);
  dgi_free(q.sums);
  return status;
}

static dgobst_status check_export(const dgobst_solution *solution, double never,
                                  const dgobst_field *times) {
  DGI_TRY(check_recorded(solution));
  DGI_TRY(dgi_check_finite("never", never));
  return dgi_check_field("times", times, solution->problem->space);
}

dgobst_status dgobst_solution_arrival_field(const dgobst_solution *solution, double never,
                                            dgobst_field *times) {
  DGI_REQUIRE(solution);
  const dgobst_space *space = solution->problem->space;
  DGI_TRY(dgi_agree(space->mesh, check_export(solution, never, times)));
  const dgi_front *front = solution->problem->front;
  if (front) {
    const double until = dgi_fmin(dgi_front_known_until(solution), DBL_MAX);
    dgi_lattice_to_field(&front->lattice, front->times, times->values);
    for (int64_t i = 0; i < space->size; i++)
      times->values[i] = times->values[i] <= until ? dgi_fmax(times->values[i], 0) : never;
    return DGOBST_OK;
  }
  for (int64_t i = 0; i < space->size; i++)
    times->values[i] = solution->arrival[i] < 0 ? never : solution->arrival[i];
  return DGOBST_OK;
}
