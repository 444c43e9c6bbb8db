#include "hjb/records.h"

#include "base/error.h"
#include "base/parallel.h"
#include "field/field.h"
#include "mesh/collective.h"
#include <float.h>
#include <math.h>

enum { NODES_PER_TASK = 4096 };

typedef struct {
  const dgobst_solution *solution;
  double s, dt;
  const double *before, *after;
} part;

static bool records_arrivals(const dgobst_solution *solution) {
  return solution->arrival && !solution->marched;
}

dgobst_status dgi_record_start(dgobst_solution *solution) {
  const double *initial = solution->latest->values;
  const dgobst_space *space = solution->problem->space;
  if (!records_arrivals(solution)) return DGOBST_OK;
  double depth = 0;
  for (int64_t i = 0; i < space->size; i++) {
    solution->arrival[i] = initial[i] <= 0 ? 0 : -DBL_MIN;
    depth = dgi_fmax(depth, -initial[i]);
  }
  DGI_TRY(dgi_reduce(space->mesh, DGOBST_REDUCE_MAX, 1, &depth));
  solution->lowest = -depth;
  return DGOBST_OK;
}

/* When, into a part, a value crosses zero that falls at these mean rates in it and in the part
 * before. If they are alike it falls along a parabola. If it ends near the target's floor, or
 * the rate drops as at an obstacle, it had kept its rate until it was stopped. */
static double time_to_zero(double value, double dt, double earlier, double fall, double lowest) {
  if (value - fall * dt < lowest / 2 || earlier > 1.35 * fall || fall > 1.7 * earlier)
    return value / dgi_fmax(fall, earlier);
  const double start = (earlier + fall) / 2;
  const double discriminant = 1 - 4 * (value / start) * (1 - fall / start) / dt;
  return 2 * value / start / (1 + sqrt(dgi_fmax(discriminant, 0)));
}

/* A node that is not reached yet keeps its latest rate of fall, negated. */
static void record_arrivals(part p, int64_t first, int64_t end, double *restrict arrival) {
  const double per_time = 1 / p.dt;
  for (int64_t i = first; i < end; i++) {
    if (arrival[i] >= 0) continue;
    const double fall = dgi_fmax((p.before[i] - p.after[i]) * per_time, DBL_MIN);
    arrival[i] = p.after[i] > 0
                     ? -fall
                     : p.s + time_to_zero(p.before[i], p.dt, -arrival[i], fall, p.solution->lowest);
  }
}

static dgobst_status record_block(int64_t task, int thread, void *argument) {
  (void)thread;
  const part *p = argument;
  const dgobst_solution *solution = p->solution;
  const int64_t first = task * NODES_PER_TASK;
  const int64_t end = dgi_min(first + NODES_PER_TASK, solution->problem->space->size);
  if (records_arrivals(solution)) record_arrivals(*p, first, end, solution->arrival);
  double *united = solution->united ? solution->united->values : NULL;
  for (int64_t i = first; united && i < end; i++) united[i] = dgi_fmin(united[i], p->after[i]);
  return DGOBST_OK;
}

void dgi_record_part(void *solution, double s, double dt, const double *before,
                     const double *after) {
  part p = {solution, s, dt, before, after};
  const dgobst_space *space = p.solution->problem->space;
  (void)dgi_parallel_for(dgi_threads_for(space->mesh->context, space->size),
                         dgi_divide_up(space->size, NODES_PER_TASK), record_block, &p);
}
