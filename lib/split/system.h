/* What a split step needs to know of a control problem. */
#ifndef DGI_SYSTEM_H
#define DGI_SYSTEM_H

#include "space/space.h"
#include "split/inputs.h"

/* The outputs at a state are the components of the dynamics, and then the cost if there is one. */
enum { DGI_MOST_OUTPUTS = DGOBST_MAX_DIM + 1 };

/* What a caller has promised. A step trusts it at the nodes that it then has no need to sample. */
typedef struct {
  unsigned shears; /* these components ignore their own coordinates */
  bool affine;
  /* If affine: the axes on which each component depends, in the drift and in each input's term. */
  unsigned depends[1 + DGI_MOST_INPUTS][DGOBST_MAX_DIM];
} dgi_promises;

typedef dgobst_status (*dgi_system_fn)(const void *owner, double t, int64_t count, const double *x,
                                       dgi_pair pair, double *values);

typedef struct {
  const dgobst_space *space;
  dgi_inputs inputs;
  dgobst_player minimiser;
  double direction; /* a node's value comes from where this times the dynamics leads */
  double discount;
  bool clip;
  bool is_tube; /* the value never rises, so extrapolating it upward cannot run away */
  const void *owner;
  dgi_system_fn dynamics, cost; /* local; the cost may be NULL */
  bool thread_safe;
  dgi_promises promises;
} dgi_system;

static inline int dgi_system_outputs(const dgi_system *system) {
  return system->space->dim + (system->cost != NULL);
}

#endif
