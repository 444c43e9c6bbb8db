/* One new cell from two old ones: the arithmetic of every uniform shift and upwind derivative. */
#ifndef DGI_BLOCKS_H
#define DGI_BLOCKS_H

#include "kernel/lines.h"

typedef struct {
  vec blocks[2][N][N];
  /* Of the 2n old nodes, the foot of node a lies between numbers a and a + n. passed[a][i] says
   * that it lies beyond number a + i. */
  mask passed[N][N];
} cell_rule;

DGI_INLINE void locate_feet(int n, const dgi_basis *basis, vec fraction, cell_rule *rule) {
  UNROLL for (int a = 0; a < n; a++) {
    const vec foot = basis->nodes[a] - 2 * fraction;
    UNROLL for (int i = 1; i < n; i++) {
      const double node = a + i < n ? basis->nodes[a + i] - 2 : basis->nodes[a + i - n];
      rule->passed[a][i] = vec_less(vec_of(node), foot);
    }
  }
}

DGI_INLINE void stencil_rule(int n, const dgi_sweep *sweep, cell_rule *rule) {
  UNROLL for (int a = 0; a < n; a++) {
    UNROLL for (int b = 0; b < n; b++) {
      rule->blocks[0][a][b] = vec_of(sweep->blocks[0][a][b]);
      rule->blocks[1][a][b] = vec_of(sweep->blocks[1][a][b]);
    }
  }
  locate_feet(n, &sweep->space->basis, vec_of(sweep->fraction), rule);
}

DGI_INLINE void apply_blocks(int n, const cell_rule *rule, vec *old, vec *r) {
  UNROLL for (int b = 0; b < n; b++) {
    PIN_VECTOR(old[b]);
    PIN_VECTOR(old[n + b]);
  }
  UNROLL for (int a = 0; a < n; a++) r[a] = rule->blocks[0][a][0] * old[0];
  UNROLL for (int b = 1; b < n; b++) {
    UNROLL for (int a = 0; a < n; a++) r[a] = vec_fma(rule->blocks[0][a][b], old[b], r[a]);
  }
  UNROLL for (int b = 0; b < n; b++) {
    UNROLL for (int a = 0; a < n; a++) r[a] = vec_fma(rule->blocks[1][a][b], old[n + b], r[a]);
  }
}

/* The clip could hide an infinity, so this looks for one first. */
DGI_INLINE vec clip_cell(int n, const cell_rule *rule, const vec *old, vec *r, vec nan_watch) {
  nan_watch = watch_for_nan(nan_watch, n, r);
  UNROLL for (int a = 0; a < n; a++) {
    vec left = old[a];
    vec right = old[a + 1];
    UNROLL for (int i = 1; i < n; i++) {
      left = vec_select(rule->passed[a][i], old[a + i], left);
      right = vec_select(rule->passed[a][i], old[a + i + 1], right);
    }
    r[a] = vec_between(left, right, r[a]);
  }
  return nan_watch;
}

#endif
