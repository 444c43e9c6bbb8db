#include "layout.h"

#include <dgobst/quadrature.h>
#include <stdlib.h>

dgobst_status dgi_layout_of(const dgobst_space *space, dgi_layout *layout) {
  const dgobst_mesh *mesh = dgobst_space_mesh(space);
  double lower[DGOBST_MAX_DIM];
  double upper[DGOBST_MAX_DIM];
  DGI_TRY(dgobst_mesh_box(mesh, lower, upper));
  layout->dim = dgobst_mesh_dim(mesh);
  layout->degree = dgobst_space_degree(space);
  for (int a = 0; a < layout->dim; a++) {
    dgi_layout_axis *axis = &layout->axes[a];
    *axis = (dgi_layout_axis){.cells = dgobst_mesh_cells(mesh, a),
                              .periodic = dgobst_mesh_periodic_axes(mesh) & DGOBST_AXIS(a),
                              .lower = lower[a],
                              .upper = upper[a]};
    if (dgobst_mesh_uniform_axes(mesh) & DGOBST_AXIS(a)) continue;
    axis->edges = dgi_io_allocate(axis->cells + 1, sizeof(double));
    if (!axis->edges) return DGOBST_ERROR_MEMORY;
    DGI_TRY(dgobst_mesh_edges(mesh, a, axis->cells + 1, axis->edges));
  }
  double weights[DGOBST_MAX_DEGREE + 1];
  return dgobst_quadrature_rule(DGOBST_RULE_GAUSS, layout->degree + 1, layout->reference, weights);
}

void dgi_layout_free(dgi_layout *layout) {
  for (int a = 0; a < DGOBST_MAX_DIM; a++) free(layout->axes[a].edges);
}

void dgi_layout_node_run(const dgi_layout *layout, int axis, int64_t first, int64_t count,
                         double *x) {
  const dgi_layout_axis *line = &layout->axes[axis];
  const double uniform_width = (line->upper - line->lower) / (double)line->cells;
  const int n = layout->degree + 1;
  int64_t node = first % n;
  for (int64_t cell = first / n, done = 0; done < count; cell++, node = 0) {
    const double width = line->edges ? line->edges[cell + 1] - line->edges[cell] : uniform_width;
    const double edge = line->edges ? line->edges[cell] : line->lower + (double)cell * width;
    for (; node < n && done < count; node++)
      x[done++] = edge + width * (0.5 + 0.5 * layout->reference[node]);
  }
}

double dgi_layout_node(const dgi_layout *layout, int axis, int64_t index) {
  double x = 0;
  dgi_layout_node_run(layout, axis, index, 1, &x);
  return x;
}

dgobst_status dgi_layout_create_mesh(const dgi_layout *layout, dgobst_context *context,
                                     dgobst_mesh **mesh) {
  double lower[DGOBST_MAX_DIM] = {0};
  double upper[DGOBST_MAX_DIM] = {0};
  int64_t cells[DGOBST_MAX_DIM] = {0};
  const double *edges[DGOBST_MAX_DIM] = {0};
  unsigned periodic = 0;
  for (int a = 0; a < layout->dim; a++) {
    lower[a] = layout->axes[a].lower;
    upper[a] = layout->axes[a].upper;
    cells[a] = layout->axes[a].cells;
    edges[a] = layout->axes[a].edges;
    if (layout->axes[a].periodic) periodic |= DGOBST_AXIS(a);
  }
  return dgobst_mesh_create_with_edges(context, layout->dim, lower, upper, cells, edges, periodic,
                                       mesh);
}

#define DIFFERS(format, ...)                                                                       \
  DGI_FAIL(DGOBST_ERROR_MISMATCH, "\"%s\" does not fit the field: " format, path, __VA_ARGS__)

static dgobst_status compare_axes(const char *path, int a, const dgi_layout_axis *saved,
                                  const dgi_layout_axis *wanted) {
  if (saved->cells != wanted->cells)
    return DIFFERS("axis %d has %lld cells in the file and %lld in the field", a,
                   (long long)saved->cells, (long long)wanted->cells);
  if (saved->lower != wanted->lower || saved->upper != wanted->upper)
    return DIFFERS("axis %d spans [%.17g, %.17g] in the file and [%.17g, %.17g] in the field", a,
                   saved->lower, saved->upper, wanted->lower, wanted->upper);
  if (saved->periodic != wanted->periodic)
    return DIFFERS("axis %d is periodic only in the %s", a, saved->periodic ? "file" : "field");
  if (!saved->edges != !wanted->edges)
    return DIFFERS("axis %d is given by edges only in the %s", a, saved->edges ? "file" : "field");
  for (int64_t i = 0; saved->edges && wanted->edges && i <= saved->cells; i++)
    if (saved->edges[i] != wanted->edges[i])
      return DIFFERS("edge %lld of axis %d is %.17g in the file and %.17g in the field",
                     (long long)i, a, saved->edges[i], wanted->edges[i]);
  return DGOBST_OK;
}

dgobst_status dgi_layout_compare(const char *path, const dgi_layout *saved,
                                 const dgi_layout *wanted) {
  if (saved->dim != wanted->dim)
    return DIFFERS("the dimension is %d in the file and %d in the field", saved->dim, wanted->dim);
  if (saved->degree != wanted->degree)
    return DIFFERS("the degree is %d in the file and %d in the field", saved->degree,
                   wanted->degree);
  for (int a = 0; a < saved->dim; a++)
    DGI_TRY(compare_axes(path, a, &saved->axes[a], &wanted->axes[a]));
  return DGOBST_OK;
}
