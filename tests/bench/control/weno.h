/* The yardstick for control problems, a solver of the kind that the usual toolboxes have:
 * vectorised WENO5 differences, the local Lax-Friedrichs Hamiltonian and SSP-RK3 at a CFL number of
 * 0.75, in 2 to 4 dimensions. Each step ends with v = min(v, target), which is a little more
 * accurate here than v_t = min(0, H). Open sides extrapolate linearly. */
#ifndef BENCH_WENO_H
#define BENCH_WENO_H

#include "support/control_problems.h"

enum { WENO_MOST_POINTS = 4096 };

typedef struct weno weno;

/* On a grid of 4 to WENO_MOST_POINTS points an axis. */
weno *weno_solve(const control_problem *problem, int points);

/* Interpolates multilinearly. */
double weno_value(const weno *solver, const double *x);

void weno_free(weno *solver);

#endif
