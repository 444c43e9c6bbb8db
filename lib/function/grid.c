/* A function that interpolates an array on a regular grid. */
#include "function/grid.h"

#include "base/arithmetic.h"
#include "base/error.h"
#include "base/memory.h"
#include "base/parallel.h"
#include "function/function.h"
#include <float.h>
#include <string.h>

enum { LINEAR_POINTS = 2, CUBIC_POINTS = 4 };

typedef struct {
  int width;
  int64_t offsets[CUBIC_POINTS];
  double weights[CUBIC_POINTS];
} stencil;

static dgobst_status describe_axis(int a, double lower, double upper, int64_t points,
                                   dgobst_grid_spacing spacing, dgi_grid_axis *axis) {
  DGI_TRY(dgi_check_range("spacing", (int)spacing, DGOBST_GRID_ENDS, DGOBST_GRID_CENTERS));
  const bool repeated = spacing == DGOBST_GRID_PERIODIC_REPEATED;
  if (points < 1 + repeated)
    return DGI_FAIL(DGOBST_ERROR_ARGUMENT, "points[%d] is %lld; it must be at least %d", a,
                    (long long)points, 1 + repeated);
  const int64_t steps = points - (repeated || spacing == DGOBST_GRID_ENDS);
  if (!isfinite(upper - lower) || (steps > 0 ? upper <= lower : upper < lower))
    return DGI_FAIL(isfinite(upper - lower) ? DGOBST_ERROR_ARGUMENT : DGOBST_ERROR_NOT_FINITE,
                    "lower[%d] is %g and upper[%d] is %g; they must be finite and increase", a,
                    lower, a, upper);
  *axis = (dgi_grid_axis){.lower = lower,
                          .upper = upper,
                          .points = points,
                          .steps = dgi_max(steps, 1),
                          .offset = spacing == DGOBST_GRID_CENTERS ? 0.5 : 0,
                          .periodic = repeated || spacing == DGOBST_GRID_PERIODIC};
  return DGOBST_OK;
}

dgobst_status dgi_describe_grid(int dim, const double *lower, const double *upper,
                                const int64_t *points, const dgobst_grid_spacing *spacing,
                                dgobst_order order, int64_t count, dgi_grid_axis *axes) {
  DGI_TRY(dgi_check_range("dim", dim, 1, DGOBST_MAX_DIM));
  DGI_TRY(dgi_check_range("order", (int)order, DGOBST_ROW_MAJOR, DGOBST_COLUMN_MAJOR));
  DGI_REQUIRE(lower);
  DGI_REQUIRE(upper);
  DGI_REQUIRE(points);
  int64_t size = 1;
  for (int turn = 0; turn < dim; turn++) {
    const int a = order == DGOBST_COLUMN_MAJOR ? turn : dim - 1 - turn;
    DGI_TRY(describe_axis(a, lower[a], upper[a], points[a], spacing ? spacing[a] : DGOBST_GRID_ENDS,
                          &axes[a]));
    axes[a].stride = size;
    if (points[a] > DGI_MAX_BYTES / (int64_t)sizeof(double) / size)
      return DGI_FAIL(DGOBST_ERROR_LIMIT,
                      "with points[%d] = %lld the grid does not fit the address space", a,
                      (long long)points[a]);
    size *= points[a];
  }
  return dgi_check_count(count, size);
}

static void set_lagrange_weights(stencil *around, double s) {
  double *w = around->weights;
  if (around->width == LINEAR_POINTS) {
    w[0] = 1 - s;
    w[1] = s;
    return;
  }
  for (int i = 0; i < around->width; i++) {
    double numerator = 1;
    double denominator = 1;
    for (int j = 0; j < around->width; j++) {
      numerator *= j == i ? 1 : s - j;
      denominator *= j == i ? 1 : i - j;
    }
    w[i] = numerator / denominator;
  }
}

/* A stencil is centred on x, but shifts inwards at an end and shrinks to a short axis. */
static void place_stencil(const dgi_grid_axis *axis, int width, double x, stencil *around) {
  double turns = (x - axis->lower) / (axis->upper - axis->lower);
  if (axis->periodic && (turns < 0 || turns >= 1)) turns -= floor(turns);
  const int64_t last = axis->periodic ? axis->steps : axis->points - 1;
  double position = dgi_fmin(dgi_fmax(turns * (double)axis->steps - axis->offset, 0), (double)last);
  /* A point of the grid, up to rounding, gets its own value: a 0 there may mean a barrier. */
  const double nearest = (double)(int64_t)(position + 0.5);
  if (fabs(position - nearest) * (axis->upper - axis->lower) <=
      4 * DBL_EPSILON * (double)axis->steps * (fabs(axis->lower) + fabs(axis->upper)))
    position = nearest;
  int64_t first = (int64_t)position + 1 - width / 2;
  around->width = axis->periodic ? width : (int)dgi_min(width, axis->points);
  if (!axis->periodic) first = dgi_clamp(first, 0, axis->points - around->width);
  set_lagrange_weights(around, position - (double)first);
  for (int i = 0; i < around->width; i++) {
    int64_t index = first + i;
    if (index < 0 || index >= axis->points) index = dgi_modulo(index, axis->steps);
    around->offsets[i] = index * axis->stride;
  }
}

static double combine(int dim, const stencil *around, const double *values) {
  double sum = 0;
  for (int i = 0; i < around->width; i++) {
    const double *slab = values + around->offsets[i];
    sum += around->weights[i] * (dim == 1 ? *slab : combine(dim - 1, around + 1, slab));
  }
  return sum;
}

