#include "hjb/controls.h"

#include "base/arithmetic.h"
#include "base/error.h"
#include "base/memory.h"
#include <string.h>

static dgobst_status check_size(double count) {
  if (count <= (double)DGOBST_MAX_CONTROLS) return DGOBST_OK;
  return DGI_FAIL(DGOBST_ERROR_LIMIT, "the set would hold %.0f controls; the limit is %lld", count,
                  (long long)DGOBST_MAX_CONTROLS);
}

static dgobst_controls *allocate(int dim, int64_t count) {
  dgobst_controls *set =
      dgi_allocate_zeroed(NULL, 1, sizeof *set + (size_t)(count * dim) * sizeof(double));
  if (!set) return NULL;
  set->dim = dim;
  set->count = count;
  return set;
}

static int64_t find_central(const dgobst_controls *set) {
  double mean[DGOBST_MAX_CONTROL_DIM] = {0};
  for (int64_t i = 0; i < set->count; i++)
    for (int c = 0; c < set->dim; c++) mean[c] += dgi_choice(set, i)[c] / (double)set->count;
  int64_t central = 0;
  double least = INFINITY;
  for (int64_t i = 0; i < set->count; i++) {
    double distance = 0;
    for (int c = 0; c < set->dim; c++) distance += fabs(dgi_choice(set, i)[c] - mean[c]);
    if (distance < least) least = distance, central = i;
  }
  return central;
}

/* Hands a filled set to the caller, or frees it. */
static dgobst_status finish(dgobst_controls *set, dgobst_controls **controls) {
  const dgobst_status status = dgi_check_all_finite("values", set->count * set->dim, set->values);
  if (status != DGOBST_OK) {
    dgi_free(set);
    return status;
  }
  set->central = find_central(set);
  *controls = set;
  return DGOBST_OK;
}

dgobst_status dgobst_controls_create(int dim, int64_t count, const double *values,
                                     dgobst_controls **controls) {
  DGI_TRY(dgi_check_range("dim", dim, 1, DGOBST_MAX_CONTROL_DIM));
  DGI_TRY(check_size((double)count));
  DGI_TRY(dgi_check_range("count", count, 1, DGOBST_MAX_CONTROLS));
  DGI_REQUIRE(values);
  DGI_REQUIRE(controls);
  dgobst_controls *set = allocate(dim, count);
  if (!set) return DGOBST_ERROR_MEMORY;
  memcpy(set->values, values, (size_t)(count * dim) * sizeof *values);
  return finish(set, controls);
}

dgobst_status dgobst_controls_create_box(int dim, const double *lower, const double *upper,
                                         const int64_t *samples, dgobst_controls **controls) {
  DGI_TRY(dgi_check_range("dim", dim, 1, DGOBST_MAX_CONTROL_DIM));
  DGI_REQUIRE(lower);
  DGI_REQUIRE(upper);
  DGI_REQUIRE(samples);
  DGI_REQUIRE(controls);
  DGI_TRY(dgi_check_all_finite("lower", dim, lower));
  DGI_TRY(dgi_check_all_finite("upper", dim, upper));
  int64_t count = 1;
  for (int c = 0; c < dim; c++) {
    if (lower[c] > upper[c])
      return DGI_FAIL(DGOBST_ERROR_ARGUMENT, "lower[%d] is %g; it must not be above upper[%d] = %g",
                      c, lower[c], c, upper[c]);
    DGI_TRY(check_size((double)count * (double)samples[c]));
    DGI_TRY(dgi_check_range("an entry of samples", samples[c], 1, DGOBST_MAX_CONTROLS));
    count *= samples[c];
  }
  dgobst_controls *set = allocate(dim, count);
  if (!set) return DGOBST_ERROR_MEMORY;
  set->kind = DGI_BOX;
  memcpy(set->samples, samples, (size_t)dim * sizeof *samples);
  for (int64_t i = 0; i < count; i++) {
    int64_t rest = i;
    for (int c = dim - 1; c >= 0; rest /= samples[c--]) {
      const double share =
          samples[c] == 1 ? 0.5 : (double)(rest % samples[c]) / (double)(samples[c] - 1);
      set->values[i * dim + c] = (1 - share) * lower[c] + share * upper[c];
    }
  }
  return finish(set, controls);
}

/* Point `index` of the Kronecker sequence on the square roots of primes, made normally distributed
 * by the Box-Muller transform, so that its direction is uniform. */
