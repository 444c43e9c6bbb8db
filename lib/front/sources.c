/* Finds points of the start from the nodes near it. The start need not be a distance, be smooth or
 * hold a node, so there are three searches: by Newton's method down its gradient, along each edge
 * that leads into it, and towards its pixels. Many run side by side, since a callback may be dear.
 */
#include "front/sources.h"

#include "base/error.h"
#include "base/memory.h"
#include "function/features.h"
#include <stdlib.h>
#include <string.h>

enum { SEARCHES_AT_ONCE = 128, MOST_ROUNDS = 48, MOST_POINTS = 2 * DGOBST_MAX_DIM + 1 };

/* A point as a way from the search's node, and the start's value there. */
typedef struct {
  double way[DGOBST_MAX_DIM];
  double value;
} probe;

typedef struct {
  dgi_site site;
  probe outer, inner, trial;
  bool bracketed; /* `inner` lies in the start; until then the gradient is asked for too */
  dgi_way_kind kind;
  int last_side; /* that a trial replaced: -1 inner, 1 outer */
} search;

typedef struct {
  dgi_sources *sources;
  const dgi_lattice *lattice;
  int count;
  search searches[SEARCHES_AT_ONCE];
  double x[SEARCHES_AT_ONCE * MOST_POINTS * DGOBST_MAX_DIM];
  double values[SEARCHES_AT_ONCE * MOST_POINTS];
} search_party;

double dgi_steepest_slopes(const dgi_lattice *lattice, const double *values, const dgi_site *site,
                           double *slopes) {
  double squares = 0;
  for (int a = 0; a < lattice->dim; a++) {
    slopes[a] = 0;
    for (int step = -1; step <= 1; step += 2) {
      const double rise = values[dgi_neighbour(lattice, site, a, step)] - values[site->node];
      const double slope = step * rise / dgi_gap(&lattice->axes[a], site->index[a], step);
      if (fabs(slope) > fabs(slopes[a])) slopes[a] = slope;
    }
    squares += slopes[a] * slopes[a];
  }
  return squares;
}

static double gaps_between(const search_party *party, const search *s, const probe *a,
                           const probe *b) {
  double way[DGOBST_MAX_DIM];
  for (int axis = 0; axis < party->lattice->dim; axis++) way[axis] = a->way[axis] - b->way[axis];
  return dgi_length_in_gaps(party->lattice, &s->site, way);
}

/* Brings the trial onto the domain, where the start is asked. */
static void stay_inside(const search_party *party, search *s) {
  for (int a = 0; a < party->lattice->dim; a++) {
    const dgi_axis *axis = &party->lattice->space->mesh->axes[a];
    const double x = party->lattice->axes[a].x[s->site.index[a]];
    if (!axis->periodic)
      s->trial.way[a] = dgi_fmin(dgi_fmax(s->trial.way[a], axis->lower - x), axis->upper - x);
  }
}

/* Half the span of a difference along an axis. It shrinks with the last step, to stay on one side
 * of a cone's tip. */
static double difference_step(const search_party *party, const search *s, int a) {
  const double last = gaps_between(party, s, &s->trial, &s->outer);
  return 1e-5 * (last > 0 ? dgi_fmax(last, 1e-3) : 1) *
         party->lattice->axes[a].spacing[s->site.index[a]];
}

static int count_points(const search_party *party, const search *s) {
  return s->bracketed ? 1 : 2 * party->lattice->dim + 1;
}

static void place_points(const search_party *party, const search *s, double *x) {
  const int dim = party->lattice->dim;
  for (int i = 0; i < count_points(party, s); i++)
    for (int a = 0; a < dim; a++)
      x[i * dim + a] = party->lattice->axes[a].x[s->site.index[a]] + s->trial.way[a];
  for (int a = 0; a < dim && !s->bracketed; a++) {
    const double step = difference_step(party, s, a);
    x[(2 * a + 1) * dim + a] -= step;
    x[(2 * a + 2) * dim + a] += step;
  }
}

