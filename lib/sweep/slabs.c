#include "sweep/fusion.h"
#include "sweep/prefetch_list.h"

typedef struct {
  const dgi_fusion *fusion;
  dgi_tiling tiling;
  int cut;
  int64_t piece_rows; /* the nodes along the cut that the later sweeps take together */
  double *scratch;
  int64_t slab_size, piece_size, thread_size;
} slab_pass;

/* Where the first sweep works for a tile. If that has only a part of its lines, so has the slab:
 * the cells that the second sweep reads, and those that its band multiplies by zero. */
static int boxes_to_fill(const slab_pass *pass, const dgi_box *tile, dgi_box boxes[2]) {
  const dgobst_space *space = pass->tiling.space;
  const dgi_sweep *second = &pass->fusion->sweeps[1];
  const int a = space->dim - 1;
  boxes[0] = *tile;
  if (pass->tiling.count[a] == 1) return 1;
  const int64_t begin = tile->begin[a] / space->n + second->first;
  const int64_t end = tile->end[a] / space->n + second->first + second->span - 1;
  return dgi_move_box(space, tile, a, begin - 1, end + 1 + dgi_divide_up(DGI_BAND_EXCESS, space->n),
                      boxes);
}

static dgi_prefetch *list_for_slab(const slab_pass *pass, int64_t number, dgi_prefetch *list) {
  const dgobst_space *space = pass->tiling.space;
  const dgi_fusion *fusion = pass->fusion;
  if (!dgi_prefetch_begin(list, space)) return NULL;
  const dgi_box box = dgi_tile(&pass->tiling, number);
  dgi_prefetch_later_sweeps(list, fusion, &box);
  dgi_box filled[2];
  for (int i = 0, count = boxes_to_fill(pass, &box, filled); i < count; i++)
    dgi_prefetch_source(list, fusion->sweeps, fusion->source.values, &filled[i],
                        box.begin[pass->cut] > 0);
  dgi_prefetch_box(list, space, fusion->out, &box);
  return dgi_prefetch_end(list);
}

static dgobst_status run_slab(int64_t number, int thread, void *argument) {
  const slab_pass *pass = argument;
  const dgi_fusion *fusion = pass->fusion;
  const dgobst_space *space = pass->tiling.space;
  const int cut = pass->cut;
  const dgi_box box = dgi_tile(&pass->tiling, number);
  const int64_t origin = dgi_box_origin(space, &box) - box.begin[space->dim - 1];
  double *slab = pass->scratch + thread * pass->thread_size;
  dgi_prefetch list;
  dgi_fusion_room room = {{slab + pass->slab_size},
                          slab + pass->slab_size + pass->piece_size,
                          list_for_slab(pass, number + 1, &list)};
  const dgi_target target = {slab, origin, &dgi_no_post_ops, .intermediate = true,
                             .prefetch = room.prefetch};
  bool finite = true;
  dgi_box filled[2];
  for (int i = 0, count = boxes_to_fill(pass, &box, filled); i < count; i++)
    finite &= dgi_kernels_of(space)->sweep(fusion->sweeps, &fusion->source, &filled[i], &target,
                                           room.scratch);
  for (dgi_box rows = box; rows.begin[cut] < box.end[cut]; rows.begin[cut] += pass->piece_rows) {
    rows.end[cut] = dgi_min(rows.begin[cut] + pass->piece_rows, box.end[cut]);
    room.between[1] = slab + (rows.begin[cut] - box.begin[cut]) * space->stride[cut];
    finite &=
        dgi_run_later_sweeps(fusion, &room, (dgi_source){.values = slab, .origin = origin}, &rows);
  }
  return dgi_check_swept(finite);
}

dgobst_status dgi_run_slabs(dgi_workspace *workspace, const dgi_fusion *fusion, int cut) {
  const dgobst_space *space = workspace->space;
  const int64_t pitch = space->stride[cut];
  const int64_t unit = cut == fusion->sweeps->axis ? space->n : 1;
  /* A plane of two sweeps may have its lines cut too, to keep its rows in the cache. */
  const bool plane = fusion->count == 2 && cut == fusion->sweeps->axis && cut + 2 == space->dim &&
                     fusion->sweeps[1].kind == DGI_STENCIL;
  slab_pass pass = {
      fusion,
      dgi_tile_slabs(space, cut, unit, plane ? dgi_tuning_of(space)->section / unit : pitch),
      .cut = cut};
  pass.piece_rows =
      pitch > dgi_tuning_of(space)->tile && fusion->count > 2 ? 1 : pass.tiling.size[cut];
  pass.slab_size = dgi_whole_vectors(pass.tiling.size[cut] * pitch);
  pass.piece_size = fusion->count > 2 ? dgi_whole_vectors(pass.piece_rows * pitch) : 0;
  pass.thread_size = pass.slab_size + pass.piece_size + dgi_fusion_scratch(fusion);
  return dgi_run_tasks(workspace, dgi_fusion_threads(fusion, pass.tiling.tiles), pass.thread_size,
                       &pass.scratch, pass.tiling.tiles, run_slab, &pass);
}