static void scattered_direction(int dim, int64_t index, double *direction) {
  static const double primes[DGOBST_MAX_CONTROL_DIM] = {2,  3,  5,  7,  11, 13, 17, 19,
                                                        23, 29, 31, 37, 41, 43, 47, 53};
  double length = 0;
  for (int c = 0; c < dim; c++) {
    const int pair = c - c % 2;
    const double size = sqrt(-2 * log(1 - fmod((double)index * sqrt(primes[pair]), 1)));
    const double angle = 2 * M_PI * fmod((double)index * sqrt(primes[pair + 1]), 1);
    direction[c] = size * (c == pair ? cos(angle) : sin(angle));
    length = hypot(length, direction[c]);
  }
  for (int c = 0; c < dim; c++) direction[c] /= length;
}

/* One of `half` unit vectors that cover the sphere together with their opposites. */
static void half_sphere_direction(int dim, int64_t index, int64_t half, double *direction) {
  if (dim == 2) {
    /* Both are sines, so that the axes come out exact and their transports skip a sweep. */
    direction[0] = sin(M_PI * (0.5 - (double)index / (double)half));
    direction[1] = sin(M_PI * ((double)index / (double)half));
  } else if (dim == 3 && half > dim) {
    const double height = ((double)index + 0.5) / (double)half;
    const double angle = (double)index * M_PI * (3 - sqrt(5));
    direction[0] = sqrt(1 - height * height) * cos(angle);
    direction[1] = sqrt(1 - height * height) * sin(angle);
    direction[2] = height;
  } else if (index < dim) {
    for (int c = 0; c < dim; c++) direction[c] = c == index;
  } else {
    scattered_direction(dim, index, direction);
  }
}

dgobst_status dgobst_controls_create_ball(int dim, const double *center, double radius,
                                          int64_t directions, int64_t shells,
                                          dgobst_controls **controls) {
  static const double origin[DGOBST_MAX_CONTROL_DIM] = {0};
  DGI_TRY(dgi_check_range("dim", dim, 1, DGOBST_MAX_CONTROL_DIM));
  if (!center) center = origin;
  DGI_TRY(dgi_check_all_finite("center", dim, center));
  DGI_TRY(dgi_check_not_negative("radius", radius));
  DGI_TRY(check_size(1 + (double)directions * fmax((double)shells, 1)));
  DGI_TRY(dgi_check_range("directions", directions, (int64_t)2 * dim,
                          dim == 1 ? 2 : DGOBST_MAX_CONTROLS));
  if (directions % 2)
    return DGI_FAIL(DGOBST_ERROR_ARGUMENT, "directions is %lld; it must be even",
                    (long long)directions);
  DGI_TRY(dgi_check_range("shells", shells, 1, DGOBST_MAX_CONTROLS));
  DGI_REQUIRE(controls);
  dgobst_controls *set = allocate(dim, 1 + directions * shells);
  if (!set) return DGOBST_ERROR_MEMORY;

  set->kind = DGI_BALL;
  memcpy(set->values, center, (size_t)dim * sizeof *center);
  const int64_t half = directions / 2;
  for (int64_t i = 0; i < half; i++) {
    double direction[DGOBST_MAX_CONTROL_DIM];
    half_sphere_direction(dim, i, half, direction);
    for (int64_t shell = 0; shell < shells; shell++) {
      const double reach = radius * ((double)(shell + 1) / (double)shells);
      double *point = set->values + (1 + shell * directions + i) * dim;
      for (int c = 0; c < dim; c++) {
        point[c] = center[c] + reach * direction[c];
        point[half * dim + c] = center[c] - reach * direction[c];
      }
    }
  }
  return finish(set, controls);
}

double dgi_mean_reach(const dgobst_controls *set) {
  enum { NORMALS = 1024 };
  double sum = 0;
  for (int64_t trial = 0; trial < NORMALS; trial++) {
    double normal[DGOBST_MAX_CONTROL_DIM];
    scattered_direction(set->dim, set->count + trial, normal); /* past those that a ball uses */
    double reach = -INFINITY;
    for (int64_t i = 0; i < set->count; i++) {
      double projection = 0;
      for (int c = 0; c < set->dim; c++) projection += dgi_choice(set, i)[c] * normal[c];
      reach = dgi_fmax(reach, projection);
    }
    sum += reach;
  }
  return sum / NORMALS;
}

dgobst_controls *dgobst_controls_retain(dgobst_controls *controls) {
  if (controls) dgi_retain(&controls->references);
  return controls;
}

void dgobst_controls_release(dgobst_controls *controls) {
  if (controls && dgi_drop(&controls->references)) dgi_free(controls);
}

int dgobst_controls_dim(const dgobst_controls *controls) { return controls ? controls->dim : 0; }

int64_t dgobst_controls_count(const dgobst_controls *controls) {
  return controls ? controls->count : 0;
}

const double *dgobst_controls_values(const dgobst_controls *controls) {
  return dgi_choice(controls, 0);
}
