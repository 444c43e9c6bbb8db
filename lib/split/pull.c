/* Runs the kernel of pull.h: finds the old nodes, and shares the lines among threads. */
#include "split/pull.h"

#include "base/context.h"
#include "base/error.h"
#include "base/parallel.h"
#include "kernel/source.h"
#include "mesh/collective.h"
#include "sweep/halo.h"

enum { NODES_PER_TASK = 8192, WORK_PER_FOOT = 3 };

typedef struct {
  const dgi_pull *pull;
  dgi_pull_kernel *kernel;
  int64_t lines, tasks, thread_bytes;
  char *scratch;
} pull_pass;

static dgi_pull_kernel *kernel_of(const dgobst_context *context, int64_t *lanes) {
  *lanes = 2;
#ifdef DGI_X86_KERNELS
  if (context->kernel != DGOBST_KERNEL_PORTABLE) {
    *lanes = context->kernel == DGOBST_KERNEL_AVX512 ? 8 : 4;
    return context->kernel == DGOBST_KERNEL_AVX512 ? dgi_pull_lines_avx512 : dgi_pull_lines_avx2;
  }
#else
  (void)context;
#endif
  return dgi_pull_lines_portable;
}

/* One task a thread, cut between whole vectors. */
static dgobst_status pull_share(int64_t task, int thread, void *argument) {
  const pull_pass *pass = argument;
  const int64_t each = DGI_MAX_LANES * dgi_divide_up(pass->lines, pass->tasks * DGI_MAX_LANES);
  if (task * each < pass->lines)
    pass->kernel(pass->pull, task * each, dgi_min((task + 1) * each, pass->lines),
                 pass->scratch + thread * pass->thread_bytes);
  return DGOBST_OK;
}

/* Sets the nodes to load: those under the feet and their cubics, and one for rounding. */
static void find_needed_nodes(dgi_pull *pull) {
  const dgi_ruler *ruler = pull->ruler;
  const int64_t last = pull->first + pull->extent[pull->axis] - 1;
  pull->reach[0] = dgi_fmax(dgi_fmin(pull->reach[0], 0), -ruler->length);
  pull->reach[1] = dgi_fmin(dgi_fmax(pull->reach[1], 0), ruler->length);
  int64_t begin = dgi_ruler_search(ruler, ruler->at[pull->first] + pull->reach[0]) - 2;
  int64_t end = dgi_ruler_search(ruler, ruler->at[last] + pull->reach[1]) + 4;
  if (!ruler->periodic) {
    pull->past_ends[0] = dgi_max(-begin, 0);
    pull->past_ends[1] = dgi_max(end - ruler->nodes, 0);
    begin = dgi_max(begin, 0);
    end = dgi_min(end, ruler->nodes);
  }
  pull->loaded = begin;
  pull->loaded_count = end - begin;
}

/* Says where the nodes from one on are, as far as they are consecutive. */
typedef dgi_rows (*rows_fn)(const dgi_pull *pull, int64_t node, const void *source);

/* None is needed if neighbouring lines share their feet anyway. */
static int axis_to_repeat(const dgi_pull *pull) {
  bool differ = false;
  for (int a = pull->dim - 1; a >= 0; a--) {
    if (a == pull->axis || pull->extent[a] == 1) continue;
    if (pull->table_stride[a] == 0) return differ ? a : DGI_NO_AXIS;
    differ = true;
  }
  return DGI_NO_AXIS;
}

static bool keeps_aims(const dgi_pull *pull) {
  const int64_t period = dgi_pull_period(pull);
  bool recur = period < pull->extent[pull->axis];
  for (int a = 0; a < pull->dim; a++)
    recur |= a != pull->axis && pull->extent[a] > 1 && pull->table_stride[a] == 0;
  return recur && period <= DGI_AIMED_NODES;
}

static dgobst_status run_kernel(dgi_workspace *workspace, dgi_pull *pull, rows_fn rows_from,
                                const void *source) {
  dgobst_context *context = workspace->space->mesh->context;
  const int64_t rows = pull->extent[pull->axis];
  int64_t lanes = 0;
  pull_pass pass = {pull, kernel_of(context, &lanes), .lines = 1};
  pull->keeps_aims = keeps_aims(pull);
  pull->repeated = pull->keeps_aims ? axis_to_repeat(pull) : DGI_NO_AXIS;
  int64_t nodes = 1;
  for (int a = 0; a < pull->dim; a++) {
    nodes *= pull->extent[a];
    if (a != pull->axis && a != pull->repeated) pass.lines *= pull->extent[a];
  }
  pass.tasks = dgi_min(dgi_threads_for(context, nodes * pull->feet * WORK_PER_FOOT),
                       dgi_divide_up(pass.lines, DGI_MAX_LANES));
  /* Room for the longest reach, so that no later step needs more. */
  const int64_t most_loaded = rows + 2 * pull->ruler->margin;
  const int64_t aimed = pull->keeps_aims ? dgi_pull_period(pull) : 0;
  const int64_t vectors =
      most_loaded + DGI_SPARE_ROWS + rows + aimed * (2 * lanes + 1) * DGI_AIM_VECTORS;
  pass.thread_bytes = dgi_whole_vectors(vectors * lanes) * (int64_t)sizeof(double);
  /* A line goes round its axis at most three times, unless that has only a few nodes. */
  const int64_t most_runs = 12 + 6 * workspace->space->mesh->axes[pull->axis].splits;
  DGI_TRY(dgi_buffer_reserve(&workspace->scratch, context,
                             pass.tasks * pass.thread_bytes + most_runs * (int64_t)sizeof(dgi_rows),
                             1));
  pass.scratch = workspace->scratch.data;
  dgi_rows *runs = (void *)(pass.scratch + pass.tasks * pass.thread_bytes);
  pull->runs = runs;
  for (int64_t done = 0; done < pull->loaded_count; done += runs++->rows) {
    *runs = rows_from(pull, dgi_modulo(pull->loaded + done, pull->ruler->nodes), source);
    runs->rows = dgi_min(runs->rows, pull->loaded_count - done);
  }
  return dgi_parallel_for((int)pass.tasks, pass.tasks, pull_share, &pass);
}

