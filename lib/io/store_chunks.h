/* Arrays that another tool has cut into HDF5's chunks, mostly to compress them. They must be of
 * doubles, and have at most DGOBST_MAX_DIM indices. Under DGI_QUIETLY. */
#ifndef DGI_IO_STORE_CHUNKS_H
#define DGI_IO_STORE_CHUNKS_H

#include "raw.h"

/* HDF5 would make up the values of a chunk that is not there, and read past the end of one that is
 * too short. Some causes of that show only with `reading`, which goes through the stored bytes. */
bool dgi_has_every_chunk(dgi_hdf5_file *file, hid_t array, bool reading);

/* Checks the chunks, if the array has any, and opens it anew with a cache that suits them. */
bool dgi_prepare_chunks(dgi_hdf5_file *file, const char *location, hid_t *array);

#endif
