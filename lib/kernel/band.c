/* A stencil along the last axis, without transposing. On the nodes of a line it is a band matrix of
 * 3n - 1 diagonals, each of which repeats every n nodes. The zeros in it cost less than the
 * shuffles that they save, and the sums come out as in any other direction, bit for bit. */
#include "kernel/blocks.h"
#include "kernel/job.h"

enum {
  MOST_DIAGONALS = 3 * N - 1,
  MOST_STAGED_CELLS = 4 * LANES,
  STAGED_NODES = 2 * DGI_LEAST_SCRATCH_ROWS * LANES
};

/* The diagonals for each of the n vectors after which the pattern repeats. */
typedef struct {
  vec of[N][MOST_DIAGONALS];
} band_rule;

static void fill_rule(int n, const dgi_sweep *sweep, band_rule *rule) {
  for (int t = 0; t < 3 * n - 1; t++) {
    double repeated[N + LANES];
    for (int a = 0; a < n; a++) {
      const int old = a + t - (n - 1);
      repeated[a] = old < 0 || old >= 2 * n ? 0
                    : old < n               ? sweep->blocks[0][a][old]
                                            : sweep->blocks[1][a][old - n];
    }
    for (int i = n; i < n + LANES; i++) repeated[i] = repeated[i - n];
    for (int phase = 0; phase < n; phase++)
      rule->of[phase][t] = vec_load(repeated + phase * LANES % n);
  }
}

/* Reads whole vectors from `old` on, up to 2 LANES nodes past what it needs. */
DGI_INLINE vec band_product(int n, const vec *diagonals, const double *old) {
  vec low = vec_load(old);
  vec r = diagonals[0] * low;
  UNROLL for (int whole = 0; whole <= (3 * n - 2) / LANES; whole++, old += LANES) {
    const vec high = vec_load(old + LANES);
    UNROLL for (int shift = 0; shift < LANES; shift++) {
      const int t = whole * LANES + shift;
      if (t > 0 && t < 3 * n - 1) r = vec_fma(diagonals[t], vec_window(old, low, high, shift), r);
    }
    low = high;
  }
  return r;
}

/* Some cells of neighbouring lines. Each line's old nodes start n - 1 before those of its first old
 * cell, `pitch` from the last line's. */
typedef struct {
  int64_t line, lines;
  int64_t cell, cells;
  const double *old;
  int64_t pitch;
} batch;

/* Copies the old cells, wherever they are, to the scratch space. The zeros of the band meet what
 * lies around them, so that is cleared. */
static void stage_lines(const job *work, const batch *lines) {
  const int64_t n = work->n;
  double *staged = (double *)work->old;
  for (int64_t l = 0; l < lines->lines; l++) {
    double *line = staged + l * lines->pitch;
    UNROLL for (int i = 0; i < N; i += LANES) vec_store(line + i, vec_of(0));

    for (int64_t i = ((lines->cells + 2) * n - 1) / LANES * LANES; i < lines->pitch; i += LANES)
      vec_store(line + i, vec_of(0));
  }
  for (int64_t done = 0; done <= lines->cells;) {
    const dgi_run run = dgi_locate(work->sweep, work->source,
                                   work->first_cell + lines->cell + work->sweep->first + done);
    const int64_t count = dgi_min(run.cells, lines->cells + 1 - done) * n;
    const int64_t whole = (count - 1) / LANES * LANES;
    const part rest = part_of(count - whole);
    for (int64_t l = 0; l < lines->lines; l++) {
      double *to = staged + l * lines->pitch + (done + 1) * n - 1;
      const double *from = run.values + (run.offset + (lines->line + l) * run.outer_stride);
      if (run.row_stride == 0) {
        double constant = 0;
        dgi_values_past_end(work->sweep, &run, lines->line + l, 0, 1, &constant);
        for (int64_t i = 0; i < whole; i += LANES) vec_store(to + i, vec_of(constant));
        vec_store_part(to + whole, rest, vec_of(constant));
        continue;
      }
      for (int64_t i = 0; i < whole; i += LANES) {
        vec nodes = vec_load(from + i);
        PIN_VECTOR(nodes); /* or this becomes a call to memcpy */
        vec_store(to + i, nodes);
      }
      vec_store_part(to + whole, rest, vec_load_part(from + whole, rest));
    }
    done += count / n;
  }
}

DGI_INLINE vec band_alone(int n, finish_shape shape, const job *work,
                          const band_rule *restrict rule, batch lines, vec poison) {
  const int group = n < 3 ? 4 : n; /* whole periods of the pattern */
  bound_finish copy;
  const bound_finish *finish = local_finish(shape, &work->finish, &copy);
  const int64_t count = lines.cells * n;
  const int64_t row = lines.cell * n;
  const int64_t length = work->space->extent[work->axis];
  int64_t offsets[N];
  UNROLL for (int k = 0; k < group; k++) offsets[k] = (int64_t)k * LANES;
  for (int64_t l = 0; l < lines.lines; l++) {
    const double *old = lines.old + l * lines.pitch;
    const int64_t index = (lines.line + l) * length + row;
    double *to = work->target->values + (index - work->target->origin);
    int64_t i = 0;
    for (; i + (int64_t)group * LANES <= count; i += (int64_t)group * LANES) {
      vec r[N];
      UNROLL for (int k = 0; k < group; k++) r[k] =
          band_product(n, rule->of[k % n], old + i + offsets[k]);
      poison = store_results(shape, finish, group, r,
                             (placement){index + i, row + i, offsets, offsets, part_of(LANES)},
                             false, to + i, poison);
    }
    for (int k = 0; i < count; i += LANES, k++) {
      vec r = band_product(n, rule->of[n < 3 ? k % n : k], old + i);
      poison = store_results(shape, finish, 1, &r,
                             (placement){index + i, row + i, offsets, offsets, part_of(count - i)},
                             false, to + i, poison);
    }
  }
  return poison;
}

