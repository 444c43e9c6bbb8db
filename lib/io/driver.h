/* Opens HDF5 files on a descriptor of ours, through a small file driver.
 *
 * HDF5 does not recover from two faults. After a failed write it cannot close the file, and crashes
 * when the program exits. After a damaged object header it leaks, and complains at exit. The driver
 * keeps both from it: it reports every write as done, and checks each header first. */
#ifndef DGI_IO_DRIVER_H
#define DGI_IO_DRIVER_H

#include "report.h"
#include <hdf5.h>

/* Set `descriptor`, `path` and `size`, and zero the rest. It must not move while it is open. */
typedef struct {
  int descriptor;
  const char *path;
  uint64_t size;
  int error; /* the errno of the first read or write that failed */
  bool writing;
  uint64_t checked, checked_size; /* the first block of the latest sound header */
  hid_t driver, id;
} dgi_hdf5_file;

/* Starts an empty file, or opens a whole one to read. Close it also after a failure. */
dgobst_status dgi_hdf5_create(dgi_hdf5_file *file);
dgobst_status dgi_hdf5_open(dgi_hdf5_file *file);

/* Leaves the descriptor open. Returns whether HDF5 had nothing to object. */
bool dgi_hdf5_close(dgi_hdf5_file *file);

/* Drops a handle of any kind. One that is not valid is ignored. */
static inline void dgi_hdf5_drop(hid_t id) {
  if (id > 0) (void)H5Idec_ref(id);
}

/* Runs a statement with HDF5's error handler off. */
#define DGI_QUIETLY(statement)                                                                     \
  H5E_BEGIN_TRY { statement; }                                                                     \
  H5E_END_TRY

#endif
