/* Evaluating a pair of obstacles. All of it is local. */
#ifndef DGI_OBSTACLE_SAMPLE_H
#define DGI_OBSTACLE_SAMPLE_H

#include "function/function.h"

enum { DGI_PATH_BATCH = 128 };

/* "the lower obstacle" or "the upper obstacle". */
const char *dgi_obstacle_name(int side);

/* The sign that turns either side into a lower one. */
static inline double dgi_side_sign(int side) { return side == DGOBST_LOWER ? 1 : -1; }

/* As dgi_evaluate with a time for each point. Neighbours with equal times share a call. */
dgobst_status dgi_evaluate_at_times(const dgobst_function *function, const char *name, int count,
                                    const double *times, const double *x, double *values);

/* Writes both obstacles at up to DGI_PATH_BATCH points, as infinite where one is NULL. */
dgobst_status dgi_evaluate_obstacles(const dgobst_function *const obstacles[2], int count,
                                     const double *times, const double *x, double (*bounds)[2]);

/* The error for a lower obstacle above the upper one. */
dgobst_status dgi_refuse_crossing(double lower, double upper, double t, int dim, const double *x);

/* DGOBST_STEADY and DGOBST_THREAD_SAFE, as far as they hold for both. */
static inline unsigned dgi_shared_flags(const dgobst_function *const functions[2]) {
  const unsigned all = DGOBST_STEADY | DGOBST_THREAD_SAFE;
  return (functions[0] ? functions[0]->flags : all) & (functions[1] ? functions[1]->flags : all);
}

/* Checks the shapes of the arguments `lower` and `upper`, either of which may be NULL. */
dgobst_status dgi_check_obstacles(int dim, const dgobst_function *lower,
                                  const dgobst_function *upper);

/* Checks the arguments of the setters of a resolution. */
dgobst_status dgi_check_resolution(double length, double duration);

#endif
