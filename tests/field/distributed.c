/* Fields on distributed meshes, with threads for ranks, against the same calls on a whole mesh. */
#include "field/fixture.h"
#include <pthread.h>
#include <stdbool.h>

enum { MAX_RANKS = 6, POINTS = 20, GRID = 11 * 8, NODES = 7 * 5 * 4, STATUSES = 5 };

typedef struct {
  int ranks;
  pthread_barrier_t barrier;
  const double *offered[MAX_RANKS];
} team;

typedef struct {
  double norms[5], values[POINTS], gradients[2 * POINTS], grid[GRID], gathered[NODES];
} answers;

/* Assertions cannot leave a thread, so each rank only records what it gets. */
typedef struct {
  team *all;
  answers got;
  int rank;
  dgobst_status statuses[STATUSES];
} member;

static int reduce(dgobst_reduction reduction, int64_t count, double *values, void *user) {
  const member *self = user;
  self->all->offered[self->rank] = values;
  for (int64_t first = 0; first < count; first += 256) {
    double results[256];
    const int64_t size = count - first < 256 ? count - first : 256;
    pthread_barrier_wait(&self->all->barrier);
    for (int rank = 0; rank < self->all->ranks; rank++)
      for (int64_t i = 0; i < size; i++) {
        const double value = self->all->offered[rank][first + i];
        results[i] = rank == 0                        ? value
                     : reduction == DGOBST_REDUCE_SUM ? results[i] + value
                                                      : fmax(results[i], value);
      }
    pthread_barrier_wait(&self->all->barrier);
    memcpy(values + first, results, (size_t)size * sizeof *values);
  }
  return 0;
}

/* Fields need reductions alone. */
static int refuse_exchange(int to, int64_t send_count, const double *send, int from,
                           int64_t receive_count, double *receive, void *user) {
  (void)to, (void)send_count, (void)send, (void)from, (void)receive_count, (void)receive,
      (void)user;
  return 1;
}

/* Not distributed if `self` is NULL or alone. */
static dgobst_field *create(member *self, const int64_t *cells, int degree) {
  dgobst_mesh *meshes[2] = {0};
  dgobst_space *space = NULL;
  dgobst_field *field = NULL;
  dgobst_status status = dgobst_mesh_create(
      NULL, 2, (double[]){-1, -1}, (double[]){1, box_upper(1)}, cells, DGOBST_AXIS(1), &meshes[0]);
  if (!status && self && self->all->ranks > 1) {
    const dgobst_communicator communicator = {
        sizeof communicator, self->rank, self->all->ranks, self, reduce, refuse_exchange, NULL};
    status = dgobst_mesh_create_distributed(meshes[0], &communicator, NULL, &meshes[1]);
  }
  if (!status) status = dgobst_space_create(meshes[meshes[1] != NULL], degree, &space);
  if (!status) (void)dgobst_field_create(space, &field);
  dgobst_space_release(space);
  for (int i = 0; i < 2; i++) dgobst_mesh_release(meshes[i]);
  return field;
}

static dgobst_status compute(member *self, dgobst_field *u, const dgobst_function *f) {
  dgobst_field *whole = create(NULL, (int64_t[]){7, 5}, 1);
  dgobst_field *other = create(self, (int64_t[]){4, 9}, 3);
  dgobst_space *linear = NULL;
  dgobst_field *lower_degree = NULL;
  answers *got = &self->got;
  double x[POINTS][2];
  uint64_t seed = 11;
  for (int i = 0; i < POINTS; i++) random_point(2, &seed, x[i]);
  x[0][0] = 1;
  x[1][1] = -1;
  const bool failed =
      dgobst_field_project(whole, f, 0) || dgobst_field_transfer(whole, other) ||
      dgobst_field_transfer(other, u) || dgobst_field_limit(u, -0.8, 0.9) ||
      dgobst_field_norms(u, f, 0, got->norms, got->norms + 1, got->norms + 2, got->norms + 3) ||
      dgobst_field_integral(u, got->norms + 4) ||
      dgobst_field_evaluate_sided(u, DGOBST_ALL_AXES, POINTS, (const double *)x, got->values,
                                  got->gradients) ||
      dgobst_field_sample_grid(u, (double[]){-1, -3}, (double[]){1, 4}, (int64_t[]){11, 8}, NULL,
                               DGOBST_COLUMN_MAJOR, GRID, got->grid) ||
      dgobst_space_create(mesh_of(u), 1, &linear) || dgobst_field_create(linear, &lower_degree) ||
      dgobst_field_transfer(u, lower_degree) || dgobst_field_transfer(lower_degree, whole) ||
      dgobst_field_export(whole, DGOBST_BASIS_LEGENDRE, NODES, got->gathered);
  dgobst_space_release(linear);
  dgobst_field_release(lower_degree);
  dgobst_field_release(other);
  dgobst_field_release(whole);
  return failed ? DGOBST_ERROR_ARGUMENT : DGOBST_OK;
}

