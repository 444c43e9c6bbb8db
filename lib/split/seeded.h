/* Seeded choices of nodes, which are the same in every run. */
#ifndef DGI_SEEDED_H
#define DGI_SEEDED_H

#include "space/space.h"

/* A number from 0 to count - 1. */
static inline int64_t dgi_draw_index(uint64_t *seed, int64_t count) {
  *seed = *seed * UINT64_C(6364136223846793005) + UINT64_C(1442695040888963407);
  return (int64_t)((*seed >> 16) % (uint64_t)count);
}

/* Draws the same nodes of the mesh on all ranks. Writes the numbers and points of those that this
 * rank holds, and returns how many they are. */
static inline int dgi_draw_nodes(const dgobst_space *space, int wanted, int64_t *nodes, double *x) {
  uint64_t seed = 1;
  int count = 0;
  for (int i = 0; i < wanted; i++) {
    bool own = true;
    nodes[count] = 0;
    for (int a = 0; a < space->dim; a++) {
      const dgi_axis *axis = &space->mesh->axes[a];
      const int64_t index = dgi_draw_index(&seed, axis->cells * space->n) - axis->first * space->n;
      own &= index >= 0 && index < space->extent[a];
      nodes[count] += index * space->stride[a];
      if (own) x[count * space->dim + a] = dgi_node_coordinate(space, a, index);
    }
    count += own;
  }
  return count;
}

#endif
