#include "front/march.h"

#include "base/error.h"
#include "base/memory.h"
#include "front/eikonal.h"
#include "front/queue.h"
#include "mesh/collective.h"
#include <string.h>

enum { NODES_PER_REPORT = 1 << 16 };

/* How a waiting node got its time. */
enum {
  SETTLED,   /* it stands as it is */
  IN_VALLEY, /* some axis lacked three nodes */
  SEEDED,    /* by a way that may not be the fastest; so near the start, no sphere is assumed */
  FINAL,     /* from a seed; no neighbour may change it */
  COPY       /* from another rank; likewise */
};

typedef struct {
  const dgi_sources *sources;
  const dgi_lattice *lattice;
  const dgi_march_options *options;
  dgi_eikonal eikonal;
  dgi_queue queue;
  double *times;
  uint8_t *kinds;
  bool *shaded;          /* as in dgi_eikonal */
  dgobst_status failure; /* of a function */
  double overrun;        /* the distance that the front goes past the horizon */
  /* Only on a distributed mesh: the time at which each node left the queue, which a correction in a
   * valley does not change, negated if it is shaded; and what the other ranks found in the round
   * before. */
  double *turns, *copied_turns, *copied_times;
} march;

static dgobst_status make_room(march *m, int32_t entries) {
  dgi_queue *queue = &m->queue;
  if (queue->end + entries + 4 <= queue->capacity) return DGOBST_OK;
  const int64_t capacity = 2 * (int64_t)queue->capacity + 1024;
  DGI_TRY(dgi_check_limit("the number of nodes on a front", capacity, 0, INT32_MAX / 2));
  dgi_waiting *slots = dgi_allocate(m->lattice->space->mesh->context, capacity, sizeof *slots);
  if (!slots) return DGOBST_ERROR_MEMORY;
  for (int64_t i = 0; i < capacity; i++)
    slots[i] = i < queue->capacity ? queue->slots[i] : (dgi_waiting){INFINITY, 0};
  dgi_free(queue->slots);
  queue->slots = slots;
  queue->capacity = (int32_t)capacity;
  return DGOBST_OK;
}

/* `site` lies at `step` along `axis` from a node that has just been finished at `now`. */
DGI_FOR_EACH_DIM void update(march *m, int dim, const dgi_site *site, int axis, int step,
                             double origin, double now) {
  const unsigned marks = m->eikonal.terrain->marks[site->node];
  dgi_equation equation;
  dgi_set_up_equation(&m->eikonal, dim, site, origin, m->kinds[site->node] == SEEDED, axis, -step,
                      &equation);
  double square = dgi_solve_equation(&equation, dim);
  if (__builtin_expect(square < 0, 0) && equation.k > 0) {
    const dgi_site spilled_site = *site;
    dgi_equation spilled;
    square = dgi_solve_plainly(&m->eikonal, &spilled_site, origin, axis, -step, &spilled, square);
    equation = spilled;
  }
  bool shaded = false;
  if (__builtin_expect(marks & DGI_WALL_IN_SIGHT, 0) && m->eikonal.terrain->obstacle) {
    /* Copies, so that the originals can stay in registers. */
    dgi_equation spilled = equation;
    const dgi_site spilled_site = *site;
    square = dgi_solve_beside_obstacle(&m->eikonal, &spilled_site, &spilled, square);
    shaded = spilled.shaded;
  }
  const double time = dgi_fmax(now, dgi_from_square(&equation, square));
  const int32_t slot = m->queue.slot_of[site->node];
  if (!(time < m->queue.slots[slot].time)) return;
  if (m->shaded) m->shaded[site->node] = shaded;
  const bool smooth = !(marks & (DGI_ROUGH | DGI_NEAR_WALL)) && !shaded;
  if (m->kinds[site->node] != SEEDED)
    m->kinds[site->node] = smooth && equation.full != (1U << dim) - 1 ? IN_VALLEY : SETTLED;
  dgi_queue_offer(&m->queue, (dgi_waiting){time, site->node});
}

