/* Cuts a box of nodes into bundles of lines and hands them to the 1-D kernels.
 *
 * Along any axis but the last, neighbouring lines lie side by side, and a kernel works on the field
 * itself. Along the last axis, lines are transposed into scratch space and back; if there are too
 * few to fill the lanes, each lane takes a segment of one line. */
#include "kernel/bundle.h"

typedef struct {
  const dgi_sweep *sweep;
  const dgobst_space *space;
  const dgi_source *source;
  const dgi_target *target;
  int axis, n;
  int64_t first_cell; /* of this rank */
  int64_t begin, end; /* the box's cells along the axis, counted from there */
  int64_t chunk;
  vec *old, *spare[2];
  double *staging;
  int64_t staging_size;
  const double **rows;
} job;

/* Visits the part of a box on axes `from` to `to` - 1 as ranges of their row-major index. */
typedef struct {
  int axes;
  int64_t size[DGOBST_MAX_DIM], stride[DGOBST_MAX_DIM], at[DGOBST_MAX_DIM];
  int64_t start, length;
} ranges;

static ranges first_range(const dgobst_space *space, const dgi_box *box, int from, int to) {
  ranges range = {.length = 1};
  int64_t stride = 1;
  for (int a = to - 1; a >= from; stride *= space->extent[a--]) {
    const int64_t size = box->end[a] - box->begin[a];
    range.start += box->begin[a] * stride;
    if (range.length == stride) {
      range.length *= size;
    } else {
      range.size[range.axes] = size;
      range.stride[range.axes++] = stride;
    }
  }
  return range;
}

/* After the last range it is back at the first. */
static bool next_range(ranges *range) {
  for (int a = 0; a < range->axes; a++) {
    range->start += range->stride[a];
    if (++range->at[a] < range->size[a]) return true;
    range->start -= range->size[a] * range->stride[a];
    range->at[a] = 0;
  }
  return false;
}

static bool run_lines(const dgi_sweep *sweep, const bundle *lines) {
  if (sweep->kind == DGI_PROJECT) return ISA(dgi_project_lines)(sweep, lines);
  if (sweep->kind == DGI_TRACE) return ISA(dgi_trace_lines)(sweep, lines);
  return ISA(dgi_shift_lines)(sweep, lines);
}

/* Points at the nodes of `cells` cells from `cell` on, for `columns` lines of one outer index.
 * Means past the ends go to the staging area; returns whether there were any. */
static bool point_at_rows(const job *work, int64_t outer, int64_t cell, int64_t cells,
                          int64_t column, int64_t columns) {
  const double **row = work->rows;
  double *means = work->staging;
  for (const int64_t end = cell + cells; cell < end;) {
    const dgi_run run = dgi_locate(work->sweep, work->source, cell);
    const int64_t count = dgi_min(run.cells, end - cell);
    const double *first = run.values + (run.offset + outer * run.outer_stride + column);
    if (run.averaged) {
      dgi_values_past_end(work->sweep, &run, outer, column, columns, means);
      first = means;
      means += columns;
    }
    for (int64_t r = 0; r < count * work->n; r++) *row++ = first + r * run.row_stride;
    cell += count;
  }
  return means != work->staging;
}

static bool sweep_side_by_side(const job *work, int64_t outer, ranges *inner) {
  /* Each row is a stream through memory, and the prefetchers follow only so many. A shear wants
   * more, to spread the cost of its blocks. */
  enum { STREAMS = 12, SHEAR_STREAMS = 64 };
  const dgi_sweep *sweep = work->sweep;
  const int64_t stride = work->space->stride[work->axis];
  const bool few_columns = stride <= 128;
  const int64_t wanted =
      (sweep->kind == DGI_STENCIL && !few_columns ? STREAMS : SHEAR_STREAMS) / work->n;
  const int64_t chunks =
      dgi_divide_up(work->end - work->begin, dgi_min(dgi_max(wanted, sweep->span), work->chunk));
  const int64_t chunk = dgi_divide_up(work->end - work->begin, chunks);

  bool finite = true;
  for (int64_t j = work->begin; j < work->end; j += chunk) {
    bundle lines = {.cells = dgi_min(chunk, work->end - j),
                    .rows = work->rows,
                    .stride = stride,
                    .finish = work->target->finish,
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
        lines.out = work->target->values + (lines.index - work->target->origin);
        if (sweep->feet) lines.feet = sweep->feet + lines.index;
        if (sweep->line_velocity) lines.velocity = sweep->line_velocity + outer * stride + c;
        finite &= run_lines(sweep, &lines);
      }
    } while (next_range(inner));
  }
  return finite;
}

/* What each lane computes. A spare lane repeats the first, and stores the same values again. */
typedef struct {
  int64_t line[LANES], cell[LANES];
  int64_t cells;
  bool segments; /* the lanes start at different cells */
} lane_work;

