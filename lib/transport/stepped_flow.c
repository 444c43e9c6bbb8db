#include "transport/stepped_flow.h"

#include <math.h>

void dgi_read_cell(const dgi_line *line, int64_t cell, double *values) {
  const dgi_cell_run run = dgi_find_cells(line->sweep, line->source, cell);
  const double *first = run.values + (run.offset + line->outer * run.outer_stride + line->inner);
  if (run.row_stride == 0)
    dgi_values_past_end(line->sweep, &run, line->outer, line->inner, 1, values);
  for (int b = 0; b < line->sweep->space->n; b++)
    values[b] = run.row_stride == 0 ? values[0] : first[b * run.row_stride];
}

void dgi_cut_into_segments(const dgi_line *velocity, int64_t cell, dgi_segments *segments) {
  const dgi_sweep *sweep = velocity->sweep;
  const dgi_basis *basis = &sweep->space->basis;
  const dgi_axis *axis = &sweep->space->mesh->axes[sweep->axis];
  const double width = dgi_axis_repeated_width(axis, cell);
  double *rates = segments->rates;
  dgi_read_cell(velocity, cell, rates);
  segments->count = basis->n;
  segments->bounds[0] = 0;
  int signs = 0;
  double crossing_time = 0;
  for (int b = 0; b < basis->n; b++) {
    rates[b] /= width;
    /* The time to cross would leave no digits for the duration. */
    if (fabs(rates[b]) * sweep->duration < 1e-9) rates[b] = 0;
    segments->bounds[b + 1] = segments->bounds[b] + 0.5 * basis->weights[b];
    signs += (rates[b] > 0) - (rates[b] < 0);
    if (rates[b] != 0) crossing_time += 0.5 * basis->weights[b] / rates[b];
  }
  if (signs == basis->n || signs == -basis->n) {
    segments->count = 1;
    rates[0] = 1 / crossing_time;
  }
  segments->bounds[segments->count] = 1;
}

dgi_walker dgi_start_walk(const dgi_line *velocity, int time_sign, int64_t cell, double position) {
  dgi_walker walker = {velocity, time_sign, .cell = cell, .position = position};
  dgi_cut_into_segments(velocity, cell, &walker.segments);
  while (walker.segments.bounds[walker.segment + 1] < position) walker.segment++;
  const double rate = time_sign * walker.segments.rates[walker.segment];
  walker.heading = (rate > 0) - (rate < 0);
  return walker;
}

static void enter_next_segment(dgi_walker *walker) {
  dgi_walker next = *walker;
  next.segment += next.heading;
  if (next.segment < 0 || next.segment == next.segments.count) {
    next.cell += next.heading;
    dgi_cut_into_segments(next.velocity, next.cell, &next.segments);
    next.segment = next.heading > 0 ? 0 : next.segments.count - 1;
    next.position = next.heading > 0 ? 0 : 1;
  }
  if (next.heading * next.time_sign * next.segments.rates[next.segment] > 0)
    *walker = next;
  else
    walker->heading = 0;
}

double dgi_walk_a_little(dgi_walker *walker, double time) {
  if (walker->heading == 0) return time;
  const double end = walker->segments.bounds[walker->segment + (walker->heading > 0)];
  const double rate = walker->time_sign * walker->segments.rates[walker->segment];
  const double needed = (end - walker->position) / rate;
  if (!(needed > 0)) {
    enter_next_segment(walker);
    return 0;
  }
  walker->position = needed <= time ? end : walker->position + rate * time;
  return fmin(needed, time);
}

void dgi_walk_for(dgi_walker *walker, double time) {
  while (time > 0) time -= dgi_walk_a_little(walker, time);
}
