/* A part of a step samples the dynamics and the cost at one time. This finds out, at a few seeded
 * nodes and pairs, whether that time misses a pulse or a jump. */
#include "base/error.h"
#include "hjb/motion.h"
#include "hjb/terms.h"
#include "mesh/collective.h"
#include "split/seeded.h"

enum { NODES = 32, TIMES = 9, PAIRS = 9 };

/* What may be missed: a share of a node's spacing, and of the greatest cost over a step. */
static const double tolerance = 0.02;

typedef struct {
  const dgobst_hjb *problem;
  double s, dt;
  int count;
  double x[NODES * DGOBST_MAX_DIM];
  bool missed;
} watcher;

static dgobst_status watch(watcher *w, dgi_pair pair, bool cost) {
  const dgobst_hjb *problem = w->problem;
  const dgobst_space *space = problem->space;
  const int size = w->count * (cost ? 1 : space->dim);
  double values[NODES * DGOBST_MAX_DIM] = {0};
  double excess[NODES * DGOBST_MAX_DIM] = {0}; /* of the mean over the middle value */
  double greatest[NODES * DGOBST_MAX_DIM] = {0};
  for (int k = 0; k < TIMES; k++) {
    const double t = dgi_hjb_other_clock(problem, w->s + w->dt * (k + 0.5) / TIMES);
    DGI_TRY((cost ? dgi_hjb_cost : dgi_hjb_dynamics)(problem, t, w->count, w->x, pair, values));
    for (int i = 0; i < size; i++) {
      excess[i] += values[i] / TIMES - (2 * k + 1 == TIMES ? values[i] : 0);
      greatest[i] = dgi_fmax(greatest[i], fabs(values[i]));
    }
  }
  for (int i = 0; i < size; i++) {
    const double scale = cost ? greatest[i] * dgi_hjb_dt(problem) / TIMES
                              : space->mesh->axes[i % space->dim].max_width / space->n;
    w->missed |= fabs(excess[i]) * w->dt > tolerance * scale;
  }
  return DGOBST_OK;
}

static dgobst_status watch_own_nodes(watcher *w) {
  const dgobst_hjb *problem = w->problem;
  const int64_t answers = dgi_choices(problem->disturbances);
  const int64_t pairs = dgi_choices(problem->controls) * answers;
  int64_t nodes[NODES];
  w->count = dgi_draw_nodes(problem->space, NODES, nodes, w->x);
  uint64_t seed = 1;
  for (int64_t i = 0; w->count > 0 && i < dgi_min(pairs, PAIRS) && !w->missed; i++) {
    const int64_t number = pairs <= PAIRS ? i : dgi_draw_index(&seed, pairs);
    const dgi_pair pair = {number / answers, number % answers};
    if (!(dgi_hjb_dynamics_flags(problem) & DGOBST_STEADY)) DGI_TRY(watch(w, pair, false));
    if (problem->cost && !(problem->cost->flags & DGOBST_STEADY)) DGI_TRY(watch(w, pair, true));
  }
  return DGOBST_OK;
}

dgobst_status dgi_misses_a_pulse(const dgobst_hjb *problem, double s, double dt, bool *misses) {
  watcher w = {problem, s, dt, .count = 0};
  DGI_TRY(dgi_agree(problem->space->mesh, watch_own_nodes(&w)));
  double anywhere = w.missed;
  DGI_TRY(dgi_reduce(problem->space->mesh, DGOBST_REDUCE_MAX, 1, &anywhere));
  *misses = anywhere > 0;
  return DGOBST_OK;
}
