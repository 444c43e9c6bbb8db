/* Two blocks for each cell: the projected shift on a uniform axis, and the upwind derivative. */
#include "kernel/bundle.h"

/* Lanes whose lines move by the same number of whole cells are loaded together. */
typedef struct {
  int count;
  int64_t row[LANES];
  mask lanes[LANES];
} lane_groups;

/* A new cell is the end of one old cell, then the start of the next. Gauss's rule is exact on both
 * pieces, and its points in the old cell mirror those in the new one. */
DGI_INLINE void projected_shift(int n, const dgi_basis *basis, vec fraction, vec blocks[2][N][N]) {
  for (int piece = 0; piece < 2; piece++) {
    const vec length = piece == 0 ? fraction : 1 - fraction;
    const vec middle = piece == 0 ? fraction - 1 : fraction;
    vec at[N][N];
    for (int q = 0; q < n; q++)
      unscaled_basis(n, basis, vec_fma(length, vec_of(basis->nodes[q]), middle), at[q]);
    for (int a = 0; a < n; a++) {
      const vec factor = length * (basis->scales[a] / basis->weights[a]);
      for (int b = 0; b < n; b++) {
        vec sum = vec_of(0);
        UNROLL for (int q = 0; q < n; q++) sum =
            vec_fma(at[q][a] * basis->weights[q], at[n - 1 - q][n - 1 - b], sum);
        blocks[piece][a][b] = sum * (factor * basis->scales[n - 1 - b]);
      }
    }
  }
}

void ISA(dgi_shift_blocks)(const dgi_basis *basis, double fraction, dgi_block *blocks) {
  vec lanes[2][N][N];
  projected_shift(basis->n, basis, vec_of(fraction), lanes);
  for (int piece = 0; piece < 2; piece++)
    for (int a = 0; a < basis->n; a++)
      for (int b = 0; b < basis->n; b++) blocks[piece][a][b] = lanes[piece][a][b][0];
}

/* Of the 2n old nodes, the foot of node a lies between numbers a and a + n. passed[a][i] says that
 * it lies beyond number a + i. */
DGI_INLINE void locate_feet(int n, const dgi_basis *basis, vec fraction, mask passed[N][N]) {
  UNROLL for (int a = 0; a < n; a++) {
    const vec foot = basis->nodes[a] - 2 * fraction;
    UNROLL for (int i = 1; i < n; i++) {
      const double node = a + i < n ? basis->nodes[a + i] - 2 : basis->nodes[a + i - n];
      passed[a][i] = vec_less(vec_of(node), foot);
    }
  }
}

DGI_INLINE void clip_cell(int n, const vec *old, mask passed[N][N], vec *r) {
  UNROLL for (int a = 0; a < n; a++) {
    vec left = old[a];
    vec right = old[a + 1];
    UNROLL for (int i = 1; i < n; i++) {
      left = vec_select(passed[a][i], old[a + i], left);
      right = vec_select(passed[a][i], old[a + i + 1], right);
    }
    r[a] = vec_min(vec_max(left, right), vec_max(vec_min(left, right), r[a]));
  }
}

/* Splits each line's shift into whole cells, by which it groups the lanes, and a fraction. */
DGI_INLINE vec split_shifts(int n, const dgi_sweep *sweep, vec velocity, int64_t lanes,
                            lane_groups *groups) {
  const vec shift = velocity * (sweep->duration / sweep->space->mesh->axes[sweep->axis].max_width);
  const vec whole = vec_floor(shift);
  const vec place = place_in_span(sweep, -1 - whole, sweep->span - 2);
  unsigned waiting = lanes >= LANES ? ALL_LANES : (1U << lanes) - 1;
  groups->count = 0;
  do {
    const double chosen = place[__builtin_ctz(waiting)];
    const mask same = vec_equal(place, vec_of(chosen));
    groups->row[groups->count] = (int64_t)chosen * n;
    groups->lanes[groups->count++] = same;
    waiting &= ~mask_bits(same);
  } while (waiting);
  return shift - whole;
}

DGI_INLINE void load_cell(int n, const double *const *rows, int64_t column, part lanes,
                          const lane_groups *groups, vec *cell) {
  UNROLL for (int b = 0; b < n; b++) {
    const double *p = rows[groups->row[0] + b] + column;
    cell[b] = vec_load_part(p, lanes);
    prefetch_ahead(p);
  }
  for (int g = 1; g < groups->count; g++) {
    UNROLL for (int b = 0; b < n; b++) cell[b] = vec_select(
        groups->lanes[g], vec_load_part(rows[groups->row[g] + b] + column, lanes), cell[b]);
  }
}

DGI_INLINE bool shift_lines(int n, bool sheared, bool clip, const dgi_sweep *sweep,
                            const bundle *given) {
  /* A copy cannot alias the stores, so its members stay in registers. */
  const bundle lines = *given;
  const dgi_basis *basis = &sweep->space->basis;
  vec blocks[2][N][N];
  mask passed[N][N];
  lane_groups groups;
  if (!sheared) {
    groups.count = 1;
    groups.row[0] = 0;
    UNROLL for (int a = 0; a < n; a++) {
      UNROLL for (int b = 0; b < n; b++) {
        blocks[0][a][b] = vec_of(sweep->blocks[0][a][b]);
        blocks[1][a][b] = vec_of(sweep->blocks[1][a][b]);
      }
    }
    locate_feet(n, basis, vec_of(sweep->fraction), passed);
  }
  vec poison = vec_of(0);
  for (int64_t c = 0; c < lines.columns; c += LANES) {
    const part lanes = part_of(lines.columns - c);
    if (sheared) {
      const vec fraction = split_shifts(n, sweep, vec_load_part(lines.velocity + c, lanes),
                                        lines.columns - c, &groups);
      projected_shift(n, basis, fraction, blocks);
      locate_feet(n, basis, fraction, passed);
    }
    vec old[2 * N];
    load_cell(n, lines.rows, lines.column + c, lanes, &groups, old);
    for (int64_t j = 0; j < lines.cells; j++) {
      load_cell(n, lines.rows + (j + 1) * n, lines.column + c, lanes, &groups, old + n);
      vec r[N];
      UNROLL for (int a = 0; a < n; a++) {
        r[a] = blocks[0][a][0] * old[0];
        UNROLL for (int b = 1; b < n; b++) r[a] = vec_fma(blocks[0][a][b], old[b], r[a]);
        UNROLL for (int b = 0; b < n; b++) r[a] = vec_fma(blocks[1][a][b], old[n + b], r[a]);
      }
      poison = poison_with(poison, n, r);
      if (clip) clip_cell(n, old, passed, r);
      store_cell(n, &lines, j, c, lanes, r);
      UNROLL for (int b = 0; b < n; b++) old[b] = old[n + b];
    }
  }
  return poison_is_clean(poison);
}

bool ISA(dgi_shift_lines)(const dgi_sweep *sweep, const bundle *lines) {
  const int n = sweep->space->n;
  if (sweep->kind == DGI_SHEAR) RETURN_FOR_DEGREE(shift_lines, n, true, sweep->clip, sweep, lines)
  if (sweep->clip) RETURN_FOR_DEGREE(shift_lines, n, false, true, sweep, lines)
  RETURN_FOR_DEGREE(shift_lines, n, false, false, sweep, lines)
}
