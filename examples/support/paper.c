#include "paper.h"

#include "run.h"
#include <math.h>

/* The remainder of z >= 0 after whole periods of 2. */
static inline double phase(double z) { return z - 2 * (int)(z / 2); }

/* cos(pi z) for |z| <= 2, to rounding, by the Taylor series of a sine. The tables sample the
 * solution a hundred million times, and unlike cos() this vectorises. */
static inline double cos_pi(double z) {
  const double x = 3.141592653589793 * (fabs(fabs(z) - 1) - 0.5);
  const double y = x * x;
  const double y2 = y * y;
  const double head = (1 - y * (1. / 6)) + y2 * (1. / 120 - y * (1. / 5040));
  const double body =
      (1. / 362880 - y * (1. / 39916800)) + y2 * (1. / 6227020800 - y * (1. / 1307674368000));
  const double tail = 1. / 355687428096000 - y * (1 / 121645100408832000.);
  return x * (head + (y2 * y2) * (body + (y2 * y2) * tail));
}

/* Writes how far each point lies downstream of a crest of g, which is at s = 0.5. */
static void past_crest(int dim, int64_t count, const double *x, double *z) {
  if (dim == 1)
    for (int64_t i = 0; i < count; i++) z[i] = phase(x[i] + 3.5);
  else
    for (int64_t i = 0; i < count; i++) z[i] = phase(x[2 * i] + x[2 * i + 1] + 3.5);
}

static int obstacle(double t, int64_t count, const double *x, double *values, void *dim) {
  (void)t;
  past_crest(*(const int *)dim, count, x, values);
  for (int64_t i = 0; i < count; i++) values[i] = cos_pi(values[i]);
  return 0;
}

/* The control formula in closed form. The maximum of g along the path is 1 if the path has passed a
 * crest. Otherwise it is at one of the ends, and at the foot u0 is above g anyway. */
static int solution(double t, int64_t count, const double *x, double *values, void *dim) {
  const double shift = fmod(t, 2);
  past_crest(*(const int *)dim, count, x, values);
  for (int64_t i = 0; i < count; i++) {
    const double z = values[i];
    const double carried = 0.5 + cos_pi(z - shift);
    const double crest = copysign(1, t - z);
    const double here = cos_pi(z);
    const double pushed = crest > here ? crest : here;
    values[i] = carried > pushed ? carried : pushed;
  }
  return 0;
}

paper_problem paper_create(dgobst_context *context, paper_settings settings) {
  static int dims[] = {1, 2};
  int *dim = &dims[settings.example - 1];
  const double lower[] = {-1, -1};
  const double upper[] = {1, 1};
  const double velocity[] = {1. / *dim, 1. / *dim};
  const int64_t cells[] = {settings.cells, settings.cells};
  paper_problem problem;
  dgobst_mesh *mesh = NULL;
  dgobst_space *space = NULL;
  dgobst_transport *transport = NULL;
  dgobst_obstacle *step = NULL;
  must(dgobst_function_create(*dim, 1, obstacle, dim, DGOBST_STEADY | DGOBST_THREAD_SAFE,
                              &problem.g));
  must(dgobst_function_create(*dim, 1, solution, dim, DGOBST_THREAD_SAFE, &problem.exact));
  must(dgobst_mesh_create(context, *dim, lower, upper, cells, DGOBST_ALL_AXES, &mesh));
  must(dgobst_space_create(mesh, settings.degree, &space));
  must(dgobst_field_create(space, &problem.u));
  must(dgobst_field_project(problem.u, problem.exact, 0));
  must(dgobst_transport_create(space, settings.method, velocity, &transport));
  must(dgobst_obstacle_create(space, problem.g, NULL, &step));
  must(dgobst_obstacle_set_sampling(step, settings.sampling, transport));
  must(dgobst_obstacle_set_form(step, settings.form));
  must(dgobst_scheme_create(transport, step, &problem.scheme));
  dgobst_obstacle_release(step);
  dgobst_transport_release(transport);
  dgobst_space_release(space);
  dgobst_mesh_release(mesh);
  return problem;
}

void paper_release(paper_problem *problem) {
  dgobst_scheme_release(problem->scheme);
  dgobst_field_release(problem->u);
  dgobst_function_release(problem->exact);
  dgobst_function_release(problem->g);
}

double paper_solve(paper_problem *problem, double time, int64_t steps) {
  if (time == 0) return 0;
  const double dt = time / (double)steps;
  double t = 0;
  must(dgobst_scheme_prepare(problem->scheme, t, dt));
  const double start = wall_seconds();
  must(dgobst_scheme_advance(problem->scheme, problem->u, &t, time, dt));
  return wall_seconds() - start;
}

paper_row paper_compute_row(dgobst_context *context, const paper_table *table, int row) {
  paper_row ours = {.cells = table->published[row].cells, .steps = table->published[row].steps};
  paper_problem problem =
      paper_create(context, (paper_settings){table->example, table->method, 2, ours.cells,
                                             DGOBST_POINTWISE, DGOBST_FORM_NODAL});
  paper_solve(&problem, 0.5, ours.steps);
  must(dgobst_field_norms_with_rule(problem.u, problem.exact, 0.5, table->rule, table->points, 1,
                                    &ours.errors[0], &ours.errors[1], &ours.errors[2], NULL));
  paper_release(&problem);
  return ours;
}

double paper_fitted_order(int count, const paper_row *rows, int norm) {
  double mean = 0;
  for (int r = 0; r < count; r++) mean += log(rows[r].cells) / count;
  double covariance = 0;
  double variance = 0;
  for (int r = 0; r < count; r++) {
    const double offset = log(rows[r].cells) - mean;
    covariance += offset * log(rows[r].errors[norm]);
    variance += offset * offset;
  }
  return -covariance / variance;
}
