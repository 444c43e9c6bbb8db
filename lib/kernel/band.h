/* A stencil along the last axis, without transposing. On the nodes of a line it is a band matrix of
 * 3n - 1 diagonals, each of which repeats every n nodes. The zeros in it cost less than the
 * shuffles that they save. With n = 2 and the blocks A and B:
 *
 *   diagonal     0    1    2    3    4
 *   node 0       0   A00  A01  B00  B01      New node i is the sum over t of diagonal t times
 *   node 1      A10  A11  B10  B11   0       old[i + t].
 */
#ifndef DGI_BAND_H
#define DGI_BAND_H

#include "kernel/job.h"

enum { MOST_DIAGONALS = 3 * N - 1 };

/* The diagonals for each of the n vectors after which the pattern repeats. */
typedef struct {
  vec of[N][MOST_DIAGONALS];
} band_rule;

/* Adds to r, or with `first` sets it to, the products of `count` vectors that share their
 * diagonals, `pitch` apart. It reads whole vectors, up to 2 LANES nodes past what it needs. */
DGI_INLINE void band_products(int n, int count, bool first, const vec *diagonals, const double *old,
                              int64_t pitch, vec *r) {
  vec low[N];
  vec high[N];
  PIN_POINTER(old);
  UNROLL for (int k = 0; k < count; k++) high[k] = vec_load(old + k * pitch);
  UNROLL for (int whole = 0; whole <= (3 * n - 2) / LANES; whole++, old += LANES) {
    UNROLL for (int k = 0; k < count; k++) {
      low[k] = high[k];
      high[k] = vec_load(old + k * pitch + LANES);
    }
    UNROLL for (int shift = 0; shift < LANES; shift++) {
      const int t = whole * LANES + shift;
      if (t >= 3 * n - 1) continue;
      vec diagonal = diagonals[t];
      if (count > 1) PIN_VECTOR(diagonal);
      UNROLL for (int k = 0; k < count; k++) {
        const vec window = vec_window(old + k * pitch, low[k], high[k], shift);
        r[k] = first && t == 0 ? diagonal * window : vec_fma(diagonal, window, r[k]);
        KEEP_ORDER(r[k]);
      }
    }
  }
}

/* Some cells of neighbouring lines. Each line's old nodes start n - 1 before those of its first old
 * cell, `pitch` from the last line's. */
typedef struct {
  int64_t line, lines;
  int64_t cell, cells;
  const double *old;
  int64_t pitch;
  const band_rule *rule;
} batch;

/* The stencil alone, or with its `across` added. */
bool ISA(dgi_band_alone)(const job *work, const batch *lines);
bool ISA(dgi_band_across)(const job *work, const batch *lines);

#endif
