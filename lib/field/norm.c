/* Norms and integrals. Sums are means over the box, and squares are taken relative to the largest
 * value, so that neither overflows nor vanishes before the result does. */
#include "base/arithmetic.h"
#include "base/error.h"
#include "base/memory.h"
#include "field/field.h"
#include "field/tile.h"
#include "mesh/collective.h"
#include "space/tensor.h"
#include <dgobst/norm.h>
#include <float.h>

typedef struct {
  double mean, mean_magnitude;
  double mean_square; /* divided by the square of unit(largest) */
  double largest;
} moments;

typedef struct {
  const dgobst_field *field;
  const dgobst_function *exact;
  double t;
  dgi_rule rule;
  double *matrix; /* from a cell's nodes to its samples, along one axis */
  moments of_task[DGI_TILE_TASKS];
} measurement;

static double unit(double largest) { return dgi_fmax(largest, DBL_MIN); }

static void rescale(moments *sums, double largest) {
  const double ratio = unit(sums->largest) / unit(largest);
  sums->mean_square *= ratio * ratio;
  sums->largest = largest;
}

static void merge(moments *total, moments part) {
  const double largest = dgi_fmax(total->largest, part.largest);
  rescale(total, largest);
  rescale(&part, largest);
  total->mean += part.mean;
  total->mean_magnitude += part.mean_magnitude;
  total->mean_square += part.mean_square;
}

/* The vector that every 64-bit processor has. A compiler may not reorder sums to use it by itself.
 */
typedef double pair __attribute__((vector_size(16)));
typedef int64_t pair_bits __attribute__((vector_size(16)));

static pair load_pair(const double *from, int64_t left) {
  return left > 1 ? (pair){from[0], from[1]} : (pair){from[0], 0};
}

static double largest_magnitude(int64_t count, const double *values) {
  enum { LANES = 8 };
  double lanes[LANES] = {0};
  int64_t i = 0;
  for (; i + LANES <= count; i += LANES)
    for (int l = 0; l < LANES; l++) lanes[l] = dgi_fmax(lanes[l], fabs(values[i + l]));
  for (; i < count; i++) lanes[0] = dgi_fmax(lanes[0], fabs(values[i]));
  for (int l = 1; l < LANES; l++) lanes[0] = dgi_fmax(lanes[0], lanes[l]);
  return lanes[0];
}

/* A NaN among the values reaches the means, whatever the maximum makes of it. */
static moments sum_up(int64_t count, const double *values, const double *weights) {
  moments sums = {.largest = largest_magnitude(count, values)};
  const double scale = 1 / unit(sums.largest);
  pair mean = {0};
  pair magnitude = {0};
  pair square = {0};
  for (int64_t i = 0; i < count; i += 2) {
    const pair value = load_pair(values + i, count - i);
    const pair weighted = load_pair(weights + i, count - i) * value;
    mean += weighted;
    magnitude += (pair)((pair_bits)weighted & INT64_MAX);
    square += (weighted * scale) * (value * scale);
  }
  sums.mean = mean[0] + mean[1];
  sums.mean_magnitude = magnitude[0] + magnitude[1];
  sums.mean_square = square[0] + square[1];
  return sums;
}

/* Each sample's share of the box. The outer product grows backwards, so that it can be in place. */
static void fill_weights(const dgi_tile *tile, double *weights) {
  int64_t filled = 1;
  weights[0] = 1;
  for (int a = tile->space->dim - 1; a >= 0; a--) {
    const dgi_axis *axis = &tile->space->mesh->axes[a];
    for (int64_t c = tile->cells[a] - 1; c >= 0; c--) {
      const double share = 0.5 * dgi_axis_width(axis, axis->first + tile->first[a] + c) /
                           (axis->upper - axis->lower);
      for (int j = tile->samples[a] - 1; j >= 0; j--) {
        const double weight = share * tile->rule->weights[tile->begin[a] + j];
        double *row = weights + (c * tile->samples[a] + j) * filled;
        for (int64_t i = 0; i < filled; i++) row[i] = weight * weights[i];
      }
    }
    filled *= tile->cells[a] * tile->samples[a];
  }
}

static dgobst_status measure_tile(const dgi_tile *tile, void *argument) {
  measurement *job = argument;
  const int n = tile->space->n;
  if (tile->part == 0) dgi_tile_gather(tile, job->field->values, tile->kept);
  dgi_factor factors[DGOBST_MAX_DIM];
  for (int a = 0; a < tile->space->dim; a++)
    factors[a] = (dgi_factor){tile->cells[a], tile->samples[a], n, n,
                              job->matrix + (int64_t)tile->begin[a] * n};
  double *errors = dgi_tensor_apply(tile->space->dim, factors, tile->kept, tile->work);
  double *spare = tile->work[errors == tile->work[0]];
  if (job->exact) {
    DGI_TRY(dgi_tile_sample(tile, job->exact, "exact", job->t, spare));
    for (int64_t i = 0; i < tile->sample_count; i++) errors[i] -= spare[i];
  }
  fill_weights(tile, spare);
  merge(&job->of_task[tile->task], sum_up(tile->sample_count, errors, spare));
  return DGOBST_OK;
}

