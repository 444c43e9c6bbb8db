#include "sweep/pipeline.h"

#include "base/error.h"
#include "kernel/source.h"
#include "sweep/halo.h"
#include "sweep/prefetch_list.h"
#include "sweep/tiling.h"

/* A share or a strip recomputes a few cells at its edge, and should be long beside them. */
enum { SHORTEST_SHARE = 8, NARROWEST_STRIP = 6, MOST_SLOTS = 3 };

/* Where a whole layer would overflow the cache, the stages run down one strip of the second axis at
 * a time. The last axis is never cut so, since its kernel reads a little past what it needs. */
static int64_t strip_cells(const dgobst_space *space) {
  const int64_t cells = space->mesh->axes[1].cells;
  const int64_t layer = space->n * space->stride[0];
  if (space->dim == 2 || layer <= dgi_tuning_of(space)->strip) return cells;
  const int64_t widest = dgi_max(dgi_tuning_of(space)->strip * cells / layer, NARROWEST_STRIP);
  return dgi_divide_up(cells, dgi_divide_up(cells, widest));
}

static int64_t most_shares(const dgobst_space *space) {
  const dgi_axis *axis = &space->mesh->axes[0];
  return axis->cells / axis->splits / SHORTEST_SHARE;
}

static int threads_wanted(const dgobst_space *space) {
  return dgi_threads_for(space->mesh->context, space->size * DGI_STAGES * space->dim);
}

bool dgi_pipeline_pays(const dgobst_space *space) {
  const dgobst_mesh *mesh = space->mesh;
  if (dgi_tuning_of(space)->plain) return false;
  if (space->dim == 1 || space->mean_size <= 2 * dgi_tuning_of(space)->tile) return false;
  if (mesh->distributed && mesh->axes[0].splits < mesh->communicator.ranks) return false;
  const int64_t slab = strip_cells(space) * space->n * space->n * space->stride[1];
  /* Ranks must choose alike, whatever their threads. */
  return slab <= dgi_tuning_of(space)->most_in_stage &&
         most_shares(space) >= (mesh->distributed ? 1 : threads_wanted(space));
}

typedef struct {
  const dgi_stage *stages;
  dgi_source input;  /* with the cells of other ranks that all stages together read */
  dgi_tiling tiling; /* its first row of tiles is one slab */
  int64_t slab_cells, strip_cells;
  int64_t behind[2],
      ahead[2]; /* the cells that a stage reads to either side, on the first two axes */
  int shares;
  double *out, *scratch;
  int64_t slots, slot_size, thread_size;
} pipeline;

/* A thread's cells of the first axis, in `slabs` slabs. Those numbered outside are single cells. */
typedef struct {
  int64_t begin, end, slabs;
  int64_t strip; /* its first cell */
  double *rings, *scratch;
  dgi_prefetch *prefetch;
} share;

/* The cells of a slab and where a stage keeps them. Past an open end there are none. */
static dgi_ghost slab_of(const pipeline *pipe, const share *own, int stage, int64_t slab,
                         double **slot) {
  const dgi_axis *axis = &pipe->tiling.space->mesh->axes[0];
  *slot = own->rings + (stage * pipe->slots + dgi_modulo(slab, pipe->slots)) * pipe->slot_size;
  if (slab >= 0 && slab < own->slabs) {
    const int64_t first = own->begin + slab * pipe->slab_cells;
    return (dgi_ghost){first, dgi_min(pipe->slab_cells, own->end - first), .values = *slot};
  }
  const int64_t cell = slab < 0 ? own->begin + slab : own->end + slab - own->slabs;
  return (dgi_ghost){dgi_modulo(cell, axis->cells),
                     axis->periodic || (cell >= 0 && cell < axis->cells), .values = *slot};
}

/* One stage on one slab. Only a sweep along the first axis looks into the slabs nearby. */
typedef struct {
  const dgi_stage *stage;
  dgi_source within, between;
  dgi_target target;
  const double *start, *own_start; /* the step's input, and where it is for this slab */
  int64_t borrowed;
  double *scratch;
} slab_work;

static bool run_box(const dgobst_space *space, const slab_work *work, const dgi_box *box) {
  bool finite = true;
  for (int i = 0; i < work->stage->count; i++) {
    const dgi_summand *term = &work->stage->terms[i];
    dgi_target target = work->target;
    dgi_post_ops post_ops;
    target.post_ops = work->borrowed ? &post_ops : &term->post_ops;
    if (work->borrowed) post_ops = term->post_ops;
    for (int k = 0; work->borrowed && k < post_ops.count; k++)
      if (post_ops.ops[k].values == work->start) post_ops.ops[k].values = work->own_start;
    if (i + 1 < work->stage->count) target.intermediate = true;
    finite &= dgi_kernels_of(space)->sweep(term->sweep,
                                           term->sweep->axis == 0 ? &work->between : &work->within,
                                           box, &target, work->scratch);
  }
  return finite;
}