static dgi_rows rows_of_array(const dgi_pull *pull, int64_t node, const void *values) {
  int64_t stride = 1;
  for (int a = pull->axis + 1; a < pull->dim; a++) stride *= pull->extent[a];
  const int64_t rows = pull->extent[pull->axis];
  return (dgi_rows){values, node * stride, rows * stride, stride, rows - node};
}

dgobst_status dgi_pull_array(dgi_workspace *workspace, dgi_pull *pull, const double *in) {
  find_needed_nodes(pull);
  return run_kernel(workspace, pull, rows_of_array, in);
}

typedef struct {
  const dgobst_space *space;
  dgi_source source;
} split_field;

static dgi_rows rows_of_split_field(const dgi_pull *pull, int64_t node, const void *source) {
  const split_field *field = source;
  const int n = field->space->n;
  const dgi_cell_run run =
      dgi_find_cells_inside(field->space, pull->axis, &field->source, node / n);
  return (dgi_rows){run.values, run.offset + node % n * run.row_stride, run.outer_stride,
                    run.row_stride, run.cells * n - node % n};
}

dgobst_status dgi_pull_field(dgi_workspace *workspace, dgi_pull *pull, const double *in) {
  const dgobst_space *space = workspace->space;
  const dgi_axis *axis = &space->mesh->axes[pull->axis];
  pull->dim = space->dim;
  pull->first = axis->first * space->n;
  for (int a = 0; a < space->dim; a++) pull->extent[a] = space->extent[a];
  if (axis->splits == 1) return dgi_agree(space->mesh, dgi_pull_array(workspace, pull, in));

  find_needed_nodes(pull);
  /* Every rank must name the same number of cells to either side. */
  int64_t cells[2];
  for (int side = 0; side < 2; side++)
    cells[side] =
        (int64_t)dgi_fmin(ceil(fabs(pull->reach[side]) / axis->min_width), (double)axis->cells) +
        dgi_divide_up(3, space->n);
  const dgi_sweep reader = {
      .space = space, .axis = pull->axis, .first = -cells[0], .span = cells[0] + cells[1] + 1};
  split_field field = {space, {.values = in}};
  DGI_TRY(dgi_fetch_halo(&reader, workspace->halos, &field.source));
  return dgi_agree(space->mesh, run_kernel(workspace, pull, rows_of_split_field, &field));
}

/* Nodes from `first` on that lie in one row, if there is a table. */
static void blend_nodes(const dgi_blend *blend, int64_t first, int64_t count) {
  enum { AT_ONCE = 256 };
  const dgobst_space *space = blend->space;
  const double *entry = &(const double){0};
  int64_t stride = 0;
  if (blend->table) {
    int64_t index[DGOBST_MAX_DIM] = {0};
    for (int a = 0; a < space->dim; a++) index[a] = first / space->stride[a] % space->extent[a];
    entry = blend->table->values + dgi_table_offset(blend->table, index);
    stride = blend->table->stride[space->dim - 1];
  }
  for (const int64_t end = first + count; first < end; first += AT_ONCE) {
    const int64_t size = dgi_min(AT_ONCE, end - first);
    double r[AT_ONCE];
    for (int64_t i = 0; i < size; i++) r[i] = blend->factor * blend->in[first + i];
    for (int64_t i = 0; blend->table && i < size; i++, entry += stride)
      r[i] += blend->weight * *entry;
    for (int b = 0; b < blend->bounds->count; b++) {
      const double *bound = blend->bounds->of[b].values + first;
      if (blend->bounds->of[b].is_max)
        for (int64_t i = 0; i < size; i++) r[i] = dgi_fmax(bound[i], r[i]);
      else
        for (int64_t i = 0; i < size; i++) r[i] = dgi_fmin(bound[i], r[i]);
    }
    for (int64_t i = 0; i < size; i++) blend->out[first + i] = r[i];
  }
}

static dgobst_status blend_task(int64_t task, int thread, void *argument) {
  (void)thread;
  const dgi_blend *blend = argument;
  const int64_t row = blend->space->extent[blend->space->dim - 1];
  const int64_t end = dgi_min((task + 1) * NODES_PER_TASK, blend->space->size);
  for (int64_t first = task * NODES_PER_TASK, count = 0; first < end; first += count) {
    count = blend->table ? dgi_min(row - first % row, end - first) : end - first;
    blend_nodes(blend, first, count);
  }
  return DGOBST_OK;
}

void dgi_blend_field(const dgi_blend *blend) {
  const dgobst_space *space = blend->space;
  dgi_blend shared = *blend;
  (void)dgi_parallel_for(dgi_threads_for(space->mesh->context, space->size),
                         dgi_divide_up(space->size, NODES_PER_TASK), blend_task, &shared);
}
