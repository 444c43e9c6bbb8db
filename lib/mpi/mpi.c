/* The core's communicator, on MPI. */
#include <dgobst/mpi.h>

#include <limits.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

/* MPI counts with an int, and some implementations also keep the bytes in one, so longer arrays
 * travel in pieces. The tests lower this. */
#ifndef DGI_MPI_PIECE
#define DGI_MPI_PIECE (INT_MAX / 16)
#endif

typedef struct {
  MPI_Comm communicator;
  int rank;
} channel;

/* Any other MPI call would abort the program unless this holds. */
static bool is_running(void) {
  int initialized = 0;
  int finalized = 0;
  return MPI_Initialized(&initialized) == MPI_SUCCESS && initialized &&
         MPI_Finalized(&finalized) == MPI_SUCCESS && !finalized;
}

static int piece_length(int64_t count, int64_t done) {
  if (done >= count) return 0;
  return count - done < DGI_MPI_PIECE ? (int)(count - done) : DGI_MPI_PIECE;
}

/* MPI_Allreduce may round a sum differently on different ranks, which could then part ways. */
static int sum_alike(const channel *ranks, int count, double *values) {
  const bool root = ranks->rank == 0;
  const int code = MPI_Reduce(root ? MPI_IN_PLACE : values, root ? values : NULL, count, MPI_DOUBLE,
                              MPI_SUM, 0, ranks->communicator);
  return code == MPI_SUCCESS ? MPI_Bcast(values, count, MPI_DOUBLE, 0, ranks->communicator) : code;
}

static int reduce(dgobst_reduction reduction, int64_t count, double *values, void *user) {
  const channel *ranks = user;
  int code = is_running() ? MPI_SUCCESS : MPI_ERR_OTHER;
  for (int64_t done = 0; done < count && code == MPI_SUCCESS; done += DGI_MPI_PIECE) {
    const int length = piece_length(count, done);
    code = reduction == DGOBST_REDUCE_SUM ? sum_alike(ranks, length, values + done)
                                          : MPI_Allreduce(MPI_IN_PLACE, values + done, length,
                                                          MPI_DOUBLE, MPI_MAX, ranks->communicator);
  }
  return code;
}

static int exchange(int to, int64_t send_count, const double *send, int from, int64_t receive_count,
                    double *receive, void *user) {
  const channel *ranks = user;
  int code = is_running() ? MPI_SUCCESS : MPI_ERR_OTHER;
  for (int64_t done = 0; (done < send_count || done < receive_count) && code == MPI_SUCCESS;
       done += DGI_MPI_PIECE) {
    const int out = piece_length(send_count, done);
    const int in = piece_length(receive_count, done);
    code = MPI_Sendrecv(out ? send + done : NULL, out, MPI_DOUBLE, out ? to : MPI_PROC_NULL, 0,
                        in ? receive + done : NULL, in, MPI_DOUBLE, in ? from : MPI_PROC_NULL, 0,
                        ranks->communicator, MPI_STATUS_IGNORE);
  }
  return code;
}

static void cleanup(void *user) {
  channel *ranks = user;
  if (is_running()) (void)MPI_Comm_free(&ranks->communicator);
  free(ranks);
}

static dgobst_status check_mpi(const char *call, int code) {
  if (code == MPI_SUCCESS) return DGOBST_OK;
  char cause[MPI_MAX_ERROR_STRING] = "";
  char message[MPI_MAX_ERROR_STRING + 64];
  int length = 0;
  (void)MPI_Error_string(code, cause, &length);
  (void)snprintf(message, sizeof message, "%s failed: %s", call, cause);
  return dgobst_error_set(DGOBST_ERROR_COMMUNICATION, message);
}

static dgobst_status check_communicator(MPI_Comm communicator) {
  if (!is_running())
    return dgobst_error_set(DGOBST_ERROR_COMMUNICATION,
                            "MPI is not running; call this between MPI_Init and MPI_Finalize");
  if (communicator == MPI_COMM_NULL)
    return dgobst_error_set(DGOBST_ERROR_ARGUMENT, "communicator is MPI_COMM_NULL");
  int inter = 0;
  const int code = MPI_Comm_test_inter(communicator, &inter);
  if (code != MPI_SUCCESS || !inter) return check_mpi("MPI_Comm_test_inter", code);
  return dgobst_error_set(DGOBST_ERROR_ARGUMENT,
                          "communicator is an intercommunicator; it must be an intracommunicator");
}

/* There is no mesh yet to agree through, so the ranks name the lowest one with each fault. */
static dgobst_status agree_on_start(MPI_Comm communicator, const dgobst_communicator *operations,
                                    const dgobst_mesh *whole, dgobst_mesh *const *mesh) {
  static const char *const causes[] = {"whole is NULL", "mesh is NULL", "out of memory"};
  int culprits[] = {whole ? INT_MAX : operations->rank, mesh ? INT_MAX : operations->rank,
                    operations->user ? INT_MAX : operations->rank};
  const int code = MPI_Allreduce(MPI_IN_PLACE, culprits, 3, MPI_INT, MPI_MIN, communicator);
  for (int fault = 0; fault < 3 && code == MPI_SUCCESS; fault++) {
    if (culprits[fault] == INT_MAX) continue;
    char message[64];
    (void)snprintf(message, sizeof message, "rank %d: %s", culprits[fault], causes[fault]);
    return dgobst_error_set(fault == 2 ? DGOBST_ERROR_MEMORY : DGOBST_ERROR_ARGUMENT, message);
  }
  return check_mpi("MPI_Allreduce", code);
}

dgobst_status dgobst_mpi_mesh_create(const dgobst_mesh *whole, MPI_Comm communicator,
                                     const int *splits, dgobst_mesh **mesh) {
  MPI_Comm own = MPI_COMM_NULL;
  dgobst_status status = check_communicator(communicator);
  if (status == DGOBST_OK) status = check_mpi("MPI_Comm_dup", MPI_Comm_dup(communicator, &own));
  if (status != DGOBST_OK) return status;

  channel *ranks = malloc(sizeof *ranks);
  dgobst_communicator operations = {.size = sizeof operations,
                                    .user = ranks,
                                    .reduce = reduce,
                                    .exchange = exchange,
                                    .cleanup = cleanup};
  /* These three cannot fail on a communicator that was just made. */
  (void)MPI_Comm_set_errhandler(own, MPI_ERRORS_RETURN);
  (void)MPI_Comm_rank(own, &operations.rank);
  (void)MPI_Comm_size(own, &operations.ranks);
  if (ranks) *ranks = (channel){own, operations.rank};

  status = agree_on_start(own, &operations, whole, mesh);
  if (status == DGOBST_OK)
    status = dgobst_mesh_create_distributed(whole, &operations, splits, mesh);
  if (status != DGOBST_OK) {
    (void)MPI_Comm_free(&own);
    free(ranks);
  }
  return status;
}
