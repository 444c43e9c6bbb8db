/* Seeded samples of the dynamics, which give the default step and show whether a game separates. */
#include "base/arithmetic.h"
#include "base/error.h"
#include "hjb/terms.h"
#include "mesh/collective.h"
#include <float.h>

enum {
  STATES = 64, /* in a round; they share one time */
  LEAST_ROUNDS = 64,
  MOST_ROUNDS = 1024,
  NODES_PER_STATE = 32, /* larger meshes can afford more rounds */
  PAIRS_PER_ROUND = 32,
  LEAST_STEPS = 10
};

typedef struct {
  const dgobst_hjb *problem;
  uint64_t seed;
  double t;
  int count; /* of the round's states that this rank holds */
  double x[STATES * DGOBST_MAX_DIM];
  double widths[STATES * DGOBST_MAX_DIM];  /* of the cells that hold the states */
  double central[STATES * DGOBST_MAX_DIM]; /* the dynamics of the central pair */
  double cells_per_time;
  bool separates;
} probe;

static double draw(probe *p) {
  p->seed = p->seed * UINT64_C(6364136223846793005) + UINT64_C(1442695040888963407);
  return (double)(p->seed >> 11) * 0x1p-53;
}

/* States are nodes, where the solve samples too. Speeds tend to peak at the sides, so a share of
 * the coordinates is drawn past the ends and lands on them. All ranks draw the same states. */
static void draw_states(probe *p) {
  const dgobst_space *space = p->problem->space;
  p->t = draw(p) * p->problem->horizon;
  p->count = 0;
  for (int i = 0; i < STATES; i++) {
    bool own = true;
    for (int a = 0; a < space->dim; a++) {
      const dgi_axis *axis = &space->mesh->axes[a];
      const int64_t last = axis->cells * space->n - 1;
      const int64_t node =
          dgi_clamp((int64_t)((1.2 * draw(p) - 0.1) * (double)(last + 1)), 0, last);
      const int64_t cell = node / space->n;
      own = own && cell >= axis->first && cell < axis->first + axis->count;
      p->x[p->count * space->dim + a] =
          dgi_cell_point(axis, cell, space->basis.nodes[node % space->n]);
      p->widths[p->count * space->dim + a] = dgi_axis_width(axis, cell);
    }
    p->count += own;
  }
}

static dgobst_status sample(const probe *p, dgi_pair pair, double *f) {
  return p->count ? dgi_hjb_dynamics(p->problem, p->t, p->count, p->x, pair, f) : DGOBST_OK;
}

/* The dynamics separate if f(a, b) - f(a, b0) - f(a0, b) + f(a0, b0) is rounding error. */
static dgobst_status test_separation(probe *p, dgi_pair pair, const double *both) {
  const dgi_pair central = dgi_central_pair(p->problem);
  if (pair.a == central.a || pair.b == central.b) return DGOBST_OK;
  double only_a[STATES * DGOBST_MAX_DIM];
  double only_b[STATES * DGOBST_MAX_DIM];
  DGI_TRY(sample(p, (dgi_pair){pair.a, central.b}, only_a));
  DGI_TRY(sample(p, (dgi_pair){central.a, pair.b}, only_b));
  for (int i = 0; i < p->count * p->problem->space->dim; i++) {
    const double size = fabs(both[i]) + fabs(only_a[i]) + fabs(only_b[i]) + fabs(p->central[i]);
    if (fabs(both[i] - only_a[i] - only_b[i] + p->central[i]) > 1024 * DBL_EPSILON * size)
      p->separates = false;
  }
  return DGOBST_OK;
}

static dgobst_status probe_pair(probe *p, dgi_pair pair) {
  double f[STATES * DGOBST_MAX_DIM];
  DGI_TRY(sample(p, pair, f));
  for (int i = 0; i < p->count * p->problem->space->dim; i++)
    p->cells_per_time = dgi_fmax(p->cells_per_time, fabs(f[i]) / p->widths[i]);
  return p->separates ? test_separation(p, pair, f) : DGOBST_OK;
}

static int64_t count_rounds(const dgobst_space *space, int64_t pairs) {
  double nodes = 1;
  for (int a = 0; a < space->dim; a++) nodes *= (double)(space->mesh->axes[a].cells * space->n);
  const double affordable = dgi_fmin(nodes / (STATES * NODES_PER_STATE), MOST_ROUNDS);
  return dgi_max(dgi_max((int64_t)affordable, LEAST_ROUNDS), dgi_divide_up(pairs, PAIRS_PER_ROUND));
}

static dgobst_status probe_own_states(probe *p) {
  const dgobst_hjb *problem = p->problem;
  const int64_t controls = dgi_choices(problem->controls);
  const int64_t disturbances = dgi_choices(problem->disturbances);
  const int64_t pairs = controls * disturbances;
  p->separates = problem->separation && !problem->cost && problem->sampling == DGOBST_POINTWISE &&
                 controls + 2 * (disturbances - 1) < pairs;
  const int64_t rounds = count_rounds(problem->space, pairs);
  int64_t next = 0; /* with many pairs, each round takes the next few */
  for (int64_t round = 0; round < rounds && (problem->step == 0 || p->separates); round++) {
    draw_states(p);
    if (p->separates) DGI_TRY(sample(p, dgi_central_pair(problem), p->central));
    for (int64_t i = 0; i < dgi_min(pairs, PAIRS_PER_ROUND); i++, next = (next + 1) % pairs)
      DGI_TRY(probe_pair(p, (dgi_pair){next / disturbances, next % disturbances}));
  }
  return DGOBST_OK;
}

dgobst_status dgi_hjb_probe(dgobst_hjb *problem) {
  const dgobst_mesh *mesh = problem->space->mesh;
  probe p = {.problem = problem};
  DGI_TRY(dgi_agree(mesh, probe_own_states(&p)));
  double found[] = {p.cells_per_time, !p.separates};
  DGI_TRY(dgi_reduce(mesh, DGOBST_REDUCE_MAX, 2, found));
  problem->separated = found[1] == 0;
  const double rate = dgi_fmax(found[0], LEAST_STEPS / problem->horizon);
  const double dt = problem->step > 0 ? problem->step : dgi_fmax(1 / rate, DBL_MIN);
  DGI_TRY(dgobst_step_count(problem->horizon, dt, &problem->steps));
  problem->steps = dgi_max(problem->steps, dgi_max(problem->least_steps, 1));
  return DGOBST_OK;
}