/* With the stencil across the lines added, for the n lines of a cell at a time. */
DGI_INLINE vec band_and_across(int n, finish_shape shape, const job *work, const band_rule *rule,
                               batch lines, vec poison) {
  const dgi_sweep *across = work->sweep->across;
  bound_finish copy;
  const bound_finish *finish = local_finish(shape, &work->finish, &copy);
  const int64_t count = lines.cells * n;
  const int64_t row = lines.cell * n;
  const int64_t length = work->space->extent[work->axis];
  const int64_t whole_vectors = count / LANES * LANES;
  const part all = part_of(LANES);
  const part rest = part_of(count - whole_vectors);
  int64_t offsets[N];
  UNROLL for (int a = 0; a < n; a++) offsets[a] = a * length;
  const dgi_axis *axis = &work->space->mesh->axes[across->axis];
  int64_t outer = lines.line / (axis->count * n);
  int64_t cell = lines.line / n - outer * axis->count;
  cell_rule blocks;
  stencil_rule(n, across, &blocks);
  for (int64_t l = 0; l < lines.lines; l += n) {
    const double *from[2];
    int64_t spacing[2];
    UNROLL for (int side = 0; side < 2; side++) {
      const dgi_run run =
          dgi_locate(across, work->source->across, axis->first + cell + across->first + side);
      from[side] = run.values + (run.offset + outer * run.outer_stride + row);
      spacing[side] = run.row_stride;
    }
    const int64_t index = (lines.line + l) * length + row;
    double *to = work->target->values + (index - work->target->origin);
    const double *along = lines.old + l * lines.pitch;
    int phase = 0;
    for (int64_t c = 0; c < count; c += LANES, phase = phase + 1 == n ? 0 : phase + 1) {
      const part lanes = c < whole_vectors ? all : rest;
      vec old[2 * N];
      vec r[N];
      load_two_cells(n, from, spacing, c, lanes, old);
      apply_blocks(n, &blocks, old, r);
      UNROLL for (int a = 0; a < n; a++) r[a] +=
          band_product(n, rule->of[phase], along + c + a * lines.pitch);
      poison = store_results(shape, finish, n, r, (placement){index + c, 0, offsets, NULL, lanes},
                             false, to + c, poison);
    }
    if (++cell < axis->count) continue;
    cell = 0;
    outer++;
  }
  return poison;
}

DGI_INLINE bool band_batch(int n, finish_shape shape, const job *work, const band_rule *rule,
                           const batch *lines) {
  return poison_is_clean(work->sweep->across
                             ? band_and_across(n, shape, work, rule, *lines, vec_of(0))
                             : band_alone(n, shape, work, rule, *lines, vec_of(0)));
}

static bool run_batch(const job *work, const band_rule *rule, const batch *lines) {
  RETURN_FOR_SHAPE(band_batch, work->sweep, &work->finish, work, rule, lines)
}

/* How many cells from `cell` on can be read where they are: whole periods of the pattern, with all
 * that the band touches inside this rank's part of the line. Sets the batch's `old` for them. */
static int64_t cells_in_place(const job *work, batch *lines) {
  const dgi_axis *axis = &work->space->mesh->axes[work->axis];
  int64_t old = work->first_cell + lines->cell + work->sweep->first;
  if (axis->periodic && (old < 0 || old >= axis->cells)) old = dgi_modulo(old, axis->cells);
  old -= axis->first;
  const int64_t room = axis->count - old - 2 - dgi_divide_up((int64_t)2 * LANES, work->n);
  const int64_t cells = old < 1 ? 0 : dgi_min(room, work->end - lines->cell) / LANES * LANES;
  if (cells <= LANES) return 0;
  lines->pitch = work->space->extent[work->axis];
  lines->old = work->source->values +
               (lines->line * lines->pitch + (old - 1) * work->n + 1 - work->source->origin);
  return cells;
}

static bool sweep_staged(const job *work, const band_rule *rule, batch all) {
  const int64_t together = work->sweep->across ? work->n : 1;
  batch lines = all;
  lines.old = (const double *)work->old;
  lines.pitch = LANES * (dgi_divide_up(all.cells * work->n, LANES) + (3 * work->n - 2) / LANES + 1);
  const int64_t most = STAGED_NODES / lines.pitch / together * together;
  bool finite = true;
  for (; lines.line < all.line + all.lines; lines.line += most) {
    lines.lines = dgi_min(most, all.line + all.lines - lines.line);
    stage_lines(work, &lines);
    finite &= run_batch(work, rule, &lines);
  }
  return finite;
}

bool ISA(dgi_band_lines)(const job *work, ranges *outer) {
  band_rule rule;
  fill_rule(work->n, work->sweep, &rule);
  bool finite = true;
  do {
    for (batch lines = {outer->start, outer->length, .cell = work->begin}; lines.cell < work->end;
         lines.cell += lines.cells) {
      lines.cells = cells_in_place(work, &lines);
      if (lines.cells > 0) {
        finite &= run_batch(work, &rule, &lines);
        continue;
      }
      const int64_t left = work->end - lines.cell;
      lines.cells = left <= MOST_STAGED_CELLS ? left : LANES;
      finite &= sweep_staged(work, &rule, lines);
    }
  } while (next_range(outer));
  return finite;
}
