/* Where the kernels' fast paths apply: the band, its `across`, and the projection in two pieces.
 * From degree 5 on, the arithmetic of a cell hides most of what they save, and their unrolled code
 * would be the slowest to compile. */
#ifndef DGI_FAST_PATHS_H
#define DGI_FAST_PATHS_H

#include "base/context.h"
#include "space/space.h"

enum { DGI_FEW_NODES = 5 };

static inline bool dgi_has_fast_paths(const dgobst_space *space) {
  return space->n <= DGI_FEW_NODES && !space->mesh->context->tuning.plain;
}

#endif
