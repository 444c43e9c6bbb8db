#include "space/rule.h"

#include "base/error.h"
#include "base/memory.h"
#include "space/polynomial.h"

static bool has_both_ends(dgobst_rule rule) {
  return rule == DGOBST_RULE_LOBATTO || rule == DGOBST_RULE_TRAPEZOID;
}

static dgobst_status check_rule(dgobst_rule rule, const char *name, int count) {
  DGI_TRY(dgi_check_range("rule", (int)rule, DGOBST_RULE_GAUSS, DGOBST_RULE_TRAPEZOID));
  const int least = has_both_ends(rule) ? 2 : 1;
  const int most = rule <= DGOBST_RULE_LOBATTO ? DGOBST_MAX_RULE_POINTS : DGOBST_MAX_AXIS_SAMPLES;
  return dgi_check_limit(name, count, least, most);
}

static void fill_rule(dgobst_rule rule, int count, double *points, double *weights) {
  switch (rule) {
  case DGOBST_RULE_GAUSS:
    dgi_gauss_rule(count, points, weights);
    break;
  case DGOBST_RULE_RADAU_LEFT:
  case DGOBST_RULE_RADAU_RIGHT:
    dgi_radau_rule(count, rule == DGOBST_RULE_RADAU_LEFT ? DGOBST_LOWER : DGOBST_UPPER, points,
                   weights);
    break;
  case DGOBST_RULE_LOBATTO:
    dgi_lobatto_rule(count, points, weights);
    break;
  case DGOBST_RULE_MIDPOINT:
  case DGOBST_RULE_TRAPEZOID: {
    const double parts = count - has_both_ends(rule);
    for (int i = 0; i < count; i++) {
      points[i] = (2 * i + 1 - count) / parts;
      weights[i] = (fabs(points[i]) == 1 ? 1 : 2) / parts;
    }
  }
  }
}

dgobst_status dgobst_quadrature_rule(dgobst_rule rule, int count, double *points, double *weights) {
  DGI_TRY(check_rule(rule, "count", count));
  DGI_REQUIRE(points);
  DGI_REQUIRE(weights);
  fill_rule(rule, count, points, weights);
  return DGOBST_OK;
}

dgobst_status dgi_rule_create(dgobst_context *context, int dim, dgobst_rule rule, int points,
                              int subcells, dgi_rule *composite) {
  DGI_TRY(check_rule(rule, "points", points));
  DGI_TRY(dgi_check_range("subcells", subcells, 1, INT32_MAX));
  const int shared = has_both_ends(rule);
  const int step = points - shared;
  const int64_t count = (int64_t)step * subcells + shared;
  if (count > DGOBST_MAX_AXIS_SAMPLES || pow((double)count, dim) > DGOBST_MAX_CELL_SAMPLES)
    return DGI_FAIL(DGOBST_ERROR_LIMIT,
                    "points is %d and subcells is %d, which gives a cell %lld^%d samples; the "
                    "limits are %d along an axis and %d in all",
                    points, subcells, (long long)count, dim, DGOBST_MAX_AXIS_SAMPLES,
                    DGOBST_MAX_CELL_SAMPLES);
  double *block = dgi_allocate_zeroed(context, 2 * (count + 1 + points), sizeof *block);
  if (!block) return DGOBST_ERROR_MEMORY;
  *composite = (dgi_rule){(int)count, block, block + count + 1};
  double *simple_points = composite->weights + count + 1;
  double *simple_weights = simple_points + points;
  fill_rule(rule, points, simple_points, simple_weights);
  for (int part = 0; part < subcells; part++)
    for (int i = 0; i < points; i++) {
      composite->points[part * step + i] =
          (simple_points[i] + (2 * part + 1 - subcells)) / subcells;
      composite->weights[part * step + i] += simple_weights[i] / subcells;
    }
  return DGOBST_OK;
}

void dgi_rule_free(dgi_rule *composite) {
  dgi_free(composite->points);
  *composite = (dgi_rule){0};
}
