#include "split/ruler.h"

#include "base/arithmetic.h"
#include "base/error.h"

static void place_nodes(const dgobst_space *space, const dgi_axis *axis, const dgi_ruler *ruler,
                        double *at) {
  const int64_t nodes = ruler->nodes;
  for (int64_t i = 0; i < nodes; i++) {
    const int64_t cell = i / space->n;
    const double edge =
        axis->edges ? axis->edges[cell] - axis->lower : (double)cell * axis->max_width;
    at[i] = edge + dgi_axis_width(axis, cell) * (0.5 + 0.5 * space->basis.nodes[i % space->n]);
  }
  for (int64_t i = 0; i < ruler->margin; i++) {
    at[-1 - i] = ruler->periodic ? at[nodes - 1 - i] - ruler->length : -at[i];
    at[nodes + i] = ruler->periodic ? at[i] + ruler->length : 2 * ruler->length - at[nodes - 1 - i];
  }
}

/* The weights of the nodes `first`, first + step and first + 2 step, or as many as there are. */
static void extrapolate(const dgi_ruler *ruler, int64_t first, int64_t step, double weights[3]) {
  const int64_t count = dgi_min(ruler->nodes, 3);
  const double *at = ruler->at + first;
  for (int64_t i = 0; i < 3; i++) {
    weights[i] = i < count;
    for (int64_t j = 0; j < count && i < count; j++)
      if (j != i) weights[i] *= (at[-step] - at[j * step]) / (at[i * step] - at[j * step]);
  }
}

dgobst_status dgi_ruler_create(const dgobst_space *space, int a, dgi_arena *arena,
                               dgi_ruler *ruler) {
  const dgi_axis *axis = &space->mesh->axes[a];
  const int64_t nodes = axis->cells * space->n;
  *ruler = (dgi_ruler){.nodes = nodes,
                       .n = space->n,
                       .periodic = axis->periodic,
                       .uniform = !axis->edges,
                       .length = axis->upper - axis->lower,
                       .nodes_per_length = (double)nodes / (axis->upper - axis->lower),
                       .margin = nodes + 4};
  double *at = dgi_arena_take(arena, nodes + 2 * ruler->margin, sizeof *at);
  double(*scales)[4] = at ? dgi_arena_take(arena, nodes + 2 * ruler->margin, sizeof *scales) : NULL;
  if (!scales) return DGOBST_ERROR_MEMORY;
  at += ruler->margin;
  scales += ruler->margin;
  place_nodes(space, axis, ruler, at);
  /* In units of the mean spacing, so that no choice of units overflows the products. */
  for (int64_t k = 1 - ruler->margin; k < nodes + ruler->margin - 2; k++) {
    for (int i = 0; i < 4; i++) {
      double product = 1;
      for (int j = 0; j < 4; j++)
        if (j != i) product *= (at[k - 1 + i] - at[k - 1 + j]) * ruler->nodes_per_length;
      scales[k][i] = 1 / product;
    }
  }
  ruler->at = at;
  ruler->scales = (const double(*)[4])scales;
  extrapolate(ruler, 0, 1, ruler->ghost[0]);
  extrapolate(ruler, nodes - 1, -1, ruler->ghost[1]);
  return DGOBST_OK;
}

int64_t dgi_ruler_search(const dgi_ruler *ruler, double x) {
  int64_t below = 1 - ruler->margin;
  int64_t above = ruler->nodes + ruler->margin - 2;
  while (above - below > 1) {
    const int64_t middle = below + (above - below) / 2;
    if (ruler->at[middle] <= x)
      below = middle;
    else
      above = middle;
  }
  return below;
}
