#include "base/memory.h"

#include "base/context.h"
#include "base/error.h"
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

enum { HUGE_PAGE = 2 << 20 };

/* Stands in the cache line before each block. */
typedef struct {
  dgobst_context *context;
  int64_t bytes;
} block_header;

static bool charge(dgobst_context *context, int64_t bytes) {
  if (!context) return true;
  const int64_t used = atomic_fetch_add(&context->memory_used, bytes);
  if (context->memory_limit == 0 || used + bytes <= context->memory_limit) return true;
  context->memory_used -= bytes;
  dgi_set_message("%lld more bytes on top of %lld would pass the memory limit of %lld",
                  (long long)bytes, (long long)used, (long long)context->memory_limit);
  return false;
}

/* Sweeps stride across many small pages at once, which the TLB cannot cover. */
static void advise_huge_pages(char *start, int64_t bytes) {
#ifdef MADV_HUGEPAGE
  const size_t skip = (DGI_PAGE_BYTES - (uintptr_t)start % DGI_PAGE_BYTES) % DGI_PAGE_BYTES;
  if (bytes >= (int64_t)2 * HUGE_PAGE)
    (void)madvise(start + skip, ((size_t)bytes - skip) / DGI_PAGE_BYTES * DGI_PAGE_BYTES,
                  MADV_HUGEPAGE);
#else
  (void)start, (void)bytes;
#endif
}

void *dgi_allocate(dgobst_context *context, int64_t count, size_t size) {
  int64_t bytes = 0;
  if (count < 0 || __builtin_mul_overflow(count, size, &bytes) || bytes > DGI_MAX_BYTES) {
    dgi_set_message("%lld items of %zu bytes do not fit the address space", (long long)count, size);
    return NULL;
  }
  bytes += DGI_LINE_BYTES;
  if (!charge(context, bytes)) return NULL;
  void *start = NULL;
  if (posix_memalign(&start, DGI_LINE_BYTES, (size_t)bytes) != 0) {
    if (context) context->memory_used -= bytes;
    dgi_set_message("the system could not allocate %lld bytes", (long long)bytes);
    return NULL;
  }
  advise_huge_pages(start, bytes);
  *(block_header *)start = (block_header){context, bytes};
  return (char *)start + DGI_LINE_BYTES;
}

void *dgi_allocate_zeroed(dgobst_context *context, int64_t count, size_t size) {
  void *block = dgi_allocate(context, count, size);
  if (block) memset(block, 0, (size_t)count * size);
  return block;
}

void dgi_free(void *block) {
  if (!block) return;
  block_header *header = (void *)((char *)block - DGI_LINE_BYTES);
  if (header->context) header->context->memory_used -= header->bytes;
  free(header);
}

dgobst_status dgi_buffer_reserve(dgi_buffer *buffer, dgobst_context *context, int64_t count,
                                 size_t size) {
  if (buffer->data && count <= buffer->bytes / (int64_t)size) return DGOBST_OK;
  dgi_buffer_free(buffer);
  buffer->data = dgi_allocate(context, count, size);
  if (!buffer->data) return DGOBST_ERROR_MEMORY;
  buffer->bytes = count * (int64_t)size;
  return DGOBST_OK;
}

void dgi_buffer_free(dgi_buffer *buffer) {
  dgi_free(buffer->data);
  *buffer = (dgi_buffer){0};
}
