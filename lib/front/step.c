#include "front/step.h"

#include "base/error.h"
#include "base/memory.h"
#include "front/search.h"
#include "front/value.h"
#include "mesh/collective.h"
#include <dgobst/scheme.h>

/* The gaps that the front or the obstacle may cross in one part of a step. */
static const double longest_part = 3.1;

static bool allocate(const dgi_lattice *lattice, bool wanted, double **array) {
  if (wanted) *array = dgi_lattice_allocate(lattice, sizeof(double));
  return !wanted || *array;
}

dgobst_status dgi_steps_create(dgi_front *front, dgi_steps **stepper) {
  const dgi_lattice *lattice = &front->lattice;
  dgobst_context *context = lattice->space->mesh->context;
  dgi_steps *s = *stepper = dgi_allocate_zeroed(NULL, 1, sizeof *s);
  if (!s) return DGOBST_ERROR_MEMORY;
  s->front = front;
  const bool floor_changes = front->obstacle && (!front->steady_obstacle || front->discount > 0);
  if (!allocate(lattice, true, &s->u) || !allocate(lattice, true, &s->next) ||
      !allocate(lattice, true, &s->least_u) || !allocate(lattice, true, &s->spare) ||
      !allocate(lattice, !dgi_front_is_steady(front), &s->speeds) ||
      !allocate(lattice, front->obstacle, &s->floors[0]) ||
      !allocate(lattice, floor_changes, &s->floors[1]) ||
      !allocate(lattice, front->obstacle || !dgi_function_constant(front->speed),
                &s->least_clearance) ||
      !allocate(lattice, !dgi_front_is_steady(front), &s->falls))
    return DGOBST_ERROR_MEMORY;
  if (!floor_changes) s->floors[1] = s->floors[0];
  int64_t sinking = front->sources.count;
  for (int64_t node = 0; node < lattice->size; node++) sinking += dgi_may_sink(front, node);
  s->normals = dgi_lattice_allocate(lattice, (size_t)lattice->dim * sizeof(float));
  if (s->normals) s->sinking = dgi_allocate(context, sinking, sizeof *s->sinking);
  if (s->sinking)
    s->cell_room = dgi_allocate(context, dgi_reconcile_room(lattice->space), sizeof(double));
  return s->cell_room ? DGOBST_OK : DGOBST_ERROR_MEMORY;
}

void dgi_steps_free(dgi_steps *stepper) {
  if (!stepper) return;
  if (stepper->floors[1] != stepper->floors[0]) dgi_free(stepper->floors[1]);
  void *blocks[] = {stepper->u,       stepper->next,      stepper->least_u,
                    stepper->spare,   stepper->speeds,    stepper->floors[0],
                    stepper->falls,   stepper->normals,   stepper->least_clearance,
                    stepper->sinking, stepper->cell_room, stepper};
  for (size_t i = 0; i < sizeof blocks / sizeof *blocks; i++) dgi_free(blocks[i]);
}

/* What undoes the discount of the time s. It stops growing before anything overflows. */
static double growth(const dgi_front *front, double s) {
  return exp(dgi_fmin(front->discount * s, 600));
}

/* A steady front's walls are held by its arrival times, so only other fronts' are sealed. */
static dgobst_status sample_floor(const dgi_steps *stepper, double s, double *floors) {
  const dgi_front *front = stepper->front;
  const dgi_lattice *lattice = &front->lattice;
  double *raw = dgi_front_is_steady(front) ? floors : stepper->spare;
  if (!front->steady_obstacle)
    DGI_TRY(dgi_lattice_sample(lattice, front->obstacle, "the obstacle", dgi_front_clock(front, s),
                               raw));
  const double *clearances = front->steady_obstacle ? front->clearances : raw;
  const double factor = -growth(front, s);
  for (int64_t node = 0; node < lattice->size; node++) raw[node] = factor * clearances[node];
  if (raw == floors) return DGOBST_OK;
  dgi_seal_floor(lattice, raw, floors);
  return dgi_lattice_update_copies(lattice, floors);
}

