#include "hjb/region.h"

#include "base/error.h"
#include "hjb/problem.h"

dgobst_status dgi_region_at(const dgi_region *region, const int64_t *index, double *value) {
  const dgobst_space *space = region->space;
  int64_t wrapped[DGOBST_MAX_DIM];
  int64_t node = 0;
  bool own = true;
  *value = NAN;
  for (int a = 0; a < space->dim; a++) {
    const dgi_axis *axis = &space->mesh->axes[a];
    const int64_t first = axis->first * space->n;
    wrapped[a] = index[a];
    if (index[a] < 0 || index[a] >= space->extent[a]) {
      wrapped[a] = dgi_modulo(first + index[a], axis->cells * space->n) - first;
      if (!axis->periodic && wrapped[a] != index[a]) return DGOBST_OK;
      own &= wrapped[a] >= 0 && wrapped[a] < space->extent[a];
    }
    node += wrapped[a] * space->stride[a];
  }
  if (own) {
    *value = region->sign * region->values[node];
    return DGOBST_OK;
  }
  double x[DGOBST_MAX_DIM];
  for (int a = 0; a < space->dim; a++) {
    const dgi_axis *axis = &space->mesh->axes[a];
    x[a] = dgi_unwrapped_node(space, axis, axis->first * space->n + wrapped[a]);
  }
  const dgobst_status status = dgi_evaluate(region->function, region->name, region->t, 1, x, value);
  if (region->outside) *value = -*value;
  /* The view of a distributed field refuses other ranks' points. */
  if (status != DGOBST_ERROR_UNSUPPORTED) return status;
  *value = NAN;
  return DGOBST_OK;
}

dgobst_status dgi_region_sample(dgi_region *region) {
  DGI_TRY(
      dgi_sample_nodes(region->function, region->name, region->space, region->t, &region->values));
  for (int64_t i = 0; region->sign < 0 && i < region->space->size; i++)
    region->values[i] = -region->values[i];
  return DGOBST_OK;
}
