#include "sweep/fusion.h"

#include "sweep/prefetch_list.h"

bool dgi_run_later_sweeps(const dgi_fusion *fusion, const dgi_fusion_room *room, dgi_source source,
                          const dgi_box *box) {
  const dgobst_space *space = fusion->sweeps->space;
  const int64_t origin = dgi_box_origin(space, box);
  bool finite = true;
  for (int i = 1; i < fusion->count; i++) {
    dgi_target target = {.values = fusion->out, .post_ops = fusion->post_ops};
    if (i + 1 < fusion->count)
      target =
          (dgi_target){room->between[(i - 1) % 2], origin, &dgi_no_post_ops, .intermediate = true};
    target.prefetch = room->prefetch;
    finite &=
        dgi_kernels_of(space)->sweep(&fusion->sweeps[i], &source, box, &target, room->scratch);
    source = (dgi_source){.values = target.values, .origin = origin};
  }
  return finite;
}

void dgi_prefetch_later_sweeps(dgi_prefetch *list, const dgi_fusion *fusion, const dgi_box *box) {
  const dgobst_space *space = fusion->sweeps->space;
  for (int i = 1; i < fusion->count; i++)
    if (fusion->sweeps[i].feet) dgi_prefetch_box(list, space, fusion->sweeps[i].feet, box);
  dgi_prefetch_operands(list, space, fusion->post_ops, NULL, box);
}

int64_t dgi_fusion_scratch(const dgi_fusion *fusion) {
  int64_t rows = 0;
  for (int i = 0; i < fusion->count; i++)
    rows = dgi_max(rows, dgi_scratch_rows(&fusion->sweeps[i]));
  return dgi_scratch_doubles(rows);
}

int dgi_fusion_threads(const dgi_fusion *fusion, int64_t tasks) {
  const dgobst_space *space = fusion->sweeps->space;
  int64_t cost = 0;
  for (int i = 0; i < fusion->count; i++) cost += dgi_cost_per_node(&fusion->sweeps[i]);
  return (int)dgi_min(dgi_threads_for(space->mesh->context, space->size * cost), tasks);
}
