#include "store.h"

#include <stdlib.h>
#include <string.h>

/* Whatever looks wrong after the system failed to read is that failure. */
static dgobst_status refusal(const dgi_hdf5_file *file) {
  if (file->error) return dgi_io_fail("read", file->path, file->error);
  return DGOBST_ERROR_FORMAT;
}

#define REFUSE(file, format, ...)                                                                  \
  DGI_FAIL(refusal(file), "\"%s\" " format, (file)->path, __VA_ARGS__)

/* Reads a scalar attribute of one class of types. A string must fit `native`. */
static bool get(hid_t owner, const char *name, H5T_class_t wanted, hid_t native, void *value) {
  const hid_t attribute = H5Aopen(owner, name, H5P_DEFAULT);
  const hid_t shape = H5Aget_space(attribute);
  const hid_t stored = H5Aget_type(attribute);
  bool fits = H5Sget_simple_extent_type(shape) == H5S_SCALAR && H5Tget_class(stored) == wanted;
  if (fits && wanted == H5T_STRING)
    fits =
        H5Tis_variable_str(stored) == 0 &&
        H5Tget_size(stored) + (H5Tget_strpad(stored) != H5T_STR_NULLTERM) <= H5Tget_size(native) &&
        H5Tset_cset(native, H5Tget_cset(stored)) >= 0;
  const bool done = fits && H5Aread(attribute, native, value) >= 0;
  dgi_hdf5_drop(stored);
  dgi_hdf5_drop(shape);
  dgi_hdf5_drop(attribute);
  return done;
}

static bool get_text(hid_t owner, const char *name, size_t size, char *text) {
  const hid_t type = dgi_text_type(size);
  const bool done = get(owner, name, H5T_STRING, type, text);
  dgi_hdf5_drop(type);
  text[size - 1] = '\0';
  return done;
}

static dgobst_status get_integer(const dgi_hdf5_file *file, hid_t owner, const char *name,
                                 int64_t least, int64_t most, int64_t *value) {
  if (!get(owner, name, H5T_INTEGER, H5T_NATIVE_INT64, value))
    return REFUSE(file, "is damaged: the integer \"%s\" is missing or unreadable", name);
  if (*value >= least && *value <= most) return DGOBST_OK;
  return REFUSE(file, "is not valid: \"%s\" is %lld; it must be from %lld to %lld", name,
                (long long)*value, (long long)least, (long long)most);
}

static dgobst_status get_finite(const dgi_hdf5_file *file, hid_t owner, const char *name,
                                double *value) {
  if (get(owner, name, H5T_FLOAT, H5T_NATIVE_DOUBLE, value) && isfinite(*value)) return DGOBST_OK;
  return REFUSE(file, "is damaged: the number \"%s\" is missing or not finite", name);
}

/* Every group above `location` must have been through here, so that no link is ever followed. */
static dgobst_status open_object(const dgi_hdf5_file *file, const char *location, H5I_type_t kind,
                                 hid_t *object) {
  H5L_info_t link;
  const bool found = H5Lget_info(file->id, location, &link, H5P_DEFAULT) >= 0;
  if (found && link.type != H5L_TYPE_HARD)
    return REFUSE(file, "is not valid: %s is a link to elsewhere", location);
  if (found) *object = H5Oopen(file->id, location, H5P_DEFAULT);
  if (found && *object > 0 && H5Iget_type(*object) == kind) return DGOBST_OK;
  return REFUSE(file, "is damaged: %s is missing or unreadable", location);
}

static bool is_plain(hid_t array) {
  const hid_t creation = H5Dget_create_plist(array);
  const hid_t type = H5Dget_type(array);
  const bool plain = H5Pget_layout(creation) == H5D_CONTIGUOUS &&
                     H5Pget_external_count(creation) == 0 && H5Tequal(type, H5T_IEEE_F64LE) > 0;
  dgi_hdf5_drop(type);
  dgi_hdf5_drop(creation);
  return plain;
}

