/* A problem in six dimensions: from which states can a planar quadrotor get within 1 m of the
 * origin in 0.7 s? Its inputs are the thrust a0 along its tilted axis and the torque a1, as
 * accelerations. Flights under the computed control then test the answer. */
#include "support/flags.h"
#include "support/plot.h"
#include "support/reach.h"
#include "support/run.h"
#include <math.h>

enum { X, Z, TILT, VX, VZ, SPIN, DIM };
enum { DRIFT, THRUST, TORQUE, TERMS };
static const double lower[DIM] = {-4, -4, -1.8, -8, -8, -7};
static const double upper[DIM] = {4, 4, 1.8, 8, 8, 7};
static const double horizon = 0.7, gravity = 9.81, drag = 0.25;

static int fly(double t, int64_t count, const double *x, const double *a, const double *b,
               double *f, void *user) {
  (void)t, (void)b, (void)user;
  for (int64_t i = 0; i < count; i++, x += DIM, f += DIM) {
    f[X] = x[VX];
    f[Z] = x[VZ];
    f[TILT] = x[SPIN];
    f[VX] = -drag * x[VX] - a[0] * sin(x[TILT]);
    f[VZ] = -drag * x[VZ] + a[0] * cos(x[TILT]) - gravity;
    f[SPIN] = -drag * x[SPIN] + a[1];
  }
  return 0;
}

/* What each term of fly() depends on. The solve would find this too, by calling it at every node.
 */
static const unsigned depends[TERMS * DIM] = {
    [DRIFT * DIM + X] = DGOBST_AXIS(VX),      [DRIFT * DIM + Z] = DGOBST_AXIS(VZ),
    [DRIFT * DIM + TILT] = DGOBST_AXIS(SPIN), [DRIFT * DIM + VX] = DGOBST_AXIS(VX),
    [DRIFT * DIM + VZ] = DGOBST_AXIS(VZ),     [DRIFT * DIM + SPIN] = DGOBST_AXIS(SPIN),
    [THRUST * DIM + VX] = DGOBST_AXIS(TILT),  [THRUST * DIM + VZ] = DGOBST_AXIS(TILT)};

static int note_memory(int64_t step, double t, const dgobst_field *u, void *fields) {
  (void)step, (void)t;
  const dgobst_space *space = dgobst_field_space(u);
  const int64_t bytes = dgobst_context_memory_used(dgobst_mesh_context(dgobst_space_mesh(space)));
  *(double *)fields = (double)bytes / (double)dgobst_space_size(space) / sizeof(double);
  return 0;
}

static dgobst_solution *solve(dgobst_space *space, double *fields) {
  dgobst_function *goal = NULL;
  dgobst_controls *inputs = NULL;
  dgobst_hjb *hjb = NULL;
  dgobst_solution *solution = NULL;
  must(dgobst_function_create_cylinder(DIM, DGOBST_AXIS(X) | DGOBST_AXIS(Z), (double[DIM]){0}, 1,
                                       &goal));
  must(dgobst_controls_create_box(2, (double[]){4, -12}, (double[]){16, 12}, (int64_t[]){3, 3},
                                  &inputs));
  must(dgobst_hjb_create(space, fly, NULL, NULL, DGOBST_STEADY | DGOBST_THREAD_SAFE, goal, &hjb));
  must(dgobst_hjb_set_controls(hjb, inputs));
  must(dgobst_hjb_set_affine(hjb, sizeof depends / sizeof *depends, depends));
  must(dgobst_hjb_set_reach(hjb, DGOBST_REACH_TUBE));
  must(dgobst_hjb_set_observer(hjb, note_memory, fields, NULL, 1));
  must(dgobst_hjb_solve(hjb, horizon, &solution));
  dgobst_hjb_release(hjb);
  dgobst_controls_release(inputs);
  dgobst_function_release(goal);
  return solution;
}

/* Starts within half a metre of the tube's edge, at moderate speeds and tilts, on either side. The
 * flights integrate the true dynamics, so one that arrives proves its start to be in the tube. */
