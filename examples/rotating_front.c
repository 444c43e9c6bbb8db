/* A front that turns about the origin and meets an obstacle.
 *
 * The region is u < 0. It starts as a disc, and the obstacle is the disc where g > 0. Whatever
 * touches the obstacle is lost, so the obstacle cuts a groove into the region as it passes. */
#include "support/flags.h"
#include "support/plot.h"
#include "support/run.h"
#include <dgobst/dgobst.h>
#include <math.h>
#include <stdlib.h>

enum { PANELS = 4, SIDE = 161, POINTS = SIDE * SIDE };
static const double lower[] = {-1, -1};
static const double upper[] = {1, 1};

/* One turn in a time of 1. */
static int rotation(double t, int64_t count, const double *x, double *c, void *user) {
  (void)t, (void)user;
  for (int64_t i = 0; i < count; i++) {
    c[2 * i] = -2 * acos(-1) * x[2 * i + 1];
    c[2 * i + 1] = 2 * acos(-1) * x[2 * i];
  }
  return 0;
}

/* Level far from the disc, so that nothing of interest crosses the sides of the box. */
static double start(double t, const double *x, void *user) {
  (void)t, (void)user;
  return fmin(hypot(x[0] - 0.5, x[1]) - 0.3, 0.15);
}

static double post(double t, const double *x, void *user) {
  (void)t, (void)user;
  return 0.1 - hypot(x[0], x[1] - 0.5);
}

/* Defines $name as the zero contour of f(t, .). */
static void add_contour(FILE *script, const char *name, const dgobst_function *f, double t) {
  static double x[SIDE][SIDE][2];
  static double values[POINTS];
  for (int i = 0; i < SIDE; i++)
    for (int j = 0; j < SIDE; j++) {
      x[i][j][0] = 2. * i / (SIDE - 1) - 1;
      x[i][j][1] = 2. * j / (SIDE - 1) - 1;
    }
  must(dgobst_function_evaluate(f, t, POINTS, (const double *)x, values));
  plot_grid(script, "grid", (const int64_t[]){SIDE, SIDE}, lower, upper, values);
  fprintf(script, "set table $%s; splot $grid; unset table\n", name);
}

static FILE *begin_picture(void) {
  FILE *script = plot_begin(1120, 330);
  fputs("set contour; set cntrparam levels discrete 0; unset surface; set size ratio -1\n"
        "set xrange [-1:1]; set yrange [-1:1]; set tics scale 0.5; set xtics 1; set ytics 1\n"
        "set object circle at 0,0.5 size 0.1 fillcolor rgb '#009e73' fillstyle solid\n"
        "set key bottom right samplen 2\n",
        script);
  return script;
}

static void finish_picture(FILE *script, double time, const char *path) {
  fprintf(script, "set multiplot layout 1,%d\n", PANELS);
  for (int panel = 0; panel < PANELS; panel++)
    fprintf(script,
            "set title 't = %.3g'\n"
            "plot $exact%d with lines linestyle 2 linewidth 6 title 'exact', "
            "$computed%d with lines linestyle 1 title 'computed'; unset key\n",
            time * panel / (PANELS - 1), panel, panel);
  fputs("unset multiplot\n", script);
  plot_finish(script, path);
}

int main(int argc, char **argv) {
  int cells = 40, steps = 10, method = DGOBST_SL, sampling = DGOBST_SWEPT;
  double time = 0.5;
  const char *picture = NULL;
  const flag flags[] = {
      {"cells", "along each axis", .integer = &cells, 1, INFINITY},
      {"steps", "from one picture to the next; rk3 takes more if it must", .integer = &steps, 1,
       INFINITY},
      {"time", "the final time, in turns", .real = &time, .least = 0.001, .most = 100},
      {"scheme", "the transport", .choice = &method, "sl|rk3"},
      {"obstacle", "what stands for g over a step", .choice = &sampling,
       "pointwise|two-point|swept"},
      {"plot", "draw the front at four times, as PNG", .file = &picture},
      {0}};
  parse_flags(argc, argv,
              "Turns a disc past an obstacle, and compares the result with the control formula.",
              flags);

  const unsigned promises = DGOBST_STEADY | DGOBST_THREAD_SAFE;
  dgobst_context *context = NULL;
  dgobst_mesh *mesh = NULL;
  dgobst_space *space = NULL;
  dgobst_field *u = NULL;
  dgobst_function *velocity = NULL, *u0 = NULL, *g = NULL, *exact = NULL, *computed = NULL;
  dgobst_transport *transport = NULL;
  dgobst_obstacle *obstacle = NULL;
  dgobst_scheme *scheme = NULL;
  progress line;
  must(dgobst_context_create(&context));
  show_progress(context, "turning", &line);
  must(dgobst_mesh_create(context, 2, lower, upper, (const int64_t[]){cells, cells}, DGOBST_NO_AXES,
                          &mesh));
  must(dgobst_space_create(mesh, 2, &space));
  must(dgobst_function_create(2, 2, rotation, NULL, promises, &velocity));
  must(dgobst_function_create_scalar(2, start, NULL, promises, &u0));
  must(dgobst_function_create_scalar(2, post, NULL, promises, &g));
  must(dgobst_function_create_exact(mesh, velocity, u0, g, NULL, &exact));
  must(dgobst_exact_set_resolution(exact, 0.1, 0));
  must(dgobst_field_create(space, &u));
  must(dgobst_field_project(u, exact, 0));
  must(dgobst_function_create_from_field(u, 0, &computed));
  must(dgobst_transport_create_variable(space, (dgobst_method)method, velocity, &transport));
  must(dgobst_obstacle_create(space, g, NULL, &obstacle));
  must(dgobst_obstacle_set_sampling(obstacle, (dgobst_sampling)sampling, transport));
  must(dgobst_scheme_create(transport, obstacle, &scheme));

  const double stage = time / (PANELS - 1);
  double t = 0, stable = 0;
  int64_t stage_steps = 0;
  must(dgobst_scheme_stable_step(scheme, t, &stable));
  must(dgobst_step_count(stage, fmin(stage / steps, stable), &stage_steps));
  FILE *script = picture ? begin_picture() : NULL;
  printf("%8s %12s %14s\n", "t", "L1 error", "contact area");
  for (int panel = 0; panel < PANELS; panel++) {
    double l1 = 0, contact = 0;
    must(dgobst_scheme_advance(scheme, u, &t, stage * panel, stage / (double)stage_steps));
    must(dgobst_field_norms_with_rule(u, exact, t, DGOBST_RULE_GAUSS, 4, 1, &l1, NULL, NULL, NULL));
    must(dgobst_obstacle_contact(obstacle, DGOBST_LOWER, t, u, 0, NULL, &contact));
    printf("%8.3f %12.3e %14.4f\n", t, l1, contact);
    if (!script) continue;
    char name[32];
    snprintf(name, sizeof name, "exact%d", panel);
    add_contour(script, name, exact, t);
    snprintf(name, sizeof name, "computed%d", panel);
    add_contour(script, name, computed, t);
  }
  if (script) finish_picture(script, time, picture);

  dgobst_scheme_release(scheme);
  dgobst_obstacle_release(obstacle);
  dgobst_transport_release(transport);
  dgobst_function_release(computed);
  dgobst_function_release(exact);
  dgobst_function_release(g);
  dgobst_function_release(u0);
  dgobst_function_release(velocity);
  dgobst_field_release(u);
  dgobst_space_release(space);
  dgobst_mesh_release(mesh);
  dgobst_context_release(context);
  return finish_output();
}
