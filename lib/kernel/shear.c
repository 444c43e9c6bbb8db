/* The projected shift on a uniform axis, with blocks of its own for each line. */
#include "kernel/blocks.h"

/* Lanes whose lines move by the same number of whole cells are loaded together. */
typedef struct {
  int count;
  int64_t row[LANES];
  mask lanes[LANES];
} lane_groups;

DGI_INLINE void fill_scales(int n, const dgi_basis *basis, dgi_block scales) {
  for (int a = 0; a < n; a++)
    for (int b = 0; b < n; b++) scales[a][b] = basis->tests[a] * basis->scales[b];
}

/* A new cell is the end of one old cell, then the start of the next. Gauss's rule is exact on both
 * pieces, and its points in the old cell mirror those in the new one. */
DGI_INLINE void projected_piece(int n, const dgi_basis *basis, dgi_block scales, vec length,
                                vec middle, vec block[N][N]) {
  vec at[N][N];
  for (int q = 0; q < n; q++)
    unscaled_basis(n, basis, vec_fma(length, vec_of(basis->nodes[q]), middle), at[q]);
  UNROLL for (int a = 0; a < n; a++) {
    /* By that symmetry, each sum serves two entries. */
    UNROLL for (int b = 0; b <= a; b++) {
      vec sum = vec_of(0);
      UNROLL for (int q = 0; q < n; q++) sum =
          vec_fma(at[q][a] * (length * basis->weights[q]), at[n - 1 - q][b], sum);
      block[a][n - 1 - b] = sum * scales[a][b];
      block[b][n - 1 - a] = sum * scales[b][a];
    }
  }
}

DGI_INLINE void projected_shift(int n, const dgi_basis *basis, dgi_block scales, vec fraction,
                                vec blocks[2][N][N]) {
  for (int piece = 0; piece < 2; piece++)
    projected_piece(n, basis, scales, piece == 0 ? fraction : 1 - fraction,
                    piece == 0 ? fraction - 1 : fraction, blocks[piece]);
}

/* Unrolled, this would be most of the code of each high degree. */
static __attribute__((noinline)) void shift_at_any_degree(const dgi_basis *basis, dgi_block scales,
                                                          vec fraction, vec blocks[2][N][N]) {
  projected_shift(basis->n, basis, scales, fraction, blocks);
}

void ISA(dgi_shift_blocks)(const dgi_basis *basis, double fraction, dgi_block *blocks) {
  vec lanes[2][N][N];
  dgi_block scales;
  fill_scales(basis->n, basis, scales);
  shift_at_any_degree(basis, scales, vec_of(fraction), lanes);
  for (int piece = 0; piece < 2; piece++)
    for (int a = 0; a < basis->n; a++)
      for (int b = 0; b < basis->n; b++) blocks[piece][a][b] = lanes[piece][a][b][0];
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
    DGI_ASSERT(groups->count < LANES && chosen >= 0 && chosen + 2 <= (double)sweep->span);
    groups->row[groups->count] = (int64_t)chosen * n;
    groups->lanes[groups->count++] = same;
    waiting &= ~mask_bits(same);
  } while (waiting);
  return shift - whole;
}

DGI_INLINE void load_cell(int n, const double *const *rows, int64_t column, part lanes,
                          const lane_groups *groups, vec *cell) {
  UNROLL for (int b = 0; b < n; b++) {
    cell[b] = vec_load_part(rows[groups->row[0] + b] + column, lanes);
    prefetch_columns(rows[groups->row[0] + b] + column);
  }
  for (int g = 1; g < groups->count; g++) {
    UNROLL for (int b = 0; b < n; b++) cell[b] = vec_select(
        groups->lanes[g], vec_load_part(rows[groups->row[g] + b] + column, lanes), cell[b]);
  }
}

DGI_INLINE bool shear_lines(int n, ops_shape shape, const dgi_sweep *sweep,
                            const line_group *given) {
  /* A copy cannot alias the stores, so its members stay in registers. */
  line_group lines = *given;
  bound_ops copy;
  lines.post_ops = local_ops(shape, lines.post_ops, &copy);
  const bool clip = shape == OPS_ANY && sweep->clip;
  const dgi_basis *basis = &sweep->space->basis;
  dgi_block scales;
  fill_scales(n, basis, scales);
  vec nan_watch = vec_of(0);
  for (int64_t c = 0; c < lines.columns; c += LANES) {
    const part lanes = part_of(lines.columns - c);
    lane_groups groups;
    cell_rule rule;
    const vec fraction = split_shifts(n, sweep, vec_load_part(lines.velocity + c, lanes),
                                      lines.columns - c, &groups);
    if (n <= DGI_FEW_NODES)
      projected_shift(n, basis, scales, fraction, rule.blocks);
    else
      shift_at_any_degree(basis, scales, fraction, rule.blocks);
    if (clip) locate_feet(n, basis, fraction, &rule);
    vec old[2 * N];
    load_cell(n, lines.rows, lines.column + c, lanes, &groups, old);
    for (int64_t j = 0; j < lines.cells; j++) {
      load_cell(n, lines.rows + (j + 1) * n, lines.column + c, lanes, &groups, old + n);
      vec r[N];
      apply_blocks(n, &rule, old, r);
      if (clip) nan_watch = clip_cell(n, &rule, old, r, nan_watch);
      nan_watch = store_cell(n, shape, &lines, j, c, lanes, r, clip, nan_watch);
      UNROLL for (int b = 0; b < n; b++) old[b] = old[n + b];
    }
  }
  return all_were_finite(nan_watch);
}

DEFINE_KERNEL(run_shear_lines, shear_lines, SL_COPIES, dgi_sweep, line_group)

bool ISA(dgi_shear_lines)(const dgi_sweep *sweep, const line_group *lines) {
  return run_shear_lines(sweep->space->n, sweep->clip ? OPS_ANY : lines->post_ops->shape, sweep,
                         lines);
}
