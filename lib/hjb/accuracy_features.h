/* Meshes that all miss a small part of the target or the obstacle agree with each other. So these
 * are also sampled apart from any mesh. */
#ifndef DGI_ACCURACY_FEATURES_H
#define DGI_ACCURACY_FEATURES_H

#include "hjb/solution.h"

typedef struct {
  const char *name; /* of the set that the mesh misses a part of, or NULL */
  double x[DGOBST_MAX_DIM];
  bool target_met; /* some state lay in the target */
} dgi_missed_part;

/* Looks for a state in one of the sets that has no node around it in that set, nor within the
 * accuracy of its value. Collective. */
dgobst_status dgi_find_missed_part(const dgobst_solution *solution, double accuracy,
                                   dgi_missed_part *missed);

#endif
