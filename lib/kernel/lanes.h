/* Along the last axis a line is contiguous, so the kernels transpose it: each lane takes a line, or
 * if there are too few of those, a segment of one. */
#ifndef DGI_LANES_H
#define DGI_LANES_H

#include "kernel/bundle.h"

/* One sweep over one box. */
typedef struct {
  const dgi_sweep *sweep;
  const dgobst_space *space;
  const dgi_source *source;
  const dgi_target *target;
  bound_finish finish;
  int axis, n;
  int64_t first_cell; /* of this rank */
  int64_t begin, end; /* the box's cells along the axis, counted from there */
  int64_t chunk;      /* the most cells that the scratch arrays below take at once */
  vec *old, *spare[2];
  double *staging;
  int64_t staging_size;
  const double **rows;
} job;

/* What each lane computes. A spare lane repeats the first, and stores the same values again. */
typedef struct {
  int64_t line[LANES], cell[LANES];
  int64_t cells;
  bool segments; /* the lanes start at different cells */
} lane_work;

/* Sweeps the job's cells of up to LANES lines. */
bool ISA(dgi_sweep_transposed)(const job *work, const int64_t *lines, int count);

/* A DGI_STENCIL, of any length, without the scratch arrays. */
bool ISA(dgi_stencil_lanes)(const job *work, const lane_work *lanes);

/* Points each lane at its old cells from `offset` cells past its own first, and returns how many of
 * the `wanted` ones all lanes then have in one piece. It may use the staging area. */
int64_t ISA(dgi_point_lanes)(const job *work, const dgi_source *source, const lane_work *lanes,
                             int64_t offset, int64_t wanted, const double *from[LANES]);

/* Writes whole tiles: up to LANES - 1 rows more than `count`. */
DGI_INLINE void load_rows_of_lanes(const double *const from[LANES], int64_t first, int64_t count,
                                   vec *rows) {
  for (int64_t r = 0; r < count; r += LANES) {
    const part nodes = part_of(count - r);
    vec tile[LANES];
    UNROLL for (int l = 0; l < LANES; l++) tile[l] = vec_load_part(from[l] + first + r, nodes);
    vec_transpose(tile);
    UNROLL for (int l = 0; l < LANES; l++) rows[r + l] = tile[l];
  }
}

/* Where the lanes' first results belong: the first lane's index, and the others' offsets from it.
 */
typedef struct {
  int64_t index, rows[LANES], offsets[LANES];
  double *to;
} lane_targets;

DGI_INLINE void aim_lanes(const job *work, const lane_work *lanes, lane_targets *targets) {
  const int64_t length = work->space->extent[work->axis];
  targets->index = lanes->line[0] * length + lanes->cell[0] * work->n;
  targets->to = work->target->values + (targets->index - work->target->origin);
  UNROLL for (int l = 0; l < LANES; l++) {
    targets->rows[l] = lanes->cell[l] * work->n;
    targets->offsets[l] = l == 0 ? 0 : lanes->line[l] * length + targets->rows[l] - targets->index;
  }
}

/* Finishes and stores results `first` to first + count - 1. It clears the rest of the last tile. */
DGI_INLINE vec store_rows_of_lanes(finish_shape shape, const bound_finish *finish,
                                   const lane_targets *targets, int64_t first, int64_t count,
                                   vec *rows, bool checked, vec poison) {
  if (count % LANES != 0) {
    UNROLL for (int l = 0; l < LANES - 1; l++) rows[count + l] = vec_of(0);
  }
  for (int64_t r = 0; r < count; r += LANES) {
    const part nodes = part_of(count - r);
    vec tile[LANES];
    UNROLL for (int l = 0; l < LANES; l++) tile[l] = rows[r + l];
    vec_transpose(tile);
    poison = finish_results(
        shape, finish, LANES, tile,
        (placement){targets->index + first + r, first + r, targets->offsets, targets->rows, nodes},
        checked, poison);
    double *to = targets->to + first + r;
    PIN_POINTER(to);
    UNROLL for (int l = 0; l < LANES; l++) vec_store_part(to + targets->offsets[l], nodes, tile[l]);
  }
  return poison;
}

#endif
