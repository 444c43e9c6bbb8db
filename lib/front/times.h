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
  double way[DGOBST_MAX_DIM];   /* to the earliest node that can be seen nearby, or to the start */
  double node_time;             /* where that way ends */
  double direct;                /* 1 if that way is the fastest there is, else 0 */
  double walled;                /* 1 beside a wall, else 0 */
} dgi_reading;

/* For a point that dgi_lattice_find has placed. Only the time is written unless `in_full`. Local.
 */
dgobst_status dgi_read_time(const dgi_times *times, const double *x, const dgi_surroundings *around,
                            bool in_full, dgi_reading *reading);

/* The rest is shared by times.c and ways.c. */

typedef uint64_t dgi_corners; /* a bit for each */

dgi_site dgi_corner_site(const dgi_lattice *lattice, const dgi_surroundings *around, int c);
void dgi_way_to_corner(const dgi_lattice *lattice, const double *x, const dgi_surroundings *around,
                       int c, double *way);

/* The time at a neighbour, or infinity if there is no way to it. */
double dgi_time_beside(const dgi_times *times, const dgi_site *site, int a, int step);

/* With `upwind` a ridge takes its steeper side, and otherwise it counts as level. */
double dgi_slope_at(const dgi_times *times, const dgi_site *site, int a, bool upwind);

/* Completes a reading that has its time, from the corners on the point's side of any wall. */
dgobst_status dgi_read_way(const dgi_times *times, const double *x, const dgi_surroundings *around,
                           dgi_corners corners, dgi_reading *reading);

#endif
