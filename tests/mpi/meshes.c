/* The companion itself: creating a mesh, and the operations that it gives the core. */
#include "mpi/problem.h"

/* The same source, built to cut its messages into pieces of 5 values. */
dgobst_status short_pieces_mesh_create(const dgobst_mesh *whole, MPI_Comm communicator,
                                       const int *splits, dgobst_mesh **mesh);

static dgobst_mesh *whole_mesh(int64_t first_cells, int64_t second_cells) {
  dgobst_mesh *mesh = NULL;
  assert_ok(dgobst_mesh_create(NULL, 2, (double[]){0, 0}, (double[]){1, 1},
                               (int64_t[]){first_cells, second_cells}, 0, &mesh));
  return mesh;
}

static void the_blocks_cover_the_mesh_once(void **state) {
  (void)state;
  dgobst_mesh *whole = whole_mesh(7, 5);
  dgobst_mesh *mesh = NULL;
  dgobst_space *space = NULL;
  assert_ok(dgobst_mpi_mesh_create(whole, MPI_COMM_WORLD, NULL, &mesh));
  assert_ok(dgobst_space_create(mesh, 1, &space));
  int owners[7][5] = {{0}};
  for (int rank = 0; rank < world_size(); rank++) {
    int64_t first[2];
    int64_t cells[2];
    assert_ok(dgobst_mesh_block(mesh, rank, first, cells));
    for (int64_t i = 0; i < cells[0] * cells[1]; i++)
      owners[first[0] + i / cells[1]][first[1] + i % cells[1]]++;
    if (rank == world_rank()) assert_int_equal(dgobst_space_size(space), cells[0] * cells[1] * 4);
    assert_at_most((double)(cells[0] * cells[1]), 1.5 * 35 / world_size());
  }
  for (int i = 0; i < 35; i++) assert_int_equal(owners[i / 5][i % 5], 1);
  dgobst_space_release(space);
  dgobst_mesh_release(mesh);
  dgobst_mesh_release(whole);
}

static void a_bad_argument_on_one_rank_fails_all(void **state) {
  (void)state;
  const bool last = on_last_rank();
  const int size = world_size();
  dgobst_mesh *whole = whole_mesh(4, 4);
  dgobst_mesh *other = whole_mesh(5, 4);
  dgobst_mesh *tiny = whole_mesh(1, 1);
  dgobst_mesh *mesh = NULL;
  assert_status(shared(dgobst_mpi_mesh_create(last ? NULL : whole, MPI_COMM_WORLD, NULL, &mesh)),
                DGOBST_ERROR_ARGUMENT, "whole is NULL");
  assert_status(shared(dgobst_mpi_mesh_create(whole, MPI_COMM_WORLD, NULL, last ? NULL : &mesh)),
                DGOBST_ERROR_ARGUMENT, "mesh is NULL");
  assert_status(
      shared(dgobst_mpi_mesh_create(whole, MPI_COMM_WORLD, (int[]){size, last ? 2 : 1}, &mesh)),
      DGOBST_ERROR_ARGUMENT, "splits");
  assert_status(dgobst_mpi_mesh_create(whole, MPI_COMM_NULL, NULL, &mesh), DGOBST_ERROR_ARGUMENT,
                "MPI_COMM_NULL");
  if (size > 1) {
    assert_status(shared(dgobst_mpi_mesh_create(last ? other : whole, MPI_COMM_WORLD, NULL, &mesh)),
                  DGOBST_ERROR_MISMATCH, "differ");
    assert_status(shared(dgobst_mpi_mesh_create(tiny, MPI_COMM_WORLD, NULL, &mesh)),
                  DGOBST_ERROR_UNSUPPORTED, "cell");
    MPI_Comm side = MPI_COMM_NULL;
    MPI_Comm bridge = MPI_COMM_NULL;
    MPI_Comm_split(MPI_COMM_WORLD, last, 0, &side);
    MPI_Intercomm_create(side, 0, MPI_COMM_WORLD, last ? 0 : size - 1, 0, &bridge);
    assert_status(dgobst_mpi_mesh_create(whole, bridge, NULL, &mesh), DGOBST_ERROR_ARGUMENT,
                  "intercommunicator");
    MPI_Comm_free(&bridge);
    MPI_Comm_free(&side);
  }
  assert_null(mesh);
  dgobst_mesh_release(tiny);
  dgobst_mesh_release(other);
  dgobst_mesh_release(whole);
}

