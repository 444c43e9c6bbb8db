/* How far a combination of simple shapes reaches along an axis. Half-spaces can enclose a set that
 * none of them bounds, so this halves boxes until each misses one of the parts. */
#include "base/arithmetic.h"
#include "function/shape.h"
#include <math.h>

enum { MOST_VISITS = 4096, MOST_HALVINGS = 48 };

/* A set that reaches this many periods away counts as endless. */
static const double far_away = 0x1p30;

typedef struct {
  double lower[DGOBST_MAX_DIM], upper[DGOBST_MAX_DIM];
} region;

bool dgi_is_shape(const dgobst_function *function) {
  const dgi_combination *group = dgi_as_combination(function);
  for (int64_t p = 0; group && p < group->count; p++)
    if (!dgi_is_shape(group->parts[p])) return false;
  return group || dgi_as_box(function) || dgi_as_half_space(function) || dgi_as_polygon(function) ||
         dgi_as_repetition(function);
}

unsigned dgi_shape_axes(const dgobst_function *function) {
  const dgi_rounded_box *box = dgi_as_box(function);
  const dgi_half_space *half = dgi_as_half_space(function);
  const dgi_polygon *polygon = dgi_as_polygon(function);
  const dgi_combination *group = dgi_as_combination(function);
  const dgi_repetition *copies = dgi_as_repetition(function);
  if (polygon) return DGOBST_AXIS(polygon->axes[0]) | DGOBST_AXIS(polygon->axes[1]);
  if (copies) return dgi_shape_axes(copies->shape) & ~DGOBST_AXIS(copies->axis);
  unsigned axes = 0;
  for (int64_t p = 0; group && p < group->count; p++) axes |= dgi_shape_axes(group->parts[p]);
  for (int a = 0; a < function->dim; a++)
    if ((half && half->unit_normal[a] != 0) ||
        (box && box->period[a] == 0 && (isfinite(box->lower[a]) || isfinite(box->upper[a]))))
      axes |= DGOBST_AXIS(a);
  return axes;
}

static bool box_may_meet(const dgi_rounded_box *box, int dim, double sign, const region *within) {
  double squares = 0; /* of the distance to the nearest point, or for a complement the farthest */
  for (int a = 0; a < dim; a++) {
    if (box->period[a] > 0 && sign < 0) return true;
    if (box->period[a] > 0) continue;
    const double gap =
        sign > 0 ? dgi_fmax(box->lower[a] - within->upper[a], within->lower[a] - box->upper[a])
                 : dgi_fmax(box->lower[a] - within->lower[a], within->upper[a] - box->upper[a]);
    if (gap > 0) squares += gap * gap;
  }
  return (sqrt(squares) <= box->radius) == (sign > 0);
}

/* False only if sign * shape is positive all over the region. */
static bool may_meet(const dgobst_function *shape, double sign, const region *within) {
  const dgi_rounded_box *box = dgi_as_box(shape);
  if (box) return box_may_meet(box, shape->dim, sign, within);
  const dgi_half_space *half = dgi_as_half_space(shape);
  if (half) {
    double least = 0;
    for (int a = 0; a < shape->dim; a++)
      least += dgi_fmin(sign * half->unit_normal[a] * (within->lower[a] - half->point[a]),
                        sign * half->unit_normal[a] * (within->upper[a] - half->point[a]));
    return least <= 0;
  }
  const dgi_polygon *polygon = dgi_as_polygon(shape);
  for (int i = 0; polygon && sign > 0 && i < 2; i++)
    if (polygon->lower[i] > within->upper[polygon->axes[i]] ||
        polygon->upper[i] < within->lower[polygon->axes[i]])
      return false;
  const dgi_repetition *copies = dgi_as_repetition(shape);
  if (copies && copies->sign == sign) {
    region original = *within;
    original.lower[copies->axis] = copies->lower;
    original.upper[copies->axis] = copies->upper;
    return may_meet(copies->shape, sign, &original);
  }
  const dgi_combination *group = dgi_as_combination(shape);
  if (!group) return true;
  if (group->how == DGI_COMPLEMENT) return may_meet(group->parts[0], -sign, within);
  const bool one_suffices = (group->how == DGI_UNION) == (sign > 0);
  for (int64_t p = 0; p < group->count; p++)
    if (may_meet(group->parts[p], sign, within) == one_suffices) return one_suffices;
  return !one_suffices;
}

typedef struct {
  const dgobst_function *shape;
  const dgobst_mesh *mesh;
  double sign;
  unsigned axes; /* those worth halving */
  int visits;
} search;

/* Errs towards true. */
static bool meets(search *job, const region *within, int halvings) {
  if (!may_meet(job->shape, job->sign, within)) return false;
  int widest = -1;
  double most = 0.125; /* of an axis's length: there is no need to look closer */
  for (int a = 0; a < job->mesh->dim; a++) {
    const dgi_axis *axis = &job->mesh->axes[a];
    const double share = (within->upper[a] - within->lower[a]) / (axis->upper - axis->lower);
    if (!(job->axes & DGOBST_AXIS(a)) || share <= most) continue;
    most = share;
    widest = a;
  }
  if (widest < 0 || halvings == MOST_HALVINGS || ++job->visits > MOST_VISITS) return true;
  const double middle = 0.5 * (within->lower[widest] + within->upper[widest]);
  region half = *within;
  half.upper[widest] = middle;
  if (meets(job, &half, halvings + 1)) return true;
  half = *within;
  half.lower[widest] = middle;
  return meets(job, &half, halvings + 1);
}

/* True if the set may have a point past `cut`, upwards along the axis for a direction of 1. */
static bool reaches(search *job, int along, double direction, double cut) {
  region beyond = {{0}, {0}};
  for (int a = 0; a < job->mesh->dim; a++) {
    const dgi_axis *axis = &job->mesh->axes[a];
    /* An oblique strip must not seem to end where it leaves the region sideways. */
    const double margin = (a == along ? 2 : 4096) * far_away * (axis->upper - axis->lower);
    beyond.lower[a] = axis->lower - (axis->periodic ? margin : 0);
    beyond.upper[a] = axis->upper + (axis->periodic ? margin : 0);
  }
  if (direction > 0)
    beyond.lower[along] = cut;
  else
    beyond.upper[along] = cut;
  job->visits = 0;
  return meets(job, &beyond, -MOST_HALVINGS);
}

bool dgi_shape_extent(const dgobst_function *shape, double sign, const dgobst_mesh *mesh, int axis,
                      double extent[2]) {
  search job = {shape, mesh, sign, dgi_shape_axes(shape), 0};
  const double period = mesh->axes[axis].upper - mesh->axes[axis].lower;
  for (int side = 0; side < 2; side++) {
    const double direction = side ? 1 : -1;
    double outside = direction * far_away; /* in periods from the axis's lower end */
    double inside = -outside;
    if (reaches(&job, axis, direction, mesh->axes[axis].lower + outside * period)) return false;
    while (fabs(outside - inside) > 0.25) {
      const double middle = 0.5 * (inside + outside);
      if (reaches(&job, axis, direction, mesh->axes[axis].lower + middle * period))
        inside = middle;
      else
        outside = middle;
    }
    extent[side] = mesh->axes[axis].lower + outside * period;
  }
  /* An empty set leaves the ends crossed. */
  if (extent[0] > extent[1]) extent[0] = extent[1] = mesh->axes[axis].lower;
  return true;
}
