/* The thinnest part of a region is its shortest run of nodes along a line. Lines that only graze a
 * thicker part do not count, or every curved region would be thin. */
#include "base/error.h"
#include "hjb/problem.h"
#include "hjb/region.h"
#include <string.h>

/* The nodes from `first` to `last` of a line along `axis` are inside. */
typedef struct {
  const dgi_region *region;
  int axis;
  int64_t index[DGOBST_MAX_DIM];
  int64_t first, last, deepest;
  double depth;
} inside_run;

/* The value at a place along the run's line, or along its neighbour across another axis. */
static dgobst_status value_beside(const inside_run *run, int64_t place, int across, int offset,
                                  double *value) {
  int64_t index[DGOBST_MAX_DIM];
  memcpy(index, run->index, sizeof index);
  index[across] += offset;
  index[run->axis] = place;
  return dgi_region_at(run->region, index, value);
}

static double coordinate(const inside_run *run, int64_t place) {
  const dgobst_space *space = run->region->space;
  const dgi_axis *axis = &space->mesh->axes[run->axis];
  return dgi_unwrapped_node(space, axis, axis->first * space->n + place);
}

/* Whether the neighbouring line has this run inside one that is two nodes longer. */
static dgobst_status is_a_cap(const inside_run *run, int across, int offset, bool *result) {
  int64_t inside = 0;
  *result = false;
  for (int64_t place = run->first - 2; place <= run->last + 2; place++) {
    double value = 0;
    DGI_TRY(value_beside(run, place, across, offset, &value));
    if (!(value <= 0) && place >= run->first && place <= run->last) return DGOBST_OK;
    inside += value <= 0;
  }
  *result = inside >= run->last - run->first + 3;
  return DGOBST_OK;
}

/* A distance shows it by lying much deeper on the next line: the run is then under half a node's
 * spacing from the edge. A map of pixels shows it only by its outline. */
static dgobst_status grazes(const inside_run *run, bool *result) {
  enum { LONGEST_CAP = 4 };
  const double much_deeper = 3.5;
  *result = false;
  for (int across = 0; across < run->region->space->dim; across++) {
    for (int offset = -1; offset <= 1 && across != run->axis && !*result; offset += 2) {
      double value = 0;
      DGI_TRY(value_beside(run, run->deepest, across, offset, &value));
      *result = -value > much_deeper * run->depth;
      if (!*result && value <= 0 && run->last - run->first < LONGEST_CAP)
        DGI_TRY(is_a_cap(run, across, offset, result));
    }
  }
  return DGOBST_OK;
}

/* Follows a run from its first node, for as long as it may be the thinnest. */
static dgobst_status measure_run(inside_run *run, double *thinnest) {
  const dgobst_space *space = run->region->space;
  const double nodes = (double)space->mesh->axes[run->axis].cells * space->n;
  double value = 0;
  run->depth = -1;
  for (run->last = run->first - 1; (double)(run->last - run->first) < nodes; run->last++) {
    DGI_TRY(value_beside(run, run->last + 1, run->axis, 0, &value));
    if (!(value <= 0)) break;
    if (-value > run->depth) run->depth = -value, run->deepest = run->last + 1;
  }
  if (!(value > 0)) return DGOBST_OK; /* it goes on through a side */
  const double width = dgi_fmin(coordinate(run, run->last) - coordinate(run, run->first - 1),
                                coordinate(run, run->last + 1) - coordinate(run, run->first));
  bool grazing = true;
  if (width < *thinnest) DGI_TRY(grazes(run, &grazing));
  if (!grazing) *thinnest = width;
  return DGOBST_OK;
}

/* Whether the slope across an edge changes within a cell inside, or a long step's travel outside.
 */
static dgobst_status bends(const inside_run *run, int64_t place, double before, double after,
                           bool *result) {
  const dgobst_space *space = run->region->space;
  const double nodes = (double)space->mesh->axes[run->axis].cells * space->n;
  const int64_t out = after > 0 ? 1 : -1;
  const int64_t distances[] = {-space->n, space->n, (int64_t)(2 * sqrt(nodes))};
  const double slope = (after - before) / (coordinate(run, place) - coordinate(run, place - 1));
  for (int i = 0; i < 3 && !*result; i++) {
    const int64_t far = place - (out * distances[i] < 0) + out * distances[i];
    double value = 0;
    DGI_TRY(value_beside(run, far, run->axis, 0, &value));
    const double rise = slope * (coordinate(run, far) - coordinate(run, place));
    *result = fabs(value - after - rise) > 0.1 * fabs(rise);
  }
  return DGOBST_OK;
}

