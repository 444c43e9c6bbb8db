/* A front leaves a disc at unit speed and makes a detour around another. */
#include "support/flags.h"
#include "support/plot.h"
#include "support/reach.h"
#include "support/run.h"
#include <math.h>

/* A straight line from the start, or else two tangents and an arc. */
static double exact_arrival(double x, double y) {
  const double r = hypot(x, y);
  const double arc = acos(-x / r) - acos(0.5 / 1.2) - acos(0.5 / r);
  return (arc <= 0 ? hypot(x + 1.2, y) : sqrt(1.19) + 0.5 * arc + sqrt(r * r - 0.25)) - 0.3;
}

static void draw(const dgobst_solution *solution, const char *path) {
  FILE *script = plot_begin(600, 520);
  plot_arrival(script, "arrival", solution, NULL);
  plot_contours(script, "front", dgobst_solution_value(solution), 1, (double[]){0}, 0, 1, NULL);
  fputs("set title 'A front around a disc'\n"
        "set object circle at 0,0 size 0.5 front fillcolor rgb '#555555' fillstyle solid\n"
        "set object circle at -1.2,0 size 0.3 front fillcolor rgb '#009e73' fillstyle solid\n"
        "plot $arrival with image, $front with lines linestyle 4\n",
        script);
  plot_finish(script, path);
}

int main(int argc, char **argv) {
  int cells = 40, threads = 0;
  double time = 3;
  const char *picture = NULL;
  const flag flags[] = {{"cells", "along each axis", .integer = &cells, 1, INFINITY},
                        {"time", "the final time", .real = &time, .least = 0.001, .most = 100},
                        {"threads", "0 follows OpenMP", .integer = &threads, 0, DGOBST_MAX_THREADS},
                        {"plot", "draw the arrival times, as PNG", .file = &picture},
                        {0}};
  parse_flags(argc, argv, "Propagates a front around a disc, and checks its arrival times.", flags);
  dgobst_space *space = create_space(threads, 2, (double[]){-2, -2}, (double[]){2, 2},
                                     (int64_t[]){cells, cells}, DGOBST_NO_AXES, 2);

  dgobst_function *speed = NULL, *start = NULL, *obstacle = NULL;
  dgobst_solution *solution = NULL;
  must(dgobst_function_create_constant(2, 1, (double[]){1}, &speed));
  must(dgobst_function_create_ball(2, (double[]){-1.2, 0}, 0.3, &start));
  must(dgobst_function_create_ball(2, (double[]){0, 0}, 0.5, &obstacle));
  must(dgobst_propagate_front(space, speed, start, obstacle, time, &solution));

  enum { PLACES = 4 };
  const double places[PLACES][2] = {{-1, 1.5}, {0, 0.8}, {0.8, 0.3}, {1.3, -0.2}};
  double times[PLACES], area = 0;
  must(dgobst_solution_arrival(solution, PLACES, (const double *)places, times));
  must(dgobst_field_volume(dgobst_solution_value(solution), 0, &area));

  printf("%6s %6s %9s %9s\n", "x", "y", "arrival", "exact");
  for (int i = 0; i < PLACES; i++)
    printf("%6.2f %6.2f %9.4f %9.4f\n", places[i][0], places[i][1], times[i],
           exact_arrival(places[i][0], places[i][1]));
  printf("area behind the front %.3f\n", area);
  if (picture) draw(solution, picture);

  dgobst_solution_release(solution);
  dgobst_function_release(obstacle);
  dgobst_function_release(start);
  dgobst_function_release(speed);
  dgobst_space_release(space);
  return finish_output();
}
