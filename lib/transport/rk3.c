/* Upwind DG in space and the three-stage TVD Runge-Kutta method in time. */
#include "transport/rk3.h"

#include "base/error.h"
#include "function/function.h"
#include "kernel/fast_paths.h"
#include "mesh/collective.h"
#include "sweep/pipeline.h"
#include "sweep/tiling.h"
#include "transport/eddies.h"
#include "transport/reaction.h"

double dgi_rk3_limit(const dgobst_transport *transport, double rate) {
  /* The largest stable |c| dt / h of each degree, from the operator's spectrum, rounded down. */
  static const double cfl_limit[DGI_MAX_NODES] = {1.2563, 0.4095, 0.2097, 0.1300,
                                                  0.0896, 0.0661, 0.0510, 0.0407};
  /* Decay alone is stable up to 2.51; less leaves room for the spectrum that it shifts. */
  const double decay_limit = 2;
  const double inverse =
      rate / cfl_limit[transport->space->n - 1] + transport->discount / decay_limit;
  return inverse > 0 ? 1 / inverse : INFINITY;
}

dgobst_status dgi_check_rk3_step(const dgobst_transport *transport, double rate, double dt) {
  const double limit = dgi_rk3_limit(transport, rate);
  if (dt <= limit * (1 + 1e-9)) return DGOBST_OK;
  return DGI_FAIL(DGOBST_ERROR_UNSTABLE,
                  "dt is %.10g; RK3 of degree %d is stable here only up to %.10g", dt,
                  transport->space->n - 1, limit);
}

dgi_sweep dgi_derivative_stencil(const dgobst_space *space, int axis, dgobst_side upwind,
                                 double factor) {
  const dgi_basis *basis = &space->basis;
  const int64_t offset = upwind == DGOBST_LOWER ? -1 : 0;
  dgi_sweep sweep = dgi_stencil(space, axis, offset);
  const double normal = upwind == DGOBST_LOWER ? -1 : 1;
  double inside[DGI_MAX_NODES];

  dgi_basis_values(basis, normal, inside);
  dgi_basis_values(basis, -normal, sweep.trace);
  /* The derivative inside the cell, plus the jump at the upwind edge lifted into it. */
  for (int a = 0; a < basis->n; a++) {
    double slopes[DGI_MAX_NODES];
    dgi_basis_slopes(basis, basis->nodes[a], slopes);
    const double lift = normal * inside[a] / basis->weights[a];
    for (int b = 0; b < basis->n; b++) {
      sweep.blocks[-offset][a][b] = 2 * factor * (slopes[b] - lift * inside[b]);
      sweep.blocks[1 + offset][a][b] = 2 * factor * lift * sweep.trace[b];
    }
  }
  return sweep;
}

/* out = of_start * start + of_input * input + of_slope * (the right-hand side at input). */
typedef struct {
  double t;
  const double *start, *input;
  double of_start, of_input, of_slope;
  int number;           /* picks the inflow samples */
  bool feeds_next;      /* directly, so that the next stage would report a NaN */
  unsigned *eddy_sides; /* where the first stage leaves what dgi_find_eddies says; else NULL */
} stage;

static dgobst_status tabulate_inverse_widths(dgobst_transport *transport) {
  const dgobst_space *space = transport->space;
  for (int a = 0; a < space->dim; a++) {
    const dgi_axis *axis = &space->mesh->axes[a];
    dgi_buffer *buffer = &transport->inverse_widths[a];
    if (!axis->edges || buffer->data) continue;
    DGI_TRY(dgi_buffer_reserve(buffer, space->mesh->context, space->extent[a], sizeof(double)));
    double *profile = buffer->data;
    for (int64_t i = 0; i < space->extent[a]; i++)
      profile[i] = 1 / dgi_axis_width(axis, axis->first + i / space->n);
  }
  return DGOBST_OK;
}

static bool feeds_this_rank(const dgobst_transport *transport, int a, int side) {
  const dgi_axis *axis = &transport->space->mesh->axes[a];
  return transport->inflow[a][side] &&
         axis->position == (side == DGOBST_LOWER ? 0 : axis->splits - 1);
}

/* The stages are not the solution at their times, and boundary values that are would cost an order.
 * They are b, b + dt b' and b + dt b' / 2 + dt^2 b'' / 4, here from the parabola through b at the
 * start, middle and end of the step. */
