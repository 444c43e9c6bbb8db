/* Checks HDF5's own structures before HDF5 parses them. The layouts are those of the HDF5 File
 * Format Specification. */
#ifndef DGI_IO_HEADER_H
#define DGI_IO_HEADER_H

#include "raw.h"

/* Finds the superblock behind any user block, and checks it and the root's header. */
dgobst_status dgi_check_superblock(dgi_hdf5_file *file);

/* Whether HDF5 may see the `size` bytes that it asked for at `address`. */
bool dgi_is_sound_structure(dgi_hdf5_file *file, H5FD_mem_t type, uint64_t address, size_t size,
                            const unsigned char *bytes);

#endif
