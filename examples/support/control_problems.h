/* Reachability problems for the gallery and the benchmarks. Each is a backward tube: the value at x
 * is the outcome of the game whose score is the least target(x(t)) up to the horizon, where
 * x' = f(x, a, b) and x(0) = x. Every f is affine in its inputs, which lie in boxes. */
#ifndef EXAMPLES_CONTROL_PROBLEMS_H
#define EXAMPLES_CONTROL_PROBLEMS_H

#include <dgobst/dgobst.h>
#include <stdbool.h>

enum { MOST_STATES = 4, MOST_INPUTS = 3 };

typedef struct {
  int count; /* 0 if there is no such player */
  double lower[MOST_INPUTS], upper[MOST_INPUTS];
} input_box;

typedef struct {
  const char *name, *title;
  int dim;
  unsigned periodic;
  const char *axis_names[MOST_STATES];
  double lower[MOST_STATES], upper[MOST_STATES];
  double horizon;
  input_box a, b;         /* the control and the disturbance */
  bool control_minimises; /* the disturbance does the opposite */
  double (*target)(const double *x);
  void (*dynamics)(const double *x, const double *a, const double *b, double *f);
  /* A plane that shows the tube well: two axes, and a point in it. */
  int plane[2];
  double point[MOST_STATES];
} control_problem;

#define CONTROL_PROBLEM_NAMES "dubins|pendulum|car4d|cartpole|zermelo|air3d"
enum { CONTROL_PROBLEMS = 6 };
extern const control_problem control_problems[CONTROL_PROBLEMS];

/* States the problem as a newcomer would: one callback, DGOBST_STEADY and three samples of each
 * input, with no other option. The problem must outlive the result and its solutions. */
dgobst_hjb *state_problem(const control_problem *problem, dgobst_space *space);

#endif
