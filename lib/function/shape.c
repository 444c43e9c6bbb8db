/* Signed distances to simple shapes. */
#include "function/shape.h"

#include "base/arithmetic.h"
#include "base/error.h"
#include <dgobst/shape.h>
#include <float.h>
#include <string.h>

static dgobst_status box_distance(const dgobst_function *function, double t, int64_t count,
                                  const double *x, double *values) {
  (void)t;
  const dgi_rounded_box *box = function->state;
  const int dim = function->dim;
  double inside[DGI_BATCH];
  for (int64_t i = 0; i < count; i++) {
    values[i] = 0;
    inside[i] = -INFINITY;
  }
  for (int a = 0; a < dim; a++) {
    const double lower = box->lower[a];
    const double upper = box->upper[a];
    const double period = box->period[a];
    for (int64_t i = 0; i < count; i++) {
      double y = x[i * dim + a];
      if (period > 0) y -= period * round((y - 0.5 * (lower + upper)) / period);
      const double beyond = dgi_fmax(lower - y, y - upper);
      const double outside = dgi_fmax(0, beyond);
      values[i] += outside * outside;
      inside[i] = dgi_fmax(inside[i], beyond);
    }
  }
  for (int64_t i = 0; i < count; i++)
    values[i] = sqrt(values[i]) + dgi_fmin(inside[i], 0) - box->radius;
  return DGOBST_OK;
}

static dgobst_status half_space_distance(const dgobst_function *function, double t, int64_t count,
                                         const double *x, double *values) {
  (void)t;
  const dgi_half_space *half = function->state;
  for (int64_t i = 0; i < count; i++, x += function->dim) {
    values[i] = 0;
    for (int a = 0; a < function->dim; a++)
      values[i] += (x[a] - half->point[a]) * half->unit_normal[a];
  }
  return DGOBST_OK;
}

static dgobst_status polygon_distance(const dgobst_function *function, double t, int64_t count,
                                      const double *x, double *values) {
  (void)t;
  const dgi_polygon *shape = function->state;
  double sign[DGI_BATCH];
  for (int64_t i = 0; i < count; i++) {
    values[i] = INFINITY;
    sign[i] = 1;
  }
  const double *from = shape->vertices + 2 * (shape->count - 1);
  for (const double *to = shape->vertices; to < shape->vertices + 2 * shape->count;
       from = to, to += 2) {
    const double du = to[0] - from[0];
    const double dv = to[1] - from[1];
    const double inverse_square = 1 / dgi_fmax(du * du + dv * dv, DBL_MIN);
    for (int64_t i = 0; i < count; i++) {
      const double height = x[i * function->dim + shape->axes[1]];
      const double u = x[i * function->dim + shape->axes[0]] - from[0];
      const double v = height - from[1];
      const double along = dgi_fmin(dgi_fmax((u * du + v * dv) * inverse_square, 0), 1);
      const double gap_u = u - along * du;
      const double gap_v = v - along * dv;
      values[i] = dgi_fmin(values[i], gap_u * gap_u + gap_v * gap_v);
      /* Each edge that a ray along the first axis crosses flips the side. */
      if ((from[1] > height) != (to[1] > height) && (du * v > dv * u) == (dv > 0))
        sign[i] = -sign[i];
    }
  }
  for (int64_t i = 0; i < count; i++) values[i] = sign[i] * sqrt(values[i]);
  return DGOBST_OK;
}

static const dgi_function_kind box_kind = {.evaluate = box_distance};
static const dgi_function_kind half_space_kind = {.evaluate = half_space_distance};
static const dgi_function_kind polygon_kind = {.evaluate = polygon_distance};

const dgi_rounded_box *dgi_as_box(const dgobst_function *function) {
  return function->kind == &box_kind ? function->state : NULL;
}

const dgi_half_space *dgi_as_half_space(const dgobst_function *function) {
  return function->kind == &half_space_kind ? function->state : NULL;
}

const dgi_polygon *dgi_as_polygon(const dgobst_function *function) {
  return function->kind == &polygon_kind ? function->state : NULL;
}

dgobst_status dgi_box_create(int dim, const dgi_rounded_box *box, dgobst_function **function) {
  return dgi_function_create_fixed(&box_kind, dim, box, sizeof *box, function);
}

