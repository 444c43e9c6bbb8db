#include "field/field.h"

#include "base/error.h"
#include "base/memory.h"
#include "mesh/collective.h"
#include <string.h>

dgobst_status dgobst_field_create(dgobst_space *space, dgobst_field **field) {
  DGI_REQUIRE(space);
  DGI_TRY(dgi_agree(space->mesh, DGI_CHECK_POINTER(field)));
  dgobst_field *created = dgi_allocate_zeroed(NULL, 1, sizeof *created);
  if (created) {
    created->space = dgobst_space_retain(space);
    created->values = dgi_allocate_zeroed(space->mesh->context, space->size, sizeof(double));
  }
  const dgobst_status status =
      dgi_agree(space->mesh, created && created->values ? DGOBST_OK : DGOBST_ERROR_MEMORY);
  if (status == DGOBST_OK)
    *field = created;
  else
    dgobst_field_release(created);
  return status;
}

dgobst_field *dgobst_field_retain(dgobst_field *field) {
  if (field) dgi_retain(&field->references);
  return field;
}

void dgobst_field_release(dgobst_field *field) {
  if (!field || !dgi_drop(&field->references)) return;
  dgi_free(field->values);
  dgobst_space_release(field->space);
  dgi_free(field);
}

dgobst_space *dgobst_field_space(const dgobst_field *field) { return field ? field->space : NULL; }

double *dgobst_field_data(dgobst_field *field) {
  if (!field) return NULL;
  field->pinned = true;
  return field->values;
}

const double *dgobst_field_const_data(const dgobst_field *field) {
  return field ? field->values : NULL;
}

dgobst_status dgi_check_field(const char *name, const dgobst_field *field,
                              const dgobst_space *space) {
  if (!field) return DGI_FAIL(DGOBST_ERROR_ARGUMENT, "%s is NULL", name);
  return dgi_check_same_space(name, field->space, space);
}

dgobst_status dgi_check_step(const dgobst_space *space, double t, double dt, const dgobst_field *in,
                             const dgobst_field *out) {
  DGI_TRY(dgi_check_times(t, dt));
  DGI_TRY(dgi_check_field("in", in, space));
  return dgi_check_field("out", out, space);
}

dgobst_status dgi_check_values(const char *name, const dgobst_space *space, const double *values) {
  const int64_t bad = dgi_find_not_finite(space->size, values);
  if (bad < 0) return DGOBST_OK;
  double x[DGOBST_MAX_DIM];
  dgi_node_points(space, DGI_NO_AXIS, bad, 1, x);
  const dgi_point_text point = dgi_format_point(space->dim, x);
  return DGI_FAIL(DGOBST_ERROR_NOT_FINITE, "%s is %g at x = %s; it must be finite", name,
                  values[bad], point.text);
}

void dgi_field_commit(dgobst_field *field, double **result) {
  if (field->pinned) {
    memcpy(field->values, *result, (size_t)field->space->size * sizeof(double));
    return;
  }
  double *former = field->values;
  field->values = *result;
  *result = former;
}

dgobst_status dgobst_field_copy(const dgobst_field *from, dgobst_field *to) {
  DGI_REQUIRE(from);
  DGI_TRY(dgi_agree(from->space->mesh, dgi_check_field("to", to, from->space)));
  if (to != from) memcpy(to->values, from->values, (size_t)from->space->size * sizeof(double));
  return DGOBST_OK;
}
