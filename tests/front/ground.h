/* Jumps of the speed, barriers and thin walls, at seeded angles to a mesh of unit cells. Each has a
 * straight or taut path whose time is known. */
#ifndef TESTS_FRONT_GROUND_H
#define TESTS_FRONT_GROUND_H

#include "front/fixture.h"

typedef enum { CHANNEL, HEAD_WAVE, SLOW_BAND, FUEL_BREAK, CORRIDOR, THIN_WALL, MASK, KINDS } kind;

/* Its features run along the first vector of the frame, or across it. */
typedef struct {
  kind what;
  int dim;
  double origin[3], frame[3][3];
  double horizon; /* if not 0, the speed rises over it from 0.75 to 1.25 times itself */
} ground;

static inline void to_frame(const ground *g, const double *x, double *y) {
  for (int i = 0; i < 3; i++) {
    y[i] = 0;
    for (int a = 0; a < g->dim; a++) y[i] += g->frame[i][a] * (x[a] - g->origin[a]);
  }
}

static inline double speed_at(double t, const double *x, void *user) {
  const ground *g = user;
  double y[3];
  to_frame(g, x, y);
  const double speeds[KINDS] = {hypot(y[1], y[2]) < 1 ? 10 : 1,
                                y[1] > 0 ? 6 : 1,
                                fabs(y[0]) < 3 ? 0.05 : 1,
                                fabs(y[1]) < 0.55 && y[0] < 6 ? 0 : 1,
                                hypot(y[1], y[2]) < 1 ? 1 : 0,
                                1,
                                1};
  return speeds[g->what] * (g->horizon > 0 ? 0.75 + 0.5 * t / g->horizon : 1);
}

static inline double wall_at(double t, const double *x, void *user) {
  (void)t;
  const ground *g = user;
  double y[3];
  to_frame(g, x, y);
  if (g->what == MASK) return fabs(y[1]) < 0.55 && y[0] < 6 ? -1 : 1;
  return hypot(fmax(y[0] - 6, 0), y[1]) - 0.02;
}

static inline void turn_at_random(ground *g, uint64_t *seed) {
  for (int i = 0; i < g->dim; i++) {
    double *row = g->frame[i];
    for (int a = 0; a < g->dim; a++) row[a] = random_between(seed, -1, 1);
    for (int j = 0; j < i; j++) {
      const double *done = g->frame[j];
      const double shared = row[0] * done[0] + row[1] * done[1] + row[2] * done[2];
      for (int a = 0; a < g->dim; a++) row[a] -= shared * done[a];
    }
    const double length = distance_from(g->dim, row, 0);
    for (int a = 0; a < g->dim; a++) row[a] /= length;
    g->origin[i] = random_between(seed, -0.5, 0.5);
  }
}

/* The source, of radius 1.5, and the receiver, in the frame. */
static const double places[KINDS][2][2] = {
    {{-9, 0}, {9, 0}}, {{-13, -2}, {13, -1.5}}, {{-6, 0}, {6, 0}},  {{-9, -4}, {-9, 4}},
    {{-9, 0}, {9, 0}}, {{-9, -4}, {-9, 4}},     {{-9, -4}, {-9, 4}}};

static inline double known_time(kind what) {
  const double over_a_break = 2 * hypot(4 - 0.55, 15) + 1.1 - 1.5;
  /* The head wave goes down and up at the critical angle, whose sine is 1 / 6. */
  const double times[KINDS] = {1.65,        26.0 / 6 + 3.5 * sqrt(35.0 / 36) - 1.5,
                               120 + 4.5,   over_a_break,
                               16.5,        2 * hypot(4, 15.02) - 1.5,
                               over_a_break};
  return times[what];
}

static inline void check(ground *g, double horizon, double tolerance) {
  double ends[2][3], lower[3], upper[3];
  int64_t cells[3];
  for (int a = 0; a < g->dim; a++) {
    for (int i = 0; i < 2; i++)
      ends[i][a] = g->origin[a] + places[g->what][i][0] * g->frame[0][a] +
                   places[g->what][i][1] * g->frame[1][a];
    const double tip = g->origin[a] + 6 * g->frame[0][a];
    lower[a] = floor(fmin(fmin(ends[0][a], ends[1][a]), tip) - 2);
    upper[a] = ceil(fmax(fmax(ends[0][a], ends[1][a]), tip) + 2);
    cells[a] = (int64_t)(upper[a] - lower[a]);
  }
  dgobst_mesh *mesh = NULL;
  assert_ok(dgobst_mesh_create(NULL, g->dim, lower, upper, cells, 0, &mesh));
  const dgobst_solution *solution =
      propagate(space_on(mesh, 2), scalar(g->dim, speed_at, g, g->horizon > 0 ? 0 : DGOBST_STEADY),
                ball_at(g->dim, ends[0], 1.5),
                g->what >= THIN_WALL ? scalar(g->dim, wall_at, g, DGOBST_STEADY) : NULL, horizon);
  const double time = time_at(solution, ends[1]);
  assert_near((g->horizon > 0 ? time * (0.75 + 0.25 * time / horizon) : time) / known_time(g->what),
              1, tolerance);

  dgobst_trajectory *ray = NULL;
  assert_ok(dgobst_trajectory_create(solution, time, ends[1], 0, &ray));
  assert_int_equal(dgobst_trajectory_outcome(keep_trajectory(ray)), DGOBST_REACHED);
  /* Along a jump a ray may stray half a gap into the slow side. */
  assert_near(dgobst_trajectory_times(ray)[0] / time, 0, 0.1);
  release_all(NULL);
}

static inline void check_kinds(int dim, int angles, bool steady, const kind *kinds, int count) {
  uint64_t seed = (uint64_t)dim;
  for (int i = 0; i < count * angles; i++) {
    const double horizon = 1.2 * known_time(kinds[i % count]);
    ground g = {.what = kinds[i % count], .dim = dim, .horizon = steady ? 0 : horizon};
    turn_at_random(&g, &seed);
    /* A wall's corner may be a gap off on either leg, and steps thicken thin walls by as much. */
    check(&g, steady && i / count % 2 ? INFINITY : horizon, steady ? 0.03 : 0.06);
  }
}

static const kind all_kinds[] = {CHANNEL,  HEAD_WAVE, SLOW_BAND, FUEL_BREAK,
                                 CORRIDOR, THIN_WALL, MASK};

#endif
