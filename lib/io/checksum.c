#include "checksum.h"

#include "draft.h"
#include <string.h>
#include <zlib.h>

uint64_t dgi_little_endian(const unsigned char *bytes, size_t count) {
  uint64_t value = 0;
  while (count > 0) value = value << 8 | bytes[--count];
  return value;
}

static uint32_t rotate(uint32_t word, int bits) { return word << bits | word >> (32 - bits); }

uint32_t dgi_lookup3(const unsigned char *bytes, size_t size) {
  static const int mixing[] = {4, 6, 8, 16, 19, 4};
  static const int closing[] = {14, 11, 25, 16, 4, 14, 24};
  const uint32_t start = UINT32_C(0xdeadbeef) + (uint32_t)size;
  uint32_t state[] = {start, start, start};
  for (size_t i = 0; i < size; i++) {
    /* Each full block of three words is mixed, but for the last. */
    for (int round = 0; i > 0 && i % 12 == 0 && round < 6; round++) {
      uint32_t *other = &state[(round + 2) % 3];
      state[round % 3] = (state[round % 3] - *other) ^ rotate(*other, mixing[round]);
      *other += state[(round + 1) % 3];
    }
    state[i / 4 % 3] += (uint32_t)bytes[i] << (i % 4 * 8);
  }
  for (int round = 0; round < 7; round++) {
    const uint32_t other = state[(round + 1) % 3];
    state[(round + 2) % 3] = (state[(round + 2) % 3] ^ other) - rotate(other, closing[round]);
  }
  return state[2];
}

uint32_t dgi_crc32(uint32_t crc, int64_t count, const double *values) {
  const unsigned char *bytes = (const unsigned char *)values;
  const size_t size = (size_t)count * sizeof *values;
  if (dgi_is_little_endian()) return (uint32_t)crc32(crc, bytes, (uInt)size);
  for (size_t i = 0; i < size; i++) crc = (uint32_t)crc32(crc, &bytes[i ^ 7], 1);
  return crc;
}

uint32_t dgi_crc32_of_text(const char *text) {
  return (uint32_t)crc32(0, (const unsigned char *)text, (uInt)strlen(text));
}
