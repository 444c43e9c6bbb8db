#include "store.h"

#include <stdlib.h>
#include <string.h>

static dgobst_status outcome(const dgi_hdf5_file *file, bool done, const char *what) {
  if (file->error) return dgi_io_fail("write", file->path, file->error);
  if (done) return DGOBST_OK;
  return DGI_FAIL(DGOBST_ERROR_IO, "HDF5 could not write %s of \"%s\"", what, file->path);
}

/* The creation properties of a link or an attribute whose name is UTF-8. */
static hid_t utf8_naming(hid_t kind) {
  const hid_t properties = H5Pcreate(kind);
  (void)H5Pset_char_encoding(properties, H5T_CSET_UTF8);
  return properties;
}

static bool put(hid_t owner, const char *name, hid_t stored, hid_t native, const void *value) {
  const hid_t scalar = H5Screate(H5S_SCALAR);
  const hid_t naming = utf8_naming(H5P_ATTRIBUTE_CREATE);
  const hid_t attribute = H5Acreate2(owner, name, stored, scalar, naming, H5P_DEFAULT);
  const bool done = attribute > 0 && H5Awrite(attribute, native, value) >= 0;
  dgi_hdf5_drop(attribute);
  dgi_hdf5_drop(naming);
  dgi_hdf5_drop(scalar);
  return done;
}

static bool put_integer(hid_t owner, const char *name, int64_t value) {
  return put(owner, name, H5T_STD_I64LE, H5T_NATIVE_INT64, &value);
}

static bool put_number(hid_t owner, const char *name, double value) {
  return put(owner, name, H5T_IEEE_F64LE, H5T_NATIVE_DOUBLE, &value);
}

static bool put_text(hid_t owner, const char *name, const char *text) {
  const hid_t type = dgi_text_type(strlen(text) + 1);
  const bool done = put(owner, name, type, type, text);
  dgi_hdf5_drop(type);
  return done;
}

/* Links and attributes stay in the group's header: long ones elsewhere would have no checksum. */
static bool add_group(const dgi_hdf5_file *file, const char *location) {
  const hid_t creation = H5Pcreate(H5P_GROUP_CREATE);
  const bool ready = H5Pset_obj_track_times(creation, false) >= 0 &&
                     H5Pset_link_phase_change(creation, DGOBST_MAX_ENTRIES, 0) >= 0 &&
                     H5Pset_attr_phase_change(creation, DGOBST_MAX_ENTRIES, 0) >= 0;
  const hid_t group =
      ready ? H5Gcreate2(file->id, location, H5P_DEFAULT, creation, H5P_DEFAULT) : H5I_INVALID_HID;
  dgi_hdf5_drop(group);
  dgi_hdf5_drop(creation);
  return group > 0;
}

static hid_t create_array(const dgi_hdf5_file *file, const char *location, const dgi_piece *piece) {
  hsize_t extent[DGOBST_MAX_DIM] = {0};
  for (int a = 0; a < piece->dim; a++) extent[a] = (hsize_t)piece->extent[a];
  const hid_t shape = H5Screate_simple(piece->dim, extent, NULL);
  const hid_t naming = utf8_naming(H5P_LINK_CREATE);
  const hid_t creation = H5Pcreate(H5P_DATASET_CREATE);
  const hid_t array =
      H5Pset_obj_track_times(creation, false) < 0
          ? H5I_INVALID_HID
          : H5Dcreate2(file->id, location, H5T_IEEE_F64LE, shape, naming, creation, H5P_DEFAULT);
  dgi_hdf5_drop(creation);
  dgi_hdf5_drop(naming);
  dgi_hdf5_drop(shape);
  return array;
}

static dgobst_status write_piece(const dgi_hdf5_file *file, dgi_array *array, const char *location,
                                 const dgi_piece *piece, const double *values) {
  if (!array->id) array->id = create_array(file, location, piece);
  const bool done = dgi_array_transfer(array, piece, values, NULL) &&
                    (!dgi_piece_is_last(piece) || put_integer(array->id, "crc32", array->crc));
  return outcome(file, done, location);
}

dgobst_status dgi_store_write(dgi_hdf5_file *file, dgi_array *array, const char *name,
                              const dgi_piece *piece, const double *values) {
  const dgi_object_path location = dgi_field_path(name);
  return write_piece(file, array, location.text, piece, values);
}