/* False position. Where the start is flat at 0 that would not move, so it halves. */
static void aim_between(const search_party *party, search *s) {
  const double share =
      s->inner.value < 0 ? s->outer.value / (s->outer.value - s->inner.value) : 0.5;
  for (int a = 0; a < party->lattice->dim; a++)
    s->trial.way[a] = s->outer.way[a] + share * (s->inner.way[a] - s->outer.way[a]);
}

typedef enum { GO_ON, FOUND, LOST } verdict;

static verdict close_in(const search_party *party, search *s, int round) {
  const int side = s->trial.value > 0 ? 1 : -1;
  const bool sloping = s->inner.value < 0;
  if (sloping && fabs(s->trial.value) <= 1e-9 * party->sources->samples[s->site.node]) return FOUND;
  /* The Illinois rule keeps either end from standing still. */
  if (side > 0) {
    s->outer = s->trial;
    if (s->last_side == side) s->inner.value *= 0.5;
  } else {
    s->inner = s->trial;
    if (s->last_side == side) s->outer.value *= 0.5;
  }
  s->last_side = side;
  if (round < MOST_ROUNDS - 1 && gaps_between(party, s, &s->inner, &s->outer) > 1e-6) {
    aim_between(party, s);
    return GO_ON;
  }
  s->trial = s->inner;
  return FOUND;
}

/* `values` are those of place_points. */
static verdict descend(const search_party *party, search *s, const double *values) {
  const int dim = party->lattice->dim;
  const double moved = gaps_between(party, s, &s->trial, &s->outer);
  const double fall = s->outer.value - s->trial.value;
  if (moved > 0 && !(fall > 0)) return LOST;
  /* At the rate of the last step, the rest of the way is too short to matter. */
  if (moved > 0 && fabs(s->trial.value) * moved <= 1e-7 * fall) return FOUND;
  if (s->trial.value < 0) {
    s->bracketed = true;
    s->inner = s->trial;
    aim_between(party, s);
    return GO_ON;
  }
  double slopes[DGOBST_MAX_DIM]; /* over the value, so that its units do not matter */
  double squares = 0;
  for (int a = 0; a < dim; a++) {
    const dgi_axis *axis = &party->lattice->space->mesh->axes[a];
    const double x = party->lattice->axes[a].x[s->site.index[a]] + s->trial.way[a];
    const double step = difference_step(party, s, a);
    const double span = axis->periodic
                            ? 2 * step
                            : dgi_fmin(step, axis->upper - x) + dgi_fmin(step, x - axis->lower);
    slopes[a] = (values[2 * a + 2] - values[2 * a + 1]) / s->trial.value / span;
    /* At a side, the search goes on along it. */
    if (moved > 0 && span < 1.5 * step && (slopes[a] > 0) == (x - axis->lower < step) &&
        1e-3 * fabs(slopes[a]) * step < 1)
      slopes[a] = 0;
    squares += slopes[a] * slopes[a];
  }
  s->outer = s->trial;
  for (int a = 0; a < dim; a++) s->trial.way[a] -= slopes[a] / squares;
  /* A node on the tip of a cone sees no slope, but is within rounding of the start. */
  if (s->outer.value <= 1e-3 * (values[1] - values[0])) {
    s->trial = s->outer;
    return FOUND;
  }
  if (!(dgi_length_in_layers(party->lattice, &s->site, s->trial.way) < 1.5 * DGI_SEED_REACH))
    return LOST;
  stay_inside(party, s);
  return GO_ON;
}

