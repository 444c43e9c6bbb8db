#include "kernel/band.h"

/* One vector of columns of `count` lines from line l of the batch on. */
DGI_INLINE vec band_column(int n, int count, finish_shape shape, const bound_finish *finish,
                           const job *work, const vec *diagonals, const batch *lines, int64_t l,
                           int64_t column, vec poison) {
  static const int64_t same_row[N] = {0};
  const int64_t length = work->space->extent[work->axis];
  const int64_t row = lines->cell * n + column;
  const int64_t index = (lines->line + l) * length + row;
  int64_t offsets[N];
  vec r[N];
  UNROLL for (int k = 0; k < count; k++) offsets[k] = k * length;
  band_products(n, count, true, diagonals, lines->old + l * lines->pitch + column, lines->pitch, r);
  return store_results(
      shape, finish, count, r,
      (placement){index, row, offsets, same_row, part_of(lines->cells * n - column)}, false,
      work->target->values + (index - work->target->origin), poison);
}

DGI_INLINE bool band_alone(int n, finish_shape shape, const job *work,
                           const band_rule *restrict rule, batch lines) {
  vec poison = vec_of(0);
  const int group = n < 3 ? 4 : n; /* whole periods of the pattern */
  bound_finish copy;
  const bound_finish *finish = local_finish(shape, &work->finish, &copy);
  const int64_t grouped = lines.cells * n - lines.cells * n % ((int64_t)group * LANES);
  const int64_t row = lines.cell * n;
  const int64_t length = work->space->extent[work->axis];
  int64_t offsets[N];
  UNROLL for (int k = 0; k < group; k++) offsets[k] = (int64_t)k * LANES;
  for (int64_t l = 0; l < lines.lines && grouped > 0; l++) {
    const double *old = lines.old + l * lines.pitch;
    const int64_t index = (lines.line + l) * length + row;
    double *to = work->target->values + (index - work->target->origin);
    for (int64_t i = 0; i < grouped; i += (int64_t)group * LANES) {
      vec r[N];
      UNROLL for (int k = 0; k < group; k++)
          band_products(n, 1, true, rule->of[k % n], old + i + offsets[k], 0, &r[k]);
      poison = store_results(shape, finish, group, r,
                             (placement){index + i, row + i, offsets, offsets, part_of(LANES)},
                             false, to + i, poison);
    }
  }
  /* The rest, which is all of a short line, goes several lines at a time. */
  enum { TOGETHER = 4 };
  for (int64_t column = grouped; column < lines.cells * n; column += LANES) {
    const vec *diagonals = rule->of[column / LANES % n];
    int64_t l = 0;
    for (; n <= MOST_SPECIALISED && l + TOGETHER <= lines.lines; l += TOGETHER)
      poison = band_column(n, TOGETHER, shape, finish, work, diagonals, &lines, l, column, poison);
    for (; l < lines.lines; l++)
      poison = band_column(n, 1, shape, finish, work, diagonals, &lines, l, column, poison);
  }
  return poison_is_clean(poison);
}

bool ISA(dgi_band_alone)(const job *work, const band_rule *rule, const batch *lines) {
  RETURN_IF_SHAPE(FINISH_MAX, band_alone, work->n, &work->finish, work, rule, *lines)
  RETURN_FOR_DEGREE(band_alone, work->n, FINISH_ANY, work, rule, *lines)
}
