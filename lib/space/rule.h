/* Composite quadrature rules on the reference cell [-1, 1]. */
#ifndef DGI_RULE_H
#define DGI_RULE_H

#include <dgobst/context.h>
#include <dgobst/quadrature.h>

typedef struct {
  int count;
  double *points, *weights; /* one block, with room for a further point */
} dgi_rule;

/* Repeats a rule over equal sub-cells, merging the ends that they share. Checks the arguments, and
 * the samples that a cell of `dim` axes would get. Start `composite` zeroed, and always free it. */
dgobst_status dgi_rule_create(dgobst_context *context, int dim, dgobst_rule rule, int points,
                              int subcells, dgi_rule *composite);
void dgi_rule_free(dgi_rule *composite);

#endif
