#include "hjb/accuracy_estimate.h"

#include "base/error.h"
#include "base/memory.h"
#include "hjb/accuracy_sample.h"
#include "mesh/collective.h"
#include <float.h>
#include <string.h>

enum { ROUGHNESS_BATCH = 384, HIGHEST_DIFFERENCE = 4 };

static const double lowest_order = 0.5;

/* The correlation of two meshes' errors: at a kink they are largely noise, and where they have
 * gathered along paths they are alike. */
static const double least_likeness = 0.3, greatest_likeness = 0.9;

/* These centre the estimates on the true errors of problems with known solutions. */
typedef struct {
  double trust;         /* the weight of the observed order; the rest goes to the 1 of a kink */
  double by_middle;     /* the factor on the extrapolation from the middle solution */
  double if_systematic; /* is added to it if the errors have one sign */
  double by_coarsest;   /* the factor on the extrapolation from the coarsest */
} calibration;

static const calibration for_values = {1, 1.4, 1.2, 1}, for_times = {0.6, 0.9, 0, 0.7};

/* Behind an obstacle the error depends on where the nodes happen to lie along its edge. */
static const calibration for_times_in_shadows = {0.3, 0.9, 0, 0.9};

/* The largest errors sit at kinks, where they fall more slowly than the mean. */
static const double margin_allowance = 1.75;

typedef struct {
  dgobst_solution *const *solutions;
  const dgobst_space *space; /* of the finest */
  dgi_near_states near;
  double *points;
  double *answers[DGI_COMPARED];
  double roughness[2]; /* of the finest and the next */
} comparison;

/* Writes `count` states in a row along an axis, a node's spacing apart, around x. */
static void place_row(const dgobst_space *space, int a, const double *x, int count, double *row) {
  const dgi_axis *axis = &space->mesh->axes[a];
  const double spacing = dgi_fmin(dgi_axis_width(axis, dgi_axis_find(axis, x[a])) / space->n,
                                  (axis->upper - axis->lower) / count);
  double first = x[a] - spacing * (count - 1) / 2;
  if (!axis->periodic)
    first = dgi_fmax(dgi_fmin(first, axis->upper - spacing * (count - 1)), axis->lower);
  for (int j = 0; j < count; j++, row += space->dim) {
    memcpy(row, x, (size_t)space->dim * sizeof *x);
    row[a] = axis->periodic ? first + j * spacing : dgi_fmin(first + j * spacing, axis->upper);
  }
}

/* A few kinks make most of the roughness, so its mean needs many states. It gets as many as cost
 * about a tenth of the finest solve. */
static int64_t count_roughness_states(const comparison *c) {
  const double work_per_state = 100. * c->space->dim * c->space->dim;
  double work = dgi_fmax((double)c->solutions[0]->steps, 32);
  for (int a = 0; a < c->space->dim; a++)
    work *= (double)c->space->mesh->axes[a].cells * c->space->n;
  return (int64_t)dgi_fmin(dgi_fmax(work / work_per_state, ROUGHNESS_BATCH), (double)c->near.count);
}

/* Adds the differences of solution k along an axis, at `count` states from `first` on. */
static dgobst_status add_differences(const comparison *c, int k, int a, int64_t first,
                                     int64_t count, double *sum) {
  const dgobst_hjb *problem = c->solutions[k]->problem;
  const dgobst_space *space = problem->space;
  const int order = problem->speed ? 2 : (int)dgi_min(space->n, HIGHEST_DIFFERENCE);
  for (int64_t i = 0; i < count; i++)
    place_row(space, a, c->near.x + (first + i) * space->dim, order + 1,
              c->points + i * (order + 1) * space->dim);
  DGI_TRY(dgi_read_answer(c->solutions[k], count * (order + 1), c->points, c->near.work));
  for (int64_t i = 0; i < count; i++) {
    double *row = c->near.work + i * (order + 1);
    for (int left = order; left > 0; left--)
      for (int j = 0; j < left; j++) row[j] -= row[j + 1];
    if (isfinite(row[0])) *sum += fabs(row[0]);
  }
  return DGOBST_OK;
}

