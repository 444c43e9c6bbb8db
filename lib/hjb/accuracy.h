/* Solving to a stated accuracy, by single solves on ever finer spaces. Functions that return a
 * status are collective. */
#ifndef DGI_ACCURACY_H
#define DGI_ACCURACY_H

#include "hjb/problem.h"

/* dgobst_hjb_solve for a problem that has an accuracy. */
dgobst_status dgi_hjb_refine(const dgobst_hjb *hjb, double horizon, dgobst_solution **solution);

#endif
