#include "stream.h"

#include "base/arithmetic.h"
#include <stdlib.h>
#include <string.h>

/* What one rank holds of a piece. It is a run of that rank's block, and a box of the piece. */
typedef struct {
  int64_t offset, count;
  int64_t start[DGOBST_MAX_DIM], shape[DGOBST_MAX_DIM];
} share;

static share share_of(const dgi_stream *stream, int rank) {
  const dgi_piece *piece = &stream->piece;
  const int n = dgobst_space_degree(stream->space) + 1;
  int64_t first[DGOBST_MAX_DIM] = {0};
  int64_t cells[DGOBST_MAX_DIM] = {0};
  (void)dgobst_mesh_block(dgobst_space_mesh(stream->space), rank, first, cells);
  share part = {.count = 1};
  for (int a = 0; a < piece->dim; a++) {
    const int64_t begin = dgi_max(piece->start[a], first[a] * n);
    const int64_t end = dgi_min(piece->start[a] + piece->shape[a], (first[a] + cells[a]) * n);
    if (end <= begin) return (share){0};
    part.start[a] = begin - piece->start[a];
    part.shape[a] = end - begin;
    part.count *= end - begin;
    part.offset = part.offset * cells[a] * n + begin - first[a] * n;
  }
  return part;
}

static void copy_share(const dgi_stream *stream, const share *part, double *packed, bool gather) {
  const dgi_piece *piece = &stream->piece;
  const int last = piece->dim - 1;
  const int64_t length = part->shape[last];
  for (int64_t line = 0; line * length < part->count; line++) {
    int64_t place = part->start[last];
    int64_t stride = piece->shape[last];
    int64_t rest = line;
    for (int a = last - 1; a >= 0; a--) {
      place += (part->start[a] + rest % part->shape[a]) * stride;
      rest /= part->shape[a];
      stride *= piece->shape[a];
    }
    double *in_piece = stream->whole + place;
    double *in_share = packed + line * length;
    memcpy(gather ? in_piece : in_share, gather ? in_share : in_piece,
           (size_t)length * sizeof(double));
  }
}

static dgobst_status pass(const dgobst_communicator *ranks, int other, bool receive, int64_t count,
                          double *values) {
  const int code = ranks->exchange(other, receive ? 0 : count, receive ? NULL : values, other,
                                   receive ? count : 0, receive ? values : NULL, ranks->user);
  if (code == 0) return DGOBST_OK;
  return DGI_FAIL(DGOBST_ERROR_COMMUNICATION, "the communicator's exchange returned %d", code);
}

static dgobst_status move_piece(const dgi_stream *stream, const dgobst_communicator *ranks,
                                bool gather) {
  const share own = share_of(stream, ranks->rank);
  if (ranks->rank != 0)
    return own.count ? pass(ranks, 0, !gather, own.count, stream->block + own.offset) : DGOBST_OK;
  if (own.count) copy_share(stream, &own, stream->block + own.offset, gather);
  double *packed = stream->whole + stream->piece.capacity;
  dgobst_status status = DGOBST_OK;
  for (int rank = 1; rank < ranks->ranks; rank++) {
    const share part = share_of(stream, rank);
    if (part.count == 0) continue;
    if (!gather) copy_share(stream, &part, packed, false);
    /* The later ranks wait for their turn, also after a failure. */
    const dgobst_status passed = pass(ranks, rank, gather, part.count, packed);
    if (passed != DGOBST_OK) status = passed;
    if (gather) copy_share(stream, &part, packed, true);
  }
  return status;
}

static dgobst_status move(const dgi_stream *stream, bool gather) {
  const dgobst_mesh *mesh = dgobst_space_mesh(stream->space);
  const dgobst_communicator *ranks = dgobst_mesh_communicator(mesh);
  return ranks ? dgi_io_agree(mesh, move_piece(stream, ranks, gather)) : DGOBST_OK;
}

dgobst_status dgi_stream_gather(const dgi_stream *stream) { return move(stream, true); }

dgobst_status dgi_stream_scatter(const dgi_stream *stream) { return move(stream, false); }

double *dgi_stream_values(const dgi_stream *stream) {
  return stream->whole ? stream->whole : stream->block + share_of(stream, 0).offset;
}

dgobst_status dgi_stream_open(dgi_stream *stream, dgobst_space *space) {
  const dgobst_mesh *mesh = dgobst_space_mesh(space);
  int64_t extent[DGOBST_MAX_DIM];
  for (int a = 0; a < DGOBST_MAX_DIM; a++)
    extent[a] = dgobst_mesh_cells(mesh, a) * (dgobst_space_degree(space) + 1);
  stream->space = space;
  stream->piece = dgi_piece_begin(dgobst_mesh_dim(mesh), extent);
  DGI_TRY(dgobst_field_create(space, &stream->aside));
  stream->block = dgobst_field_data(stream->aside);
  const bool assembles = dgobst_mesh_communicator(mesh) && dgi_io_is_root(mesh);
  if (assembles) stream->whole = dgi_io_allocate(2 * stream->piece.capacity, sizeof(double));
  return dgi_io_agree(mesh, assembles && !stream->whole ? DGOBST_ERROR_MEMORY : DGOBST_OK);
}

dgobst_status dgi_stream_open_from(dgi_stream *stream, const dgobst_field *field) {
  DGI_TRY(dgi_stream_open(stream, dgobst_field_space(field)));
  return dgobst_field_export(field, DGOBST_BASIS_GAUSS, dgobst_space_size(stream->space),
                             stream->block);
}

dgobst_status dgi_stream_store(const dgi_stream *stream, dgobst_field *field) {
  return dgobst_field_import(field, DGOBST_BASIS_GAUSS, dgobst_space_size(stream->space),
                             stream->block);
}

void dgi_stream_close(dgi_stream *stream) {
  dgobst_field_release(stream->aside);
  free(stream->whole);
}
