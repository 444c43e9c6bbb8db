/* Strings of variable length, which is how h5py stores a str. They lie in a heap that no checksum
 * covers, and whose damage can make HDF5 crash or hang. So HDF5 only tells where one is. */
#ifndef DGI_IO_VARIABLE_TEXT_H
#define DGI_IO_VARIABLE_TEXT_H

#include "raw.h"

/* Finds the bytes of an attribute that is one such string, of type `stored`. */
bool dgi_find_variable_text(dgi_hdf5_file *file, hid_t attribute, hid_t stored,
                            dgi_byte_range *text);

#endif
