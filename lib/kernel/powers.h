/* A cell's polynomial in powers of the reference coordinate, where a value costs n - 1 operations.
 * The nodes are symmetric, so even and odd powers are converted apart, at half the cost. */
#ifndef DGI_POWERS_H
#define DGI_POWERS_H

#include "kernel/post_ops.h"

/* The numbers of a dgi_basis in every lane, so that arithmetic can take them from memory. */
typedef struct {
  vec nodes[N], weights[N / 2];
  vec powers[N][N / 2], moments[N][N / 2];
} vector_basis;

DGI_INLINE void spread_basis(int n, const dgi_basis *basis, vector_basis *spread) {
  for (int b = 0; b < n; b++) spread->nodes[b] = vec_of(basis->nodes[b]);
  for (int b = 0; b < (n + 1) / 2; b++) {
    spread->weights[b] = vec_of(basis->weights[b]);
    for (int k = 0; k < n; k++) {
      spread->powers[k][b] = vec_of(basis->powers[k][b]);
      spread->moments[k][b] = vec_of(basis->moments[k][b]);
    }
  }
}

DGI_INLINE void to_powers(int n, const vector_basis *basis, const vec *nodes, vec *powers) {
  vec folded[2][N];
  folded[0][n / 2] = nodes[n / 2];
  UNROLL for (int b = 0; b < n / 2; b++) {
    folded[0][b] = nodes[b] + nodes[n - 1 - b];
    folded[1][b] = nodes[b] - nodes[n - 1 - b];
  }
  powers[0] = nodes[n / 2]; /* if n is odd, that node is at 0 */
  UNROLL for (int k = n % 2; k < n; k++) {
    powers[k] = folded[k % 2][0] * basis->powers[k][0];
    UNROLL for (int b = 1; b < (n + 1 - k % 2) / 2; b++) powers[k] =
        vec_fma(folded[k % 2][b], basis->powers[k][b], powers[k]);
  }
}

/* The projection at the nodes of what has these integrals against the powers. */
DGI_INLINE void from_moments(int n, const vector_basis *basis, const vec *moments, vec *nodes) {
  UNROLL for (int a = 0; a < (n + 1) / 2; a++) {
    vec even = moments[0] * basis->moments[0][a];
    UNROLL for (int k = 2; k < n; k += 2) even = vec_fma(moments[k], basis->moments[k][a], even);
    nodes[a] = even;
    if (a == n - 1 - a) continue;
    vec odd = moments[1] * basis->moments[1][a];
    UNROLL for (int k = 3; k < n; k += 2) odd = vec_fma(moments[k], basis->moments[k][a], odd);
    nodes[a] = even + odd;
    nodes[n - 1 - a] = even - odd;
  }
}

DGI_INLINE vec value_at(int terms, const vec *powers, vec x) {
  vec value = powers[terms - 1];
  UNROLL for (int k = terms - 2; k >= 0; k--) value = vec_fma(value, x, powers[k]);
  return value;
}

DGI_INLINE vec slope_at(int terms, const vec *powers, vec x) {
  vec value = powers[terms - 1];
  vec slope = terms > 1 ? value : vec_of(0);
  UNROLL for (int k = terms - 2; k > 0; k--) {
    value = vec_fma(value, x, powers[k]);
    slope = vec_fma(slope, x, value);
  }
  return slope;
}

/* The values at -1 and 1. */
DGI_INLINE void values_at_ends(int terms, const vec *powers, vec ends[2]) {
  vec even = powers[0];
  vec odd = terms > 1 ? powers[1] : vec_of(0);
  UNROLL for (int k = 2; k < terms; k += 2) even += powers[k];
  UNROLL for (int k = 3; k < terms; k += 2) odd += powers[k];
  ends[0] = even - odd;
  ends[1] = even + odd;
}

#endif
