/* Short pieces of paths: how long they may be, and what they meet. All of it is local.
 * Paths run against the solve, from s towards 0 and the target. */
#ifndef DGI_POLICY_ARC_H
#define DGI_POLICY_ARC_H

#include "hjb/terms.h"

/* x(u) = start + u (terms[0] + u (terms[1] + u terms[2])) for u from 0 to 1, not wrapped. */
typedef struct {
  double start[DGOBST_MAX_DIM], terms[3][DGOBST_MAX_DIM];
} dgi_arc;

void dgi_arc_point(const dgi_arc *arc, int dim, double u, double *x);

/* Callbacks and fields are asked only inside the domain. Beyond a side they continue with their
 * value on it, as in the solve. Returns whether x had left a non-periodic axis. */
bool dgi_bring_inside(const dgobst_mesh *mesh, double *x);

/* How far an arc from x may move along each axis: half a cell, and less above degree 2. */
void dgi_arc_reach(const dgobst_space *space, const double *x, double *reach);

/* The largest |v - from| over the axes, in units of the reach. NULL stands for the origin. */
double dgi_in_reaches(int dim, const double *reach, const double *v, const double *from);

/* Whether an arc that lasts h is short enough, given its velocities at the start and the middle. */
bool dgi_arc_is_resolved(int dim, const double *reach, double h, const double *at_start,
                         const double *at_middle);

/* The velocities of paths at any number of states inside the domain. */
dgobst_status dgi_path_velocities(const dgobst_hjb *problem, double s, int64_t count,
                                  const double *x, dgi_pair pair, double *velocities);

/* Arcs that run from s to s - h, each sampled at the ends of `parts` equal parts. */
typedef struct {
  const dgobst_hjb *problem;
  const dgi_arc *arcs;
  int64_t count;
  int parts;
  double s, h;
  double *points; /* sample j of arc i is number j * count + i, for j from 0 to `parts` */
  bool *outside;  /* for each sample */
} dgi_arc_samples;

/* Fills `points` and `outside`. */
void dgi_arcs_place(const dgi_arc_samples *samples);

/* Writes the region's value at each sample. Where an arc dips into the region between two samples,
 * the later one gets the value of the dip. Unless NULL, `places` receives the u of each value. */
dgobst_status dgi_arcs_meet(const dgi_arc_samples *samples, const dgobst_function *region,
                            const char *name, double *values, double *places);

#endif
