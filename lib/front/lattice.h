/* The points on which fronts are computed: the nodes of a space, taken as one tensor grid that
 * ignores the cells. Each open side adds a node, and a split axis adds copies of other ranks'.
 *
 *   index   0    1     2     3  |  4     5     6  |  7     8    ...
 *           S    o     o     o  |  o     o     o  |  c     c    ...     S  side, o  node, c  copy
 *           ^own_first                               ^own_end
 *                ^field_first
 */
#ifndef DGI_LATTICE_H
#define DGI_LATTICE_H

#include "base/arithmetic.h"
#include "function/function.h"
#include <math.h>

/* The layers of copies, and how far past its ends an axis's tables go on. */
enum { DGI_LATTICE_MARGIN = 8, DGI_MOST_CORNERS = 1 << DGOBST_MAX_DIM };

/* For a function that is compiled once more for each dimension that a caller knows as a constant.
 */
#define DGI_FOR_EACH_DIM static inline __attribute__((always_inline))

typedef struct {
  int64_t count, stride;
  int64_t own_first, own_end, field_first;
  bool wraps; /* periodic and not split */
  /* These go on past the ends: round the period if the axis wraps, and else with the end node. */
  double *x;       /* increasing throughout */
  double *spacing; /* the mean gap between nodes in the node's cell */
  int64_t *offset; /* the index, brought into range, times the stride */
} dgi_lattice_axis;

typedef struct {
  const dgobst_space *space;
  int dim;
  int64_t size;
  dgi_lattice_axis axes[DGOBST_MAX_DIM];
  double *messages; /* room for one to send and one to receive */
} dgi_lattice;

/* A node, by its place in the arrays and along each axis. */
typedef struct {
  int64_t node;
  int64_t index[DGOBST_MAX_DIM];
} dgi_site;

/* The nodes around a point. Corner c lies at the upper end of axis a if it has bit a. */
typedef struct {
  int64_t index[DGOBST_MAX_DIM]; /* of corner 0 */
  double share[DGOBST_MAX_DIM];  /* of the way from there to the next node */
  int64_t nodes[DGI_MOST_CORNERS];
  double weights[DGI_MOST_CORNERS];
} dgi_surroundings;

/* The space must outlive the lattice. Free it whatever the status. Local. */
dgobst_status dgi_lattice_init(dgi_lattice *lattice, const dgobst_space *space);
void dgi_lattice_free(dgi_lattice *lattice);

/* An uninitialised item for each node, or NULL as from dgi_allocate. */
void *dgi_lattice_allocate(const dgi_lattice *lattice, size_t size);

/* Both are collective. The first samples this rank's own nodes, and then does the second. */
dgobst_status dgi_lattice_sample(const dgi_lattice *lattice, const dgobst_function *function,
                                 const char *name, double t, double *values);
dgobst_status dgi_lattice_update_copies(const dgi_lattice *lattice, double *values);

/* Between the lattice and a field's values. A side takes the value of the nearest node. */
void dgi_lattice_to_field(const dgi_lattice *lattice, const double *values, double *field);
void dgi_lattice_from_field(const dgi_lattice *lattice, const double *field, double *values);

/* For a point in the lattice's own coordinates, in which a period's ends lie apart. The search
 * starts from the indices that `around` holds. A point beyond the lattice is brought onto it. */
void dgi_lattice_surround(const dgi_lattice *lattice, const double *x, dgi_surroundings *around);

/* For any point of the domain, which it writes in those coordinates to `own`. False if the point
 * is another rank's. */
bool dgi_lattice_find(const dgi_lattice *lattice, const double *x, double *own,
                      dgi_surroundings *around);

/* The same for a point anywhere. False unless it lies among the nodes, copies included. */
bool dgi_lattice_find_nearby(const dgi_lattice *lattice, const double *x, double *own,
                             dgi_surroundings *around);

/* Turns the lattice's coordinates into those of the domain, for a function to be asked there. */
void dgi_lattice_to_domain(const dgi_lattice *lattice, double *x);

