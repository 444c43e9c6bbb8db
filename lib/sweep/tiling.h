/* Cuts a field into boxes small enough for the cache. They are also the tasks of the threads. */
#ifndef DGI_TILING_H
#define DGI_TILING_H

#include "kernel/kernel.h"

enum {
  DGI_TILE_NODES = 1 << 14,     /* a few arrays of this size share the second-level cache */
  DGI_STRIP_NODES = 1 << 16,    /* of a layer that is cut into strips */
  DGI_STRIP_OVERLAP = 3,        /* a strip is at least this many times the cells that it repeats */
  DGI_MAX_BAND_NODES = 1 << 17, /* past these, fusing no longer saves a trip to memory */
  DGI_MAX_SLAB_NODES = 1 << 20
};

typedef struct {
  const dgobst_space *space;
  int64_t size[DGOBST_MAX_DIM], count[DGOBST_MAX_DIM];
  int fastest;          /* the axis along which tiles follow each other; the later ones come next */
  int64_t tiles, nodes; /* how many, and the size of the largest */
} dgi_tiling;

/* Boxes of about `nodes` nodes, made of whole cells along the set of axes `swept`. */
dgi_tiling dgi_tile_boxes(const dgobst_space *space, unsigned swept, int64_t nodes);

/* Contiguous slabs: one node thick before axis `cut`, whole after it, and along it a multiple of
 * `unit` nodes. Unless `strip_cells` is 0, the next axis is cut too, into strips of at most that.
 */
dgi_tiling dgi_tile_slabs(const dgobst_space *space, int cut, int64_t unit, int64_t strip_cells);

/* Boxes of whole cells, so thin along the first axis that several rows of them fit the cache. */
dgi_tiling dgi_tile_bands(const dgobst_space *space);

dgi_box dgi_tile(const dgi_tiling *tiling, int64_t index);

/* The field's index of a box's first node. */
int64_t dgi_box_origin(const dgobst_space *space, const dgi_box *box);

#endif
