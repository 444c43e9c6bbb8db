/* The error of a solution, from its differences to two coarser ones. */
#ifndef DGI_ACCURACY_ESTIMATE_H
#define DGI_ACCURACY_ESTIMATE_H

#include "hjb/solution.h"

enum { DGI_COMPARED = 3 };

typedef struct {
  double error, margin;          /* INFINITY without the coarser solutions */
  double order;                  /* at which the error falls with the size of the cells */
  double shares[DGOBST_MAX_DIM]; /* of the error, by axis */
  bool flat;                     /* the solution showed nothing but one constant above 0 */
} dgi_estimate;

/* The solutions go from fine to coarse, and the last two may be NULL. Collective. */
dgobst_status dgi_estimate_error(dgobst_solution *const solutions[DGI_COMPARED],
                                 dgi_estimate *estimate);

#endif
