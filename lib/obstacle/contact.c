/* The contact set. */
#include "base/error.h"
#include "base/memory.h"
#include "field/field.h"
#include "mesh/collective.h"
#include "obstacle/obstacle.h"

static double weighted_sum(const dgobst_space *space, int a, const double *values) {
  if (a == space->dim) return *values;
  double sum = 0;
  for (int64_t i = 0; i < space->extent[a]; i++)
    sum += dgi_node_weight(space, a, i) * weighted_sum(space, a + 1, values + i * space->stride[a]);
  return sum;
}

static dgobst_status mark_contact(const dgobst_obstacle *obstacle, dgobst_side side, double t,
                                  const dgobst_field *u, double tolerance,
                                  const dgobst_field *indicator, double **marks) {
  const dgobst_space *space = obstacle->space;
  DGI_TRY(dgi_check_obstacle_side(obstacle, side));
  DGI_TRY(dgi_check_finite("t", t));
  DGI_TRY(dgi_check_field("u", u, space));
  DGI_TRY(dgi_check_not_negative("tolerance", tolerance));
  if (indicator) DGI_TRY(dgi_check_field("indicator", indicator, space));
  DGI_TRY(dgi_check_values("u", space, u->values));
  double *values = *marks = dgi_allocate_values(space);
  if (!values) return DGOBST_ERROR_MEMORY;
  DGI_TRY(
      dgi_sample_nodes(obstacle->functions[side], dgi_obstacle_name((int)side), space, t, marks));
  const double sign = dgi_side_sign((int)side);
  for (int64_t i = 0; i < space->size; i++)
    values[i] = sign * (u->values[i] - values[i]) <= tolerance;
  return DGOBST_OK;
}

dgobst_status dgobst_obstacle_contact(const dgobst_obstacle *obstacle, dgobst_side side, double t,
                                      const dgobst_field *u, double tolerance,
                                      dgobst_field *indicator, double *volume) {
  DGI_REQUIRE(obstacle);
  const dgobst_mesh *mesh = obstacle->space->mesh;
  double *marks = NULL;
  double sum = 0;
  dgobst_status status =
      dgi_agree(mesh, mark_contact(obstacle, side, t, u, tolerance, indicator, &marks));
  if (status == DGOBST_OK) {
    sum = weighted_sum(obstacle->space, 0, marks);
    status = dgi_reduce(mesh, DGOBST_REDUCE_SUM, 1, &sum);
  }
  if (status == DGOBST_OK && indicator) dgi_field_commit(indicator, &marks);
  if (status == DGOBST_OK && volume) *volume = sum;
  dgi_free(marks);
  return status;
}
