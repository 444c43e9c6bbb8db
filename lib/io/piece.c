#include "piece.h"

#include "base/arithmetic.h"

dgi_piece dgi_piece_begin_within(int dim, const int64_t *extent, int64_t most) {
  dgi_piece piece = {.dim = dim, .axis = dim - 1};
  int64_t row = 1;
  while (piece.axis > 0 && extent[piece.axis] <= most / row) row *= extent[piece.axis--];
  for (int a = 0; a < dim; a++) {
    piece.extent[a] = extent[a];
    piece.shape[a] = a > piece.axis ? extent[a] : 1;
  }
  piece.rows = dgi_min(most / row, extent[piece.axis]);
  piece.capacity = piece.rows * row;
  return piece;
}

bool dgi_piece_next(dgi_piece *piece) {
  for (int a = piece->axis; piece->count > 0; a--) {
    piece->start[a] += piece->shape[a];
    if (piece->start[a] < piece->extent[a]) break;
    if (a == 0) return false;
    piece->start[a] = 0;
  }
  const int axis = piece->axis;
  piece->shape[axis] = dgi_min(piece->rows, piece->extent[axis] - piece->start[axis]);
  piece->count = piece->capacity / piece->rows * piece->shape[axis];
  return true;
}

bool dgi_piece_is_last(const dgi_piece *piece) {
  dgi_piece following = *piece;
  return !dgi_piece_next(&following);
}
