/* The reference values of the control problems. targets.csv gives each file's method and error.
 *
 * A file has 1,000 random states, uniform over those near the tube's edge whose optimal paths meet
 * no open side: |value| < 0.3 for dubins, and for car4d with a speed in [0, 2]; < 0.1 for pendulum;
 * < 0.25 for zermelo; < 0.15 for cartpole, with |speed| < 2 and |rate| < 2.5. Air3D's is in
 * tests/data. */
#ifndef BENCH_REFERENCE_H
#define BENCH_REFERENCE_H

#include "support/control_problems.h"

enum { MOST_REFERENCE_POINTS = 1500 };

typedef struct {
  int count;
  double states[MOST_REFERENCE_POINTS * MOST_STATES], values[MOST_REFERENCE_POINTS];
  double error;    /* to be met in the benchmark */
  int weno_points; /* with which the yardstick meets it */
} reference;

/* It lasts until the next call. */
const reference *read_reference(const control_problem *problem);

/* The mean absolute error of values at its states, or of a solution. */
double error_of_values(const reference *known, const double *values);
double error_of_solution(const reference *known, const dgobst_solution *solution);

#endif
