#include "split/split.h"

#include "base/context.h"
#include "base/error.h"
#include "mesh/collective.h"

/* What tables may take: all that the cap leaves beside the work fields, or without a cap, as much
 * as dynamics need whose every component depends on every axis. */
static int64_t table_limit(const dgi_split *split) {
  enum { WORK_FIELDS = 6, FIELDS_PER_AXIS = 12, ANYWAY = 1 << 29 };
  const dgobst_space *space = split->system.space;
  const dgobst_context *context = space->mesh->context;
  const int64_t field = space->size * (int64_t)sizeof(double);
  if (context->memory_limit == 0) return dgi_max(field * space->dim * FIELDS_PER_AXIS, ANYWAY);
  return context->memory_limit - context->memory_used - WORK_FIELDS * field;
}

static dgobst_status make_plan(dgi_split *split, double t) {
  bool found = false;
  DGI_TRY(dgi_model_find(&split->model, t, &found));
  if (!found) {
    split->refusal = "too many values interact, or the callback does not repeat its results";
    return DGOBST_OK;
  }
  unsigned outputs[1 + DGI_MOST_INPUTS];
  DGI_TRY(dgi_measure_pace(&split->model, &split->pace, outputs));
  for (int i = 0; i < split->model.count; i++) split->uses[i].outputs = outputs[i];
  return dgi_plan_step(&split->model, split->uses, &split->plan);
}

dgobst_status dgi_split_prepare(dgi_split *split, double t) {
  const dgobst_mesh *mesh = split->system.space->mesh;
  if (!split->arena.context) {
    split->arena = (dgi_arena){.context = mesh->context, .limit = table_limit(split)};
    split->model.system = &split->system;
    split->model.arena = &split->arena;
  }
  split->refusal = NULL;
  split->arena.over_limit = false;
  const dgobst_status status = make_plan(split, t);
  if (status == DGOBST_ERROR_MEMORY) {
    double over_limit = split->arena.over_limit;
    DGI_TRY(dgi_reduce(mesh, DGOBST_REDUCE_MAX, 1, &over_limit));
    if (over_limit > 0) split->refusal = "tables of the dynamics would take too much memory";
  }
  if (!split->refusal) return status;
  dgi_split_free(split);
  return DGOBST_OK;
}

void dgi_split_free(dgi_split *split) {
  dgi_arena_free(&split->arena);
  dgi_buffer_free(&split->model.batches);
}

int64_t dgi_split_choices(const dgi_split *split) {
  int64_t choices = 1;
  for (int i = 1; i < split->model.count; i++) choices += split->model.terms[i].options - 1;
  return choices;
}
