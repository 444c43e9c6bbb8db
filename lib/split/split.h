/* Dynamic programming at a cost that grows with the number of inputs, not of their combinations. */
#ifndef DGI_SPLIT_H
#define DGI_SPLIT_H

#include "split/pace.h"
#include "split/plan.h"
#include "split/text.h"

/* Start it zeroed, with `system` set. It points into itself, so it must stay where it is. */
typedef struct {
  dgi_system system;
  dgi_arena arena;
  dgi_model model;
  dgi_term_use uses[1 + DGI_MOST_INPUTS];
  dgi_pace pace;
  dgi_split_plan plan;
  const char *refusal; /* why there is no plan, or NULL */
} dgi_split;

/* Makes the plan for the system's time t, or sets the refusal. Collective. */
dgobst_status dgi_split_prepare(dgi_split *split, double t);

void dgi_split_free(dgi_split *split);

/* The sets of inputs that a step of the plan tries. */
int64_t dgi_split_choices(const dgi_split *split);

/* Adds a few lines on the model and the plan. */
void dgi_split_describe(const dgi_split *split, dgi_text *text);

#endif
