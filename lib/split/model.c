/* Guesses, checks and corrects a model until it holds on all ranks. Everything here that returns a
 * status is collective, unless it says otherwise. */
#include "split/model.h"

#include "base/arithmetic.h"
#include "base/error.h"
#include "mesh/collective.h"
#include <string.h>

enum { MOST_OPTIONS = 4096 };

/* Joins sets of bits over the ranks. */
static dgobst_status unite(const dgobst_mesh *mesh, int count, int width, unsigned *sets) {
  double bits[DGI_MOST_INPUTS * DGI_MOST_INPUTS];
  for (int i = 0; i < count * width; i++) bits[i] = sets[i / width] >> i % width & 1U;
  DGI_TRY(dgi_reduce(mesh, DGOBST_REDUCE_MAX, (int64_t)count * width, bits));
  for (int i = 0; i < count * width; i++) sets[i / width] |= (unsigned)bits[i] << i % width;
  return DGOBST_OK;
}

static dgobst_status share_structure(dgi_model *model) {
  const dgobst_mesh *mesh = model->system->space->mesh;
  const int inputs = model->system->inputs.count;
  if (!mesh->distributed) return DGOBST_OK;
  for (int row = 0; row <= inputs; row++)
    DGI_TRY(unite(mesh, DGI_MOST_OUTPUTS, mesh->dim, model->structure.depends[row]));
  return inputs > 0 ? unite(mesh, inputs, inputs, model->structure.interacts) : DGOBST_OK;
}

/* Local, and the same on all ranks. */
static dgobst_status check_promises(const dgi_model *model) {
  const dgi_promises *promises = &model->system->promises;
  const int inputs = model->system->inputs.count;
  for (int row = 0; row <= inputs; row++) {
    for (int c = 0; c < model->system->space->dim; c++) {
      const unsigned axes = model->structure.depends[row][c];
      if (axes & promises->shears & DGOBST_AXIS(c))
        return DGI_FAIL(DGOBST_ERROR_ARGUMENT,
                        "axis %d was declared a shear, but its component varies along it", c);
      const unsigned unexpected = promises->affine ? axes & ~promises->depends[row][c] : 0;
      if (unexpected)
        return DGI_FAIL(
            DGOBST_ERROR_ARGUMENT,
            "component %d of %s depends on axis %d, which dgobst_hjb_set_affine left out", c,
            row == 0 ? "the drift" : "an input's column", __builtin_ctz(unexpected));
    }
  }
  return DGOBST_OK;
}

static dgobst_status set_tolerances(dgi_model *model) {
  const int outputs = dgi_system_outputs(model->system);
  for (int c = 0; c < outputs; c++) {
    double range[2] = {0, 0};
    for (int i = 0; i < model->count; i++) {
      dgi_table all = model->terms[i].tables[c];
      all.size *= model->terms[i].options;
      dgi_table_range(&all, range);
    }
    model->tolerance[c] = DGI_ROUNDING * dgi_fmax(-range[0], range[1]);
  }
  return dgi_reduce(model->system->space->mesh, DGOBST_REDUCE_MAX, outputs, model->tolerance);
}

/* A table may be constant along an axis on each rank, and still differ from the next rank's. */
static dgobst_status compare_with_neighbour(dgi_model *model, const dgi_model_term *term, int c,
                                            int a) {
  const dgobst_mesh *mesh = model->system->space->mesh;
  const double *own = term->tables[c].values;
  const int64_t size = term->options * term->tables[c].size;
  double theirs[512];
  const int64_t most = sizeof theirs / sizeof *theirs;
  for (int64_t done = 0; done < size; done += most) {
    const int64_t count = dgi_min(most, size - done);
    DGI_TRY(dgi_exchange(mesh, dgi_rank_along(mesh, a, 1), count, own + done,
                         dgi_rank_along(mesh, a, -1), count, theirs));
    for (int64_t i = 0; i < count; i++)
      if (fabs(theirs[i] - own[done + i]) > model->tolerance[c])
        dgi_structure_depend(&model->structure, term->group, c, DGOBST_AXIS(a));
  }
  return DGOBST_OK;
}

static dgobst_status compare_ranks(dgi_model *model) {
  const dgobst_mesh *mesh = model->system->space->mesh;
  for (int a = 0; a < mesh->dim; a++)
    for (int i = 0; mesh->axes[a].splits > 1 && i < model->count; i++)
      for (int c = 0; c < dgi_system_outputs(model->system); c++)
        if (!(model->terms[i].tables[c].axes & DGOBST_AXIS(a)))
          DGI_TRY(compare_with_neighbour(model, &model->terms[i], c, a));
  return DGOBST_OK;
}

/* Local. */
static dgobst_status check_and_correct(dgi_model *model, double *failed) {
  dgi_witness witness;
  DGI_TRY(dgi_model_check(model, &witness));
  *failed = witness.found;
  if (!witness.found) return DGOBST_OK;
  const dgi_structure before = model->structure;
  DGI_TRY(dgi_model_correct(model, &witness));
  if (model->system->promises.affine && witness.output < model->system->space->dim &&
      memcmp(before.interacts, model->structure.interacts, sizeof before.interacts) != 0)
    return DGI_FAIL(DGOBST_ERROR_ARGUMENT,
                    "the dynamics were declared affine, but inputs interact in component %d",
                    witness.output);
  return DGOBST_OK;
}

static bool has_too_many_options(const dgi_model *model) {
  const dgi_inputs *inputs = &model->system->inputs;
  for (int i = 0; i < inputs->count; i++)
    if (dgi_group_options(inputs, dgi_structure_group(&model->structure, i)) > MOST_OPTIONS)
      return true;
  return false;
}

dgobst_status dgi_model_find(dgi_model *model, double t, bool *found) {
  const dgi_system *system = model->system;
  const dgobst_mesh *mesh = system->space->mesh;
  *found = false;
  model->t = t;
  model->structure = (dgi_structure){0};
  for (int row = 0; system->promises.affine && row <= system->inputs.count; row++)
    memcpy(model->structure.depends[row], system->promises.depends[row],
           sizeof system->promises.depends[row]);
  DGI_TRY(dgi_agree(mesh, dgi_reserve_batches(model)));
  DGI_TRY(dgi_agree(mesh, dgi_model_guess(model)));
  DGI_TRY(share_structure(model));
  for (bool learnt = true; learnt && !has_too_many_options(model);) {
    DGI_TRY(check_promises(model));
    const dgi_structure before = model->structure;
    double failed = 0;
    DGI_TRY(dgi_agree(mesh, dgi_model_tabulate(model)));
    DGI_TRY(set_tolerances(model));
    DGI_TRY(compare_ranks(model));
    DGI_TRY(dgi_agree(mesh, check_and_correct(model, &failed)));
    DGI_TRY(dgi_reduce(mesh, DGOBST_REDUCE_MAX, 1, &failed));
    DGI_TRY(share_structure(model));
    /* A failure that teaches nothing comes from a callback that does not repeat its values. */
    learnt = memcmp(&before, &model->structure, sizeof before) != 0;
    *found = !learnt && failed == 0;
  }
  return DGOBST_OK;
}
