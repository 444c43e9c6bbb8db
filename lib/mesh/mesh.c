#include "mesh/mesh.h"

#include "base/arithmetic.h"
#include "base/error.h"
#include "base/memory.h"
#include <float.h>
#include <string.h>

dgobst_status dgi_resolve_axes(const char *name, int dim, unsigned *axes) {
  const unsigned all = DGOBST_AXIS(dim) - 1;
  if (*axes == DGOBST_ALL_AXES) *axes = all;
  if ((*axes & ~all) == 0) return DGOBST_OK;
  return DGI_FAIL(DGOBST_ERROR_ARGUMENT, "%s is 0x%x; it may name only axes 0 to %d", name, *axes,
                  dim - 1);
}

dgobst_status dgi_count_nodes(int dim, const int64_t *cells, int nodes_per_cell, int64_t *nodes) {
  DGI_TRY(dgi_check_range("dim", dim, 1, DGOBST_MAX_DIM));
  DGI_REQUIRE(cells);
  int64_t product = 1;
  for (int a = 0; a < dim; a++) {
    if (cells[a] < 1 || cells[a] > DGOBST_MAX_CELLS)
      return DGI_FAIL(cells[a] < 1 ? DGOBST_ERROR_ARGUMENT : DGOBST_ERROR_LIMIT,
                      "cells[%d] is %lld; it must be from 1 to 2^40", a, (long long)cells[a]);
    if (__builtin_mul_overflow(product, cells[a] * nodes_per_cell, &product) || product > INT64_C(1)
                                                                                              << 56)
      return DGI_FAIL(DGOBST_ERROR_LIMIT, "with cells[%d] = %lld the mesh has more than 2^56 %s", a,
                      (long long)cells[a], nodes_per_cell == 1 ? "cells" : "nodes");
  }
  *nodes = product;
  return DGOBST_OK;
}

static dgobst_status check_interval(int a, double lower, double upper, int64_t cells) {
  if (!isfinite(upper - lower))
    return DGI_FAIL(DGOBST_ERROR_NOT_FINITE,
                    "axis %d has an interval from %g to %g; its ends and length must be finite", a,
                    lower, upper);
  if (upper <= lower)
    return DGI_FAIL(DGOBST_ERROR_ARGUMENT,
                    "axis %d has an interval from %.17g to %.17g; edges must increase", a, lower,
                    upper);
  const double width = (upper - lower) / (double)cells;
  if (width < 1e-150 || width < 256 * DBL_EPSILON * fmax(fabs(lower), fabs(upper)))
    return DGI_FAIL(DGOBST_ERROR_LIMIT,
                    "axis %d has a cell of width %g near %g, too thin for double precision", a,
                    width, lower);
  return DGOBST_OK;
}

static dgobst_status set_uniform(dgi_axis *axis, int a, const double *lower, const double *upper) {
  DGI_REQUIRE(lower);
  DGI_REQUIRE(upper);
  DGI_TRY(check_interval(a, lower[a], upper[a], axis->cells));
  axis->lower = lower[a];
  axis->upper = upper[a];
  axis->min_width = axis->max_width = (upper[a] - lower[a]) / (double)axis->cells;
  return DGOBST_OK;
}

static dgobst_status set_edges(dgi_axis *axis, int a, const double *edges,
                               dgobst_context *context) {
  axis->edges = dgi_allocate(context, axis->cells + 1, sizeof *edges);
  if (!axis->edges) return DGOBST_ERROR_MEMORY;
  memcpy(axis->edges, edges, (size_t)(axis->cells + 1) * sizeof *edges);
  axis->lower = edges[0];
  axis->upper = edges[axis->cells];
  axis->min_width = INFINITY;
  for (int64_t cell = 0; cell < axis->cells; cell++) {
    DGI_TRY(check_interval(a, edges[cell], edges[cell + 1], 1));
    axis->min_width = fmin(axis->min_width, dgi_axis_width(axis, cell));
    axis->max_width = fmax(axis->max_width, dgi_axis_width(axis, cell));
  }
  return check_interval(a, axis->lower, axis->upper, 1);
}

dgobst_status dgobst_mesh_create_with_edges(dgobst_context *context, int dim, const double *lower,
                                            const double *upper, const int64_t *cells,
                                            const double *const *edges, unsigned periodic,
                                            dgobst_mesh **mesh) {
  int64_t total = 0;
  DGI_REQUIRE(mesh);
  DGI_REQUIRE(edges);
  DGI_TRY(dgi_count_nodes(dim, cells, 1, &total));
  DGI_TRY(dgi_resolve_axes("periodic", dim, &periodic));
  dgobst_mesh *created = dgi_allocate_zeroed(NULL, 1, sizeof *created);
  if (!created) return DGOBST_ERROR_MEMORY;
  created->dim = dim;
  created->context = dgobst_context_retain(context);
  dgobst_status status = context ? DGOBST_OK : dgobst_context_create(&created->context);
  for (int a = 0; a < dim && status == DGOBST_OK; a++) {
    dgi_axis *axis = &created->axes[a];
    *axis = (dgi_axis){.cells = cells[a],
                       .count = cells[a],
                       .periodic = periodic & DGOBST_AXIS(a),
                       .splits = 1,
                       .rank_stride = 1};
    status = edges[a] ? set_edges(axis, a, edges[a], created->context)
                      : set_uniform(axis, a, lower, upper);
  }
  if (status == DGOBST_OK)
    *mesh = created;
  else
    dgobst_mesh_release(created);
  return status;
}

