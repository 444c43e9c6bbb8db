#include "hjb/accuracy_features.h"

#include "base/error.h"
#include "base/memory.h"
#include "function/function.h"
#include "hjb/accuracy_sample.h"
#include "mesh/collective.h"
#include <string.h>

enum { ROUNDS = 2, TIMES = 5, DESCENT_STEPS = 60 };

typedef struct {
  const dgobst_solution *solution;
  const dgobst_space *space;
  const dgobst_function *set;
  const char *name;
  double t, accuracy;
  int64_t count;                         /* of the states that may still be missed */
  double *x, *values, *nodes, *at_nodes; /* room for DGI_SAMPLED_STATES */
  dgobst_field *initial;                 /* made when first needed */
} survey;

static dgobst_status read_set(const survey *s, int64_t count, const double *x, double *values) {
  return dgi_agree(s->space->mesh, dgi_evaluate(s->set, s->name, s->t, count, x, values));
}

/* A compass search downhill from a state, until it is in the set. */
static dgobst_status descend(const survey *s, double *x, double *value) {
  const int dim = s->space->dim;
  double share = 0.05;
  for (int step = 0; step < DESCENT_STEPS && !(*value < 0); step++) {
    for (int64_t i = 0; i < (int64_t)2 * dim; i++) {
      const dgi_axis *axis = &s->space->mesh->axes[i / 2];
      double *trial = memcpy(s->nodes + i * dim, x, (size_t)dim * sizeof *x);
      trial[i / 2] += (i % 2 ? share : -share) * (axis->upper - axis->lower);
      trial[i / 2] = dgi_fmin(dgi_fmax(trial[i / 2], axis->lower), axis->upper);
    }
    DGI_TRY(read_set(s, (int64_t)2 * dim, s->nodes, s->at_nodes));
    int64_t best = 0;
    for (int i = 1; i < 2 * dim; i++)
      if (s->at_nodes[i] < s->at_nodes[best]) best = i;
    if (s->at_nodes[best] < *value) {
      *value = s->at_nodes[best];
      memcpy(x, s->nodes + best * dim, (size_t)dim * sizeof *x);
    } else {
      share /= 2;
    }
  }
  return DGOBST_OK;
}

static void keep_state(survey *s, int64_t i) {
  const int dim = s->space->dim;
  memmove(s->x + s->count * dim, s->x + i * dim, (size_t)dim * sizeof *s->x);
  s->values[s->count++] = s->values[i];
}

static dgobst_status find_states_inside(survey *s, int64_t round) {
  const int dim = s->space->dim;
  const dgi_box box = dgi_whole_box(s->space->mesh);
  dgi_scatter(dim, &box, round * DGI_SAMPLED_STATES, DGI_SAMPLED_STATES, s->x);
  DGI_TRY(read_set(s, DGI_SAMPLED_STATES, s->x, s->values));
  int64_t lowest = 0;
  for (int64_t i = 0; i < DGI_SAMPLED_STATES; i++)
    if (s->values[i] < s->values[lowest]) lowest = i;
  DGI_TRY(descend(s, s->x + lowest * dim, &s->values[lowest]));
  s->count = 0;
  for (int64_t i = 0; i < DGI_SAMPLED_STATES; i++)
    if (s->values[i] < 0) keep_state(s, i);
  return DGOBST_OK;
}

/* The node below x on each axis, or the one above on those in the mask `corner`. The bit after
 * those of the axes asks for one node farther out. */
static void node_around(const dgobst_space *space, const double *x, unsigned corner, double *node) {
  for (int a = 0; a < space->dim; a++) {
    const dgi_axis *axis = &space->mesh->axes[a];
    int64_t index = dgi_axis_find(axis, x[a]) * space->n;
    for (int i = 0; i < space->n && dgi_unwrapped_node(space, axis, index) <= x[a]; i++) index++;
    const int64_t farther = corner >> space->dim;
    index += corner >> a & 1U ? farther : -1 - farther;
    if (!axis->periodic) index = dgi_clamp(index, 0, axis->cells * space->n - 1);
    node[a] = dgi_axis_wrap(axis, dgi_unwrapped_node(space, axis, index));
  }
}

/* Drops the states that a node around them shows, in the set's function or else in a field. A
 * large set may bulge between the nearest nodes, so the next ones count too. */
static dgobst_status drop_shown(survey *s, const dgobst_field *field) {
  const int dim = s->space->dim;
  for (unsigned corner = 0; corner < 2U << dim && s->count > 0; corner++) {
    const int64_t count = s->count;
    for (int64_t i = 0; i < count; i++)
      node_around(s->space, s->x + i * dim, corner, s->nodes + i * dim);
    DGI_TRY(field ? dgobst_field_evaluate(field, count, s->nodes, s->at_nodes)
                  : read_set(s, count, s->nodes, s->at_nodes));
    s->count = 0;
    for (int64_t i = 0; i < count; i++)
      if (s->at_nodes[i] > dgi_fmax(0, s->values[i] + s->accuracy)) keep_state(s, i);
  }
  return DGOBST_OK;
}

