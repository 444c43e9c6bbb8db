/* Sweeps along the last axis that are no band. A line is contiguous there, so they transpose it:
 * each lane takes a line, or if there are too few of those, a segment of one.
 *
 *   field                   scratch                      scratch, with segments
 *   line a: a0 a1 a2 ...    row 0: a0 b0 c0 d0           row 0: a0 a6 a12 a18
 *   line b: b0 b1 b2 ...    row 1: a1 b1 c1 d1           row 1: a1 a7 a13 a19
 */
#include "kernel/job.h"

/* What each lane computes. A spare lane repeats the first, and stores the same values again. */
typedef struct {
  int64_t line[LANES], cell[LANES];
  int64_t cells;
  bool segments; /* the lanes start at different cells */
} lane_work;

/* Points each lane at its old cells from `offset` cells past its own first, and returns how many of
 * the `wanted` ones all lanes then have in one piece. */
static int64_t point_lanes(const job *work, const dgi_source *source, const lane_work *lanes,
                           int64_t offset, int64_t wanted, const double *from[LANES]) {
  const int64_t room = work->staging_size / LANES;
  dgi_cell_run run = {0};
  for (int l = 0; l < LANES; l++) {
    if (l == 0 || lanes->segments) {
      run = dgi_find_cells(work->sweep, source, work->first_cell + lanes->cell[l] + offset);
      wanted = dgi_min(wanted, run.cells);
      if (run.row_stride == 0) wanted = dgi_min(wanted, room / work->n);
    }
    from[l] = run.values + (run.offset + lanes->line[l] * run.outer_stride);
    if (run.row_stride != 0) continue;
    double constant = 0;
    dgi_values_past_end(work->sweep, &run, lanes->line[l], 0, 1, &constant);
    double *repeated = work->staging + l * room;
    for (int64_t r = 0; r < wanted * work->n; r += LANES)
      vec_store_part(repeated + r, part_of(wanted * work->n - r), vec_of(constant));
    from[l] = repeated;
  }
  return wanted;
}

/* Writes whole tiles: up to LANES - 1 rows more than `count`. */
static void transpose_in(const double *const lanes[LANES], int64_t count, vec *rows) {
  const double *from[LANES];
  UNROLL for (int l = 0; l < LANES; l++) from[l] = lanes[l];
  for (int64_t r = 0; r < count; r += LANES) {
    const part nodes = part_of(count - r);
    vec tile[LANES];
    UNROLL for (int l = 0; l < LANES; l++) tile[l] = vec_load_part(from[l] + r, nodes);
    vec_transpose(tile);
    UNROLL for (int l = 0; l < LANES; l++) rows[r + l] = tile[l];
  }
}

/* Loads `cells` cells of each lane, starting `offset` cells from its own first. */
static void load_lanes(const job *work, const dgi_source *source, const lane_work *lanes,
                       int64_t offset, int64_t cells, vec *rows) {
  DGI_ASSERT(cells * work->n + LANES <= work->scratch_rows);
  for (int64_t done = 0; done < cells;) {
    const double *from[LANES];
    const int64_t count = point_lanes(work, source, lanes, offset + done, cells - done, from);
    transpose_in(from, count * work->n, rows + done * work->n);
    done += count;
  }
}

/* The kernel has checked the results; the rest of their last tile is cleared, to pass a check too.
 */
static bool store_lanes(const job *work, const lane_work *lanes, vec *results) {
  const int64_t length = work->space->extent[work->axis];
  const int64_t index = lanes->line[0] * length + lanes->cell[0] * work->n;
  const int64_t count = lanes->cells * work->n;
  int64_t rows[LANES];
  int64_t offsets[LANES];
  UNROLL for (int l = 0; l < LANES; l++) {
    rows[l] = lanes->cell[l] * work->n;
    offsets[l] = lanes->line[l] * length + rows[l] - index;
    results[count + l] = vec_of(0);
  }
  double *first = work->target->values + (index - work->target->origin);
  vec nan_watch = vec_of(0);
  for (int64_t r = 0; r < count; r += LANES) {
    const part nodes = part_of(count - r);
    vec tile[LANES];
    UNROLL for (int l = 0; l < LANES; l++) tile[l] = results[r + l];
    vec_transpose(tile);
    nan_watch =
        store_results(OPS_ANY, &work->post_ops, LANES, tile,
                      (placement){index + r, r, offsets, rows, nodes}, true, first + r, nan_watch);
  }
  return all_were_finite(nan_watch);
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
  return ISA(dgi_march_lines)(sweep,
                              &(marching_lines){lanes->cells, work->old, bounds[0], bounds[1]}) &&
         store_lanes(work, lanes, work->old);
}

static bool sweep_lanes(const job *work, const lane_work *lanes) {
  bound_ops later; /* the operations wait until the results are transposed back */
  later.shape = OPS_ANY;
  later.count = 0;
  later.prefetch = work->post_ops.prefetch;
  const dgi_sweep *sweep = work->sweep;
  const int64_t old_cells = lanes->cells + sweep->span - 1;
  load_lanes(work, work->source, lanes, sweep->first, old_cells, work->old);
  if (sweep->kind == DGI_MARCH) return march_lanes(work, lanes);

  for (int64_t r = 0; r < old_cells * work->n; r++) work->rows[r] = (const double *)&work->old[r];
  line_group lines = {.columns = LANES,
                      .cells = lanes->cells,
                      .rows = work->rows,
                      .out = (double *)work->spare[0],
                      .stride = LANES,
                      .post_ops = &later,
                      .spare = work->spare[1]};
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
  return run_lines(sweep, &lines) && store_lanes(work, lanes, work->spare[0]);
}

static bool sweep_segments(const job *work, int64_t at_once, int64_t line) {
  bool finite = true;
  for (int64_t j = work->begin; j < work->end;) {
    const int64_t each = (work->end - j) / LANES;
    const int64_t used = each > 0 ? LANES : work->end - j;
    lane_work lanes = {.cells = each > 0 ? dgi_divide_up(each, dgi_divide_up(each, at_once)) : 1,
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

bool ISA(dgi_sweep_transposed)(const job *work, const int64_t *lines, int count) {
  enum { SEGMENT_OVERHEAD = 48 }; /* in rows */
  const int64_t cells = work->end - work->begin;
  const int64_t at_once = work->at_once;
  bool finite = true;
  if (work->sweep->kind == DGI_MARCH ||
      count * ((cells / LANES + work->sweep->span) * work->n + SEGMENT_OVERHEAD) <
          cells * work->n) {
    for (int l = 0; l < count; l++) finite &= sweep_segments(work, at_once, lines[l]);
    return finite;
  }
  for (int64_t j = work->begin; j < work->end; j += at_once) {
    lane_work lanes = {.cells = dgi_min(at_once, work->end - j)};
    for (int l = 0; l < LANES; l++) {
      lanes.line[l] = lines[l < count ? l : 0];
      lanes.cell[l] = j;
    }
    finite &= sweep_lanes(work, &lanes);
  }
  return finite;
}
