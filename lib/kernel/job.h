/* What the routines that cut a box into lines share. */
#ifndef DGI_JOB_H
#define DGI_JOB_H

#include "kernel/bundle.h"

/* One sweep over one box. */
typedef struct {
  const dgi_sweep *sweep;
  const dgobst_space *space;
  const dgi_source *source;
  const dgi_target *target;
  bound_finish finish;
  int axis, n;
  int64_t borrowed;   /* see dgi_box */
  int64_t first_cell; /* of this rank */
  int64_t begin, end; /* the box's cells along the axis, counted from there */
  int64_t chunk;      /* the most cells that the scratch arrays below take at once */
  vec *old, *spare[2];
  double *staging;
  int64_t staging_size;
  const double **rows;
} job;

static inline int64_t first_cell_along(const job *work, int a) {
  return work->space->mesh->axes[a].first + (a == 0 ? work->borrowed : 0);
}

/* Visits the part of a box on axes `from` to `to` - 1 as ranges of their row-major index. */
typedef struct {
  int axes;
  int64_t size[DGOBST_MAX_DIM], stride[DGOBST_MAX_DIM], at[DGOBST_MAX_DIM];
  int64_t start, length;
} ranges;

static inline ranges first_range(const dgobst_space *space, const dgi_box *box, int from, int to) {
  ranges range = {.length = 1};
  int64_t stride = 1;
  for (int a = to - 1; a >= from; stride *= space->extent[a--]) {
    const int64_t size = box->end[a] - box->begin[a];
    range.start += box->begin[a] * stride;
    if (range.length == stride) {
      range.length *= size;
    } else {
      range.size[range.axes] = size;
      range.stride[range.axes++] = stride;
    }
  }
  return range;
}

/* After the last range it is back at the first. */
static inline bool next_range(ranges *range) {
  for (int a = 0; a < range->axes; a++) {
    range->start += range->stride[a];
    if (++range->at[a] < range->size[a]) return true;
    range->start -= range->size[a] * range->stride[a];
    range->at[a] = 0;
  }
  return false;
}

/* Along the last axis: a stencil without the clip on all these lines, or any other sweep on up to
 * LANES of them. */
bool ISA(dgi_band_lines)(const job *work, ranges *outer);
bool ISA(dgi_sweep_transposed)(const job *work, const int64_t *lines, int count);

#endif