static dgobst_status run_searches(search_party *party) {
  dgi_sources *sources = party->sources;
  for (int round = 0; round < MOST_ROUNDS && party->count > 0; round++) {
    int64_t points = 0;
    for (int i = 0; i < party->count; points += count_points(party, &party->searches[i++]))
      place_points(party, &party->searches[i], party->x + points * party->lattice->dim);
    DGI_TRY(dgi_ask(party->lattice, sources->start, "the start", sources->t, points, party->x,
                    party->values));
    const double *values = party->values;
    int kept = 0;
    for (int i = 0; i < party->count; i++) {
      search *s = &party->searches[i];
      const int used = count_points(party, s);
      s->trial.value = values[0];
      /* If the start cannot be asked there, the estimate between two nodes stands. */
      const verdict result = isnan(values[0]) ? (s->bracketed ? FOUND : LOST)
                             : s->bracketed   ? close_in(party, s, round)
                                              : descend(party, s, values);
      if (result == FOUND) DGI_TRY(dgi_offer_way(sources, &s->site, s->trial.way, s->kind));
      if (result == GO_ON) party->searches[kept++] = *s;
      values += used;
    }
    party->count = kept;
  }
  party->count = 0;
  return DGOBST_OK;
}

/* `inner` is a point of the start, or NULL. */
static dgobst_status add_search(search_party *party, const dgi_site *site, const probe *inner,
                                dgi_way_kind kind) {
  const dgi_sources *sources = party->sources;
  search s = {.site = *site, .outer.value = sources->samples[site->node], .kind = kind};
  if (s.outer.value <= 0 || sources->terrain->marks[site->node] & DGI_BLOCKED) return DGOBST_OK;
  if (inner) {
    s.bracketed = true;
    s.inner = *inner;
    aim_between(party, &s);
    double squares = 0;
    for (int a = 0; a < party->lattice->dim; a++) squares += s.trial.way[a] * s.trial.way[a];
    const int32_t held = sources->seed_of[site->node];
    if (held >= 0 && sqrt(squares) >= sources->seeds[held].length) return DGOBST_OK;
  }
  party->searches[party->count++] = s;
  return party->count == SEARCHES_AT_ONCE ? run_searches(party) : DGOBST_OK;
}

/* A cheap test, which nearly all nodes fail: no difference is a fair share of the value. */
static bool may_be_near(const dgi_lattice *lattice, const double *values, const dgi_site *site) {
  double rises = 0;
  for (int a = 0; a < lattice->dim; a++)
    rises += fabs(values[dgi_neighbour(lattice, site, a, -1)] - values[site->node]) +
             fabs(values[dgi_neighbour(lattice, site, a, 1)] - values[site->node]);
  /* A handful of nodes may all lie equally far from the start. */
  return values[site->node] > 0 &&
         (values[site->node] <= 8 * rises || lattice->size <= DGI_MOST_CORNERS);
}

static dgobst_status search_down_gradients(search_party *party, const dgi_site *site) {
  const double *samples = party->sources->samples;
  double way[DGOBST_MAX_DIM];
  const double squares = dgi_steepest_slopes(party->lattice, samples, site, way);
  for (int a = 0; a < party->lattice->dim; a++) way[a] *= samples[site->node] / squares;
  if (dgi_length_in_layers(party->lattice, site, way) > 1.2 * DGI_SEED_REACH) return DGOBST_OK;
  return add_search(party, site, NULL, DGI_DOWN_GRADIENT);
}

static dgobst_status search_along_edges(search_party *party, const dgi_site *site) {
  for (int a = 0; a < party->lattice->dim; a++)
    for (int step = -1; step <= 1; step += 2) {
      probe inner = {.value =
                         party->sources->samples[dgi_neighbour(party->lattice, site, a, step)]};
      inner.way[a] = step * dgi_gap(&party->lattice->axes[a], site->index[a], step);
      if (inner.value <= 0) DGI_TRY(add_search(party, site, &inner, DGI_ALONG_EDGE));
    }
  return DGOBST_OK;
}

