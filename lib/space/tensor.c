#include "space/tensor.h"

#include <dgobst/mesh.h>
#include <stdbool.h>

/* With a constant `columns` the sum unrolls and the loop around it vectorises. */
__attribute__((always_inline)) static inline void apply_narrow(const dgi_factor *factor,
                                                               int64_t columns, int64_t inner,
                                                               const double *restrict in,
                                                               double *restrict out) {
  const double *restrict matrix = factor->matrix;
  const int64_t rows = factor->rows;
  const int64_t stride = factor->row_stride;
  if (inner == 1) {
    for (int64_t block = 0; block < factor->blocks; block++, in += columns)
      for (int64_t r = 0; r < rows; r++) {
        double sum = matrix[r * stride] * in[0];
        for (int64_t c = 1; c < columns; c++) sum += matrix[r * stride + c] * in[c];
        *out++ = sum;
      }
    return;
  }
  for (int64_t block = 0; block < factor->blocks; block++, in += columns * inner)
    for (int64_t r = 0; r < rows; r++, out += inner)
      for (int64_t i = 0; i < inner; i++) {
        double sum = matrix[r * stride] * in[i];
        for (int64_t c = 1; c < columns; c++) sum += matrix[r * stride + c] * in[c * inner + i];
        out[i] = sum;
      }
}

void dgi_factor_apply(const dgi_factor *factor, int64_t inner, const double *in, double *out) {
#define WIDTH(columns)                                                                             \
  case columns:                                                                                    \
    apply_narrow(factor, columns, inner, in, out);                                                 \
    break
  switch (factor->columns) {
    WIDTH(1);
    WIDTH(2);
    WIDTH(3);
    WIDTH(4);
    WIDTH(5);
    WIDTH(6);
    WIDTH(7);
    WIDTH(8);
  default:
    apply_narrow(factor, factor->columns, inner, in, out);
  }
#undef WIDTH
}

double *dgi_tensor_apply(int dim, const dgi_factor *factors, const double *in,
                         double *const work[2]) {
  int64_t extent[DGOBST_MAX_DIM] = {0};
  for (int a = 0; a < dim; a++) extent[a] = factors[a].blocks * factors[a].columns;
  /* Shrinking axes go first, so that no stage outgrows both ends. Within each group the last axis,
   * which does not vectorise, has its turn when the array is smallest. */
  int stage = 0;
  for (int turn = 0; turn < 2 * dim; turn++) {
    const bool shrinking = turn < dim;
    const int a = shrinking ? turn : 2 * dim - 1 - turn;
    if ((factors[a].rows < factors[a].columns) != shrinking) continue;
    dgi_factor factor = factors[a];
    int64_t inner = 1;
    for (int b = 0; b < a; b++) factor.blocks *= extent[b];
    for (int b = a + 1; b < dim; b++) inner *= extent[b];
    double *out = work[stage++ % 2];
    dgi_factor_apply(&factor, inner, in, out);
    extent[a] = factors[a].blocks * factor.rows;
    in = out;
  }
  return work[(dim - 1) % 2];
}
