/** @file
 * Arrays on a regular grid, as input and as output.
 *
 * A grid has points[a] equally spaced points along axis a, placed between lower[a] and upper[a] as
 * spacing[a] says. A NULL `spacing` means #DGOBST_GRID_ENDS on every axis. `count` is the length of
 * the array; #DGOBST_ERROR_MISMATCH unless it is the product of the points[a].
 */
#ifndef DGOBST_GRID_H
#define DGOBST_GRID_H

#include <dgobst/field.h>

#ifdef __cplusplus
extern "C" {
#endif

/** Where the m points of a grid axis lie. */
typedef enum dgobst_grid_spacing {
  /** Both ends are points. A single point lies at the lower end, which may equal the upper. */
  DGOBST_GRID_ENDS = 0,
  /** The axis is one period. Its upper end is left out, so the step is its length over m. */
  DGOBST_GRID_PERIODIC = 1,
  /** The axis is one period, and the last of m >= 2 points repeats the first at the upper end. */
  DGOBST_GRID_PERIODIC_REPEATED = 2,
  /** The points are the centres of m equal cells, like the pixels of an image. */
  DGOBST_GRID_CENTERS = 3
} dgobst_grid_spacing;

/** The order of an array in memory. */
typedef enum dgobst_order {
  DGOBST_ROW_MAJOR = 0,   /**< The last axis varies fastest, as in C and NumPy. */
  DGOBST_COLUMN_MAJOR = 1 /**< The first axis varies fastest, as in Fortran and MATLAB. */
} dgobst_order;

/** How a function fills in between the points of a grid, along each axis. */
typedef enum dgobst_interpolation {
  DGOBST_INTERPOLATE_LINEAR = 0, /**< Second order; stays within the range of the data. */
  DGOBST_INTERPOLATE_CUBIC = 1   /**< Through four points: fourth order, but can overshoot. */
} dgobst_interpolation;

/** Creates the steady, thread-safe function that interpolates a copy of @p values. Periodic axes
 * wrap; beyond the last point of another axis the function keeps its value there.
 * #DGOBST_ERROR_NOT_FINITE if a value is NaN or infinite. */
DGOBST_API dgobst_status dgobst_function_create_from_grid(
    int dim, const double *lower, const double *upper, const int64_t *points,
    const dgobst_grid_spacing *spacing, dgobst_order order, int64_t count, const double *values,
    dgobst_interpolation interpolation, dgobst_function **function);

/** Writes the field's values on a grid, with the rules and errors of dgobst_field_evaluate(). For a
 * slice, give an axis one point and the same lower and upper end. All ranks get the whole array. */
DGOBST_API dgobst_status dgobst_field_sample_grid(const dgobst_field *field, const double *lower,
                                                  const double *upper, const int64_t *points,
                                                  const dgobst_grid_spacing *spacing,
                                                  dgobst_order order, int64_t count,
                                                  double *values);

#ifdef __cplusplus
}
#endif
#endif
