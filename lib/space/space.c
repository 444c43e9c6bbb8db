#include "space/space.h"

#include "base/arithmetic.h"
#include "base/context.h"
#include "base/error.h"
#include "base/memory.h"
#include "mesh/collective.h"

static dgobst_status lay_out(dgobst_space *space, const dgobst_mesh *mesh, int degree) {
  DGI_TRY(dgi_check_range("degree", degree, 0, DGOBST_MAX_DEGREE));
  int64_t cells[DGOBST_MAX_DIM] = {0};
  for (int a = 0; a < mesh->dim; a++) cells[a] = mesh->axes[a].cells;
  DGI_TRY(dgi_count_nodes(mesh->dim, cells, degree + 1, &space->mean_size));
  if (mesh->distributed) space->mean_size /= mesh->communicator.ranks;
  space->dim = mesh->dim;
  space->n = degree + 1;
  space->size = 1;
  for (int a = mesh->dim - 1; a >= 0; a--) {
    space->extent[a] = mesh->axes[a].count * space->n;
    space->stride[a] = space->size;
    space->size *= space->extent[a];
  }
  dgi_basis_init(&space->basis, space->n);

  const int64_t bytes = space->size * (int64_t)sizeof(double);
  const int64_t cap = mesh->context->memory_limit;
  if (bytes > DGI_MAX_BYTES)
    return DGI_FAIL(DGOBST_ERROR_LIMIT,
                    "a field of degree %d needs %lld bytes; the address space holds %lld", degree,
                    (long long)bytes, (long long)DGI_MAX_BYTES);
  if (cap > 0 && bytes > cap)
    return DGI_FAIL(DGOBST_ERROR_MEMORY,
                    "a field of degree %d needs %lld bytes; the memory limit is %lld", degree,
                    (long long)bytes, (long long)cap);
  return DGOBST_OK;
}

dgobst_status dgobst_space_create(dgobst_mesh *mesh, int degree, dgobst_space **space) {
  DGI_REQUIRE(mesh);
  DGI_TRY(dgi_agree(mesh, DGI_CHECK_POINTER(space)));
  dgobst_space *created = dgi_allocate_zeroed(NULL, 1, sizeof *created);
  const dgobst_status status =
      dgi_agree(mesh, created ? lay_out(created, mesh, degree) : DGOBST_ERROR_MEMORY);
  if (status != DGOBST_OK) {
    dgi_free(created);
    return status;
  }
  created->mesh = dgobst_mesh_retain(mesh);
  *space = created;
  return DGOBST_OK;
}

dgobst_space *dgobst_space_retain(dgobst_space *space) {
  if (space) dgi_retain(&space->references);
  return space;
}

void dgobst_space_release(dgobst_space *space) {
  if (!space || !dgi_drop(&space->references)) return;
  dgobst_mesh_release(space->mesh);
  dgi_free(space);
}

dgobst_mesh *dgobst_space_mesh(const dgobst_space *space) { return space ? space->mesh : NULL; }

int dgobst_space_degree(const dgobst_space *space) { return space ? space->n - 1 : 0; }

int64_t dgobst_space_size(const dgobst_space *space) { return space ? space->size : 0; }

int64_t dgobst_space_axis_size(const dgobst_space *space, int axis) {
  return space && axis >= 0 && axis < space->dim ? space->extent[axis] : 0;
}

dgobst_status dgobst_space_axis_nodes(const dgobst_space *space, int axis, int64_t count, double *x,
                                      double *weights) {
  DGI_REQUIRE(space);
  DGI_TRY(dgi_check_range("axis", axis, 0, space->dim - 1));
  DGI_TRY(dgi_check_count(count, space->extent[axis]));
  for (int64_t i = 0; i < count; i++) {
    if (x) x[i] = dgi_node_coordinate(space, axis, i);
    if (weights) weights[i] = dgi_node_weight(space, axis, i);
  }
  return DGOBST_OK;
}

/* One axis's coordinate of `count` points, of which `repeats` in a row share each value. */
static void write_coordinates(const dgobst_space *space, int a, int64_t repeats, int64_t first,
                              int64_t count, double *x) {
  const dgi_axis *axis = &space->mesh->axes[a];
  const int64_t dim = space->dim;
  const int64_t period = repeats * space->extent[a];
  const int64_t computed = dgi_min(period, count);
  const int64_t index = first / repeats % space->extent[a];
  int64_t cell = index / space->n;
  int64_t node = index % space->n;
  for (int64_t i = 0, end = repeats - first % repeats; i < computed; end += repeats) {
    const double coordinate = dgi_cell_point(axis, axis->first + cell, space->basis.nodes[node]);
    for (; i < dgi_min(end, computed); i++) x[i * dim] = coordinate;
    if (++node < space->n) continue;
    node = 0;
    if (++cell == axis->count) cell = 0;
  }
  for (int64_t i = computed; i < count; i++) x[i * dim] = x[(i - period) * dim];
}

void dgi_node_points(const dgobst_space *space, int skipped, int64_t first, int64_t count,
                     double *x) {
  int64_t repeats = 1; /* consecutive points that share this axis's coordinate */
  for (int a = space->dim - 1; a >= 0; a--) {
    if (a == skipped) continue;
    write_coordinates(space, a, repeats, first, count, x + a);
    repeats *= space->extent[a];
  }
}

dgobst_status dgobst_space_storage_nodes(const dgobst_space *space, int64_t first, int64_t count,
                                         double *x, double *weights) {
  DGI_REQUIRE(space);
  DGI_TRY(dgi_check_range("first", first, 0, space->size));
  DGI_TRY(dgi_check_range("count", count, 0, space->size - first));
  if (x) dgi_node_points(space, DGI_NO_AXIS, first, count, x);
  for (int64_t i = 0; weights && i < count; i++) {
    weights[i] = 1;
    for (int a = 0; a < space->dim; a++)
      weights[i] *= dgi_node_weight(space, a, (first + i) / space->stride[a] % space->extent[a]);
  }
  return DGOBST_OK;
}

dgobst_status dgi_check_same_space(const char *name, const dgobst_space *other,
                                   const dgobst_space *space) {
  if (other->mesh != space->mesh)
    return DGI_FAIL(DGOBST_ERROR_MISMATCH, "%s belongs to a space on another mesh", name);
  if (other->n != space->n)
    return DGI_FAIL(DGOBST_ERROR_MISMATCH,
                    "%s belongs to a space of degree %d; it must be of degree %d", name,
                    other->n - 1, space->n - 1);
  return DGOBST_OK;
}

double *dgi_allocate_values(const dgobst_space *space) {
  return dgi_allocate(space->mesh->context, space->size, sizeof(double));
}
