/* Failures, memory and names. Of the core's private headers, this library includes only those of
 * base/ that need no symbol. Their checks report through the public dgobst_error_set() here. */
#ifndef DGI_IO_REPORT_H
#define DGI_IO_REPORT_H

#define dgi_set_message dgi_io_set_message
#include "base/error.h"

#include <dgobst/distributed.h>
#include <dgobst/io.h>
#include <errno.h>

/* Makes a local status that of all ranks. An analyser sees that a failure stays one. */
static inline dgobst_status dgi_io_agree(const dgobst_mesh *mesh, dgobst_status status) {
  const dgobst_status shared = dgobst_mesh_agree(mesh, status);
  return shared == DGOBST_OK ? status : shared;
}

/* Whether this rank is the one that touches files. */
static inline bool dgi_io_is_root(const dgobst_mesh *mesh) {
  const dgobst_communicator *communicator = dgobst_mesh_communicator(mesh);
  return !communicator || communicator->rank == 0;
}

/* Zeroed, for free(). On failure it sets the message; the status is DGOBST_ERROR_MEMORY. */
void *dgi_io_allocate(int64_t count, size_t size);
char *dgi_io_copy_string(const char *text);

void dgi_io_set_system_message(const char *action, const char *path, int code);

/* Fails with "cannot <action> <path>: <what the errno `code` means>". */
static inline dgobst_status dgi_io_fail(const char *action, const char *path, int code) {
  dgi_io_set_system_message(action, path, code);
  return code == ENOMEM ? DGOBST_ERROR_MEMORY : DGOBST_ERROR_IO;
}

/* `argument` is how the message calls it. */
dgobst_status dgi_io_check_name(const char *argument, const char *name);
dgobst_status dgi_io_check_text(const char *argument, const char *text);

/* The same checks, which leave the message alone. */
bool dgi_io_is_name(const char *name);
bool dgi_io_is_text(const char *text);

/* Checks that a field belongs to the space and is finite on this rank. */
dgobst_status dgi_io_check_field(const char *name, const dgobst_field *field,
                                 const dgobst_space *space);

#endif