static bool has_extent(hid_t array, int dim, const int64_t *extent) {
  hsize_t stored[H5S_MAX_RANK];
  const hid_t shape = H5Dget_space(array);
  bool same = H5Sget_simple_extent_dims(shape, stored, NULL) == dim;
  for (int a = 0; same && a < dim; a++) same = stored[a] == (hsize_t)extent[a];
  dgi_hdf5_drop(shape);
  return same;
}

/* Opens an array, once it is sure that the file itself holds all of it. */
static dgobst_status open_array(const dgi_hdf5_file *file, const char *location, int dim,
                                const int64_t *extent, hid_t *array) {
  uint64_t bytes = sizeof(double);
  for (int a = 0; a < dim; a++)
    if (__builtin_mul_overflow(bytes, (uint64_t)extent[a], &bytes) || bytes > file->size)
      return REFUSE(file, "declares more than it holds: its %llu bytes have no room for %s",
                    (unsigned long long)file->size, location);
  DGI_TRY(open_object(file, location, H5I_DATASET, array));
  if (!is_plain(*array))
    return REFUSE(file, "is not valid: %s is not one run of doubles within the file", location);
  if (!has_extent(*array, dim, extent))
    return REFUSE(file, "is not valid: the shape of %s is not that of the mesh", location);
  if (H5Dget_storage_size(*array) != bytes || H5Dget_offset(*array) > file->size - bytes)
    return REFUSE(file, "declares more than it holds: the values of %s are missing", location);
  return DGOBST_OK;
}

static dgobst_status read_piece(const dgi_hdf5_file *file, dgi_array *array, const char *location,
                                const dgi_piece *piece, double *values) {
  if (!dgi_array_transfer(array, piece, NULL, values))
    return REFUSE(file, "is damaged: the values of %s are unreadable", location);
  if (!dgi_piece_is_last(piece)) return DGOBST_OK;
  int64_t saved = 0;
  DGI_TRY(get_integer(file, array->id, "crc32", 0, UINT32_MAX, &saved));
  if (saved == array->crc) return DGOBST_OK;
  return REFUSE(file, "is damaged: the values of %s fail their checksum", location);
}

dgobst_status dgi_store_read(dgi_hdf5_file *file, dgi_array *array, const char *name,
                             const dgi_piece *piece, double *values) {
  const dgi_location location = dgi_field_location(name);
  if (!array->id) {
    file->error = 0;
    DGI_TRY(open_array(file, location.text, piece->dim, piece->extent, &array->id));
  }
  return read_piece(file, array, location.text, piece, values);
}

static dgobst_status read_edges(const dgi_hdf5_file *file, int a, dgi_layout_axis *axis,
                                dgi_array *array) {
  const dgi_location location = dgi_axis_location(a, "/edges");
  const int64_t extent = axis->cells + 1;
  DGI_TRY(open_array(file, location.text, 1, &extent, &array->id));
  axis->edges = dgi_io_allocate(extent, sizeof(double));
  if (!axis->edges) return DGOBST_ERROR_MEMORY;
  for (dgi_piece piece = dgi_piece_begin(1, &extent); dgi_piece_next(&piece);) {
    double *x = axis->edges + piece.start[0];
    DGI_TRY(read_piece(file, array, location.text, &piece, x));
    /* A sparse file can be of any length; this stops at its first hole. */
    if (piece.count > 1 && !(x[0] < x[piece.count - 1]))
      return REFUSE(file, "is damaged: %s does not increase", location.text);
  }
  if (axis->edges[0] == axis->lower && axis->edges[axis->cells] == axis->upper) return DGOBST_OK;
  return REFUSE(file, "is not valid: %s does not run from \"lower\" to \"upper\"", location.text);
}

