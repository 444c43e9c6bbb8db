#include "hjb/records.h"

#include "base/parallel.h"
#include "field/field.h"
#include <float.h>

enum { NODES_PER_TASK = 4096 };

typedef struct {
  const dgobst_solution *solution;
  double s, dt;
  const double *before, *after;
} part;

static bool records_arrivals(const dgobst_solution *solution) {
  return solution->arrival && !solution->marched;
}

void dgi_record_start(dgobst_solution *solution) {
  const double *initial = solution->latest->values;
  for (int64_t i = 0; records_arrivals(solution) && i < solution->problem->space->size; i++)
    solution->arrival[i] = initial[i] <= 0 ? 0 : -DBL_MIN;
}

/* The value stops falling at the floor of the target or of an obstacle. If that happens within the
 * part that crosses zero, the part before has the better slope. So a node that is not reached yet
 * keeps its latest rate of fall, negated, and the steeper of the two is used. */
static void record_arrivals(part p, int64_t first, int64_t end, double *restrict arrival) {
  const double per_time = 1 / p.dt;
  for (int64_t i = first; i < end; i++) {
    if (arrival[i] >= 0) continue;
    const double fall = dgi_fmax((p.before[i] - p.after[i]) * per_time, DBL_MIN);
    arrival[i] = p.after[i] > 0 ? -fall : p.s + p.before[i] / dgi_fmax(fall, -arrival[i]);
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
