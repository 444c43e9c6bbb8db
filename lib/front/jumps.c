/* Where the speed jumps between two nodes, the nodes alone would put the jump halfway. The edge's
 * own mean slowness puts it where it is. */
#include "base/error.h"
#include "base/memory.h"
#include "front/terrain.h"
#include <string.h>

enum { EDGES_AT_ONCE = 32, MOST_PIECES = 8 };

typedef struct {
  dgi_terrain *terrain;
  int axis, pieces, count;
  int64_t ends[EDGES_AT_ONCE][2];
  double x[EDGES_AT_ONCE * (MOST_PIECES - 1) * DGOBST_MAX_DIM];
} edge_list;

/* The mean slowness where the speed runs straight from a to b, both positive. */
static double mean_of_ramp(double a, double b) {
  const double skew = (a - b) / (a + b);
  return fabs(skew) < 0.1 ? 2 * (1 + skew * skew / 3) / (a + b) : log(a / b) / (a - b);
}

static dgobst_status time_edges(edge_list *list) {
  const dgi_terrain *terrain = list->terrain;
  const int inner = list->pieces - 1;
  double speeds[EDGES_AT_ONCE * (MOST_PIECES - 1)];
  DGI_TRY(dgi_ask(terrain->lattice, terrain->speed_function, "the speed", 0,
                  (int64_t)list->count * inner, list->x, speeds));
  for (int i = 0; i < list->count; i++) {
    const double ends[2] = {terrain->speed[list->ends[i][0]], terrain->speed[list->ends[i][1]]};
    const double slowest = dgi_fmin(ends[0], ends[1]);
    double sum = 0;
    double before = ends[0];
    for (int j = 0; j <= inner; j++) {
      const double sample = j < inner ? speeds[i * inner + j] : ends[1];
      /* A wall is dealt with as a cut, and a speed that is not known as the slower end's. */
      const double after = sample > 1e-30 * slowest ? sample : slowest;
      sum += isinf(terrain->pixel[list->axis]) ? 0.5 / before + 0.5 / after
                                               : mean_of_ramp(before, after);
      before = after;
    }
    terrain->edges[list->ends[i][0] * terrain->lattice->dim + list->axis] =
        (float)dgi_fmax(slowest * sum / list->pieces, 1e-30);
  }
  list->count = 0;
  return DGOBST_OK;
}

/* A steep but steady slope is no jump. */
static bool is_jump(const dgi_terrain *terrain, const dgi_site *site, int a) {
  const dgi_lattice_axis *axis = &terrain->lattice->axes[a];
  const int64_t i = site->index[a];
  double v[4];
  for (int j = 0; j < 4; j++)
    v[j] = terrain->speed[dgi_neighbour(terrain->lattice, site, a, j - 1)];
  if (dgi_fmax(v[1], v[2]) > 2 * dgi_fmin(v[1], v[2])) return true;
  const double slope = (v[2] - v[1]) / dgi_gap(axis, i, 1);
  return (dgi_axis_has(axis, i - 1) && (v[1] - v[0]) / dgi_gap(axis, i, -1) / slope < 0.5) ||
         (dgi_axis_has(axis, i + 2) && (v[3] - v[2]) / dgi_gap(axis, i + 1, 1) / slope < 0.5);
}

static dgobst_status add_edge(edge_list *list, int64_t node, int64_t next) {
  dgi_terrain *terrain = list->terrain;
  const dgi_lattice *lattice = terrain->lattice;
  const dgi_site site = dgi_site_of(lattice, node);
  if (!is_jump(terrain, &site, list->axis)) return DGOBST_OK;
  terrain->marks[node] |= DGI_ROUGH;
  terrain->marks[next] |= DGI_ROUGH;
  if (!terrain->edges)
    terrain->edges = dgi_allocate_zeroed(lattice->space->mesh->context,
                                         lattice->size * lattice->dim, sizeof(float));
  if (!terrain->edges) return DGOBST_ERROR_MEMORY;
  if ((terrain->marks[node] | terrain->marks[next]) & DGI_BLOCKED) return DGOBST_OK;
  const double gap = dgi_gap(&lattice->axes[list->axis], site.index[list->axis], 1);
  for (int j = 1; j < list->pieces; j++) {
    double *x = list->x + (int64_t)(list->count * (list->pieces - 1) + j - 1) * lattice->dim;
    dgi_site_point(lattice, &site, x);
    x[list->axis] += gap * j / list->pieces;
  }
  list->ends[list->count][0] = node;
  list->ends[list->count++][1] = next;
  return list->count == EDGES_AT_ONCE ? time_edges(list) : DGOBST_OK;
}

dgobst_status dgi_find_jumps(dgi_terrain *terrain) {
  const dgi_lattice *lattice = terrain->lattice;
  edge_list list = {.terrain = terrain};
  for (int a = 0; a < lattice->dim; a++) {
    const dgi_lattice_axis *axis = &lattice->axes[a];
    /* Between pixels a grid is smooth, so two pieces for each are enough. */
    const double pixels =
        lattice->space->mesh->axes[a].max_width / lattice->space->n / terrain->pixel[a];
    list.axis = a;
    list.pieces = pixels > 0 ? (int)dgi_fmin(ceil(1.9 * pixels), MOST_PIECES) : MOST_PIECES;
    const int64_t period = axis->count * axis->stride;
    for (int64_t first = 0; first < lattice->size; first += period)
      for (int64_t i = 0; i < period - (axis->wraps ? 0 : axis->stride); i++) {
        const int64_t next = first + i + axis->stride - (i + axis->stride < period ? 0 : period);
        if (dgi_speed_jumps(terrain->speed[first + i], terrain->speed[next]))
          DGI_TRY(add_edge(&list, first + i, next));
      }
    DGI_TRY(time_edges(&list));
  }
  return DGOBST_OK;
}
