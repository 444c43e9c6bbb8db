/* The double integrator x' = y, y' = a with |a| <= 1: the least time to come near rest at 0. */
#include "support/flags.h"
#include "support/plot.h"
#include "support/reach.h"
#include "support/run.h"
#include <math.h>

static int dynamics(double t, int64_t count, const double *x, const double *a, const double *b,
                    double *f, void *user) {
  (void)t, (void)b, (void)user;
  for (int64_t i = 0; i < count; i++) {
    f[2 * i] = x[2 * i + 1];
    f[2 * i + 1] = a[0];
  }
  return 0;
}

/* The target is all that lies within half a second of the origin, so this function is also the
 * exact arrival time. */
static double time_to_target(double t, const double *state, void *user) {
  (void)t, (void)user;
  const double x = state[0], y = state[1];
  const double sign = x + y * fabs(y) / 2 > 0 ? 1 : -1;
  return sign * y + sqrt(2 * y * y + sign * 4 * x) - 0.5;
}

static void draw(const dgobst_solution *solution, const dgobst_trajectory *trajectory,
                 const char *path) {
  FILE *script = plot_begin(600, 520);
  plot_arrival(script, "arrival", solution, NULL);
  plot_trajectory(script, "path", trajectory);
  fputs("set title 'Double integrator: a fastest path, and the exact switching curve'\n"
        "set xlabel 'position'; set ylabel 'velocity'; set samples 1000\n"
        "plot $arrival with image, -sgn(x) * sqrt(2 * abs(x)) linestyle 6 linewidth 1 dashtype 2, "
        "$path with lines linestyle 4, $path every ::0::0 with points linestyle 4\n",
        script);
  plot_finish(script, path);
}

int main(int argc, char **argv) {
  int cells = 80, threads = 0;
  double start[] = {1, 0.5};
  const char *picture = NULL;
  const flag flags[] = {
      {"cells", "along each axis", .integer = &cells, 1, INFINITY},
      {"position", "at the start", .real = &start[0], .least = -2, .most = 2},
      {"velocity", "at the start", .real = &start[1], .least = -2, .most = 2},
      {"threads", "0 follows OpenMP", .integer = &threads, 0, DGOBST_MAX_THREADS},
      {"plot", "draw the arrival times and the trajectory, as PNG", .file = &picture},
      {0}};
  parse_flags(argc, argv, "Steers a double integrator to the origin in the least time.", flags);
  dgobst_space *space = create_space(threads, 2, (double[]){-2, -2}, (double[]){2, 2},
                                     (int64_t[]){cells, cells}, DGOBST_NO_AXES, 2);

  const unsigned promises = DGOBST_STEADY | DGOBST_THREAD_SAFE;
  dgobst_function *target = NULL;
  dgobst_controls *thrusts = NULL;
  dgobst_hjb *hjb = NULL;
  dgobst_solution *solution = NULL;
  dgobst_trajectory *trajectory = NULL;
  must(dgobst_function_create_scalar(2, time_to_target, NULL, promises, &target));
  must(dgobst_controls_create(1, 3, (double[]){-1, 0, 1}, &thrusts));
  must(dgobst_hjb_create(space, dynamics, NULL, NULL, promises, target, &hjb));
  must(dgobst_hjb_set_controls(hjb, thrusts));
  must(dgobst_hjb_set_reach(hjb, DGOBST_REACH_TUBE));
  must(dgobst_hjb_solve(hjb, 2.5, &solution));
  must(dgobst_trajectory_create(solution, 0, start, 0, &trajectory));

  printf("exact time   %.3f\n", fmax(time_to_target(0, start, NULL), 0));
  print_trajectory(solution, start, trajectory);
  if (picture) draw(solution, trajectory, picture);

  dgobst_trajectory_release(trajectory);
  dgobst_solution_release(solution);
  dgobst_hjb_release(hjb);
  dgobst_controls_release(thrusts);
  dgobst_function_release(target);
  dgobst_space_release(space);
  return finish_output();
}
