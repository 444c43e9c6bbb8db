/* The paper's figures: Example 1 at three times, the convergence plots, and Example 2. */
#include "support/flags.h"
#include "support/paper.h"
#include "support/plot.h"
#include "support/run.h"
#include <stdlib.h>
#include <string.h>

static paper_problem solve_coarsely(int example, double time) {
  paper_problem problem = paper_create(
      NULL, (paper_settings){example, DGOBST_RK3, 2, 20, DGOBST_POINTWISE, DGOBST_FORM_NODAL});
  paper_solve(&problem, time, (int64_t)(50 * time));
  return problem;
}

static void draw_example_1(const char *path) {
  FILE *script = plot_begin(1080, 340);
  fputs("set multiplot layout 1,3\n", script);
  for (int panel = 0; panel < 3; panel++) {
    paper_problem problem = solve_coarsely(1, 0.5 * panel);
    paper_plot_curves(script, &problem, 0.5 * panel);
    paper_release(&problem);
  }
  fputs("unset multiplot\n", script);
  plot_finish(script, path);
}

static void draw_example_2(const char *path) {
  paper_problem problem = solve_coarsely(2, 0.5);
  paper_plot_surfaces(&problem, 0.5, path);
  paper_release(&problem);
}

static void plot_errors(FILE *script, int number) {
  enum { COLUMNS = 1 + 2 * PAPER_NORMS };
  static const char *const norms[] = {"L^1", "L^2", "L^∞"};
  const paper_table *table = &paper_tables[number - 1];
  paper_row ours[PAPER_MAX_ROWS];
  double data[PAPER_MAX_ROWS][COLUMNS];
  for (int r = 0; r < table->rows; r++) {
    ours[r] = paper_compute_row(NULL, table, r);
    data[r][0] = 2. / ours[r].cells;
    memcpy(&data[r][1], ours[r].errors, sizeof ours[r].errors);
    memcpy(&data[r][1 + PAPER_NORMS], table->published[r].errors, sizeof ours[r].errors);
  }
  plot_table(script, "errors", table->rows, COLUMNS, (const double *)data);
  fprintf(script, "set title 'Table %d: %s' noenhanced\nplot ", number, table->title);
  for (int norm = PAPER_NORMS - 1; norm >= 0; norm--)
    fprintf(script, "$errors using 1:%d with linespoints linestyle %d title '%s, order %.2f', ",
            2 + norm, 1 + norm, norms[norm], paper_fitted_order(table->rows, ours, norm));
  fputs("for [c=5:7] $errors using 1:c with points linestyle 6 linewidth 1 pointtype 6 "
        "pointsize 2 title (c == 5 ? 'the paper' : '')\n",
        script);
}

static void draw_convergence(const char *path) {
  FILE *script = plot_begin(1000, 760);
  fputs("set multiplot layout 2,2; set logscale xy; set format xy '10^{%T}'; set grid\n"
        "set xlabel 'h'; set ylabel 'error at t = 0.5'; set key bottom right\n",
        script);
  for (int number = 1; number <= PAPER_TABLES; number++) plot_errors(script, number);
  fputs("unset multiplot\n", script);
  plot_finish(script, path);
}

static void draw(const char *directory, const char *name, void (*figure)(const char *path)) {
  const size_t size = strlen(directory) + strlen(name) + 2;
  char *path = must_allocate((int64_t)size, 1);
  snprintf(path, size, "%s/%s", directory, name);
  figure(path);
  puts(path);
  free(path);
}

int main(int argc, char **argv) {
  const char *directory = ".";
  const flag flags[] = {{"directory", "the existing folder to write to", .file = &directory}, {0}};
  parse_flags(argc, argv,
              "Draws the figures of Bokanowski, Cheng and Shu with gnuplot, as example1.png,\n"
              "example2.png and convergence.png.",
              flags);
  draw(directory, "example1.png", draw_example_1);
  draw(directory, "example2.png", draw_example_2);
  draw(directory, "convergence.png", draw_convergence);
  return finish_output();
}
