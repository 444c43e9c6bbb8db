#include "base/scratch.h"

#include "base/context.h"
#include "base/memory.h"
#ifdef _OPENMP
#include <omp.h>
#endif

/* A thread gets its own blocks back, which are still in its cache. */
static _Atomic(void *) *own_shelf(dgobst_context *context) {
#ifdef _OPENMP
  return context->spare_scratch[omp_get_thread_num() % DGI_SHELVES];
#else
  return context->spare_scratch[0];
#endif
}

void *dgi_borrow_scratch(dgobst_context *context) {
  _Atomic(void *) *shelf = own_shelf(context);
  for (int i = 0; i < DGI_BLOCKS_ON_SHELF; i++) {
    void *block = atomic_exchange(&shelf[i], NULL);
    if (block) return block;
  }
  return dgi_allocate(NULL, DGI_SCRATCH_BYTES, 1);
}

void dgi_return_scratch(dgobst_context *context, void *block) {
  _Atomic(void *) *shelf = own_shelf(context);
  for (int i = 0; i < DGI_BLOCKS_ON_SHELF && block; i++) block = atomic_exchange(&shelf[i], block);
  dgi_free(block);
}