dgobst_status dgobst_mesh_create(dgobst_context *context, int dim, const double *lower,
                                 const double *upper, const int64_t *cells, unsigned periodic,
                                 dgobst_mesh **mesh) {
  const double *const no_edges[DGOBST_MAX_DIM] = {0};
  return dgobst_mesh_create_with_edges(context, dim, lower, upper, cells, no_edges, periodic, mesh);
}

dgobst_mesh *dgobst_mesh_retain(dgobst_mesh *mesh) {
  if (mesh) dgi_retain(&mesh->references);
  return mesh;
}

void dgobst_mesh_release(dgobst_mesh *mesh) {
  if (!mesh || !dgi_drop(&mesh->references)) return;
  if (mesh->communicator.cleanup) mesh->communicator.cleanup(mesh->communicator.user);
  dgobst_mesh_release(mesh->lender);
  for (int a = 0; a < mesh->dim; a++) dgi_free(mesh->axes[a].edges);
  dgobst_context_release(mesh->context);
  dgi_free(mesh);
}

dgobst_context *dgobst_mesh_context(const dgobst_mesh *mesh) { return mesh ? mesh->context : NULL; }

int dgobst_mesh_dim(const dgobst_mesh *mesh) { return mesh ? mesh->dim : 0; }

int64_t dgobst_mesh_cells(const dgobst_mesh *mesh, int axis) {
  return mesh && axis >= 0 && axis < mesh->dim ? mesh->axes[axis].cells : 0;
}

unsigned dgobst_mesh_periodic_axes(const dgobst_mesh *mesh) {
  unsigned axes = 0;
  for (int a = 0; mesh && a < mesh->dim; a++)
    if (mesh->axes[a].periodic) axes |= DGOBST_AXIS(a);
  return axes;
}

unsigned dgobst_mesh_uniform_axes(const dgobst_mesh *mesh) {
  unsigned axes = 0;
  for (int a = 0; mesh && a < mesh->dim; a++)
    if (!mesh->axes[a].edges) axes |= DGOBST_AXIS(a);
  return axes;
}

double dgobst_mesh_width(const dgobst_mesh *mesh) {
  double width = 0;
  for (int a = 0; mesh && a < mesh->dim; a++) width = fmax(width, mesh->axes[a].max_width);
  return width;
}

dgobst_status dgobst_mesh_box(const dgobst_mesh *mesh, double *lower, double *upper) {
  DGI_REQUIRE(mesh);
  DGI_REQUIRE(lower);
  DGI_REQUIRE(upper);
  for (int a = 0; a < mesh->dim; a++) {
    lower[a] = mesh->axes[a].lower;
    upper[a] = mesh->axes[a].upper;
  }
  return DGOBST_OK;
}

dgobst_status dgobst_mesh_edges(const dgobst_mesh *mesh, int axis, int64_t count, double *edges) {
  DGI_REQUIRE(mesh);
  DGI_REQUIRE(edges);
  DGI_TRY(dgi_check_range("axis", axis, 0, mesh->dim - 1));
  DGI_TRY(dgi_check_count(count, mesh->axes[axis].cells + 1));
  for (int64_t cell = 0; cell < count; cell++) edges[cell] = dgi_axis_edge(&mesh->axes[axis], cell);
  return DGOBST_OK;
}

double dgi_axis_wrap(const dgi_axis *axis, double x) {
  if (!axis->periodic || (x >= axis->lower && x < axis->upper)) return x;
  const double period = axis->upper - axis->lower;
  const double offset = fmod(x - axis->lower, period);
  x = axis->lower + (offset < 0 ? offset + period : offset);
  return x < axis->upper ? x : axis->lower;
}

int64_t dgi_axis_find(const dgi_axis *axis, double x) {
  int64_t low = 0;
  int64_t high = axis->cells - 1;
  if (!axis->edges) {
    /* Rounding can put the quotient one cell off; the search settles it against the edges. */
    const double quotient =
        dgi_fmin(dgi_fmax((x - axis->lower) / axis->max_width, 0), (double)high);
    low = dgi_max((int64_t)quotient - 1, 0);
    high = dgi_min((int64_t)quotient + 1, high);
  }
  while (low < high) {
    const int64_t middle = (low + high + 1) / 2;
    if (dgi_axis_edge(axis, middle) <= x)
      low = middle;
    else
      high = middle - 1;
  }
  return low;
}