/* Writes up to LANES - 1 rows more than `count`. */
static void transpose_in(const double *const lanes[LANES], int64_t count, vec *rows) {
  const double *from[LANES];
  UNROLL for (int l = 0; l < LANES; l++) from[l] = lanes[l];
  for (int64_t r = 0; r < count; r += LANES) {
    const part nodes = part_of(count - r);
    vec tile[LANES];
    UNROLL for (int l = 0; l < LANES; l++) {
      tile[l] = vec_load_part(from[l] + r, nodes);
      prefetch_ahead(from[l] + r);
    }
    vec_transpose(tile);
    UNROLL for (int l = 0; l < LANES; l++) rows[r + l] = tile[l];
  }
}

/* The nodes of one line's cells in one piece: where they are if possible, else copied. */
static const double *contiguous_cells(const job *work, const dgi_source *source, int64_t line,
                                      int64_t cell, int64_t cells, double *copy) {
  for (int64_t done = 0; done < cells;) {
    const dgi_run run = dgi_locate(work->sweep, source, cell + done);
    const double *first = run.values + (run.offset + line * run.outer_stride);
    const int64_t count = dgi_min(run.cells, cells - done);
    if (run.row_stride == 0) {
      double *constant = copy + done * work->n;
      dgi_values_past_end(work->sweep, &run, line, 0, 1, constant);
      for (int64_t r = 1; r < count * work->n; r++) constant[r] = *constant;
    } else {
      if (count == cells) return first;
      memcpy(copy + done * work->n, first, (size_t)(count * work->n) * sizeof *copy);
    }
    done += count;
  }
  return copy;
}

/* Loads `cells` cells of each lane, starting `offset` cells from its own first. */
static void load_lanes(const job *work, const dgi_source *source, const lane_work *lanes,
                       int64_t offset, int64_t cells, vec *rows) {
  const double *from[LANES];
  if (lanes->segments) {
    for (int l = 0; l < LANES; l++)
      from[l] =
          contiguous_cells(work, source, lanes->line[l], work->first_cell + lanes->cell[l] + offset,
                           cells, work->staging + l * cells * work->n);
    transpose_in(from, cells * work->n, rows);
    return;
  }
  for (int64_t done = 0; done < cells;) {
    const dgi_run run =
        dgi_locate(work->sweep, source, work->first_cell + lanes->cell[0] + offset + done);
    const int64_t count = dgi_min(run.cells, cells - done) * work->n;
    if (run.row_stride == 0) {
      double constants[LANES];
      for (int l = 0; l < LANES; l++)
        dgi_values_past_end(work->sweep, &run, lanes->line[l], 0, 1, &constants[l]);
      for (int64_t r = 0; r < count; r++) rows[r] = vec_load(constants);
    } else {
      UNROLL for (int l = 0; l < LANES; l++) from[l] =
          run.values + (run.offset + lanes->line[l] * run.outer_stride);
      transpose_in(from, count, rows);
    }
    rows += count;
    done += dgi_min(run.cells, cells - done);
  }
}

static void store_lanes(const job *work, const lane_work *lanes, const vec *results) {
  int64_t rows[LANES];
  int64_t offsets[LANES];
  UNROLL for (int l = 0; l < LANES; l++) {
    rows[l] = lanes->cell[l] * work->n;
    offsets[l] = lanes->line[l] * work->space->extent[work->axis] + rows[l];
  }
  const dgi_target target = *work->target;
  const int64_t count = lanes->cells * work->n;
  for (int64_t r = 0; r < count; r += LANES) {
    const part nodes = part_of(count - r);
    vec tile[LANES];
    UNROLL for (int l = 0; l < LANES; l++) tile[l] = results[r + l];
    vec_transpose(tile);
    finish_results(target.finish, LANES, tile, r, offsets, nodes, r, rows);
    UNROLL for (int l = 0; l < LANES; l++) {
      double *to = target.values + (r - target.origin + offsets[l]);
      vec_store_part(to, nodes, tile[l]);
      prefetch_ahead(to);
    }
  }
}

static bool march_lanes(const job *work, const lane_work *lanes) {
  const dgi_sweep *sweep = work->sweep;
  const vec *bounds[2] = {NULL, NULL};
  for (int side = 0; side < 2; side++) {
    if (!sweep->bounds[side]) continue;
    const dgi_source obstacle = {.values = sweep->bounds[side]};
    const int64_t before = dgi_march_before(sweep);
    load_lanes(work, &obstacle, lanes, -before, before + lanes->cells + dgi_march_after(sweep),
               work->spare[side]);
    bounds[side] = work->spare[side];
  }
  const bool finite = ISA(dgi_march_lines)(sweep, lanes->cells, work->old, bounds[0], bounds[1]);
  store_lanes(work, lanes, work->old);
  return finite;
}

