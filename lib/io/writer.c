/* Saving: the checks and the collective part. Only rank 0 has a draft and a file. */
#include "base/references.h"
#include "draft.h"
#include "store.h"
#include "stream.h"
#include <stdlib.h>
#include <string.h>

typedef struct {
  int count;
  char names[DGOBST_MAX_ENTRIES][DGOBST_MAX_NAME + 1];
} name_list;

struct dgobst_writer {
  dgi_references references;
  dgobst_space *space;
  char *path;
  dgi_draft *draft;
  dgi_hdf5_file file;
  name_list fields, attributes;
  const char *ended; /* why it takes no more calls, or NULL */
};

static dgobst_status agree(const dgobst_writer *writer, dgobst_status status) {
  return dgi_io_agree(dgobst_space_mesh(writer->space), status);
}

static dgobst_status begin_file(dgobst_writer *writer, double t, int64_t step) {
  DGI_TRY(dgi_draft_begin(writer->path, &writer->draft));
  writer->file =
      (dgi_hdf5_file){.descriptor = dgi_draft_descriptor(writer->draft), .path = writer->path};
  dgi_layout layout = {0};
  dgobst_status status = dgi_layout_of(writer->space, &layout);
  if (status == DGOBST_OK) DGI_QUIETLY(status = dgi_store_begin(&writer->file, &layout, t, step));
  dgi_layout_free(&layout);
  return status;
}

static dgobst_status create_here(const char *path, dgobst_space *space, double t, int64_t step,
                                 dgobst_writer **created) {
  DGI_REQUIRE(path);
  DGI_TRY(dgi_check_finite("t", t));
  DGI_TRY(dgi_check_range("step", step, 0, INT64_MAX));
  dgobst_writer *writer = *created = dgi_io_allocate(1, sizeof *writer);
  if (!writer) return DGOBST_ERROR_MEMORY;
  writer->space = dgobst_space_retain(space);
  writer->path = dgi_io_copy_string(path);
  if (!writer->path) return DGOBST_ERROR_MEMORY;
  return dgi_io_is_root(dgobst_space_mesh(space)) ? begin_file(writer, t, step) : DGOBST_OK;
}

dgobst_status dgobst_writer_create(const char *path, dgobst_space *space, double t, int64_t step,
                                   dgobst_writer **writer) {
  DGI_REQUIRE(space);
  const dgobst_mesh *mesh = dgobst_space_mesh(space);
  DGI_TRY(dgi_io_agree(mesh, DGI_CHECK_POINTER(writer)));
  dgobst_writer *created = NULL;
  const dgobst_status status = dgi_io_agree(mesh, create_here(path, space, t, step, &created));
  if (status == DGOBST_OK)
    *writer = created;
  else
    dgobst_writer_release(created);
  return status;
}

dgobst_writer *dgobst_writer_retain(dgobst_writer *writer) {
  if (writer) dgi_retain(&writer->references);
  return writer;
}

void dgobst_writer_release(dgobst_writer *writer) {
  if (!writer || !dgi_drop(&writer->references)) return;
  if (writer->draft) DGI_QUIETLY((void)dgi_hdf5_close(&writer->file));
  (void)dgi_draft_end(writer->draft, DGOBST_CANCELLED);
  dgobst_space_release(writer->space);
  free(writer->path);
  free(writer);
}

static dgobst_status check_open(const dgobst_writer *writer) {
  if (!writer->ended) return DGOBST_OK;
  return DGI_FAIL(DGOBST_ERROR_ARGUMENT, "writer %s; it can only be released", writer->ended);
}

static dgobst_status check_entry(const dgobst_writer *writer, const name_list *list,
                                 const char *name) {
  DGI_TRY(check_open(writer));
  DGI_TRY(dgi_io_check_name("name", name));
  for (int i = 0; i < list->count; i++)
    if (strcmp(list->names[i], name) == 0)
      return DGI_FAIL(DGOBST_ERROR_ARGUMENT, "name \"%s\" is taken already", name);
  if (list->count < DGOBST_MAX_ENTRIES) return DGOBST_OK;
  return DGI_FAIL(DGOBST_ERROR_LIMIT, "a checkpoint holds at most %d %s", DGOBST_MAX_ENTRIES,
                  list == &writer->fields ? "fields" : "attributes");
}