static dgobst_status sample_speed(const dgi_steps *stepper, double s) {
  const dgi_front *front = stepper->front;
  if (!front->steady_speed)
    DGI_TRY(
        dgi_sample_speed(&front->lattice, front->speed, dgi_front_clock(front, s), stepper->spare));
  dgi_seal_speed(&front->lattice, front->steady_speed ? front->speeds : stepper->spare,
                 stepper->speeds);
  return dgi_lattice_update_copies(&front->lattice, stepper->speeds);
}

/* The field holds the same as the samples, but for its sharpened minima. The sides keep theirs. */
static void load_start(dgi_steps *stepper) {
  const dgi_front *front = stepper->front;
  const dgi_lattice *lattice = &front->lattice;
  for (dgi_site site = {0}; site.node < lattice->size; dgi_site_advance(lattice, &site)) {
    const double floor = stepper->floors[0] ? stepper->floors[0][site.node] : -INFINITY;
    if (!dgi_site_is_in_field(lattice, &site)) stepper->u[site.node] = front->starts[site.node];
    stepper->u[site.node] = dgi_fmax(stepper->u[site.node], floor);
    if (!stepper->falls) continue;
    const bool inside = front->starts[site.node] <= 0 && floor <= 0;
    const double speed = front->speeds[site.node];
    stepper->falls[site.node] = 0;
    front->times[site.node] =
        !inside ? INFINITY
        : speed > 0
            ? -dgi_fmin(dgi_depth_in_start(lattice, front->starts, &site) / speed, front->horizon)
            : 0;
  }
}

dgobst_status dgi_steps_load(dgi_steps *stepper, double s, bool from_start, const double *field) {
  const dgi_front *front = stepper->front;
  const dgi_lattice *lattice = &front->lattice;
  stepper->s = s;
  stepper->from_start = from_start;
  stepper->resting = stepper->has_clearance = false;
  stepper->sinking_count = 0;
  if (front->obstacle) DGI_TRY(sample_floor(stepper, s, stepper->floors[0]));
  if (stepper->speeds && front->steady_speed) DGI_TRY(sample_speed(stepper, s));
  dgi_lattice_from_field(lattice, field, stepper->u);
  if (from_start) load_start(stepper);
  DGI_TRY(dgi_lattice_update_copies(lattice, stepper->u));
  const double factor = growth(front, s);
  double most[2] = {-INFINITY, 0}; /* of -u, and of |u| */
  for (int64_t node = 0; node < lattice->size; node++) {
    stepper->u[node] *= factor;
    most[0] = dgi_fmax(most[0], -stepper->u[node]);
    most[1] = dgi_fmax(most[1], fabs(stepper->u[node]));
  }
  DGI_TRY(dgi_reduce(lattice->space->mesh, DGOBST_REDUCE_MAX, 2, most));
  stepper->lowest = -INFINITY;
  stepper->negligible = 0;
  if (!from_start || front->restarts) return DGOBST_OK;
  stepper->negligible = 1e-13 * dgi_fmin(most[1], front->start_rise);
  stepper->lowest = dgi_fmin(-most[0], -dgi_fmin(front->start_rise, front->highest_start));
  dgi_find_shallow_starts(stepper);
  return dgi_lattice_update_copies(lattice, stepper->u);
}

static void find_clearance(dgi_steps *stepper, const double *speeds) {
  const dgi_front *front = stepper->front;
  const dgi_lattice *lattice = &front->lattice;
  if (!stepper->least_clearance || stepper->has_clearance) return;
  double *clearances = stepper->next;
  for (dgi_site site = {0}; site.node < lattice->size; dgi_site_advance(lattice, &site)) {
    const int64_t node = site.node;
    clearances[node] =
        front->obstacle ? -dgi_fmax(stepper->floors[0][node], stepper->floors[1][node]) : INFINITY;
    for (int a = 0; a < lattice->dim; a++)
      if (dgi_speed_jumps(speeds[node], speeds[dgi_neighbour(lattice, &site, a, 1)]))
        clearances[node] = -INFINITY;
  }
  dgi_least_nearby(lattice, clearances, stepper->spare, stepper->least_clearance);
  stepper->has_clearance = front->steady_speed && stepper->floors[0] == stepper->floors[1];
}

