/* The volume of a sublevel set. */
#include "base/arithmetic.h"
#include "base/error.h"
#include "base/memory.h"
#include "base/parallel.h"
#include "field/bernstein.h"
#include "field/field.h"
#include "mesh/collective.h"
#include <dgobst/levelset.h>

enum { TASKS = 256, MOST_LINES = 16, HALVINGS = 30, WORK_PER_NODE = 16 };

typedef struct {
  const dgobst_field *field;
  double level;
  int lines;                       /* across a cut cell, along each other axis */
  double line_weights[MOST_LINES]; /* they sum to 2 */
  double to_lines[MOST_LINES * DGI_MAX_NODES];
  double to_bernstein[DGI_MAX_NODES * DGI_MAX_NODES];
  int64_t cells, cell_size, room;
  double *scratch; /* two blocks of `room` for each thread */
  double sums[TASKS];
} measure;

static int64_t power(int64_t base, int exponent) {
  return exponent == 0 ? 1 : base * power(base, exponent - 1);
}

/* Copies u - level of a cell in row-major order, with the axes rotated to begin at `first`. */
static void gather(const measure *job, const double *corner, int first, double *nodes) {
  const dgobst_space *space = job->field->space;
  int64_t filled = 0;
  int index[DGOBST_MAX_DIM] = {0};
  for (int64_t offset = 0; filled < job->cell_size;) {
    nodes[filled++] = corner[offset] - job->level;
    for (int place = space->dim - 1; place >= 0; place--) {
      const int64_t stride = space->stride[(first + place) % space->dim];
      offset += stride;
      if (++index[place] < space->n) break;
      index[place] = 0;
      offset -= space->n * stride;
    }
  }
}

/* Applies a rows x n matrix to the first axis of work[0], which becomes the last. Returns the new
 * size. The result is again in work[0]. */
static int64_t transform(const double *matrix, int rows, int n, int64_t size, double *work[2]) {
  const int64_t rest = size / n;
  double *from = work[0];
  double *to = work[1];
  for (int64_t i = 0; i < rest; i++)
    for (int row = 0; row < rows; row++) {
      double sum = 0;
      for (int j = 0; j < n; j++) sum += matrix[row * n + j] * from[j * rest + i];
      to[i * rows + row] = sum;
    }
  work[0] = to;
  work[1] = from;
  return rest * rows;
}

/* The share of [0, 1] on which the polynomial with these Bernstein coefficients is at most 0. */
static double share_of_line(int n, const double *coefficients, int halvings) {
  int inside = 0;
  for (int i = 0; i < n; i++) inside += coefficients[i] <= 0;
  if (inside == 0 || inside == n || halvings == 0) return (double)inside / n;
  double lower[DGI_MAX_NODES];
  double upper[DGI_MAX_NODES];
  for (int i = 0; i < n; i++) upper[i] = coefficients[i];
  for (int level = 0; level < n; level++) {
    lower[level] = upper[0];
    for (int i = 0; i < n - 1 - level; i++) upper[i] = 0.5 * (upper[i] + upper[i + 1]);
  }
  return 0.5 * (share_of_line(n, lower, halvings - 1) + share_of_line(n, upper, halvings - 1));
}

/* Lines along this axis cross the level most squarely, so their shares vary continuously. */
static int steepest_axis(const measure *job, const double *coefficients) {
  const dgobst_space *space = job->field->space;
  int steepest = 0;
  double most = 0;
  int64_t stride = job->cell_size;
  for (int a = 0; a < space->dim; a++) {
    stride /= space->n;
    double variation = 0;
    for (int64_t start = 0; start < job->cell_size; start += space->n * stride)
      for (int64_t i = start; i < start + (space->n - 1) * stride; i++)
        variation += fabs(coefficients[i + stride] - coefficients[i]);
    if (variation > most) most = variation, steepest = a;
  }
  return steepest;
}

