/* A Dubins car drives at unit speed, turns at a limited rate, and must reach a goal among
 * obstacles. Its state is (x, y, heading). */
#include "support/flags.h"
#include "support/plot.h"
#include "support/reach.h"
#include "support/run.h"
#include <math.h>

typedef struct {
  double center[3], radius;
} disc;

enum { PILLARS = 3 };
static const disc goal = {{2, 1.8}, 0.4};
static const disc pillars[PILLARS] = {{{-1, -0.9}, 0.7}, {{0.8, 0.9}, 0.7}, {{1, -1.3}, 0.6}};

static int drive(double t, int64_t count, const double *x, const double *a, const double *b,
                 double *f, void *user) {
  (void)t, (void)b, (void)user;
  for (int64_t i = 0; i < count; i++, x += 3, f += 3) {
    f[0] = cos(x[2]);
    f[1] = sin(x[2]);
    f[2] = a[0];
  }
  return 0;
}

/* The disc at every heading. */
static dgobst_function *create_disc(const disc *shape) {
  dgobst_function *region = NULL;
  must(dgobst_function_create_cylinder(3, DGOBST_AXIS(0) | DGOBST_AXIS(1), shape->center,
                                       shape->radius, &region));
  return region;
}

/* The pillars, and a wall that keeps the car from turning outside the domain. */
static dgobst_function *create_obstacle(void) {
  dgobst_function *room = NULL, *parts[PILLARS + 1] = {0}, *obstacle = NULL;
  must(dgobst_function_create_box(3, (double[]){-2.8, -2.8, -INFINITY},
                                  (double[]){2.8, 2.8, INFINITY}, &room));
  must(dgobst_function_create_complement(room, &parts[PILLARS]));
  for (int i = 0; i < PILLARS; i++) parts[i] = create_disc(&pillars[i]);
  must(dgobst_function_create_union(PILLARS + 1, parts, &obstacle));
  for (int i = 0; i <= PILLARS; i++) dgobst_function_release(parts[i]);
  dgobst_function_release(room);
  return obstacle;
}

static void draw(const dgobst_solution *solution, const double *start,
                 const dgobst_trajectory *trajectory, const char *path) {
  FILE *script = plot_begin(600, 520);
  plot_arrival(script, "arrival", solution, start);
  plot_trajectory(script, "path", trajectory);
  for (int i = 0; i <= PILLARS; i++) {
    const disc *shown = i < PILLARS ? &pillars[i] : &goal;
    fprintf(script, "set object circle at %g,%g size %g front fillcolor '%s' fillstyle solid\n",
            shown->center[0], shown->center[1], shown->radius, i < PILLARS ? "#555555" : "#009e73");
  }
  fputs("set title 'Dubins car: the fastest path, and times at its first heading'\n"
        "set object rectangle from -2.8,-2.8 to 2.8,2.8 front fillstyle empty linewidth 3\n"
        "plot $arrival with image, $path with lines linestyle 4, "
        "$path every ::0::0 with points linestyle 4\n",
        script);
  plot_finish(script, path);
}

int main(int argc, char **argv) {
  int cells = 30, threads = 0;
  double start[] = {-2, -1.8, -0.5};
  const char *picture = NULL;
  const flag flags[] = {
      {"cells", "along each axis", .integer = &cells, 1, INFINITY},
      {"x", "of the start", .real = &start[0], .least = -3, .most = 3},
      {"y", "of the start", .real = &start[1], .least = -3, .most = 3},
      {"heading", "at the start, in radians", .real = &start[2], .least = -7, .most = 7},
      {"threads", "0 follows OpenMP", .integer = &threads, 0, DGOBST_MAX_THREADS},
      {"plot", "draw the arrival times and the trajectory, as PNG", .file = &picture},
      {0}};
  parse_flags(argc, argv, "Drives a Dubins car to a goal among obstacles.", flags);
  dgobst_space *space = create_space(threads, 3, (double[]){-3, -3, -M_PI}, (double[]){3, 3, M_PI},
                                     (int64_t[]){cells, cells, cells}, DGOBST_AXIS(2), 2);

  dgobst_function *target = create_disc(&goal);
  dgobst_function *obstacle = create_obstacle();
  dgobst_controls *turns = NULL;
  dgobst_hjb *hjb = NULL;
  dgobst_solution *solution = NULL;
  dgobst_trajectory *trajectory = NULL;
  must(dgobst_controls_create(1, 3, (double[]){-1.5, 0, 1.5}, &turns));
  must(dgobst_hjb_create(space, drive, NULL, NULL, DGOBST_STEADY | DGOBST_THREAD_SAFE, target,
                         &hjb));
  must(dgobst_hjb_set_controls(hjb, turns));
  must(dgobst_hjb_set_obstacle(hjb, obstacle));
  must(dgobst_hjb_set_reach(hjb, DGOBST_REACH_AVOID));
  must(dgobst_hjb_solve(hjb, 8, &solution));
  must(dgobst_trajectory_create(solution, 0, start, 0, &trajectory));

  print_trajectory(solution, start, trajectory);
  if (picture) draw(solution, start, trajectory, picture);

  dgobst_trajectory_release(trajectory);
  dgobst_solution_release(solution);
  dgobst_hjb_release(hjb);
  dgobst_controls_release(turns);
  dgobst_function_release(obstacle);
  dgobst_function_release(target);
  dgobst_space_release(space);
  return finish_output();
}