/* The value stops falling on a plateau or at the floor. If that happens in the part that crosses
 * zero, the part before has the better slope, so the steeper of the two is used. */
static void record_arrival(dgi_steps *stepper, int64_t node, double lowest, double dt) {
  const double before = stepper->u[node];
  const double fall = (before - lowest) / dt;
  const double *floors[2] = {stepper->floors[0], stepper->floors[1]};
  if (stepper->next[node] <= 0) {
    const bool halts = lowest <= stepper->least_u[node] + 0.1 * (before - lowest) ||
                       (floors[0] && floors[1][node] > lowest - (before - lowest));
    double delay = before > 0 ? before / (halts ? dgi_fmax(fall, stepper->falls[node]) : fall) : 0;
    /* Where the fall changes gently, a parabola through the last three values does better. */
    const double gain = fall - stepper->falls[node];
    if (!halts && fabs(gain) < 0.3 * fall)
      delay += gain / fall * delay * (dt - delay) / (dt + stepper->last_part);
    /* The obstacle may have left the node only later. */
    if (floors[0] && floors[0][node] > 0)
      delay = dgi_fmax(delay, dt * floors[0][node] / (floors[0][node] - floors[1][node]));
    stepper->front->times[node] = stepper->s + dgi_fmin(delay, dt);
  }
  stepper->falls[node] = fall;
}

static void swap(double **a, double **b) {
  double *former = *a;
  *a = *b;
  *b = former;
}

static dgobst_status take_part(dgi_steps *stepper, const double *speeds, double dt) {
  const dgi_front *front = stepper->front;
  const dgi_lattice *lattice = &front->lattice;
  find_clearance(stepper, speeds);
  dgi_least_nearby(lattice, stepper->u, stepper->spare, stepper->least_u);
  dgi_search_feet(&(dgi_foot_search){.scene = {lattice,
                                               stepper->u,
                                               speeds,
                                               dgi_function_constant(front->speed) != NULL,
                                               {stepper->floors[0], stepper->floors[1]},
                                               dt},
                                     .kernels = dgi_front_kernels_of(lattice->space),
                                     .least_u = stepper->least_u,
                                     .least_clearance = stepper->least_clearance,
                                     .negligible = stepper->negligible,
                                     .normals = stepper->normals,
                                     .lowest = stepper->next});
  double changed = stepper->sinking_count > 0;
  dgi_sink_shallow_starts(stepper, speeds, dt, stepper->next);
  if (front->restarts)
    DGI_TRY(dgi_lattice_sample(lattice, front->start, "the start",
                               dgi_front_clock(front, stepper->s + dt), stepper->spare));
  DGI_TRY(dgi_lattice_update_copies(lattice, stepper->next));
  const double factor = growth(front, stepper->s + dt);
  const bool records = stepper->falls && stepper->from_start;
  for (int64_t node = 0; node < lattice->size; node++) {
    double lowest = stepper->next[node];
    if (front->restarts) lowest = dgi_fmin(lowest, factor * stepper->spare[node]);
    stepper->next[node] = front->obstacle ? dgi_fmax(lowest, stepper->floors[1][node]) : lowest;
    if (stepper->next[node] != stepper->u[node]) changed = 1;
    if (records && isinf(front->times[node])) record_arrival(stepper, node, lowest, dt);
  }
  stepper->last_part = dt;
  swap(&stepper->u, &stepper->next);
  swap(&stepper->floors[0], &stepper->floors[1]);
  DGI_TRY(dgi_reduce(lattice->space->mesh, DGOBST_REDUCE_MAX, 1, &changed));
  stepper->resting = changed == 0 && dgi_front_is_steady(front) && front->discount == 0;
  return DGOBST_OK;
}

