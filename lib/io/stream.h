/* Carries a field's nodal values between its ranks and rank 0, piece by piece in row-major order.
 * The calls that return a status are collective. */
#ifndef DGI_IO_STREAM_H
#define DGI_IO_STREAM_H

#include "piece.h"

/* Start it zeroed, and close it also after a failure. */
typedef struct {
  const dgobst_space *space;
  dgi_piece piece;
  dgobst_field *aside; /* lends its storage, so that the copy counts against the memory cap */
  double *block;       /* this rank's values, row-major */
  double *whole;       /* rank 0 of several: a piece, then room for one rank's share of it */
} dgi_stream;

dgobst_status dgi_stream_open(dgi_stream *stream, dgobst_space *space);
void dgi_stream_close(dgi_stream *stream);

/* Opens the stream, and fills its block from a field. */
dgobst_status dgi_stream_open_from(dgi_stream *stream, const dgobst_field *field);

/* Sets a field from the block. */
dgobst_status dgi_stream_store(const dgi_stream *stream, dgobst_field *field);

/* Where rank 0 has the current piece: after a gather, or to be filled before a scatter. */
double *dgi_stream_values(const dgi_stream *stream);

dgobst_status dgi_stream_gather(const dgi_stream *stream);
dgobst_status dgi_stream_scatter(const dgi_stream *stream);

#endif
