#include "split/arena.h"

#include "base/arithmetic.h"
#include "base/error.h"
#include "base/memory.h"

enum { SMALLEST_BLOCK = 8192 };

/* Stands in the first cache line of its block. */
struct dgi_arena_block {
  dgi_arena_block *next;
  int64_t bytes, used;
};

static void drop_block(dgi_arena *arena, dgi_arena_block **link) {
  dgi_arena_block *block = *link;
  *link = block->next;
  arena->bytes -= block->bytes;
  dgi_free(block);
}

/* Makes the block after the current one current, replacing it if it is too small. */
static bool move_on(dgi_arena *arena, int64_t bytes) {
  dgi_arena_block **link = arena->current ? &arena->current->next : &arena->first;
  if (*link && (*link)->bytes < bytes) drop_block(arena, link);
  if (!*link || (*link)->bytes < bytes) {
    bytes = dgi_max(bytes, SMALLEST_BLOCK);
    arena->over_limit = arena->bytes + bytes > arena->limit;
    if (arena->over_limit) {
      dgi_set_message("tables of the dynamics would pass their memory limit of %lld bytes",
                      (long long)arena->limit);
      return false;
    }
    dgi_arena_block *block = dgi_allocate(arena->context, bytes, 1);
    if (!block) return false;
    *block = (dgi_arena_block){.next = *link, .bytes = bytes};
    arena->bytes += bytes;
    *link = block;
  }
  arena->current = *link;
  arena->current->used = DGI_LINE_BYTES;
  return true;
}

void *dgi_arena_take(dgi_arena *arena, int64_t count, size_t size) {
  count = dgi_min(count, DGI_MAX_BYTES / (int64_t)size);
  const int64_t bytes = DGI_LINE_BYTES * dgi_divide_up(count * (int64_t)size, DGI_LINE_BYTES);
  const bool fits = arena->current && arena->current->used + bytes <= arena->current->bytes;
  if (!fits && !move_on(arena, bytes + DGI_LINE_BYTES)) return NULL;
  char *piece = (char *)arena->current + arena->current->used;
  arena->current->used += bytes;
  return piece;
}

void dgi_arena_reset(dgi_arena *arena) {
  arena->current = NULL;
  arena->over_limit = false;
}

void dgi_arena_free(dgi_arena *arena) {
  while (arena->first) drop_block(arena, &arena->first);
  arena->current = NULL;
}
