/* The compute kernels. Every operator is a sweep of a 1-D kernel along an axis. */
#ifndef DGI_KERNEL_H
#define DGI_KERNEL_H

#include "base/arithmetic.h"
#include "base/invariant.h"
#include "kernel/prefetch.h"
#include "space/space.h"
#include <stddef.h>

/* What happens to a result r before it is stored. v is `values` at the same node. */
typedef enum {
  DGI_OP_MAX,            /* max(r, v) */
  DGI_OP_MIN,            /* min(r, v) */
  DGI_OP_ADD,            /* r + weight * v */
  DGI_OP_TIMES_POSITIVE, /* r * max(v, 0) */
  DGI_OP_TIMES_NEGATIVE, /* r * min(v, 0) */
  DGI_OP_AFFINE,         /* weight * r + offset */
  DGI_OP_TIMES_PROFILE,  /* r * values[the node's index along the sweep's axis] */
  DGI_OP_ADD_SOURCE,     /* r + weight * the sweep's input at the same node */
  DGI_OP_ADD_TARGET      /* r + weight * what the sweep's output held there */
} dgi_op_kind;

typedef struct {
  dgi_op_kind kind;
  const double *values; /* finite */
  double weight, offset;
} dgi_op;

/* A transport adds at most DGI_TRANSPORT_OPS of its own to what a scheme asks for. */
enum { DGI_SCHEME_OPS = 6, DGI_TRANSPORT_OPS = 6 };

/* Pointwise operations fused into a sweep, so that they cost no pass over memory of their own. */
typedef struct {
  int count;
  dgi_op ops[DGI_SCHEME_OPS + DGI_TRANSPORT_OPS];
} dgi_post_ops;

static inline void dgi_add_op(dgi_post_ops *post_ops, dgi_op op) {
  DGI_ASSERT(post_ops->count < DGI_SCHEME_OPS + DGI_TRANSPORT_OPS);
  post_ops->ops[post_ops->count++] = op;
}

static inline void dgi_append_ops(dgi_post_ops *post_ops, const dgi_post_ops *more) {
  for (int i = 0; i < more->count; i++) dgi_add_op(post_ops, more->ops[i]);
}

typedef enum {
  DGI_STENCIL, /* two blocks, the same for every cell */
  DGI_SHEAR,   /* on a uniform axis, the projection of a shift that differs from line to line */
  DGI_PROJECT, /* the projection at any feet, on any axis */
  DGI_TRACE,   /* from a velocity component, the offsets of the nodes' feet */
  DGI_MARCH    /* several steps of a stencil and its obstacles, on a periodic 1-D mesh */
} dgi_sweep_kind;

enum { DGI_MAX_BLOCKS = 4, DGI_MAX_LANES = 8 };
/* Along the last axis a stencil may load a cell before those that it needs, and after them a cell
 * and this many nodes. They must be finite. */
enum { DGI_BAND_EXCESS = 2 * DGI_MAX_LANES };
typedef double dgi_block[DGI_MAX_NODES][DGI_MAX_NODES];

typedef struct dgi_sweep {
  const dgobst_space *space;
  dgi_sweep_kind kind;
  int axis;
  /* New cell j depends on old cells j + first to j + first + span - 1, up to whole periods:
   *
   *   old  | j-3 | j-2 | j-1 |  j  | j+1 |
   *              |<--- span 3 ---->|            first = -2
   *   new                    |  j  |                                                             */
  int64_t first, span;

  bool averages;   /* past an open end stands the end cell's mean, not its nearest node */
  bool clip;       /* STENCIL, SHEAR, PROJECT: keep between the two nodes around the foot */
  bool extends[2]; /* TRACE: past that end the velocity keeps its slope */

  /* STENCIL, MARCH: a step gives cell j the sum of blocks[w] times cell j + offset + w. */
  int width;
  int64_t offset;
  dgi_block blocks[DGI_MAX_BLOCKS];
  double fraction; /* of a shift: the share of a cell that its first source fills */
  double
      trace[DGI_MAX_NODES]; /* of a derivative: each row of the neighbour's block is a multiple */
  /* STENCIL along the last axis: NULL, or a derivative along the axis before, to be added to it. */
  const struct dgi_sweep *across;
  int64_t steps;           /* MARCH */
  const double *bounds[2]; /* MARCH: the obstacles between its steps, or NULL */

  /* SHEAR, PROJECT, TRACE: the foot of x is x + feet[node]. Without feet it is x less the duration
   * times line_velocity[line], or without that, times the velocity. */
  double duration, velocity;
  const double *feet, *line_velocity;

  int64_t substeps;               /* TRACE: of the classical Runge-Kutta method */
  double least_speed, most_speed; /* TRACE: signed limits, which keep a path within the span */
  _Atomic bool *may_jump;         /* TRACE: set where the velocity does not look smooth */
} dgi_sweep;

/* A sampled velocity counts as jumping if its two traces on an edge differ by more than this share
 * of the largest nearby. A fall to zero at one end of a cell shows twice as much at the other. */
static inline double dgi_jump_threshold(const dgi_basis *basis) {
  double at_far_end = 0;
  for (int k = 0; k < basis->n; k++) at_far_end += basis->powers[k][0];
  return 0.5 * dgi_fmax(at_far_end, -at_far_end);
}

