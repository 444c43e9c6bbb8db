/* A velocity sampled on a space, and what the samples say of its structure. */
#ifndef DGI_VELOCITY_H
#define DGI_VELOCITY_H

#include "sweep/workspace.h"
#include <dgobst/function.h>

/* The numbers hold for all ranks. A component with neither array is constant. */
typedef struct {
  double least, most;
  double rate;         /* the greatest |c| / cell width */
  unsigned depends;    /* the axes along which it varies; found only with `by_lines` */
  double *nodes;       /* its value at each node, or NULL */
  const double *lines; /* instead, if it is a shear: its value on each line along its axis */
  dgi_buffer line_storage;
} dgi_component;

/* Start it zeroed, with the first two members set. */
typedef struct {
  dgobst_function *function; /* borrowed */
  bool by_lines;             /* look for shears, and keep them as one value a line */
  unsigned declared_shears;
  bool sampled;
  bool eddies_known; /* of these samples; see eddies.h */
  unsigned eddy_sides;
  dgi_component components[DGOBST_MAX_DIM];
} dgi_velocity;

/* Samples at time t, unless earlier samples were kept. Collective. Whatever the status, follow it
 * with dgi_velocity_done. */
dgobst_status dgi_velocity_sample(dgi_velocity *velocity, dgi_workspace *workspace, double t);

/* Gives the samples back unless they are steady and, if as large as a field, `caching` allows them.
 * Returns whether they were kept. */
bool dgi_velocity_done(dgi_velocity *velocity, dgi_workspace *workspace, bool caching);

/* Frees the samples. */
void dgi_velocity_forget(dgi_velocity *velocity);

/* Decides what an open side feeds back. The nearest node is stable at a constant velocity, but near
 * a point where the flow stalls or turns it makes the end cell grow exponentially. With the cell's
 * mean, the rest of the cell sees zero inflow and decays. */
bool dgi_velocity_varies(const dgi_velocity *velocity);

/* The sum of the components' rates. */
double dgi_velocity_rate(const dgi_velocity *velocity);

/* Component a at a node. */
double dgi_velocity_at(const dgi_velocity *velocity, const dgobst_space *space, int a,
                       int64_t index);

#endif