static dgobst_status note_entry(dgobst_writer *writer, name_list *list, const char *name,
                                dgobst_status status) {
  if (status == DGOBST_OK)
    memcpy(list->names[list->count++], name, strlen(name) + 1);
  else
    writer->ended = "has failed";
  return status;
}

static dgobst_status check_new_field(const dgobst_writer *writer, const char *name,
                                     const dgobst_field *field) {
  DGI_TRY(check_entry(writer, &writer->fields, name));
  if (strchr(name, '/') || strcmp(name, ".") == 0)
    return DGI_FAIL(DGOBST_ERROR_ARGUMENT, "name is \"%s\"; it must not be \".\" or hold \"/\"",
                    name);
  return dgi_io_check_field(name, field, writer->space);
}

static dgobst_status write_pieces(dgobst_writer *writer, const char *name, dgi_stream *stream) {
  dgi_array array = {0};
  dgobst_status status = DGOBST_OK;
  while (status == DGOBST_OK && dgi_piece_next(&stream->piece)) {
    status = dgi_stream_gather(stream);
    if (status != DGOBST_OK) break;
    if (writer->draft)
      DGI_QUIETLY(status = dgi_store_write(&writer->file, &array, name, &stream->piece,
                                           dgi_stream_values(stream)));
    status = agree(writer, status);
  }
  if (writer->draft) DGI_QUIETLY(dgi_hdf5_drop(array.id));
  return status;
}

dgobst_status dgobst_writer_add_field(dgobst_writer *writer, const char *name,
                                      const dgobst_field *field) {
  DGI_REQUIRE(writer);
  DGI_TRY(agree(writer, check_new_field(writer, name, field)));
  dgi_stream stream = {0};
  dgobst_status status = dgi_stream_open_from(&stream, field);
  if (status == DGOBST_OK)
    status = note_entry(writer, &writer->fields, name, write_pieces(writer, name, &stream));
  dgi_stream_close(&stream);
  return status;
}

static dgobst_status add_attribute(dgobst_writer *writer, const char *name, double number,
                                   const char *text) {
  DGI_TRY(agree(writer, check_entry(writer, &writer->attributes, name)));
  dgobst_status status = DGOBST_OK;
  if (writer->draft)
    DGI_QUIETLY(status = dgi_store_add_attribute(&writer->file, name, number, text));
  return note_entry(writer, &writer->attributes, name, agree(writer, status));
}

dgobst_status dgobst_writer_add_number(dgobst_writer *writer, const char *name, double value) {
  DGI_REQUIRE(writer);
  return add_attribute(writer, name, value, NULL);
}

dgobst_status dgobst_writer_add_text(dgobst_writer *writer, const char *name, const char *text) {
  DGI_REQUIRE(writer);
  DGI_TRY(agree(writer, dgi_io_check_text("text", text)));
  return add_attribute(writer, name, 0, text);
}

dgobst_status dgobst_writer_commit(dgobst_writer *writer) {
  DGI_REQUIRE(writer);
  /* The ranks share these two facts, since they agreed on every call so far. */
  DGI_TRY(check_open(writer));
  if (writer->fields.count == 0)
    return DGI_FAIL(DGOBST_ERROR_ARGUMENT, "writer has no field; a checkpoint needs one");
  dgobst_status status = DGOBST_OK;
  if (writer->draft) DGI_QUIETLY(status = dgi_store_end(&writer->file));
  status = agree(writer, dgi_draft_end(writer->draft, status));
  writer->draft = NULL;
  writer->ended = status == DGOBST_OK ? "is committed" : "has failed";
  return status;
}

dgobst_status dgobst_checkpoint_save(const char *path, const dgobst_field *field, double t,
                                     int64_t step) {
  DGI_REQUIRE(field);
  dgobst_writer *writer = NULL;
  dgobst_status status = dgobst_writer_create(path, dgobst_field_space(field), t, step, &writer);
  if (status == DGOBST_OK) status = dgobst_writer_add_field(writer, "u", field);
  if (status == DGOBST_OK) status = dgobst_writer_commit(writer);
  dgobst_writer_release(writer);
  return status;
}
