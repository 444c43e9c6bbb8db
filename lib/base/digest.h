/* For ranks to compare long lists of numbers through one. */
#ifndef DGI_BASE_DIGEST_H
#define DGI_BASE_DIGEST_H

#include <stdint.h>
#include <string.h>

static inline uint64_t dgi_digest(uint64_t so_far, double value) {
  uint64_t bits = 0;
  value += 0.0; /* -0 is 0 */
  memcpy(&bits, &value, sizeof bits);
  for (int round = 0; round < 2; round++, bits = 0) {
    so_far = (so_far ^ bits) * UINT64_C(0x9e3779b97f4a7c15);
    so_far ^= so_far >> 29;
  }
  return so_far;
}

#endif
