/* The trajectory object, for the files that fill one. */
#ifndef DGI_TRAJECTORY_H
#define DGI_TRAJECTORY_H

#include "hjb/problem.h"

/* The most steps of a trajectory. */
enum { DGI_MOST_PATH_STEPS = 1000000 };

struct dgobst_trajectory {
  dgi_references references;
  dgobst_outcome outcome;
  int64_t count, capacity; /* points in use, and those that there is room for */
  int dim, input_dims[2];
  double *states, *inputs[2]; /* these follow the times in the same block */
  double times[];
};

/* An empty, zeroed path of the problem with room for so many points. Local. */
dgobst_status dgi_trajectory_allocate(const dgobst_hjb *problem, int64_t capacity,
                                      dgobst_trajectory **path);

/* Makes room for one point more, which may move the path. After a failure it is as it was. Local.
 */
dgobst_status dgi_trajectory_reserve(const dgobst_hjb *problem, dgobst_trajectory **path);

/* Turns a path that was traced back in time into one that runs forward. */
void dgi_trajectory_reverse(dgobst_trajectory *path);

#endif
