/* The reference count at the start of every handle. */
#ifndef DGI_REFERENCES_H
#define DGI_REFERENCES_H

#include <stdatomic.h>
#include <stdbool.h>

/* Counts the references beyond the first, so that zeroed memory is a handle with one owner. */
typedef struct {
  atomic_long extra;
} dgi_references;

static inline void dgi_retain(dgi_references *references) {
  atomic_fetch_add_explicit(&references->extra, 1, memory_order_relaxed);
}

/* True if that was the last reference. */
static inline bool dgi_drop(dgi_references *references) {
  return atomic_fetch_sub_explicit(&references->extra, 1, memory_order_acq_rel) == 0;
}

#endif
