/* Sweeps share a pass by working slab by slab. The first sweep of a pass fills a slab in the
 * scratch space; the others run along later axes, so their lines lie inside it. Where a whole layer
 * would overflow the cache, it is cut into strips along the next axis, each with the few cells more
 * that a sweep along that axis reads. */
#include "sweep/chain.h"

#include "base/error.h"
#include "base/parallel.h"
#include "mesh/collective.h"
#include "sweep/halo.h"
#include "sweep/tiling.h"

typedef struct {
  int count, cut;      /* the sweeps, and the axis across which slabs are cut */
  int64_t strip_cells; /* along axis cut + 1, or 0 for whole layers */
} fusion;

static bool runs_inside(const dgi_sweep *sweep, int cut) {
  return sweep->axis > cut && sweep->space->mesh->axes[sweep->axis].splits == 1;
}

/* `pencil` is the nodes of one cell of the cut's axis and of the next, and all of the later ones.
 */
static fusion fusion_in_strips(int count, const dgi_sweep *sweeps, int64_t pencil) {
  const int cut = sweeps->axis;
  const fusion none = {1, cut, 0};
  if (count < 2 || sweeps->kind == DGI_PROJECT || sweeps[1].axis != cut + 1 ||
      cut + 2 >= sweeps->space->dim || !runs_inside(&sweeps[1], cut))
    return none;
  const int64_t extra = sweeps[1].span - 1;
  const int64_t cells = dgi_max(DGI_STRIP_NODES / pencil, DGI_STRIP_OVERLAP * extra);
  if (cells + extra > sweeps->space->mesh->axes[cut + 1].cells ||
      (cells + extra) * pencil > DGI_MAX_SLAB_NODES)
    return none;
  int fused = 2;
  while (fused < count && runs_inside(&sweeps[fused], cut + 1)) fused++;
  return (fusion){fused, cut, cells};
}

static fusion longest_fusion(const dgobst_space *space, int count, const dgi_sweep *sweeps) {
  fusion best = {1, 0, 0};
  /* Sized by the longest blocks, so that all ranks choose alike. */
  int64_t stride = 1;
  int64_t next_stride = 1;
  for (int cut = space->dim - 1; cut >= 0; cut--) {
    fusion whole = {1, cut, 0};
    const int64_t slab = stride * (cut == sweeps->axis ? space->n : 1);
    while (cut <= sweeps->axis && slab <= DGI_MAX_SLAB_NODES && whole.count < count &&
           runs_inside(&sweeps[whole.count], cut))
      whole.count++;
    if (cut == sweeps->axis && slab > DGI_STRIP_NODES) {
      const fusion strips = fusion_in_strips(count, sweeps, next_stride * space->n * space->n);
      if (strips.count > best.count) best = strips;
    }
    if (whole.count > best.count) best = whole;
    next_stride = stride;
    stride *= dgi_axis_block_start(&space->mesh->axes[cut], 1) * space->n;
  }
  return best;
}

typedef struct {
  fusion fused;
  const dgi_sweep *sweeps;
  dgi_source source;
  const dgi_finish *finish;
  double *out;
  dgi_tiling tiling;
  int64_t pitch;      /* between the slab's rows, one for each node along the cut */
  int64_t piece_rows; /* the rows that the later sweeps take together */
  double *scratch;
  int64_t slab_size, piece_size, thread_size;
} chain_pass;

typedef struct {
  const chain_pass *pass;
  double *slab, *piece, *scratch;
  dgi_ghost window[2]; /* with strips: the cells of the slab's first row */
} chain_tile;

static bool fill_slab(chain_tile *tile, dgi_box box) {
  const chain_pass *pass = tile->pass;
  const dgobst_space *space = pass->tiling.space;
  dgi_target target = {.values = tile->slab,
                       .origin = dgi_box_origin(space, &box),
                       .finish = &dgi_no_finish,
                       .intermediate = true};
  if (pass->fused.strip_cells == 0) {
    if (pass->fused.count == 2) target.warm = dgi_worth_warming(space, pass->finish);
    return dgi_kernels_of(space)->sweep(pass->sweeps, &pass->source, &box, &target, tile->scratch);
  }
  const int a = pass->fused.cut + 1;
  const int64_t begin = box.begin[a] / space->n;
  const int64_t end = box.end[a] / space->n;
  const dgi_sweep *next = &pass->sweeps[1];
  target.row_stride = pass->pitch;
  bool finite = true;
  for (int piece = 0; piece < 2; piece++) {
    dgi_ghost *cells = &tile->window[piece];
    *cells = dgi_cells_within(&space->mesh->axes[a], begin + next->first,
                              end + next->first + next->span - 1, piece);
    if (cells->count == 0) continue;
    cells->values = target.values;
    box.begin[a] = cells->first * space->n;
    box.end[a] = box.begin[a] + cells->count * space->n;
    target.origin = dgi_box_origin(space, &box);
    finite &=
        dgi_kernels_of(space)->sweep(pass->sweeps, &pass->source, &box, &target, tile->scratch);
    target.values += cells->count * space->n * space->stride[a];
  }
  return finite;
}

