/* The L2 form: the projection of max(u, g~), cell by cell. All of it is local. */
#ifndef DGI_L2_H
#define DGI_L2_H

#include "obstacle/obstacle.h"

dgobst_status dgi_l2_check_subcells(const dgobst_space *space, int subcells);

/* The form reads the obstacle's step and fills its bounds, but does not retain it. */
dgobst_status dgi_l2_create(const dgobst_obstacle *obstacle, dgi_l2_form **form);
void dgi_l2_free(dgi_l2_form *form);

/* Projects a steady g~, so that steps can pass over the cells that it does not cut. */
dgobst_status dgi_l2_prepare(dgi_l2_form *form);

/* `in` is finite, and is not `out`. */
dgobst_status dgi_l2_run(dgi_l2_form *form, const double *in, double *out);

#endif
