/* Exact paths along one line, through a velocity that is constant on segments of each cell.
 *
 * A cell whose samples share a sign is one segment, at their harmonic mean. That keeps the time to
 * cross it, and leaves kinks of the solution on edges, where the space can hold them. Any other
 * cell has a segment around each node, as long as that node's weight. A path that meets a velocity
 * of the other sign stays where it is. Everything here is local. */
#ifndef DGI_STEPPED_FLOW_H
#define DGI_STEPPED_FLOW_H

#include "kernel/source.h"

/* One line of a field along a sweep's axis. */
typedef struct {
  const dgi_sweep *sweep;
  const dgi_source *source;
  int64_t outer, inner;
} dgi_line;

/* The nodes of any cell, numbered over the whole axis and past its ends. */
void dgi_read_cell(const dgi_line *line, int64_t cell, double *values);

/* Positions are shares of the cell, from 0 to 1, and rates are such shares per time. */
typedef struct {
  int count;
  double bounds[DGI_MAX_NODES + 1], rates[DGI_MAX_NODES];
} dgi_segments;

void dgi_cut_into_segments(const dgi_line *velocity, int64_t cell, dgi_segments *segments);

typedef struct {
  const dgi_line *velocity;
  int time_sign; /* -1 to walk back in time */
  int heading;   /* 1 up the axis, -1 down it, 0 once it has come to rest */
  int64_t cell;
  dgi_segments segments; /* of that cell */
  int segment;
  double position;
} dgi_walker;

dgi_walker dgi_start_walk(const dgi_line *velocity, int time_sign, int64_t cell, double position);

/* Walks for up to `time`, but only to the end of a segment, and returns the time taken. At such an
 * end it takes none, and enters the next. */
double dgi_walk_a_little(dgi_walker *walker, double time);

void dgi_walk_for(dgi_walker *walker, double time);

#endif