/* What each axis adds to the error of solution k goes with what its polynomials cannot follow: the
 * differences of the next higher order along it. Arrival times are of second order. */
static dgobst_status find_roughness(const comparison *c, int k, double *by_axis, double *total) {
  const int64_t count = count_roughness_states(c);
  *total = 0;
  for (int a = 0; a < c->space->dim; a++) {
    double sum = 0;
    for (int64_t first = 0; first < count; first += ROUGHNESS_BATCH)
      DGI_TRY(add_differences(c, k, a, first, dgi_min(count - first, ROUGHNESS_BATCH), &sum));
    *total += by_axis[a] = DBL_MIN + sum / (double)dgi_max(count, 1);
  }
  return DGOBST_OK;
}

/* A state that a front never gets to counts as reached when the last one is. */
static void replace_never(const comparison *c) {
  double last = 0;
  for (int k = 0; k < DGI_COMPARED; k++)
    for (int64_t i = 0; i < c->near.count; i++)
      if (c->answers[k][i] < INFINITY) last = dgi_fmax(last, c->answers[k][i]);
  for (int k = 0; k < DGI_COMPARED; k++)
    for (int64_t i = 0; i < c->near.count; i++) c->answers[k][i] = dgi_fmin(c->answers[k][i], last);
}

/* The mean difference of two solutions. It leaves each state's in the work space. */
static double difference(const comparison *c, int k, int other) {
  double sum = 0;
  for (int64_t i = 0; i < c->near.count; i++)
    sum += c->near.work[i] = fabs(c->answers[k][i] - c->answers[other][i]);
  return sum / (double)c->near.count;
}

/* How many times the finest solution's error that of solution k is, at this order. */
static double error_ratio(const comparison *c, const double *shares, int k, double order) {
  const dgobst_mesh *coarse = c->solutions[k]->problem->space->mesh;
  double ratio = 0;
  for (int a = 0; a < coarse->dim; a++)
    ratio += shares[a] *
             pow((double)c->space->mesh->axes[a].cells / (double)coarse->axes[a].cells, order);
  return ratio;
}

/* The difference of two solutions, in units of the error of the finer, if the other's error is
 * `ratio` times as large. With a likeness of 1 this is Richardson's ratio - 1. */
static double expected_difference(double ratio, double likeness) {
  return sqrt(ratio * ratio - 2 * likeness * ratio + 1);
}

/* The order at which something grows by `growth` from one mesh to the next coarser: the difference
 * of two solutions with this likeness, or for a likeness of NAN the error of one. */
static double order_of_growth(const comparison *c, const double *shares, double likeness,
                              double growth) {
  double low = lowest_order;
  double high = c->space->n + 1;
  for (int halving = 0; halving < 20; halving++) {
    const double order = (low + high) / 2;
    const double middle = error_ratio(c, shares, 1, order);
    const double coarsest = error_ratio(c, shares, 2, order);
    const double change = isnan(likeness) ? 1
                                          : expected_difference(coarsest / middle, likeness) /
                                                expected_difference(middle, likeness);
    if (middle * change > growth)
      high = order;
    else
      low = order;
  }
  return low;
}

/* The size of the mean of the finer pair's signed differences. */
static double bias(const comparison *c) {
  double sum = 0;
  for (int64_t i = 0; i < c->near.count; i++) sum += c->answers[0][i] - c->answers[1][i];
  return fabs(sum) / (double)c->near.count;
}

