#include "paper.h"

#include "plot.h"
#include "run.h"
#include <stdlib.h>

void paper_plot_curves(FILE *script, const paper_problem *problem, double t) {
  enum { POINTS = 1200 };
  static double x[POINTS];
  static double curves[3][POINTS];
  static double table[POINTS][4];
  for (int i = 0; i < POINTS; i++) x[i] = (2. * i + 1) / POINTS - 1;
  must(dgobst_field_evaluate(problem->u, POINTS, x, curves[0]));
  must(dgobst_function_evaluate(problem->exact, t, POINTS, x, curves[1]));
  must(dgobst_function_evaluate(problem->g, t, POINTS, x, curves[2]));
  for (int i = 0; i < POINTS; i++)
    for (int column = 0; column < 4; column++)
      table[i][column] = column == 0 ? x[i] : curves[column - 1][i];
  plot_table(script, "curves", POINTS, 4, (const double *)table);
  fprintf(script, "set title 't = %g'\n", t);
  fputs("set xlabel 'x'; set xrange [-1:1]; set yrange [-1.1:1.6]; set key bottom right\n"
        "plot $curves using 1:4 with filledcurves y=-1.1 fillcolor rgb '#e3f3ec' notitle, \\\n"
        "  $curves using 1:3 with lines linestyle 2 linewidth 6 title 'exact', \\\n"
        "  $curves using 1:2 with lines linestyle 1 title 'computed', \\\n"
        "  $curves using 1:4 with lines linestyle 3 dashtype 2 title 'obstacle'\n",
        script);
}

void paper_plot_surfaces(const paper_problem *problem, double t, const char *path) {
  enum { SIDE = 81, POINTS = SIDE * SIDE };
  const int64_t counts[] = {SIDE, SIDE};
  const double lower[] = {-1, -1};
  const double upper[] = {1, 1};
  double *x = must_allocate(POINTS, sizeof(double[2]));
  double *values = must_allocate(POINTS, sizeof *values);
  for (int64_t i = 0; i < SIDE; i++)
    for (int64_t j = 0; j < SIDE; j++) {
      x[2 * (i * SIDE + j)] = 2. * (double)i / (SIDE - 1) - 1;
      x[2 * (i * SIDE + j) + 1] = 2. * (double)j / (SIDE - 1) - 1;
    }
  FILE *script = plot_begin(1000, 420);
  must(dgobst_field_evaluate(problem->u, POINTS, x, values));
  plot_grid(script, "computed", counts, lower, upper, values);
  must(dgobst_function_evaluate(problem->exact, t, POINTS, x, values));
  plot_grid(script, "exact", counts, lower, upper, values);
  fprintf(script,
          "set multiplot layout 1,2; unset key; unset colorbox; set view 55,32,1.1\n"
          "set xlabel 'x'; set ylabel 'y'; set xtics 1; set ytics 1; set ztics 1\n"
          "set zrange [-1:1.6]; set cbrange [-0.6:1.6]; set xyplane 0\n"
          "set pm3d depthorder lighting primary 0.3 specular 0\n"
          "set title 'computed, t = %g'; splot $computed with pm3d\n"
          "set title 'exact, t = %g'; splot $exact with pm3d\n"
          "unset multiplot\n",
          t, t);
  plot_finish(script, path);
  free(values);
  free(x);
}
