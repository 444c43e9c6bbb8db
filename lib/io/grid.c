#include "grid.h"

#include "base/references.h"
#include <float.h>
#include <stdlib.h>

#define MAX_POINTS (INT64_C(1) << 40)

struct dgobst_view {
  dgi_references references;
  dgi_grid_axis axes[DGOBST_MAX_DIM];
};

dgobst_status dgobst_view_create(dgobst_view **view) {
  DGI_REQUIRE(view);
  dgobst_view *created = dgi_io_allocate(1, sizeof *created);
  if (!created) return DGOBST_ERROR_MEMORY;
  *view = created;
  return DGOBST_OK;
}

dgobst_view *dgobst_view_retain(dgobst_view *view) {
  if (view) dgi_retain(&view->references);
  return view;
}

void dgobst_view_release(dgobst_view *view) {
  if (view && dgi_drop(&view->references)) free(view);
}

dgobst_status dgobst_view_set_slice(dgobst_view *view, int axis, double x) {
  DGI_REQUIRE(view);
  DGI_TRY(dgi_check_range("axis", axis, 0, DGOBST_MAX_DIM - 1));
  DGI_TRY(dgi_check_finite("x", x));
  view->axes[axis] = (dgi_grid_axis){DGI_SLICE, x, x, 1};
  return DGOBST_OK;
}

dgobst_status dgobst_view_set_samples(dgobst_view *view, int axis, double lower, double upper,
                                      int64_t count) {
  DGI_REQUIRE(view);
  DGI_TRY(dgi_check_range("axis", axis, 0, DGOBST_MAX_DIM - 1));
  DGI_TRY(dgi_check_finite("upper - lower", upper - lower));
  if (upper <= lower)
    return DGI_FAIL(DGOBST_ERROR_ARGUMENT, "upper is %g; it must be above lower, %g", upper, lower);
  DGI_TRY(dgi_check_range("count", count, 2, MAX_POINTS));
  view->axes[axis] = (dgi_grid_axis){DGI_SAMPLES, lower, upper, count};
  return DGOBST_OK;
}

static dgobst_status set_axis(dgi_grid *grid, int a, dgi_grid_axis chosen, dgi_spacing nodes) {
  const dgi_layout_axis *domain = &grid->layout.axes[a];
  if (chosen.spacing == DGI_NODES)
    chosen = (dgi_grid_axis){nodes, domain->lower, domain->upper,
                             dgi_layout_nodes(&grid->layout, a) + (nodes == DGI_NODES ? 0 : 2)};
  /* As in the core's queries, a rounding error past a side means the side. */
  const double slack = 256 * DBL_EPSILON * fmax(fabs(domain->lower), fabs(domain->upper));
  const bool below = chosen.lower < domain->lower - slack;
  if (!domain->periodic && (below || chosen.upper > domain->upper + slack))
    return DGI_FAIL(DGOBST_ERROR_OUTSIDE, "view reaches %.17g on axis %d, outside [%.17g, %.17g]",
                    below ? chosen.lower : chosen.upper, a, domain->lower, domain->upper);
  if (!domain->periodic) {
    chosen.lower = fmin(fmax(chosen.lower, domain->lower), domain->upper);
    chosen.upper = fmin(fmax(chosen.upper, domain->lower), domain->upper);
  }
  if (chosen.count > MAX_POINTS / grid->size)
    return DGI_FAIL(DGOBST_ERROR_LIMIT, "view has more than 2^40 points");
  grid->axes[a] = chosen;
  grid->size *= chosen.count;
  grid->only_nodes &= chosen.spacing == DGI_NODES;
  if (chosen.spacing != DGI_SLICE) grid->free_axes[grid->free_count++] = a;
  return DGOBST_OK;
}

dgobst_status dgi_grid_of(const dgobst_view *view, const dgobst_space *space, dgi_spacing nodes,
                          dgi_grid *grid) {
  DGI_TRY(dgi_layout_of(space, &grid->layout));
  grid->size = 1;
  grid->only_nodes = true;
  for (int a = 0; a < DGOBST_MAX_DIM; a++) {
    const dgi_grid_axis chosen = view ? view->axes[a] : (dgi_grid_axis){0};
    if (a < grid->layout.dim)
      DGI_TRY(set_axis(grid, a, chosen, nodes));
    else if (chosen.spacing != DGI_NODES)
      return DGI_FAIL(DGOBST_ERROR_MISMATCH, "view sets axis %d; the mesh has axes 0 to %d", a,
                      grid->layout.dim - 1);
  }
  return DGOBST_OK;
}

double dgi_grid_coordinate(const dgi_grid *grid, int axis, int64_t index) {
  const dgi_grid_axis *line = &grid->axes[axis];
  if (line->spacing == DGI_NODES) return dgi_layout_node(&grid->layout, axis, index);
  if (index == 0) return line->lower;
  if (index == line->count - 1) return line->upper;
  if (line->spacing == DGI_NODES_AND_ENDS) return dgi_layout_node(&grid->layout, axis, index - 1);
  const double step = (line->upper - line->lower) / (double)(line->count - 1);
  return fmin(line->lower + (double)index * step, line->upper);
}

void dgi_grid_coordinates(const dgi_grid *grid, int axis, int64_t first, int64_t count, double *x) {
  const dgi_grid_axis *line = &grid->axes[axis];
  if (line->spacing == DGI_NODES) {
    dgi_layout_node_run(&grid->layout, axis, first, count, x);
  } else if (line->spacing == DGI_NODES_AND_ENDS) {
    const int lower = first == 0;
    const int upper = first + count == line->count;
    dgi_layout_node_run(&grid->layout, axis, first + lower - 1, count - lower - upper, x + lower);
    if (lower) x[0] = line->lower;
    if (upper) x[count - 1] = line->upper;
  } else {
    for (int64_t i = 0; i < count; i++) x[i] = dgi_grid_coordinate(grid, axis, first + i);
  }
}

unsigned dgi_grid_advance(const dgi_grid *grid, bool first_fastest, int64_t *index, double *x) {
  unsigned changed = 0;
  for (int i = 0; i < grid->free_count; i++) {
    const int a = grid->free_axes[first_fastest ? i : grid->free_count - 1 - i];
    if (++index[a] == grid->axes[a].count) index[a] = 0;
    x[a] = dgi_grid_coordinate(grid, a, index[a]);
    changed |= DGOBST_AXIS(a);
    if (index[a] > 0) break;
  }
  return changed;
}