/* Takes the rows in `box`, which start `offset` into the slab, through the later sweeps. */
static bool finish_piece(const chain_tile *tile, const dgi_box *box, int64_t offset) {
  const chain_pass *pass = tile->pass;
  const dgobst_space *space = pass->tiling.space;
  const int cut = pass->fused.cut;
  const int64_t origin = dgi_box_origin(space, box);
  dgi_source source = {.values = tile->slab + offset, .origin = origin};
  dgi_ghost window[2];
  for (int piece = 0; piece < 2 && pass->fused.strip_cells > 0; piece++) {
    if (tile->window[piece].count == 0) continue;
    window[source.ghost_count] = tile->window[piece];
    window[source.ghost_count].values += offset;
    window[source.ghost_count++].outer = origin / space->stride[cut];
    source.ghosts = window;
  }
  bool finite = true;
  for (int i = 1; i < pass->fused.count; i++) {
    dgi_target target = {.values = i % 2 == 1 ? tile->piece : tile->slab + offset,
                         .origin = origin,
                         .finish = &dgi_no_finish,
                         .intermediate = true};
    if (i + 2 == pass->fused.count) target.warm = dgi_worth_warming(space, pass->finish);
    if (i + 1 == pass->fused.count)
      target = (dgi_target){.values = pass->out, .finish = pass->finish};
    finite &= dgi_kernels_of(space)->sweep(&pass->sweeps[i], &source, box, &target, tile->scratch);
    source = (dgi_source){.values = target.values, .origin = origin};
  }
  return finite;
}

static dgobst_status run_tile(int64_t number, int thread, void *argument) {
  const chain_pass *pass = argument;
  const int cut = pass->fused.cut;
  const dgi_box box = dgi_tile(&pass->tiling, number);
  chain_tile tile = {.pass = pass, .slab = pass->scratch + thread * pass->thread_size};
  tile.piece = tile.slab + pass->slab_size;
  tile.scratch = tile.piece + pass->piece_size;
  bool finite = fill_slab(&tile, box);
  for (dgi_box rows = box; rows.begin[cut] < box.end[cut]; rows.begin[cut] += pass->piece_rows) {
    rows.end[cut] = dgi_min(rows.begin[cut] + pass->piece_rows, box.end[cut]);
    finite &= finish_piece(&tile, &rows, (rows.begin[cut] - box.begin[cut]) * pass->pitch);
  }
  return dgi_check_swept(finite);
}

static dgobst_status run_fusion(dgi_workspace *workspace, chain_pass *pass) {
  const dgobst_space *space = workspace->space;
  const fusion fused = pass->fused;
  if (fused.count == 1) {
    dgi_term term = {pass->sweeps, pass->source, .finish = *pass->finish};
    return dgi_run_terms(workspace, 1, &term, pass->out);
  }
  if (!workspace->rehearsal) DGI_TRY(dgi_fetch_halo(pass->sweeps, workspace->halos, &pass->source));
  pass->tiling = dgi_tile_slabs(space, fused.cut, fused.cut == pass->sweeps->axis ? space->n : 1,
                                fused.strip_cells);
  const int64_t rows = pass->tiling.size[fused.cut];
  pass->pitch = fused.strip_cells == 0
                    ? space->stride[fused.cut]
                    : (pass->tiling.size[fused.cut + 1] + (pass->sweeps[1].span - 1) * space->n) *
                          space->stride[fused.cut + 1];
  pass->piece_rows = fused.strip_cells > 0 || pass->pitch > DGI_TILE_NODES ? 1 : rows;
  pass->slab_size = dgi_whole_vectors(rows * pass->pitch);
  pass->piece_size = fused.count > 2 ? dgi_whole_vectors(pass->piece_rows * pass->pitch) : 0;
  int64_t cost = 0;
  int64_t scratch_rows = 0;
  for (int i = 0; i < fused.count; i++) {
    cost += dgi_cost_per_node(&pass->sweeps[i]);
    scratch_rows = dgi_max(scratch_rows, dgi_scratch_rows(&pass->sweeps[i]));
  }
  pass->thread_size = pass->slab_size + pass->piece_size + dgi_scratch_doubles(scratch_rows);
  const int threads =
      (int)dgi_min(dgi_threads_for(space->mesh->context, space->size * cost), pass->tiling.tiles);
  return dgi_run_tasks(workspace, threads, pass->thread_size, &pass->scratch, pass->tiling.tiles,
                       run_tile, pass);
}

dgobst_status dgi_run_chain(dgi_workspace *workspace, int count, const dgi_sweep *sweeps,
                            const double *in, const dgi_finish *finish, double *out) {
  if (count == 0) return dgi_run_pointwise(workspace, in, finish, out);
  fusion fusions[DGI_MAX_SWEEPS];
  int passes = 0;
  for (int done = 0; done < count; done += fusions[passes++].count)
    fusions[passes] = longest_fusion(workspace->space, count - done, sweeps + done);

  double *spare = NULL;
  dgobst_status status = passes > 1 ? dgi_take_field(workspace, &spare) : DGOBST_OK;
  for (int p = 0; p < passes && status == DGOBST_OK; p++) {
    chain_pass pass = {fusions[p],
                       sweeps,
                       {.values = in},
                       p + 1 == passes ? finish : &dgi_no_finish,
                       .out = (passes - p) % 2 == 1 ? out : spare};
    status = run_fusion(workspace, &pass);
    sweeps += fusions[p].count;
    in = pass.out;
  }
  dgi_give_field(workspace, &spare);
  return status;
}
