#include "field/evaluate.h"

#include "base/arithmetic.h"
#include "base/error.h"
#include "base/memory.h"
#include "base/parallel.h"
#include "field/field.h"
#include "mesh/collective.h"
#include "mesh/inside.h"
#include <string.h>

enum { POINTS_PER_TASK = 256, WORK_PER_POINT = 128, NEARBY_RESULTS = 256 };

int64_t dgi_locate_on_axis(const dgi_axis *axis, double x, bool from_below, double *reference) {
  x = dgi_axis_wrap(axis, x);
  const int64_t cell = dgi_axis_find(axis, x);
  const double offset = x - dgi_axis_edge(axis, cell);
  if (from_below && offset == 0 && (cell > 0 || axis->periodic)) {
    *reference = 1;
    return (cell > 0 ? cell : axis->cells) - 1;
  }
  *reference =
      x >= axis->upper ? 1 : dgi_fmin(dgi_fmax(2 * offset / dgi_axis_width(axis, cell) - 1, -1), 1);
  return cell;
}

bool dgi_locate(const dgobst_space *space, unsigned from_below, const double *x,
                dgi_location *location) {
  location->offset = 0;
  for (int a = 0; a < space->dim; a++) {
    const dgi_axis *axis = &space->mesh->axes[a];
    const int64_t cell =
        dgi_locate_on_axis(axis, x[a], from_below & DGOBST_AXIS(a), &location->reference[a]);
    if (cell < axis->first || cell >= axis->first + axis->count) return false;
    location->offset += (cell - axis->first) * space->n * space->stride[a];
    location->width[a] = dgi_axis_width(axis, cell);
  }
  return true;
}

typedef struct {
  double values[DGI_MAX_NODES], slopes[DGI_MAX_NODES];
} axis_basis;

static double dot(int n, const double *a, const double *b) {
  double sum = 0;
  for (int i = 0; i < n; i++) sum += a[i] * b[i];
  return sum;
}

/* Sums over the axes from `a` on, and writes the derivatives along them if there is a gradient. */
static double contract(const dgobst_space *space, const axis_basis *bases, int a,
                       const double *nodes, double *gradient) {
  const int n = space->n;
  const int last = space->dim - 1;
  double line[DGI_MAX_NODES];
  if (a < last) {
    double inner[DGOBST_MAX_DIM] = {0};
    for (int b = a + 1; gradient && b <= last; b++) gradient[b] = 0;
    for (int i = 0; i < n; i++) {
      const double *slab = nodes + i * space->stride[a];
      line[i] = a + 1 == last && !gradient
                    ? dot(n, bases[last].values, slab)
                    : contract(space, bases, a + 1, slab, gradient ? inner : NULL);
      for (int b = a + 1; gradient && b <= last; b++) gradient[b] += bases[a].values[i] * inner[b];
    }
    nodes = line;
  }
  if (gradient) gradient[a] = dot(n, bases[a].slopes, nodes);
  return dot(n, bases[a].values, nodes);
}

double dgi_value_at(const dgobst_space *space, const double *values, const dgi_location *location,
                    double *gradient) {
  axis_basis bases[DGOBST_MAX_DIM];
  if (space->dim < 1) __builtin_unreachable(); /* for the analyser */
  for (int a = 0; a < space->dim; a++) {
    dgi_basis_values(&space->basis, location->reference[a], bases[a].values);
    if (gradient) dgi_basis_slopes(&space->basis, location->reference[a], bases[a].slopes);
  }
  const double value = contract(space, bases, 0, values + location->offset, gradient);
  for (int a = 0; gradient && a < space->dim; a++) gradient[a] *= 2 / location->width[a];
  return value;
}

dgobst_status dgi_check_inside(const char *name, const dgobst_mesh *mesh, int64_t count,
                               const double *x) {
  DGI_TRY(dgi_check_all_finite(name, count * mesh->dim, x));
  for (int64_t i = 0; i < count; i++, x += mesh->dim)
    for (int a = 0; a < mesh->dim; a++) {
      const dgi_axis *axis = &mesh->axes[a];
      if (dgi_axis_holds(axis, x[a])) continue;
      return DGI_FAIL(DGOBST_ERROR_OUTSIDE,
                      "point %lld of %s is outside the domain: it has %.17g on axis %d, which runs "
                      "from %.17g to %.17g",
                      (long long)i, name, x[a], a, axis->lower, axis->upper);
    }
  return DGOBST_OK;
}