dgobst_status dgobst_function_create_cylinder(int dim, unsigned axes, const double *center,
                                              double radius, dgobst_function **function) {
  DGI_TRY(dgi_check_range("dim", dim, 1, DGOBST_MAX_DIM));
  DGI_TRY(dgi_resolve_axes("axes", dim, &axes));
  if (axes == DGOBST_NO_AXES)
    return DGI_FAIL(DGOBST_ERROR_ARGUMENT, "axes is empty; it must name at least one axis");
  DGI_REQUIRE(center);
  DGI_TRY(dgi_check_all_finite("center", dim, center));
  DGI_TRY(dgi_check_not_negative("radius", radius));
  dgi_rounded_box box = {.radius = radius};
  for (int a = 0; a < dim; a++) {
    box.lower[a] = axes & DGOBST_AXIS(a) ? center[a] : -INFINITY;
    box.upper[a] = axes & DGOBST_AXIS(a) ? center[a] : INFINITY;
  }
  return dgi_box_create(dim, &box, function);
}

dgobst_status dgobst_function_create_ball(int dim, const double *center, double radius,
                                          dgobst_function **function) {
  return dgobst_function_create_cylinder(dim, DGOBST_ALL_AXES, center, radius, function);
}

dgobst_status dgobst_function_create_box(int dim, const double *lower, const double *upper,
                                         dgobst_function **function) {
  DGI_TRY(dgi_check_range("dim", dim, 1, DGOBST_MAX_DIM));
  DGI_REQUIRE(lower);
  DGI_REQUIRE(upper);
  dgi_rounded_box box = {.radius = 0};
  bool bounded = false;
  for (int a = 0; a < dim; a++) {
    if (!(upper[a] - lower[a] >= 0))
      return DGI_FAIL(upper[a] < lower[a] ? DGOBST_ERROR_ARGUMENT : DGOBST_ERROR_NOT_FINITE,
                      "lower[%d] is %g and upper[%d] is %g; they must be ordered, with a finite "
                      "number between them",
                      a, lower[a], a, upper[a]);
    box.lower[a] = lower[a];
    box.upper[a] = upper[a];
    bounded |= isfinite(lower[a]) || isfinite(upper[a]);
  }
  if (!bounded)
    return DGI_FAIL(DGOBST_ERROR_NOT_FINITE,
                    "lower and upper are all infinite; one side must be finite");
  return dgi_box_create(dim, &box, function);
}

dgobst_status dgobst_function_create_half_space(int dim, const double *point, const double *normal,
                                                dgobst_function **function) {
  DGI_TRY(dgi_check_range("dim", dim, 1, DGOBST_MAX_DIM));
  DGI_REQUIRE(point);
  DGI_REQUIRE(normal);
  DGI_TRY(dgi_check_all_finite("point", dim, point));
  double length = 0;
  for (int a = 0; a < dim; a++) length = hypot(length, normal[a]);
  DGI_TRY(dgi_check_positive("the length of normal", length));
  dgi_half_space half = {{0}, {0}};
  for (int a = 0; a < dim; a++) {
    half.point[a] = point[a];
    half.unit_normal[a] = normal[a] / length;
  }
  return dgi_function_create_fixed(&half_space_kind, dim, &half, sizeof half, function);
}

dgobst_status dgobst_function_create_polygon(int dim, int first_axis, int second_axis,
                                             int64_t count, const double *vertices,
                                             dgobst_function **function) {
  DGI_TRY(dgi_check_range("dim", dim, 2, DGOBST_MAX_DIM));
  DGI_TRY(dgi_check_range("first_axis", first_axis, 0, dim - 1));
  DGI_TRY(dgi_check_range("second_axis", second_axis, 0, dim - 1));
  if (first_axis == second_axis)
    return DGI_FAIL(DGOBST_ERROR_ARGUMENT,
                    "first_axis and second_axis are both %d; they must differ", first_axis);
  DGI_TRY(dgi_check_limit("count", count, 3, DGOBST_MAX_SHAPE_PARTS));
  DGI_REQUIRE(vertices);
  DGI_TRY(dgi_check_all_finite("vertices", 2 * count, vertices));
  const size_t bytes = 2 * (size_t)count * sizeof *vertices;
  DGI_TRY(dgi_function_create(&polygon_kind, dim, 1, DGOBST_STEADY | DGOBST_THREAD_SAFE,
                              sizeof(dgi_polygon) + bytes, function));
  dgi_polygon *shape = (*function)->state;
  *shape =
      (dgi_polygon){{first_axis, second_axis}, {INFINITY, INFINITY}, {-INFINITY, -INFINITY}, count};
  for (int64_t i = 0; i < 2 * count; i++) {
    shape->lower[i % 2] = dgi_fmin(shape->lower[i % 2], vertices[i]);
    shape->upper[i % 2] = dgi_fmax(shape->upper[i % 2], vertices[i]);
  }
  memcpy(shape->vertices, vertices, bytes);
  return DGOBST_OK;
}
