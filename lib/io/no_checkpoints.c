/* Keeps the ABI whole in a build without HDF5. No writer or checkpoint can then come to exist. */
#include <dgobst/io.h>

#include <stddef.h>

#pragma GCC diagnostic ignored "-Wunused-parameter"
/* NOLINTBEGIN(misc-unused-parameters) */

static dgobst_status refuse(void) {
  return dgobst_error_set(DGOBST_ERROR_UNSUPPORTED,
                          "checkpoints need HDF5, and dgobst-io was built without it");
}

dgobst_status dgobst_checkpoint_save(const char *path, const dgobst_field *field, double t,
                                     int64_t step) {
  return refuse();
}

dgobst_status dgobst_checkpoint_load(const char *path, dgobst_field *field, double *t,
                                     int64_t *step) {
  return refuse();
}

dgobst_status dgobst_writer_create(const char *path, dgobst_space *space, double t, int64_t step,
                                   dgobst_writer **writer) {
  return refuse();
}

dgobst_writer *dgobst_writer_retain(dgobst_writer *writer) { return NULL; }

void dgobst_writer_release(dgobst_writer *writer) {}

dgobst_status dgobst_writer_add_field(dgobst_writer *writer, const char *name,
                                      const dgobst_field *field) {
  return refuse();
}

dgobst_status dgobst_writer_add_number(dgobst_writer *writer, const char *name, double value) {
  return refuse();
}

dgobst_status dgobst_writer_add_text(dgobst_writer *writer, const char *name, const char *text) {
  return refuse();
}

dgobst_status dgobst_writer_commit(dgobst_writer *writer) { return refuse(); }

dgobst_status dgobst_checkpoint_open(const char *path, dgobst_checkpoint **checkpoint) {
  return refuse();
}

dgobst_checkpoint *dgobst_checkpoint_retain(dgobst_checkpoint *checkpoint) { return NULL; }

void dgobst_checkpoint_release(dgobst_checkpoint *checkpoint) {}

double dgobst_checkpoint_time(const dgobst_checkpoint *checkpoint) { return 0; }

int64_t dgobst_checkpoint_step(const dgobst_checkpoint *checkpoint) { return 0; }

int dgobst_checkpoint_degree(const dgobst_checkpoint *checkpoint) { return 0; }

dgobst_status dgobst_checkpoint_create_mesh(const dgobst_checkpoint *checkpoint,
                                            dgobst_context *context, dgobst_mesh **mesh) {
  return refuse();
}

const char *dgobst_checkpoint_field_name(const dgobst_checkpoint *checkpoint, int index) {
  return NULL;
}

dgobst_status dgobst_checkpoint_read_field(const dgobst_checkpoint *checkpoint, const char *name,
                                           dgobst_field *field) {
  return refuse();
}

const char *dgobst_checkpoint_attribute_name(const dgobst_checkpoint *checkpoint, int index) {
  return NULL;
}

dgobst_status dgobst_checkpoint_read_number(const dgobst_checkpoint *checkpoint, const char *name,
                                            double *value) {
  return refuse();
}

dgobst_status dgobst_checkpoint_read_text(const dgobst_checkpoint *checkpoint, const char *name,
                                          const char **text) {
  return refuse();
}

/* NOLINTEND(misc-unused-parameters) */
