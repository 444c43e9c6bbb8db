/* Times the same steps on one rank and on all of them, in turn within one run, and counts what the
 * ranks say to each other. Every case has degree 2, an obstacle and one thread a rank. */
#include <dgobst/dgobst.h>
#include <dgobst/mpi.h>
#include <math.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

enum { ROUNDS = 5 };

typedef struct {
  const char *name;
  dgobst_method method;
  int dim;
  int64_t cells;
  bool shear;
} workload;

/* Passes a mesh's traffic on to that of another, and counts it. */
typedef struct {
  dgobst_mesh *inner;
  double reductions, values_sent, seconds;
} meter;

typedef struct {
  meter traffic;
  dgobst_field *u;
  dgobst_scheme *scheme;
  double dt, best;
} solver;

static void must(dgobst_status status) {
  if (status == DGOBST_OK) return;
  (void)fprintf(stderr, "%s\n", dgobst_error_message());
  MPI_Abort(MPI_COMM_WORLD, 1);
}

static int metered_reduce(dgobst_reduction reduction, int64_t count, double *values, void *user) {
  meter *traffic = user;
  const dgobst_communicator *inner = dgobst_mesh_communicator(traffic->inner);
  traffic->reductions++;
  traffic->seconds -= MPI_Wtime();
  const int code = inner->reduce(reduction, count, values, inner->user);
  traffic->seconds += MPI_Wtime();
  return code;
}

static int metered_exchange(int to, int64_t send_count, const double *send, int from,
                            int64_t receive_count, double *receive, void *user) {
  meter *traffic = user;
  const dgobst_communicator *inner = dgobst_mesh_communicator(traffic->inner);
  traffic->values_sent += (double)send_count;
  traffic->seconds -= MPI_Wtime();
  const int code = inner->exchange(to, send_count, send, from, receive_count, receive, inner->user);
  traffic->seconds += MPI_Wtime();
  return code;
}

static double ripple(double t, const double *x, void *user) {
  (void)t, (void)user;
  return x[0] * (1 - x[0]) * (1 + x[1]);
}

static int turning(double t, int64_t count, const double *x, double *values, void *user) {
  (void)t;
  const int dim = ((const workload *)user)->dim;
  for (int64_t i = 0; i < count * dim; i += dim)
    for (int a = 0; a < dim; a++) values[i + a] = 2 * x[i + (a + 1) % dim] - 1;
  return 0;
}

static dgobst_mesh *create_mesh(const workload *w, meter *traffic) {
  const int64_t cells[] = {w->cells, w->cells, w->cells, w->cells, w->cells, w->cells};
  dgobst_mesh *whole = NULL;
  dgobst_mesh *mesh = NULL;
  must(dgobst_mesh_create(NULL, w->dim, (double[DGOBST_MAX_DIM]){0}, (double[]){1, 1, 1, 1, 1, 1},
                          cells, DGOBST_ALL_AXES, &whole));
  must(dgobst_context_set_threads(dgobst_mesh_context(whole), 1));
  if (!traffic) return whole;
  must(dgobst_mpi_mesh_create(whole, MPI_COMM_WORLD, NULL, &traffic->inner));
  const dgobst_communicator *inner = dgobst_mesh_communicator(traffic->inner);
  const dgobst_communicator metered = {sizeof metered, inner->rank,      inner->ranks, traffic,
                                       metered_reduce, metered_exchange, NULL};
  must(dgobst_mesh_create_distributed(whole, &metered, NULL, &mesh));
  dgobst_mesh_release(whole);
  return mesh;
}

