/* Memory that is handed out piece by piece and taken back all at once. It keeps its blocks, so a
 * step that asks for the same pieces as the last one allocates nothing. Everything here is local.
 */
#ifndef DGI_ARENA_H
#define DGI_ARENA_H

#include <dgobst/context.h>
#include <stdbool.h>
#include <stddef.h>

typedef struct dgi_arena_block dgi_arena_block;

/* Start it zeroed, with `context` and `limit` set. */
typedef struct {
  dgobst_context *context;
  int64_t limit, bytes; /* of all blocks */
  bool over_limit;      /* the reason why the latest failure happened */
  dgi_arena_block *first, *current;
} dgi_arena;

/* Room for `count` items, aligned to a cache line, or NULL as from dgi_allocate. */
void *dgi_arena_take(dgi_arena *arena, int64_t count, size_t size);

void dgi_arena_reset(dgi_arena *arena);
void dgi_arena_free(dgi_arena *arena);

#endif
