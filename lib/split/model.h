/* The dynamics and the cost at one time, as a sum of small tables:
 *
 *   f(x, a, b) = drift(x) + the sum over groups of inputs of term(x, the group's option)
 *
 * Affine inputs each make a group of their own. So does any other input that acts by itself, and
 * those that interact share one. The structure is guessed from a few states, checked at every node,
 * and corrected until it holds. */
#ifndef DGI_MODEL_H
#define DGI_MODEL_H

#include "base/memory.h"
#include "split/system.h"
#include "split/table.h"

/* Term 0 is the drift, the outputs for the central pair. The others are differences from it. */
typedef struct {
  unsigned group;
  int64_t options;
  dgi_table tables[DGI_MOST_OUTPUTS]; /* each has a copy for every option */
} dgi_model_term;

/* What is known so far. Row 0 of `depends` is the drift's, and row 1 + i that of input i. */
typedef struct {
  unsigned depends[1 + DGI_MOST_INPUTS][DGI_MOST_OUTPUTS];
  unsigned interacts[DGI_MOST_INPUTS]; /* groups, each at its first input */
} dgi_structure;

/* Start it zeroed, with `system` and `arena` set. */
typedef struct {
  const dgi_system *system;
  dgi_arena *arena;
  double t;
  dgi_structure structure;
  int count;
  dgi_model_term terms[1 + DGI_MOST_INPUTS];
  double tolerance[DGI_MOST_OUTPUTS]; /* smaller differences are rounding errors */
  dgi_buffer batches;                 /* the threads' states and outputs */
  int threads;
  int64_t batch; /* states in each */
} dgi_model;

/* Resets the arena and finds the model at time t. Leaves *found false if the dynamics have too
 * little structure for tables. Collective. */
dgobst_status dgi_model_find(dgi_model *model, double t, bool *found);

/* The parts of that, all local. */

/* Room for one call. Output c of state i is at dgi_batch_output(...)[i * *stride]. */
typedef struct {
  double *x, *outputs, *others; /* `others` is a second set of outputs */
} dgi_batch;

dgobst_status dgi_reserve_batches(dgi_model *model);
dgi_batch dgi_batch_of(const dgi_model *model, int thread);

/* Evaluates the outputs in `wanted`, a set of bits, at the batch's states. */
dgobst_status dgi_batch_evaluate(const dgi_model *model, const double *x, int64_t count,
                                 dgi_pair pair, unsigned wanted, double *outputs);

static inline const double *dgi_batch_output(const dgi_model *model, const double *outputs, int c,
                                             int64_t *stride) {
  const int dim = model->system->space->dim;
  *stride = c < dim ? dim : 1;
  return outputs + (c < dim ? c : model->batch * dim);
}

/* Makes the terms that the structure implies, and samples their tables. */
dgobst_status dgi_model_tabulate(dgi_model *model);

/* A node and a pair at which an output differs from the tables. */
typedef struct {
  bool found;
  int64_t index[DGOBST_MAX_DIM];
  dgi_pair pair;
  int output;
} dgi_witness;

/* Compares the tables with the callbacks, at every node that no promise covers. */
dgobst_status dgi_model_check(const dgi_model *model, dgi_witness *witness);

/* Both add to the structure: from seeded states, or from what went wrong at a witness. */
dgobst_status dgi_model_guess(dgi_model *model);
dgobst_status dgi_model_correct(dgi_model *model, const dgi_witness *witness);

/* Notes that an output of a group's term, or with no group of the drift, depends on these axes. */
void dgi_structure_depend(dgi_structure *structure, unsigned group, int output, unsigned axes);

/* The inputs that interact with this one, directly or through others, and itself. */
unsigned dgi_structure_group(const dgi_structure *structure, int input);

/* Relative to the largest size of an output. */
#define DGI_ROUNDING 1e-11

#endif
