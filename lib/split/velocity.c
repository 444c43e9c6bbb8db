#include "split/velocity.h"

#include "base/error.h"
#include "mesh/collective.h"

static const dgobst_mesh *mesh_of(const dgi_model *model) { return model->system->space->mesh; }

static dgobst_status agree_on(const dgi_model *model, const void *allocated) {
  return dgi_agree(mesh_of(model), allocated ? DGOBST_OK : DGOBST_ERROR_MEMORY);
}

dgobst_status dgi_stage_create(const dgi_model *model, dgi_stage_kind kind, int64_t parts,
                               dgi_split_stage **stage) {
  dgi_split_stage *created =
      dgi_arena_take(model->arena, 1, sizeof *created + (size_t)parts * sizeof(dgi_split_stage *));
  DGI_TRY(agree_on(model, created));
  *created = (dgi_split_stage){.kind = kind, .traced_for = NAN, .parts = (void *)(created + 1)};
  *stage = created;
  return DGOBST_OK;
}

static unsigned axes_of(const dgi_table_sum *sum) {
  unsigned axes = 0;
  for (int i = 0; i < sum->count; i++) axes |= sum->of[i].feet[0].axes;
  return axes;
}

static void add_foot(const dgi_table *to, double factor, const dgi_table_sum *sum, int foot) {
  for (int i = 0; i < sum->count; i++)
    dgi_table_combine(to, DGI_TABLE_ADD, factor * sum->of[i].weight, &sum->of[i].feet[foot]);
}

static dgobst_status range_of(const dgi_model *model, int count, const dgi_table *tables,
                              double range[2]) {
  range[0] = INFINITY;
  range[1] = -INFINITY;
  for (int i = 0; i < count; i++) dgi_table_range(&tables[i], range);
  range[0] = -range[0];
  DGI_TRY(dgi_reduce(mesh_of(model), DGOBST_REDUCE_MAX, 2, range));
  range[0] = -range[0];
  return DGOBST_OK;
}

dgobst_status dgi_sum_width(const dgi_model *model, const dgi_table_sum *sum, double range[2]) {
  dgi_table width = dgi_table_shape(model->system->space, axes_of(sum), DGI_NO_AXIS);
  DGI_TRY(dgi_agree(mesh_of(model), dgi_table_allocate(&width, 1, model->arena)));
  add_foot(&width, 1, sum, 1);
  add_foot(&width, -1, sum, 0);
  return range_of(model, 1, &width, range);
}

/* Passes the ranks' parts of a table round the ring of its slowest axis. */
static dgobst_status gather_whole_axis(const dgobst_space *space, int a, const dgi_table *table) {
  const dgi_axis *axis = &space->mesh->axes[a];
  const int64_t cell_size = space->n * table->stride[a];
  for (int distance = 1; distance < axis->splits; distance++) {
    const int from = (axis->position + axis->splits - distance) % axis->splits;
    const int64_t first = dgi_axis_block_start(axis, from);
    DGI_TRY(dgi_exchange(space->mesh, dgi_rank_along(space->mesh, a, distance),
                         axis->count * cell_size, table->values + axis->first * cell_size,
                         dgi_rank_along(space->mesh, a, -distance),
                         (dgi_axis_block_start(axis, from + 1) - first) * cell_size,
                         table->values + first * cell_size));
  }
  return DGOBST_OK;
}

static dgobst_status fill_velocity(const dgi_model *model, const dgi_table_sum *sum, int from_foot,
                                   dgi_split_stage *stage, int foot) {
  const dgobst_space *space = model->system->space;
  const int a = stage->axis;
  const dgi_axis *axis = &space->mesh->axes[a];
  const bool traced = stage->depends & DGOBST_AXIS(a);
  dgi_table own = dgi_table_shape(space, stage->depends, a);
  dgi_table *table = &stage->tables[foot];
  *table = own;
  if (traced) {
    table->extent[a] = axis->cells * space->n;
    table->size = table->extent[a] * table->stride[a];
  }
  DGI_TRY(dgi_agree(space->mesh, dgi_table_allocate(table, 1, model->arena)));
  own.values = table->values + axis->first * space->n * table->stride[a];
  add_foot(&own, model->system->direction, sum, from_foot);
  if (!traced) return DGOBST_OK;
  stage->traced[foot] = dgi_arena_take(model->arena, table->size, sizeof(double));
  DGI_TRY(agree_on(model, stage->traced[foot]));
  return gather_whole_axis(space, a, table);
}

dgobst_status dgi_pull_stage_create(const dgi_model *model, int axis, const dgi_table_sum *sum,
                                    double width, dgi_split_stage **result) {
  *result = NULL;
  if (sum->count == 0) return DGOBST_OK;
  dgi_split_stage *stage = NULL;
  DGI_TRY(dgi_stage_create(model, DGI_STAGE_PULL, 0, &stage));
  stage->axis = axis;
  stage->moves = DGOBST_AXIS(axis);
  stage->depends = axes_of(sum);
  stage->sweeps = 1;
  stage->feet = width == 0 ? 1 : 2;
  stage->maximises = stage->is_max = width > 0;
  stage->minimises = width < 0;
  const bool swapped = width * model->system->direction < 0;
  for (int foot = 0; foot < stage->feet; foot++)
    DGI_TRY(fill_velocity(model, sum, foot ^ swapped, stage, foot));
  DGI_TRY(range_of(model, stage->feet, stage->tables, stage->range));
  const double speed = dgi_fmax(-stage->range[0], stage->range[1]);
  stage->rate = speed / mesh_of(model)->axes[axis].max_width;
  if (speed > model->tolerance[axis]) *result = stage;
  return DGOBST_OK;
}

dgobst_status dgi_cost_stage_create(const dgi_model *model, const dgi_table_sum *sum,
                                    dgi_split_stage **stage) {
  DGI_TRY(dgi_stage_create(model, DGI_STAGE_COST, 0, stage));
  if (sum->count == 0) return DGOBST_OK;
  dgi_table *table = (*stage)->tables;
  *table = dgi_table_shape(model->system->space, axes_of(sum), DGI_NO_AXIS);
  (*stage)->depends = table->axes;
  DGI_TRY(dgi_agree(mesh_of(model), dgi_table_allocate(table, 1, model->arena)));
  add_foot(table, 1, sum, 0);
  return DGOBST_OK;
}