static dgobst_status write_coordinates(const dgi_hdf5_file *file, const dgi_layout *layout, int a,
                                       bool edges) {
  const dgi_object_path location = dgi_axis_path(a, edges ? "/edges" : "/nodes");
  const int64_t extent = edges ? layout->axes[a].cells + 1 : dgi_layout_nodes(layout, a);
  dgi_piece piece = dgi_piece_begin(1, &extent);
  dgi_array array = {0};
  double *x = dgi_io_allocate(piece.capacity, sizeof *x);
  dgobst_status status = x ? DGOBST_OK : DGOBST_ERROR_MEMORY;
  while (status == DGOBST_OK && dgi_piece_next(&piece)) {
    for (int64_t i = 0, index = piece.start[0]; i < piece.count; i++, index++)
      x[i] = edges ? layout->axes[a].edges[index] : dgi_layout_node(layout, a, index);
    status = write_piece(file, &array, location.text, &piece, x);
  }
  dgi_hdf5_drop(array.id);
  free(x);
  return status;
}

static dgobst_status write_axis(const dgi_hdf5_file *file, const dgi_layout *layout, int a) {
  const dgi_layout_axis *axis = &layout->axes[a];
  const dgi_object_path location = dgi_axis_path(a, "");
  DGI_TRY(outcome(file, add_group(file, location.text), location.text));
  const hid_t group = H5Gopen2(file->id, location.text, H5P_DEFAULT);
  const bool done =
      put_integer(group, "cells", axis->cells) && put_number(group, "lower", axis->lower) &&
      put_number(group, "upper", axis->upper) && put_integer(group, "periodic", axis->periodic) &&
      put_integer(group, "uniform", !axis->edges);
  dgi_hdf5_drop(group);
  DGI_TRY(outcome(file, done, location.text));
  if (axis->edges) DGI_TRY(write_coordinates(file, layout, a, true));
  return write_coordinates(file, layout, a, false);
}

static bool put_checksum(const dgi_hdf5_file *file, const char *location, const char *name,
                         uint32_t crc) {
  const hid_t group = H5Gopen2(file->id, location, H5P_DEFAULT);
  const bool done = put_integer(group, name, crc);
  dgi_hdf5_drop(group);
  return done;
}

dgobst_status dgi_store_begin(dgi_hdf5_file *file, const dgi_layout *layout, double t,
                              int64_t step) {
  DGI_TRY(dgi_hdf5_create(file));
  const hid_t root = file->id;
  const bool done =
      put_text(root, "format", DGI_FORMAT_NAME) &&
      put_integer(root, "version", DGOBST_CHECKPOINT_VERSION) &&
      put_integer(root, "dim", layout->dim) && put_integer(root, "degree", layout->degree) &&
      put_text(root, "basis", DGI_BASIS_NAME) && put_number(root, "time", t) &&
      put_integer(root, "step", step) && add_group(file, "/mesh") && add_group(file, "/fields") &&
      add_group(file, "/attributes") && add_group(file, DGI_CHECKSUMS) &&
      add_group(file, DGI_ATTRIBUTE_CHECKSUMS) &&
      put_checksum(file, DGI_CHECKSUMS, "description", dgi_description_crc(layout, t, step));
  DGI_TRY(outcome(file, done, "the description"));
  for (int a = 0; a < layout->dim; a++) DGI_TRY(write_axis(file, layout, a));
  return DGOBST_OK;
}

dgobst_status dgi_store_add_attribute(dgi_hdf5_file *file, const char *name, double number,
                                      const char *text) {
  const hid_t group = H5Gopen2(file->id, "/attributes", H5P_DEFAULT);
  const bool done = text ? put_text(group, name, text) : put_number(group, name, number);
  dgi_hdf5_drop(group);
  const uint32_t crc = dgi_attribute_crc(number, text);
  return outcome(file, done && put_checksum(file, DGI_ATTRIBUTE_CHECKSUMS, name, crc),
                 "an attribute");
}

dgobst_status dgi_store_end(dgi_hdf5_file *file) {
  const bool closed = dgi_hdf5_close(file);
  return outcome(file, closed, "the end");
}
