/* The semi-Lagrangian step: a Strang product of projected shifts along the axes. */
#include "transport/sl.h"

#include "base/error.h"
#include "mesh/collective.h"
#include "sweep/chain.h"
#include "transport/eddies.h"
#include "transport/inflow.h"

enum { MOST_CELLS_TRACED = 100000 };

dgi_sweep dgi_shift_stencil(const dgobst_space *space, int axis, double cells) {
  const double length = (double)space->mesh->axes[axis].cells;
  cells = space->mesh->axes[axis].periodic ? remainder(cells, length)
                                           : fmin(fmax(cells, -length), length);
  const double whole = floor(cells);
  dgi_sweep sweep = dgi_stencil(space, axis, -1 - (int64_t)whole);
  sweep.fraction = cells - whole;
  /* A whole number of cells moves the values exactly. */
  if (sweep.fraction > 0)
    dgi_kernels_of(space)->shift_blocks(&space->basis, sweep.fraction, sweep.blocks);
  for (int a = 0; a < space->n && sweep.fraction == 0; a++) sweep.blocks[1][a][a] = 1;
  return sweep;
}

/* Makes the sweep read from `first` to `last` cells away, or as much of that as differs. */
static void set_reach(dgi_sweep *sweep, double first, double last) {
  const dgi_axis *axis = &sweep->space->mesh->axes[sweep->axis];
  const double length = (double)axis->cells;
  if (!axis->periodic) {
    first = fmin(fmax(first, -length - 1), length);
    last = fmin(fmax(last, first + 1), length + 1);
  } else if (last - first >= length || fabs(first) > length) {
    /* With a span of more than a period, the kernels wrap each foot into it. */
    first = 0;
    last = length;
  }
  sweep->first = (int64_t)first;
  sweep->span = (int64_t)(last - first) + 1;
}

/* For feet from speeds between `least` and `most`, with a cell more on each side for the clip. */
static void reach_for_speeds(dgi_sweep *sweep, double least, double most) {
  const double scale = sweep->duration / sweep->space->mesh->axes[sweep->axis].min_width;
  set_reach(sweep, floor(-fmax(most, 0) * scale) - 1, ceil(-fmin(least, 0) * scale) + 1);
}

/* Notes the velocity and its slope at one end of each line, if this rank's feet can get there. */
static dgobst_status measure_side(const dgi_sweep *trace, const dgi_source *velocity, int side,
                                  dgi_buffer *buffer) {
  const dgobst_space *space = trace->space;
  const dgi_axis *axis = &space->mesh->axes[trace->axis];
  const int64_t cell = side == DGOBST_LOWER ? 0 : axis->cells - 1;
  if (cell < axis->first + trace->first ||
      cell >= axis->first + axis->count + trace->first + trace->span - 1)
    return DGOBST_OK;
  const int64_t lines = space->size / space->extent[trace->axis];
  DGI_TRY(dgi_buffer_reserve(buffer, space->mesh->context, 2 * lines, sizeof(double)));
  double values[DGI_MAX_NODES];
  double slopes[DGI_MAX_NODES];
  dgi_basis_values(&space->basis, 2 * side - 1, values);
  dgi_basis_slopes(&space->basis, 2 * side - 1, slopes);
  const dgi_cell_run run = dgi_find_cells(trace, velocity, cell);
  const int64_t inner = space->stride[trace->axis];
  double *pair = buffer->data;
  for (int64_t line = 0; line < lines; line++, pair += 2) {
    const double *nodes = run.values + run.offset + line / inner * run.outer_stride + line % inner;
    pair[0] = pair[1] = 0;
    for (int b = 0; b < space->n; b++) {
      pair[0] += values[b] * nodes[b * inner];
      pair[1] += slopes[b] * nodes[b * inner] * 2 / dgi_axis_width(axis, cell);
    }
  }
  return DGOBST_OK;
}

