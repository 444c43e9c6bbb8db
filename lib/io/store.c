#include "store.h"

#include "checksum.h"
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static int compare_entries(const void *a, const void *b) {
  return strcmp(((const dgi_entry *)a)->name, ((const dgi_entry *)b)->name);
}

void dgi_sort_entries(int count, dgi_entry *entries) {
  if (count > 1) qsort(entries, (size_t)count, sizeof *entries, compare_entries);
}

uint32_t dgi_description_crc(const dgi_layout *layout, double t, int64_t step) {
  const double whole[] = {layout->dim, layout->degree, t, (double)(step >> 32), (uint32_t)step};
  uint32_t crc = dgi_crc32(0, sizeof whole / sizeof *whole, whole);
  for (int a = 0; a < layout->dim; a++) {
    const dgi_layout_axis *axis = &layout->axes[a];
    const double part[] = {(double)axis->cells, axis->lower, axis->upper, axis->periodic,
                           !axis->edges};
    crc = dgi_crc32(crc, sizeof part / sizeof *part, part);
  }
  return crc;
}

uint32_t dgi_attribute_crc(double number, const char *text) {
  return text ? dgi_crc32_of_text(text) : dgi_crc32(0, 1, &number);
}

dgi_object_path dgi_field_path(const char *name) {
  dgi_object_path location;
  (void)snprintf(location.text, sizeof location.text, "/fields/%s", name);
  return location;
}

dgi_object_path dgi_axis_path(int axis, const char *member) {
  dgi_object_path location;
  (void)snprintf(location.text, sizeof location.text, "/mesh/axis%d%s", axis, member);
  return location;
}

bool dgi_array_transfer(dgi_array *array, const dgi_piece *piece, const double *out, double *in) {
  hsize_t start[DGOBST_MAX_DIM] = {0};
  hsize_t shape[DGOBST_MAX_DIM] = {0};
  for (int a = 0; a < piece->dim; a++) {
    start[a] = (hsize_t)piece->start[a];
    shape[a] = (hsize_t)piece->shape[a];
  }
  const hid_t in_memory = H5Screate_simple(piece->dim, shape, NULL);
  const hid_t in_file = H5Dget_space(array->id);
  const bool done =
      H5Sselect_hyperslab(in_file, H5S_SELECT_SET, start, NULL, shape, NULL) >= 0 &&
      (in ? H5Dread(array->id, H5T_NATIVE_DOUBLE, in_memory, in_file, H5P_DEFAULT, in)
          : H5Dwrite(array->id, H5T_NATIVE_DOUBLE, in_memory, in_file, H5P_DEFAULT, out)) >= 0;
  dgi_hdf5_drop(in_file);
  dgi_hdf5_drop(in_memory);
  if (done) array->crc = dgi_crc32(array->crc, piece->count, in ? in : out);
  return done;
}

/* Strings of variable length would go to HDF5's global heap, which has no checksum. */
hid_t dgi_text_type(size_t size) {
  const hid_t type = H5Tcopy(H5T_C_S1);
  if (H5Tset_size(type, size) >= 0 && H5Tset_cset(type, H5T_CSET_UTF8) >= 0) return type;
  dgi_hdf5_drop(type);
  return H5I_INVALID_HID;
}
