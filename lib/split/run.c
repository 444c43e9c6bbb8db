/* Runs a tree of stages. Every function here that returns a status is collective. */
#include "base/error.h"
#include "mesh/collective.h"
#include "split/stage.h"

typedef struct {
  const dgi_split_plan *plan;
  dgi_workspace *workspace;
  const dgi_bounds *guards;
  double step;
} runner;

static const dgi_bounds no_bounds = {0};

/* out = the bounds of the stage's result. Only a sweep or a cost may have `in` as `out`. */
static dgobst_status run(const runner *r, dgi_split_stage *stage, double duration, const double *in,
                         const dgi_bounds *bounds, double *out);

static dgobst_status run_pull(const runner *r, dgi_split_stage *stage, double duration,
                              const double *in, const dgi_bounds *bounds, double *out) {
  const dgobst_space *space = r->plan->system->space;
  const int a = stage->axis;
  dgi_pull pull = {.ruler = &r->plan->rulers[a],
                   .axis = a,
                   .feet = stage->feet,
                   .is_max = stage->is_max,
                   .scale = stage->traced[0] ? 1 : duration,
                   .reach = {duration * stage->range[0], duration * stage->range[1]},
                   .unclipped = !r->plan->system->clip,
                   .rises_past_ends = r->plan->system->is_tube,
                   .bounds = *bounds,
                   .out = out};
  for (int i = r->guards->count - 1; i >= 0; i--)
    pull.bounds = dgi_bounds_after(r->guards->of[i].values, r->guards->of[i].is_max, &pull.bounds);
  if (stage->traced[0])
    DGI_TRY(dgi_agree(space->mesh, dgi_trace_stage(r->plan, r->workspace, stage, duration)));
  for (int b = 0; b < space->dim; b++) pull.table_stride[b] = stage->tables->stride[b];
  const int64_t own_part = space->mesh->axes[a].first * space->n * pull.table_stride[a];
  for (int foot = 0; foot < stage->feet; foot++)
    pull.offsets[foot] =
        stage->traced[0] ? stage->traced[foot] + own_part : stage->tables[foot].values;
  return dgi_pull_field(r->workspace, &pull, in);
}

/* The drift's cost is integrated exactly under the discount. The inputs' costs are added between
 * its halves, and weighted so that a constant one is too. */
static void run_cost(const runner *r, const dgi_split_stage *stage, double duration,
                     const double *in, const dgi_bounds *bounds, double *out) {
  const double rate = r->plan->system->discount;
  dgi_blend blend = {r->plan->system->space, in, 1, duration, .bounds = bounds, .out = out};
  if (stage->tables->values) blend.table = stage->tables;
  if (rate > 0 && stage->discounts) {
    blend.factor = exp(-rate * duration);
    blend.weight = -expm1(-rate * duration) / rate;
  } else if (rate > 0) {
    blend.weight *= sinh(rate * r->step / 2) / (rate * r->step / 2);
  }
  dgi_blend_field(&blend);
}

static bool works_in_place(const dgi_split_stage *stage) {
  return stage->kind == DGI_STAGE_PULL || stage->kind == DGI_STAGE_COST;
}

static bool reads(const dgi_bounds *bounds, const double *values) {
  for (int i = 0; i < bounds->count; i++)
    if (bounds->of[i].values == values) return true;
  return false;
}

/* Results stay where they are while they can, and otherwise alternate between two fields. One of
 * them is `out`, unless the bounds still need that. */
static dgobst_status run_sequence(const runner *r, const dgi_split_stage *stage, double duration,
                                  const double *in, const dgi_bounds *bounds, double *out,
                                  double *borrowed[2]) {
  const int turns = stage->count + stage->halves;
  if (turns == 0)
    dgi_blend_field(&(dgi_blend){r->plan->system->space, in, 1, 0, NULL, bounds, out});
  dgi_split_stage *parts[2 * DGI_MOST_PARTS];
  int side = 0;
  for (int turn = 0; turn < turns; turn++) {
    parts[turn] = stage->parts[turn < stage->count ? turn : turns - 1 - turn];
    side ^= turn > 0 && !works_in_place(parts[turn]);
  }
  for (int turn = 0; turn < turns; turn++) {
    const bool last = turn == turns - 1;
    side ^= turn > 0 && !works_in_place(parts[turn]);
    double *result = out;
    if (!last && (side == 1 || reads(bounds, out))) {
      if (!borrowed[side]) DGI_TRY(dgi_take_field(r->workspace, &borrowed[side]));
      result = borrowed[side];
    }
    const bool half = turn < stage->halves || turn >= stage->count;
    DGI_TRY(run(r, parts[turn], half ? duration / 2 : duration, in, last ? bounds : &no_bounds,
                result));
    in = result;
  }
  return DGOBST_OK;
}

/* Each part folds the best so far into its own result. */
static dgobst_status run_choice(const runner *r, const dgi_split_stage *stage, double duration,
                                const double *in, const dgi_bounds *bounds, double *out,
                                double **borrowed) {
  if (reads(bounds, out)) DGI_TRY(dgi_take_field(r->workspace, borrowed));
  double *best = *borrowed ? *borrowed : out;
  for (int i = 0; i < stage->count; i++) {
    const bool last = i == stage->count - 1;
    dgi_bounds own = last ? *bounds : no_bounds;
    if (i > 0) own = dgi_bounds_after(best, stage->is_max, &own);
    DGI_TRY(run(r, stage->parts[i], duration, in, &own, last ? out : best));
  }
  return DGOBST_OK;
}

static dgobst_status run(const runner *r, dgi_split_stage *stage, double duration, const double *in,
                         const dgi_bounds *bounds, double *out) {
  if (stage->kind == DGI_STAGE_PULL) return run_pull(r, stage, duration, in, bounds, out);
  double *borrowed[2] = {NULL, NULL};
  dgobst_status status = DGOBST_OK;
  if (stage->kind == DGI_STAGE_COST)
    run_cost(r, stage, duration, in, bounds, out);
  else if (stage->kind == DGI_STAGE_SEQUENCE)
    status = run_sequence(r, stage, duration, in, bounds, out, borrowed);
  else
    status = run_choice(r, stage, duration, in, bounds, out, borrowed);
  dgi_give_field(r->workspace, &borrowed[0]);
  dgi_give_field(r->workspace, &borrowed[1]);
  return status;
}

dgobst_status dgi_run_plan(const dgi_split_plan *plan, dgi_workspace *workspace, double duration,
                           const double *in, const dgi_bounds *guards, const dgi_bounds *bounds,
                           double *out) {
  return run(&(runner){plan, workspace, guards, duration}, plan->root, duration, in, bounds, out);
}
