/* What the HJB examples share: their space, and their curves in a picture. */
#ifndef EXAMPLES_REACH_H
#define EXAMPLES_REACH_H

#include <dgobst/dgobst.h>
#include <stdio.h>

/* A space on a uniform mesh whose long solves show their progress. 0 threads follows OpenMP. */
dgobst_space *create_space(int threads, int dim, const double *lower, const double *upper,
                           const int64_t *cells, unsigned periodic, int degree);

/* Defines $name as the curves on which u equals each of the levels, as rows "x y level". The axes
 * and the point are those of dgobst_contour_create. */
void plot_contours(FILE *script, const char *name, const dgobst_field *u, int count,
                   const double *levels, int first_axis, int second_axis, const double *point);

/* Defines $name as the states of a trajectory, a row each. */
void plot_trajectory(FILE *script, const char *name, const dgobst_trajectory *path);

/* Defines $name as an image of the arrival times in the plane of the first two axes, NaN where
 * there is none. `point` fixes the other axes. Also sets the ranges and a palette for it. */
void plot_arrival(FILE *script, const char *name, const dgobst_solution *solution,
                  const double *point);

/* Prints how a trajectory ended and how long it took, beside the arrival time of the state x. */
void print_trajectory(const dgobst_solution *solution, const double *x,
                      const dgobst_trajectory *path);

#endif
