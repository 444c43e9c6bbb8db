/* The caller's description of a regular grid, checked. */
#ifndef DGI_GRID_H
#define DGI_GRID_H

#include <dgobst/grid.h>
#include <stdbool.h>

typedef struct {
  double lower, upper;
  int64_t points;
  int64_t steps; /* between lower and upper, at least 1 */
  double offset; /* of the first point from lower, in steps */
  bool periodic;
  int64_t stride; /* in the caller's array */
} dgi_grid_axis;

dgobst_status dgi_describe_grid(int dim, const double *lower, const double *upper,
                                const int64_t *points, const dgobst_grid_spacing *spacing,
                                dgobst_order order, int64_t count, dgi_grid_axis *axes);

/* Rounds as dgi_axis_edge does, so that a grid of a mesh's edges meets them exactly. */
static inline double dgi_grid_point(const dgi_grid_axis *axis, int64_t index) {
  if (index == axis->steps) return axis->upper;
  return axis->lower +
         ((double)index + axis->offset) * ((axis->upper - axis->lower) / (double)axis->steps);
}

/* The state of a function that interpolates a grid. */
typedef struct {
  dgi_grid_axis axes[DGOBST_MAX_DIM];
  int width; /* of a stencil */
  int64_t count;
  double *values;
} dgi_gridded;

/* NULL for a function of another kind. */
const dgi_gridded *dgi_as_grid(const dgobst_function *function);

/* All combinations of a list of coordinates for each axis, and where their values go. */
typedef struct {
  const double *x[DGOBST_MAX_DIM];
  int64_t counts[DGOBST_MAX_DIM], strides[DGOBST_MAX_DIM]; /* the last stride is 1 */
  double *values;
} dgi_tensor_points;

/* As dgi_evaluate, bit for bit, but it places each coordinate's stencil only once. */
dgobst_status dgi_grid_sample(const dgobst_function *function, const char *name,
                              dgobst_context *context, const dgi_tensor_points *points);

#endif
