#include "store_array.h"

#include "store_attribute.h"
#include "store_chunks.h"

static herr_t stay_in_file(const char *file, const char *group, const char *other_file,
                           const char *other_object, unsigned *flags, hid_t access, void *left) {
  (void)file, (void)group, (void)other_file, (void)other_object, (void)flags, (void)access;
  *(bool *)left = true;
  return -1;
}

static hid_t follow_links(const dgi_hdf5_file *file, const char *location, bool *left) {
  const hid_t access = H5Pcreate(H5P_LINK_ACCESS);
  const hid_t object = H5Pset_elink_cb(access, stay_in_file, left) < 0
                           ? H5I_INVALID_HID
                           : H5Oopen(file->id, location, access);
  dgi_hdf5_drop(access);
  return object;
}

hid_t dgi_follow_links(const dgi_hdf5_file *file, const char *location) {
  bool left = false;
  return follow_links(file, location, &left);
}

dgobst_status dgi_open_object(const dgi_hdf5_file *file, const char *location, H5I_type_t kind,
                              hid_t *object) {
  bool left = false;
  *object = follow_links(file, location, &left);
  if (*object > 0 && H5Iget_type(*object) == kind) return DGOBST_OK;
  if (left) return DGI_REFUSE(file, "is not valid: %s is a link to another file", location);
  return DGI_REFUSE(file, "is damaged: %s is missing or unreadable", location);
}

static bool holds_doubles(hid_t array) {
  const hid_t type = H5Dget_type(array);
  const bool doubles = H5Tequal(type, H5T_IEEE_F64LE) > 0 || H5Tequal(type, H5T_IEEE_F64BE) > 0;
  dgi_hdf5_drop(type);
  return doubles;
}

static bool has_extent(hid_t array, int dim, const int64_t *extent) {
  hsize_t stored[H5S_MAX_RANK];
  const hid_t shape = H5Dget_space(array);
  bool same = H5Sget_simple_extent_dims(shape, stored, NULL) == dim;
  for (int a = 0; same && a < dim; a++) same = stored[a] == (hsize_t)extent[a];
  dgi_hdf5_drop(shape);
  return same;
}

static dgobst_status check_storage(dgi_hdf5_file *file, const char *location, int dim,
                                   const int64_t *extent, uint64_t bytes, hid_t creation,
                                   hid_t array) {
  const H5D_layout_t layout = H5Pget_layout(creation);
  if (layout == H5D_VIRTUAL || H5Pget_external_count(creation) != 0 || !holds_doubles(array))
    return DGI_REFUSE(file, "is not valid: %s is not an array of doubles within the file",
                      location);
  if (!has_extent(array, dim, extent))
    return DGI_REFUSE(file, "is not valid: the shape of %s is not that of the mesh", location);
  bool whole = false;
  if (layout == H5D_CHUNKED)
    whole = dgi_has_every_chunk(file, array, false);
  else
    whole = bytes <= file->size && H5Dget_storage_size(array) == bytes &&
            (layout == H5D_COMPACT || H5Dget_offset(array) <= file->size - bytes);
  if (!whole)
    return DGI_REFUSE(file, "declares more than it holds: the values of %s are missing", location);
  return DGOBST_OK;
}

dgobst_status dgi_open_array(dgi_hdf5_file *file, const char *location, int dim,
                             const int64_t *extent, hid_t *array) {
  enum { MOST_COMPRESSION = 1 << 20 };
  uint64_t bytes = sizeof(double);
  for (int a = 0; a < dim; a++)
    if (__builtin_mul_overflow(bytes, (uint64_t)extent[a], &bytes) ||
        bytes / MOST_COMPRESSION > file->size)
      return DGI_REFUSE(file, "declares more than it holds: its %llu bytes have no room for %s",
                        (unsigned long long)file->size, location);
  DGI_TRY(dgi_open_object(file, location, H5I_DATASET, array));
  const hid_t creation = H5Dget_create_plist(*array);
  const dgobst_status status = check_storage(file, location, dim, extent, bytes, creation, *array);
  dgi_hdf5_drop(creation);
  return status;
}

static dgobst_status explain_unreadable(const dgi_hdf5_file *file, hid_t array,
                                        const char *location) {
  const hid_t creation = H5Dget_create_plist(array);
  H5Z_filter_t lacking = H5Z_FILTER_NONE;
  char name[64] = "";
  for (int i = H5Pget_nfilters(creation) - 1; i >= 0 && lacking == H5Z_FILTER_NONE; i--) {
    const H5Z_filter_t filter =
        H5Pget_filter2(creation, (unsigned)i, NULL, NULL, NULL, sizeof name, name, NULL);
    if (filter > 0 && H5Zfilter_avail(filter) <= 0) lacking = filter;
  }
  dgi_hdf5_drop(creation);
  if (lacking == H5Z_FILTER_NONE)
    return DGI_REFUSE(file, "is damaged: the values of %s are unreadable", location);
  return DGI_REFUSE(file,
                    "needs HDF5's filter %d (%s) for %s; put its plugin on HDF5_PLUGIN_PATH, or "
                    "compress with gzip",
                    (int)lacking, dgi_io_is_name(name) ? name : "unnamed", location);
}

dgobst_status dgi_read_piece(dgi_hdf5_file *file, dgi_array *array, const char *location,
                             const dgi_piece *piece, double *values) {
  const bool ready = array->begun || dgi_prepare_chunks(file, location, &array->id);
  array->begun = true;
  if (!ready || !dgi_array_transfer(array, piece, NULL, values))
    return explain_unreadable(file, array->id, location);
  if (!dgi_piece_is_last(piece)) return DGOBST_OK;
  int64_t saved = 0;
  DGI_TRY(dgi_get_integer(file, array->id, "crc32", 0, UINT32_MAX, &saved));
  if (saved == array->crc) return DGOBST_OK;
  return DGI_REFUSE(file, "is damaged: the values of %s fail their checksum", location);
}
