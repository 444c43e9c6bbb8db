/* Air3D: from which relative positions can a pursuer force a collision with an evader?
 *
 *   x' = -5 + 5 cos(psi) + a y,   y' = 5 sin(psi) - a x,   psi' = b - a
 *
 * The evader turns at the rate a and maximises; the pursuer turns at b and minimises. They collide
 * within a distance of 5. The tube is where the value is at most 0. */
#include "support/flags.h"
#include "support/plot.h"
#include "support/points.h"
#include "support/reach.h"
#include "support/run.h"
#include <math.h>
#include <stdlib.h>

enum { PSI, Y, X, DIM };
static const double lower[] = {[X] = -6, [Y] = -10, [PSI] = 0};
static const double upper[] = {[X] = 20, [Y] = 10, [PSI] = 2 * M_PI};
static const double horizon = 2.8;

static int dynamics(double t, int64_t count, const double *x, const double *a, const double *b,
                    double *f, void *user) {
  (void)t, (void)user;
  for (int64_t i = 0; i < count; i++, x += DIM, f += DIM) {
    f[X] = -5 + 5 * cos(x[PSI]) + a[0] * x[Y];
    f[Y] = 5 * sin(x[PSI]) - a[0] * x[X];
    f[PSI] = b[0] - a[0];
  }
  return 0;
}

static dgobst_solution *solve(dgobst_space *space, double dt) {
  dgobst_function *collision = NULL;
  dgobst_controls *turns = NULL;
  dgobst_hjb *hjb = NULL;
  dgobst_solution *solution = NULL;
  must(dgobst_function_create_cylinder(DIM, DGOBST_AXIS(X) | DGOBST_AXIS(Y), (double[DIM]){0}, 5,
                                       &collision));
  must(dgobst_controls_create(1, 3, (const double[]){-1, 0, 1}, &turns));
  must(dgobst_hjb_create(space, dynamics, NULL, NULL, DGOBST_STEADY | DGOBST_THREAD_SAFE, collision,
                         &hjb));
  must(dgobst_hjb_set_controls(hjb, turns));
  must(dgobst_hjb_set_disturbances(hjb, turns));
  must(dgobst_hjb_set_minimizer(hjb, DGOBST_DISTURBANCE));
  must(dgobst_hjb_set_reach(hjb, DGOBST_REACH_TUBE));
  must(dgobst_hjb_set_shear(hjb, DGOBST_ALL_AXES));
  must(dgobst_hjb_set_arrival(hjb, 0));
  must(dgobst_hjb_set_step(hjb, dt));
  must(dgobst_hjb_solve(hjb, horizon, &solution));
  dgobst_hjb_release(hjb);
  dgobst_controls_release(turns);
  dgobst_function_release(collision);
  return solution;
}

static void print_values(const dgobst_field *value, int64_t count, const double *points, bool csv) {
  printf(csv ? "%s,%s,%s,%s\n" : "%12s %12s %12s %12s\n", "x", "y", "psi", "value");
  for (const double *p = points; p < points + count * DIM; p += DIM) {
    double u = 0;
    must(dgobst_field_evaluate(value, 1, (double[]){[X] = p[0], [Y] = p[1], [PSI] = p[2]}, &u));
    printf(csv ? "%.15g,%.15g,%.15g,%.9g\n" : "%12.6f %12.6f %12.6f %12.6f\n", p[0], p[1], p[2], u);
  }
}

static void draw(const dgobst_field *value, const char *path) {
  FILE *script = plot_begin(720, 520);
  for (int slice = 1; slice <= 5; slice++) {
    char name[16];
    snprintf(name, sizeof name, "slice%d", slice);
    plot_contours(script, name, value, 1, (double[]){0}, X, Y,
                  (double[DIM]){[PSI] = slice * M_PI / 3});
  }
  fputs(
      "set title 'Air3D: where the pursuer can force a collision, by relative heading'\n"
      "set xrange [-6:20]; set yrange [-10:10]; set size ratio -1; set xlabel 'x'; set ylabel 'y'\n"
      "set object circle at 0,0 size 5 fillcolor rgb '#dddddd' fillstyle solid behind\n"
      "set key bottom right samplen 2\n"
      "plot for [i = 1:5] '$slice' . i with lines linestyle i title sprintf('%d°', 60 * i)\n",
      script);
  plot_finish(script, path);
}

int main(int argc, char **argv) {
  int cells = 14, degree = 3, steps = 0, threads = 0;
  bool csv = false;
  const char *file = NULL, *picture = NULL;
  const flag flags[] = {
      {"points",
       "print the value at the points x,y,psi of this CSV file, or of - for standard input",
       .file = &file},
      {"csv", "print those values as x,y,psi,value", .on = &csv},
      {"cells", "along x, with 5/7 as many along y and 6/7 along psi; 26 is a fine setting",
       .integer = &cells, 1, 100000},
      {"degree", "of the polynomials", .integer = &degree, 0, DGOBST_MAX_DEGREE},
      {"steps", "equal time steps (default: 5 * cells^(3/4))", .integer = &steps, 1, INFINITY},
      {"threads", "0 follows OpenMP", .integer = &threads, 0, DGOBST_MAX_THREADS},
      {"plot", "draw slices of the tube, as PNG", .file = &picture},
      {0}};
  parse_flags(
      argc, argv,
      "Solves the Air3D collision game up to t = 2.8. The last line on standard error gives\n"
      "the seconds of set-up and solve.",
      flags);
  if (csv && !file) usage_error("--csv needs --points");
  const point_column columns[] = {
      {"x", lower[X], upper[X]}, {"y", lower[Y], upper[Y]}, {"psi", -INFINITY, INFINITY}};
  int64_t count = 0;
  double *points = file ? read_points(file, DIM, columns, &count) : NULL;

  const double start = wall_seconds();
  const int64_t counts[] = {[X] = cells, [Y] = (5 * cells + 6) / 7, [PSI] = (6 * cells + 6) / 7};
  dgobst_space *space = create_space(threads, DIM, lower, upper, counts, DGOBST_AXIS(PSI), degree);
  dgobst_solution *solution = solve(space, horizon / (steps ? steps : round(5 * pow(cells, 0.75))));
  const double seconds = wall_seconds() - start;

  const dgobst_field *value = dgobst_solution_value(solution);
  if (file) print_values(value, count, points, csv);
  if (!csv) {
    double volume = 0;
    must(dgobst_field_volume(value, 0, &volume));
    printf("%lld nodes, %lld steps of %lld transports\nvolume of the tube %.1f\n",
           (long long)dgobst_space_size(space), (long long)dgobst_solution_steps(solution),
           (long long)dgobst_solution_transports(solution), volume);
  }
  if (picture) draw(value, picture);
  dgobst_solution_release(solution);
  dgobst_space_release(space);
  free(points);
  const int code = finish_output();
  if (code == 0) fprintf(stderr, "seconds %.6f\n", seconds);
  return code;
}
