/* Cuts a field into boxes small enough for the cache. They are also the tasks of the threads. */
#ifndef DGI_TILING_H
#define DGI_TILING_H

#include "base/context.h"
#include "kernel/kernel.h"

static inline const dgi_tuning *dgi_tuning_of(const dgobst_space *space) {
  return &space->mesh->context->tuning;
}

typedef struct {
  const dgobst_space *space;
  int64_t size[DGOBST_MAX_DIM], count[DGOBST_MAX_DIM];
  int fastest;          /* the axis along which tiles follow each other; the later ones come next */
  int64_t tiles, nodes; /* how many, and the size of the largest */
} dgi_tiling;

dgi_tiling dgi_one_tile(const dgobst_space *space);

/* Boxes of about `nodes` nodes, made of whole cells along the set of axes `swept`. */
dgi_tiling dgi_tile_boxes(const dgobst_space *space, unsigned swept, int64_t nodes);

/* Slabs: one node thick before axis `cut`, and along it a multiple of `unit` nodes. They are whole
 * after it, and so contiguous, unless the last axis has more than `longest_line` nodes. */
dgi_tiling dgi_tile_slabs(const dgobst_space *space, int cut, int64_t unit, int64_t longest_line);

/* Strips along an axis, each of which repeats `overlap` cells of its neighbour. They are one cell
 * thick on the axis before and one node on earlier ones. Their rows are contiguous, and of at most
 * `columns` nodes. */
dgi_tiling dgi_tile_strips(const dgobst_space *space, int along, int64_t columns, int64_t overlap);

/* Boxes of whole cells, so thin along the first axis that several rows of them fit the cache, and
 * at most `most_cells` thick. */
dgi_tiling dgi_tile_stage_slabs(const dgobst_space *space, int64_t most_cells);

/* After the last tile comes the first again. */
dgi_box dgi_tile(const dgi_tiling *tiling, int64_t index);

/* The field's index of a box's first node. */
int64_t dgi_box_origin(const dgobst_space *space, const dgi_box *box);

/* The box with other cells along axis a: from `begin` to `end` - 1, counted from this rank's first.
 * They may wrap around, and those of other ranks are left out. Returns the number of pieces. */
int dgi_move_box(const dgobst_space *space, const dgi_box *box, int a, int64_t begin, int64_t end,
                 dgi_box moved[2]);

#endif
