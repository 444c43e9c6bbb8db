/* The messages of an object header in HDF5's oldest layout, which h5repack and h5py write unless
 * told otherwise. No checksum covers them, and HDF5 trusts the lengths that they state. */
#ifndef DGI_IO_MESSAGE_H
#define DGI_IO_MESSAGE_H

#include <stdbool.h>
#include <stddef.h>

/* Whether HDF5 can parse the body, and use what it says, without leaving its buffers. */
bool dgi_is_sound_message(unsigned type, unsigned flags, const unsigned char *body, size_t size);

#endif
