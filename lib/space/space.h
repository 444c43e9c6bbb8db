#ifndef DGI_SPACE_H
#define DGI_SPACE_H

#include "mesh/mesh.h"
#include "space/polynomial.h"

/* A field is a row-major array over this rank's tensor grid of nodes, without padding. Along an
 * axis, index i is node i % n of cell first + i / n. */
struct dgobst_space {
  dgi_references references;
  dgobst_mesh *mesh;
  int dim;
  int n; /* nodes in a cell along one axis: degree + 1 */
  dgi_basis basis;
  int64_t extent[DGOBST_MAX_DIM], stride[DGOBST_MAX_DIM];
  int64_t size;
  /* The mean size over the ranks, for decisions that all of them must take alike. */
  int64_t mean_size;
};

/* The point of a cell, numbered over the whole axis, at a reference coordinate in [-1, 1]. */
static inline double dgi_cell_point(const dgi_axis *axis, int64_t cell, double reference) {
  return dgi_axis_edge(axis, cell) + dgi_axis_width(axis, cell) * (0.5 + 0.5 * reference);
}

static inline double dgi_node_coordinate(const dgobst_space *space, int a, int64_t index) {
  const dgi_axis *axis = &space->mesh->axes[a];
  return dgi_cell_point(axis, axis->first + index / space->n, space->basis.nodes[index % space->n]);
}

static inline double dgi_node_weight(const dgobst_space *space, int a, int64_t index) {
  const dgi_axis *axis = &space->mesh->axes[a];
  return 0.5 * dgi_axis_width(axis, axis->first + index / space->n) *
         space->basis.weights[index % space->n];
}

enum { DGI_NO_AXIS = -1 };

/* Writes x[i * dim + axis] for `count` consecutive nodes. Unless `skipped` is DGI_NO_AXIS, that
 * axis is left out of the numbering and of x, so that there is one point for each line along it. */
void dgi_node_points(const dgobst_space *space, int skipped, int64_t first, int64_t count,
                     double *x);

/* `name` is the argument that `other` belongs to. */
dgobst_status dgi_check_same_space(const char *name, const dgobst_space *other,
                                   const dgobst_space *space);

/* Uninitialised storage for one field, or NULL as from dgi_allocate. */
double *dgi_allocate_values(const dgobst_space *space);

#endif
