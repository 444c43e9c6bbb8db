/* What the library can tell of a function without sampling it. Everything here is local. */
#ifndef DGI_FEATURES_H
#define DGI_FEATURES_H

#include "function/function.h"

/* True if it is made of shapes, grids and constants, so that nothing outside can change it. */
bool dgi_is_self_contained(const dgobst_function *function);

/* Lowers steps[a] to the finest step along each axis among the grids within the function. */
void dgi_finest_grid_steps(const dgobst_function *function, double *steps);

typedef dgobst_status (*dgi_point_fn)(const double *x, void *argument);

/* Visits each point of those grids that lies on the rim of the set where the function may be at
 * most 0. Such a set can be too small for any samples to meet. */
dgobst_status dgi_visit_low_pixels(const dgobst_function *function, dgi_point_fn visit,
                                   void *argument);

#endif
