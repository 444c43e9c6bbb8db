/* The value never falls below the start's least. For a point that is 0, so the front would be the
 * rim of a plateau, which interpolation wears away. Round a shallow start the value is therefore
 * let fall on, as if the start had a deeper tip, until the plateau lies a few nodes behind the
 * front. What the caller sees is cut off at the true least again, or a gap deep if that is lower.
 */
#include "front/search.h"
#include "front/step.h"
#include <string.h>

/* In gaps. */
static const double shallow = 3, deep = 4;

static double spacing_along(const dgi_lattice *lattice, const dgi_site *site, const double *way,
                            double length) {
  double widest = 0;
  for (int a = 0; a < lattice->dim; a++)
    widest = dgi_fmax(widest, lattice->axes[a].spacing[site->index[a]]);
  return length > 0 ? length / dgi_length_in_gaps(lattice, site, way) : widest;
}

static void consider(dgi_steps *stepper, const dgi_seed *seed, double slope) {
  const dgi_front *front = stepper->front;
  const dgi_lattice *lattice = &front->lattice;
  const dgi_site site = dgi_site_of(lattice, seed->node);
  const double spacing = spacing_along(lattice, &site, seed->way, seed->length);
  if (stepper->least_u[seed->node] <= -shallow * slope * spacing) return;
  dgi_sinking *entry = &stepper->sinking[stepper->sinking_count++];
  /* A start that only jumps is best carried with equal values on its two sides. */
  *entry = (dgi_sinking){.node = seed->node,
                         .value = front->starts[seed->node],
                         .slope = slope,
                         .depth = dgi_fmin(deep * slope * spacing, front->highest_start),
                         .spacing = spacing,
                         .final = seed->final};
  /* A sharpened minimum would move the tip to its node. */
  stepper->u[seed->node] =
      dgi_fmax(entry->value, stepper->floors[0] ? stepper->floors[0][seed->node] : -INFINITY);
  dgi_site_point(lattice, &site, entry->middle);
  for (int a = 0; a < lattice->dim; a++) entry->middle[a] += 0.5 * seed->way[a];
}

void dgi_find_shallow_starts(dgi_steps *stepper) {
  const dgi_front *front = stepper->front;
  const dgi_lattice *lattice = &front->lattice;
  dgi_least_nearby(lattice, front->starts, stepper->spare, stepper->least_u);
  for (int64_t i = 0; i < front->sources.count; i++) {
    const dgi_seed *seed = &front->sources.seeds[i];
    consider(stepper, seed,
             seed->length > 0 ? front->starts[seed->node] / seed->length : front->start_slope);
  }
  for (int64_t node = 0; node < lattice->size; node++)
    if (dgi_may_sink(front, node)) consider(stepper, &(dgi_seed){.node = node}, front->start_slope);
}

void dgi_sink_shallow_starts(dgi_steps *stepper, const double *speeds, double dt, double *values) {
  const dgi_lattice *lattice = &stepper->front->lattice;
  int64_t kept = 0;
  for (int64_t i = 0; i < stepper->sinking_count; i++) {
    dgi_sinking entry = stepper->sinking[i];
    dgi_surroundings around;
    memcpy(around.index, dgi_site_of(lattice, entry.node).index, sizeof around.index);
    dgi_lattice_surround(lattice, entry.middle, &around);
    /* In slow ground the way must not borrow the speed of its faster end. */
    const double speed =
        dgi_fmin(dgi_interpolate(lattice, &around, speeds), 2 * speeds[entry.node]);
    entry.value -= entry.slope * speed * dt;
    /* Round a tip this is better than what interpolation finds, also where it is higher. */
    const double value = dgi_fmax(entry.value, -entry.depth);
    if (value < values[entry.node] || (entry.final && value > -entry.depth))
      values[entry.node] = value;
    /* A node that the obstacle has swept must wait for the front like any other. */
    const bool swept = stepper->floors[1] && stepper->floors[1][entry.node] > 0;
    if (entry.value > -entry.depth && !swept) stepper->sinking[kept++] = entry;
  }
  stepper->sinking_count = kept;
}

double dgi_sinking_rate(const dgi_steps *stepper, const double *speeds) {
  double rate = 0;
  for (int64_t i = 0; i < stepper->sinking_count; i++)
    rate = dgi_fmax(rate, speeds[stepper->sinking[i].node] / stepper->sinking[i].spacing);
  return rate;
}
