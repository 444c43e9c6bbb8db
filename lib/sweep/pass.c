#include "sweep/pass.h"

#include "base/error.h"

#include "mesh/collective.h"
#include "sweep/halo.h"
#include "sweep/prefetch_list.h"
#include "sweep/tiling.h"

const dgi_post_ops dgi_no_post_ops = {0};

dgobst_status dgi_check_swept(bool finite) {
  if (finite) return DGOBST_OK;
  return DGI_FAIL(DGOBST_ERROR_NOT_FINITE,
                  "the step met a NaN, an infinity or an overflow in the field");
}

typedef struct {
  const dgobst_space *space;
  const double *in;
  const dgi_post_ops *post_ops;
  double *out;
} pointwise_pass;

static dgobst_status pointwise_tile(int64_t tile, int thread, void *argument) {
  (void)thread;
  const pointwise_pass *pass = argument;
  const dgobst_space *space = pass->space;
  const int64_t first = tile * dgi_tuning_of(space)->tile;
  const int64_t count = dgi_min(dgi_tuning_of(space)->tile, space->size - first);
  return dgi_check_swept(
      dgi_kernels_of(space)->pointwise(pass->in, first, count, pass->post_ops, pass->out));
}

dgobst_status dgi_run_pointwise(dgi_workspace *workspace, const double *in,
                                const dgi_post_ops *post_ops, double *out) {
  if (workspace->dry_run) return DGOBST_OK;
  const dgobst_space *space = workspace->space;
  pointwise_pass pass = {space, in, post_ops, out};
  const int threads = dgi_threads_for(space->mesh->context, space->size / 2);
  return dgi_agree(space->mesh,
                   dgi_parallel_for(threads, dgi_divide_up(space->size, dgi_tuning_of(space)->tile),
                                    pointwise_tile, &pass));
}

int64_t dgi_cost_per_node(const dgi_sweep *sweep) {
  enum { SHEAR_COST = 3, PROJECTION_COST = 8, SUBSTEP_COST = 8 };
  if (sweep->kind == DGI_MARCH) return dgi_divide_up(sweep->steps * sweep->width, 4);
  if (sweep->kind == DGI_TRACE) return SUBSTEP_COST * dgi_min(sweep->substeps, 64);
  if (sweep->kind == DGI_STENCIL) return sweep->across || sweep->clip ? 2 : 1;
  return sweep->kind == DGI_SHEAR ? SHEAR_COST : PROJECTION_COST;
}

dgobst_status dgi_run_tasks(dgi_workspace *workspace, int threads, int64_t doubles,
                            double **scratch, int64_t tasks, dgi_task_fn run, void *argument) {
  const dgobst_mesh *mesh = workspace->space->mesh;
  dgobst_status status =
      dgi_buffer_reserve(&workspace->scratch, mesh->context, threads * doubles, sizeof(double));
  *scratch = workspace->scratch.data;
  if (status == DGOBST_OK && !workspace->dry_run)
    status = dgi_parallel_for(threads, tasks, run, argument);
  return dgi_agree(mesh, status);
}

typedef struct {
  dgi_tiling tiling;
  int count;
  const dgi_summand *terms;
  double *out, *scratch;
  int64_t thread_size;
} term_pass;

/* The terms share their source. The first runs along the axis on which tiles follow each other, and
 * the others add the cells beside the box. A march reads too seldom to need this. */
static dgi_prefetch *list_for_tile(const term_pass *pass, int64_t tile, dgi_prefetch *list) {
  const dgobst_space *space = pass->tiling.space;
  const dgi_sweep *first = pass->terms->sweep;
  if (!dgi_prefetch_begin(list, space) || first->kind == DGI_MARCH) return NULL;
  const dgi_box box = dgi_tile(&pass->tiling, tile);
  const double *in = pass->terms->source.values;
  dgi_prefetch_source(list, first, in, &box, box.begin[first->axis] > 0);
  for (const dgi_summand *term = pass->terms; term < pass->terms + pass->count; term++) {
    for (const dgi_sweep *sweep = term->sweep; sweep; sweep = sweep->across) {
      const int a = sweep->axis;
      const int64_t begin = box.begin[a] / space->n;
      const int64_t end = box.end[a] / space->n;
      if (a == first->axis || pass->tiling.count[a] == 1) continue;
      dgi_prefetch_cells(list, space, in, &box, a, begin + sweep->first, begin);
      dgi_prefetch_cells(list, space, in, &box, a, end, end + sweep->first + sweep->span - 1);
    }
    dgi_prefetch_operands(list, space, &term->post_ops, in, &box);
  }
  dgi_prefetch_box(list, space, pass->out, &box);
  return dgi_prefetch_end(list);
}

static dgobst_status sweep_tile(int64_t tile, int thread, void *argument) {
  const term_pass *pass = argument;
  const dgobst_space *space = pass->tiling.space;
  const dgi_box box = dgi_tile(&pass->tiling, tile);
  dgi_prefetch list;
  dgi_prefetch *prefetch = list_for_tile(pass, tile + 1, &list);
  bool finite = true;
  for (int i = 0; i < pass->count; i++) {
    const dgi_summand *term = &pass->terms[i];
    dgi_target target = {.values = pass->out,
                         .post_ops = &term->post_ops,
                         .intermediate = i + 1 < pass->count || term->intermediate,
                         .prefetch = prefetch};
    finite &= dgi_kernels_of(space)->sweep(term->sweep, &term->source, &box, &target,
                                           pass->scratch + thread * pass->thread_size);
  }
  return dgi_check_swept(finite);
}

dgobst_status dgi_run_sum(dgi_workspace *workspace, int count, dgi_summand *terms, double *out) {
  const dgobst_space *space = workspace->space;
  dgi_buffer *halo = workspace->halos;
  unsigned swept = 0;
  int64_t rows = 0;
  int64_t cost = 0;
  bool marches = false;
  for (dgi_summand *term = terms; term < terms + count; term++) {
    const dgi_sweep *across = term->sweep->across;
    swept |= DGOBST_AXIS(term->sweep->axis) | (across ? DGOBST_AXIS(across->axis) : 0);
    rows = dgi_max(rows, dgi_scratch_rows(term->sweep));
    cost += dgi_cost_per_node(term->sweep);
    marches |= term->sweep->kind == DGI_MARCH;
    term->source.across = &term->across;
    if (workspace->dry_run) continue;
    DGI_TRY(dgi_fetch_halo(term->sweep, halo++, &term->source));
    if (across) DGI_TRY(dgi_fetch_halo(across, halo++, &term->across));
  }
  const int threads = dgi_threads_for(space->mesh->context, space->size * cost);
  /* Beyond the cache, terms fetch the cells beside each tile again, so tiles are larger unless many
   * terms pass over them. A march does its own blocking, and wants its line as long as it can get.
   */
  const bool few_terms = count > 1 && count < space->dim;
  int64_t nodes = few_terms && space->size > dgi_tuning_of(space)->cached
                      ? dgi_tuning_of(space)->strip
                      : dgi_tuning_of(space)->tile;
  if (marches) nodes = space->size / threads + (int64_t)space->n * DGI_MAX_LANES;
  term_pass pass = {dgi_tuning_of(space)->plain ? dgi_one_tile(space)
                                                : dgi_tile_boxes(space, swept, nodes),
                    count,
                    terms,
                    out,
                    NULL,
                    dgi_scratch_doubles(rows)};
  return dgi_run_tasks(workspace, (int)dgi_min(threads, pass.tiling.tiles), pass.thread_size,
                       &pass.scratch, pass.tiling.tiles, sweep_tile, &pass);
}
