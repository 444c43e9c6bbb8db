#include "sweep/prefetch_list.h"

#include "kernel/ranges.h"
#include "sweep/tiling.h"

bool dgi_prefetch_begin(dgi_prefetch *list, const dgobst_space *space) {
  list->count = 0;
  const dgi_tuning *tuning = dgi_tuning_of(space);
  const bool wanted = space->mesh->context->kernel == DGOBST_KERNEL_AVX512 || tuning->always_lists;
  return wanted && !tuning->plain && space->size > tuning->cached;
}

static dgi_stretch stretch_of(const double *values, const ranges *range) {
  const double *first = values + range->start;
  return (dgi_stretch){(uintptr_t)first, (uintptr_t)(first + range->length)};
}

void dgi_prefetch_box(dgi_prefetch *list, const dgobst_space *space, const double *values,
                      const dgi_box *box) {
  ranges range = first_range(space, box, 0, space->dim);
  for (int i = 0; i < list->count; i++)
    if (list->stretches[i].begin == stretch_of(values, &range).begin) return;
  for (bool more = true; more && list->count < DGI_MOST_STRETCHES; more = next_range(&range))
    list->stretches[list->count++] = stretch_of(values, &range);
}

void dgi_prefetch_cells(dgi_prefetch *list, const dgobst_space *space, const double *values,
                        const dgi_box *box, int a, int64_t begin, int64_t end) {
  dgi_box moved[2];
  const int count = begin < end ? dgi_move_box(space, box, a, begin, end, moved) : 0;
  for (int i = 0; i < count; i++) dgi_prefetch_box(list, space, values, &moved[i]);
}

void dgi_prefetch_source(dgi_prefetch *list, const dgi_sweep *sweep, const double *values,
                         const dgi_box *box, bool follows) {
  const dgobst_space *space = sweep->space;
  const int a = sweep->axis;
  const int64_t last = sweep->first + sweep->span - 1;
  if (sweep->feet) dgi_prefetch_box(list, space, sweep->feet, box);
  if (box->end[a] - box->begin[a] == space->extent[a])
    dgi_prefetch_box(list, space, values, box);
  else
    dgi_prefetch_cells(list, space, values, box, a,
                       box->begin[a] / space->n + (follows ? last : sweep->first),
                       box->end[a] / space->n + last);
}

void dgi_prefetch_operands(dgi_prefetch *list, const dgobst_space *space,
                           const dgi_post_ops *post_ops, const double *cached, const dgi_box *box) {
  for (const dgi_op *op = post_ops->ops; op < post_ops->ops + post_ops->count; op++)
    if (op->kind <= DGI_OP_TIMES_NEGATIVE && op->values != cached)
      dgi_prefetch_box(list, space, op->values, box);
}

dgi_prefetch *dgi_prefetch_end(dgi_prefetch *list) {
  /* A prefetch stalls while its page is looked up, and for long in a virtual machine whose host has
   * small pages. Looked up together, the pages share that wait. */
  for (const dgi_stretch *s = list->stretches; s < list->stretches + list->count; s++)
    for (uintptr_t at = s->begin; at < s->end; at += DGI_PAGE_BYTES - at % DGI_PAGE_BYTES)
      dgi_prefetch_line(at);
  list->stretches[list->count] = (dgi_stretch){(uintptr_t)list, (uintptr_t)(list + 1)};
  list->left = list->stretches[0];
  list->next = list->count > 0;
  return list;
}
