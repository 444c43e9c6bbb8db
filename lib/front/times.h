/* Arrival times between the nodes, and the direction from which the front came. */
#ifndef DGI_TIMES_H
#define DGI_TIMES_H

#include "front/sources.h"

typedef struct {
  const dgi_sources *sources;
  const double *times; /* infinite where the front never was; at most 0 within the start */
  double head_start;
  double near_start; /* the start is asked beside nodes that are earlier than this */
  bool moving_walls; /* so nothing is known of where the front stopped between nodes */
} dgi_times;

/* What is known at a point. All are doubles, so that ranks can add theirs up. */
typedef struct {
  double time;                  /* at least 0; infinite if the front never was there */
  double slope[DGOBST_MAX_DIM]; /* of the time, from the earlier side at each node */
  double way[DGOBST_MAX_DIM]; /* to the earliest node that can be seen nearby, or from a seed to the
                                 start */
  double node_time;           /* where that way ends */
  double walled;              /* 1 beside a wall, else 0 */
} dgi_reading;

/* For a point that dgi_lattice_find has placed. Only the time is written unless `in_full`. Local.
 */
dgobst_status dgi_read_time(const dgi_times *times, const double *x, const dgi_surroundings *around,
                            bool in_full, dgi_reading *reading);

#endif
