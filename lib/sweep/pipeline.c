#include "sweep/pipeline.h"

#include "base/error.h"
#include "base/parallel.h"
#include "sweep/tiling.h"

/* Each thread recomputes two cells at the start of its share, which should be long beside them. */
enum { SHORTEST_SHARE = 8, MOST_SLOTS = 3 };

bool dgi_pipeline_pays(const dgobst_space *space) {
  enum { FITS_SECOND_LEVEL_CACHE = 2 * DGI_TILE_NODES };
  return space->dim > 1 && !space->mesh->distributed && space->size > FITS_SECOND_LEVEL_CACHE &&
         space->mesh->axes[0].cells >= SHORTEST_SHARE &&
         space->n * space->stride[0] <= DGI_MAX_SLAB_NODES;
}

typedef struct {
  const dgi_stage *stages;
  dgi_tiling tiling; /* its first row of tiles is one band */
  int64_t band_cells;
  int64_t behind, ahead; /* the cells that a stage reads to either side along the first axis */
  int shares;
  double *out, *scratch;
  int64_t slot_size, thread_size;
} pipeline;

/* A thread's cells of the first axis, in `bands` bands. Those numbered outside are single cells. */
typedef struct {
  int64_t begin, end, bands;
  double *rings, *scratch;
} share;

/* The cells of a band and where a stage keeps them. Past an open end there are none. */
static dgi_ghost band_of(const pipeline *pipe, const share *own, int stage, int64_t band,
                         double **slot) {
  const dgi_axis *axis = &pipe->tiling.space->mesh->axes[0];
  const int64_t slots = 1 + pipe->behind + pipe->ahead;
  *slot = own->rings + (stage * slots + dgi_modulo(band, slots)) * pipe->slot_size;
  if (band >= 0 && band < own->bands) {
    const int64_t first = own->begin + band * pipe->band_cells;
    return (dgi_ghost){first, dgi_min(pipe->band_cells, own->end - first), *slot};
  }
  const int64_t cell = band < 0 ? own->begin + band : own->end + band - own->bands;
  return (dgi_ghost){dgi_modulo(cell, axis->cells),
                     axis->periodic || (cell >= 0 && cell < axis->cells), *slot};
}

static bool run_band(const pipeline *pipe, const share *own, int stage, int64_t band) {
  const dgobst_space *space = pipe->tiling.space;
  const dgi_stage *work = &pipe->stages[stage];
  const bool last = stage + 1 == DGI_STAGES;
  double *slot = NULL;
  const dgi_ghost cells = band_of(pipe, own, last ? 0 : stage, band, &slot);
  const int64_t origin = cells.first * space->n * space->stride[0];
  dgi_target target = {.values = last ? pipe->out : slot, .origin = last ? 0 : origin};

  /* Only a sweep along the first axis looks into the bands nearby. */
  dgi_source within = work->terms->source;
  dgi_ghost nearby[MOST_SLOTS];
  int nearby_count = 0;
  for (int64_t other = band - pipe->behind; stage > 0 && other <= band + pipe->ahead; other++) {
    nearby[nearby_count++] = band_of(pipe, own, stage - 1, other, &slot);
    if (other == band) within = (dgi_source){.values = slot, .origin = origin};
  }
  const dgi_source between = {.values = within.values,
                              .origin = within.origin,
                              .ghosts = nearby,
                              .ghost_count = nearby_count};
  within.across = space->dim == 2 ? &between : &within;

  bool finite = true;
  for (int64_t tile = 0; cells.count > 0 && tile < pipe->tiling.tiles / pipe->tiling.count[0];
       tile++) {
    dgi_box box = dgi_tile(&pipe->tiling, tile);
    box.begin[0] = cells.first * space->n;
    box.end[0] = (cells.first + cells.count) * space->n;
    for (int i = 0; i < work->count; i++) {
      const dgi_term *term = &work->terms[i];

      target.finish = &term->finish;
      target.intermediate = !last || i + 1 < work->count;
      finite &= dgi_kernels_of(space)->sweep(
          term->sweep, term->sweep->axis == 0 ? &between : &within, &box, &target, own->scratch);
    }
  }
  return finite;
}

static dgobst_status run_share(int64_t number, int thread, void *argument) {
  const pipeline *pipe = argument;
  const int64_t cells = pipe->tiling.space->mesh->axes[0].cells;
  share own = {cells * number / pipe->shares, cells * (number + 1) / pipe->shares,
               .rings = pipe->scratch + thread * pipe->thread_size};
  own.bands = dgi_divide_up(own.end - own.begin, pipe->band_cells);
  own.scratch = own.rings + (DGI_STAGES - 1) * (1 + pipe->behind + pipe->ahead) * pipe->slot_size;
  bool finite = true;
  for (int64_t front = -(DGI_STAGES - 1) * pipe->behind;
       front < own.bands + (DGI_STAGES - 1) * pipe->ahead; front++) {
    for (int stage = 0; stage < DGI_STAGES; stage++) {
      const int64_t band = front - stage * pipe->ahead;
      if (band >= -(DGI_STAGES - 1 - stage) * pipe->behind)
        finite &= run_band(pipe, &own, stage, band);
    }
  }
  return dgi_check_swept(finite);
}

dgobst_status dgi_run_pipeline(dgi_workspace *workspace, const dgi_stage stages[DGI_STAGES],
                               double *out) {
  const dgobst_space *space = workspace->space;
  pipeline pipe = {.stages = stages, .tiling = dgi_tile_bands(space), .out = out};
  int64_t rows = 0;
  for (int i = 0; i < stages->count; i++) {
    rows = dgi_max(rows, dgi_scratch_rows(stages->terms[i].sweep));
    for (const dgi_sweep *sweep = stages->terms[i].sweep; sweep; sweep = sweep->across)
      if (sweep->axis == 0) *(sweep->first < 0 ? &pipe.behind : &pipe.ahead) = 1;
  }
  pipe.band_cells = pipe.tiling.size[0] / space->n;
  pipe.slot_size =
      DGI_MAX_LANES * dgi_divide_up(pipe.tiling.size[0] * space->stride[0], DGI_MAX_LANES);
  const int64_t ring_size = (DGI_STAGES - 1) * (1 + pipe.behind + pipe.ahead) * pipe.slot_size;
  pipe.thread_size = ring_size + dgi_scratch_doubles(rows);
  /* The rings of all threads stay smaller than the field that they replace. */
  const int64_t most_shares =
      dgi_min(space->mesh->axes[0].cells / SHORTEST_SHARE, space->size / ring_size);
  pipe.shares = (int)dgi_clamp(
      most_shares, 1, dgi_threads_for(space->mesh->context, space->size * DGI_STAGES * space->dim));
  DGI_TRY(dgi_buffer_reserve(&workspace->scratch, space->mesh->context,
                             pipe.shares * pipe.thread_size, sizeof(double)));
  pipe.scratch = workspace->scratch.data;
  return workspace->rehearsal ? DGOBST_OK
                              : dgi_parallel_for(pipe.shares, pipe.shares, run_share, &pipe);
}
