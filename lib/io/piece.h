/* Walks a row-major array in boxes of bounded size, each of which is one run of the array. */
#ifndef DGI_IO_PIECE_H
#define DGI_IO_PIECE_H

#include "report.h"

enum { DGI_PIECE_VALUES = 1 << 17 };

typedef struct {
  int dim;
  int64_t extent[DGOBST_MAX_DIM]; /* of the array */
  int64_t start[DGOBST_MAX_DIM], shape[DGOBST_MAX_DIM];
  int64_t count;    /* the values in this piece; 0 before the first */
  int64_t capacity; /* the values in the largest piece */
  int axis;         /* a piece has one index of each axis before this, and all of those after it */
  int64_t rows;     /* the most indices along `axis` */
} dgi_piece;

/* Stands before the first piece, of at most `most` values. */
dgi_piece dgi_piece_begin_within(int dim, const int64_t *extent, int64_t most);

static inline dgi_piece dgi_piece_begin(int dim, const int64_t *extent) {
  return dgi_piece_begin_within(dim, extent, DGI_PIECE_VALUES);
}

/* Moves on, or returns false after the last piece. */
bool dgi_piece_next(dgi_piece *piece);

bool dgi_piece_is_last(const dgi_piece *piece);

#endif
