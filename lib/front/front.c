#include "front/front.h"

#include "base/error.h"
#include "base/memory.h"
#include "function/features.h"
#include "mesh/collective.h"
#include <string.h>

/* At so many times, functions that change are sampled for the default step. */
enum { PROBES = 8 };

static double finest_spacing(const dgi_lattice *lattice, const dgi_site *site, int axes) {
  double finest = INFINITY;
  for (int a = 0; a < axes; a++)
    finest = dgi_fmin(finest, lattice->axes[a].spacing[site->index[a]]);
  return finest;
}

double dgi_crossing_rate(const dgi_lattice *lattice, const double *speeds) {
  const dgi_lattice_axis *last = &lattice->axes[lattice->dim - 1];
  double rate = 0;
  for (int64_t first = 0; first < lattice->size; first += last->count) {
    const dgi_site site = dgi_site_of(lattice, first);
    const double finest = finest_spacing(lattice, &site, lattice->dim - 1);
    for (int64_t i = 0; i < last->count; i++) {
      const double spacing = dgi_fmin(finest, last->spacing[i]);
      if (speeds[first + i] > rate * spacing) rate = speeds[first + i] / spacing;
    }
  }
  return rate / lattice->space->n;
}

/* A change counts as a move by the slope of the samples, wherever that would take the boundary
 * near the node. A jump says only that the boundary has passed. */
double dgi_cells_moved(const dgi_lattice *lattice, const double *before, const double *after) {
  enum { MOST_GAPS = 4096 };
  double most = 0;
  for (dgi_site site = {0}; site.node < lattice->size; dgi_site_advance(lattice, &site)) {
    const double change = fabs(after[site.node] - before[site.node]);
    if (!(change > dgi_fmin(fabs(before[site.node]), fabs(after[site.node]))) ||
        !dgi_site_is_own(lattice, &site))
      continue;
    double slopes[DGOBST_MAX_DIM];
    const double slope = sqrt(dgi_fmax(dgi_steepest_slopes(lattice, before, &site, slopes),
                                       dgi_steepest_slopes(lattice, after, &site, slopes)));
    const double gaps = change / (slope * finest_spacing(lattice, &site, lattice->dim));
    most = dgi_fmax(most, gaps < MOST_GAPS ? gaps : 2 * lattice->space->n);
  }
  return most / lattice->space->n;
}

static dgobst_status allocate_samples(dgi_front *front, const dgobst_space *space) {
  DGI_TRY(dgi_lattice_init(&front->lattice, space));
  double **arrays[] = {&front->speeds, &front->starts, &front->times, &front->clearances};
  for (int i = 0; i < (front->obstacle ? 4 : 3); i++) {
    *arrays[i] = dgi_lattice_allocate(&front->lattice, sizeof(double));
    if (!*arrays[i]) return DGOBST_ERROR_MEMORY;
  }
  return DGOBST_OK;
}

dgobst_status dgi_front_sample(dgi_front *front, const dgobst_space *space) {
  const dgi_lattice *lattice = &front->lattice;
  const double t = dgi_front_clock(front, 0);
  DGI_TRY(dgi_agree(space->mesh, allocate_samples(front, space)));
  DGI_TRY(dgi_sample_speed(lattice, front->speed, t, front->speeds));
  DGI_TRY(dgi_lattice_sample(lattice, front->start, "the start", t, front->starts));
  if (front->obstacle)
    DGI_TRY(dgi_lattice_sample(lattice, front->obstacle, "the obstacle", t, front->clearances));
  if (isinf(front->horizon)) return DGOBST_OK;
  front->rate = dgi_crossing_rate(lattice, front->speeds);
  for (int i = 1; i <= PROBES && !front->steady_speed; i++) {
    DGI_TRY(dgi_sample_speed(lattice, front->speed,
                             dgi_front_clock(front, front->horizon * i / PROBES), front->times));
    front->rate = dgi_fmax(front->rate, dgi_crossing_rate(lattice, front->times));
  }
  return dgi_reduce(space->mesh, DGOBST_REDUCE_MAX, 1, &front->rate);
}

