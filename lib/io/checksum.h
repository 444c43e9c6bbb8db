#ifndef DGI_IO_CHECKSUM_H
#define DGI_IO_CHECKSUM_H

#include <stddef.h>
#include <stdint.h>

/* The number in `count` <= 8 bytes, the lowest first. */
uint64_t dgi_little_endian(const unsigned char *bytes, size_t count);

/* Jenkins's lookup3 with seed 0, which HDF5 puts on its structures but does not offer. size > 0. */
uint32_t dgi_lookup3(const unsigned char *bytes, size_t size);

/* Continues zlib's CRC-32, from 0, over one piece of values as little-endian bytes. */
uint32_t dgi_crc32(uint32_t crc, int64_t count, const double *values);

uint32_t dgi_crc32_of_text(const char *text);

#endif
