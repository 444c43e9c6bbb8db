/* Opens HDF5 files on a descriptor of ours, through a small file driver.
 *
 * HDF5 does not recover from two faults. After a failed write it cannot close the file, and crashes
 * when the program exits. After a damaged object header it leaks or crashes. The driver keeps both
 * from it: it reports every write as done, and has each header checked first. */
#ifndef DGI_IO_DRIVER_H
#define DGI_IO_DRIVER_H

#include "raw.h"

/* Starts an empty file, or opens a whole one to read. Close it also after a failure. */
dgobst_status dgi_hdf5_create(dgi_hdf5_file *file);
dgobst_status dgi_hdf5_open(dgi_hdf5_file *file);

/* Leaves the descriptor open. Returns whether HDF5 had nothing to object. */
bool dgi_hdf5_close(dgi_hdf5_file *file);

/* Runs a statement with HDF5's error handler off. */
#define DGI_QUIETLY(statement)                                                                     \
  H5E_BEGIN_TRY { statement; }                                                                     \
  H5E_END_TRY

#endif
