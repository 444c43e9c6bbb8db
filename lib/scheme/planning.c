/* Questions that a caller can ask before a run: the step, and the memory. */
#include "base/error.h"
#include "base/tuning.h"
#include "kernel/kernel.h"
#include <dgobst/scheme.h>
#include <float.h>

dgobst_status dgobst_power_step(const dgobst_mesh *mesh, double constant, double *dt) {
  DGI_REQUIRE(mesh);
  DGI_REQUIRE(dt);
  DGI_TRY(dgi_check_positive("constant", constant));
  *dt = constant * pow(dgobst_mesh_width(mesh), 0.6);
  return DGOBST_OK;
}

dgobst_status dgobst_step_count(double duration, double dt, int64_t *steps) {
  DGI_REQUIRE(steps);
  DGI_TRY(dgi_check_not_negative("duration", duration));
  if (!(dt > 0)) return dgi_check_positive("dt", dt);
  const double count = duration > 0 ? fmax(ceil(duration / dt * (1 - 16 * DBL_EPSILON)), 1) : 0;
  if (count > (double)DGOBST_MAX_STEPS)
    return DGI_FAIL(DGOBST_ERROR_LIMIT, "dt is %g, which makes %g steps; the limit is 2^40", dt,
                    count);
  *steps = (int64_t)count;
  return DGOBST_OK;
}

/* The doubles that one thread works in. */
static int64_t thread_scratch(int dim, const int64_t *cells, int n, int64_t nodes,
                              dgobst_method method) {
  enum { MARCH_MARGIN = 20 };
  const dgi_tuning sizes = dgi_tuning_scaled(0);
  int64_t longest = 0;
  for (int a = 0; a < dim; a++) longest = dgi_max(longest, cells[a]);
  int64_t window = dgi_cells_at_once(DGI_STENCIL, n, longest, 2) + 2;
  if (dim == 1)
    window = dgi_max(window, dgi_cells_at_once(DGI_MARCH, n, longest, 0) * 5 / 4 + MARCH_MARGIN);
  const int64_t layer = nodes / dgi_max(cells[0], 1);
  const int64_t slab =
      dgi_clamp(layer, dgi_min(nodes, sizes.tile), sizes.most_in_slab) + DGI_MAX_LANES;
  const int64_t slabs = method == DGOBST_SL ? dgi_min(dim - 1, 2) : 0;
  return dgi_scratch_doubles(dgi_max(window * n + DGI_MAX_LANES, DGI_LEAST_SCRATCH_ROWS)) +
         slabs * slab;
}

dgobst_status dgobst_memory_needed(const dgobst_context *context, int dim, const int64_t *cells,
                                   int degree, dgobst_method method, int obstacles,
                                   int64_t *bytes) {
  enum { BOOKKEEPING = 4096 };
  DGI_REQUIRE(bytes);
  DGI_TRY(dgi_check_range("degree", degree, 0, DGOBST_MAX_DEGREE));
  DGI_TRY(dgi_check_range("method", (int)method, DGOBST_SL, DGOBST_RK3));
  DGI_TRY(dgi_check_range("obstacles", obstacles, 0, 2));
  int64_t nodes = 0;
  DGI_TRY(dgi_count_nodes(dim, cells, degree + 1, &nodes));
  /* The solution, the next one, and one between two stages or passes unless the step takes one. */
  const bool one_pass =
      method == DGOBST_SL && nodes <= dgi_tuning_scaled(0).most_in_slab * cells[0];
  const int64_t fields = (one_pass ? 2 : 3) + obstacles;
  const int64_t scratch =
      dgobst_context_threads(context) * thread_scratch(dim, cells, degree + 1, nodes, method);
  *bytes = (fields * nodes + scratch) * (int64_t)sizeof(double) + BOOKKEEPING;
  return DGOBST_OK;
}
