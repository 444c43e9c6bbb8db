/* The paper's two examples with any of its schemes. support/paper.c sets them up. */
#include "support/flags.h"
#include "support/paper.h"
#include "support/plot.h"
#include "support/run.h"
#include <math.h>

/* The paper's two rules, with its constants: at degree 2, RK3 gets dt = 0.2 h. */
static int64_t default_steps(const paper_problem *problem, dgobst_method method, double time) {
  double dt = 0;
  int64_t steps = 0;
  if (method == DGOBST_SL) {
    const dgobst_mesh *mesh = dgobst_space_mesh(dgobst_field_space(problem->u));
    must(dgobst_power_step(mesh, 0.05 / pow(0.2, 0.6), &dt));
  } else {
    must(dgobst_scheme_stable_step(problem->scheme, 0, &dt));
    dt *= 0.2 / 0.209;
  }
  must(dgobst_step_count(time, dt, &steps));
  return steps;
}

static void draw(const paper_problem *problem, int example, double time, const char *path) {
  if (example == 2) {
    paper_plot_surfaces(problem, time, path);
    return;
  }
  FILE *script = plot_begin(720, 480);
  paper_plot_curves(script, problem, time);
  plot_finish(script, path);
}

int main(int argc, char **argv) {
  /* The choices below are in the order of the library's enums. */
  int example = 1, method = DGOBST_SL, sampling = DGOBST_POINTWISE, form = DGOBST_FORM_NODAL;
  int degree = 2, cells = 80, chosen_steps = 0, threads = 0;
  double time = 0.5;
  bool csv = false;
  const char *picture = NULL;
  const flag flags[] = {
      {"example", "1 (one dimension) or 2 (two)", .integer = &example, 1, 2},
      {"scheme", "the transport: semi-Lagrangian or Runge-Kutta", .choice = &method, "sl|rk3"},
      {"degree", "of the polynomials", .integer = &degree, 0, DGOBST_MAX_DEGREE},
      {"cells", "along each axis", .integer = &cells, 1, INFINITY},
      {"steps", "equal time steps (default: dt ~ h^(3/5) for sl, a stable dt for rk3)",
       .integer = &chosen_steps, 1, INFINITY},
      {"time", "the final time", .real = &time, .least = 0, .most = INFINITY},
      {"obstacle", "what stands for g over a step", .choice = &sampling,
       "pointwise|two-point|swept"},
      {"max", "the maximum at the nodes, or its L2 projection", .choice = &form, "nodal|l2"},
      {"threads", "0 follows OpenMP", .integer = &threads, 0, DGOBST_MAX_THREADS},
      {"csv", "print cells,steps,l1,l2,linf,seconds", .on = &csv},
      {"plot", "also draw the solution, as PNG", .file = &picture},
      {0}};
  parse_flags(
      argc, argv,
      "Solves min(u_t + c . grad u, u - g) = 0 for Example 1 or 2 of Bokanowski, Cheng and\n"
      "Shu. Prints the true norms of the error, and the wall time of the stepping alone.",
      flags);

  dgobst_context *context = NULL;
  progress line;
  must(dgobst_context_create(&context));
  must(dgobst_context_set_threads(context, threads));
  if (!csv) show_progress(context, "stepping", &line);
  const paper_settings settings = {example, (dgobst_method)method,     degree,
                                   cells,   (dgobst_sampling)sampling, (dgobst_form)form};
  paper_problem problem = paper_create(context, settings);
  const long long steps =
      chosen_steps ? chosen_steps : default_steps(&problem, settings.method, time);
  const double seconds = paper_solve(&problem, time, steps);
  double l1 = 0, l2 = 0, linf = 0;
  must(dgobst_field_norms(problem.u, problem.exact, time, &l1, &l2, &linf, NULL));

  if (csv)
    printf("cells,steps,l1,l2,linf,seconds\n%d,%lld,%.6e,%.6e,%.6e,%.6e\n", cells, steps, l1, l2,
           linf, seconds);
  else
    printf("Example %d at t = %g: %s, degree %d, %d cells an axis, %lld steps\n"
           "L1 error    %.3e\nL2 error    %.3e\nLinf error  %.3e\nstepping    %.3g s\n",
           example, time, method == DGOBST_SL ? "SL" : "RK3", degree, cells, steps, l1, l2, linf,
           seconds);
  if (picture) draw(&problem, example, time, picture);
  paper_release(&problem);
  dgobst_context_release(context);
  return finish_output();
}
