/* Learning the structure of the dynamics from a few states. */
#include "base/arithmetic.h"
#include "base/error.h"
#include "split/model.h"
#include "split/seeded.h"

/* Each seeded node comes with one that differs along each axis. */
enum { SEEDED_NODES = 18, MOST_LEVELS_TRIED = 4 };

void dgi_structure_depend(dgi_structure *structure, unsigned group, int output, unsigned axes) {
  structure->depends[group ? 1 + __builtin_ctz(group) : 0][output] |= axes;
}

unsigned dgi_structure_group(const dgi_structure *structure, int input) {
  unsigned group = 1U << input;
  for (unsigned known = 0; known != group;) {
    known = group;
    for (int i = 0; i < DGI_MOST_INPUTS; i++)
      if (structure->interacts[i] & known) group |= structure->interacts[i];
  }
  return group;
}

static void seed_states(const dgobst_space *space, double *x) {
  uint64_t seed = 1;
  const int dim = space->dim;
  for (int node = 0; node < SEEDED_NODES; node++, x += (int64_t)(dim + 1) * dim) {
    for (int a = 0; a < dim; a++) {
      const double own = dgi_node_coordinate(space, a, dgi_draw_index(&seed, space->extent[a]));
      for (int i = 0; i <= dim; i++) x[i * dim + a] = own;
      x[(1 + a) * dim + a] = dgi_node_coordinate(space, a, dgi_draw_index(&seed, space->extent[a]));
    }
  }
}

/* The change from state `from` to state `to` of a term: `outputs`, less `central` unless NULL. */
static double change(const dgi_model *model, const double *outputs, const double *central, int c,
                     int64_t from, int64_t to) {
  int64_t stride = 0;
  const double *values = dgi_batch_output(model, outputs, c, &stride);
  const double own = values[to * stride] - values[from * stride];
  return central ? own - change(model, central, NULL, c, from, to) : own;
}

static double largest(const dgi_model *model, const double *outputs, int c, int64_t count) {
  int64_t stride = 0;
  const double *values = dgi_batch_output(model, outputs, c, &stride);
  double size = 0;
  for (int64_t i = 0; i < count; i++) size = dgi_fmax(size, fabs(values[i * stride]));
  return size;
}

static void note_seeded_changes(dgi_model *model, unsigned group, const double *outputs,
                                const double *central) {
  const int dim = model->system->space->dim;
  const int64_t count = (int64_t)SEEDED_NODES * (dim + 1);
  for (int c = 0; c < dgi_system_outputs(model->system); c++) {
    const double size =
        largest(model, outputs, c, count) + (central ? largest(model, central, c, count) : 0);
    for (int64_t node = 0; node < count; node += dim + 1)
      for (int a = 0; a < dim; a++)
        if (fabs(change(model, outputs, central, c, node, node + 1 + a)) > DGI_ROUNDING * size)
          dgi_structure_depend(&model->structure, group, c, DGOBST_AXIS(a));
  }
}

dgobst_status dgi_model_guess(dgi_model *model) {
  const dgi_inputs *inputs = &model->system->inputs;
  const dgi_batch batch = dgi_batch_of(model, 0);
  const int64_t count = (int64_t)SEEDED_NODES * (model->system->space->dim + 1);
  seed_states(model->system->space, batch.x);
  DGI_TRY(dgi_batch_evaluate(model, batch.x, count, inputs->central, ~0U, batch.others));
  note_seeded_changes(model, 0, batch.others, NULL);
  for (int i = 0; i < inputs->count; i++) {
    const dgi_input *input = &inputs->of[i];
    const int64_t skip = dgi_divide_up(input->levels, MOST_LEVELS_TRIED);
    for (int64_t level = 0; level < input->levels; level += skip) {
      if (level == input->central) continue;
      DGI_TRY(dgi_batch_evaluate(model, batch.x, count, dgi_option_pair(inputs, 1U << i, level),
                                 ~0U, batch.outputs));
      note_seeded_changes(model, 1U << i, batch.outputs, batch.others);
    }
  }
  return DGOBST_OK;
}

