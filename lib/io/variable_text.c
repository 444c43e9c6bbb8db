#include "variable_text.h"

#include "checksum.h"
#include <stdio.h>
#include <string.h>

#define TAG "dgobst reference"

/* The string's length in 4 bytes, the address of its heap in 8, and its number there in 4. */
enum { REFERENCE_BYTES = 16 };

/* A conversion that leaves the reference as it is. It serves no type but ours. */
static herr_t keep_reference(hid_t from, hid_t to, H5T_cdata_t *state, size_t count, size_t stride,
                             size_t background_stride, void *buffer, void *background,
                             hid_t transfer) {
  (void)count, (void)stride, (void)background_stride, (void)buffer, (void)background,
      (void)transfer;
  if (state->command != H5T_CONV_INIT) return 0;
  char *tag = H5Tget_tag(to);
  const bool ours = tag && strcmp(tag, TAG) == 0 && H5Tget_size(from) == REFERENCE_BYTES;
  (void)H5free_memory(tag);
  state->need_bkg = H5T_BKG_NO;
  return ours ? 0 : -1;
}

static bool read_reference(hid_t attribute, hid_t stored, unsigned char *reference) {
  char name[32]; /* differs between threads, so that each removes only its own conversion */
  (void)snprintf(name, sizeof name, "dgobst %p", (void *)reference);
  const hid_t opaque = H5Tcreate(H5T_OPAQUE, REFERENCE_BYTES);
  const bool done = H5Tset_tag(opaque, TAG) >= 0 &&
                    H5Tregister(H5T_PERS_SOFT, name, stored, opaque, keep_reference) >= 0 &&
                    H5Aread(attribute, opaque, reference) >= 0;
  (void)H5Tunregister(H5T_PERS_SOFT, name, H5I_INVALID_HID, H5I_INVALID_HID, keep_reference);
  (void)H5Tclose(opaque);
  return done;
}

/* A heap and each of its objects start with 16 bytes, the last 8 of which are a size. */
bool dgi_find_variable_text(dgi_hdf5_file *file, hid_t attribute, hid_t stored,
                            dgi_byte_range *text) {
  unsigned char reference[REFERENCE_BYTES];
  unsigned char start[16];
  if (!read_reference(attribute, stored, reference)) return false;
  *text = (dgi_byte_range){.size = dgi_little_endian(reference, 4)};
  if (text->size == 0) return true;
  const uint64_t heap = dgi_little_endian(reference + 4, 8);
  if (!dgi_raw_read(file, heap, sizeof start, start) || memcmp(start, "GCOL\1", 5) != 0)
    return false;
  const uint64_t heap_size = dgi_little_endian(start + 8, 8);
  if (heap_size > file->size - heap) return false;
  for (uint64_t next = sizeof start; next + sizeof start <= heap_size;) {
    if (!dgi_raw_read(file, heap + next, sizeof start, start)) return false;
    next += sizeof start;
    const uint64_t number = dgi_little_endian(start, 2);
    const uint64_t size = dgi_little_endian(start + 8, 8);
    if (number == 0 || size > heap_size - next) return false;
    text->address = heap + next;
    if (number == dgi_little_endian(reference + 12, 4)) return size == text->size;
    next += (size + 7) / 8 * 8;
  }
  return false;
}
