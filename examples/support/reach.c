#include "reach.h"

#include "plot.h"
#include "run.h"
#include <math.h>
#include <stdlib.h>

dgobst_space *create_space(int threads, int dim, const double *lower, const double *upper,
                           const int64_t *cells, unsigned periodic, int degree) {
  static progress line;
  dgobst_context *context = NULL;
  dgobst_mesh *mesh = NULL;
  dgobst_space *space = NULL;
  must(dgobst_context_create(&context));
  must(dgobst_context_set_threads(context, threads));
  show_progress(context, "solving", &line);
  must(dgobst_mesh_create(context, dim, lower, upper, cells, periodic, &mesh));
  must(dgobst_space_create(mesh, degree, &space));
  dgobst_mesh_release(mesh);
  dgobst_context_release(context);
  return space;
}

void plot_contours(FILE *script, const char *name, const dgobst_field *u, int count,
                   const double *levels, int first_axis, int second_axis, const double *point) {
  fprintf(script, "$%s << END\nNaN NaN NaN\n\n", name); /* gnuplot refuses an empty table */
  for (int level = 0; level < count; level++) {
    dgobst_contour *contour = NULL;
    must(dgobst_contour_create(u, levels[level], first_axis, second_axis, point, &contour));
    for (int64_t curve = 0; curve < dgobst_contour_curves(contour); curve++) {
      const double *p = dgobst_contour_points(contour, curve);
      for (int64_t i = 0; i < dgobst_contour_count(contour, curve); i++)
        fprintf(script, "%g %g %g\n", p[2 * i], p[2 * i + 1], levels[level]);
      fputc('\n', script);
    }
    dgobst_contour_release(contour);
  }
  fputs("END\n", script);
}

void plot_trajectory(FILE *script, const char *name, const dgobst_trajectory *path) {
  plot_table(script, name, dgobst_trajectory_count(path), dgobst_trajectory_dim(path),
             dgobst_trajectory_states(path));
}

void plot_arrival(FILE *script, const char *name, const dgobst_solution *solution,
                  const double *point) {
  enum { SIDE = 241, PIXELS = SIDE * SIDE };
  const dgobst_mesh *mesh = dgobst_space_mesh(dgobst_field_space(dgobst_solution_value(solution)));
  const int dim = dgobst_mesh_dim(mesh);
  double lower[DGOBST_MAX_DIM], upper[DGOBST_MAX_DIM];
  must(dgobst_mesh_box(mesh, lower, upper));
  double *x = must_allocate(PIXELS, (size_t)dim * sizeof *x);
  double *times = must_allocate(PIXELS, sizeof *times);
  for (int pixel = 0; pixel < PIXELS; pixel++)
    for (int a = 0; a < dim; a++) {
      const int index = a == 0 ? pixel / SIDE : pixel % SIDE;
      x[pixel * dim + a] =
          a < 2 ? fmin(lower[a] + (upper[a] - lower[a]) * index / (SIDE - 1), upper[a]) : point[a];
    }
  must(dgobst_solution_arrival(solution, PIXELS, x, times));
  for (int pixel = 0; pixel < PIXELS; pixel++)
    if (isinf(times[pixel])) times[pixel] = NAN;
  plot_grid(script, name, (const int64_t[]){SIDE, SIDE}, lower, upper, times);
  fprintf(script,
          "set xrange [%g:%g]; set yrange [%g:%g]; set cbrange [0:%g]; set size ratio -1\n"
          "set palette defined (0 '#fff7bc', 1 '#7fcdbb', 2 '#2c7fb8'); set palette maxcolors 12\n"
          "set cblabel 'arrival time'; set tics out scale 0.5 nomirror; unset key\n",
          lower[0], upper[0], lower[1], upper[1], dgobst_solution_duration(solution));
  free(times);
  free(x);
}

void print_trajectory(const dgobst_solution *solution, const double *x,
                      const dgobst_trajectory *path) {
  static const char *const endings[] = {"runs out of time", "reaches the target",
                                        "hits an obstacle", "leaves the domain"};
  const double *times = dgobst_trajectory_times(path);
  double arrival = 0;
  must(dgobst_solution_arrival(solution, 1, x, &arrival));
  printf("arrival time %.3f; the trajectory %s after %.3f\n", arrival,
         endings[dgobst_trajectory_outcome(path)],
         times[dgobst_trajectory_count(path) - 1] - times[0]);
}
