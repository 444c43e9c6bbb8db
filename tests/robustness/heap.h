/* Watches the library's allocations. The linker sends its posix_memalign() and free() here, so a
 * test that includes this must not call free() itself. */
#ifndef TESTS_HEAP_H
#define TESTS_HEAP_H

#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>

typedef struct {
  atomic_long live;      /* blocks not yet freed */
  atomic_long requests;  /* all so far, refused or not */
  atomic_size_t largest; /* the most bytes asked for */
  bool (*refuses)(void); /* asked about each request, unless NULL */
} heap_state;

extern heap_state heap;

#endif
