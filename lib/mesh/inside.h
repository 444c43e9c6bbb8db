/* Which points a query accepts. */
#ifndef DGI_MESH_INSIDE_H
#define DGI_MESH_INSIDE_H

#include "mesh/mesh.h"
#include <float.h>
#include <math.h>

/* A sum of some hundred steps that is meant to end on a side misses it by less than this margin,
 * which is also the thinnest cell allowed. */
static inline bool dgi_axis_holds(const dgi_axis *axis, double x) {
  if (axis->periodic || (x >= axis->lower && x <= axis->upper)) return true;
  const double margin = 256 * DBL_EPSILON * fmax(fabs(axis->lower), fabs(axis->upper));
  return x >= axis->lower - margin && x <= axis->upper + margin;
}

#endif