static double share_of_cut_cell(const measure *job, const double *corner, int axis,
                                double *work[2]) {
  const dgobst_space *space = job->field->space;
  gather(job, corner, axis + 1, work[0]);
  int64_t size = job->cell_size;
  for (int a = 1; a < space->dim; a++)
    size = transform(job->to_lines, job->lines, space->n, size, work);
  transform(job->to_bernstein, space->n, space->n, size, work);
  double share = 0;
  for (int64_t line = 0; line < size / space->n; line++) {
    double weight = 1;
    for (int64_t a = 1, rest = line; a < space->dim; a++, rest /= job->lines)
      weight *= 0.5 * job->line_weights[rest % job->lines];
    share += weight * share_of_line(space->n, work[0] + line * space->n, HALVINGS);
  }
  return share;
}

static double volume_in_cell(const measure *job, int64_t cell, double *work[2]) {
  const dgobst_space *space = job->field->space;
  const double *corner = job->field->values;
  double volume = 1;
  for (int a = space->dim - 1; a >= 0; a--) {
    const dgi_axis *axis = &space->mesh->axes[a];
    corner += cell % axis->count * space->n * space->stride[a];
    volume *= dgi_axis_width(axis, axis->first + cell % axis->count);
    cell /= axis->count;
  }
  gather(job, corner, 0, work[0]);
  for (int a = 0; a < space->dim; a++)
    transform(job->to_bernstein, space->n, space->n, job->cell_size, work);
  int64_t inside = 0;
  for (int64_t i = 0; i < job->cell_size; i++) inside += work[0][i] <= 0;
  if (inside == 0) return 0;
  if (inside == job->cell_size) return volume;
  return volume * share_of_cut_cell(job, corner, steepest_axis(job, work[0]), work);
}

static dgobst_status measure_cells(int64_t task, int thread, void *argument) {
  measure *job = argument;
  double *own = job->scratch + 2 * job->room * thread;
  double *work[2] = {own, own + job->room};
  double sum = 0;
  for (int64_t cell = job->cells * task / TASKS; cell < job->cells * (task + 1) / TASKS; cell++)
    sum += volume_in_cell(job, cell, work);
  job->sums[task] = sum;
  return DGOBST_OK;
}

static dgobst_status measure_own_block(measure *job, const double *volume) {
  static const int affordable_lines[DGOBST_MAX_DIM] = {1, MOST_LINES, 8, 5, 4, 3};
  const dgobst_space *space = job->field->space;
  DGI_TRY(dgi_check_finite("level", job->level));
  DGI_REQUIRE(volume);
  DGI_TRY(dgi_check_values("field", space, job->field->values));

  job->lines = (int)dgi_max(affordable_lines[space->dim - 1], space->n);
  double places[MOST_LINES];
  dgi_gauss_rule(job->lines, places, job->line_weights);
  for (int64_t line = 0; line < job->lines; line++)
    dgi_basis_values(&space->basis, places[line], job->to_lines + line * space->n);
  dgi_bernstein_matrix(&space->basis, job->to_bernstein);
  job->cell_size = power(space->n, space->dim);
  job->cells = space->size / job->cell_size;
  job->room = space->n * power(job->lines, space->dim - 1);

  dgobst_context *context = space->mesh->context;
  const int threads = (int)dgi_min(dgi_threads_for(context, space->size * WORK_PER_NODE), TASKS);
  job->scratch = dgi_allocate(context, 2 * job->room * threads, sizeof(double));
  if (!job->scratch) return DGOBST_ERROR_MEMORY;
  return dgi_parallel_for(threads, TASKS, measure_cells, job);
}

dgobst_status dgobst_field_volume(const dgobst_field *field, double level, double *volume) {
  DGI_REQUIRE(field);
  const dgobst_mesh *mesh = field->space->mesh;
  measure job = {.field = field, .level = level};
  const dgobst_status status = dgi_agree(mesh, measure_own_block(&job, volume));
  dgi_free(job.scratch);
  DGI_TRY(status);
  double sum = 0;
  for (int task = 0; task < TASKS; task++) sum += job.sums[task];
  DGI_TRY(dgi_reduce(mesh, DGOBST_REDUCE_SUM, 1, &sum));
  *volume = sum;
  return DGOBST_OK;
}
