/* States at which solutions on different meshes are compared. They are the same on every rank. */
#ifndef DGI_ACCURACY_SAMPLE_H
#define DGI_ACCURACY_SAMPLE_H

#include "hjb/solution.h"

enum { DGI_SAMPLED_STATES = 8192 };

typedef struct {
  double lower[DGOBST_MAX_DIM], upper[DGOBST_MAX_DIM];
} dgi_box;

dgi_box dgi_whole_box(const dgobst_mesh *mesh);

/* Writes the states from number `first` on of a sequence that fills the box evenly. */
void dgi_scatter(int dim, const dgi_box *box, int64_t first, int64_t count, double *x);

/* A number that `rank` of the values do not exceed, and little more. None may be negative. */
double dgi_quantile(int64_t count, const double *values, int64_t rank);

/* What the accuracy is about: a front's arrival times, else the value. Collective. */
dgobst_status dgi_read_answer(const dgobst_solution *solution, int64_t count, const double *x,
                              double *answers);

typedef struct {
  int64_t count;
  double *x, *answers, *work; /* room for DGI_SAMPLED_STATES */
  bool flat;                  /* the solution showed nothing but one constant above 0 */
} dgi_near_states;

/* Finds states spread evenly over the region where the error counts, with the solution's answers
 * there. Collective. */
dgobst_status dgi_find_near_states(const dgobst_solution *solution, dgi_near_states *near);

#endif
