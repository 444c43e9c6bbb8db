/* How fast a system moves, which is what limits its steps. The numbers hold for all ranks. */
#ifndef DGI_PACE_H
#define DGI_PACE_H

#include "split/model.h"

typedef struct {
  double speed[DGOBST_MAX_DIM]; /* the greatest along each axis */
  double rate[DGOBST_MAX_DIM];  /* the same in cells */
  /* How fast the maximiser's choices move apart along each axis. */
  double spread[DGOBST_MAX_DIM];
  /* Between the options of an input that moves along several axes: the minimiser's, then the
   * maximiser's. Unlike an interval along one axis, it does not see what lies between its feet. */
  double gaps[2][DGOBST_MAX_DIM];
  /* The greatest acceleration, in cells, that motion along other axes causes. Sweeping one axis at
   * a time misplaces a path by about this times the square of the step. */
  double coupling;
  double stiffness; /* the greatest slope of a component along its own axis */
} dgi_pace;

/* Also writes, for each of the model's terms, the outputs in which it is not zero. Collective. */
dgobst_status dgi_measure_pace(const dgi_model *model, dgi_pace *pace, unsigned *outputs);

/* The nodes from `first` to `last`, numbered over each whole axis. It may pass the ends. */
typedef struct {
  int64_t first[DGOBST_MAX_DIM], last[DGOBST_MAX_DIM];
} dgi_node_box;

/* Finds only the speeds and the spread, within a box. Collective. */
dgobst_status dgi_measure_speeds_in(const dgi_model *model, const dgi_node_box *box,
                                    dgi_pace *pace);

#endif
