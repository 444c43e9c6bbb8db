/* The scaling limiter of Zhang and Shu, with bounds that hold everywhere in a cell. */
#include "field/limit.h"

#include "base/arithmetic.h"
#include "base/error.h"
#include "base/parallel.h"
#include "field/bernstein.h"
#include "field/field.h"
#include "mesh/collective.h"
#include "space/tensor.h"
#include <float.h>

enum { NODES_PER_TASK = 4096, WORK_PER_NODE = 4 };

/* One node of a cell: where it is from the first, and its share of the mean. */
typedef struct {
  int64_t offset;
  double weight;
} cell_node;

typedef struct {
  const dgobst_space *space;
  double lower, upper;
  double *values;
  int64_t cell_size, cells, cells_per_task;
  cell_node *nodes;
  double overshoot; /* how far a polynomial can pass its nodal values, relative to their range */
  double to_bernstein[DGI_MAX_NODES * DGI_MAX_NODES];
  dgi_factor factors[DGOBST_MAX_DIM];
  double *scratch;
  int64_t thread_scratch;
} limiter;

dgobst_status dgi_check_bounds(double lower, double upper) {
  if (lower <= upper && lower < INFINITY && upper > -INFINITY) return DGOBST_OK;
  return DGI_FAIL(isnan(lower) || isnan(upper) ? DGOBST_ERROR_NOT_FINITE : DGOBST_ERROR_ARGUMENT,
                  "lower is %g and upper is %g; they must be ordered, with a finite number between "
                  "them",
                  lower, upper);
}

/* The largest factor, up to 1, that keeps sign * (polynomial - mean) within `room`. */
static double allowed_scale(const limiter *job, const double *coefficients, double sign,
                            double room, double mean, double *patches) {
  double top = 0;
  for (int64_t i = 0; i < job->cell_size; i++) {
    patches[i] = sign * coefficients[i];
    top = dgi_fmax(top, patches[i]);
  }
  /* A plateau at a bound is all rounding noise, which is not worth refining. */
  if (top > room + 64 * DBL_EPSILON * fabs(mean))
    top = dgi_bernstein_bound(job->space->dim, job->space->n, job->cell_size, room, patches);
  return top > room ? room / top : 1;
}

static void limit_troubled_cell(const limiter *job, double *cell, double *scratch) {
  const int64_t size = job->cell_size;
  const cell_node *nodes = job->nodes;
  double mean = 0;
  for (int64_t i = 0; i < size; i++) mean += nodes[i].weight * cell[nodes[i].offset];
  double scale = 0;
  if (mean > job->lower && mean < job->upper) {
    double *const work[2] = {scratch, scratch + size};
    double *patches = scratch + 2 * size;
    for (int64_t i = 0; i < size; i++) work[1][i] = cell[nodes[i].offset] - mean;
    const double *coefficients = dgi_tensor_apply(job->space->dim, job->factors, work[1], work);
    if (dgi_find_not_finite(size, coefficients) < 0)
      scale = dgi_fmin(allowed_scale(job, coefficients, 1, job->upper - mean, mean, patches),
                       allowed_scale(job, coefficients, -1, mean - job->lower, mean, patches));
  }
  /* The clamp moves a mean that is out of bounds, and otherwise only removes rounding errors. */
  for (int64_t i = 0; i < size; i++) {
    double value = cell[nodes[i].offset];
    if (scale < 1) value = scale > 0 ? mean + scale * (value - mean) : mean;
    cell[nodes[i].offset] = dgi_fmin(job->upper, dgi_fmax(job->lower, value));
  }
}

static bool plainly_within_bounds(const limiter *job, const double *cell) {
  double least = cell[0];
  double most = cell[0];
  for (int64_t i = 1; i < job->cell_size; i++) {
    least = dgi_fmin(least, cell[job->nodes[i].offset]);
    most = dgi_fmax(most, cell[job->nodes[i].offset]);
  }
  const double margin = job->overshoot * (most - least);
  return least - margin >= job->lower && most + margin <= job->upper;
}

