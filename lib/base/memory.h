/* Every allocation of the core goes through here: checked, aligned, and counted against the cap. */
#ifndef DGI_MEMORY_H
#define DGI_MEMORY_H

#include <dgobst/context.h>
#include <stddef.h>

/* Of a cache line, and of a small page. */
enum {
  DGI_LINE_BYTES = 64,
  DGI_PAGE_BYTES = 4096,
  DGI_PAGE_NODES = DGI_PAGE_BYTES / sizeof(double)
};

/* The user half of a 48-bit address space. */
#define DGI_MAX_BYTES (SIZE_MAX > UINT32_MAX ? INT64_C(1) << 47 : INT64_C(1) << 31)

/* Room for count items, aligned to a cache line. The context may be NULL, and must outlive the
 * block. On failure these set the message and return NULL; the status is DGOBST_ERROR_MEMORY. */
void *dgi_allocate(dgobst_context *context, int64_t count, size_t size);
void *dgi_allocate_zeroed(dgobst_context *context, int64_t count, size_t size);
void dgi_free(void *block);

/* Work space that only grows, so that repeated calls stop allocating. Start it zeroed. */
typedef struct {
  void *data;
  int64_t bytes;
} dgi_buffer;

/* Growing discards the contents. */
dgobst_status dgi_buffer_reserve(dgi_buffer *buffer, dgobst_context *context, int64_t count,
                                 size_t size);
void dgi_buffer_free(dgi_buffer *buffer);

#endif