DGI_FOR_EACH_DIM void finish_next(march *m, int dim) {
  const dgi_lattice *lattice = m->lattice;
  const dgi_waiting next = dgi_queue_take(&m->queue);
  const dgi_site site = dgi_site_in(lattice, dim, next.node);
  double time = next.time;
  if (m->kinds[next.node] == IN_VALLEY) {
    const dgi_site spilled_site = site;
    time = dgi_finish_in_valley(&m->eikonal, &spilled_site, time);
  }
  const unsigned marks = m->eikonal.terrain->marks[next.node];
  if (__builtin_expect(marks & (DGI_WALL_IN_SIGHT | DGI_ROUGH), 0) && m->kinds[next.node] < FINAL &&
      m->failure == DGOBST_OK) {
    const dgi_site spilled_site = site;
    double spilled = time;
    m->failure = dgi_take_shortcut(&m->eikonal, &spilled_site, &spilled);
    time = spilled;
  }
  if (m->kinds[next.node] == COPY) time = m->copied_times[next.node];
  m->times[next.node] = time;
  if (m->turns) m->turns[next.node] = m->shaded && m->shaded[next.node] ? -next.time : next.time;
  if ((time - m->options->horizon) * m->eikonal.terrain->speed[next.node] > m->overrun) return;
  DGI_UNROLL_AXES for (int a = 0; a < dim; a++) {
    for (int step = -1; step <= 1; step += 2) {
      dgi_site neighbour = site;
      dgi_site_move(lattice, &neighbour, a, step);
      if (m->queue.slot_of[neighbour.node] != DGI_FINISHED && m->kinds[neighbour.node] < FINAL &&
          !(marks & dgi_cut_mark(a, step)))
        update(m, dim, &neighbour, a, step, time, next.time);
    }
  }
}

/* Finishes up to `count` nodes that are due by `until`, and returns how many. */
DGI_FOR_EACH_DIM int32_t finish_in(march *m, int dim, int32_t count, double until) {
  int32_t done = 0;
  for (; done < count && m->queue.end > DGI_QUEUE_ROOT; done++) {
    if (m->queue.slots[DGI_QUEUE_ROOT].time > until) break;
    finish_next(m, dim);
  }
  return done;
}

static int32_t finish_some(march *m, int32_t count, double until) {
  switch (m->lattice->dim) {
  case 2:
    return finish_in(m, 2, count, until);
  case 3:
    return finish_in(m, 3, count, until);
  default:
    return finish_in(m, m->lattice->dim, count, until);
  }
}

static dgobst_status fill_queue(march *m) {
  const dgi_sources *sources = m->sources;
  const uint16_t *marks = sources->terrain->marks;
  for (int64_t node = 0; node < m->lattice->size; node++) {
    const bool closed = marks[node] & DGI_BLOCKED || sources->samples[node] <= 0;
    m->queue.slot_of[node] = closed ? DGI_FINISHED : DGI_NOT_QUEUED;
    m->times[node] = INFINITY;
  }
  for (int64_t node = 0; m->turns && node < m->lattice->size; node++) {
    m->turns[node] = INFINITY;
    if (m->kinds[node] != COPY || !isfinite(m->copied_turns[node])) continue;
    DGI_TRY(make_room(m, 1));
    if (m->shaded) m->shaded[node] = m->copied_turns[node] < 0;
    dgi_queue_offer(&m->queue, (dgi_waiting){fabs(m->copied_turns[node]), node});
  }
  for (int64_t i = 0; i < sources->count; i++) {
    const dgi_seed *seed = &sources->seeds[i];
    if (m->kinds[seed->node] == COPY) continue;
    DGI_TRY(make_room(m, 1));
    if (m->shaded) m->shaded[seed->node] = false;
    m->kinds[seed->node] = seed->final ? FINAL : SEEDED;
    dgi_queue_offer(&m->queue, (dgi_waiting){seed->time, seed->node});
  }
  return DGOBST_OK;
}

