/* Cuts the lines of the last axis into batches for a band: read in place where that is possible,
 * and from a copy near their ends. */
#include "kernel/band.h"

enum {
  SHORT_LINE_NODES = 20 * LANES, /* up to this, a line is copied whole */
  STAGED_NODES = 2048            /* copied at a time */
};

static void fill_rule(const dgi_sweep *sweep, band_rule *rule) {
  const int n = sweep->space->n;
  /* Entry i of a diagonal is from row i % n of the two blocks. */
  double diagonals[MOST_DIAGONALS][2 * LANES + N];
  for (int t = 0; t < 3 * n - 1; t++)
    for (int i = 0; i < n + LANES; i += LANES) vec_store(&diagonals[t][i], vec_of(0));
  for (int a = 0; a < n; a++) {
    for (int b = 0; b < n; b++) {
      for (int i = a; i < n + LANES - 1; i += n) {
        diagonals[n - 1 - a + b][i] = sweep->blocks[0][a][b];
        diagonals[2 * n - 1 - a + b][i] = sweep->blocks[1][a][b];
      }
    }
  }
  for (int phase = 0; phase < n; phase++) {
    const int first = phase * LANES % n;
    for (int t = 0; t < 3 * n - 1; t++) rule->of[phase][t] = vec_load(&diagonals[t][first]);
  }
}

/* Copies the old cells, wherever they are, to the scratch space. */
static void stage_lines(const job *work, const batch *lines) {
  const int64_t n = work->n;
  double *staged = (double *)work->old;
  for (int64_t done = 0; done <= lines->cells;) {
    const dgi_cell_run run = dgi_find_cells(
        work->sweep, work->source, work->first_cell + lines->cell + work->sweep->first + done);
    const int64_t count = dgi_min(run.cells, lines->cells + 1 - done) * n;
    const int64_t whole = count / LANES * LANES;
    const part rest = part_of(count - whole);
    /* Whole vectors are stored; the next run overwrites the excess. */
    double *const start = staged + (done + 1) * n - 1;
    const batch copy = *lines;
    for (int64_t l = 0; run.row_stride == 0 && l < copy.lines; l++) {
      double constant = 0;
      dgi_values_past_end(work->sweep, &run, copy.line + l, 0, 1, &constant);
      for (int64_t i = 0; i < count; i += LANES)
        vec_store(start + l * copy.pitch + i, vec_of(constant));
    }
    for (int64_t l = 0; run.row_stride != 0 && l < copy.lines; l++) {
      double *to = start + l * copy.pitch;
      const double *from = run.values + (run.offset + (copy.line + l) * run.outer_stride);
      for (int64_t i = 0; i < whole; i += LANES) {
        vec nodes = vec_load(from + i);
        PIN_VECTOR(nodes); /* or this becomes a call to memcpy */
        vec_store(to + i, nodes);
      }
      if (whole < count) vec_store(to + whole, vec_load_part(from + whole, rest));
    }
    done += count / n;
  }
}

static bool run_batch(const job *work, const batch *lines) {
  return work->sweep->across ? ISA(dgi_band_across)(work, lines) : ISA(dgi_band_alone)(work, lines);
}

/* How many cells from `cell` on can be read where they are: whole periods of the pattern, with all
 * that the band touches inside this rank's part of the line. Sets the batch's `old` for them. */
static int64_t cells_in_place(const job *work, batch *lines) {
  const dgi_axis *axis = &work->space->mesh->axes[work->axis];
  int64_t old = work->first_cell + lines->cell + work->sweep->first;
  if (axis->periodic && (old < 0 || old >= axis->cells)) old = dgi_modulo(old, axis->cells);
  old -= axis->first;
  const int64_t room = axis->count - old - 2 - dgi_divide_up(DGI_BAND_EXCESS, work->n);
  const int64_t cells = old < 1 ? 0 : dgi_min(room, work->end - lines->cell) / LANES * LANES;
  if (cells <= LANES) return 0;
  lines->pitch = work->space->extent[work->axis];
  lines->old = work->source->values +
               (lines->line * lines->pitch + (old - 1) * work->n + 1 - work->source->origin);
  return cells;
}

/* The zeros of the band meet what lies around the copies, so that must be finite. `*cleared` counts
 * the vectors of the scratch space that are. */
static bool sweep_staged(const job *work, batch all, int64_t *cleared) {
  const int64_t together = work->n; /* whole cells, for `across` */
  batch lines = all;
  lines.old = (const double *)work->old;
  lines.pitch = LANES * (dgi_divide_up(all.cells * work->n, LANES) + (3 * work->n - 2) / LANES + 2);
  const int64_t most = dgi_max(STAGED_NODES / lines.pitch / together, 1) * together;
  bool finite = true;
  for (; lines.line < all.line + all.lines; lines.line += most) {
    lines.lines = dgi_min(most, all.line + all.lines - lines.line);
    DGI_ASSERT(lines.lines * lines.pitch <=
               work->scratch_rows * DGI_SCRATCH_ARRAYS * DGI_MAX_LANES);
    for (; *cleared * LANES < lines.lines * lines.pitch; ++*cleared)
      work->old[*cleared] = vec_of(0);
    stage_lines(work, &lines);
    finite &= run_batch(work, &lines);
  }
  return finite;
}

/* Sweeps those cells of the lines that can be read in place, or else the others. */
static bool sweep_cells(const job *work, batch lines, bool in_place, int64_t *cleared) {
  bool finite = true;
  for (; lines.cell < work->end; lines.cell += lines.cells) {
    lines.cells = cells_in_place(work, &lines);
    if (lines.cells > 0) {
      if (in_place) finite &= run_batch(work, &lines);
      continue;
    }
    const int64_t left = work->end - lines.cell;
    lines.cells = left * work->n <= SHORT_LINE_NODES ? left : LANES;
    if (!in_place) finite &= sweep_staged(work, lines, cleared);
  }
  return finite;
}

bool ISA(dgi_band_lines)(const job *work, ranges *outer) {
  band_rule rule;
  fill_rule(work->sweep, &rule);
  const int64_t cells = work->end - work->begin;
  /* Beyond the cache the long runs go first, and bring the ends of their lines along. */
  const bool streams = work->post_ops.prefetch != NULL;
  int64_t cleared = 0;
  bool finite = true;
  do {
    const batch lines = {outer->start, outer->length, work->begin, cells, .rule = &rule};
    if (cells * work->n <= SHORT_LINE_NODES)
      finite &= sweep_staged(work, lines, &cleared);
    else
      finite &= sweep_cells(work, lines, streams, &cleared) &&
                sweep_cells(work, lines, !streams, &cleared);
  } while (next_range(outer));
  return finite;
}
