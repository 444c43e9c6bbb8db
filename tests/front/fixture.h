/* What the tests of fronts share, on top of those of the HJB front end. */
#ifndef TESTS_FRONT_FIXTURE_H
#define TESTS_FRONT_FIXTURE_H

#include "hjb/fixture.h"
#include <stdbool.h>

static inline dgobst_solution *propagate(dgobst_space *space, dgobst_function *speed,
                                         dgobst_function *start, dgobst_function *obstacle,
                                         double horizon) {
  dgobst_solution *solution = NULL;
  assert_ok(dgobst_propagate_front(space, speed, start, obstacle, horizon, &solution));
  return keep_solution(solution);
}

static inline dgobst_function *ball_at(int dim, const double *center, double radius) {
  dgobst_function *function = NULL;
  assert_ok(dgobst_function_create_ball(dim, center, radius, &function));
  return keep_function(function);
}

static inline double time_at(const dgobst_solution *solution, const double *x) {
  double time = NAN;
  assert_ok(dgobst_solution_arrival(solution, 1, x, &time));
  return time;
}

/* From the point (from, 0, ...). */
static inline double distance_from(int dim, const double *x, double from) {
  double squares = (x[0] - from) * (x[0] - from);
  for (int a = 1; a < dim; a++) squares += x[a] * x[a];
  return sqrt(squares);
}

/* A square raster of pixels over [-half, half]^2. */
static inline dgobst_function *pixels(double half, int64_t count, const double *values) {
  const dgobst_grid_spacing spacing[] = {DGOBST_GRID_CENTERS, DGOBST_GRID_CENTERS};
  dgobst_function *function = NULL;
  assert_ok(dgobst_function_create_from_grid(
      2, (double[]){-half, -half}, (double[]){half, half}, (int64_t[]){count, count}, spacing,
      DGOBST_ROW_MAJOR, count * count, values, DGOBST_INTERPOLATE_LINEAR, &function));
  return keep_function(function);
}

/* Problems on [-2, 2]^dim with exact arrival times. In the ramps the speed is 1 + 0.4 x, whose rays
 * are arcs of circles; the start is a point, or its front at the time 0.3. The detour is that of
 * detour_time, turned about the first axis. */
typedef enum { RAMP, POINT_ON_RAMP, DETOUR } known_problem;

/* A speed times `pace` runs on the clock `paced`. */
static inline double pace(double t) { return 0.5 + t; }
static inline double paced(double t) { return 0.5 * t * (1 + t); }

SCALAR(ramp, 1 + 0.4 * x[0])
SCALAR(paced_ramp, pace(t) * (1 + 0.4 * x[0]))
SCALAR(paced_unit, pace(t))

/* NaN where the error does not count. */
static inline double exact_time(known_problem problem, int dim, const double *x) {
  const double r = distance_from(dim, x, 0);
  if (problem == DETOUR) {
    const double time = r < 0.6 ? 0 : detour_time(x[0], sqrt(r * r - x[0] * x[0]));
    return time > 0.05 && time < 2.5 ? time : NAN;
  }
  const double time =
      acosh(1 + 0.08 * r * r / (1 + 0.4 * x[0])) / 0.4 - (problem == RAMP ? 0.3 : 0);
  return time > 0.05 && time < 0.9 ? time : NAN;
}

/* A speed that is not `steady` is paced, and so needs steps. */
static inline dgobst_solution *solve_known(known_problem problem, dgobst_space *space,
                                           bool steady) {
  const int dim = dgobst_mesh_dim(dgobst_space_mesh(space));
  if (problem == DETOUR)
    return propagate(space, steady ? constant(dim, 1) : scalar(dim, paced_unit, NULL, 0),
                     ball(dim, -1.2, 0, 0.3), ball(dim, 0, 0, 0.5), steady ? 2.7 : 1.9);
  return propagate(space, scalar(dim, steady ? ramp : paced_ramp, NULL, steady ? DGOBST_STEADY : 0),
                   problem == RAMP ? ball(dim, 2.5 * (cosh(0.12) - 1), 0, 2.5 * sinh(0.12))
                                   : ball(dim, 0, 0, 0),
                   NULL, 1);
}

/* At seeded points. */
static inline double mean_error(known_problem problem, dgobst_space *space, bool steady,
                                int points) {
  const dgobst_solution *solution = solve_known(problem, space, steady);
  const int dim = dgobst_mesh_dim(dgobst_space_mesh(space));
  uint64_t seed = 1;
  double sum = 0;
  for (int counted = 0; counted < points;) {
    double x[DGOBST_MAX_DIM] = {0};
    for (int a = 0; a < dim; a++) x[a] = random_between(&seed, -1.9, 1.9);
    if (isnan(exact_time(problem, dim, x))) continue;
    const double time = time_at(solution, x);
    sum += fabs((steady ? time : paced(time)) - exact_time(problem, dim, x));
    counted++;
  }
  return sum / points;
}

#endif
