/* Keeps memory busy while the kernels work in the cache. A pass lists what it will touch next, and
 * the kernels ask for one value of that list for each that they compute.
 *
 * That pays on the cores that have AVX-512. On a Zen 3 it made large steps up to a third slower, so
 * the other kernels leave it to the processor. */
#ifndef DGI_PREFETCH_H
#define DGI_PREFETCH_H

#include "base/memory.h"
#include <stdint.h>

enum { DGI_MOST_STRETCHES = 256 };

/* Addresses are integers here, since a prefetch may run past its array. */
typedef struct {
  uintptr_t begin, end;
} dgi_stretch;

typedef struct {
  dgi_stretch left; /* of the current stretch */
  int next, count;
  dgi_stretch stretches[DGI_MOST_STRETCHES + 1]; /* the last is cached, and repeats for ever */
} dgi_prefetch;

static inline __attribute__((always_inline)) void dgi_prefetch_line(uintptr_t address) {
  __builtin_prefetch((const void *)address); // NOLINT(performance-no-int-to-ptr)
}

/* This sits in the innermost loops. Bursts, or an adjustable pace, cost more than they gain. */
static inline __attribute__((always_inline)) void dgi_prefetch_values(dgi_prefetch *list,
                                                                      int count) {
#ifndef __AVX512F__
  list = NULL;
#endif
  if (!list) return;
  const uintptr_t begin = list->left.begin;
  const uintptr_t bytes = (uintptr_t)count * sizeof(double);
  for (uintptr_t i = 0; i < bytes; i += DGI_LINE_BYTES) dgi_prefetch_line(begin + i);
  list->left.begin = begin + bytes;
  if (__builtin_expect(begin + bytes < list->left.end, 1)) return;
  list->left = list->stretches[list->next];
  list->next += list->next < list->count;
}

#endif
