/* Cuts a field into boxes small enough for the cache. They are also the tasks of the threads. */
#ifndef DGI_TILING_H
#define DGI_TILING_H

#include "kernel/kernel.h"

enum {
  DGI_TILE_NODES = 1 << 14,    /* a few arrays of this size share the second-level cache */
  DGI_MAX_SLAB_NODES = 1 << 19 /* past this, fusing sweeps no longer saves a trip to memory */
};

typedef struct {
  const dgobst_space *space;
  int64_t size[DGOBST_MAX_DIM], count[DGOBST_MAX_DIM];
  int64_t tiles, nodes; /* how many, and the size of the largest */
} dgi_tiling;

/* Boxes of about `nodes` nodes, made of whole cells along the set of axes `swept`. */
dgi_tiling dgi_tile_boxes(const dgobst_space *space, unsigned swept, int64_t nodes);

/* Contiguous slabs: one node thick before axis `cut`, whole after it, and along it a multiple of
 * `unit` nodes. */
dgi_tiling dgi_tile_slabs(const dgobst_space *space, int cut, int64_t unit);

/* Boxes of whole cells, so thin along the first axis that several rows of them fit the cache. */
dgi_tiling dgi_tile_bands(const dgobst_space *space);

dgi_box dgi_tile(const dgi_tiling *tiling, int64_t index);

#endif