static dgobst_status march_block(march *m, dgi_march_report_fn report) {
  enum { NODES_AT_ONCE = 64 };
  const double interval = m->options->interval;
  DGI_TRY(fill_queue(m));
  double due = report ? interval : INFINITY;
  int64_t finished = 0;
  int64_t reported = 0;
  while (m->queue.end > DGI_QUEUE_ROOT) {
    DGI_TRY(make_room(m, 2 * DGOBST_MAX_DIM * NODES_AT_ONCE));
    finished += finish_some(m, NODES_AT_ONCE, due);
    DGI_TRY(m->failure);
    const double now = m->queue.slots[DGI_QUEUE_ROOT].time;
    if (!report || isinf(now) || (now <= due && finished - reported < NODES_PER_REPORT)) continue;
    DGI_TRY(report(now, (double)finished / (double)m->lattice->size, m->options->user));
    reported = finished;
    if (now > due) due = dgi_fmax(now, interval * ceil(now / interval));
  }
  return DGOBST_OK;
}

/* Returns the earliest time, before or after, among the copies that changed. */
static double take_copies(march *m, double tolerance) {
  double earliest = INFINITY;
  for (int64_t node = 0; node < m->lattice->size; node++) {
    if (m->kinds[node] != COPY) continue;
    const double time = dgi_fmin(m->times[node], m->copied_times[node]);
    if (fabs(m->times[node] - m->copied_times[node]) > tolerance * time ||
        fabs(m->turns[node] - m->copied_turns[node]) > tolerance * time)
      earliest = dgi_fmin(earliest, time);
    m->copied_times[node] = m->times[node];
    m->copied_turns[node] = m->turns[node];
  }
  return earliest;
}

/* Each rank marches its block, and finishes the other ranks' nodes in the turn that they had there
 * in the round before. All before the earliest change is final, so that time only ever moves on.
 * Only nodes of equal times can hold it up, and for those the tolerance widens. */
static dgobst_status march_in_rounds(march *m) {
  const dgobst_mesh *mesh = m->lattice->space->mesh;
  double tolerance = 1e-14;
  double final = -INFINITY;
  for (;;) {
    DGI_TRY(dgi_agree(mesh, march_block(m, NULL)));
    DGI_TRY(dgi_lattice_update_copies(m->lattice, m->times));
    DGI_TRY(dgi_lattice_update_copies(m->lattice, m->turns));
    double negated = -take_copies(m, tolerance);
    DGI_TRY(dgi_reduce(mesh, DGOBST_REDUCE_MAX, 1, &negated));
    if (isinf(negated)) return DGOBST_OK;
    if (-negated <= final * (1 + 1e-9)) tolerance *= 10;
    final = dgi_fmax(final, -negated);
    double behind = 0;
    for (int64_t node = 0; node < m->lattice->size; node++) behind += m->times[node] < final;
    double counts[2] = {behind, (double)m->lattice->size};
    DGI_TRY(dgi_reduce(mesh, DGOBST_REDUCE_SUM, 2, counts));
    if (m->options->report)
      DGI_TRY(dgi_agree(mesh, m->options->report(final, counts[0] / counts[1], m->options->user)));
  }
}