/* Gives a sweep of a general velocity its feet, traced anew unless the last ones still hold. */
static dgobst_status trace_feet(dgobst_transport *transport, dgi_workspace *workspace,
                                dgi_sweep *sweep) {
  const int a = sweep->axis;
  const dgi_component *component = &transport->velocity[DGOBST_SL].components[a];
  const double cells = component->rate * sweep->duration;
  if (cells > MOST_CELLS_TRACED)
    return DGI_FAIL(DGOBST_ERROR_LIMIT,
                    "dt takes curved characteristics across %g cells of axis %d; the limit is %d",
                    cells, a, MOST_CELLS_TRACED);
  /* Between the nodes and past the ends, the velocity leaves the range of its samples a little. */
  const double margin = 0.5 * (component->most - component->least);
  sweep->least_speed = component->least - margin;
  sweep->most_speed = component->most + margin;
  reach_for_speeds(sweep, sweep->least_speed, sweep->most_speed);

  dgi_feet *feet = &transport->feet[a];
  if (!feet->offsets || feet->duration != sweep->duration) {
    feet->duration = NAN;
    if (!feet->offsets) DGI_TRY(dgi_take_field(workspace, &feet->offsets));
    dgi_sweep trace = *sweep;
    trace.kind = DGI_TRACE;
    trace.averages = false;
    _Atomic bool may_jump = false;
    trace.may_jump = &may_jump;
    /* A cell a substep keeps the fourth-order paths below the error of degree 2; higher degrees
     * need shorter ones. */
    static const double substeps_per_cell[DGI_MAX_NODES] = {1, 1, 1, 2, 4, 16, 32, 32};
    trace.substeps = (int64_t)fmax(ceil(cells * substeps_per_cell[transport->space->n - 1]), 1);
    for (int side = 0; side < 2; side++) trace.extends[side] = transport->inflow[a][side] != NULL;
    dgi_summand term = {.sweep = &trace, .source.values = component->nodes};
    const bool dry_run = workspace->dry_run;
    workspace->dry_run = false; /* tracing is set-up */
    dgobst_status status = dgi_run_sum(workspace, 1, &term, feet->offsets);
    workspace->dry_run = dry_run;
    for (int side = 0; side < 2 && status == DGOBST_OK; side++)
      if (trace.extends[side])
        status = dgi_agree(transport->space->mesh,
                           measure_side(&trace, &term.source, side, &feet->at_sides[side]));
    DGI_TRY(status);
    DGI_TRY(dgi_mark_jumps(&feet->jumps, sweep, component->nodes, may_jump, feet->offsets,
                           feet->at_sides));
    feet->duration = sweep->duration;
  }
  sweep->feet = feet->offsets;
  return DGOBST_OK;
}

static dgobst_status plan_sweep(dgobst_transport *transport, dgi_workspace *workspace, int a,
                                double duration, dgi_sweep *sweep) {
  const dgobst_space *space = transport->space;
  const dgi_axis *axis = &space->mesh->axes[a];
  const dgi_component *component = &transport->velocity[DGOBST_SL].components[a];
  if (!isfinite(component->rate * duration))
    return DGI_FAIL(DGOBST_ERROR_NOT_FINITE, "the velocity along axis %d times dt overflows", a);
  const double scale = duration / axis->max_width;
  if (axis->edges || component->nodes) {
    *sweep = (dgi_sweep){.kind = DGI_PROJECT, .space = space, .axis = a, .duration = duration};
    reach_for_speeds(sweep, component->least, component->most);
  } else if (component->lines) {
    *sweep = (dgi_sweep){.kind = DGI_SHEAR, .space = space, .axis = a};
    set_reach(sweep, -1 - floor(component->most * scale), -floor(component->least * scale));
  } else {
    *sweep = dgi_shift_stencil(space, a, component->least * scale);
  }
  sweep->duration = duration;
  sweep->velocity = component->least;
  sweep->line_velocity = component->lines;
  sweep->clip = transport->clip;
  sweep->averages = !transport->clip && dgi_velocity_varies(&transport->velocity[DGOBST_SL]);
  return component->nodes ? trace_feet(transport, workspace, sweep) : DGOBST_OK;
}

/* Axes whose components ignore each other's coordinates commute, so they can share the middle of
 * the Strang product and sweep only once. This picks the dearest such set. */
static unsigned middle_axes(const dgi_velocity *velocity, int dim, unsigned moving) {
  unsigned best = 0;
  int best_saving = 0;
  for (unsigned set = moving; set != 0; set = (set - 1) & moving) {
    int saving = 0;
    for (int a = 0; a < dim && saving >= 0; a++) {
      const dgi_component *component = &velocity->components[a];
      if (!(set & DGOBST_AXIS(a))) continue;
      saving += component->nodes ? 16 : component->lines ? 4 : 3;
      if (component->depends & set & ~DGOBST_AXIS(a)) saving = -1;
    }
    /* Of equals, the last axis is the dearest, and then the first, whose sweeps fuse with none. */
    if (saving > best_saving || (saving == best_saving && !(best & DGOBST_AXIS(dim - 1)))) {
      best = set;
      best_saving = saving;
    }
  }
  return best;
}

/* The outer axes descend to the middle and ascend from it, which lets most sweeps fuse. */
static dgobst_status plan_sweeps(dgobst_transport *transport, dgi_workspace *workspace, double dt,
                                 dgi_sweep *sweeps, int *count) {
  const int dim = transport->space->dim;
  const dgi_velocity *velocity = &transport->velocity[DGOBST_SL];
  unsigned moving = 0;
  for (int a = 0; a < dim; a++)
    if (velocity->components[a].rate * dt > 0) moving |= DGOBST_AXIS(a);
  const unsigned middle = middle_axes(velocity, dim, moving);
  for (int a = DGOBST_MAX_DIM - 1; a >= 0; a--)
    if (moving & ~middle & DGOBST_AXIS(a))
      DGI_TRY(plan_sweep(transport, workspace, a, 0.5 * dt, &sweeps[(*count)++]));
  const int halves = *count;
  for (int a = 0; a < dim; a++)
    if (middle & DGOBST_AXIS(a))
      DGI_TRY(plan_sweep(transport, workspace, a, dt, &sweeps[(*count)++]));
  for (int i = halves - 1; i >= 0; i--) sweeps[(*count)++] = sweeps[i];
  return DGOBST_OK;
}

