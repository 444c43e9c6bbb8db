/* The pace of dynamics that have no steady tables, from seeded samples. */
#include "base/arithmetic.h"
#include "base/error.h"
#include "hjb/motion.h"
#include "hjb/terms.h"
#include "mesh/collective.h"

enum {
  STATES = 64, /* in a round; they share one time */
  LEAST_ROUNDS = 64,
  MOST_ROUNDS = 1024,
  NODES_PER_STATE = 32, /* larger meshes can afford more rounds */
  PAIRS_PER_ROUND = 32
};

typedef struct {
  const dgobst_hjb *problem;
  uint64_t seed;
  double t;
  int count; /* of the round's states that this rank holds */
  double x[STATES * DGOBST_MAX_DIM];
  double widths[STATES * DGOBST_MAX_DIM]; /* of the cells that hold the states */
  dgi_pace *pace;
} probe;

static double draw(probe *p) {
  p->seed = p->seed * UINT64_C(6364136223846793005) + UINT64_C(1442695040888963407);
  return (double)(p->seed >> 11) * 0x1p-53;
}

/* States are nodes, where the solve samples too. Speeds tend to peak at the sides, so a share of
 * the coordinates is drawn past the ends and lands on them. All ranks draw the same states. */
static void draw_states(probe *p, int64_t round, int64_t rounds) {
  const dgobst_space *space = p->problem->space;
  p->t = ((double)round + draw(p)) / (double)rounds * p->problem->horizon;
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

static dgobst_status probe_pair(const probe *p, dgi_pair pair) {
  const int dim = p->problem->space->dim;
  double f[STATES * DGOBST_MAX_DIM] = {0};
  if (p->count == 0) return DGOBST_OK;
  DGI_TRY(dgi_hjb_dynamics(p->problem, p->t, p->count, p->x, pair, f));
  for (int i = 0; i < p->count * dim; i++) {
    p->pace->speed[i % dim] = dgi_fmax(p->pace->speed[i % dim], fabs(f[i]));
    p->pace->rate[i % dim] = dgi_fmax(p->pace->rate[i % dim], fabs(f[i]) / p->widths[i]);
  }
  return DGOBST_OK;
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
  const int64_t rounds = count_rounds(problem->space, pairs);
  int64_t next = 0; /* with many pairs, each round takes the next few */
  for (int64_t round = 0; round < rounds; round++) {
    draw_states(p, round, rounds);
    for (int64_t i = 0; i < dgi_min(pairs, PAIRS_PER_ROUND); i++, next = (next + 1) % pairs)
      DGI_TRY(probe_pair(p, (dgi_pair){next / disturbances, next % disturbances}));
  }
  return DGOBST_OK;
}

dgobst_status dgi_probe_pace(const dgobst_hjb *problem, dgi_pace *pace) {
  const dgobst_mesh *mesh = problem->space->mesh;
  *pace = (dgi_pace){0};
  probe p = {.problem = problem, .pace = pace};
  DGI_TRY(dgi_agree(mesh, probe_own_states(&p)));
  DGI_TRY(dgi_reduce(mesh, DGOBST_REDUCE_MAX, mesh->dim, pace->speed));
  DGI_TRY(dgi_reduce(mesh, DGOBST_REDUCE_MAX, mesh->dim, pace->rate));
  for (int a = 0; a < mesh->dim && dgi_hjb_has_maximiser(problem); a++)
    pace->spread[a] = 2 * pace->speed[a];
  return DGOBST_OK;
}
