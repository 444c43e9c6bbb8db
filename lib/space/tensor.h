/* Sum factorisation: a small matrix applied along each axis of a row-major array. */
#ifndef DGI_TENSOR_H
#define DGI_TENSOR_H

#include <stdint.h>

/* Takes an axis of `blocks` runs of `columns` entries to as many runs of `rows` entries. */
typedef struct {
  int64_t blocks;
  int rows, columns;
  int row_stride; /* entry (r, c) is matrix[r * row_stride + c] */
  const double *matrix;
} dgi_factor;

/* out[block][r][i] = sum over c of entry (r, c) * in[block][c][i], for i below `inner`. */
void dgi_factor_apply(const dgi_factor *factor, int64_t inner, const double *in, double *out);

/* Applies factors[a] along each axis a. `in` is only read, unless it is work[1]. Each work array
 * holds the larger of the input and the result; the one with the result is returned. */
double *dgi_tensor_apply(int dim, const dgi_factor *factors, const double *in,
                         double *const work[2]);

#endif
