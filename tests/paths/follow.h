/* Follows trajectories in the tests. */
#ifndef TESTS_PATHS_FOLLOW_H
#define TESTS_PATHS_FOLLOW_H

#include "hjb/fixture.h"

static inline dgobst_trajectory *follow(const dgobst_solution *solution, double t, const double *x,
                                        dgobst_outcome outcome) {
  dgobst_trajectory *path = NULL;
  assert_ok(dgobst_trajectory_create(solution, t, x, 0, &path));
  assert_int_equal(dgobst_trajectory_outcome(keep_trajectory(path)), outcome);
  return path;
}

static inline double time_taken(const dgobst_trajectory *path) {
  const double *times = dgobst_trajectory_times(path);
  return times[dgobst_trajectory_count(path) - 1] - times[0];
}

static inline const double *last_state(const dgobst_trajectory *path) {
  return dgobst_trajectory_states(path) +
         (dgobst_trajectory_count(path) - 1) * dgobst_trajectory_dim(path);
}

#endif