/* Samples what changes over a part of dt, and finds into how many parts that must be cut. */
static dgobst_status size_up(dgi_steps *stepper, double dt, double *parts) {
  const dgi_front *front = stepper->front;
  const dgi_lattice *lattice = &front->lattice;
  const double *speeds = stepper->speeds ? stepper->speeds : front->speeds;
  if (!front->steady_speed) DGI_TRY(sample_speed(stepper, stepper->s + 0.5 * dt));
  double cells = dt * (front->steady_speed ? front->rate : dgi_crossing_rate(lattice, speeds));
  if (stepper->floors[1] != stepper->floors[0])
    DGI_TRY(sample_floor(stepper, stepper->s + dt, stepper->floors[1]));
  if (!front->steady_obstacle)
    cells = dgi_fmax(cells, dgi_cells_moved(lattice, stepper->floors[0], stepper->floors[1]));
  *parts = ceil(dgi_fmax(cells * lattice->space->n / longest_part,
                         dt * dgi_sinking_rate(stepper, speeds) / 1.05));
  return dgi_reduce(lattice->space->mesh, DGOBST_REDUCE_MAX, 1, parts);
}

/* Interpolation just behind the last front needs times for the nodes just ahead of it. */
static void look_past_horizon(const dgi_steps *stepper) {
  enum { GAPS = 4 };
  const dgi_front *front = stepper->front;
  const double longest = GAPS / (front->rate * front->lattice.space->n);
  for (int64_t node = 0; node < front->lattice.size; node++) {
    if (isfinite(front->times[node]) || (front->obstacle && stepper->floors[0][node] > 0) ||
        !(stepper->u[node] < longest * stepper->falls[node]))
      continue;
    front->times[node] = nextafter(dgi_fmax(stepper->s, front->horizon), INFINITY) +
                         stepper->u[node] / stepper->falls[node];
  }
}

dgobst_status dgi_steps_advance(dgi_steps *stepper, double dt) {
  /* An obstacle that jumps moves as far however short the part. */
  enum { MOST_CUTS = 3 };
  const double end = stepper->s + dt;
  double left = dt;
  double parts = 1; /* into which what is left was last cut */
  for (int cuts = 0; left > 0 && !stepper->resting;) {
    double needed = 0;
    DGI_TRY(size_up(stepper, left / parts, &needed));
    if (needed > 1 && cuts++ < MOST_CUTS) {
      parts *= needed;
      if (parts <= (double)DGOBST_MAX_STEPS || dgi_front_is_steady(stepper->front)) continue;
      return DGI_FAIL(DGOBST_ERROR_LIMIT,
                      "at t = %g the front is so fast that a step of %g needs %g parts; the limit "
                      "is 2^40",
                      dgi_front_clock(stepper->front, stepper->s), dt, parts);
    }
    DGI_TRY(take_part(stepper, stepper->speeds ? stepper->speeds : stepper->front->speeds,
                      left / parts));
    stepper->s += left / parts;
    left = parts > 1 ? left - left / parts : 0;
    /* Once the haste is over, the parts grow again. */
    parts = cuts == 0 && stepper->sinking_count == 0 ? ceil(0.5 * (parts - 1)) : parts - 1;
    cuts = 0;
  }
  stepper->s = end;
  if (stepper->falls && stepper->from_start && end >= (1 - 1e-9) * stepper->front->horizon)
    look_past_horizon(stepper);
  return DGOBST_OK;
}

void dgi_steps_store(dgi_steps *stepper, double *field) {
  const dgi_front *front = stepper->front;
  const dgobst_space *space = front->lattice.space;
  const double factor = 1 / growth(front, stepper->s);
  dgi_lattice_to_field(&front->lattice, stepper->u, field);
  for (int64_t i = 0; i < space->size; i++) field[i] = factor * dgi_fmax(field[i], stepper->lowest);
  if (stepper->from_start && !stepper->falls && stepper->s <= front->horizon * (1 + 1e-9))
    dgi_reconcile_value(front, stepper->s, stepper->cell_room, field);
}
