/* Walks this rank's cells in tiles: boxes of cells whose samples fit the cache together. A cell
 * with too many samples is a tile by itself and is sampled in several parts. Everything here is
 * local. */
#ifndef DGI_TILE_H
#define DGI_TILE_H

#include "function/function.h"
#include "space/rule.h"

/* Tiles are dealt to at most this many tasks, whatever the thread count. */
enum { DGI_TILE_TASKS = 256 };

typedef struct {
  const dgobst_space *space;
  const dgi_rule *rule;
  int task;
  int64_t first[DGOBST_MAX_DIM], cells[DGOBST_MAX_DIM]; /* counted within this rank's block */
  int begin[DGOBST_MAX_DIM], samples[DGOBST_MAX_DIM];   /* this part's points of the rule */
  int64_t part, parts;
  int64_t node_count, sample_count;
  /* Each has room for the tile's nodes or samples, row-major. `kept` lasts over a tile's parts. */
  double *kept, *work[2];
  double *x; /* room for the samples' points */
} dgi_tile;

typedef dgobst_status (*dgi_tile_fn)(const dgi_tile *tile, void *argument);

/* Visits every part of every tile, in order within a task. `f` is the function that the visits
 * sample, or NULL. Without a `rule` the samples are the nodes. */
dgobst_status dgi_for_each_tile(const dgobst_space *space, const dgi_rule *rule,
                                const dgobst_function *f, dgi_tile_fn visit, void *argument);

/* Copy the tile's nodes out of, and into, an array that is laid out as a field. */
void dgi_tile_gather(const dgi_tile *tile, const double *values, double *nodes);
void dgi_tile_scatter(const dgi_tile *tile, const double *nodes, double *values);

/* Samples f. At an end of a cell it asks for a point just inside, to get the one-sided limit. */
dgobst_status dgi_tile_sample(const dgi_tile *tile, const dgobst_function *f, const char *name,
                              double t, double *samples);

/* `wanted`, or fewer if that would give the whole mesh very many samples. The same on all ranks. */
int dgi_affordable_subcells(const dgobst_mesh *mesh, int points, int wanted);

#endif