/* Answers are kept aside, zero for another rank's points, until all are known to be good. */
typedef struct {
  const dgobst_field *field;
  unsigned from_below;
  int64_t count;
  const double *x;
  double *values, *gradients;
} query;

static dgobst_status answer_batch(int64_t task, int thread, void *argument) {
  (void)thread;
  const query *job = argument;
  const dgobst_space *space = job->field->space;
  const int64_t end = dgi_min(job->count, (task + 1) * POINTS_PER_TASK);
  for (int64_t i = task * POINTS_PER_TASK; i < end; i++) {
    const double *x = job->x + i * space->dim;
    double *gradient = job->gradients ? job->gradients + i * space->dim : NULL;
    dgi_location location;
    if (!dgi_locate(space, job->from_below, x, &location)) continue;
    job->values[i] = dgi_value_at(space, job->field->values, &location, gradient);
    if (isfinite(job->values[i]) && (!gradient || dgi_find_not_finite(space->dim, gradient) < 0))
      continue;
    const dgi_point_text point = dgi_format_point(space->dim, x);
    return DGI_FAIL(DGOBST_ERROR_NOT_FINITE, "field or its gradient is not finite at x = %s",
                    point.text);
  }
  return DGOBST_OK;
}

static dgobst_status answer_own_points(query *job, bool values, bool gradients, double *nearby) {
  const dgobst_mesh *mesh = job->field->space->mesh;
  const double *x = job->x;
  DGI_TRY(dgi_resolve_axes("from_below", mesh->dim, &job->from_below));
  DGI_TRY(dgi_check_range("count", job->count, 0,
                          DGI_MAX_BYTES / (int64_t)sizeof(double[DGOBST_MAX_DIM + 1])));
  if (job->count == 0) return DGOBST_OK;
  DGI_REQUIRE(x);
  if (!values && !gradients)
    return DGI_FAIL(DGOBST_ERROR_ARGUMENT, "the array for values or gradients is NULL");
  const int64_t size = job->count * (1 + (gradients ? mesh->dim : 0));
  job->values = size <= NEARBY_RESULTS ? nearby : dgi_allocate(mesh->context, size, sizeof(double));
  if (!job->values) return DGOBST_ERROR_MEMORY;
  DGI_TRY(dgi_check_inside("x", mesh, job->count, x));
  memset(job->values, 0, (size_t)size * sizeof(double));
  if (gradients) job->gradients = job->values + job->count;
  return dgi_parallel_for(dgi_threads_for(mesh->context, job->count * WORK_PER_POINT),
                          dgi_divide_up(job->count, POINTS_PER_TASK), answer_batch, job);
}

dgobst_status dgobst_field_evaluate_sided(const dgobst_field *field, unsigned from_below,
                                          int64_t count, const double *x, double *values,
                                          double *gradients) {
  DGI_REQUIRE(field);
  const dgobst_mesh *mesh = field->space->mesh;
  double nearby[NEARBY_RESULTS];
  query job = {.field = field, .from_below = from_below, .count = count, .x = x};
  dgobst_status status = dgi_agree(mesh, answer_own_points(&job, values, gradients, nearby));
  if (status == DGOBST_OK)
    status =
        dgi_reduce(mesh, DGOBST_REDUCE_SUM, count * (1 + (gradients ? mesh->dim : 0)), job.values);
  if (status == DGOBST_OK && count > 0) {
    if (values) memcpy(values, job.values, (size_t)count * sizeof *values);
    if (gradients)
      memcpy(gradients, job.gradients, (size_t)(count * mesh->dim) * sizeof *gradients);
  }
  if (job.values != nearby) dgi_free(job.values);
  return status;
}

dgobst_status dgobst_field_evaluate(const dgobst_field *field, int64_t count, const double *x,
                                    double *values) {
  return dgobst_field_evaluate_sided(field, DGOBST_NO_AXES, count, x, values, NULL);
}

dgobst_status dgobst_field_gradient(const dgobst_field *field, int64_t count, const double *x,
                                    double *gradients) {
  return dgobst_field_evaluate_sided(field, DGOBST_NO_AXES, count, x, NULL, gradients);
}