static void *run_rank(void *argument) {
  member *self = argument;
  int dim = 2;
  dgobst_field *u = create(self, (int64_t[]){5, 3}, 2);
  dgobst_function *f[3] = {0};
  (void)dgobst_function_create_scalar(dim, smooth_wave, &dim, 0, &f[0]);
  (void)dgobst_function_create_scalar(dim, nan_above_half, NULL, 0, &f[1]);
  (void)dgobst_function_create_from_field(u, 0, &f[2]);
  double value = 0;
  self->statuses[0] = compute(self, u, f[0]);
  self->statuses[1] = dgobst_field_project(u, f[1], 0);
  self->statuses[2] = dgobst_field_norms(u, f[2], 0, NULL, NULL, NULL, self->rank ? NULL : &value);
  self->statuses[3] = dgobst_function_evaluate(f[2], 0, 1, (double[]){-0.99, -0.99}, &value);
  if (self->rank == 0) dgobst_field_data(u)[0] = NAN;
  self->statuses[4] = dgobst_field_limit(u, 0, 1);
  for (int i = 0; i < 3; i++) dgobst_function_release(f[i]);
  dgobst_field_release(u);
  return NULL;
}

static void run_team(int ranks, member *members) {
  static team all;
  pthread_t threads[MAX_RANKS];
  all.ranks = ranks;
  assert_int_equal(pthread_barrier_init(&all.barrier, NULL, (unsigned)ranks), 0);
  for (int rank = 0; rank < ranks; rank++) {
    members[rank] = (member){.all = &all, .rank = rank};
    assert_int_equal(pthread_create(&threads[rank], NULL, run_rank, &members[rank]), 0);
  }
  for (int rank = 0; rank < ranks; rank++) assert_int_equal(pthread_join(threads[rank], NULL), 0);
  pthread_barrier_destroy(&all.barrier);
}

#define assert_agree(name)                                                                         \
  for (int i = 0; i < COUNT(serial.got.name); i++)                                                 \
  assert_near(members[rank].got.name[i], serial.got.name[i], 1e-13)

static void every_rank_gets_the_serial_answers_and_errors(void **state) {
  (void)state;
  member serial;
  member members[MAX_RANKS];
  run_team(1, &serial);
  assert_ok(serial.statuses[0]);
  for (int ranks = 2; ranks <= MAX_RANKS; ranks += 1 + ranks / 4) {
    run_team(ranks, members);
    for (int rank = 0; rank < ranks; rank++) {
      const dgobst_status expected[STATUSES] = {DGOBST_OK, DGOBST_ERROR_NOT_FINITE, DGOBST_OK,
                                                rank ? DGOBST_ERROR_UNSUPPORTED : DGOBST_OK,
                                                DGOBST_ERROR_NOT_FINITE};
      assert_memory_equal(members[rank].statuses, expected, sizeof expected);
      assert_agree(norms);
      assert_agree(values);
      assert_agree(gradients);
      assert_agree(grid);
      assert_agree(gathered);
    }
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(every_rank_gets_the_serial_answers_and_errors),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