static dgobst_status measure_block(measurement *job, dgobst_rule rule, int points, int subcells,
                                   moments *total) {
  const dgobst_space *space = job->field->space;
  if (job->exact) DGI_TRY(dgi_check_function("exact", job->exact, space->dim, 1));
  DGI_TRY(dgi_check_finite("t", job->t));
  DGI_TRY(dgi_rule_create(space->mesh->context, space->dim, rule, points, subcells, &job->rule));
  job->matrix =
      dgi_allocate(space->mesh->context, (int64_t)job->rule.count * space->n, sizeof(double));
  if (!job->matrix) return DGOBST_ERROR_MEMORY;
  for (int64_t j = 0; j < job->rule.count; j++)
    dgi_basis_values(&space->basis, job->rule.points[j], job->matrix + j * space->n);
  DGI_TRY(dgi_for_each_tile(space, &job->rule, job->exact, measure_tile, job));
  for (int task = 0; task < DGI_TILE_TASKS; task++) merge(total, job->of_task[task]);
  if (isfinite(total->mean_magnitude)) return DGOBST_OK;
  DGI_TRY(dgi_check_values("field", space, job->field->values));
  return DGI_FAIL(DGOBST_ERROR_NOT_FINITE, "a sample overflows; it must be finite");
}

/* Collective. */
static dgobst_status measure(const dgobst_field *field, const dgobst_function *exact, double t,
                             dgobst_rule rule, int points, int subcells, moments *total) {
  const dgobst_mesh *mesh = field->space->mesh;
  measurement job = {.field = field, .exact = exact, .t = t};
  const dgobst_status status = measure_block(&job, rule, points, subcells, total);
  dgi_free(job.matrix);
  dgi_rule_free(&job.rule);
  DGI_TRY(dgi_agree(mesh, status));
  double largest = total->largest;
  DGI_TRY(dgi_reduce(mesh, DGOBST_REDUCE_MAX, 1, &largest));
  rescale(total, largest);
  double sums[] = {total->mean, total->mean_magnitude, total->mean_square};
  DGI_TRY(dgi_reduce(mesh, DGOBST_REDUCE_SUM, 3, sums));
  *total = (moments){sums[0], sums[1], sums[2], largest};
  return DGOBST_OK;
}

static double times_volume(const dgobst_mesh *mesh, double power, double value) {
  for (int a = 0; a < mesh->dim; a++)
    value *= pow(mesh->axes[a].upper - mesh->axes[a].lower, power);
  return value;
}

static double l2_norm(const dgobst_mesh *mesh, const moments *sums) {
  return times_volume(mesh, 0.5, unit(sums->largest) * sqrt(sums->mean_square));
}

dgobst_status dgobst_field_norms_with_rule(const dgobst_field *field, const dgobst_function *exact,
                                           double t, dgobst_rule rule, int points, int subcells,
                                           double *l1, double *l2, double *linf, double *nodal_l2) {
  enum { L1, L2, LINF, NODAL_L2, NORMS };
  static const char *const names[NORMS] = {"the L1 norm", "the L2 norm", "the Linf norm",
                                           "the nodal l2 norm"};
  DGI_REQUIRE(field);
  const dgobst_mesh *mesh = field->space->mesh;
  double *const outputs[NORMS] = {l1, l2, linf, nodal_l2};
  /* A rank that wants no output must still take part in what the others want. */
  double wanted[NORMS];
  for (int i = 0; i < NORMS; i++) wanted[i] = outputs[i] != NULL;
  DGI_TRY(dgi_reduce(mesh, DGOBST_REDUCE_MAX, NORMS, wanted));
  moments sampled = {0};
  moments nodal = {0};
  DGI_TRY(measure(field, exact, t, rule, points, subcells, &sampled));
  if (wanted[NODAL_L2] > 0)
    DGI_TRY(measure(field, exact, t, DGOBST_RULE_GAUSS, field->space->n, 1, &nodal));
  const double norms[NORMS] = {times_volume(mesh, 1, sampled.mean_magnitude),
                               l2_norm(mesh, &sampled), sampled.largest, l2_norm(mesh, &nodal)};
  for (int i = 0; i < NORMS; i++)
    if (wanted[i] > 0) DGI_TRY(dgi_check_finite(names[i], norms[i]));
  for (int i = 0; i < NORMS; i++)
    if (outputs[i]) *outputs[i] = norms[i];
  return DGOBST_OK;
}

dgobst_status dgobst_field_norms(const dgobst_field *field, const dgobst_function *exact, double t,
                                 double *l1, double *l2, double *linf, double *nodal_l2) {
  static const int default_subcells[DGOBST_MAX_DIM] = {100, 12, 4, 2, 1, 1};
  DGI_REQUIRE(field);
  const dgobst_space *space = field->space;
  /* Exact for the square of an error's leading term, which is one degree above the field. */
  const int points = space->n + 2;
  const int subcells =
      dgi_affordable_subcells(space->mesh, points - 1, default_subcells[space->dim - 1]);
  return dgobst_field_norms_with_rule(field, exact, t, DGOBST_RULE_LOBATTO, points, subcells, l1,
                                      l2, linf, nodal_l2);
}

dgobst_status dgobst_field_integral(const dgobst_field *field, double *integral) {
  DGI_REQUIRE(field);
  const dgobst_mesh *mesh = field->space->mesh;
  DGI_TRY(dgi_agree(mesh, DGI_CHECK_POINTER(integral)));
  moments sums = {0};
  DGI_TRY(measure(field, NULL, 0, DGOBST_RULE_GAUSS, field->space->n, 1, &sums));
  const double result = times_volume(mesh, 1, sums.mean);
  DGI_TRY(dgi_check_finite("the integral", result));
  *integral = result;
  return DGOBST_OK;
}
