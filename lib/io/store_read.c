#include "store_array.h"
#include "store_attribute.h"
#include <string.h>

dgobst_status dgi_store_read(dgi_hdf5_file *file, dgi_array *array, const char *name,
                             const dgi_piece *piece, double *values) {
  const dgi_object_path location = dgi_field_path(name);
  if (!array->id) {
    file->error = 0;
    DGI_TRY(dgi_open_array(file, location.text, piece->dim, piece->extent, &array->id));
  }
  return dgi_read_piece(file, array, location.text, piece, values);
}

static dgobst_status read_edges(dgi_hdf5_file *file, int a, dgi_layout_axis *axis,
                                dgi_array *array) {
  const dgi_object_path location = dgi_axis_path(a, "/edges");
  const int64_t extent = axis->cells + 1;
  DGI_TRY(dgi_open_array(file, location.text, 1, &extent, &array->id));
  axis->edges = dgi_io_allocate(extent, sizeof(double));
  if (!axis->edges) return DGOBST_ERROR_MEMORY;
  for (dgi_piece piece = dgi_piece_begin(1, &extent); dgi_piece_next(&piece);) {
    double *x = axis->edges + piece.start[0];
    DGI_TRY(dgi_read_piece(file, array, location.text, &piece, x));
    /* A sparse file can be of any length; this stops at its first hole. */
    if (piece.count > 1 && !(x[0] < x[piece.count - 1]))
      return DGI_REFUSE(file, "is damaged: %s does not increase", location.text);
  }
  if (axis->edges[0] == axis->lower && axis->edges[axis->cells] == axis->upper) return DGOBST_OK;
  return DGI_REFUSE(file, "is not valid: %s does not run from \"lower\" to \"upper\"",
                    location.text);
}

static dgobst_status read_axis(dgi_hdf5_file *file, int a, dgi_layout_axis *axis, hid_t *group) {
  const dgi_object_path location = dgi_axis_path(a, "");
  int64_t periodic = 0;
  int64_t uniform = 0;
  DGI_TRY(dgi_open_object(file, location.text, H5I_GROUP, group));
  DGI_TRY(dgi_get_integer(file, *group, "cells", 1, DGOBST_MAX_CELLS, &axis->cells));
  DGI_TRY(dgi_get_finite(file, *group, "lower", &axis->lower));
  DGI_TRY(dgi_get_finite(file, *group, "upper", &axis->upper));
  DGI_TRY(dgi_get_integer(file, *group, "periodic", 0, 1, &periodic));
  DGI_TRY(dgi_get_integer(file, *group, "uniform", 0, 1, &uniform));
  axis->periodic = periodic;
  dgi_array edges = {0};
  const dgobst_status status = uniform ? DGOBST_OK : read_edges(file, a, axis, &edges);
  dgi_hdf5_drop(edges.id);
  return status;
}

static dgobst_status read_mesh(dgi_hdf5_file *file, hid_t group, dgi_contents *contents) {
  (void)group;
  dgobst_status status = DGOBST_OK;
  for (int a = 0; a < contents->layout.dim && status == DGOBST_OK; a++) {
    hid_t axis = 0;
    status = read_axis(file, a, &contents->layout.axes[a], &axis);
    dgi_hdf5_drop(axis);
  }
  return status;
}

static dgobst_status check_field(dgi_hdf5_file *file, const dgi_layout *layout, const char *name) {
  int64_t extent[DGOBST_MAX_DIM];
  for (int a = 0; a < DGOBST_MAX_DIM; a++) extent[a] = dgi_layout_nodes(layout, a);
  const dgi_object_path location = dgi_field_path(name);
  hid_t array = 0;
  int64_t crc = 0;
  dgobst_status status = dgi_open_array(file, location.text, layout->dim, extent, &array);
  if (status == DGOBST_OK) status = dgi_get_integer(file, array, "crc32", 0, UINT32_MAX, &crc);
  dgi_hdf5_drop(array);
  return status;
}