static dgobst_status read_axis(const dgi_hdf5_file *file, int a, dgi_layout_axis *axis,
                               hid_t *group) {
  const dgi_location location = dgi_axis_location(a, "");
  int64_t periodic = 0;
  int64_t uniform = 0;
  DGI_TRY(open_object(file, location.text, H5I_GROUP, group));
  DGI_TRY(get_integer(file, *group, "cells", 1, DGOBST_MAX_CELLS, &axis->cells));
  DGI_TRY(get_finite(file, *group, "lower", &axis->lower));
  DGI_TRY(get_finite(file, *group, "upper", &axis->upper));
  DGI_TRY(get_integer(file, *group, "periodic", 0, 1, &periodic));
  DGI_TRY(get_integer(file, *group, "uniform", 0, 1, &uniform));
  axis->periodic = periodic;
  dgi_array edges = {0};
  const dgobst_status status = uniform ? DGOBST_OK : read_edges(file, a, axis, &edges);
  dgi_hdf5_drop(edges.id);
  return status;
}

static dgobst_status read_mesh(const dgi_hdf5_file *file, hid_t group, dgi_contents *contents) {
  (void)group;
  dgobst_status status = DGOBST_OK;
  for (int a = 0; a < contents->layout.dim && status == DGOBST_OK; a++) {
    hid_t axis = 0;
    status = read_axis(file, a, &contents->layout.axes[a], &axis);
    dgi_hdf5_drop(axis);
  }
  return status;
}

static dgobst_status check_saved_name(const dgi_hdf5_file *file, ssize_t length, const char *name) {
  if (length > 0 && length <= DGOBST_MAX_NAME && dgi_io_check_name("name", name) == DGOBST_OK)
    return DGOBST_OK;
  return REFUSE(file, "is damaged: a name is not 1 to %d bytes of printable UTF-8",
                DGOBST_MAX_NAME);
}

static dgobst_status list_fields(const dgi_hdf5_file *file, hid_t group, dgi_contents *contents) {
  H5G_info_t about;
  if (H5Gget_info(group, &about) < 0 || about.nlinks < 1 || about.nlinks > DGOBST_MAX_ENTRIES)
    return REFUSE(file, "is not valid: it must have 1 to %d fields", DGOBST_MAX_ENTRIES);
  int64_t extent[DGOBST_MAX_DIM];
  for (int a = 0; a < DGOBST_MAX_DIM; a++) extent[a] = dgi_layout_nodes(&contents->layout, a);
  for (hsize_t index = 0; index < about.nlinks; index++) {
    char *name = contents->fields[contents->field_count++].name;
    const ssize_t length = H5Lget_name_by_idx(group, ".", H5_INDEX_NAME, H5_ITER_INC, index, name,
                                              DGOBST_MAX_NAME + 1, H5P_DEFAULT);
    DGI_TRY(check_saved_name(file, length, name));
    if (strchr(name, '/')) return REFUSE(file, "is not valid: a field is named \"%s\"", name);
    const dgi_location location = dgi_field_location(name);
    hid_t array = 0;
    const dgobst_status status =
        open_array(file, location.text, contents->layout.dim, extent, &array);
    dgi_hdf5_drop(array);
    DGI_TRY(status);
  }
  return DGOBST_OK;
}

static herr_t note_attribute(hid_t group, const char *name, const H5A_info_t *about, void *user) {
  (void)group, (void)about;
  dgi_contents *contents = user;
  const size_t length = strlen(name);
  if (contents->attribute_count == DGOBST_MAX_ENTRIES || length > DGOBST_MAX_NAME) return -1;
  memcpy(contents->attributes[contents->attribute_count++].name, name, length + 1);
  return 0;
}

static dgobst_status read_attribute(const dgi_hdf5_file *file, hid_t group, dgi_entry *entry) {
  DGI_TRY(check_saved_name(file, (ssize_t)strlen(entry->name), entry->name));
  if (get(group, entry->name, H5T_FLOAT, H5T_NATIVE_DOUBLE, &entry->number) ||
      get(group, entry->name, H5T_INTEGER, H5T_NATIVE_DOUBLE, &entry->number))
    return DGOBST_OK;
  entry->text = dgi_io_allocate(DGOBST_MAX_TEXT + 1, 1);
  if (!entry->text) return DGOBST_ERROR_MEMORY;
  if (get_text(group, entry->name, DGOBST_MAX_TEXT + 1, entry->text) &&
      dgi_io_check_text("text", entry->text) == DGOBST_OK)
    return DGOBST_OK;
  return REFUSE(file, "is not valid: attribute \"%s\" is no number and no UTF-8 of fixed length",
                entry->name);
}

