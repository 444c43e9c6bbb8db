/* Opens the groups and arrays of a checkpoint and reads the arrays, under DGI_QUIETLY. Drop what is
 * opened also after a failure. */
#ifndef DGI_IO_STORE_ARRAY_H
#define DGI_IO_STORE_ARRAY_H

#include "store.h"

/* Follows links within the file, but none that leave it. Negative on failure. */
hid_t dgi_follow_links(const dgi_hdf5_file *file, const char *location);

dgobst_status dgi_open_object(const dgi_hdf5_file *file, const char *location, H5I_type_t kind,
                              hid_t *object);

/* Opens an array, once it is sure that the file itself holds all of it. */
dgobst_status dgi_open_array(dgi_hdf5_file *file, const char *location, int dim,
                             const int64_t *extent, hid_t *array);

/* Tests the checksum with the last piece. */
dgobst_status dgi_read_piece(dgi_hdf5_file *file, dgi_array *array, const char *location,
                             const dgi_piece *piece, double *values);

#endif
