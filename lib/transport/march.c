/* The paper's own setting, a constant velocity on a uniform periodic line. A whole step of either
 * method is one stencil there, and many steps can be taken in one pass. */
#include "transport/march.h"

#include "base/error.h"
#include "function/function.h"
#include "sweep/chain.h"
#include "sweep/tiling.h"
#include "transport/rk3.h"
#include "transport/sl.h"
#include <string.h>

enum { LONGEST_MARCH = 64 };

static double cells_moved(const dgobst_transport *transport, double dt) {
  return *dgi_function_constant(transport->velocity_function) *
         (dt / transport->space->mesh->axes[0].max_width);
}

int64_t dgi_transport_march_length(const dgobst_transport *transport, double dt) {
  const dgobst_space *space = transport->space;
  const dgi_axis *axis = &space->mesh->axes[0];
  if (dgi_tuning_of(space)->plain) return 0;
  if (space->dim > 1 || axis->edges || !axis->periodic ||
      !dgi_function_constant(transport->velocity_function) || transport->source ||
      transport->discount != 0 || transport->clip || dgi_has_bounds(transport))
    return 0;
  const double moved = fabs(cells_moved(transport, dt));
  if (moved == 0 || isinf(moved)) return 0;
  if (space->mesh->distributed) return 1; /* the obstacles have no ghosts */
  /* Each step widens what a segment must load and recompute, while transposing it costs about three
   * steps. The square root balances the two. */
  const double growth = transport->method == DGOBST_RK3 ? DGI_MAX_BLOCKS - 1 : 1;
  const double segment = (double)dgi_cells_at_once(DGI_MARCH, space->n, axis->cells, 0);
  const double steps =
      fmin(2 * sqrt(segment / growth), fmax(segment / 4, 16) / fmax(ceil(moved), growth));
  return dgi_clamp((int64_t)steps, 1, LONGEST_MARCH);
}

/* For a linear, autonomous operator L, RK3 is 1 + dt L (1 + dt L / 2 (1 + dt L / 3)). */
static dgi_sweep rk3_stencil(const dgobst_space *space, double cells) {
  const int n = space->n;
  const bool forward = cells > 0;
  const dgi_sweep derivative =
      dgi_derivative_stencil(space, 0, forward ? DGOBST_LOWER : DGOBST_UPPER, -cells);
  dgi_sweep step = {.space = space, .width = 1};
  for (int a = 0; a < n; a++) step.blocks[0][a][a] = 1;
  for (int divisor = 3; divisor >= 1; divisor--) {
    dgi_block product[DGI_MAX_BLOCKS] = {0};
    for (int w = 0; w < step.width; w++)
      for (int d = 0; d < 2; d++)
        for (int a = 0; a < n; a++)
          for (int k = 0; k < n; k++)
            for (int b = 0; b < n; b++)
              product[w + d][a][b] += derivative.blocks[d][a][k] * step.blocks[w][k][b];
    step.width++;
    step.offset += derivative.offset;
    for (int w = 0; w < step.width; w++)
      for (int a = 0; a < n; a++)
        for (int b = 0; b < n; b++)
          step.blocks[w][a][b] = product[w][a][b] / divisor + (w == -step.offset && a == b);
  }
  return step;
}

dgobst_status dgi_transport_march(dgobst_transport *transport, dgi_workspace *workspace, double dt,
                                  int64_t steps, const double *const bounds[2], const double *in,
                                  const dgi_post_ops *post_ops, double *out) {
  const dgobst_space *space = transport->space;
  const double cells = cells_moved(transport, dt);
  if (transport->method == DGOBST_RK3)
    DGI_TRY(dgi_check_rk3_step(transport,
                               fabs(*dgi_function_constant(transport->velocity_function)) /
                                   space->mesh->axes[0].min_width,
                               dt));
  dgi_sweep sweep = transport->method == DGOBST_RK3 ? rk3_stencil(space, cells)
                                                    : dgi_shift_stencil(space, 0, cells);
  sweep.kind = DGI_MARCH;
  sweep.steps = steps;
  sweep.first = steps * sweep.offset;
  sweep.span = steps * (sweep.width - 1) + 1;
  if (steps > 1) memcpy(sweep.bounds, bounds, sizeof sweep.bounds);
  return dgi_run_chain(workspace, 1, &sweep, in, post_ops, out);
}
