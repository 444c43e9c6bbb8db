#include "control_problems.h"

#include "run.h"
#include <math.h>

static double unit_disc(const double *x) { return hypot(x[0], x[1]) - 1; }

static void dubins(const double *x, const double *a, const double *b, double *f) {
  f[0] = cos(x[2]) + b[0];
  f[1] = sin(x[2]) + b[1];
  f[2] = a[0] + b[2];
}

static double near_upright(const double *x) { return 0.5 - fabs(x[0]); }

static void pendulum(const double *x, const double *a, const double *b, double *f) {
  (void)b;
  f[0] = x[1];
  f[1] = 14.715 * sin(x[0]) - 0.3 * x[1] - 9 * a[0];
}

static void car4d(const double *x, const double *a, const double *b, double *f) {
  f[0] = x[2] * cos(x[3]) + b[0];
  f[1] = x[2] * sin(x[3]) + b[1];
  f[2] = 0.5 - 0.5 * x[2] + a[0];
  f[3] = a[1];
}

static double on_the_track(const double *x) { return 1 - fmax(fabs(x[0]), fabs(x[2]) / 0.4); }

/* A cart of 1 kg, with a pole of 0.1 kg and 1 m. */
static void cartpole(const double *x, const double *a, const double *b, double *f) {
  (void)b;
  const double pole = 0.1, total = 1.1, half = 0.5, s = sin(x[2]), c = cos(x[2]);
  const double push = (a[0] + pole * half * x[3] * x[3] * s) / total;
  const double spin = (9.8 * s - c * push) / (half * (4. / 3 - pole * c * c / total));
  f[0] = x[1];
  f[1] = push - pole * half * spin * c / total;
  f[2] = x[3];
  f[3] = spin;
}

static double harbour(const double *x) { return hypot(x[0] - 1.5, x[1]) - 0.5; }

static void zermelo(const double *x, const double *a, const double *b, double *f) {
  (void)b;
  const double swirl = 2 * exp(-(x[0] * x[0] + x[1] * x[1]) / 2);
  f[0] = -swirl * x[1] + a[0];
  f[1] = swirl * x[0] + a[1];
}

static double collision(const double *x) { return hypot(x[0], x[1]) - 5; }

static void air3d(const double *x, const double *a, const double *b, double *f) {
  f[0] = -5 + 5 * cos(x[2]) + a[0] * x[1];
  f[1] = 5 * sin(x[2]) - a[0] * x[0];
  f[2] = b[0] - a[0];
}

const control_problem control_problems[CONTROL_PROBLEMS] = {
    {"dubins", "A car of unit speed reaches a disc against a wind", 3, DGOBST_AXIS(2),
     .axis_names = {"x", "y", "heading"}, .lower = {-5, -5, 0}, .upper = {5, 5, 2 * M_PI},
     .horizon = 2, .a = {1, {-1}, {1}}, .b = {3, {-0.3, -0.3, -0.2}, {0.3, 0.3, 0.2}},
     .control_minimises = true, .target = unit_disc, .dynamics = dubins, .plane = {0, 1}},
    {"pendulum", "A weak motor keeps a pendulum near upright", 2, DGOBST_NO_AXES,
     .axis_names = {"angle", "rate"}, .lower = {-1, -6}, .upper = {1, 6}, .horizon = 2,
     .a = {1, {-1}, {1}}, .target = near_upright, .dynamics = pendulum, .plane = {0, 1}},
    {"car4d", "A car with drag reaches a disc against a wind", 4, DGOBST_AXIS(3),
     .axis_names = {"x", "y", "speed", "heading"}, .lower = {-5, -5, -0.5, 0},
     .upper = {5, 5, 2.5, 2 * M_PI}, .horizon = 1.5, .a = {2, {-0.5, -1}, {0.5, 1}},
     .b = {2, {-0.2, -0.2}, {0.2, 0.2}}, .control_minimises = true, .target = unit_disc,
     .dynamics = car4d, .plane = {0, 1}, .point = {0, 0, 1.5, 0}},
    {"cartpole", "A cart stays on its track and keeps its pole up", 4, DGOBST_NO_AXES,
     .axis_names = {"position", "speed", "angle", "rate"}, .lower = {-1.5, -5, -0.6, -6},
     .upper = {1.5, 5, 0.6, 6}, .horizon = 0.6, .a = {1, {-10}, {10}}, .target = on_the_track,
     .dynamics = cartpole, .plane = {2, 3}},
    {"zermelo", "A slow boat in a vortex reaches a harbour", 2, DGOBST_NO_AXES,
     .axis_names = {"x", "y"}, .lower = {-4, -4}, .upper = {4, 4}, .horizon = 2,
     .a = {2, {-0.5, -0.5}, {0.5, 0.5}}, .control_minimises = true, .target = harbour,
     .dynamics = zermelo, .plane = {0, 1}},
    {"air3d", "An aircraft evades another", 3, DGOBST_AXIS(2), .axis_names = {"x", "y", "heading"},
     .lower = {-6, -10, 0}, .upper = {20, 10, 2 * M_PI}, .horizon = 2.8, .a = {1, {-1}, {1}},
     .b = {1, {-1}, {1}}, .target = collision, .dynamics = air3d, .plane = {0, 1},
     .point = {0, 0, M_PI}}};

static int dynamics_of(double t, int64_t count, const double *x, const double *a, const double *b,
                       double *f, void *user) {
  (void)t;
  const control_problem *problem = user;
  for (int64_t i = 0; i < count; i++)
    problem->dynamics(x + i * problem->dim, a, b, f + i * problem->dim);
  return 0;
}

static int target_of(double t, int64_t count, const double *x, double *values, void *user) {
  (void)t;
  const control_problem *problem = user;
  for (int64_t i = 0; i < count; i++) values[i] = problem->target(x + i * problem->dim);
  return 0;
}

static dgobst_controls *sample_box(const input_box *box) {
  dgobst_controls *set = NULL;
  if (box->count > 0)
    must(dgobst_controls_create_box(box->count, box->lower, box->upper,
                                    (const int64_t[MOST_INPUTS]){3, 3, 3}, &set));
  return set;
}

dgobst_hjb *state_problem(const control_problem *problem, dgobst_space *space) {
  const union {
    const control_problem *problem;
    void *user; /* the callbacks only read it */
  } given = {problem};
  dgobst_function *target = NULL;
  dgobst_controls *controls = sample_box(&problem->a), *disturbances = sample_box(&problem->b);
  dgobst_hjb *hjb = NULL;
  must(dgobst_function_create(problem->dim, 1, target_of, given.user, DGOBST_STEADY, &target));
  must(dgobst_hjb_create(space, dynamics_of, given.user, NULL, DGOBST_STEADY, target, &hjb));
  must(dgobst_hjb_set_controls(hjb, controls));
  must(dgobst_hjb_set_disturbances(hjb, disturbances));
  must(dgobst_hjb_set_minimizer(hjb,
                                problem->control_minimises ? DGOBST_CONTROL : DGOBST_DISTURBANCE));
  must(dgobst_hjb_set_reach(hjb, DGOBST_REACH_TUBE));
  dgobst_controls_release(disturbances);
  dgobst_controls_release(controls);
  dgobst_function_release(target);
  return hjb;
}