/* The tiles of some cells of the first axis and some of the second. */
static bool run_tiles(const dgi_tiling *tiling, const slab_work *work, dgi_ghost slab,
                      dgi_ghost strip) {
  const int n = tiling->space->n;
  const int64_t end = (strip.first + strip.count) * n;
  bool finite = true;
  for (int64_t tile = 0; tile < tiling->tiles / tiling->count[0]; tile += tiling->count[1]) {
    dgi_box box = dgi_tile(tiling, tile);
    box.borrowed = work->borrowed;
    box.begin[0] = (slab.first - tiling->space->mesh->axes[0].first - work->borrowed) * n;
    box.end[0] = box.begin[0] + slab.count * n;
    for (box.begin[1] = strip.first * n; box.begin[1] < end; box.begin[1] = box.end[1]) {
      box.end[1] = dgi_min(box.begin[1] + tiling->size[1], end);
      finite &= run_box(tiling->space, work, &box);
    }
  }
  return finite;
}

static bool run_slab(const pipeline *pipe, const share *own, int stage, int64_t slab) {
  const dgobst_space *space = pipe->tiling.space;
  const int later = DGI_STAGES - 1 - stage;
  double *slot = NULL;
  const dgi_ghost cells = slab_of(pipe, own, later > 0 ? stage : 0, slab, &slot);
  if (cells.count == 0) return true;
  slab_work work = {&pipe->stages[stage],
                    {.values = pipe->input.values},
                    .start = pipe->input.values,
                    .scratch = own->scratch};
  /* A cell of another rank is computed in the place of this rank's first. */
  int64_t place = cells.first - space->mesh->axes[0].first;
  if (place < 0 || place >= space->mesh->axes[0].count) {
    const dgi_cell_run ghost = dgi_find_cells_inside(space, 0, &pipe->input, cells.first);
    work.within.values = work.own_start = ghost.values + ghost.offset;
    work.borrowed = place;
    place = 0;
  }
  const int64_t origin = place * space->n * space->stride[0];
  work.target = later > 0 ? (dgi_target){.values = slot, .origin = origin, .intermediate = true}
                          : (dgi_target){.values = pipe->out};
  work.target.prefetch = own->prefetch;

  dgi_ghost nearby[MOST_SLOTS];
  int count = 0;
  for (int64_t other = slab - pipe->behind[0]; stage > 0 && other <= slab + pipe->ahead[0];
       other++) {
    nearby[count++] = slab_of(pipe, own, stage - 1, other, &slot);
    if (other == slab) work.within = (dgi_source){.values = slot, .origin = origin};
  }
  work.between = (dgi_source){.values = work.within.values,
                              .origin = work.within.origin,
                              .ghosts = nearby,
                              .ghost_count = count};
  if (stage == 0) work.between = pipe->input;
  work.within.across = space->dim == 2 ? &work.between : &work.within;

  const dgi_axis *second = &space->mesh->axes[1];
  const int64_t extra = pipe->strip_cells < second->cells ? later : 0;
  const int64_t end =
      dgi_min(own->strip + pipe->strip_cells, second->cells) + extra * pipe->ahead[1];
  bool finite = true;
  for (int piece = 0; piece < 2; piece++)
    finite &= run_tiles(&pipe->tiling, &work, cells,
                        dgi_cells_within(second, own->strip - extra * pipe->behind[1], end, piece));
  return finite;
}

/* Sets `box` to the share's strip of a slab, unless the slab lies outside the share. */
static bool box_of_slab(const pipeline *pipe, const share *own, int64_t slab, dgi_box *box) {
  const dgobst_space *space = pipe->tiling.space;
  if (slab < 0 || slab >= own->slabs) return false;
  *box = (dgi_box){0};
  for (int a = 0; a < space->dim; a++) box->end[a] = space->extent[a];
  box->begin[0] = (own->begin + slab * pipe->slab_cells - space->mesh->axes[0].first) * space->n;
  box->end[0] = dgi_min(box->begin[0] + pipe->slab_cells * space->n, space->extent[0]);
  box->begin[1] = own->strip * space->n;
  box->end[1] = dgi_min(box->begin[1] + pipe->strip_cells * space->n, space->extent[1]);
  return true;
}

/* Lists what only the last stage reads while the first is at `front`, and what the first reads
 * next. */
