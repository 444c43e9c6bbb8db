/* Loading: the checks and the collective part. */
#include "base/references.h"
#include "store.h"
#include "stream.h"
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

struct dgobst_checkpoint {
  dgi_references references;
  char *path;
  dgi_hdf5_file *file; /* apart, since reading through a const checkpoint changes it */
  dgi_contents contents;
};

static dgobst_status open_file(dgobst_checkpoint *checkpoint, const char *path) {
  dgi_hdf5_file *file = checkpoint->file = dgi_io_allocate(1, sizeof *file);
  if (!file) return DGOBST_ERROR_MEMORY;
  /* Without O_NONBLOCK, opening a named pipe would wait for a writer. */
  file->descriptor = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK | O_NOCTTY);
  struct stat about;
  if (file->descriptor < 0 || fstat(file->descriptor, &about) != 0)
    return dgi_io_fail("read", path, errno);
  if (!S_ISREG(about.st_mode))
    return DGI_FAIL(DGOBST_ERROR_IO, "cannot read \"%s\": it is not a regular file", path);
  file->size = (uint64_t)about.st_size;
  file->path = checkpoint->path = dgi_io_copy_string(path);
  dgobst_status status = DGOBST_ERROR_MEMORY;
  if (file->path) DGI_QUIETLY(status = dgi_store_open(file, &checkpoint->contents));
  return status;
}

dgobst_status dgobst_checkpoint_open(const char *path, dgobst_checkpoint **checkpoint) {
  DGI_REQUIRE(path);
  DGI_REQUIRE(checkpoint);
  dgobst_checkpoint *created = dgi_io_allocate(1, sizeof *created);
  const dgobst_status status = created ? open_file(created, path) : DGOBST_ERROR_MEMORY;
  if (status == DGOBST_OK)
    *checkpoint = created;
  else
    dgobst_checkpoint_release(created);
  return status;
}

dgobst_checkpoint *dgobst_checkpoint_retain(dgobst_checkpoint *checkpoint) {
  if (checkpoint) dgi_retain(&checkpoint->references);
  return checkpoint;
}

void dgobst_checkpoint_release(dgobst_checkpoint *checkpoint) {
  if (!checkpoint || !dgi_drop(&checkpoint->references)) return;
  if (checkpoint->file && checkpoint->file->descriptor >= 0) {
    DGI_QUIETLY((void)dgi_hdf5_close(checkpoint->file));
    (void)close(checkpoint->file->descriptor);
  }
  dgi_contents *contents = &checkpoint->contents;
  for (int i = 0; i < contents->attribute_count; i++) free(contents->attributes[i].text);
  free(contents->attributes);
  dgi_layout_free(&contents->layout);
  free(checkpoint->file);
  free(checkpoint->path);
  free(checkpoint);
}

double dgobst_checkpoint_time(const dgobst_checkpoint *checkpoint) {
  return checkpoint ? checkpoint->contents.time : 0;
}

int64_t dgobst_checkpoint_step(const dgobst_checkpoint *checkpoint) {
  return checkpoint ? checkpoint->contents.step : 0;
}

int dgobst_checkpoint_degree(const dgobst_checkpoint *checkpoint) {
  return checkpoint ? checkpoint->contents.layout.degree : 0;
}

dgobst_status dgobst_checkpoint_create_mesh(const dgobst_checkpoint *checkpoint,
                                            dgobst_context *context, dgobst_mesh **mesh) {
  DGI_REQUIRE(checkpoint);
  return dgi_layout_create_mesh(&checkpoint->contents.layout, context, mesh);
}

const char *dgobst_checkpoint_field_name(const dgobst_checkpoint *checkpoint, int index) {
  if (!checkpoint || index < 0 || index >= checkpoint->contents.field_count) return NULL;
  return checkpoint->contents.fields[index].name;
}

const char *dgobst_checkpoint_attribute_name(const dgobst_checkpoint *checkpoint, int index) {
  if (!checkpoint || index < 0 || index >= checkpoint->contents.attribute_count) return NULL;
  return checkpoint->contents.attributes[index].name;
}

static const dgi_entry *find(const dgi_entry *entries, int count, const char *name) {
  for (int i = 0; i < count; i++)
    if (strcmp(entries[i].name, name) == 0) return &entries[i];
  return NULL;
}

static dgobst_status find_attribute(const dgobst_checkpoint *checkpoint, const char *name,
                                    bool text, const dgi_entry **entry) {
  DGI_REQUIRE(checkpoint);
  DGI_REQUIRE(name);
  *entry = find(checkpoint->contents.attributes, checkpoint->contents.attribute_count, name);
  if (!*entry)
    return DGI_FAIL(DGOBST_ERROR_MISMATCH,
                    "\"%s\" has no attribute \"%s\" that is one number or text", checkpoint->path,
                    name);
  if ((*entry)->changed)
    return DGI_FAIL(DGOBST_ERROR_FORMAT,
                    "\"%s\" is damaged: attribute \"%s\" fails its checksum; if you changed it, "
                    "delete " DGI_CHECKSUMS,
                    checkpoint->path, name);
  if (text == ((*entry)->text != NULL)) return DGOBST_OK;
  return DGI_FAIL(DGOBST_ERROR_MISMATCH, "attribute \"%s\" of \"%s\" is a %s", name,
                  checkpoint->path, text ? "number" : "text");
}

