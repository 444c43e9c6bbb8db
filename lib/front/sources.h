/* Where a front leaves its start. Differences cannot resolve the first few nodes round a point or
 * a corner, so each node near the start is joined to it by a straight way. */
#ifndef DGI_SOURCES_H
#define DGI_SOURCES_H

#include "front/terrain.h"

/* How a way was found. */
typedef enum {
  DGI_DOWN_GRADIENT,
  DGI_ALONG_EDGE, /* that leads into the start */
  DGI_BY_PROXY    /* from a pixel, or from a neighbour's way */
} dgi_way_kind;

typedef struct {
  int64_t node;
  dgi_way_kind kind;
  bool final; /* no other way is faster: it is normal to the start, on smooth and open ground */
  double way[DGOBST_MAX_DIM]; /* from the node to its nearest known point of the start */
  double length;
  double time; /* along the way; its length if the terrain has no speed */
} dgi_seed;

typedef struct {
  const dgi_terrain *terrain;
  const dgobst_function *start;
  double t;              /* at which the start is asked */
  const double *samples; /* of the start */
  dgi_seed *seeds;
  int64_t count, capacity;
  int32_t *seed_of; /* for each node its seed, or a negative number */
} dgi_sources;

/* Fills in the seeds, in the order of their nodes. Free them whatever the status. Local. */
dgobst_status dgi_find_sources(dgi_sources *sources);
void dgi_sources_free(dgi_sources *sources);

/* NULL if the node has none. It does not need `seed_of`, which a march uses up. */
const dgi_seed *dgi_seed_at(const dgi_sources *sources, int64_t node);

/* Makes this the node's seed if it is near, passable and shorter than the one that it has. Local.
 */
dgobst_status dgi_offer_way(dgi_sources *sources, const dgi_site *site, const double *way,
                            dgi_way_kind kind);

/* Lets nodes try their neighbours' points of the start. Local. */
dgobst_status dgi_share_ways(dgi_sources *sources);

/* The length of a way from the node, in mean gaps between nodes. */
double dgi_length_in_gaps(const dgi_lattice *lattice, const dgi_site *site, const double *way);

/* The same in the node's widest gaps, unless those are many times the others. Seeds reach
 * DGI_SEED_REACH of these layers, so that stencils begin with three nodes along every axis. */
double dgi_length_in_layers(const dgi_lattice *lattice, const dgi_site *site, const double *way);
#define DGI_SEED_REACH 2.5

/* The steeper one-sided slope of the values along each axis. Returns the sum of their squares. */
double dgi_steepest_slopes(const dgi_lattice *lattice, const double *values, const dgi_site *site,
                           double *slopes);

/* The time that a front from a point would have taken to get the start's mean curvature; infinite
 * if the start is nowhere convex. Collective. */
dgobst_status dgi_head_start(const dgi_sources *sources, double *time);

#endif