static dgi_prefetch *list_for_front(const pipeline *pipe, const share *own, int64_t front,
                                    dgi_prefetch *list) {
  const dgobst_space *space = pipe->tiling.space;
  const double *in = pipe->input.values;
  const int terms = pipe->stages->count;
  const int64_t last_stage_at = front - (DGI_STAGES - 1) * pipe->ahead[0];
  if (!dgi_prefetch_begin(list, space)) return NULL;
  dgi_box box;
  if (box_of_slab(pipe, own, last_stage_at, &box))
    dgi_prefetch_operands(list, space, &pipe->stages[DGI_STAGES - 1].terms[terms - 1].post_ops, in,
                          &box);
  if (box_of_slab(pipe, own, front + 1 + pipe->ahead[0], &box)) {
    const int64_t extra = pipe->strip_cells < space->mesh->axes[1].cells ? DGI_STAGES : 0;
    dgi_prefetch_cells(list, space, in, &box, 1, own->strip - extra * pipe->behind[1],
                       box.end[1] / space->n + extra * pipe->ahead[1]);
  }
  if (box_of_slab(pipe, own, front + 1, &box))
    for (int i = 0; i < terms; i++)
      dgi_prefetch_operands(list, space, &pipe->stages->terms[i].post_ops, in, &box);
  if (box_of_slab(pipe, own, last_stage_at + 1, &box))
    dgi_prefetch_box(list, space, pipe->out, &box);
  return dgi_prefetch_end(list);
}

static dgobst_status run_share(int64_t number, int thread, void *argument) {
  const pipeline *pipe = argument;
  const dgi_axis *axes = pipe->tiling.space->mesh->axes;
  share own = {axes->first + axes->count * number / pipe->shares,
               axes->first + axes->count * (number + 1) / pipe->shares,
               .rings = pipe->scratch + thread * pipe->thread_size};
  own.slabs = dgi_divide_up(own.end - own.begin, pipe->slab_cells);
  own.scratch = own.rings + (DGI_STAGES - 1) * pipe->slots * pipe->slot_size;
  bool finite = true;
  for (; own.strip < axes[1].cells; own.strip += pipe->strip_cells) {
    for (int64_t front = -(DGI_STAGES - 1) * pipe->behind[0];
         front < own.slabs + (DGI_STAGES - 1) * pipe->ahead[0]; front++) {
      dgi_prefetch list;
      own.prefetch = list_for_front(pipe, &own, front, &list);
      for (int stage = 0; stage < DGI_STAGES; stage++) {
        const int64_t slab = front - stage * pipe->ahead[0];
        if (slab >= -(DGI_STAGES - 1 - stage) * pipe->behind[0])
          finite &= run_slab(pipe, &own, stage, slab);
      }
    }
  }
  return dgi_check_swept(finite);
}

dgobst_status dgi_run_pipeline(dgi_workspace *workspace, const dgi_stage stages[DGI_STAGES],
                               double *out) {
  const dgobst_space *space = workspace->space;
  const int shares = (int)dgi_min(threads_wanted(space), most_shares(space));
  /* The rings of all threads stay smaller than the field that they replace. */
  const int64_t thickest_slab =
      space->mesh->axes[0].count / shares / ((int64_t)(DGI_STAGES - 1) * MOST_SLOTS);
  pipeline pipe = {.stages = stages,
                   .tiling = dgi_tile_stage_slabs(space, thickest_slab),
                   .shares = shares,
                   .strip_cells = strip_cells(space),
                   .input = stages->terms->source,
                   .out = out};
  int64_t rows = 0;
  for (int i = 0; i < stages->count; i++) {
    rows = dgi_max(rows, dgi_scratch_rows(stages->terms[i].sweep));
    for (const dgi_sweep *sweep = stages->terms[i].sweep; sweep; sweep = sweep->across) {
      if (sweep->axis >= 2) continue;
      if (sweep->first < 0)
        pipe.behind[sweep->axis] = 1;
      else
        pipe.ahead[sweep->axis] = 1;
    }
  }
  pipe.slab_cells = pipe.tiling.size[0] / space->n;
  const dgi_sweep reach = {.space = space,
                           .first = -DGI_STAGES * pipe.behind[0],
                           .span = DGI_STAGES * (pipe.behind[0] + pipe.ahead[0]) + 1};
  if (!workspace->dry_run) DGI_TRY(dgi_fetch_halo(&reach, workspace->halos, &pipe.input));
  pipe.slots = 1 + pipe.behind[0] + pipe.ahead[0];
  pipe.slot_size = dgi_whole_vectors(pipe.tiling.size[0] * space->stride[0]);
  pipe.thread_size = (DGI_STAGES - 1) * pipe.slots * pipe.slot_size + dgi_scratch_doubles(rows);
  return dgi_run_tasks(workspace, pipe.shares, pipe.thread_size, &pipe.scratch, pipe.shares,
                       run_share, &pipe);
}