static inline bool dgi_axis_has(const dgi_lattice_axis *axis, int64_t index) {
  return axis->wraps || (index >= 0 && index < axis->count);
}

/* The distance from a node to the one `steps` further. */
static inline double dgi_gap(const dgi_lattice_axis *axis, int64_t index, int64_t steps) {
  return fabs(axis->x[index + steps] - axis->x[index]);
}

static inline int64_t dgi_neighbour(const dgi_lattice *lattice, const dgi_site *site, int a,
                                    int64_t steps) {
  const int64_t *offset = lattice->axes[a].offset + site->index[a];
  return site->node + offset[steps] - offset[0];
}

/* One step of -1 or 1, to a node that the axis has. */
static inline void dgi_site_move(const dgi_lattice *lattice, dgi_site *site, int a, int64_t step) {
  const int64_t count = lattice->axes[a].count;
  const int64_t index = site->index[a] + step;
  site->node = dgi_neighbour(lattice, site, a, step);
  site->index[a] = index < 0 ? count - 1 : index == count ? 0 : index;
}

/* With the dimension given apart, for a caller that knows it as a constant. */
static inline dgi_site dgi_site_in(const dgi_lattice *lattice, int dim, int64_t node) {
  dgi_site site = {.node = node};
  uint64_t rest = (uint64_t)node;
  for (int a = dim - 1; a > 0; a--) {
    site.index[a] = (int64_t)(rest % (uint64_t)lattice->axes[a].count);
    rest /= (uint64_t)lattice->axes[a].count;
  }
  site.index[0] = (int64_t)rest;
  return site;
}

static inline dgi_site dgi_site_of(const dgi_lattice *lattice, int64_t node) {
  return dgi_site_in(lattice, lattice->dim, node);
}

/* To the next node in storage order. */
static inline void dgi_site_advance(const dgi_lattice *lattice, dgi_site *site) {
  site->node++;
  for (int a = lattice->dim - 1; a >= 0 && ++site->index[a] == lattice->axes[a].count; a--)
    site->index[a] = 0;
}

static inline void dgi_site_point(const dgi_lattice *lattice, const dgi_site *site, double *x) {
  for (int a = 0; a < lattice->dim; a++) x[a] = lattice->axes[a].x[site->index[a]];
}

static inline bool dgi_site_is_own(const dgi_lattice *lattice, const dgi_site *site) {
  for (int a = 0; a < lattice->dim; a++)
    if (site->index[a] < lattice->axes[a].own_first || site->index[a] >= lattice->axes[a].own_end)
      return false;
  return true;
}

static inline bool dgi_site_is_in_field(const dgi_lattice *lattice, const dgi_site *site) {
  for (int a = 0; a < lattice->dim; a++) {
    const int64_t index = site->index[a] - lattice->axes[a].field_first;
    if (index < 0 || index >= lattice->space->extent[a]) return false;
  }
  return true;
}

/* Of the parabola through the node and its neighbours; one-sided at an end. */
static inline double dgi_central_slope(const dgi_lattice *lattice, const double *values,
                                       const dgi_site *site, int a) {
  const dgi_lattice_axis *axis = &lattice->axes[a];
  const int64_t i = site->index[a];
  const double below = dgi_gap(axis, i, -1);
  const double above = dgi_gap(axis, i, 1);
  const double left = (values[site->node] - values[dgi_neighbour(lattice, site, a, -1)]) / below;
  const double right = (values[dgi_neighbour(lattice, site, a, 1)] - values[site->node]) / above;
  if (!dgi_axis_has(axis, i - 1) || !dgi_axis_has(axis, i + 1)) return left + right;
  return (left * above + right * below) / (below + above);
}

static inline double dgi_interpolate(const dgi_lattice *lattice, const dgi_surroundings *around,
                                     const double *values) {
  double sum = 0;
  for (int c = 0; c < 1 << lattice->dim; c++) sum += around->weights[c] * values[around->nodes[c]];
  return sum;
}

#endif
