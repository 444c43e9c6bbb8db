/* Solves a reachability problem of support/control_problems.c by name, and draws a slice. */
#include "support/control_problems.h"
#include "support/flags.h"
#include "support/plot.h"
#include "support/reach.h"
#include "support/run.h"
#include <math.h>
#include <string.h>

static void draw(const control_problem *problem, const dgobst_field *value, const char *path) {
  enum { SIDE = 161 };
  static double heights[SIDE * SIDE], targets[SIDE * SIDE];
  const int *plane = problem->plane;
  const double lower[] = {problem->lower[plane[0]], problem->lower[plane[1]]};
  const double upper[] = {problem->upper[plane[0]], problem->upper[plane[1]]};
  double scale = 0;
  for (int pixel = 0; pixel < SIDE * SIDE; pixel++) {
    const int index[] = {pixel / SIDE, pixel % SIDE};
    double x[MOST_STATES];
    memcpy(x, problem->point, sizeof x);
    for (int k = 0; k < 2; k++)
      x[plane[k]] = lower[k] + (upper[k] - lower[k]) * index[k] / (SIDE - 1);
    must(dgobst_field_evaluate(value, 1, x, &heights[pixel]));
    targets[pixel] = problem->target(x);
    scale = fmax(scale, -heights[pixel]);
  }
  FILE *script = plot_begin(620, 520);
  plot_grid(script, "value", (const int64_t[]){SIDE, SIDE}, lower, upper, heights);
  plot_grid(script, "target", (const int64_t[]){SIDE, SIDE}, lower, upper, targets);
  plot_contours(script, "tube", value, 1, (const double[]){0}, plane[0], plane[1], problem->point);
  fprintf(script,
          "set contour; unset surface; set cntrparam levels discrete 0\n"
          "set table $edge; splot $target; unset table; unset contour\n"
          "set title '%s'; set xlabel '%s'; set ylabel '%s'; set cblabel 'value'\n"
          "set xrange [%g:%g]; set yrange [%g:%g]; set cbrange [%g:%g]; set key opaque\n"
          "plot $value with image notitle, $tube with lines linestyle 6 title 'tube', "
          "$edge with lines linestyle 3 dashtype 2 title 'target'\n",
          problem->title, problem->axis_names[plane[0]], problem->axis_names[plane[1]], lower[0],
          upper[0], lower[1], upper[1], -scale - 0.01, scale + 0.01);
  plot_finish(script, path);
}

static void print_result(const dgobst_solution *solution, bool estimated, double seconds) {
  const dgobst_field *value = dgobst_solution_value(solution);
  double volume = 0, error = 0, margin = 0;
  must(dgobst_field_volume(value, 0, &volume));
  printf("%s%lld nodes in %.3f s\nvolume of the tube %.4f\n", dgobst_solution_summary(solution),
         (long long)dgobst_space_size(dgobst_field_space(value)), seconds, volume);
  if (!estimated || dgobst_solution_error(solution, &error) != DGOBST_OK) return;
  must(dgobst_solution_margin(solution, &margin));
  printf("estimated error %.2g, and %.2g for 99%% of the states near the edge\n", error, margin);
}

int main(int argc, char **argv) {
  int number = 0, cells = 0, threads = 0;
  double accuracy = 0;
  const char *picture = NULL;
  const flag flags[] = {
      {"problem", "which to solve", .choice = &number, .choices = CONTROL_PROBLEM_NAMES},
      {"cells", "along each axis (default: by the dimension, or 4 with --accuracy)",
       .integer = &cells, 1, INFINITY},
      {"accuracy", "refine until the estimated error near the tube's edge is at most this",
       .real = &accuracy, .least = 1e-12, .most = INFINITY},
      {"threads", "0 follows OpenMP", .integer = &threads, 0, DGOBST_MAX_THREADS},
      {"plot", "draw a slice of the value, as PNG", .file = &picture},
      {0}};
  parse_flags(argc, argv, "Solves a reachability problem with every option at its default.", flags);
  const control_problem *problem = &control_problems[number];
  static const int usual_cells[MOST_STATES + 1] = {[2] = 64, [3] = 20, [4] = 9};
  if (cells == 0) cells = accuracy > 0 ? 4 : usual_cells[problem->dim];

  const double start = wall_seconds();
  dgobst_space *space = create_space(threads, problem->dim, problem->lower, problem->upper,
                                     (int64_t[]){cells, cells, cells, cells}, problem->periodic, 2);
  dgobst_hjb *hjb = state_problem(problem, space);
  dgobst_solution *solution = NULL;
  must(dgobst_hjb_set_accuracy(hjb, accuracy));
  const dgobst_status status = dgobst_hjb_solve(hjb, problem->horizon, &solution);
  if (status == DGOBST_INACCURATE)
    fprintf(stderr, "%s\n", dgobst_error_message());
  else
    must(status);

  print_result(solution, accuracy > 0, wall_seconds() - start);
  if (picture) draw(problem, dgobst_solution_value(solution), picture);
  dgobst_solution_release(solution);
  dgobst_hjb_release(hjb);
  dgobst_space_release(space);
  return finish_output() || status != DGOBST_OK;
}
