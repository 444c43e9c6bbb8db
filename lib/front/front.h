/* A front on a space: its data at the nodes, and its arrival times once they are known. */
#ifndef DGI_FRONT_H
#define DGI_FRONT_H

#include "front/march.h"
#include "front/times.h"

typedef struct dgi_front dgi_front;
typedef struct dgi_steps dgi_steps;

enum { DGI_VALUE_READY, DGI_VALUE_PUT_OFF, DGI_VALUE_UNDER_WAY };

/* The caller fills in the first group, and keeps those functions alive. */
struct dgi_front {
  const dgobst_function *speed, *start, *obstacle; /* the last may be NULL */
  /* At the time s that the front has moved, functions are asked at t = origin + sign s. */
  double origin, sign, horizon;
  double discount;
  bool restarts;                      /* the start, which may move, sends out fronts at all times */
  bool steady_speed, steady_obstacle; /* declared, or found by dgi_front_find_steady */

  dgi_lattice lattice;
  double *speeds, *clearances, *starts; /* the three functions at s = 0 */
  double rate;                          /* the most cells that anything crosses in unit time */

  /* Of the start: its mean slope and rise over a gap near its boundary, and its highest value. */
  double start_slope, start_rise, highest_start;

  dgi_terrain terrain;
  dgi_sources sources;
  double *times;
  dgi_times arrivals;

  /* For a value whose steps are put off. */
  dgi_steps *stepper;
  atomic_int value_state;
};

static inline bool dgi_front_is_steady(const dgi_front *front) {
  return front->steady_speed && front->steady_obstacle && !front->restarts;
}

static inline double dgi_front_clock(const dgi_front *front, double s) {
  return front->sign > 0 ? s : dgi_fmax(front->origin - s, 0);
}

/* True for a node within the start that lies near enough to its boundary to count as shallow. */
static inline bool dgi_may_sink(const dgi_front *front, int64_t node) {
  return front->starts[node] <= 0 && front->starts[node] > -4 * front->start_rise;
}

/* The next four are collective, and come in this order. */

/* Samples the functions, and sets the rate. */
dgobst_status dgi_front_sample(dgi_front *front, const dgobst_space *space);

/* Counts the speed or the obstacle as steady if it is the same at each of so many equally spaced
 * times, which are those at which steps would see it. */
dgobst_status dgi_front_find_steady(dgi_front *front, int64_t times);

/* Finds the walls and the seeds, and makes room for the arrival times. */
dgobst_status dgi_front_survey(dgi_front *front);

/* For a steady front. Returns what dgi_march_front does. */
dgobst_status dgi_front_march(dgi_front *front, const dgi_march_options *options);

/* Frees what the front holds, however far it got. */
void dgi_front_clear(dgi_front *front);

/* The most cells that the front crosses in unit time at these speeds. Local. */
double dgi_crossing_rate(const dgi_lattice *lattice, const double *speeds);

/* The most cells that the obstacle's boundary has moved between two samples of it. Local. */
double dgi_cells_moved(const dgi_lattice *lattice, const double *before, const double *after);

#endif