dgobst_status dgi_store_check_unlisted(dgi_hdf5_file *file, const dgi_layout *layout,
                                       const char *name) {
  if (!dgi_io_is_name(name) || strchr(name, '/') || strcmp(name, ".") == 0) return DGOBST_OK;
  const dgi_object_path location = dgi_field_path(name);
  file->error = 0;
  if (H5Lexists(file->id, location.text, H5P_DEFAULT) == 0) return DGOBST_OK;
  return check_field(file, layout, name);
}

typedef struct {
  dgi_hdf5_file *file;
  dgi_contents *contents;
  dgobst_status status;
} field_listing;

/* A field is an array with a checksum. Other tools may have put anything beside the fields. */
static dgobst_status note_field(dgi_hdf5_file *file, const char *name, bool hard,
                                dgi_contents *contents) {
  if (!dgi_io_is_name(name) || strchr(name, '/')) return DGOBST_OK;
  const dgi_object_path location = dgi_field_path(name);
  const hid_t object = dgi_follow_links(file, location.text);
  const htri_t summed = H5Iget_type(object) == H5I_DATASET ? H5Aexists(object, "crc32") : 0;
  dgi_hdf5_drop(object);
  if (summed < 0 || (object < 0 && (hard || file->error)))
    return DGI_REFUSE(file, "is damaged: %s is unreadable", location.text);
  if (!summed) return DGOBST_OK;
  if (contents->field_count == DGOBST_MAX_ENTRIES)
    return DGI_REFUSE(file, "is not valid: it must have 1 to %d fields", DGOBST_MAX_ENTRIES);
  memcpy(contents->fields[contents->field_count++].name, name, strlen(name) + 1);
  return check_field(file, &contents->layout, name);
}

static herr_t visit_link(hid_t group, const char *name, const H5L_info_t *link, void *user) {
  (void)group;
  field_listing *list = user;
  list->status = note_field(list->file, name, link->type == H5L_TYPE_HARD, list->contents);
  return list->status != DGOBST_OK;
}

static dgobst_status list_fields(dgi_hdf5_file *file, hid_t group, dgi_contents *contents) {
  field_listing list = {file, contents, DGOBST_OK};
  if (H5Literate(group, H5_INDEX_NAME, H5_ITER_NATIVE, NULL, visit_link, &list) < 0)
    return DGI_REFUSE(file, "is damaged: %s is unreadable", "/fields");
  DGI_TRY(list.status);
  dgi_sort_entries(contents->field_count, contents->fields);
  if (contents->field_count > 0) return DGOBST_OK;
  DGI_TRY(dgi_store_check_unlisted(file, &contents->layout, "u"));
  return DGI_REFUSE(file, "is not valid: it must have 1 to %d fields", DGOBST_MAX_ENTRIES);
}

static dgobst_status check_description(dgi_hdf5_file *file, hid_t sums, dgi_contents *contents) {
  int64_t saved = 0;
  DGI_TRY(dgi_get_integer(file, sums, "description", 0, UINT32_MAX, &saved));
  if (saved == dgi_description_crc(&contents->layout, contents->time, contents->step))
    return DGOBST_OK;
  return DGI_REFUSE(
      file, "is damaged: its mesh, time or step fails its checksum; if you changed one, delete %s",
      DGI_CHECKSUMS);
}

/* HDF5 keeps an attribute of over 4 KiB, with its name and type, apart from its heap's checksums.
 */
static bool is_unprotected(const dgi_hdf5_file *file, const dgi_entry *entry) {
  enum { LONG_TEXT = 3700 };
  return file->unprotected || (file->has_heaps && entry->text && strlen(entry->text) > LONG_TEXT);
}

