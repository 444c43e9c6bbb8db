/* Follows a ray back down the arrival times to the start. Every function here is collective. */
#ifndef DGI_RAY_H
#define DGI_RAY_H

#include "front/times.h"

typedef struct {
  const dgi_times *times;
  double x[DGOBST_MAX_DIM]; /* it runs on across periodic sides */
  double time;              /* never rises; 0 once the ray has ended in the start */
  dgi_reading here;
  bool lost; /* it ended elsewhere */
} dgi_ray;

/* Afterwards the time is infinite if the front never was at x. */
dgobst_status dgi_ray_begin(dgi_ray *ray, const dgi_times *times, const double *x);

/* Moves by about half the gap between nodes, for a ray that has not ended. */
dgobst_status dgi_ray_step(dgi_ray *ray);

#endif
