/* A problem in four dimensions: a hovercraft with the state (x, y, vx, vy) and a thrust of at most
 * 1 in any direction must get past a rock into a berth, and be slow when it is there. */
#include "support/flags.h"
#include "support/plot.h"
#include "support/reach.h"
#include "support/run.h"
#include <math.h>

static int glide(double t, int64_t count, const double *x, const double *a, const double *b,
                 double *f, void *user) {
  (void)t, (void)b, (void)user;
  for (int64_t i = 0; i < count; i++, x += 4, f += 4) {
    f[0] = x[2];
    f[1] = x[3];
    f[2] = a[0];
    f[3] = a[1];
  }
  return 0;
}

static void draw(const dgobst_solution *solution, const double *start,
                 const dgobst_trajectory *trajectory, const char *path) {
  FILE *script = plot_begin(600, 520);
  plot_arrival(script, "arrival", solution, start);
  plot_trajectory(script, "path", trajectory);
  fputs("set title 'Hovercraft: the fastest path, and times at its first velocity'\n"
        "set object circle at 0,0 size 0.6 front fillcolor '#555555' fillstyle solid\n"
        "set object circle at 1.2,0.3 size 0.5 front fillcolor '#009e73' linewidth 3\n"
        "plot $arrival with image, $path with lines linestyle 4, "
        "$path every ::0::0 with points linestyle 4\n",
        script);
  plot_finish(script, path);
}

int main(int argc, char **argv) {
  int cells = 12, threads = 0;
  const char *picture = NULL;
  const flag flags[] = {
      {"cells", "along each axis", .integer = &cells, 1, INFINITY},
      {"threads", "0 follows OpenMP", .integer = &threads, 0, DGOBST_MAX_THREADS},
      {"plot", "draw the arrival times and the trajectory, as PNG", .file = &picture},
      {0}};
  parse_flags(argc, argv, "Docks a hovercraft behind a rock: reach-avoid in four dimensions.",
              flags);
  dgobst_space *space =
      create_space(threads, 4, (double[]){-2, -2, -1.8, -1.8}, (double[]){2, 2, 1.8, 1.8},
                   (int64_t[]){cells, cells, cells, cells}, DGOBST_NO_AXES, 2);

  const unsigned place = DGOBST_AXIS(0) | DGOBST_AXIS(1),
                 velocity = DGOBST_AXIS(2) | DGOBST_AXIS(3);
  const double origin[4] = {0}, berth[4] = {1.2, 0.3}, start[4] = {-1.5, -0.2, 0, -0.6};
  dgobst_function *conditions[2] = {0}, *docked = NULL, *rock = NULL;
  must(dgobst_function_create_cylinder(4, place, berth, 0.5, &conditions[0]));
  must(dgobst_function_create_cylinder(4, velocity, origin, 0.5, &conditions[1]));
  must(dgobst_function_create_intersection(2, conditions, &docked));
  must(dgobst_function_create_cylinder(4, place, origin, 0.6, &rock));

  dgobst_controls *thrusts = NULL;
  dgobst_hjb *hjb = NULL;
  dgobst_solution *solution = NULL;
  dgobst_trajectory *trajectory = NULL;
  must(dgobst_controls_create_ball(2, NULL, 1, 12, 1, &thrusts));
  must(dgobst_hjb_create(space, glide, NULL, NULL, DGOBST_STEADY | DGOBST_THREAD_SAFE, docked,
                         &hjb));
  must(dgobst_hjb_set_controls(hjb, thrusts));
  must(dgobst_hjb_set_obstacle(hjb, rock));
  must(dgobst_hjb_set_reach(hjb, DGOBST_REACH_AVOID));
  must(dgobst_hjb_set_shear(hjb, DGOBST_ALL_AXES));
  must(dgobst_hjb_solve(hjb, 4.2, &solution));
  must(dgobst_trajectory_create(solution, 0, start, 0, &trajectory));

  printf("%lld nodes, %lld steps\n", (long long)dgobst_space_size(space),
         (long long)dgobst_solution_steps(solution));
  print_trajectory(solution, start, trajectory);
  if (picture) draw(solution, start, trajectory, picture);

  dgobst_trajectory_release(trajectory);
  dgobst_solution_release(solution);
  dgobst_hjb_release(hjb);
  dgobst_controls_release(thrusts);
  dgobst_function_release(rock);
  dgobst_function_release(docked);
  dgobst_function_release(conditions[1]);
  dgobst_function_release(conditions[0]);
  dgobst_space_release(space);
  return finish_output();
}