static void extrapolate(const comparison *c, dgi_estimate *estimate) {
  const dgobst_hjb *problem = c->solutions[0]->problem;
  const bool is_front = problem->speed;
  const calibration *factors = !is_front           ? &for_values
                               : problem->obstacle ? &for_times_in_shadows
                                                   : &for_times;
  const double *shares = estimate->shares;
  const double across = difference(c, 0, 2);
  const double coarser = difference(c, 1, 2);
  const double finer = dgi_fmax(difference(c, 0, 1), DBL_MIN);
  /* If all errors have one sign, the two differences add up to the one across both. */
  const double added = dgi_fmin(dgi_fmax((across - coarser) / finer, 0), 1);
  const double systematic = dgi_fmax(added, bias(c) / finer);
  const double likeness = least_likeness + systematic * (greatest_likeness - least_likeness);
  double observed = order_of_growth(c, shares, likeness, coarser / finer);
  if (!is_front) {
    /* A value's roughness shows its order with less noise. It is blind to errors that gather along
     * paths and fall more slowly, but those make the differences add up. */
    const double by_roughness = order_of_growth(c, shares, NAN, c->roughness[1] / c->roughness[0]);
    observed = by_roughness - added * added * dgi_fmax(by_roughness - observed, 0);
  }
  const double order = 1 + factors->trust * (observed - 1);
  const double by_middle = (factors->by_middle + systematic * factors->if_systematic) * finer /
                           expected_difference(error_ratio(c, shares, 1, order), likeness);
  const double by_coarsest = factors->by_coarsest * across /
                             expected_difference(error_ratio(c, shares, 2, order), likeness);
  estimate->order = order;
  /* Two solutions may agree by chance, which the third shows. But that one may also be far off. */
  estimate->error = dgi_fmax(by_middle, dgi_fmin(by_coarsest, 3 * by_middle));
  const double spread = dgi_quantile(c->near.count, c->near.work, (c->near.count * 99 + 99) / 100);
  estimate->margin = margin_allowance * estimate->error * dgi_fmax(spread / finer, 1);
}

static dgobst_status compare(comparison *c, dgi_estimate *estimate) {
  DGI_TRY(dgi_find_near_states(c->solutions[0], &c->near));
  *estimate = (dgi_estimate){INFINITY, INFINITY, .order = 1, .flat = c->near.flat};
  DGI_TRY(find_roughness(c, 0, estimate->shares, &c->roughness[0]));
  for (int a = 0; a < c->space->dim; a++) estimate->shares[a] /= c->roughness[0];
  if (!c->solutions[DGI_COMPARED - 1]) return DGOBST_OK;
  for (int k = 1; k < DGI_COMPARED; k++)
    DGI_TRY(dgi_read_answer(c->solutions[k], c->near.count, c->near.x, c->answers[k]));
  double by_axis[DGOBST_MAX_DIM];
  if (c->solutions[0]->problem->speed)
    replace_never(c);
  else
    DGI_TRY(find_roughness(c, 1, by_axis, &c->roughness[1]));
  extrapolate(c, estimate);
  return DGOBST_OK;
}

dgobst_status dgi_estimate_error(dgobst_solution *const solutions[DGI_COMPARED],
                                 dgi_estimate *estimate) {
  const dgobst_space *space = solutions[0]->problem->space;
  const int64_t states = DGI_SAMPLED_STATES;
  const int64_t rows = (int64_t)ROUGHNESS_BATCH * (HIGHEST_DIFFERENCE + 1);
  double *room =
      dgi_allocate(NULL, (states + rows) * space->dim + (DGI_COMPARED + 1) * states, sizeof *room);
  dgobst_status status = dgi_agree(space->mesh, room ? DGOBST_OK : DGOBST_ERROR_MEMORY);
  if (status == DGOBST_OK) {
    comparison c = {solutions, space, .near = {.answers = room}};
    for (int k = 0; k < DGI_COMPARED; k++) c.answers[k] = room + k * states;
    c.near.work = room + DGI_COMPARED * states;
    c.near.x = c.near.work + states;
    c.points = c.near.x + states * space->dim;
    status = compare(&c, estimate);
  }
  dgi_free(room);
  return status;
}
