/* A target or an obstacle at the nodes, and what in it a step could miss. All of it is local, but
 * ranks find what one rank alone would. */
#ifndef DGI_REGION_H
#define DGI_REGION_H

#include "function/function.h"
#include "split/pace.h"

/* The region is where the function is at most 0. `values` holds the function times `sign`. */
typedef struct {
  const dgobst_space *space;
  const dgobst_function *function;
  const char *name;
  double t, sign;
  double *values;
  bool outside; /* the function is negated, to measure what lies outside */
} dgi_region;

/* The function at a node, counted from this rank's first along each axis. The node may be another
 * rank's, or lie round a periodic axis. Past an open side, or where the function cannot say, it is
 * NaN. */
dgobst_status dgi_region_at(const dgi_region *region, const int64_t *index, double *value);

/* Samples the region at its time. */
dgobst_status dgi_region_sample(dgi_region *region);

/* Along each axis: the longest move that cannot jump over a part of the region, which is infinite
 * if none is bounded there, and whether the function is far from straight across an edge. */
typedef struct {
  double widths[DGOBST_MAX_DIM];
  unsigned bends;
  dgi_node_box edges; /* holds the edges, and a cell around them */
  unsigned varies;    /* the axes along which the function is not constant */
} dgi_thickness;

dgobst_status dgi_region_thickness(const dgi_region *region, dgi_thickness *thickness);

/* Whether the region has moved by more than so many `nodes` between two of its samples, or has come
 * and gone in between. */
dgobst_status dgi_region_outruns(const dgi_region *before, const dgi_region *after, double nodes,
                                 bool *outruns);

#endif