static dgobst_status evaluate(const dgobst_function *function, double t, int64_t count,
                              const double *x, double *values) {
  (void)t;
  const dgi_gridded *grid = function->state;
  const int dim = function->dim;
  stencil around[DGOBST_MAX_DIM] = {0};
  for (int64_t i = 0; i < count; i++, x += dim) {
    /* Neighbouring points mostly differ along the last axis alone. */
    for (int a = 0; a < dim; a++)
      if (i == 0 || x[a] != x[a - dim])
        place_stencil(&grid->axes[a], grid->width, x[a], &around[a]);
    values[i] = combine(dim, around, grid->values);
  }
  return DGOBST_OK;
}

typedef struct {
  const dgobst_function *function;
  const char *name;
  const dgi_tensor_points *points;
  const stencil *stencils[DGOBST_MAX_DIM]; /* one for each coordinate */
} sampling;

static void combine_along_line(int leading, const stencil *around, const stencil *along,
                               int64_t count, const double *values, double *out) {
  enum { PIECE = 64 };
  if (leading == 0) {
    for (int64_t i = 0; i < count; i++) {
      const stencil *last = &along[i];
      out[i] = last->width == LINEAR_POINTS ? 0 + last->weights[0] * values[last->offsets[0]] +
                                                  last->weights[1] * values[last->offsets[1]]
                                            : combine(1, last, values);
    }
    return;
  }
  for (int64_t first = 0; first < count; first += PIECE) {
    const int64_t length = dgi_min(PIECE, count - first);
    double slab[PIECE];
    memset(out + first, 0, (size_t)length * sizeof *out);
    for (int k = 0; k < around->width; k++) {
      if (around->weights[k] == 0) continue;
      combine_along_line(leading - 1, around + 1, along + first, length,
                         values + around->offsets[k], slab);
      for (int64_t i = 0; i < length; i++) out[first + i] += around->weights[k] * slab[i];
    }
  }
}

static dgobst_status sample_line(int64_t line, int thread, void *argument) {
  (void)thread;
  const sampling *job = argument;
  const dgi_tensor_points *points = job->points;
  const dgi_gridded *grid = job->function->state;
  const int last = job->function->dim - 1;
  stencil around[DGOBST_MAX_DIM] = {0};
  double x[DGOBST_MAX_DIM];
  double *out = points->values;
  for (int a = last - 1; a >= 0; line /= points->counts[a--]) {
    const int64_t index = line % points->counts[a];
    around[a] = job->stencils[a][index];
    x[a] = points->x[a][index];
    out += index * points->strides[a];
  }
  combine_along_line(last, around, job->stencils[last], points->counts[last], grid->values, out);
  const int64_t bad = dgi_find_not_finite(points->counts[last], out);
  if (bad < 0) return DGOBST_OK;
  x[last] = points->x[last][bad];
  return dgi_evaluate(job->function, job->name, 0, 1, x, out + bad);
}

dgobst_status dgi_grid_sample(const dgobst_function *function, const char *name,
                              dgobst_context *context, const dgi_tensor_points *points) {
  const dgi_gridded *grid = function->state;
  int64_t coordinates = 0;
  int64_t count = 1;
  for (int a = 0; a < function->dim; a++) {
    coordinates += points->counts[a];
    count *= points->counts[a];
  }
  stencil *stencils = dgi_allocate(context, coordinates, sizeof *stencils);
  if (!stencils) return DGOBST_ERROR_MEMORY;
  sampling job = {function, name, points, {NULL}};
  stencil *next = stencils;
  for (int a = 0; a < function->dim; a++) {
    job.stencils[a] = next;
    for (int64_t i = 0; i < points->counts[a]; i++)
      place_stencil(&grid->axes[a], grid->width, points->x[a][i], next++);
  }
  const dgobst_status status =
      dgi_parallel_for(dgi_function_threads(function, context, count),
                       count / points->counts[function->dim - 1], sample_line, &job);
  dgi_free(stencils);
  return status;
}

static void destroy(void *state) { dgi_free(((dgi_gridded *)state)->values); }

static const dgi_function_kind grid_kind = {.evaluate = evaluate, .destroy = destroy};

const dgi_gridded *dgi_as_grid(const dgobst_function *function) {
  return function->kind == &grid_kind ? function->state : NULL;
}

dgobst_status
dgobst_function_create_from_grid(int dim, const double *lower, const double *upper,
                                 const int64_t *points, const dgobst_grid_spacing *spacing,
                                 dgobst_order order, int64_t count, const double *values,
                                 dgobst_interpolation interpolation, dgobst_function **function) {
  dgi_gridded grid = {.count = count,
                      .width =
                          interpolation == DGOBST_INTERPOLATE_CUBIC ? CUBIC_POINTS : LINEAR_POINTS};
  DGI_TRY(dgi_describe_grid(dim, lower, upper, points, spacing, order, count, grid.axes));
  DGI_TRY(dgi_check_range("interpolation", (int)interpolation, DGOBST_INTERPOLATE_LINEAR,
                          DGOBST_INTERPOLATE_CUBIC));
  DGI_REQUIRE(values);
  DGI_TRY(dgi_check_all_finite("values", count, values));
  grid.values = dgi_allocate(NULL, count, sizeof *values);
  if (!grid.values) return DGOBST_ERROR_MEMORY;
  memcpy(grid.values, values, (size_t)count * sizeof *values);
  const dgobst_status status =
      dgi_function_create_fixed(&grid_kind, dim, &grid, sizeof grid, function);
  if (status != DGOBST_OK) destroy(&grid);
  return status;
}
