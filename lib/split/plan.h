/* Turns a model into the stages of a step.
 *
 * An input that moves along one axis and costs nothing can give any velocity between its extremes.
 * It joins that axis's sweep, which then has two feet. Any other group of inputs is a choice among
 * its options. The choice carries the sweeps of the axes that it moves along if it has few options
 * and no other choice has them; it "rides on the drift". */
#ifndef DGI_PLAN_H
#define DGI_PLAN_H

#include "split/model.h"
#include "split/stage.h"

typedef enum { DGI_IDLE, DGI_ALONG_AN_AXIS, DGI_RIDING, DGI_APART } dgi_term_role;

/* What became of a term of the model. */
typedef struct {
  dgi_term_role role;
  unsigned outputs;
  bool affine; /* known only for a choice of one component, which then has three options */
} dgi_term_use;

/* `uses` comes with its `outputs` set. The plan lives in the model's arena. Collective. */
dgobst_status dgi_plan_step(const dgi_model *model, dgi_term_use *uses, dgi_split_plan *plan);

#endif