static dgobst_status stays_the_same(const dgi_front *front, bool speed, int64_t times, bool *same) {
  const dgi_lattice *lattice = &front->lattice;
  double differs = 0;
  for (int64_t i = 1; i <= times && differs == 0; i++) {
    const double t = dgi_front_clock(front, front->horizon * ((double)i / (double)times));
    DGI_TRY(speed ? dgi_sample_speed(lattice, front->speed, t, front->times)
                  : dgi_lattice_sample(lattice, front->obstacle, "the obstacle", t, front->times));
    differs = memcmp(front->times, speed ? front->speeds : front->clearances,
                     (size_t)lattice->size * sizeof(double)) != 0;
    DGI_TRY(dgi_reduce(lattice->space->mesh, DGOBST_REDUCE_MAX, 1, &differs));
  }
  *same = differs == 0;
  return DGOBST_OK;
}

dgobst_status dgi_front_find_steady(dgi_front *front, int64_t times) {
  if (!front->steady_speed) DGI_TRY(stays_the_same(front, true, times, &front->steady_speed));
  if (!front->steady_obstacle)
    DGI_TRY(stays_the_same(front, false, times, &front->steady_obstacle));
  return DGOBST_OK;
}

static dgobst_status survey(dgi_front *front) {
  dgi_terrain *terrain = &front->terrain;
  terrain->lattice = &front->lattice;
  if (front->steady_speed) {
    terrain->speed_function = front->speed;
    terrain->speed = front->speeds;
  }
  if (front->steady_obstacle) {
    terrain->obstacle_function = front->obstacle;
    terrain->obstacle = front->clearances;
  }
  DGI_TRY(dgi_terrain_survey(terrain));
  front->sources = (dgi_sources){.terrain = terrain,
                                 .start = front->start,
                                 .t = dgi_front_clock(front, 0),
                                 .samples = front->starts};
  return dgi_find_sources(&front->sources);
}

static dgobst_status measure_start(dgi_front *front) {
  const dgi_lattice *lattice = &front->lattice;
  double sums[3] = {0, 0, 0}; /* of the seeds' values, lengths, and lengths in gaps */
  for (int64_t i = 0; i < front->sources.count; i++) {
    const dgi_seed *seed = &front->sources.seeds[i];
    const dgi_site site = dgi_site_of(lattice, seed->node);
    if (!dgi_site_is_own(lattice, &site)) continue;
    sums[0] += front->starts[seed->node];
    sums[1] += seed->length;
    sums[2] += dgi_length_in_gaps(lattice, &site, seed->way);
  }
  DGI_TRY(dgi_reduce(lattice->space->mesh, DGOBST_REDUCE_SUM, 3, sums));
  front->start_slope = sums[1] > 0 ? sums[0] / sums[1] : 1;
  front->start_rise = sums[1] > 0 ? sums[0] / sums[2] : 0;
  for (int64_t node = 0; node < lattice->size; node++)
    front->highest_start = dgi_fmax(front->highest_start, front->starts[node]);
  return dgi_reduce(lattice->space->mesh, DGOBST_REDUCE_MAX, 1, &front->highest_start);
}

dgobst_status dgi_front_survey(dgi_front *front) {
  DGI_TRY(dgi_agree(front->lattice.space->mesh, survey(front)));
  if (isfinite(front->horizon)) DGI_TRY(measure_start(front));
  front->arrivals = (dgi_times){.sources = &front->sources,
                                .times = front->times,
                                .head_start = INFINITY,
                                .moving_walls = !front->steady_obstacle};
  return DGOBST_OK;
}

dgobst_status dgi_front_march(dgi_front *front, const dgi_march_options *options) {
  dgi_times *arrivals = &front->arrivals;
  DGI_TRY(dgi_head_start(&front->sources, &arrivals->head_start));
  for (int64_t i = 0; i < front->sources.count && dgi_is_self_contained(front->start); i++)
    arrivals->near_start = dgi_fmax(arrivals->near_start, front->sources.seeds[i].time);
  return dgi_march_front(&front->sources, arrivals->head_start, options, front->times);
}

void dgi_front_clear(dgi_front *front) {
  dgi_sources_free(&front->sources);
  dgi_free(front->terrain.marks);
  dgi_free(front->terrain.edges);
  dgi_free(front->times);
  dgi_free(front->starts);
  dgi_free(front->clearances);
  dgi_free(front->speeds);
  dgi_lattice_free(&front->lattice);
}