static dgobst_status prepare(march *m) {
  const dgi_lattice *lattice = m->lattice;
  const dgobst_mesh *mesh = lattice->space->mesh;
  for (int a = 0; a < lattice->dim; a++) {
    m->eikonal.stencils[a] =
        dgi_allocate(mesh->context, lattice->axes[a].count, 2 * sizeof(dgi_one_sided));
    if (!m->eikonal.stencils[a]) return DGOBST_ERROR_MEMORY;
    dgi_one_sided_stencils(&lattice->axes[a], m->eikonal.stencils[a]);
    m->overrun += 3 * mesh->axes[a].max_width / lattice->space->n;
  }
  m->kinds = dgi_allocate_zeroed(mesh->context, lattice->size, sizeof *m->kinds);
  if (!m->kinds) return DGOBST_ERROR_MEMORY;
  if (m->eikonal.terrain->obstacle) {
    m->eikonal.shaded = m->shaded =
        dgi_allocate_zeroed(mesh->context, lattice->size, sizeof *m->shaded);
    if (!m->shaded) return DGOBST_ERROR_MEMORY;
  }
  if (mesh->distributed) {
    m->turns = dgi_lattice_allocate(lattice, 3 * sizeof(double));
    if (!m->turns) return DGOBST_ERROR_MEMORY;
    m->copied_turns = m->turns + lattice->size;
    m->copied_times = m->copied_turns + lattice->size;
    for (dgi_site site = {0}; site.node < lattice->size; dgi_site_advance(lattice, &site)) {
      m->copied_turns[site.node] = m->copied_times[site.node] = INFINITY;
      if (!dgi_site_is_own(lattice, &site)) m->kinds[site.node] = COPY;
    }
  }
  return make_room(m, 0);
}

double dgi_depth_in_start(const dgi_lattice *lattice, const double *samples, const dgi_site *site) {
  double slopes[DGOBST_MAX_DIM];
  double central = 0;
  double deepest = 0;
  for (int a = 0; a < lattice->dim; a++) {
    const double slope = dgi_central_slope(lattice, samples, site, a);
    central += slope * slope;
    deepest += 2 * lattice->axes[a].spacing[site->index[a]];
  }
  /* The central slope is the more accurate, unless the start has a kink or a jump here. */
  const double steepest = dgi_steepest_slopes(lattice, samples, site, slopes);
  const double slope = sqrt(central > 0.5 * steepest ? central : steepest);
  return -samples[site->node] < deepest * slope ? -samples[site->node] / slope : deepest;
}

static dgobst_status date_the_start(const march *m) {
  const dgi_terrain *terrain = m->sources->terrain;
  for (int64_t node = 0; node < m->lattice->size; node++) {
    if (m->sources->samples[node] > 0 || (terrain->obstacle && terrain->obstacle[node] < 0))
      continue;
    const dgi_site site = dgi_site_of(m->lattice, node);
    const double depth = dgi_depth_in_start(m->lattice, m->sources->samples, &site);
    m->times[node] = terrain->speed[node] > 0 ? -dgi_fmin(depth / terrain->speed[node], 1e300) : 0;
  }
  return dgi_lattice_update_copies(m->lattice, m->times);
}

dgobst_status dgi_march_front(dgi_sources *sources, double head_start,
                              const dgi_march_options *options, double *times) {
  const dgi_lattice *lattice = sources->terrain->lattice;
  const dgobst_mesh *mesh = lattice->space->mesh;
  march m = {.sources = sources,
             .lattice = lattice,
             .options = options,
             .eikonal = {sources->terrain, times, head_start, NULL, {NULL}},
             .queue = {.end = DGI_QUEUE_ROOT, .slot_of = sources->seed_of},
             .times = times};
  dgobst_status status = dgi_agree(mesh, prepare(&m));
  if (status == DGOBST_OK)
    status = mesh->distributed ? march_in_rounds(&m) : march_block(&m, options->report);
  if (status == DGOBST_OK && options->report)
    status = dgi_agree(mesh, options->report(INFINITY, 1, options->user));
  if (status == DGOBST_OK || status == DGOBST_CANCELLED) {
    const dgobst_status dated = date_the_start(&m);
    if (dated != DGOBST_OK) status = dated;
  }
  for (int a = 0; a < lattice->dim; a++) dgi_free(m.eikonal.stencils[a]);
  dgi_free(m.queue.slots);
  dgi_free(m.kinds);
  dgi_free(m.shaded);
  dgi_free(m.turns);
  return status;
}