/* The witness's pair in the inputs of a group, and the central pair in the others. */
static dgi_pair restricted(const dgi_model *model, const dgi_witness *witness, unsigned group) {
  const dgi_inputs *inputs = &model->system->inputs;
  return dgi_option_pair(inputs, group, dgi_pair_option(inputs, group, witness->pair));
}

/* Walks from the witness to the node that its entry of the table was sampled at, an axis at a time,
 * and notes the axes on which the term changes. Writes the term's value at the witness. */
static dgobst_status walk_to_sample(dgi_model *model, const dgi_witness *witness,
                                    const dgi_model_term *term, double *value) {
  const dgobst_space *space = model->system->space;
  const int dim = space->dim;
  const int c = witness->output;
  const dgi_batch batch = dgi_batch_of(model, 0);
  for (int i = 0; i <= dim; i++) {
    for (int a = 0; a < dim; a++) {
      const bool moved = a < i && !(term->tables[c].axes & DGOBST_AXIS(a));
      batch.x[i * dim + a] = dgi_node_coordinate(space, a, moved ? 0 : witness->index[a]);
    }
  }
  const double *central = term->group ? batch.others : NULL;
  DGI_TRY(dgi_batch_evaluate(model, batch.x, dim + 1, restricted(model, witness, term->group),
                             1U << c, batch.outputs));
  int64_t stride = 0;
  *value = *dgi_batch_output(model, batch.outputs, c, &stride);
  if (central) {
    DGI_TRY(dgi_batch_evaluate(model, batch.x, dim + 1, model->system->inputs.central, 1U << c,
                               batch.others));
    *value -= *dgi_batch_output(model, central, c, &stride);
  }
  /* The difference that the check found may be spread over all terms and axes. */
  const double least = model->tolerance[c] / (2 * dim * model->count);
  for (int a = 0; a < dim; a++)
    if (fabs(change(model, batch.outputs, central, c, a, a + 1)) > least)
      dgi_structure_depend(&model->structure, term->group, c, DGOBST_AXIS(a));
  return DGOBST_OK;
}

/* Whether, at the witness, the terms of these inputs fail to add up. */
static dgobst_status interact(const dgi_model *model, const dgi_witness *witness, unsigned group,
                              const double *term_values, bool *result) {
  const dgi_batch batch = dgi_batch_of(model, 0); /* its first state is still the witness */
  DGI_TRY(dgi_batch_evaluate(model, batch.x, 1, restricted(model, witness, group),
                             1U << witness->output, batch.outputs));
  int64_t stride = 0;
  double rest = *dgi_batch_output(model, batch.outputs, witness->output, &stride);
  for (int i = 0; i < model->count; i++)
    if (!(model->terms[i].group & ~group)) rest -= term_values[i];
  *result = fabs(rest) > model->tolerance[witness->output] / 2;
  return DGOBST_OK;
}

dgobst_status dgi_model_correct(dgi_model *model, const dgi_witness *witness) {
  double values[1 + DGI_MOST_INPUTS] = {0};
  for (int i = 0; i < model->count; i++)
    DGI_TRY(walk_to_sample(model, witness, &model->terms[i], &values[i]));
  unsigned group = (1U << model->system->inputs.count) - 1;
  bool coupled = false;
  DGI_TRY(interact(model, witness, group, values, &coupled));
  if (!coupled) return DGOBST_OK;
  /* Leaves out each term without which the others still interact. */
  for (int i = 1; i < model->count; i++) {
    DGI_TRY(interact(model, witness, group & ~model->terms[i].group, values, &coupled));
    if (coupled) group &= ~model->terms[i].group;
  }
  if (group) model->structure.interacts[__builtin_ctz(group)] |= group;
  return DGOBST_OK;
}
