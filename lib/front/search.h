/* The lowest value that each node can reach in one step, with no fixed set of directions. */
#ifndef DGI_FRONT_SEARCH_H
#define DGI_FRONT_SEARCH_H

#include "front/feet.h"

typedef struct {
  dgi_scene scene;
  const dgi_front_kernels *kernels;
  /* Within a path's reach of each node: the least u, and the least -floor, which is minus infinity
   * if the speed jumps there. The second may be NULL. */
  const double *least_u, *least_clearance;
  double negligible; /* a fall of u that is not worth a search */
  float *normals;    /* room for dim at each node */
  double *lowest;    /* the result, at this rank's own nodes */
} dgi_foot_search;

const dgi_front_kernels *dgi_front_kernels_of(const dgobst_space *space);

/* These are local, allocate nothing and cannot fail. */
void dgi_search_feet(const dgi_foot_search *search);

/* Writes the least value within a path's reach of each node to `out`. The three differ. */
void dgi_least_nearby(const dgi_lattice *lattice, const double *in, double *spare, double *out);

#endif
