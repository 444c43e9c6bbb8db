#include "sweep/pass.h"

#include "base/error.h"
#include "base/parallel.h"
#include "mesh/collective.h"
#include "sweep/halo.h"
#include "sweep/tiling.h"

const dgi_finish dgi_no_finish = {0};

dgobst_status dgi_check_swept(bool finite) {
  if (finite) return DGOBST_OK;
  return DGI_FAIL(DGOBST_ERROR_NOT_FINITE,
                  "the step met a NaN, an infinity or an overflow in the field");
}

typedef struct {
  const dgobst_space *space;
  const double *in;
  const dgi_finish *finish;
  double *out;
} pointwise_pass;

static dgobst_status finish_tile(int64_t tile, int thread, void *argument) {
  (void)thread;
  const pointwise_pass *pass = argument;
  const int64_t first = tile * DGI_TILE_NODES;
  const int64_t count = dgi_min(DGI_TILE_NODES, pass->space->size - first);
  return dgi_check_swept(
      dgi_kernels_of(pass->space)->pointwise(pass->in, first, count, pass->finish, pass->out));
}

dgobst_status dgi_run_pointwise(dgi_workspace *workspace, const double *in,
                                const dgi_finish *finish, double *out) {
  if (workspace->rehearsal) return DGOBST_OK;
  const dgobst_space *space = workspace->space;
  pointwise_pass pass = {space, in, finish, out};
  const int threads = dgi_threads_for(space->mesh->context, space->size / 2);
  return dgi_agree(
      space->mesh,
      dgi_parallel_for(threads, dgi_divide_up(space->size, DGI_TILE_NODES), finish_tile, &pass));
}

typedef struct {
  dgi_tiling tiling;
  int count;
  dgi_term *terms;
  bool chained; /* each term reads the one before, through two slabs in the scratch space */
  double *out;
  double *scratch;
  int64_t slab_size, thread_size;
} sweep_pass;

static dgobst_status sweep_tile(int64_t tile, int thread, void *argument) {
  const sweep_pass *pass = argument;
  const dgobst_space *space = pass->tiling.space;
  const dgi_box box = dgi_tile(&pass->tiling, tile);
  double *slabs = pass->scratch + thread * pass->thread_size;
  double *scratch = slabs + dgi_min(pass->count - 1, 2) * pass->slab_size;
  int64_t origin = 0;
  for (int a = 0; a < space->dim; a++) origin += box.begin[a] * space->stride[a];

  dgi_target target = {0};
  bool finite = true;
  for (int i = 0; i < pass->count; i++) {
    const dgi_term *term = &pass->terms[i];
    const dgi_source previous = {.values = target.values, .origin = origin};
    const bool intermediate = i + 1 < pass->count;
    target = (dgi_target){pass->out, 0, &term->finish, intermediate};
    if (pass->chained && intermediate)
      target = (dgi_target){slabs + i % 2 * pass->slab_size, origin, &term->finish, true};
    finite &= dgi_kernels_of(space)->sweep(
        term->sweep, pass->chained && i > 0 ? &previous : &term->source, &box, &target, scratch);
  }
  return dgi_check_swept(finite);
}

/* In units of a stencil's node update. */
static int64_t cost_per_node(const dgi_sweep *sweep) {
  enum { PROJECTION_COST = 8, SUBSTEP_COST = 8 };
  if (sweep->kind == DGI_MARCH) return dgi_divide_up(sweep->steps * sweep->width, 4);
  if (sweep->kind == DGI_TRACE) return SUBSTEP_COST * dgi_min(sweep->substeps, 64);
  return sweep->kind == DGI_PROJECT ? PROJECTION_COST : sweep->across ? 2 : 1;
}

static int threads_for(const dgobst_space *space, int count, const dgi_term *terms) {
  int64_t cost = 0;
  for (int i = 0; i < count; i++) cost += cost_per_node(terms[i].sweep);
  return dgi_threads_for(space->mesh->context, space->size * cost);
}

