#include "transport/eddies.h"

#include "base/error.h"
#include "mesh/collective.h"
#include "sweep/pass.h"

/* In cells from a side: how near an eddy must turn to count. */
enum { NEAR_CELLS = 3 };

/* What the end cells of one side show. Ranks join these by their maximum. */
enum { FLOWS_UP, FLOWS_DOWN, TURNS, SIGNS };

/* The flow turns if a component along the side, continued as a straight line, is zero nearby. */
static void look_at_side(const dgi_velocity *velocity, const dgobst_space *space, int a, int side,
                         double signs[SIGNS]) {
  const int n = space->n;
  const int64_t stride = space->stride[a];
  const int64_t inward = side == DGOBST_LOWER ? (n - 1) * stride : (1 - n) * stride;
  const double reach = NEAR_CELLS / space->basis.nodes[n - 1];
  for (int64_t outer = 0; outer < space->size; outer += space->extent[a] * stride) {
    const int64_t first = outer + side * (space->extent[a] - 1) * stride;
    for (int64_t node = first; node < first + stride; node++) {
      const double normal = dgi_velocity_at(velocity, space, a, node);
      if (normal != 0) signs[normal > 0 ? FLOWS_UP : FLOWS_DOWN] = 1;
      for (int b = 0; b < space->dim && signs[TURNS] == 0; b++) {
        if (b == a) continue;
        const double along = dgi_velocity_at(velocity, space, b, node);
        signs[TURNS] =
            fabs(along) < reach * fabs(dgi_velocity_at(velocity, space, b, node + inward) - along);
      }
    }
  }
}

static dgobst_status look_at_sides(dgi_velocity *velocity, const dgobst_space *space) {
  double signs[2 * DGOBST_MAX_DIM][SIGNS] = {0};
  bool looked = false;
  for (int a = 0; a < space->dim; a++) {
    const dgi_axis *axis = &space->mesh->axes[a];
    const dgi_component *normal = &velocity->components[a];
    if (axis->periodic || normal->least >= 0 || normal->most <= 0) continue;
    looked = true;
    for (int side = 0; side < 2; side++)
      if (axis->position == side * (axis->splits - 1))
        look_at_side(velocity, space, a, side, signs[2 * a + side]);
  }
  if (looked)
    DGI_TRY(dgi_reduce(space->mesh, DGOBST_REDUCE_MAX, (int64_t)2 * space->dim * SIGNS,
                       (double *)signs));
  velocity->eddy_sides = 0;
  for (int i = 0; i < 2 * space->dim; i++)
    if (signs[i][FLOWS_UP] + signs[i][FLOWS_DOWN] + signs[i][TURNS] == SIGNS)
      velocity->eddy_sides |= 1U << i;
  velocity->eddies_known = true;
  return DGOBST_OK;
}

dgobst_status dgi_find_eddies(const dgobst_transport *transport, dgi_velocity *velocity,
                              unsigned *sides) {
  const dgobst_space *space = transport->space;
  *sides = 0;
  /* These are bounded anyway. */
  if (space->dim == 1 || space->n == 1 || transport->clip || dgi_has_bounds(transport))
    return DGOBST_OK;
  if (!velocity->eddies_known) DGI_TRY(look_at_sides(velocity, space));
  for (int i = 0; i < 2 * space->dim; i++)
    if (!transport->inflow[i / 2][i % 2]) *sides |= velocity->eddy_sides & 1U << i;
  return DGOBST_OK;
}

static void widen_by_end_cells(const dgobst_space *space, int a, int side, const double *values,
                               double range[2]) {
  const dgi_axis *axis = &space->mesh->axes[a];
  const int64_t cell_size = space->n * space->stride[a];
  if (axis->position != side * (axis->splits - 1)) return;
  for (int64_t outer = 0; outer < space->size; outer += axis->count * cell_size)
    dgi_kernels_of(space)->range(values + outer + side * (axis->count - 1) * cell_size, cell_size,
                                 range);
}

dgobst_status dgi_keep_range(const dgobst_transport *transport, dgi_workspace *workspace,
                             unsigned sides, double dt, const double *in,
                             const dgi_post_ops *post_ops, double *out) {
  const dgobst_space *space = transport->space;
  if (workspace->dry_run) return DGOBST_OK;
  double data[2] = {transport->inflow_range[0], transport->inflow_range[1]};
  double fed_back[2] = {INFINITY, -INFINITY};
  dgi_kernels_of(space)->range(in, space->size, data);
  for (int i = 0; i < 2 * space->dim; i++)
    if (sides & 1U << i) widen_by_end_cells(space, i / 2, i % 2, in, fed_back);
  /* Lower ends are negated. */
  enum { DATA, SOURCE, FED_BACK, RANGES };
  double ends[RANGES][2] = {{-data[0], data[1]},
                            {-transport->source_range[0], transport->source_range[1]},
                            {-fed_back[0], fed_back[1]}};
  DGI_TRY(dgi_reduce(space->mesh, DGOBST_REDUCE_MAX, (int64_t)2 * RANGES, (double *)ends));
  double allowed[2];
  for (int i = 0; i < 2; i++)
    allowed[i] = dgi_fmax(ends[DATA][i], ends[DATA][i] * exp(-transport->discount * dt)) +
                 dt * dgi_fmax(ends[SOURCE][i], 0);
  /* Clamping costs smooth extrema their order. Data that stay clear of the sides keep it: they feed
   * nothing back. For others, the guess at the sides is the larger error. */
  if (ends[FED_BACK][0] + ends[FED_BACK][1] > 0.01 * (ends[DATA][0] + ends[DATA][1]))
    for (int64_t i = 0; i < space->size; i++)
      out[i] = dgi_fmin(allowed[1], dgi_fmax(-allowed[0], out[i]));
  return dgi_post_ops_in_place(workspace, post_ops, out);
}
