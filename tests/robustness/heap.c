#include "robustness/heap.h"

#include <errno.h>

heap_state heap;

/* NOLINTBEGIN(bugprone-reserved-identifier): the linker's --wrap dictates these names. */
int __real_posix_memalign(void **block, size_t alignment, size_t bytes);
int __wrap_posix_memalign(void **block, size_t alignment, size_t bytes);
void __real_free(void *block);
void __wrap_free(void *block);

int __wrap_posix_memalign(void **block, size_t alignment, size_t bytes) {
  heap.requests++;
  if (bytes > heap.largest) heap.largest = bytes;
  if (heap.refuses && heap.refuses()) return ENOMEM;
  const int code = __real_posix_memalign(block, alignment, bytes);
  if (code == 0) heap.live++;
  return code;
}

void __wrap_free(void *block) {
  if (block) heap.live--;
  __real_free(block);
}
/* NOLINTEND(bugprone-reserved-identifier) */