static dgobst_status sample_side(dgobst_transport *transport, int a, int side, double t,
                                 double dt) {
  const dgobst_space *space = transport->space;
  const dgi_axis *axis = &space->mesh->axes[a];
  const dgobst_function *data = transport->inflow[a][side];
  const int64_t lines = space->size / space->extent[a];
  DGI_TRY(dgi_buffer_reserve(&transport->inflow_samples[a][side], space->mesh->context,
                             (DGI_STAGES + 1) * lines, sizeof(double)));
  double *samples = transport->inflow_samples[a][side].data;
  const bool moving = dt > 0 && !(data->flags & DGOBST_STEADY);
  for (int k = 0; k < (moving ? DGI_STAGES : 1); k++) {
    double *out = samples + k * lines;
    DGI_TRY(dgi_sample_plane(data, "the inflow data", space, t + 0.5 * k * dt, a,
                             side == DGOBST_LOWER ? axis->lower : axis->upper, &out));
    dgi_kernels_of(space)->range(out, lines, transport->inflow_range);
  }
  for (int64_t i = 0; i < lines; i++) {
    const double first_half = moving ? samples[lines + i] - samples[i] : 0;
    const double second_half = moving ? samples[2 * lines + i] - samples[lines + i] : 0;
    samples[lines + i] = samples[i] + 3 * first_half - second_half;
    samples[2 * lines + i] = samples[i] + 0.5 * (first_half + second_half);
  }
  return DGOBST_OK;
}

static dgobst_status prepare_axes(dgobst_transport *transport, double t, double dt) {
  DGI_TRY(tabulate_inverse_widths(transport));
  for (int a = 0; a < transport->space->dim; a++)
    for (int side = 0; side < 2; side++)
      if (feeds_this_rank(transport, a, side)) DGI_TRY(sample_side(transport, a, side, t, dt));
  return DGOBST_OK;
}

/* What a stage sees past a side with data. A line that flows out there may still hold nodes that
 * flow inward; they must not feel the data, so the line gets its own trace and no jump. */
static const double *stage_inflow(const dgobst_transport *transport, const stage *step, int a,
                                  dgobst_side side) {
  const dgobst_space *space = transport->space;
  const int64_t inner = space->stride[a];
  const int64_t lines = space->size / space->extent[a];
  double *samples = transport->inflow_samples[a][side].data;
  const double *data = samples + step->number * lines;
  const double *velocity = transport->velocity[DGOBST_RK3].components[a].nodes;
  if (!velocity) return data;
  double trace[DGI_MAX_NODES];
  dgi_basis_values(&space->basis, side == DGOBST_LOWER ? -1 : 1, trace);
  double *mixed = samples + DGI_STAGES * lines;
  for (int64_t line = 0; line < lines; line++) {
    const int64_t cell = (line / inner * space->extent[a] +
                          (side == DGOBST_LOWER ? 0 : space->extent[a] - space->n)) *
                             inner +
                         line % inner;
    const bool enters =
        side == DGOBST_LOWER ? velocity[cell] > 0 : velocity[cell + (space->n - 1) * inner] < 0;
    mixed[line] = enters ? data[line] : 0;
    for (int b = 0; !enters && b < space->n; b++)
      mixed[line] += trace[b] * step->input[cell + b * inner];
  }
  return mixed;
}

/* The term -max(c, 0) D-u (upwind is the lower side) or -min(c, 0) D+u of one axis. */
static dgi_summand upwind_term(const dgobst_transport *transport, const stage *step, int a,
                               dgobst_side upwind, dgi_sweep *sweep) {
  const dgobst_space *space = transport->space;
  const dgi_axis *axis = &space->mesh->axes[a];
  const dgi_component *component = &transport->velocity[DGOBST_RK3].components[a];
  const double factor = -step->of_slope * (component->nodes ? 1 : component->least) /
                        (axis->edges ? 1 : axis->max_width);
  *sweep = dgi_derivative_stencil(space, a, upwind, factor);
  sweep->averages = dgi_velocity_varies(&transport->velocity[DGOBST_RK3]);
  dgi_summand term = {.sweep = sweep, .source.values = step->input};
  if (feeds_this_rank(transport, a, (int)upwind))
    term.source.sides[upwind] = stage_inflow(transport, step, a, upwind);
  if (axis->edges)
    dgi_add_op(&term.post_ops,
               (dgi_op){.kind = DGI_OP_TIMES_PROFILE, .values = transport->inverse_widths[a].data});
  if (component->nodes)
    dgi_add_op(&term.post_ops, (dgi_op){.kind = upwind == DGOBST_LOWER ? DGI_OP_TIMES_POSITIVE
                                                                       : DGI_OP_TIMES_NEGATIVE,
                                        .values = component->nodes});
  return term;
}

