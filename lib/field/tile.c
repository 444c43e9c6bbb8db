#include "field/tile.h"

#include "base/arithmetic.h"
#include "base/error.h"
#include "base/memory.h"
#include "base/parallel.h"
#include <float.h>
#include <string.h>

enum { TILE_SAMPLES = 4096, WORK_PER_SAMPLE = 8 };

typedef struct {
  const dgobst_space *space;
  const dgi_rule *rule;
  int samples; /* in a cell along one axis */
  int64_t tile_cells[DGOBST_MAX_DIM], part_samples[DGOBST_MAX_DIM];
  int64_t tiles, parts, tasks;
  int64_t capacity; /* of each of a tile's arrays */
  int64_t thread_scratch;
  double *scratch;
  dgi_tile_fn visit;
  void *argument;
} tiling;

/* Both samples and cells fill the last axes first, which keeps the rows long. */
static void plan(tiling *job) {
  const dgobst_space *space = job->space;
  int64_t cell_nodes = 1;
  for (int a = 0; a < space->dim; a++) cell_nodes *= space->n;
  const int64_t budget = dgi_max(TILE_SAMPLES, cell_nodes);
  int64_t part_size = 1;
  job->parts = job->tiles = 1;
  for (int a = space->dim - 1; a >= 0; a--) {
    job->part_samples[a] = dgi_min(job->samples, budget / part_size);
    part_size *= job->part_samples[a];
    job->parts *= dgi_divide_up(job->samples, job->part_samples[a]);
  }
  job->capacity = dgi_max(part_size, cell_nodes);
  for (int a = space->dim - 1; a >= 0; a--) {
    const int64_t cells = space->mesh->axes[a].count;
    job->tile_cells[a] = job->parts > 1 ? 1 : dgi_min(cells, budget / job->capacity);
    job->capacity *= job->tile_cells[a];
    job->tiles *= dgi_divide_up(cells, job->tile_cells[a]);
  }
  job->tasks = dgi_min(job->tiles, DGI_TILE_TASKS);
  job->thread_scratch = job->capacity * (3 + (job->rule ? space->dim : 0));
}

static void place_tile(const tiling *job, int64_t index, dgi_tile *tile) {
  tile->node_count = 1;
  for (int a = job->space->dim - 1; a >= 0; a--) {
    const int64_t cells = job->space->mesh->axes[a].count;
    const int64_t along = dgi_divide_up(cells, job->tile_cells[a]);
    tile->first[a] = index % along * job->tile_cells[a];
    tile->cells[a] = dgi_min(job->tile_cells[a], cells - tile->first[a]);
    tile->node_count *= tile->cells[a] * job->space->n;
    index /= along;
  }
}

static void place_part(const tiling *job, int64_t index, dgi_tile *tile) {
  tile->part = index;
  tile->sample_count = 1;
  for (int a = job->space->dim - 1; a >= 0; a--) {
    const int64_t along = dgi_divide_up(job->samples, job->part_samples[a]);
    tile->begin[a] = (int)(index % along * job->part_samples[a]);
    tile->samples[a] = (int)dgi_min(job->part_samples[a], job->samples - tile->begin[a]);
    tile->sample_count *= tile->cells[a] * tile->samples[a];
    index /= along;
  }
}

static dgobst_status run_task(int64_t task, int thread, void *argument) {
  const tiling *job = argument;
  double *scratch = job->scratch + thread * job->thread_scratch;
  dgi_tile tile = {.space = job->space,
                   .rule = job->rule,
                   .task = (int)task,
                   .parts = job->parts,
                   .kept = scratch,
                   .work = {scratch + job->capacity, scratch + 2 * job->capacity},
                   .x = scratch + 3 * job->capacity};
  const int64_t end = job->tiles * (task + 1) / job->tasks;
  for (int64_t index = job->tiles * task / job->tasks; index < end; index++) {
    place_tile(job, index, &tile);
    for (int64_t part = 0; part < job->parts; part++) {
      place_part(job, part, &tile);
      DGI_TRY(job->visit(&tile, job->argument));
    }
  }
  return DGOBST_OK;
}