static void the_callers_communicator_stays_the_callers(void **state) {
  (void)state;
  dgobst_mesh *whole = whole_mesh(4, 4);
  dgobst_mesh *mesh = NULL;
  MPI_Comm reversed = MPI_COMM_NULL;
  MPI_Comm_split(MPI_COMM_WORLD, 0, -world_rank(), &reversed);
  assert_ok(dgobst_mpi_mesh_create(whole, reversed, NULL, &mesh));
  const dgobst_communicator *ranks = dgobst_mesh_communicator(mesh);
  assert_int_equal(ranks->rank, world_size() - 1 - world_rank());

  /* A receive that takes anything gets the caller's message, not the library's. */
  double mail = 0;
  double echo = 0;
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Irecv(&mail, 1, MPI_DOUBLE, MPI_ANY_SOURCE, MPI_ANY_TAG, reversed, &request);
  const int code =
      ranks->exchange(ranks->rank, 1, (double[]){2}, ranks->rank, 1, &echo, ranks->user);
  MPI_Send((double[]){3}, 1, MPI_DOUBLE, ranks->rank, 0, reversed);
  MPI_Wait(&request, MPI_STATUS_IGNORE);
  assert_true(code == 0 && echo == 2 && mail == 3);

  MPI_Errhandler handler = MPI_ERRHANDLER_NULL;
  MPI_Comm_get_errhandler(reversed, &handler);
  assert_true(handler == MPI_ERRORS_ARE_FATAL);
  MPI_Errhandler_free(&handler);
  MPI_Comm_free(&reversed);
  /* There is no such rank, and yet MPI returns. */
  assert_int_not_equal(ranks->exchange(99, 1, &echo, 0, 0, NULL, ranks->user), 0);
  assert_ok(dgobst_mesh_agree(mesh, DGOBST_OK));
  dgobst_mesh_release(mesh);
  dgobst_mesh_release(whole);
}

static void edges_that_differ_are_refused(void **state) {
  (void)state;
  int rank = 0;
  int ranks = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  /* The same ends, and the same narrowest and widest cell. */
  const double edges[] = {0, 1, 5, rank == 0 ? 7 : 8, 10, 12};
  dgobst_mesh *whole = NULL;
  dgobst_mesh *mesh = NULL;
  assert_ok(dgobst_mesh_create_with_edges(NULL, 1, NULL, NULL, (int64_t[]){5},
                                          (const double *[]){edges}, 0, &whole));
  assert_status(dgobst_mpi_mesh_create(whole, MPI_COMM_WORLD, NULL, &mesh),
                ranks > 1 ? DGOBST_ERROR_MISMATCH : DGOBST_OK, ranks > 1 ? "differ on axis 0" : "");
  dgobst_mesh_release(mesh);
  dgobst_mesh_release(whole);
}

static void long_arrays_travel_in_pieces(void **state) {
  (void)state;
  enum { MOST = 24 };
  dgobst_mesh *whole = whole_mesh(4, 4);
  dgobst_mesh *mesh = NULL;
  assert_ok(short_pieces_mesh_create(whole, MPI_COMM_WORLD, NULL, &mesh));
  const dgobst_communicator *ranks = dgobst_mesh_communicator(mesh);
  const int rank = ranks->rank;
  const int size = ranks->ranks;
  double own[MOST];
  double sums[MOST];
  double maxima[MOST];
  double received[MOST] = {0};
  for (int i = 0; i < MOST; i++) own[i] = sums[i] = maxima[i] = 100 * rank + i + 1;
  assert_int_equal(ranks->reduce(DGOBST_REDUCE_SUM, MOST - 1, sums, ranks->user), 0);
  assert_int_equal(ranks->reduce(DGOBST_REDUCE_MAX, MOST - 1, maxima, ranks->user), 0);
  for (int i = 0; i < MOST; i++) {
    assert_true(sums[i] == (i < MOST - 1 ? 50 * size * (size - 1) + size * (i + 1) : own[i]));
    assert_true(maxima[i] == (i < MOST - 1 ? 100 * (size - 1) + i + 1 : own[i]));
  }

  /* Around a ring, with another number of pieces on each link. */
  const int64_t lengths[] = {23, 10, 0, 4};
  const int from = (rank + size - 1) % size;
  assert_int_equal(ranks->exchange((rank + 1) % size, lengths[rank % 4], own, from,
                                   lengths[from % 4], received, ranks->user),
                   0);
  for (int i = 0; i < MOST; i++)
    assert_true(received[i] == (i < lengths[from % 4] ? 100 * from + i + 1 : 0));
  dgobst_mesh_release(mesh);
  dgobst_mesh_release(whole);
}

int test_meshes(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(the_blocks_cover_the_mesh_once),
      cmocka_unit_test(a_bad_argument_on_one_rank_fails_all),
      cmocka_unit_test(the_callers_communicator_stays_the_callers),
      cmocka_unit_test(edges_that_differ_are_refused),
      cmocka_unit_test(long_arrays_travel_in_pieces),
  };
  return cmocka_run_group_tests_name("meshes", tests, NULL, NULL);
}