/* A stencil of two blocks, still zero. */
static inline dgi_sweep dgi_stencil(const dgobst_space *space, int axis, int64_t offset) {
  return (dgi_sweep){space,      DGI_STENCIL,     axis, .first = offset, .span = 2,
                     .width = 2, .offset = offset};
}

/* Cells kept apart, such as those of another rank, laid out like a field of only those cells. */
typedef struct {
  int64_t first, count;
  const double *values;
  int64_t outer, inner; /* the first outer and inner index that it holds */
  int64_t row_stride;   /* or 0 for the field's */
} dgi_ghost;

typedef struct dgi_source {
  const double *values; /* entry i of the field is values[i - origin] */
  int64_t origin;
  const double *sides[2];  /* a value for each line past that end; NULL for an open end */
  const dgi_ghost *ghosts; /* where they overlap `values`, they come first */
  int ghost_count;
  const struct dgi_source *across; /* for the sweep's `across` */
} dgi_source;

/* Nodes begin[a] to end[a] - 1 of this rank on each axis; whole cells along a sweep's axis. */
typedef struct {
  int64_t begin[DGOBST_MAX_DIM], end[DGOBST_MAX_DIM];
  int64_t borrowed; /* not 0 if they stand for the cells this much further along the first axis */
} dgi_box;

typedef struct {
  double *values; /* entry i of the field is values[i - origin]; not the source's storage */
  int64_t origin;
  const dgi_post_ops *post_ops;
  bool intermediate; /* another sweep takes it up, and would report a NaN in it */
  /* Not 0 only for a STENCIL with no post-ops, along an axis but the last, on one outer index: the
   * box's rows are this far apart. */
  int64_t row_stride;
  dgi_prefetch *prefetch; /* or NULL */
} dgi_target;

/* `sweep` and `pointwise` return false if they met a NaN or an infinity. */
typedef struct {
  bool (*sweep)(const dgi_sweep *sweep, const dgi_source *source, const dgi_box *box,
                const dgi_target *target, void *scratch);
  bool (*pointwise)(const double *in, int64_t first, int64_t count, const dgi_post_ops *post_ops,
                    double *out);
  /* Widens range[0] and range[1] to hold the values. */
  void (*range)(const double *values, int64_t count, double range[2]);
  /* The two blocks of the projected shift by `fraction` of a cell, in [0, 1]. */
  void (*shift_blocks)(const dgi_basis *basis, double fraction, dgi_block *blocks);
} dgi_kernels;

extern const dgi_kernels dgi_kernels_portable, dgi_kernels_avx2, dgi_kernels_avx512;

/* Along the last axis lines are transposed into scratch space, this many cells at a time. */
static inline int64_t dgi_cells_at_once(dgi_sweep_kind kind, int n, int64_t cells, int64_t span) {
  enum { FIRST_LEVEL_CACHE_ROWS = 192, SECOND_LEVEL_CACHE_ROWS = 2048 };
  if (kind == DGI_MARCH)
    return dgi_min(dgi_divide_up(cells, DGI_MAX_LANES), SECOND_LEVEL_CACHE_ROWS / n);
  return dgi_min(
      cells,
      dgi_max(DGI_MAX_LANES * dgi_divide_up(FIRST_LEVEL_CACHE_ROWS / DGI_MAX_LANES, n), span));
}

/* The cells before and after its own at which a march needs the obstacles. */
static inline int64_t dgi_march_before(const dgi_sweep *sweep) {
  return dgi_max(0, -(sweep->steps - 1) * sweep->offset);
}
static inline int64_t dgi_march_after(const dgi_sweep *sweep) {
  return dgi_max(0, (sweep->steps - 1) * (sweep->offset + sweep->width - 1));
}

static inline int64_t dgi_whole_vectors(int64_t doubles) {
  return DGI_MAX_LANES * dgi_divide_up(doubles, DGI_MAX_LANES);
}

/* A thread's scratch space is DGI_SCRATCH_ARRAYS arrays of this many vectors, then as many
 * pointers. The names are those of `job`:
 *
 *   | old | spare[0] | spare[1] | staging | rows |                                               */
enum { DGI_SCRATCH_ARRAYS = 4, DGI_LEAST_SCRATCH_ROWS = 128 };
static inline int64_t dgi_scratch_rows(const dgi_sweep *sweep) {
  const dgobst_space *space = sweep->space;
  const int64_t at_once =
      dgi_cells_at_once(sweep->kind, space->n, space->mesh->axes[sweep->axis].count, sweep->span);
  const int64_t margin =
      sweep->kind == DGI_MARCH ? dgi_march_before(sweep) + dgi_march_after(sweep) : 0;
  return dgi_max((at_once + dgi_max(sweep->span, margin)) * space->n + DGI_MAX_LANES,
                 DGI_LEAST_SCRATCH_ROWS);
}

static inline int64_t dgi_scratch_doubles(int64_t rows) {
  return rows * DGI_SCRATCH_ARRAYS * DGI_MAX_LANES + dgi_whole_vectors(rows);
}

#endif