dgobst_status dgi_for_each_tile(const dgobst_space *space, const dgi_rule *rule,
                                const dgobst_function *f, dgi_tile_fn visit, void *argument) {
  dgobst_context *context = space->mesh->context;
  tiling job = {.space = space,
                .rule = rule,
                .samples = rule ? rule->count : space->n,
                .visit = visit,
                .argument = argument};
  plan(&job);
  const int64_t samples = dgi_min(job.tiles, INT32_MAX) * job.parts * job.capacity;
  const int threads =
      (int)dgi_min(job.tasks, f ? dgi_function_threads(f, context, samples)
                                : dgi_threads_for(context, samples * WORK_PER_SAMPLE));
  job.scratch = dgi_allocate(context, threads * job.thread_scratch, sizeof(double));
  if (!job.scratch) return DGOBST_ERROR_MEMORY;
  const dgobst_status status = dgi_parallel_for(threads, job.tasks, run_task, &job);
  dgi_free(job.scratch);
  return status;
}

/* Copies the rows of the tile from axis `a` on. Exactly one side is laid out as a field. */
static void copy_rows(const dgi_tile *tile, int a, int64_t size, bool gathering, const double *from,
                      double *to) {
  const dgobst_space *space = tile->space;
  const int64_t length = tile->cells[a] * space->n;
  const int64_t start = tile->first[a] * space->n * space->stride[a];
  from += gathering ? start : 0;
  to += gathering ? 0 : start;
  if (size == length * space->stride[a]) {
    memcpy(to, from, (size_t)size * sizeof *to);
    return;
  }
  const int64_t packed = size / length;
  for (int64_t i = 0; i < length; i++)
    copy_rows(tile, a + 1, packed, gathering, from + i * (gathering ? space->stride[a] : packed),
              to + i * (gathering ? packed : space->stride[a]));
}

void dgi_tile_gather(const dgi_tile *tile, const double *values, double *nodes) {
  copy_rows(tile, 0, tile->node_count, true, values, nodes);
}

void dgi_tile_scatter(const dgi_tile *tile, const double *nodes, double *values) {
  copy_rows(tile, 0, tile->node_count, false, nodes, values);
}

/* Repeats the first `filled` points, whose later coordinates are set, for each sample of an axis.
 */
static void spread_axis(const dgi_tile *tile, int a, int64_t filled) {
  const int dim = tile->space->dim;
  const dgi_axis *axis = &tile->space->mesh->axes[a];
  const double *points = tile->rule->points + tile->begin[a];
  double *x = tile->x;
  for (int64_t c = 0; c < tile->cells[a]; c++) {
    const int64_t cell = axis->first + tile->first[a] + c;
    const double left = dgi_axis_edge(axis, cell);
    const double right = dgi_axis_edge(axis, cell + 1);
    const double width = dgi_axis_width(axis, cell);
    /* More than the rounding error of an edge, and far less than the thinnest cell allowed. */
    const double margin = 2 * DBL_EPSILON *
                          (axis->edges ? dgi_fmax(fabs(left), fabs(right))
                                       : dgi_fmax(fabs(axis->lower), fabs(axis->upper)));
    for (int j = 0; j < tile->samples[a]; j++, x += filled * dim) {
      double coordinate = left + width * (0.5 + 0.5 * points[j]);
      if (fabs(points[j]) == 1) coordinate = points[j] < 0 ? left + margin : right - margin;
      if (a < dim - 1 && x != tile->x) memcpy(x, tile->x, (size_t)(filled * dim) * sizeof *x);
      for (int64_t i = 0; i < filled; i++) x[i * dim + a] = coordinate;
    }
  }
}

dgobst_status dgi_tile_sample(const dgi_tile *tile, const dgobst_function *f, const char *name,
                              double t, double *samples) {
  int64_t filled = 1;
  for (int a = tile->space->dim - 1; a >= 0; a--) {
    spread_axis(tile, a, filled);
    filled *= tile->cells[a] * tile->samples[a];
  }
  return dgi_evaluate(f, name, t, filled, tile->x, samples);
}

int dgi_affordable_subcells(const dgobst_mesh *mesh, int points, int wanted) {
  double cell_budget = 1 << 26;
  for (int a = 0; a < mesh->dim; a++) cell_budget /= (double)mesh->axes[a].cells;
  while (wanted > 1 && pow((double)points * wanted, mesh->dim) > cell_budget) wanted--;
  return wanted;
}