static dgobst_status limit_cells(int64_t task, int thread, void *argument) {
  const limiter *job = argument;
  const dgobst_space *space = job->space;
  const int64_t row_cells = space->mesh->axes[space->dim - 1].count;
  const int64_t end = dgi_min(job->cells, (task + 1) * job->cells_per_task);
  for (int64_t index = task * job->cells_per_task; index < end;) {
    double *cell = job->values;
    int64_t rest = index;
    for (int a = space->dim - 1; a >= 0; rest /= space->mesh->axes[a--].count)
      cell += rest % space->mesh->axes[a].count * space->n * space->stride[a];
    const int64_t row_end = dgi_min(end, index - index % row_cells + row_cells);
    for (; index < row_end; index++, cell += space->n)
      if (!plainly_within_bounds(job, cell))
        limit_troubled_cell(job, cell, job->scratch + thread * job->thread_scratch);
  }
  return DGOBST_OK;
}

static void describe_cell(limiter *job) {
  const dgobst_space *space = job->space;
  const int n = space->n;
  dgi_bernstein_matrix(&space->basis, job->to_bernstein);
  /* The Lebesgue function of the Gauss points is largest at the ends. */
  double at_end[DGI_MAX_NODES];
  double lebesgue = 0;
  dgi_basis_values(&space->basis, 1, at_end);
  for (int i = 0; i < n; i++) lebesgue += fabs(at_end[i]);
  double growth = 1;
  int64_t filled = 1;
  job->nodes[0] = (cell_node){0, 1};
  for (int a = space->dim - 1; a >= 0; a--, filled *= n) {
    growth *= lebesgue;
    job->factors[a] = (dgi_factor){1, n, n, n, job->to_bernstein};
    for (int j = n - 1; j >= 0; j--)
      for (int64_t i = 0; i < filled; i++)
        job->nodes[j * filled + i] =
            (cell_node){job->nodes[i].offset + j * space->stride[a],
                        job->nodes[i].weight * space->basis.weights[j] / 2};
  }
  job->overshoot = (growth - 1) / 2;
}

/* Everything that can fail. */
static dgobst_status prepare(limiter *job, dgi_buffer *scratch, int *threads) {
  const dgobst_space *space = job->space;
  job->cell_size = 1;
  for (int a = 0; a < space->dim; a++) job->cell_size *= space->n;
  job->cells = space->size / job->cell_size;
  job->cells_per_task = dgi_divide_up(NODES_PER_TASK, job->cell_size);
  job->thread_scratch = job->cell_size * (2 + dgi_bernstein_patches(job->cell_size));
  *threads =
      (int)dgi_min(job->cells, dgi_threads_for(space->mesh->context, space->size * WORK_PER_NODE));
  const int64_t bytes = job->cell_size * (int64_t)sizeof(cell_node) +
                        *threads * job->thread_scratch * (int64_t)sizeof(double);
  DGI_TRY(dgi_buffer_reserve(scratch, space->mesh->context, bytes, 1));
  job->nodes = scratch->data;
  job->scratch = (void *)(job->nodes + job->cell_size);
  describe_cell(job);
  return DGOBST_OK;
}

static dgobst_status run(limiter *job, int threads) {
  return dgi_parallel_for(threads, dgi_divide_up(job->cells, job->cells_per_task), limit_cells,
                          job);
}

dgobst_status dgi_limit(const dgobst_space *space, double lower, double upper, dgi_buffer *scratch,
                        double *values) {
  limiter job = {.space = space, .lower = lower, .upper = upper, .values = values};
  int threads = 1;
  DGI_TRY(prepare(&job, scratch, &threads));
  return run(&job, threads);
}

dgobst_status dgobst_field_limit(dgobst_field *field, double lower, double upper) {
  DGI_REQUIRE(field);
  limiter job = {.space = field->space, .lower = lower, .upper = upper, .values = field->values};
  dgi_buffer scratch = {0};
  int threads = 1;
  dgobst_status status = dgi_check_bounds(lower, upper);
  if (status == DGOBST_OK) status = dgi_check_values("field", field->space, field->values);
  if (status == DGOBST_OK) status = prepare(&job, &scratch, &threads);
  status = dgi_agree(field->space->mesh, status);
  if (status == DGOBST_OK) status = run(&job, threads);
  dgi_buffer_free(&scratch);
  return status;
}
