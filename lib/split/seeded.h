/* Seeded choices of nodes, which are the same in every run. */
#ifndef DGI_SEEDED_H
#define DGI_SEEDED_H

#include <stdint.h>

/* A number from 0 to count - 1. */
static inline int64_t dgi_draw_index(uint64_t *seed, int64_t count) {
  *seed = *seed * UINT64_C(6364136223846793005) + UINT64_C(1442695040888963407);
  return (int64_t)((*seed >> 16) % (uint64_t)count);
}

#endif