static dgobst_status list_attributes(const dgi_hdf5_file *file, hid_t group,
                                     dgi_contents *contents) {
  if (H5Aiterate2(group, H5_INDEX_NAME, H5_ITER_INC, NULL, note_attribute, contents) < 0)
    return REFUSE(file, "is not valid: it may have %d attributes, with names of up to %d bytes",
                  DGOBST_MAX_ENTRIES, DGOBST_MAX_NAME);
  for (int i = 0; i < contents->attribute_count; i++)
    DGI_TRY(read_attribute(file, group, &contents->attributes[i]));
  return DGOBST_OK;
}

static dgobst_status read_group(const dgi_hdf5_file *file, const char *location,
                                dgobst_status (*read)(const dgi_hdf5_file *, hid_t, dgi_contents *),
                                dgi_contents *contents) {
  hid_t group = 0;
  dgobst_status status = open_object(file, location, H5I_GROUP, &group);
  if (status == DGOBST_OK) status = read(file, group, contents);
  dgi_hdf5_drop(group);
  return status;
}

static dgobst_status read_description(const dgi_hdf5_file *file, dgi_contents *contents) {
  const hid_t root = file->id;
  char text[64] = "";
  int64_t value = 0;
  if (!get_text(root, "format", sizeof text, text) || strcmp(text, DGI_FORMAT_NAME) != 0)
    return REFUSE(file, "is not a checkpoint: it is HDF5 without the format \"%s\"",
                  DGI_FORMAT_NAME);
  DGI_TRY(get_integer(file, root, "version", 1, INT64_MAX, &value));
  if (value > DGOBST_CHECKPOINT_VERSION)
    return REFUSE(file, "is of version %lld, newer than the %d that this library reads",
                  (long long)value, DGOBST_CHECKPOINT_VERSION);
  if (!get_text(root, "basis", sizeof text, text) || strcmp(text, DGI_BASIS_NAME) != 0)
    return REFUSE(file, "is not valid: its basis must be \"%s\"", DGI_BASIS_NAME);
  DGI_TRY(get_integer(file, root, "dim", 1, DGOBST_MAX_DIM, &value));
  contents->layout.dim = (int)value;
  DGI_TRY(get_integer(file, root, "degree", 0, DGOBST_MAX_DEGREE, &value));
  contents->layout.degree = (int)value;
  DGI_TRY(get_integer(file, root, "step", 0, INT64_MAX, &contents->step));
  return get_finite(file, root, "time", &contents->time);
}

/* The core knows best what a mesh may be. */
static dgobst_status check_mesh(const dgi_hdf5_file *file, const dgi_layout *layout) {
  dgobst_context *context = NULL;
  dgobst_mesh *mesh = NULL;
  DGI_TRY(dgobst_context_create(&context));
  const dgobst_status status = dgi_layout_create_mesh(layout, context, &mesh);
  dgobst_mesh_release(mesh);
  dgobst_context_release(context);
  if (status == DGOBST_OK || status == DGOBST_ERROR_MEMORY) return status;
  return REFUSE(file, "is not valid: %s", dgobst_error_message());
}

dgobst_status dgi_store_open(dgi_hdf5_file *file, dgi_contents *contents) {
  DGI_TRY(dgi_hdf5_open(file));
  DGI_TRY(read_description(file, contents));
  DGI_TRY(read_group(file, "/mesh", read_mesh, contents));
  DGI_TRY(read_group(file, "/fields", list_fields, contents));
  DGI_TRY(read_group(file, "/attributes", list_attributes, contents));
  return check_mesh(file, &contents->layout);
}
