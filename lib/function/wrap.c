/* Makes shapes repeat along a mesh's periodic axes, one axis at a time.
 *
 * The parts of a combination wrap one by one, so they may lie any number of periods apart. A part
 * that is endless on one side, such as a half-space, has no copies of its own. It is repeated along
 * with the parts that make a bounded set of it. */
#include "base/error.h"
#include "base/memory.h"
#include "function/shape.h"

typedef struct {
  const dgobst_mesh *mesh;
  int axis;
  double period;
} seam;

/* `result` is a new reference. `open` says that some shape within it still does not repeat. */
static dgobst_status wrap(const seam *at, dgobst_function *function, dgobst_function **result,
                          bool *open);

/* Leaves `result` NULL if neither the shape nor its complement is bounded. */
static dgobst_status repeat(const seam *at, dgobst_function *shape, dgobst_function **result) {
  for (int sign = 1; sign >= -1; sign -= 2) {
    double extent[2];
    if (dgi_shape_extent(shape, sign, at->mesh, at->axis, extent))
      return dgi_repetition_create(
          &(dgi_repetition){shape, at->axis, at->period, extent[0], extent[1], sign}, result);
  }
  return DGOBST_OK;
}

static dgobst_status wrap_box(const seam *at, const dgobst_function *function,
                              dgobst_function **result) {
  dgi_rounded_box box = *dgi_as_box(function);
  const double width = box.upper[at->axis] - box.lower[at->axis];
  if (!isfinite(width)) return DGOBST_OK;
  /* Copies that touch leave no face between them. */
  if (width >= at->period * (1 - 1e-12)) {
    box.lower[at->axis] = -0.5 * at->period - width;
    box.upper[at->axis] = 0.5 * at->period + width;
    for (int a = 0; a < function->dim; a++)
      if (a != at->axis && (isfinite(box.lower[a]) || isfinite(box.upper[a]))) {
        box.lower[at->axis] = -INFINITY;
        box.upper[at->axis] = INFINITY;
        return dgi_box_create(function->dim, &box, result);
      }
  }
  box.period[at->axis] = at->period;
  return dgi_box_create(function->dim, &box, result);
}

/* Repeats the chosen parts as one shape, in place of their entries of `wrapped`. `chosen` is room
 * for a list of them. */
static dgobst_status repeat_together(const seam *at, const dgi_combination *group, bool open_only,
                                     dgobst_function **wrapped, bool *open,
                                     dgobst_function **chosen) {
  int64_t count = 0;
  bool any_open = false;
  for (int64_t p = 0; p < group->count; p++) {
    if (!dgi_is_shape(group->parts[p]) || (open_only && !open[p])) continue;
    chosen[count++] = group->parts[p];
    any_open |= open[p];
  }
  if (!any_open || count < 2) return DGOBST_OK;
  dgobst_function *whole = NULL;
  dgobst_function *copies = NULL;
  DGI_TRY(dgi_combine(group->how, count, chosen, &whole));
  const dgobst_status status = repeat(at, whole, &copies);
  dgobst_function_release(whole);
  if (!copies) return status;
  for (int64_t p = 0; p < group->count; p++) {
    if (!dgi_is_shape(group->parts[p]) || (open_only && !open[p])) continue;
    dgobst_function_release(wrapped[p]);
    wrapped[p] = copies;
    copies = NULL;
    open[p] = false;
  }
  return DGOBST_OK;
}

/* `wrapped` has room for twice the parts. */
static dgobst_status wrap_parts(const seam *at, const dgi_combination *group,
                                dgobst_function **wrapped, bool *open_parts,
                                dgobst_function **result, bool *open) {
  dgobst_function **list = wrapped + group->count;
  for (int64_t p = 0; p < group->count; p++)
    DGI_TRY(wrap(at, group->parts[p], &wrapped[p], &open_parts[p]));
  DGI_TRY(repeat_together(at, group, true, wrapped, open_parts, list));
  DGI_TRY(repeat_together(at, group, false, wrapped, open_parts, list));
  int64_t count = 0;
  for (int64_t p = 0; p < group->count; p++) {
    if (wrapped[p]) list[count++] = wrapped[p];
    *open |= open_parts[p];
  }
  if (count > 1 || group->how == DGI_COMPLEMENT)
    return dgi_combine(group->how, count, list, result);
  *result = dgobst_function_retain(list[0]);
  return DGOBST_OK;
}

static dgobst_status wrap_combination(const seam *at, const dgi_combination *group,
                                      dgobst_function **result, bool *open) {
  dgobst_function **wrapped =
      dgi_allocate_zeroed(NULL, group->count, 2 * sizeof(dgobst_function *) + sizeof(bool));
  if (!wrapped) return DGOBST_ERROR_MEMORY;
  const dgobst_status status =
      wrap_parts(at, group, wrapped, (bool *)(wrapped + 2 * group->count), result, open);
  for (int64_t p = 0; p < group->count; p++) dgobst_function_release(wrapped[p]);
  dgi_free(wrapped);
  return status;
}

static dgobst_status wrap_repetition(const seam *at, dgi_repetition copies,
                                     dgobst_function **result, bool *open) {
  dgobst_function *inner = NULL;
  DGI_TRY(wrap(at, copies.shape, &inner, open));
  copies.shape = inner;
  const dgobst_status status = dgi_repetition_create(&copies, result);
  dgobst_function_release(inner);
  return status;
}

static dgobst_status wrap(const seam *at, dgobst_function *function, dgobst_function **result,
                          bool *open) {
  if (dgi_shape_axes(function) & DGOBST_AXIS(at->axis)) {
    if (dgi_as_combination(function))
      return wrap_combination(at, dgi_as_combination(function), result, open);
    if (dgi_as_repetition(function))
      return wrap_repetition(at, *dgi_as_repetition(function), result, open);
    if (dgi_as_box(function)) DGI_TRY(wrap_box(at, function, result));
    if (dgi_as_polygon(function)) DGI_TRY(repeat(at, function, result));
    *open = !*result;
  }
  if (!*result) *result = dgobst_function_retain(function);
  return DGOBST_OK;
}

dgobst_status dgi_wrap_shapes(dgobst_function *function, const dgobst_mesh *mesh,
                              dgobst_function **wrapped) {
  dgobst_function *so_far = dgobst_function_retain(function);
  for (int a = 0; a < mesh->dim; a++) {
    const dgi_axis *axis = &mesh->axes[a];
    if (!axis->periodic) continue;
    dgobst_function *next = NULL;
    bool open = false;
    const dgobst_status status =
        wrap(&(seam){mesh, a, axis->upper - axis->lower}, so_far, &next, &open);
    dgobst_function_release(so_far);
    DGI_TRY(status);
    so_far = next;
  }
  const dgobst_status status = dgi_index_unions(so_far, wrapped);
  dgobst_function_release(so_far);
  return status;
}