/* A front has seen a part of its start if it gets there no later than it could cross a cell. */
static dgobst_status drop_reached(survey *s) {
  const dgobst_hjb *problem = s->solution->problem;
  const int64_t count = s->count;
  double *speeds = s->nodes;
  DGI_TRY(
      dgi_agree(s->space->mesh, dgi_evaluate(problem->speed, "the speed", 0, count, s->x, speeds)));
  DGI_TRY(dgobst_solution_arrival(s->solution, count, s->x, s->at_nodes));
  const double diagonal = dgobst_mesh_width(s->space->mesh) * sqrt(s->space->dim);
  s->count = 0;
  for (int64_t i = 0; i < count; i++)
    if (speeds[i] * s->at_nodes[i] > diagonal) keep_state(s, i);
  return DGOBST_OK;
}

/* A part of the target that lies in the obstacle does not count. */
static dgobst_status drop_blocked(survey *s) {
  const int64_t count = s->count;
  DGI_TRY(dgi_agree(s->space->mesh, dgi_evaluate(s->solution->problem->obstacle, "the obstacle",
                                                 s->t, count, s->x, s->at_nodes)));
  s->count = 0;
  for (int64_t i = 0; i < count; i++)
    if (s->at_nodes[i] > s->accuracy) keep_state(s, i);
  return DGOBST_OK;
}

/* A solve looks between the nodes for the target's minima, so it may know more than they show. */
static dgobst_status drop_found_by_solve(survey *s) {
  dgobst_hjb *problem = s->solution->problem;
  if (problem->obstacle) DGI_TRY(drop_blocked(s));
  if (problem->speed) return drop_reached(s);
  if (s->t != dgi_hjb_other_clock(problem, 0)) return DGOBST_OK;
  if (!s->initial) {
    DGI_TRY(dgobst_field_create(problem->space, &s->initial));
    DGI_TRY(dgi_hjb_initial_value(problem, s->initial));
  }
  return drop_shown(s, s->initial);
}

/* A moving set is sampled at several times, unless it counts at the first alone. */
static dgobst_status survey_set(survey *s, bool at_all_times, dgi_missed_part *missed) {
  const dgobst_hjb *problem = s->solution->problem;
  const bool moves = at_all_times && !(s->set->flags & DGOBST_STEADY);
  const double duration = dgobst_solution_duration(s->solution);
  for (int round = 0; round < (moves ? TIMES : ROUNDS) && !missed->name; round++) {
    s->t = dgi_hjb_other_clock(problem, moves ? duration * round / (TIMES - 1) : 0);
    DGI_TRY(find_states_inside(s, round));
    if (s->count > 0 && s->set == problem->target) missed->target_met = true;
    DGI_TRY(drop_shown(s, NULL));
    if (s->count > 0 && s->set == problem->target) DGI_TRY(drop_found_by_solve(s));
    if (s->count == 0) continue;
    missed->name = s->name;
    memcpy(missed->x, s->x, (size_t)s->space->dim * sizeof *s->x);
  }
  return DGOBST_OK;
}

dgobst_status dgi_find_missed_part(const dgobst_solution *solution, double accuracy,
                                   dgi_missed_part *missed) {
  const dgobst_hjb *problem = solution->problem;
  const dgobst_space *space = problem->space;
  const int64_t states = DGI_SAMPLED_STATES;
  /* A front's accuracy is a time, which says nothing about the values of its sets. */
  survey s = {solution, space, problem->target, problem->speed ? "the start" : "the target",
              .accuracy = problem->speed ? 0 : accuracy};
  s.x = dgi_allocate(NULL, 2 * states * (space->dim + 1), sizeof *s.x);
  *missed = (dgi_missed_part){0};
  dgobst_status status = dgi_agree(space->mesh, s.x ? DGOBST_OK : DGOBST_ERROR_MEMORY);
  if (status == DGOBST_OK) {
    s.nodes = s.x + states * space->dim;
    s.values = s.nodes + states * space->dim;
    s.at_nodes = s.values + states;
    status = survey_set(&s, dgi_hjb_stops_early(problem), missed);
  }
  s.set = problem->obstacle;
  s.name = "the obstacle";
  if (status == DGOBST_OK && s.set) status = survey_set(&s, true, missed);
  dgobst_field_release(s.initial);
  dgi_free(s.x);
  return status;
}
