/* What decides between the fast paths. None of it may change an answer beyond rounding. Only tests
 * change it, in a context that they have just created. */
#ifndef DGI_TUNING_H
#define DGI_TUNING_H

#include <stdbool.h>
#include <stdint.h>

typedef struct {
  /* One general kernel call over the whole field for each sweep, with no shared
   * passes, tiles, transposes, marching or prefetching. */
  bool plain;
  bool always_lists; /* what to prefetch, also for kernels that will not */

  /* Sizes in nodes. */
  int64_t tile;    /* a few arrays of this size share the second-level cache */
  int64_t section; /* of a strip, which it takes through all its sweeps at once */
  int64_t strip;   /* of a layer that is cut into strips */
  int64_t cached;  /* a few fields of this size fit the last-level cache */
  int64_t most_in_stage, most_in_section, most_in_slab; /* past these, fusing saves nothing */
  int64_t shortest_line; /* the least piece of a line along the last axis that is worth a tile */
  int64_t shortest_walk; /* the same along the axis of a single sweep */
  int64_t shortest_row;  /* the least piece of a row that is worth rolling */

  int64_t work_per_thread; /* in node updates of a cheap sweep */
} dgi_tuning;

/* The sizes for real caches, divided by 2^shift. */
dgi_tuning dgi_tuning_scaled(int shift);

#endif