static bool meets_jumps(const dgobst_transport *transport, const dgi_sweep *sweep) {
  return sweep->feet && transport->feet[sweep->axis].jumps.found;
}

/* One pass a sweep, since each result needs its jumps redone and its inflow before the next sweep
 * reads it. */
static dgobst_status sweep_one_by_one(dgobst_transport *transport, dgi_workspace *workspace,
                                      int count, const dgi_sweep *sweeps, dgi_split_clock clock,
                                      const double *in, double *out) {
  double *spare = NULL;
  dgobst_status status = count > 1 ? dgi_take_field(workspace, &spare) : DGOBST_OK;
  for (int i = 0; i < count && status == DGOBST_OK; i++) {
    double *result = (count - i) % 2 == 1 ? out : spare;
    dgi_summand term = {.sweep = &sweeps[i], .source.values = in};
    status = dgi_run_sum(workspace, 1, &term, result);
    if (status == DGOBST_OK && !workspace->dry_run && meets_jumps(transport, &sweeps[i]))
      dgi_redo_jumps(&transport->feet[sweeps[i].axis].jumps, &sweeps[i], &term.source, result);
    if (status == DGOBST_OK && !workspace->dry_run && dgi_has_inflow(transport))
      status = dgi_agree(transport->space->mesh,
                         dgi_inject_inflow(transport, &sweeps[i], &term.source, &clock, result));
    clock.elapsed[sweeps[i].axis] += sweeps[i].duration;
    in = result;
  }
  dgi_give_field(workspace, &spare);
  return status;
}

/* What a step borrows from the workspace. */
typedef struct {
  dgi_source_term source;
  double *half_way;
} borrowings;

/* The source and the discount act for half the step before the sweeps and half after. If they are
 * the same everywhere and nothing flows in, they commute with the sweeps and act once. */
static dgobst_status run_step(dgobst_transport *transport, dgi_workspace *workspace, double t,
                              double dt, const double *in, const dgi_post_ops *post_ops,
                              double *out, borrowings *held) {
  int count = 0;
  DGI_TRY(dgi_reserve_plan(workspace, DGI_MAX_SWEEPS * sizeof(dgi_sweep)));
  dgi_sweep *sweeps = workspace->plan.data;
  DGI_TRY(dgi_velocity_sample(&transport->velocity[DGOBST_SL], workspace, t + 0.5 * dt));
  DGI_TRY(plan_sweeps(transport, workspace, dt, sweeps, &count));
  DGI_TRY(dgi_sample_source(transport, workspace, t, &held->source));
  unsigned eddy_sides = 0;
  DGI_TRY(dgi_find_eddies(transport, &transport->velocity[DGOBST_SL], &eddy_sides));
  const double *const start = in;

  const bool inflow = count > 0 && dgi_has_inflow(transport);
  const bool halved = held->source.values || inflow;
  const double factor = exp(-transport->discount * (halved ? 0.5 * dt : dt));
  const double weight = dgi_discounted_time(transport->discount, halved ? 0.5 * dt : dt);
  dgi_post_ops ops = {0};
  dgi_add_source(&ops, factor, weight, &held->source);
  if (halved && ops.count > 0) {
    DGI_TRY(dgi_take_field(workspace, &held->half_way));
    DGI_TRY(dgi_run_pointwise(workspace, in, &ops, held->half_way));
    in = held->half_way;
    DGI_TRY(dgi_sample_source(transport, workspace, t + dt, &held->source));
  }

  const bool limited = dgi_has_bounds(transport);
  if (!limited && !eddy_sides) dgi_append_ops(&ops, post_ops);
  bool one_by_one = inflow;
  for (int i = 0; i < count; i++) one_by_one |= meets_jumps(transport, &sweeps[i]);
  if (one_by_one) {
    DGI_TRY(sweep_one_by_one(transport, workspace, count, sweeps,
                             (dgi_split_clock){.t = t, .dt = dt, .source = &held->source}, in,
                             out));
    DGI_TRY(dgi_run_pointwise(workspace, out, &ops, out));
  } else {
    DGI_TRY(dgi_run_chain(workspace, count, sweeps, in, &ops, out));
  }
  if (eddy_sides) return dgi_keep_range(transport, workspace, eddy_sides, dt, start, post_ops, out);
  return limited ? dgi_limit_then_apply(transport, workspace, post_ops, out) : DGOBST_OK;
}

dgobst_status dgi_sl_step(dgobst_transport *transport, dgi_workspace *workspace, double t,
                          double dt, const double *in, const dgi_post_ops *post_ops, double *out) {
  borrowings held = {0};
  const dgobst_status status = run_step(transport, workspace, t, dt, in, post_ops, out, &held);
  dgi_give_field(workspace, &held.half_way);
  dgi_give_field(workspace, &held.source.borrowed);
  if (!dgi_velocity_done(&transport->velocity[DGOBST_SL], workspace, transport->caching))
    for (int a = 0; a < DGOBST_MAX_DIM; a++) dgi_give_field(workspace, &transport->feet[a].offsets);
  return status;
}
