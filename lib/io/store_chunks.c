#include "store_chunks.h"

#include <stdlib.h>

typedef struct {
  int dim; /* negative for an array without chunks */
  hsize_t extent[DGOBST_MAX_DIM], limit[DGOBST_MAX_DIM], chunk[DGOBST_MAX_DIM];
  size_t bytes; /* of a chunk that is unpacked */
  bool compressed;
} chunking;

static chunking chunking_of(hid_t array) {
  chunking cut = {.bytes = sizeof(double)};
  const hid_t creation = H5Dget_create_plist(array);
  const hid_t shape = H5Dget_space(array);
  cut.dim = H5Pget_chunk(creation, DGOBST_MAX_DIM, cut.chunk);
  if (H5Sget_simple_extent_dims(shape, cut.extent, cut.limit) != cut.dim) cut.dim = -1;
  for (int a = 0; a < cut.dim; a++) cut.bytes *= (size_t)cut.chunk[a];
  for (int i = H5Pget_nfilters(creation) - 1; i >= 0; i--) {
    const H5Z_filter_t filter =
        H5Pget_filter2(creation, (unsigned)i, NULL, NULL, NULL, 0, NULL, NULL);
    cut.compressed |= filter != H5Z_FILTER_SHUFFLE && filter != H5Z_FILTER_FLETCHER32;
  }
  dgi_hdf5_drop(shape);
  dgi_hdf5_drop(creation);
  return cut;
}

static bool skips_no_filter(dgi_hdf5_file *file, hid_t array, const hsize_t *corner, size_t bytes) {
  uint32_t skipped = 0;
  void *stored = malloc(bytes);
  if (!stored) file->error = ENOMEM;
  const bool read = stored && H5Dread_chunk(array, H5P_DEFAULT, corner, &skipped, stored) >= 0;
  free(stored);
  return read && skipped == 0;
}

static bool next_corner(const chunking *cut, hsize_t *corner) {
  for (int a = cut->dim - 1; a >= 0; a--) {
    corner[a] += cut->chunk[a];
    if (corner[a] < cut->extent[a]) return true;
    corner[a] = 0;
  }
  return false;
}

bool dgi_has_every_chunk(dgi_hdf5_file *file, hid_t array, bool reading) {
  const chunking cut = chunking_of(array);
  if (cut.dim < 1) return false;
  for (int a = 0; a < cut.dim; a++)
    if (cut.chunk[a] > cut.limit[a]) return false;
  hsize_t corner[DGOBST_MAX_DIM] = {0};
  uint64_t total = 0;
  do {
    hsize_t bytes = 0;
    if (H5Dget_chunk_storage_size(array, corner, &bytes) < 0) return false;
    if (bytes == 0 || bytes > file->size - total) return false;
    total += bytes;
    if (bytes >= cut.bytes) continue;
    if (!cut.compressed || (reading && !skips_no_filter(file, array, corner, (size_t)bytes)))
      return false;
  } while (next_corner(&cut, corner));
  return total == H5Dget_storage_size(array);
}

/* Pieces follow the rows, so the cache must hold one layer of chunks, or each would be unpacked
 * many times. Its size is fixed when the array is opened. */
bool dgi_prepare_chunks(dgi_hdf5_file *file, const char *location, hid_t *array) {
  const chunking cut = chunking_of(*array);
  if (cut.dim < 1) return true;
  if (!dgi_has_every_chunk(file, *array, true)) return false;
  size_t layer = 1;
  for (int a = 1; a < cut.dim; a++) layer *= (size_t)((cut.extent[a] - 1) / cut.chunk[a] + 1);
  const hid_t access = H5Pcreate(H5P_DATASET_ACCESS);
  (void)H5Pset_chunk_cache(access, 16 * layer + 1, layer * cut.bytes, 1);
  dgi_hdf5_drop(*array);
  *array = H5Dopen2(file->id, location, access);
  dgi_hdf5_drop(access);
  return *array > 0;
}
