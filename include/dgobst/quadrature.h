/** @file
 * Quadrature rules, and the limits on sampling a cell.
 */
#ifndef DGOBST_QUADRATURE_H
#define DGOBST_QUADRATURE_H

#include <dgobst/status.h>

#ifdef __cplusplus
extern "C" {
#endif

#define DGOBST_MAX_RULE_POINTS 64         /**< The most points of a Gauss, Radau or Lobatto rule. */
#define DGOBST_MAX_AXIS_SAMPLES 4096      /**< The most samples of a cell along one axis. */
#define DGOBST_MAX_CELL_SAMPLES (1 << 24) /**< The most samples of a cell over all axes. */

/** A family of quadrature rules on an interval, with one rule for each number m of points. */
typedef enum dgobst_rule {
  DGOBST_RULE_GAUSS = 0,       /**< Gauss-Legendre: no end point; exact to degree 2m - 1. */
  DGOBST_RULE_RADAU_LEFT = 1,  /**< Gauss-Radau with the lower end; exact to degree 2m - 2. */
  DGOBST_RULE_RADAU_RIGHT = 2, /**< Gauss-Radau with the upper end; exact to degree 2m - 2. */
  DGOBST_RULE_LOBATTO = 3,     /**< Gauss-Lobatto: both ends, m >= 2; exact to degree 2m - 3. */
  DGOBST_RULE_MIDPOINT = 4,    /**< The midpoints of m equal parts. */
  DGOBST_RULE_TRAPEZOID = 5    /**< m >= 2 equally spaced points with both ends. */
} dgobst_rule;

/** Writes the rule of @p count points on [-1, 1]: increasing @p points, and @p weights that sum to
 * 2. #DGOBST_ERROR_LIMIT past #DGOBST_MAX_RULE_POINTS, or past #DGOBST_MAX_AXIS_SAMPLES for the
 * midpoint and trapezoid rules. */
DGOBST_API dgobst_status dgobst_quadrature_rule(dgobst_rule rule, int count, double *points,
                                                double *weights);

#ifdef __cplusplus
}
#endif
#endif
