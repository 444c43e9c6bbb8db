/* The paper's example in any dimension, split over MPI ranks: mpiexec -n 4 distributed --dim 3 */
#include "support/flags.h"
#include "support/run.h"
#include <dgobst/dgobst.h>
#include <dgobst/mpi.h>
#include <math.h>
#include <stdio.h>

typedef struct {
  int dim, cells, steps, threads;
  double end;
} settings;

typedef struct {
  int dim;
  double lift;
} wave;

static double wave_at(double t, const double *x, void *user) {
  (void)t;
  const wave *w = user;
  double sum = 0;
  for (int a = 0; a < w->dim; a++) sum += x[a];
  return w->lift + sin(M_PI * sum);
}

/* The control formula. The sum of the coordinates moves at speed 1. */
static double exact_at(double t, const double *x, void *user) {
  double sum = 0;
  for (int a = 0; a < ((const wave *)user)->dim; a++) sum += x[a];
  const double since_crest = sum - 0.5 - 2 * floor((sum - 0.5) / 2);
  return fmax(0.5 + sin(M_PI * (sum - t)), since_crest <= t ? 1 : sin(M_PI * sum));
}

/* Only the creation of the mesh mentions MPI. */
static dgobst_status create_space(const settings *s, dgobst_space **space) {
  const double lower[] = {-1, -1, -1, -1, -1, -1};
  const double upper[] = {1, 1, 1, 1, 1, 1};
  const int64_t cells[] = {s->cells, s->cells, s->cells, s->cells, s->cells, s->cells};
  dgobst_context *context = NULL;
  dgobst_mesh *whole = NULL;
  dgobst_mesh *mesh = NULL;
  must(dgobst_context_create(&context));
  must(dgobst_context_set_threads(context, s->threads));
  must(dgobst_mesh_create(context, s->dim, lower, upper, cells, DGOBST_ALL_AXES, &whole));
  dgobst_status status = dgobst_mpi_mesh_create(whole, MPI_COMM_WORLD, NULL, &mesh);
  if (status == DGOBST_OK) status = dgobst_space_create(mesh, 2, space);
  dgobst_mesh_release(mesh);
  dgobst_mesh_release(whole);
  dgobst_context_release(context);
  return status;
}

/* All ranks get the same status from each call, so all of them leave the chain together. */
static bool solve(const settings *s, bool reports) {
  wave initial = {s->dim, 0.5};
  wave floor_wave = {s->dim, 0};
  double velocity[DGOBST_MAX_DIM];
  for (int a = 0; a < s->dim; a++) velocity[a] = 1.0 / s->dim;
  dgobst_function *u0 = NULL;
  dgobst_function *g = NULL;
  dgobst_function *exact = NULL;
  const unsigned promises = DGOBST_STEADY | DGOBST_THREAD_SAFE;
  must(dgobst_function_create_scalar(s->dim, wave_at, &initial, promises, &u0));
  must(dgobst_function_create_scalar(s->dim, wave_at, &floor_wave, promises, &g));
  must(dgobst_function_create_scalar(s->dim, exact_at, &initial, DGOBST_THREAD_SAFE, &exact));

  dgobst_space *space = NULL;
  dgobst_field *u = NULL;
  dgobst_transport *transport = NULL;
  dgobst_obstacle *obstacle = NULL;
  dgobst_scheme *scheme = NULL;
  double t = 0;
  double l2 = 0;
  const bool failed =
      create_space(s, &space) || dgobst_field_create(space, &u) ||
      dgobst_field_interpolate(u, u0, t) ||
      dgobst_transport_create(space, DGOBST_SL, velocity, &transport) ||
      dgobst_obstacle_create(space, g, NULL, &obstacle) ||
      dgobst_scheme_create(transport, obstacle, &scheme) ||
      dgobst_scheme_advance(scheme, u, &t, s->end, s->end / s->steps) ||
      dgobst_field_norms_with_rule(u, exact, t, DGOBST_RULE_GAUSS, 4, 1, NULL, &l2, NULL, NULL);
  if (reports && failed) (void)fprintf(stderr, "distributed: %s\n", dgobst_error_message());
  if (reports && !failed)
    printf("Rank 0 of %d holds %lld of %.0f nodes\nL2 error at t = %g: %.4e\n",
           dgobst_mesh_communicator(dgobst_space_mesh(space))->ranks,
           (long long)dgobst_space_size(space), pow(3.0 * s->cells, s->dim), t, l2);

  dgobst_scheme_release(scheme);
  dgobst_obstacle_release(obstacle);
  dgobst_transport_release(transport);
  dgobst_field_release(u);
  dgobst_space_release(space);
  dgobst_function_release(exact);
  dgobst_function_release(g);
  dgobst_function_release(u0);
  return !failed;
}

int main(int argc, char **argv) {
  settings s = {.dim = 3, .cells = 20, .steps = 20, .threads = 1, .end = 0.5};
  const flag flags[] = {
      {"dim", "number of axes", .integer = &s.dim, .least = 1, .most = DGOBST_MAX_DIM},
      {"cells", "cells along each axis", .integer = &s.cells, .least = 1, .most = 1e9},
      {"steps", "number of steps", .integer = &s.steps, .least = 1, .most = 1e9},
      {"time", "final time", .real = &s.end, .least = 0, .most = 1e6},
      {"threads", "threads of each rank", .integer = &s.threads, .least = 1,
       .most = DGOBST_MAX_THREADS},
      {0}};
  parse_flags(argc, argv, "Solves an obstacle problem on all ranks of mpiexec.", flags);
  int provided = 0;
  int rank = 0;
  MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &provided);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  const bool solved = solve(&s, rank == 0);
  MPI_Finalize();
  return solved ? finish_output() : 1;
}