static dgobst_status run_pass(dgi_workspace *workspace, sweep_pass *pass) {
  const dgobst_mesh *mesh = workspace->space->mesh;
  int64_t rows = 0;
  dgi_buffer *halo = workspace->halos;
  for (int i = 0; i < pass->count; i++) {
    dgi_term *term = &pass->terms[i];
    rows = dgi_max(rows, dgi_scratch_rows(term->sweep));
    if (workspace->rehearsal) continue;
    DGI_TRY(dgi_fetch_halo(term->sweep, halo++, &term->source));
    term->source.across = &term->across;
    if (term->sweep->across) DGI_TRY(dgi_fetch_halo(term->sweep->across, halo++, &term->across));
  }
  const int threads =
      (int)dgi_min(threads_for(workspace->space, pass->count, pass->terms), pass->tiling.tiles);
  pass->slab_size =
      pass->chained ? DGI_MAX_LANES * dgi_divide_up(pass->tiling.nodes, DGI_MAX_LANES) : 0;
  pass->thread_size = dgi_min(pass->count - 1, 2) * pass->slab_size + dgi_scratch_doubles(rows);
  dgobst_status status = dgi_buffer_reserve(&workspace->scratch, mesh->context,
                                            threads * pass->thread_size, sizeof(double));
  pass->scratch = workspace->scratch.data;
  if (status == DGOBST_OK && !workspace->rehearsal)
    status = dgi_parallel_for(threads, pass->tiling.tiles, sweep_tile, pass);
  return dgi_agree(mesh, status);
}

dgobst_status dgi_run_terms(dgi_workspace *workspace, int count, dgi_term *terms, double *out) {
  const dgobst_space *space = workspace->space;
  unsigned swept = 0;
  for (int i = 0; i < count; i++)
    for (const dgi_sweep *sweep = terms[i].sweep; sweep; sweep = sweep->across)
      swept |= DGOBST_AXIS(sweep->axis);
  /* A march does its own blocking, and wants its line as long as it can get. */
  const int64_t nodes =
      terms->sweep->kind == DGI_MARCH
          ? space->size / threads_for(space, count, terms) + (int64_t)space->n * DGI_MAX_LANES
          : DGI_TILE_NODES;
  sweep_pass pass = {
      .tiling = dgi_tile_boxes(space, swept, nodes), .count = count, .terms = terms, .out = out};
  return run_pass(workspace, &pass);
}

/* Sweeps that run in one pass, on slabs cut across axis `cut`. */
typedef struct {
  int count, cut;
} fusion;

/* The first sweep may run along the cut; the others need their whole lines inside the slab. */
static fusion longest_fusion(const dgobst_space *space, int count, const dgi_sweep *sweeps) {
  fusion best = {1, 0};
  /* Sized by the longest blocks, so that all ranks choose alike. */
  int64_t stride = 1;
  for (int cut = space->dim - 1; cut >= 0; cut--) {
    int fused = 1;
    while (fused < count && sweeps[fused].axis > cut &&
           space->mesh->axes[sweeps[fused].axis].splits == 1)
      fused++;
    const int64_t slab = stride * (cut == sweeps->axis ? space->n : 1);
    if (cut <= sweeps->axis && slab <= DGI_MAX_SLAB_NODES && fused > best.count)
      best = (fusion){fused, cut};
    stride *= dgi_axis_block_start(&space->mesh->axes[cut], 1) * space->n;
  }
  return best;
}

static dgobst_status run_fusion(dgi_workspace *workspace, fusion fused, const dgi_sweep *sweeps,
                                const double *in, const dgi_finish *finish, double *out) {
  const dgobst_space *space = workspace->space;
  dgi_term terms[DGI_MAX_SWEEPS];
  for (int i = 0; i < fused.count; i++)
    terms[i] = (dgi_term){
        &sweeps[i], {.values = in}, .finish = i + 1 == fused.count ? *finish : dgi_no_finish};
  if (fused.count <= 1) return dgi_run_terms(workspace, fused.count, terms, out);
  sweep_pass pass = {.tiling =
                         dgi_tile_slabs(space, fused.cut, fused.cut == sweeps->axis ? space->n : 1),
                     .count = fused.count,
                     .terms = terms,
                     .chained = true,
                     .out = out};
  return run_pass(workspace, &pass);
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
    double *result = (passes - p) % 2 == 1 ? out : spare;
    status = run_fusion(workspace, fusions[p], sweeps, in,
                        p + 1 == passes ? finish : &dgi_no_finish, result);
    sweeps += fusions[p].count;
    in = result;
  }
  dgi_give_field(workspace, &spare);
  return status;
}
