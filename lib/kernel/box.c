/* Cuts a box of nodes into groups of lines and hands them to the 1-D kernels. Along any axis but
 * the last, neighbouring lines lie side by side, and a kernel works on the field itself. */
#include "kernel/job.h"

/* Points at the nodes of `cells` cells from `cell` on, for `columns` lines of one outer index.
 * Means past the ends go to the staging area; returns whether there were any. */
static bool point_at_rows(const job *work, int64_t outer, int64_t cell, int64_t cells,
                          int64_t column, int64_t columns) {
  const double **row = work->rows;
  double *means = work->staging;
  DGI_ASSERT(cells * work->n <= work->scratch_rows);
  for (const int64_t end = cell + cells; cell < end;) {
    const dgi_cell_run run = dgi_find_cells(work->sweep, work->source, cell);
    const int64_t count = dgi_min(run.cells, end - cell);
    const double *first = run.values + (run.offset + outer * run.outer_stride + column);
    if (run.mean_stride) {
      dgi_values_past_end(work->sweep, &run, outer, column, columns, means);
      first = means;
      means += columns;
      DGI_ASSERT(means <= work->staging + work->staging_size);
    }
    for (int64_t r = 0; r < count * work->n; r++) *row++ = first + r * run.row_stride;
    cell += count;
  }
  return means != work->staging;
}

/* Except for a stencil, a kernel walks down all its rows for each vector of columns. More rows
 * spread its set-up for those columns, but rows a multiple of a page apart
 * evict each other.
 */
static int64_t cells_walked(const job *work) {
  enum { FEW_ROWS = 24, MANY_ROWS = 96 };
  const dgi_sweep *sweep = work->sweep;
  if (sweep->kind == DGI_STENCIL) return work->at_once;
  const bool many = work->space->stride[work->axis] % DGI_PAGE_NODES != 0;
  return dgi_min(dgi_max((many ? MANY_ROWS : FEW_ROWS) / work->n, sweep->span), work->at_once);
}

static bool sweep_side_by_side(const job *work, int64_t outer, ranges *inner) {
  const dgi_sweep *sweep = work->sweep;
  const int64_t stride = work->space->stride[work->axis];
  const int64_t wanted = cells_walked(work);
  const int64_t at_once =
      dgi_divide_up(work->end - work->begin, dgi_divide_up(work->end - work->begin, wanted));
  bool finite = true;
  for (int64_t j = work->begin; j < work->end; j += at_once) {
    line_group lines = {.cells = dgi_min(at_once, work->end - j),
                        .rows = work->rows,
                        .stride = work->target->row_stride ? work->target->row_stride : stride,
                        .post_ops = &work->post_ops,
                        .spare = work->spare[1],
                        .row = j * work->n};
    vec_store(lines.first_cell, vec_of((double)(work->first_cell + j)));
    bool pointed = false;
    int64_t pointed_at = 0;
    do {
      for (int64_t c = inner->start; c < inner->start + inner->length; c += lines.columns) {
        lines.columns = inner->start + inner->length - c;
        if (!pointed) {
          pointed_at = c;
          const int64_t room = dgi_min(lines.columns, work->staging_size / 2 / LANES * LANES);
          pointed = !point_at_rows(work, outer, work->first_cell + j + sweep->first,
                                   lines.cells + sweep->span - 1, c, room);
          if (!pointed) lines.columns = room;
        }
        lines.column = c - pointed_at;
        lines.index = (outer * work->space->extent[work->axis] + lines.row) * stride + c;
        lines.out = work->target->values + (lines.index - work->target->origin -
                                            (j - work->begin) * work->n * (stride - lines.stride));
        if (sweep->feet) lines.feet = sweep->feet + lines.index;
        if (sweep->line_velocity) lines.velocity = sweep->line_velocity + outer * stride + c;
        finite &= run_lines(sweep, &lines);
      }
    } while (next_range(inner));
  }
  return finite;
}

static bool sweep_last_axis(const job *work, ranges *outer) {
  if (work->sweep->kind == DGI_STENCIL && !work->sweep->clip && dgi_has_fast_paths(work->space))
    return ISA(dgi_band_lines)(work, outer);
  int64_t lines[LANES];
  int count = 0;
  bool finite = true;
  do {
    for (int64_t line = outer->start; line < outer->start + outer->length; line++) {
      lines[count++] = line;
      if (count < LANES) continue;
      finite &= ISA(dgi_sweep_transposed)(work, lines, count);
      count = 0;
    }
  } while (next_range(outer));
  return (count == 0 || ISA(dgi_sweep_transposed)(work, lines, count)) && finite;
}

static void assert_box(const dgi_sweep *sweep, const dgi_box *box, const dgi_target *target) {
  const dgobst_space *space = sweep->space;
  const int last = space->dim - 1;
  for (int a = 0; a <= last; a++) {
    DGI_ASSERT(box->begin[a] >= 0 && box->begin[a] < box->end[a]);
    DGI_ASSERT(box->end[a] <= space->extent[a]);
    if (a == sweep->axis || (sweep->across && a == sweep->across->axis))
      DGI_ASSERT(box->begin[a] % space->n == 0 && box->end[a] % space->n == 0);
    DGI_ASSERT(!target->row_stride || a >= sweep->axis || box->end[a] == box->begin[a] + 1);
  }
  DGI_ASSERT(!target->row_stride ||
             (sweep->kind == DGI_STENCIL && sweep->axis < last && target->post_ops->count == 0));
  DGI_ASSERT(!sweep->across || (sweep->axis == last && sweep->across->axis == last - 1));
}

bool ISA(dgi_sweep_box)(const dgi_sweep *sweep, const dgi_source *source, const dgi_box *box,
                        const dgi_target *target, void *scratch) {
  const dgobst_space *space = sweep->space;
  const int a = sweep->axis;
  const bool plain = space->mesh->context->tuning.plain;
  assert_box(sweep, box, target);
  const int64_t rows = dgi_scratch_rows(sweep);
  vec *arrays = scratch;
  job work; /* not cleared: most of its post-ops stay unused */
  work.sweep = sweep;
  work.space = space;
  work.source = source;
  work.target = target;
  bind_ops(source, target, &work.post_ops);
  if (plain) work.post_ops.shape = OPS_ANY;
  work.axis = a;
  work.n = space->n;
  work.borrowed = box->borrowed;
  work.first_cell = first_cell_along(&work, a);
  work.begin = box->begin[a] / space->n;
  work.end = box->end[a] / space->n;
  work.at_once = dgi_cells_at_once(sweep->kind, space->n, space->mesh->axes[a].count, sweep->span);
  work.old = arrays;
  work.spare[0] = arrays + rows;
  work.spare[1] = arrays + 2 * rows;
  work.staging = (double *)(arrays + 3 * rows);
  work.staging_size = rows * LANES;
  work.scratch_rows = rows;
  work.rows = (const double **)(arrays + DGI_SCRATCH_ARRAYS * rows);
  ranges outer = first_range(space, box, 0, a);
  bool finite = true;
  const unsigned host_mode = begin_flushing();
  if (a == space->dim - 1 && !plain) {
    finite = sweep_last_axis(&work, &outer);
  } else {
    ranges inner = first_range(space, box, a + 1, space->dim);
    do {
      for (int64_t i = 0; i < outer.length; i++)
        finite &= sweep_side_by_side(&work, outer.start + i, &inner);
    } while (next_range(&outer));
  }
  end_flushing(host_mode);
  return finite;
}
