/* The nodes of one axis as a grid to interpolate on. */
#ifndef DGI_RULER_H
#define DGI_RULER_H

#include "space/space.h"
#include "split/arena.h"

/* Nodes are numbered over the whole axis and past its ends, where the cells repeat: shifted on a
 * periodic axis, mirrored on an open one. Interval k lies between nodes k and k + 1, and its cubic
 * goes through nodes k - 1 to k + 2. */
typedef struct {
  int64_t nodes;
  int n; /* in a cell */
  bool periodic, uniform;
  double length, nodes_per_length;
  int64_t margin;            /* the nodes that `at` has past each end: more than a whole length */
  const double *at;          /* coordinates, from the lower side */
  const double (*scales)[4]; /* of each interval: 1 / the denominators of the Lagrange basis */
  double ghost[2][3];        /* extrapolates the three nodes at an open end to the one past it */
} dgi_ruler;

/* Local. */
dgobst_status dgi_ruler_create(const dgobst_space *space, int axis, dgi_arena *arena,
                               dgi_ruler *ruler);

/* The interval that holds x, which must lie within a length of the nodes. */
int64_t dgi_ruler_search(const dgi_ruler *ruler, double x);

#endif