/* The region's edge lies between the nodes `place` - 1 and `place`. */
static dgobst_status visit_edge(inside_run *run, int64_t place, double before, double after,
                                dgi_thickness *thickness) {
  const int a = run->axis;
  const bool enters = after <= 0;
  if (!(thickness->bends & DGOBST_AXIS(a))) {
    bool bent = false;
    DGI_TRY(bends(run, place, before, after, &bent));
    thickness->bends |= (unsigned)bent << a;
  }
  const dgobst_space *space = run->region->space;
  for (int b = 0; b < space->dim; b++) {
    const int64_t node = space->mesh->axes[b].first * space->n + run->index[b];
    thickness->edges.first[b] = dgi_min(thickness->edges.first[b], node - space->n - (b == a));
    thickness->edges.last[b] = dgi_max(thickness->edges.last[b], node + space->n);
  }
  run->first = place;
  return enters ? measure_run(run, &thickness->widths[a]) : DGOBST_OK;
}

static void locate(const dgobst_space *space, int64_t node, int64_t *index) {
  for (int a = 0; a < space->dim; a++) index[a] = node / space->stride[a] % space->extent[a];
}

/* Looks for edges between `count` consecutive nodes and their predecessors on this rank. */
static dgobst_status scan_nodes(inside_run *run, int64_t first, int64_t count,
                                dgi_thickness *thickness) {
  const dgi_region *region = run->region;
  const double *after = region->values + first;
  const double *before = after - region->space->stride[run->axis];
  const double sign = region->sign;
  for (int64_t i = 0; i < count && !(thickness->varies & DGOBST_AXIS(run->axis)); i++)
    if (before[i] != after[i]) thickness->varies |= DGOBST_AXIS(run->axis);
  for (int64_t i = 0; i < count && thickness->varies & DGOBST_AXIS(run->axis); i++) {
    if ((sign * before[i] <= 0) == (sign * after[i] <= 0)) continue;
    locate(region->space, first + i, run->index);
    DGI_TRY(visit_edge(run, run->index[run->axis], sign * before[i], sign * after[i], thickness));
  }
  return DGOBST_OK;
}

/* The same for the first nodes of lines, whose predecessors are elsewhere. */
static dgobst_status scan_first_nodes(inside_run *run, int64_t first, int64_t count,
                                      dgi_thickness *thickness) {
  const dgi_region *region = run->region;
  for (int64_t node = first; node < first + count; node++) {
    const double after = region->sign * region->values[node];
    double before = 0;
    locate(region->space, node, run->index);
    DGI_TRY(value_beside(run, -1, run->axis, 0, &before));
    if (isnan(before)) before = fabs(after) + 1; /* unknown, so it may be an edge */
    if (before != after) thickness->varies |= DGOBST_AXIS(run->axis);
    if ((before <= 0) != (after <= 0)) DGI_TRY(visit_edge(run, 0, before, after, thickness));
  }
  return DGOBST_OK;
}

dgobst_status dgi_region_thickness(const dgi_region *region, dgi_thickness *thickness) {
  const dgobst_space *space = region->space;
  *thickness = (dgi_thickness){0};
  for (int a = 0; a < DGOBST_MAX_DIM; a++) {
    thickness->widths[a] = INFINITY;
    thickness->edges.first[a] = DGOBST_MAX_CELLS * DGI_MAX_NODES;
  }
  for (int a = 0; a < space->dim; a++) {
    const dgi_axis *axis = &space->mesh->axes[a];
    const int64_t inner = space->stride[a];
    const int64_t block = inner * space->extent[a];
    inside_run run = {region, .axis = a};
    for (int64_t first = 0; first < space->size; first += block) {
      DGI_TRY(scan_nodes(&run, first + inner, block - inner, thickness));
      if (axis->periodic || axis->first > 0)
        DGI_TRY(scan_first_nodes(&run, first, inner, thickness));
    }
  }
  return DGOBST_OK;
}
