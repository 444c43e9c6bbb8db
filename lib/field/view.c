/* A field seen as a function. */
#include "base/error.h"
#include "field/evaluate.h"
#include "field/field.h"
#include "function/function.h"
#include "mesh/collective.h"
#include <string.h>

typedef struct {
  dgobst_field *field;
} view_state;

static const dgobst_field *viewed(const dgobst_function *function) {
  return ((const view_state *)function->state)->field;
}

static dgobst_status evaluate(const dgobst_function *function, double t, int64_t count,
                              const double *x, double *values) {
  (void)t;
  const dgobst_field *field = viewed(function);
  for (int64_t i = 0; i < count; i++, x += function->dim) {
    dgi_location location;
    if (!dgi_locate(field->space, DGOBST_NO_AXES, x, &location)) {
      const dgi_point_text point = dgi_format_point(function->dim, x);
      return DGI_FAIL(DGOBST_ERROR_UNSUPPORTED,
                      "x = %s is on another rank; a view of a distributed field knows only its own "
                      "block",
                      point.text);
    }
    values[i] = dgi_value_at(field->space, field->values, &location, NULL);
  }
  return DGOBST_OK;
}

static dgobst_status sample_nodes(const dgobst_function *function, const char *name,
                                  const dgobst_space *space, double t, double *const *out) {
  const dgobst_field *field = viewed(function);
  if (field->space->mesh != space->mesh || field->space->n != space->n)
    return dgi_sample_plane(function, name, space, t, DGI_NO_AXIS, 0, out);
  DGI_TRY(dgi_check_values(name, space, field->values));
  if (out[0]) memmove(out[0], field->values, (size_t)space->size * sizeof(double));
  return DGOBST_OK;
}

static void destroy(void *state) { dgobst_field_release(((view_state *)state)->field); }

static const dgi_function_kind view_kind = {evaluate, sample_nodes, destroy};

dgobst_status dgobst_function_create_from_field(dgobst_field *field, unsigned flags,
                                                dgobst_function **function) {
  DGI_REQUIRE(field);
  dgobst_function *view = NULL;
  dgobst_status status = DGI_CHECK_POINTER(function);
  if (status == DGOBST_OK)
    status =
        dgi_function_create(&view_kind, field->space->dim, 1, flags, sizeof(view_state), &view);
  status = dgi_agree(field->space->mesh, status);
  if (status != DGOBST_OK) {
    dgobst_function_release(view);
    return status;
  }
  view->flags |= DGOBST_THREAD_SAFE;
  ((view_state *)view->state)->field = dgobst_field_retain(field);
  *function = view;
  return DGOBST_OK;
}
