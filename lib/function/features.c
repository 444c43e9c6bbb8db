#include "function/features.h"

#include "base/arithmetic.h"
#include "base/error.h"
#include "function/grid.h"
#include "function/shape.h"

bool dgi_is_self_contained(const dgobst_function *function) {
  const dgi_combination *group = dgi_as_combination(function);
  for (int64_t p = 0; group && p < group->count; p++)
    if (!dgi_is_self_contained(group->parts[p])) return false;
  return group || dgi_is_shape(function) || dgi_as_grid(function) ||
         dgi_function_constant(function);
}

void dgi_finest_grid_steps(const dgobst_function *function, double *steps) {
  const dgi_combination *group = dgi_as_combination(function);
  for (int64_t p = 0; group && p < group->count; p++) dgi_finest_grid_steps(group->parts[p], steps);
  const dgi_gridded *grid = dgi_as_grid(function);
  for (int a = 0; grid && a < function->dim; a++) {
    const dgi_grid_axis *axis = &grid->axes[a];
    if (axis->points > 1)
      steps[a] = dgi_fmin(steps[a], (axis->upper - axis->lower) / (double)axis->steps);
  }
}

static dgobst_status visit_grid(const dgi_gridded *grid, int dim, double sign, dgi_point_fn visit,
                                void *argument) {
  for (int64_t i = 0; i < grid->count; i++) {
    if (sign * grid->values[i] > 0) continue;
    double x[DGOBST_MAX_DIM];
    bool on_rim = false;
    for (int a = 0; a < dim; a++) {
      const dgi_grid_axis *axis = &grid->axes[a];
      const int64_t index = i / axis->stride % axis->points;
      x[a] = dgi_grid_point(axis, index);
      on_rim |= index == 0 ? axis->periodic : sign * grid->values[i - axis->stride] > 0;
      on_rim |=
          index == axis->points - 1 ? axis->periodic : sign * grid->values[i + axis->stride] > 0;
    }
    if (on_rim) DGI_TRY(visit(x, argument));
  }
  return DGOBST_OK;
}

static dgobst_status visit_parts(const dgobst_function *function, double sign, dgi_point_fn visit,
                                 void *argument) {
  const dgi_combination *group = dgi_as_combination(function);
  for (int64_t p = 0; group && p < group->count; p++)
    DGI_TRY(
        visit_parts(group->parts[p], group->how == DGI_COMPLEMENT ? -sign : sign, visit, argument));
  const dgi_gridded *grid = dgi_as_grid(function);
  return grid ? visit_grid(grid, function->dim, sign, visit, argument) : DGOBST_OK;
}

dgobst_status dgi_visit_low_pixels(const dgobst_function *function, dgi_point_fn visit,
                                   void *argument) {
  return visit_parts(function, 1, visit, argument);
}