static void test_flights(const dgobst_solution *solution, int flights) {
  static const double reach[DIM] = {3.5, 3.5, 0.5, 2, 2, 1.5};
  static const double steps[DIM] = {2, 3, 5, 7, 11, 13};
  const double margin = 0.1;
  int tried[2] = {0, 0}, arrived[2] = {0, 0};
  for (int i = 1; tried[0] + tried[1] < 2 * flights && i < 1000 * flights; i++) {
    double x[DIM], value = 0;
    for (int a = 0; a < DIM; a++) x[a] = reach[a] * (2 * fmod(i * sqrt(steps[a]), 1) - 1);
    must(dgobst_field_evaluate(dgobst_solution_value(solution), 1, x, &value));
    const int outside = value > 0;
    if (fabs(value) < margin || fabs(value) > 0.5 || hypot(x[X], x[Z]) < 1 ||
        tried[outside] == flights)
      continue;
    dgobst_trajectory *flight = NULL;
    must(dgobst_trajectory_create(solution, 0, x, 0, &flight));
    tried[outside]++;
    arrived[outside] += dgobst_trajectory_outcome(flight) == DGOBST_REACHED;
    dgobst_trajectory_release(flight);
  }
  printf("flights that arrive: %d of %d from values below %g, %d of %d from values above %g\n",
         arrived[0], tried[0], -margin, arrived[1], tried[1], margin);
}

static void draw(const dgobst_solution *solution, const double *start,
                 const dgobst_trajectory *flight, const char *path) {
  FILE *script = plot_begin(600, 520);
  plot_arrival(script, "arrival", solution, start);
  plot_trajectory(script, "path", flight);
  fputs("set title 'Quadrotor: a flight, and times at its first velocity and tilt'\n"
        "set xlabel 'x'; set ylabel 'z'\n"
        "set object circle at 0,0 size 1 front fillcolor '#009e73' linewidth 3\n"
        "plot $arrival with image, $path with lines linestyle 4, $path every 3 using "
        "($1 - 0.15 * cos($3)):($2 - 0.15 * sin($3)):(0.3 * cos($3)):(0.3 * sin($3)) "
        "with vectors nohead linestyle 6\n",
        script);
  plot_finish(script, path);
}

int main(int argc, char **argv) {
  int cells = 7, flights = 200, threads = 0;
  const char *picture = NULL;
  const flag flags[] = {
      {"cells", "along each axis, of 3 nodes each; 7 need 5 GB", .integer = &cells, 1, INFINITY},
      {"flights", "from each side of the tube's edge", .integer = &flights, 0, 100000},
      {"threads", "0 follows OpenMP", .integer = &threads, 0, DGOBST_MAX_THREADS},
      {"plot", "draw the arrival times and a flight, as PNG", .file = &picture},
      {0}};
  parse_flags(argc, argv, "Solves a reachability problem in six dimensions, and flies it.", flags);

  const double begun = wall_seconds();
  dgobst_space *space =
      create_space(threads, DIM, lower, upper,
                   (int64_t[]){cells, cells, cells, cells, cells, cells}, DGOBST_NO_AXES, 2);
  double fields = 0;
  dgobst_solution *solution = solve(space, &fields);
  printf("%s%lld nodes in %.1f s, holding %.1f fields\n", dgobst_solution_summary(solution),
         (long long)dgobst_space_size(space), wall_seconds() - begun, fields);
  test_flights(solution, flights);

  const double start[DIM] = {[X] = -2.2, [Z] = -0.9, [VX] = 1};
  dgobst_trajectory *flight = NULL;
  must(dgobst_trajectory_create(solution, 0, start, 0, &flight));
  print_trajectory(solution, start, flight);
  if (picture) draw(solution, start, flight, picture);
  dgobst_trajectory_release(flight);
  dgobst_solution_release(solution);
  dgobst_space_release(space);
  return finish_output();
}
