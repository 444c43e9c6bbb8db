/* A player's set. NULL stands for a player with the one choice of doing nothing. */
#ifndef DGI_CONTROLS_H
#define DGI_CONTROLS_H

#include "base/references.h"
#include <dgobst/controls.h>
#include <stddef.h>

struct dgobst_controls {
  dgi_references references;
  enum { DGI_LIST, DGI_BOX, DGI_BALL } kind;
  int dim;
  int64_t samples[DGOBST_MAX_CONTROL_DIM]; /* of a box, for each component */
  int64_t count;
  int64_t central; /* the control nearest the mean of all */
  double values[];
};

static inline int64_t dgi_choices(const dgobst_controls *set) { return set ? set->count : 1; }
static inline int64_t dgi_central_choice(const dgobst_controls *set) {
  return set ? set->central : 0;
}
static inline const double *dgi_choice(const dgobst_controls *set, int64_t index) {
  return set ? set->values + index * set->dim : NULL;
}

/* The largest projection of a control on a unit vector, averaged over the unit vectors. */
double dgi_mean_reach(const dgobst_controls *set);

#endif
