/* Calling the system in batches, and filling the model's tables. */
#include "base/arithmetic.h"
#include "base/error.h"
#include "base/parallel.h"
#include "split/model.h"

/* Large enough to spread the cost of a call into an interpreter, and small enough for the cache. */
enum { LARGEST_BATCH = 4096, SMALLEST_BATCH = 128, WORK_PER_STATE = 64 };

static int64_t batch_doubles(const dgi_model *model) {
  return model->batch * (model->system->space->dim + 2 * dgi_system_outputs(model->system));
}

dgobst_status dgi_reserve_batches(dgi_model *model) {
  const dgobst_space *space = model->system->space;
  dgobst_context *context = space->mesh->context;
  model->threads =
      model->system->thread_safe ? dgi_threads_for(context, space->size * WORK_PER_STATE) : 1;
  model->batch = dgi_clamp(space->size / 8, SMALLEST_BATCH, LARGEST_BATCH);
  return dgi_buffer_reserve(&model->batches, context,
                            model->threads * (batch_doubles(model) + (int64_t)sizeof(dgi_witness)),
                            sizeof(double));
}

dgi_batch dgi_batch_of(const dgi_model *model, int thread) {
  dgi_batch batch = {.x = (double *)model->batches.data + thread * batch_doubles(model)};
  batch.outputs = batch.x + model->batch * model->system->space->dim;
  batch.others = batch.outputs + model->batch * dgi_system_outputs(model->system);
  return batch;
}

dgobst_status dgi_batch_evaluate(const dgi_model *model, const double *x, int64_t count,
                                 dgi_pair pair, unsigned wanted, double *outputs) {
  const dgi_system *system = model->system;
  const int dim = system->space->dim;
  if (wanted & (DGOBST_AXIS(dim) - 1))
    DGI_TRY(system->dynamics(system->owner, model->t, count, x, pair, outputs));
  if (!system->cost || !(wanted & DGOBST_AXIS(dim))) return DGOBST_OK;
  return system->cost(system->owner, model->t, count, x, pair, outputs + model->batch * dim);
}

/* The outputs of one term that share a table's shape. */
typedef struct {
  const dgi_model *model;
  const dgi_model_term *term;
  const dgi_table *shape;
  unsigned outputs;
} sampling;

/* The states of a row-major table. Along the other axes they take this rank's first node. */
static void table_states(const dgobst_space *space, const dgi_table *shape, int64_t first,
                         int64_t count, double *x) {
  if (shape->size == space->size) {
    dgi_node_points(space, DGI_NO_AXIS, first, count, x);
    return;
  }
  for (int a = 0; a < space->dim; a++) {
    const int64_t run = shape->stride[a] ? shape->stride[a] : shape->size;
    for (int64_t i = 0; i < count;) {
      const double coordinate = dgi_node_coordinate(space, a, (first + i) / run % shape->extent[a]);
      for (const int64_t end = dgi_min(i + run - (first + i) % run, count); i < end; i++)
        x[i * space->dim + a] = coordinate;
    }
  }
}

static dgobst_status sample_batch(int64_t task, int thread, void *argument) {
  const sampling *job = argument;
  const dgi_model *model = job->model;
  const dgi_inputs *inputs = &model->system->inputs;
  const unsigned group = job->term->group;
  const dgi_batch batch = dgi_batch_of(model, thread);
  const int64_t first = task * model->batch;
  const int64_t count = dgi_min(model->batch, job->shape->size - first);
  table_states(model->system->space, job->shape, first, count, batch.x);
  if (group)
    DGI_TRY(dgi_batch_evaluate(model, batch.x, count, inputs->central, job->outputs, batch.others));
  for (int64_t option = 0; option < job->term->options; option++) {
    if (group && option == dgi_pair_option(inputs, group, inputs->central)) continue;
    DGI_TRY(dgi_batch_evaluate(model, batch.x, count, dgi_option_pair(inputs, group, option),
                               job->outputs, batch.outputs));
    for (int c = 0; c < DGI_MOST_OUTPUTS; c++) {
      if (!(job->outputs >> c & 1U)) continue;
      int64_t stride = 0;
      const double *values = dgi_batch_output(model, batch.outputs, c, &stride);
      const double *central = dgi_batch_output(model, batch.others, c, &stride);
      double *to = dgi_table_copy_number(job->term->tables[c], option).values + first;
      for (int64_t i = 0; i < count; i++)
        to[i] = group ? values[i * stride] - central[i * stride] : values[i * stride];
    }
  }
  return DGOBST_OK;
}

static dgobst_status add_term(dgi_model *model, unsigned group) {
  const dgi_system *system = model->system;
  const int outputs = dgi_system_outputs(system);
  dgi_model_term *term = &model->terms[model->count++];
  *term = (dgi_model_term){.group = group, .options = dgi_group_options(&system->inputs, group)};
  for (int c = 0; c < outputs; c++) {
    unsigned axes = group ? 0 : model->structure.depends[0][c];
    for (int i = 0; i < system->inputs.count; i++)
      if (group >> i & 1U) axes |= model->structure.depends[1 + i][c];
    term->tables[c] = dgi_table_shape(system->space, axes, DGI_NO_AXIS);
    DGI_TRY(dgi_table_allocate(&term->tables[c], term->options, model->arena));
  }
  return DGOBST_OK;
}

static dgobst_status sample_term(const dgi_model *model, const dgi_model_term *term) {
  const int outputs = dgi_system_outputs(model->system);
  unsigned done = 0;
  for (int c = 0; c < outputs; c++) {
    if (done >> c & 1U) continue;
    sampling job = {model, term, &term->tables[c], 0};
    for (int other = c; other < outputs; other++)
      if (term->tables[other].axes == job.shape->axes) job.outputs |= 1U << other;
    done |= job.outputs;
    DGI_TRY(dgi_parallel_for(model->threads, dgi_divide_up(job.shape->size, model->batch),
                             sample_batch, &job));
  }
  return DGOBST_OK;
}

dgobst_status dgi_model_tabulate(dgi_model *model) {
  dgi_arena_reset(model->arena);
  model->count = 0;
  DGI_TRY(add_term(model, 0));
  unsigned taken = 0;
  for (int i = 0; i < model->system->inputs.count; i++) {
    if (taken >> i & 1U) continue;
    DGI_TRY(add_term(model, dgi_structure_group(&model->structure, i)));
    taken |= model->terms[model->count - 1].group;
  }
  for (int i = 0; i < model->count; i++) DGI_TRY(sample_term(model, &model->terms[i]));
  return DGOBST_OK;
}
