#include "workload.h"

#include "support/run.h"
#include <math.h>
#include <stdlib.h>

int64_t cells_for(double nodes, int dim, int degree) {
  return llround(pow(nodes, 1. / dim) / (degree + 1));
}

/* Periodic on [-1, 1] and cheap, since the largest runs sample it 500 million times. */
static double wave(double x) { return 4 * x * (1 - fabs(x)); }

static int obstacle_values(double t, int64_t count, const double *x, double *values, void *user) {
  (void)t;
  const workload *work = user;
  for (int64_t i = 0; i < count; i++)
    values[i] = work->scale * (wave(x[i * work->dim]) + wave(x[(i + 1) * work->dim - 1]));
  return 0;
}

/* The varying flows change sign. In the shear the first axis and the last drive each other. */
static int velocity_values(double t, int64_t count, const double *x, double *values, void *user) {
  (void)t;
  const workload *work = user;
  for (int64_t i = 0; i < count * work->dim; i += work->dim)
    for (int a = 0; a < work->dim; a++)
      values[i + a] = 0.1 + wave(x[i + (a == 0 ? work->dim - 1 : 0)]) +
                      (work->velocity == GENERAL ? 0.5 * wave(x[i + a]) : 0);
  return 0;
}

/* With n nodes a cell, a block costs 2n operations a node. A one-sided derivative is a block, a
 * trace and a lift. A general projection has two pieces of n points, at each of which it evaluates
 * the map, the old cell and the test functions. */
static double count_flops(const workload *work) {
  const double n = work->degree + 1;
  const int axes = work->dim - __builtin_popcount(work->still);
  if (work->method == DGOBST_RK3)
    return work->dim == 1 && work->velocity == CONSTANT
               ? 8 * n
               : 3 * (axes * (2 * n + (work->velocity == CONSTANT ? 4 : 12)) + 4);
  const int sweeps = work->velocity == CONSTANT || axes == 1 ? axes : axes + 1;
  return sweeps * (work->velocity == GENERAL ? 12 : 4) * n;
}

typedef struct {
  workload work; /* the callbacks point at it */
  dgobst_context *context;
  dgobst_scheme *scheme;
  dgobst_field *u;
  double dt;
  int64_t steps;
} stepping;

static void take_steps(void *argument) {
  const stepping *run = argument;
  must(dgobst_scheme_advance(run->scheme, run->u, &(double){0}, (double)run->steps * run->dt,
                             run->dt));
}

static dgobst_transport *create_transport(workload *work, dgobst_space *space) {
  double constant[DGOBST_MAX_DIM];
  for (int a = 0; a < work->dim; a++) constant[a] = work->still & DGOBST_AXIS(a) ? 0 : 1;
  dgobst_function *velocity = NULL;
  dgobst_transport *transport = NULL;
  must(work->velocity == CONSTANT
           ? dgobst_function_create_constant(work->dim, work->dim, constant, &velocity)
           : dgobst_function_create(work->dim, work->dim, velocity_values, work,
                                    DGOBST_STEADY | DGOBST_THREAD_SAFE, &velocity));
  must(dgobst_transport_create_variable(space, work->method, velocity, &transport));
  if (work->velocity == SHEAR && work->method == DGOBST_SL)
    must(dgobst_transport_set_shear(transport, DGOBST_ALL_AXES));
  dgobst_function_release(velocity);
  return transport;
}

static void set_up(stepping *run) {
  static const double lower[] = {-1, -1, -1, -1, -1, -1};
  static const double upper[] = {1, 1, 1, 1, 1, 1};
  workload *work = &run->work;
  dgobst_mesh *mesh = NULL;
  dgobst_space *space = NULL;
  dgobst_function *g = NULL;
  dgobst_obstacle *obstacle = NULL;
  must(dgobst_context_create(&run->context));
  must(dgobst_context_set_threads(run->context, work->threads ? work->threads : 1));
  must(dgobst_mesh_create(run->context, work->dim, lower, upper, work->cells, DGOBST_ALL_AXES,
                          &mesh));
  must(dgobst_space_create(mesh, work->degree, &space));
  must(dgobst_field_create(space, &run->u));
  must(dgobst_function_create(work->dim, 1, obstacle_values, work,
                              DGOBST_STEADY | DGOBST_THREAD_SAFE, &g));
  must(dgobst_field_interpolate(run->u, g, 0));
  must(dgobst_obstacle_create(space, g, NULL, &obstacle));
  dgobst_transport *transport = create_transport(work, space);
  must(dgobst_scheme_create(transport, obstacle, &run->scheme));
  must(work->method == DGOBST_RK3 ? dgobst_transport_stable_step(transport, 0, &run->dt)
                                  : dgobst_transport_cfl_step(transport, 0, 2.3, &run->dt));
  must(dgobst_scheme_prepare(run->scheme, 0, run->dt));
  dgobst_transport_release(transport);
  dgobst_obstacle_release(obstacle);
  dgobst_function_release(g);
  dgobst_space_release(space);
  dgobst_mesh_release(mesh);
}

static void release_stepping(void *state) {
  stepping *run = state;
  dgobst_scheme_release(run->scheme);
  dgobst_field_release(run->u);
  dgobst_context_release(run->context);
  free(run);
}

runner library(workload work) {
  for (int a = 1; a < work.dim; a++)
    if (work.cells[a] == 0) work.cells[a] = work.cells[a - 1];
  if (work.scale == 0) work.scale = 1;
  stepping *run = calloc(1, sizeof *run);
  if (!run) die("out of memory");
  run->work = work;
  set_up(run);
  runner result = {take_steps, release_stepping, run, 0};
  const double nodes = (double)nodes_of(result);
  /* A constant velocity in 1-D takes up to 64 steps in a pass. */
  run->steps = (int64_t)fmax(2e8 / count_flops(&work) / nodes,
                             work.dim == 1 && work.velocity == CONSTANT ? 64 : 1);
  result.work = nodes * (double)run->steps;
  return result;
}

int64_t nodes_of(runner run) {
  return dgobst_space_size(dgobst_field_space(((stepping *)run.state)->u));
}

double flops_of(runner run) { return count_flops(&((stepping *)run.state)->work); }

double fields_of(runner run) {
  return (double)dgobst_context_memory_used(((stepping *)run.state)->context) /
         (double)nodes_of(run) / sizeof(double);
}
