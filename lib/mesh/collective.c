#include "mesh/collective.h"

#include "base/error.h"

static dgobst_status check_communication(const char *operation, int code) {
  if (code == 0) return DGOBST_OK;
  return DGI_FAIL(DGOBST_ERROR_COMMUNICATION, "the communicator's %s returned %d", operation, code);
}

dgobst_status dgi_reduce(const dgobst_mesh *mesh, dgobst_reduction reduction, int64_t count,
                         double *values) {
  if (!mesh->distributed || count == 0) return DGOBST_OK;
  return check_communication(
      "reduce", mesh->communicator.reduce(reduction, count, values, mesh->communicator.user));
}

dgobst_status dgi_check_same_times(const dgobst_mesh *mesh, double t, double dt, double end) {
  static const char *const names[] = {"t", "dt", "end"};
  double most[] = {t, dt, end, -t, -dt, -end};
  DGI_TRY(dgi_reduce(mesh, DGOBST_REDUCE_MAX, 6, most));
  for (int i = 0; i < 3; i++)
    if (most[i] != -most[3 + i])
      return DGI_FAIL(DGOBST_ERROR_MISMATCH,
                      "%s is from %.17g to %.17g; all ranks must pass the same", names[i],
                      -most[3 + i], most[i]);
  return DGOBST_OK;
}

dgobst_status dgi_exchange(const dgobst_mesh *mesh, int to, int64_t send_count, const double *send,
                           int from, int64_t receive_count, double *receive) {
  return check_communication("exchange",
                             mesh->communicator.exchange(to, send_count, send, from, receive_count,
                                                         receive, mesh->communicator.user));
}

dgobst_status dgobst_mesh_agree(const dgobst_mesh *mesh, dgobst_status status) {
  DGI_REQUIRE(mesh);
  if (!mesh->distributed) return status;
  const int rank = mesh->communicator.rank;
  const int ranks = mesh->communicator.ranks;
  double claim = status == DGOBST_OK ? 0 : ranks - rank;
  DGI_TRY(dgi_reduce(mesh, DGOBST_REDUCE_MAX, 1, &claim));
  if (claim == 0) return DGOBST_OK;

  /* A sum to which one rank contributes is a broadcast: the message, then the status. */
  const int reporter = ranks - (int)claim;
  double report[DGI_MESSAGE_SIZE + 1] = {0};
  if (rank == reporter) {
    const char *own = dgobst_error_message();
    for (int i = 0; own[i]; i++) report[i] = (unsigned char)own[i];
    report[DGI_MESSAGE_SIZE] = status;
  }
  DGI_TRY(dgi_reduce(mesh, DGOBST_REDUCE_SUM, DGI_MESSAGE_SIZE + 1, report));
  char message[DGI_MESSAGE_SIZE];
  for (int i = 0; i < DGI_MESSAGE_SIZE; i++) message[i] = (char)(unsigned char)report[i];
  return DGI_FAIL((dgobst_status)report[DGI_MESSAGE_SIZE], "rank %d: %s", reporter, message);
}