/* Where nothing moves there are no terms, and the first post-ops are the whole stage. */
static void plan_stage(const dgobst_transport *transport, const stage *step,
                       const dgi_source_term *source, const dgi_post_ops *post_ops,
                       dgi_stage *plan) {
  const dgobst_space *space = transport->space;
  dgi_summand *terms = plan->terms;
  int count = 0;
  dgi_sweep *sweep = plan->sweeps;
  bool bare = false;
  terms[0].post_ops.count = 0;
  for (int a = 0; a < space->dim; a++) {
    const dgi_component *component = &transport->velocity[DGOBST_RK3].components[a];
    for (dgobst_side upwind = DGOBST_LOWER; upwind <= DGOBST_UPPER; upwind++) {
      if (upwind == DGOBST_LOWER ? component->most <= 0 : component->least >= 0) continue;
      dgi_summand term = upwind_term(transport, step, a, upwind, sweep);
      /* The last axis's kernel can take the axis before along, if both are bare stencils. */
      if (a == space->dim - 1 && count > 0 && sweep[-1].axis == a - 1 && term.post_ops.count == 0 &&
          bare && !sweep->averages) {
        sweep->across = sweep - 1;
        term.across = terms[--count].source;
      }
      bare = term.post_ops.count == 0 && dgi_has_fast_paths(space);
      sweep++;
      terms[count] = term;
      if (count > 0) dgi_add_op(&terms[count].post_ops, (dgi_op){DGI_OP_ADD_TARGET, NULL, 1, 0});
      count++;
    }
  }
  plan->count = count;

  /* The first term also brings in everything that is not a derivative. */
  dgi_post_ops *first = &terms[0].post_ops;
  const double of_input = step->of_input - step->of_slope * transport->discount;
  if (count > 0 && first->count == 0) {
    for (int a = 0; a < space->n; a++)
      plan->sweeps->blocks[-plan->sweeps->offset][a][a] += of_input;
  } else if (count > 0 && of_input != 0) {
    dgi_add_op(first, (dgi_op){DGI_OP_ADD_SOURCE, NULL, of_input, 0});
  }
  dgi_add_source(first, count > 0 ? 1 : of_input, step->of_slope, source);
  if (step->of_start != 0) dgi_add_op(first, (dgi_op){DGI_OP_ADD, step->start, step->of_start, 0});
  dgi_append_ops(&terms[dgi_max(count - 1, 0)].post_ops, post_ops);
}

/* Samples the velocity and the source at t, and checks that dt is stable for them. It also makes
 * room for the plans. Whatever the status, follow it with return_samples. */
static dgobst_status take_samples(dgobst_transport *transport, dgi_workspace *workspace, double t,
                                  double dt, dgi_source_term *source, unsigned *eddy_sides) {
  dgi_velocity *velocity = &transport->velocity[DGOBST_RK3];
  DGI_TRY(dgi_reserve_plan(workspace, DGI_STAGES * sizeof(dgi_stage)));
  DGI_TRY(dgi_velocity_sample(velocity, workspace, t));
  DGI_TRY(dgi_check_rk3_step(transport, dgi_velocity_rate(velocity), dt));
  if (eddy_sides) DGI_TRY(dgi_find_eddies(transport, velocity, eddy_sides));
  return dgi_sample_source(transport, workspace, t, source);
}

static void return_samples(dgobst_transport *transport, dgi_workspace *workspace,
                           dgi_source_term *source) {
  dgi_give_field(workspace, &source->borrowed);
  dgi_velocity_done(&transport->velocity[DGOBST_RK3], workspace, transport->caching);
}

static dgobst_status run_stage(dgobst_transport *transport, dgi_workspace *workspace,
                               const stage *step, double dt, const dgi_post_ops *post_ops,
                               double *out) {
  dgi_source_term source = {0};
  dgobst_status status = take_samples(transport, workspace, step->t, dt, &source, step->eddy_sides);
  if (status == DGOBST_OK) {
    dgi_stage *plan = workspace->plan.data;
    plan_stage(transport, step, &source, post_ops, plan);
    if (plan->count > 0) plan->terms[plan->count - 1].intermediate = step->feeds_next;
    status = plan->count > 0
                 ? dgi_run_sum(workspace, plan->count, plan->terms, out)
                 : dgi_run_pointwise(workspace, step->input, &plan->terms->post_ops, out);
  }
  return_samples(transport, workspace, &source);
  return status;
}

