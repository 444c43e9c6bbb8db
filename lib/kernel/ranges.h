/* A box as runs of consecutive indices. */
#ifndef DGI_RANGES_H
#define DGI_RANGES_H

#include "kernel/kernel.h"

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

#endif