static void set_up(solver *s, workload *w, bool split) {
  dgobst_mesh *mesh = create_mesh(w, split ? &s->traffic : NULL);
  dgobst_space *space = NULL;
  dgobst_function *g = NULL;
  dgobst_function *velocity = NULL;
  dgobst_transport *transport = NULL;
  dgobst_obstacle *obstacle = NULL;
  must(dgobst_space_create(mesh, 2, &space));
  must(dgobst_function_create_scalar(w->dim, ripple, NULL, DGOBST_STEADY, &g));
  must(w->shear ? dgobst_function_create(w->dim, w->dim, turning, w, DGOBST_STEADY, &velocity)
                : dgobst_function_create_constant(w->dim, w->dim, (double[]){1, 1, 1, 1, 1, 1},
                                                  &velocity));
  must(dgobst_field_create(space, &s->u));
  must(dgobst_field_interpolate(s->u, g, 0));
  must(dgobst_transport_create_variable(space, w->method, velocity, &transport));
  must(dgobst_obstacle_create(space, g, NULL, &obstacle));
  must(dgobst_scheme_create(transport, obstacle, &s->scheme));
  must(dgobst_scheme_stable_step(s->scheme, 0, &s->dt));
  s->dt = fmin(0.9 * s->dt, 0.7 / (double)w->cells);
  s->best = INFINITY;
  must(dgobst_scheme_apply(s->scheme, 0, s->dt, s->u, s->u));
  dgobst_obstacle_release(obstacle);
  dgobst_transport_release(transport);
  dgobst_function_release(velocity);
  dgobst_function_release(g);
  dgobst_space_release(space);
  dgobst_mesh_release(mesh);
}

static void tear_down(const solver *s) {
  dgobst_scheme_release(s->scheme);
  dgobst_field_release(s->u);
  dgobst_mesh_release(s->traffic.inner);
}

static double time_steps(solver *s, int steps) {
  double t = 0;
  const double start = MPI_Wtime();
  must(dgobst_scheme_advance(s->scheme, s->u, &t, steps * s->dt, s->dt));
  const double seconds = MPI_Wtime() - start;
  s->best = fmin(s->best, seconds / steps);
  return seconds;
}

/* A barrier at which the waiting ranks sleep, so that they take nothing from the one at work. */
static void rest_until_all_are_here(void) {
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Ibarrier(MPI_COMM_WORLD, &request);
  for (int done = 0; MPI_Test(&request, &done, MPI_STATUS_IGNORE) == MPI_SUCCESS && !done;)
    (void)nanosleep(&(struct timespec){.tv_nsec = 1000000}, NULL);
  MPI_Barrier(MPI_COMM_WORLD);
}

static void compare(workload w, bool reports) {
  const double nodes = pow(3 * (double)w.cells, w.dim);
  const int steps = 2 + (int)((w.method == DGOBST_SL ? 1e8 : 3e7) / nodes);
  solver alone = {0};
  solver split = {0};
  if (reports) set_up(&alone, &w, false);
  rest_until_all_are_here();
  set_up(&split, &w, true);
  split.traffic = (meter){.inner = split.traffic.inner};
  double seconds = 0;
  for (int round = 0; round < ROUNDS; round++) {
    if (reports) (void)time_steps(&alone, steps);
    rest_until_all_are_here();
    seconds += time_steps(&split, steps);
  }
  const double block = (double)dgobst_space_size(dgobst_field_space(split.u));
  if (reports)
    printf("%-12s %d-D %7.2f %9.0f %9.0f %6.2f %11.1f %8.3f %8.0f%%\n", w.name, w.dim, nodes / 1e6,
           nodes / alone.best / 1e6, nodes / split.best / 1e6, alone.best / split.best,
           split.traffic.reductions / (ROUNDS * steps),
           split.traffic.values_sent / (ROUNDS * steps) / block,
           100 * split.traffic.seconds / seconds);
  tear_down(&split);
  tear_down(&alone);
}

int main(int argc, char **argv) {
  static const workload workloads[] = {
      {"SL constant", DGOBST_SL, 2, 160, false},  {"SL constant", DGOBST_SL, 2, 1500, false},
      {"SL constant", DGOBST_SL, 4, 22, false},   {"SL constant", DGOBST_SL, 6, 6, false},
      {"SL shear", DGOBST_SL, 3, 90, true},       {"RK3 constant", DGOBST_RK3, 2, 160, false},
      {"RK3 constant", DGOBST_RK3, 3, 90, false},
  };
  int rank = 0;
  int ranks = 0;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  if (rank == 0)
    printf("Million nodes, and million nodes a second at the best of %d rounds. Then for each step "
           "on rank 0:\nreductions, values sent as a share of its block, and time in MPI.\n\n"
           "%-16s %7s %9s %3d ranks %6s %11s %8s %9s\n",
           ROUNDS, "case", "nodes", "1 rank", ranks, "ratio", "reductions", "sent", "in MPI");
  for (size_t i = 0; i < sizeof workloads / sizeof *workloads; i++)
    compare(workloads[i], rank == 0);
  MPI_Finalize();
  return 0;
}