static bool sweep_lanes(const job *work, const lane_work *lanes) {
  static const dgi_finish later = {0};
  const dgi_sweep *sweep = work->sweep;
  load_lanes(work, work->source, lanes, sweep->first, lanes->cells + sweep->span - 1, work->old);
  if (sweep->kind == DGI_MARCH) return march_lanes(work, lanes);

  bundle lines = {.columns = LANES,
                  .cells = lanes->cells,
                  .rows = work->rows,
                  .out = (double *)work->spare[0],
                  .stride = LANES,
                  .finish = &later};
  for (int l = 0; l < LANES; l++) lines.first_cell[l] = (double)(work->first_cell + lanes->cell[l]);
  double velocity[LANES];
  if (sweep->line_velocity) {
    for (int l = 0; l < LANES; l++) velocity[l] = sweep->line_velocity[lanes->line[l]];
    lines.velocity = velocity;
  }
  if (sweep->feet) {
    const dgi_source feet = {.values = sweep->feet};
    load_lanes(work, &feet, lanes, 0, lanes->cells, work->spare[1]);
    lines.feet = (const double *)work->spare[1];
  }
  const bool finite = run_lines(sweep, &lines);
  store_lanes(work, lanes, work->spare[0]);
  return finite;
}

static bool sweep_segments(const job *work, int64_t line) {
  bool finite = true;
  for (int64_t j = work->begin; j < work->end;) {
    const int64_t each = (work->end - j) / LANES;
    const int64_t used = each > 0 ? LANES : work->end - j;
    lane_work lanes = {.cells =
                           each > 0 ? dgi_divide_up(each, dgi_divide_up(each, work->chunk)) : 1,
                       .segments = true};
    for (int l = 0; l < LANES; l++) {
      lanes.line[l] = line;
      lanes.cell[l] = l < used ? j + l * lanes.cells : j;
    }
    finite &= sweep_lanes(work, &lanes);
    j += used * lanes.cells;
  }
  return finite;
}

static bool sweep_transposed(const job *work, const int64_t *lines, int count) {
  enum { SEGMENT_OVERHEAD = 8 }; /* in cells */
  const int64_t cells = work->end - work->begin;
  bool finite = true;
  if (work->sweep->kind == DGI_MARCH ||
      count * (cells / LANES + work->sweep->span + SEGMENT_OVERHEAD) < cells) {
    for (int l = 0; l < count; l++) finite &= sweep_segments(work, lines[l]);
    return finite;
  }
  for (int64_t j = work->begin; j < work->end; j += work->chunk) {
    lane_work lanes = {.cells = dgi_min(work->chunk, work->end - j)};
    for (int l = 0; l < LANES; l++) {
      lanes.line[l] = lines[l < count ? l : 0];
      lanes.cell[l] = j;
    }
    finite &= sweep_lanes(work, &lanes);
  }
  return finite;
}

static bool sweep_last_axis(const job *work, ranges *outer) {
  const int64_t rows =
      work->sweep->kind == DGI_MARCH
          ? 0
          : (dgi_min(work->chunk, work->end - work->begin) + work->sweep->span - 1) * work->n;
  for (int64_t r = 0; r < rows; r++) work->rows[r] = (const double *)&work->old[r];
  int64_t lines[LANES];
  int count = 0;
  bool finite = true;
  do {
    for (int64_t line = outer->start; line < outer->start + outer->length; line++) {
      lines[count++] = line;
      if (count < LANES) continue;
      finite &= sweep_transposed(work, lines, count);
      count = 0;
    }
  } while (next_range(outer));
  return (count == 0 || sweep_transposed(work, lines, count)) && finite;
}

bool ISA(dgi_sweep_box)(const dgi_sweep *sweep, const dgi_source *source, const dgi_box *box,
                        const dgi_target *target, void *scratch) {
  const dgobst_space *space = sweep->space;
  const int a = sweep->axis;
  const int64_t rows = dgi_scratch_rows(sweep);
  vec *arrays = scratch;
  const job work = {
      .sweep = sweep,
      .space = space,
      .source = source,
      .target = target,
      .axis = a,
      .n = space->n,
      .first_cell = space->mesh->axes[a].first,
      .begin = box->begin[a] / space->n,
      .end = box->end[a] / space->n,
      .chunk = dgi_chunk_cells(sweep->kind, space->n, space->mesh->axes[a].count, sweep->span),
      .old = arrays,
      .spare = {arrays + rows, arrays + 2 * rows},
      .staging = (double *)(arrays + 3 * rows),
      .staging_size = rows * LANES,
      .rows = (const double **)(arrays + DGI_SCRATCH_ARRAYS * rows),
  };
  ranges outer = first_range(space, box, 0, a);
  bool finite = true;
  const unsigned host_mode = begin_flushing();
  if (space->stride[a] == 1) {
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
