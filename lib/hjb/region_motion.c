/* Whether two samples of a moving region are close enough for a step between them. */
#include "base/arithmetic.h"
#include "base/error.h"
#include "hjb/region.h"
#include "split/seeded.h"

enum { WATCHED_NODES = 128, TIMES_BETWEEN = 15 };

/* The greatest difference between a node and its neighbours. */
static dgobst_status variation_at(const dgi_region *region, int64_t node, double *variation) {
  const dgobst_space *space = region->space;
  int64_t index[DGOBST_MAX_DIM];
  for (int a = 0; a < space->dim; a++) index[a] = node / space->stride[a] % space->extent[a];
  *variation = 0;
  for (int a = 0; a < space->dim; a++) {
    for (int offset = -1; offset <= 1; offset += 2) {
      double value = 0;
      index[a] += offset;
      DGI_TRY(dgi_region_at(region, index, &value));
      index[a] -= offset;
      *variation = dgi_fmax(fabs(value - region->sign * region->values[node]), *variation);
    }
  }
  return DGOBST_OK;
}

/* A node that changed sides must have got a value that lay within so many nodes of it. */
static dgobst_status edge_outruns(const dgi_region *before, const dgi_region *after, double nodes,
                                  bool *outruns) {
  const double sign = before->sign;
  for (int64_t i = 0; i < before->space->size && !*outruns; i++) {
    if ((sign * before->values[i] <= 0) == (sign * after->values[i] <= 0)) continue;
    double variation = 0;
    DGI_TRY(variation_at(before, i, &variation));
    *outruns = fabs(after->values[i] - before->values[i]) > nodes * variation;
  }
  return DGOBST_OK;
}

/* A part that passes between the samples brings some node much nearer to its edge meanwhile. */
static dgobst_status passes_between(const dgi_region *before, const dgi_region *after, double nodes,
                                    bool *outruns) {
  int64_t watched[WATCHED_NODES];
  double x[WATCHED_NODES * DGOBST_MAX_DIM];
  double values[WATCHED_NODES];
  const int count = dgi_draw_nodes(before->space, WATCHED_NODES, watched, x);
  for (int k = 1; k <= TIMES_BETWEEN && !*outruns; k++) {
    const double t = before->t + (after->t - before->t) * k / (TIMES_BETWEEN + 1);
    DGI_TRY(dgi_evaluate(before->function, before->name, t, count, x, values));
    for (int i = 0; i < count && !*outruns; i++) {
      const double first = before->sign * before->values[watched[i]];
      const double last = after->sign * after->values[watched[i]];
      const double nearest = dgi_fmin(fabs(first), fabs(last));
      const double meanwhile = first > 0 ? values[i] : -values[i];
      if ((first > 0) != (last > 0) || meanwhile >= nearest / 2) continue;
      double variation = 0;
      DGI_TRY(variation_at(before, watched[i], &variation));
      *outruns = nearest - meanwhile > nodes * variation;
    }
  }
  return DGOBST_OK;
}

dgobst_status dgi_region_outruns(const dgi_region *before, const dgi_region *after, double nodes,
                                 bool *outruns) {
  *outruns = false;
  DGI_TRY(edge_outruns(before, after, nodes, outruns));
  return *outruns ? DGOBST_OK : passes_between(before, after, nodes, outruns);
}