static dgobst_status check_attributes(dgi_hdf5_file *file, hid_t sums, dgi_contents *contents) {
  for (int i = 0; i < contents->attribute_count; i++) {
    dgi_entry *entry = &contents->attributes[i];
    int64_t saved = 0;
    if (!is_unprotected(file, entry) || H5Aexists(sums, entry->name) == 0) continue;
    DGI_TRY(dgi_get_integer(file, sums, entry->name, 0, UINT32_MAX, &saved));
    entry->changed = saved != dgi_attribute_crc(entry->number, entry->text);
  }
  return DGOBST_OK;
}

static dgobst_status read_group(dgi_hdf5_file *file, const char *location,
                                dgobst_status (*read)(dgi_hdf5_file *, hid_t, dgi_contents *),
                                dgi_contents *contents) {
  hid_t group = 0;
  dgobst_status status = dgi_open_object(file, location, H5I_GROUP, &group);
  if (status == DGOBST_OK) status = read(file, group, contents);
  dgi_hdf5_drop(group);
  return status;
}

static dgobst_status read_description(dgi_hdf5_file *file, dgi_contents *contents) {
  const hid_t root = file->id;
  int64_t value = 0;
  if (!dgi_has_text(file, root, "format", DGI_FORMAT_NAME))
    return DGI_REFUSE(file, "is not a checkpoint: it is HDF5 without the format \"%s\"",
                      DGI_FORMAT_NAME);
  DGI_TRY(dgi_get_integer(file, root, "version", 1, INT64_MAX, &value));
  if (value > DGOBST_CHECKPOINT_VERSION)
    return DGI_REFUSE(file, "is of version %lld, newer than the %d that this library reads",
                      (long long)value, DGOBST_CHECKPOINT_VERSION);
  if (!dgi_has_text(file, root, "basis", DGI_BASIS_NAME))
    return DGI_REFUSE(file, "is not valid: its basis must be \"%s\"", DGI_BASIS_NAME);
  DGI_TRY(dgi_get_integer(file, root, "dim", 1, DGOBST_MAX_DIM, &value));
  contents->layout.dim = (int)value;
  DGI_TRY(dgi_get_integer(file, root, "degree", 0, DGOBST_MAX_DEGREE, &value));
  contents->layout.degree = (int)value;
  DGI_TRY(dgi_get_integer(file, root, "step", 0, INT64_MAX, &contents->step));
  return dgi_get_finite(file, root, "time", &contents->time);
}

/* The core knows best what a mesh may be. */
static dgobst_status check_mesh(dgi_hdf5_file *file, const dgi_layout *layout) {
  dgobst_context *context = NULL;
  dgobst_mesh *mesh = NULL;
  DGI_TRY(dgobst_context_create(&context));
  const dgobst_status status = dgi_layout_create_mesh(layout, context, &mesh);
  dgobst_mesh_release(mesh);
  dgobst_context_release(context);
  if (status == DGOBST_OK || status == DGOBST_ERROR_MEMORY) return status;
  return DGI_REFUSE(file, "is not valid: %s", dgobst_error_message());
}

dgobst_status dgi_store_open(dgi_hdf5_file *file, dgi_contents *contents) {
  DGI_TRY(dgi_hdf5_open(file));
  DGI_TRY(read_description(file, contents));
  DGI_TRY(read_group(file, "/mesh", read_mesh, contents));
  DGI_TRY(read_group(file, "/fields", list_fields, contents));
  DGI_TRY(read_group(file, "/attributes", dgi_list_attributes, contents));
  /* Under HDF5's own checksums, a value that differs from ours was changed on purpose. */
  if ((file->unprotected || file->has_heaps) &&
      H5Lexists(file->id, DGI_CHECKSUMS, H5P_DEFAULT) != 0) {
    if (file->unprotected) DGI_TRY(read_group(file, DGI_CHECKSUMS, check_description, contents));
    DGI_TRY(read_group(file, DGI_ATTRIBUTE_CHECKSUMS, check_attributes, contents));
  }
  return check_mesh(file, &contents->layout);
}
