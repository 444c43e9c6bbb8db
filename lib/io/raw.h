/* An open HDF5 file, and its bytes as they are on the disk. */
#ifndef DGI_IO_RAW_H
#define DGI_IO_RAW_H

#include "report.h"
#include <hdf5.h>

typedef struct {
  uint64_t address, size;
} dgi_byte_range;

/* Set `descriptor`, `path` and `size`, and zero the rest. It must not move while it is open. */
typedef struct {
  int descriptor;
  const char *path;
  uint64_t user_block; /* the bytes before address 0, which `size` leaves out once it is open */
  uint64_t size;
  int error; /* the errno of the first read or write that failed */
  bool writing;
  bool unprotected;       /* whether a header without a checksum has been read */
  bool has_heaps;         /* whether links or attributes were found outside their headers */
  dgi_byte_range *blocks; /* those of the latest sound header */
  size_t block_count, block_room;
  hid_t driver, id;
} dgi_hdf5_file;

/* Past the end of the file there are zeros, as HDF5 expects. A failure is kept in `error`. */
bool dgi_raw_read(dgi_hdf5_file *file, uint64_t address, size_t size, void *buffer);

/* Drops a handle of any kind. One that is not valid is ignored. */
static inline void dgi_hdf5_drop(hid_t id) {
  if (id > 0) (void)H5Idec_ref(id);
}

/* Whatever looks wrong after the system failed to read is that failure. */
#define DGI_REFUSE(file, format, ...)                                                              \
  ((file)->error ? dgi_io_fail("read", (file)->path, (file)->error)                                \
                 : DGI_FAIL(DGOBST_ERROR_FORMAT, "\"%s\" " format, (file)->path, __VA_ARGS__))

#endif