dgobst_status dgobst_checkpoint_read_number(const dgobst_checkpoint *checkpoint, const char *name,
                                            double *value) {
  const dgi_entry *entry = NULL;
  DGI_REQUIRE(value);
  DGI_TRY(find_attribute(checkpoint, name, false, &entry));
  *value = entry->number;
  return DGOBST_OK;
}

dgobst_status dgobst_checkpoint_read_text(const dgobst_checkpoint *checkpoint, const char *name,
                                          const char **text) {
  const dgi_entry *entry = NULL;
  DGI_REQUIRE(text);
  DGI_TRY(find_attribute(checkpoint, name, true, &entry));
  *text = entry->text;
  return DGOBST_OK;
}

static dgobst_status check_fit(const dgobst_checkpoint *checkpoint, const char *name,
                               const dgobst_space *space) {
  DGI_REQUIRE(checkpoint);
  DGI_REQUIRE(name);
  const dgi_contents *contents = &checkpoint->contents;
  if (!find(contents->fields, contents->field_count, name)) {
    dgobst_status unlisted = DGOBST_OK;
    DGI_QUIETLY(unlisted = dgi_store_check_unlisted(checkpoint->file, &contents->layout, name));
    DGI_TRY(unlisted);
    return DGI_FAIL(DGOBST_ERROR_MISMATCH,
                    "\"%s\" has no field \"%s\"; the first of its %d is \"%s\"", checkpoint->path,
                    name, contents->field_count, contents->fields[0].name);
  }
  dgi_layout wanted = {0};
  dgobst_status status = dgi_layout_of(space, &wanted);
  if (status == DGOBST_OK)
    status = dgi_layout_compare(checkpoint->path, &contents->layout, &wanted);
  dgi_layout_free(&wanted);
  return status;
}

/* `file` is NULL on all ranks but 0. */
static dgobst_status read_pieces(dgi_hdf5_file *file, const char *name, dgi_stream *stream) {
  dgi_array array = {0};
  dgobst_status status = DGOBST_OK;
  while (status == DGOBST_OK && dgi_piece_next(&stream->piece)) {
    if (file)
      DGI_QUIETLY(
          status = dgi_store_read(file, &array, name, &stream->piece, dgi_stream_values(stream)));
    status = dgi_io_agree(dgobst_space_mesh(stream->space), status);
    if (status == DGOBST_OK) status = dgi_stream_scatter(stream);
  }
  if (file) DGI_QUIETLY(dgi_hdf5_drop(array.id));
  return status;
}

dgobst_status dgobst_checkpoint_read_field(const dgobst_checkpoint *checkpoint, const char *name,
                                           dgobst_field *field) {
  DGI_REQUIRE(field);
  dgobst_space *space = dgobst_field_space(field);
  const dgobst_mesh *mesh = dgobst_space_mesh(space);
  const bool root = dgi_io_is_root(mesh);
  DGI_TRY(dgi_io_agree(mesh, root ? check_fit(checkpoint, name, space) : DGOBST_OK));
  dgi_stream stream = {0};
  dgobst_status status = dgi_stream_open(&stream, space);
  if (status == DGOBST_OK) status = read_pieces(root ? checkpoint->file : NULL, name, &stream);
  if (status == DGOBST_OK) status = dgi_stream_store(&stream, field);
  dgi_stream_close(&stream);
  return status;
}

/* Gives every rank the words of rank 0, bit for bit, as halves that doubles hold exactly. */
static dgobst_status share_words(const dgobst_mesh *mesh, uint64_t words[2]) {
  const dgobst_communicator *ranks = dgobst_mesh_communicator(mesh);
  if (!ranks) return DGOBST_OK;
  double halves[4];
  for (int i = 0; i < 4; i++) halves[i] = (uint32_t)(words[i / 2] >> (i % 2 * 32));
  const int code = ranks->reduce(DGOBST_REDUCE_MAX, 4, halves, ranks->user);
  if (code != 0)
    return DGI_FAIL(DGOBST_ERROR_COMMUNICATION, "the communicator's reduce returned %d", code);
  words[0] = (uint64_t)halves[1] << 32 | (uint64_t)halves[0];
  words[1] = (uint64_t)halves[3] << 32 | (uint64_t)halves[2];
  return DGOBST_OK;
}

dgobst_status dgobst_checkpoint_load(const char *path, dgobst_field *field, double *t,
                                     int64_t *step) {
  DGI_REQUIRE(field);
  const dgobst_mesh *mesh = dgobst_space_mesh(dgobst_field_space(field));
  dgobst_checkpoint *checkpoint = NULL;
  dgobst_status status = dgi_io_agree(
      mesh, dgi_io_is_root(mesh) ? dgobst_checkpoint_open(path, &checkpoint) : DGOBST_OK);
  const double time = dgobst_checkpoint_time(checkpoint);
  uint64_t words[2] = {0, (uint64_t)dgobst_checkpoint_step(checkpoint)};
  memcpy(&words[0], &time, sizeof time);
  if (status == DGOBST_OK) status = share_words(mesh, words);
  if (status == DGOBST_OK) status = dgobst_checkpoint_read_field(checkpoint, "u", field);
  dgobst_checkpoint_release(checkpoint);
  if (status == DGOBST_OK && t) memcpy(t, &words[0], sizeof *t);
  if (status == DGOBST_OK && step) *step = (int64_t)words[1];
  return status;
}
