#include "driver.h"

#include "header.h"
#include <stdlib.h>
#include <unistd.h>

typedef struct {
  H5FD_t base;
  dgi_hdf5_file *file;
  haddr_t end_of_addresses;
} handle;

static dgi_hdf5_file *file_of(const H5FD_t *base) { return ((const handle *)base)->file; }

static herr_t read_bytes(H5FD_t *base, H5FD_mem_t type, hid_t transfer, haddr_t address,
                         size_t size, void *buffer) {
  (void)transfer;
  dgi_hdf5_file *file = file_of(base);
  if (!dgi_raw_read(file, address, size, buffer)) return -1;
  return file->writing || dgi_is_sound_structure(file, type, address, size, buffer) ? 0 : -1;
}

static herr_t write_bytes(H5FD_t *base, H5FD_mem_t type, hid_t transfer, haddr_t address,
                          size_t size, const void *buffer) {
  (void)type, (void)transfer;
  dgi_hdf5_file *file = file_of(base);
  if (address + size > file->size) file->size = address + size;
  for (size_t written = 0; written < size && !file->error;) {
    const ssize_t done = pwrite(file->descriptor, (const char *)buffer + written, size - written,
                                (off_t)(address + written));
    if (done > 0)
      written += (size_t)done;
    else if (done == 0 || errno != EINTR)
      file->error = done == 0 ? EIO : errno;
  }
  return 0;
}

static herr_t fit_size(H5FD_t *base, hid_t transfer, hbool_t closing) {
  (void)transfer, (void)closing;
  dgi_hdf5_file *file = file_of(base);
  file->size = ((handle *)base)->end_of_addresses;
  if (!file->error && ftruncate(file->descriptor, (off_t)file->size) != 0) file->error = errno;
  return 0;
}

static H5FD_t *open_handle(const char *name, unsigned flags, hid_t access, haddr_t most) {
  (void)name, (void)flags, (void)most;
  dgi_hdf5_file *const *file = H5Pget_driver_info(access);
  handle *opened = file ? calloc(1, sizeof *opened) : NULL;
  if (opened)
    opened->file = *file;
  else if (file)
    (*file)->error = ENOMEM;
  return (H5FD_t *)opened;
}

static herr_t close_handle(H5FD_t *base) {
  free(base);
  return 0;
}

static haddr_t get_end_of_addresses(const H5FD_t *base, H5FD_mem_t type) {
  (void)type;
  return ((const handle *)base)->end_of_addresses;
}

static herr_t set_end_of_addresses(H5FD_t *base, H5FD_mem_t type, haddr_t address) {
  (void)type;
  ((handle *)base)->end_of_addresses = address;
  return 0;
}

static haddr_t get_size(const H5FD_t *base, H5FD_mem_t type) {
  (void)type;
  return file_of(base)->size;
}

static dgobst_status start(dgi_hdf5_file *file, bool create) {
  const H5FD_class_t driver = {
#ifdef H5FD_CLASS_VERSION
      .version = H5FD_CLASS_VERSION,
      .value = 511, /* from the range that needs no registration; it is not stored in the file */
#endif
      .name = "dgobst",
      .maxaddr = (haddr_t)INT64_MAX,
      .fc_degree = H5F_CLOSE_STRONG,
      .fapl_size = sizeof(void *),
      .open = open_handle,
      .close = close_handle,
      .get_eoa = get_end_of_addresses,
      .set_eoa = set_end_of_addresses,
      .get_eof = get_size,
      .read = read_bytes,
      .write = write_bytes,
      .truncate = create ? fit_size : NULL,
      .fl_map = H5FD_FLMAP_DICHOTOMY,
  };
  file->writing = create;
  file->driver = H5FDregister(&driver);
  const hid_t access = H5Pcreate(H5P_FILE_ACCESS);
  const hid_t creation = H5Pcreate(H5P_FILE_CREATE);
  if (H5Pset_driver(access, file->driver, &file) < 0)
    file->id = H5I_INVALID_HID;
  else if (!create)
    file->id = H5Fopen(file->path, H5F_ACC_RDONLY, access);
  /* The format of HDF5 1.8 is the oldest with checksums, and every later HDF5 reads it. */
  else if (H5Pset_libver_bounds(access, H5F_LIBVER_V18, H5F_LIBVER_V18) >= 0 &&
           H5Pset_obj_track_times(creation, false) >= 0)
    file->id = H5Fcreate(file->path, H5F_ACC_TRUNC, creation, access);
  dgi_hdf5_drop(creation);
  dgi_hdf5_drop(access);
  if (file->error) return dgi_io_fail(create ? "write" : "read", file->path, file->error);
  if (file->id > 0) return DGOBST_OK;
  return create
             ? DGI_FAIL(DGOBST_ERROR_IO, "HDF5 could not create \"%s\"", file->path)
             : DGI_FAIL(DGOBST_ERROR_FORMAT, "\"%s\" is damaged: HDF5 cannot open it", file->path);
}

dgobst_status dgi_hdf5_create(dgi_hdf5_file *file) { return start(file, true); }

dgobst_status dgi_hdf5_open(dgi_hdf5_file *file) {
  /* HDF5 would only say that it failed. */
  DGI_TRY(dgi_check_superblock(file));
  return start(file, false);
}

bool dgi_hdf5_close(dgi_hdf5_file *file) {
  const bool closed = file->id <= 0 || H5Fclose(file->id) >= 0;
  if (file->driver > 0) (void)H5FDunregister(file->driver);
  file->id = file->driver = 0;
  free(file->blocks);
  file->blocks = NULL;
  return closed;
}