dgobst_status dgi_upwind_operator(dgobst_transport *transport, dgi_workspace *workspace, double t,
                                  const double *in, double *out) {
  DGI_TRY(dgi_agree(transport->space->mesh, prepare_axes(transport, t, 0)));
  return run_stage(transport, workspace, &(stage){.t = t, .input = in, .of_slope = 1}, 0,
                   &dgi_no_post_ops, out);
}

/* Stages can share a pass if nothing has to happen between them. */
static bool stages_fuse(const dgobst_transport *transport) {
  const bool steady = (transport->velocity_function->flags & DGOBST_STEADY) &&
                      (!transport->source || (transport->source->flags & DGOBST_STEADY));
  const dgobst_mesh *mesh = transport->space->mesh;
  const bool same_everywhere = dgi_function_constant(transport->velocity_function) &&
                               !transport->source && !mesh->axes[0].edges;
  return steady && (same_everywhere || !mesh->distributed) && !dgi_has_inflow(transport) &&
         !dgi_has_bounds(transport) && dgi_pipeline_pays(transport->space);
}

/* Beside eddies they wait for dgi_keep_range. */
static const dgi_post_ops *post_ops_of(const stage *stages, int s, const dgi_post_ops *of_step) {
  return s + 1 == DGI_STAGES && !*stages->eddy_sides ? of_step : &dgi_no_post_ops;
}

/* Leaves *done false if nothing moves. */
static dgobst_status run_fused(dgobst_transport *transport, dgi_workspace *workspace,
                               const stage *stages, double dt, const dgi_post_ops *post_ops,
                               double *out, bool *done) {
  dgi_source_term source = {0};
  dgobst_status status =
      take_samples(transport, workspace, stages->t, dt, &source, stages->eddy_sides);
  if (status == DGOBST_OK) {
    dgi_stage *plans = workspace->plan.data;
    for (int s = 0; s < DGI_STAGES; s++)
      plan_stage(transport, &stages[s], &source, post_ops_of(stages, s, post_ops), &plans[s]);
    *done = plans->count > 0;
    if (*done) status = dgi_run_pipeline(workspace, plans, out);
  }
  return_samples(transport, workspace, &source);
  return status;
}

static dgobst_status run_in_turn(dgobst_transport *transport, dgi_workspace *workspace,
                                 stage *stages, double dt, const dgi_post_ops *post_ops,
                                 double *out) {
  double *middle = NULL;
  DGI_TRY(dgi_take_field(workspace, &middle));
  const bool limited = dgi_has_bounds(transport);
  dgobst_status status = DGOBST_OK;
  for (int s = 0; s < DGI_STAGES && status == DGOBST_OK; s++) {
    double *result = s == 1 ? middle : out;
    const dgi_post_ops *last = post_ops_of(stages, s, post_ops);
    stages[s].feeds_next = s + 1 < DGI_STAGES && !limited;
    status =
        run_stage(transport, workspace, &stages[s], dt, limited ? &dgi_no_post_ops : last, result);
    if (status == DGOBST_OK && limited)
      status = dgi_limit_then_apply(transport, workspace, last, result);
    if (s + 1 < DGI_STAGES) stages[s + 1].input = result;
  }
  dgi_give_field(workspace, &middle);
  return status;
}

dgobst_status dgi_rk3_step(dgobst_transport *transport, dgi_workspace *workspace, double t,
                           double dt, const double *in, const dgi_post_ops *post_ops, double *out) {
  DGI_TRY(dgi_agree(transport->space->mesh, prepare_axes(transport, t, dt)));
  const double two_thirds = 2. / 3;
  unsigned eddy_sides = 0;
  stage stages[DGI_STAGES] = {
      {t, in, in, 0, 1, dt, .number = 0, .eddy_sides = &eddy_sides},
      {t + dt, in, NULL, 0.75, 0.25, 0.25 * dt, .number = 1},
      {t + 0.5 * dt, in, NULL, 1 - two_thirds, two_thirds, two_thirds * dt, .number = 2},
  };
  bool done = false;
  if (stages_fuse(transport))
    DGI_TRY(run_fused(transport, workspace, stages, dt, post_ops, out, &done));
  if (!done) DGI_TRY(run_in_turn(transport, workspace, stages, dt, post_ops, out));
  return eddy_sides ? dgi_keep_range(transport, workspace, eddy_sides, dt, in, post_ops, out)
                    : DGOBST_OK;
}