static dgobst_status search_towards_pixel(const double *x, void *argument) {
  search_party *party = argument;
  const dgi_lattice *lattice = party->lattice;
  const dgi_sources *sources = party->sources;
  double own[DGOBST_MAX_DIM];
  dgi_surroundings around;
  if (!dgi_lattice_find_nearby(lattice, x, own, &around)) return DGOBST_OK;
  for (int c = 0; c < 1 << lattice->dim; c++)
    if (sources->samples[around.nodes[c]] <= 0) return DGOBST_OK;
  /* The grid may be only a part of the start, and may reach past the domain. */
  probe inner;
  memcpy(inner.way, own, sizeof own);
  DGI_TRY(dgi_ask(lattice, sources->start, "the start", sources->t, 1, inner.way, &inner.value));
  for (int c = 0; c < 1 << lattice->dim && inner.value <= 0; c++) {
    const dgi_site site = dgi_site_of(lattice, around.nodes[c]);
    for (int a = 0; a < lattice->dim; a++) {
      const dgi_axis *axis = &lattice->space->mesh->axes[a];
      const double y =
          axis->periodic ? own[a] : dgi_fmin(dgi_fmax(own[a], axis->lower), axis->upper);
      const int64_t index = around.index[a] + (c >> a & 1);
      inner.way[a] = y - lattice->axes[a].x[dgi_axis_has(&lattice->axes[a], index) ? index : 0];
    }
    DGI_TRY(add_search(party, &site, &inner, DGI_BY_PROXY));
  }
  return DGOBST_OK;
}

static int compare_nodes(const void *a, const void *b) {
  const int64_t first = ((const dgi_seed *)a)->node;
  const int64_t second = ((const dgi_seed *)b)->node;
  return (first > second) - (first < second);
}

const dgi_seed *dgi_seed_at(const dgi_sources *sources, int64_t node) {
  if (sources->count == 0) return NULL;
  return bsearch(&(dgi_seed){.node = node}, sources->seeds, (size_t)sources->count,
                 sizeof *sources->seeds, compare_nodes);
}

static dgobst_status search_all(search_party *party) {
  dgi_sources *sources = party->sources;
  const dgi_lattice *lattice = party->lattice;
  /* -2 notes the nodes to come back to. */
  for (dgi_site site = {0}; site.node < lattice->size; dgi_site_advance(lattice, &site)) {
    const bool near = may_be_near(lattice, sources->samples, &site);
    sources->seed_of[site.node] = near ? -2 : -1;
    if (near) DGI_TRY(search_down_gradients(party, &site));
  }
  DGI_TRY(run_searches(party));
  for (int64_t node = 0; node < lattice->size; node++) {
    if (sources->seed_of[node] == -1) continue;
    const dgi_site site = dgi_site_of(lattice, node);
    DGI_TRY(search_along_edges(party, &site));
  }
  DGI_TRY(run_searches(party));
  DGI_TRY(dgi_visit_low_pixels(sources->start, search_towards_pixel, party));
  DGI_TRY(run_searches(party));
  DGI_TRY(dgi_share_ways(sources));
  if (sources->count > 0)
    qsort(sources->seeds, (size_t)sources->count, sizeof *sources->seeds, compare_nodes);
  for (int64_t i = 0; i < sources->count; i++)
    sources->seed_of[sources->seeds[i].node] = (int32_t)i;
  return DGOBST_OK;
}

dgobst_status dgi_find_sources(dgi_sources *sources) {
  const dgi_lattice *lattice = sources->terrain->lattice;
  sources->seed_of = dgi_lattice_allocate(lattice, sizeof *sources->seed_of);
  if (!sources->seed_of) return DGOBST_ERROR_MEMORY;
  search_party *party = dgi_allocate(NULL, 1, sizeof *party);
  if (!party) return DGOBST_ERROR_MEMORY;
  party->sources = sources;
  party->lattice = lattice;
  party->count = 0;
  const dgobst_status status = search_all(party);
  dgi_free(party);
  return status;
}
