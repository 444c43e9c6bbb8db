#include "sweep/halo.h"

#include "base/error.h"
#include "kernel/source.h"
#include "mesh/collective.h"
#include <string.h>

enum { PIECES = 2 };

dgi_ghost dgi_cells_within(const dgi_axis *axis, int64_t begin, int64_t end, int piece) {
  if (axis->periodic) {
    const int64_t length = dgi_min(end - begin, axis->cells);
    begin = dgi_modulo(begin, axis->cells) - piece * axis->cells;
    end = begin + length;
  } else {
    /* Past an open end, a line goes on from its end cell. */
    begin = dgi_min(begin, axis->cells - 1);
    end = piece == 0 ? dgi_max(end, 1) : begin;
  }
  begin = dgi_max(begin, 0);
  return (dgi_ghost){.first = begin, .count = dgi_max(dgi_min(end, axis->cells) - begin, 0)};
}

/* The cells that the ranks at `reader` need of those at `owner`. Both sides can work this out, so
 * no request has to be sent. */
static dgi_ghost wanted(const dgi_sweep *sweep, int reader, int owner, int piece) {
  const dgi_axis *axis = &sweep->space->mesh->axes[sweep->axis];
  const dgi_ghost read = dgi_cells_within(
      axis, dgi_axis_block_start(axis, reader) + sweep->first,
      dgi_axis_block_start(axis, reader + 1) + sweep->first + sweep->span - 1, piece);
  const int64_t begin = dgi_max(read.first, dgi_axis_block_start(axis, owner));
  const int64_t end = dgi_min(read.first + read.count, dgi_axis_block_start(axis, owner + 1));
  return (dgi_ghost){.first = begin, .count = dgi_max(end - begin, 0)};
}

/* The cells as one message: where they are if they are contiguous, else copied to `packed`. */
static const double *pack(const dgi_sweep *sweep, const dgi_source *source, dgi_ghost cells,
                          double *packed) {
  if (cells.count == 0) return packed;
  const dgobst_space *space = sweep->space;
  const dgi_cell_run run = dgi_find_cells_inside(space, sweep->axis, source, cells.first);
  if (run.outer_stride == space->size) return run.values + run.offset;
  const int64_t length = cells.count * space->n * run.row_stride;
  for (int64_t outer = 0; outer < space->size / run.outer_stride; outer++)
    memcpy(packed + outer * length, run.values + run.offset + outer * run.outer_stride,
           (size_t)length * sizeof *packed);
  return packed;
}

dgobst_status dgi_fetch_halo(const dgi_sweep *sweep, dgi_buffer *buffer, dgi_source *source) {
  const dgobst_mesh *mesh = sweep->space->mesh;
  const dgi_axis *axis = &mesh->axes[sweep->axis];
  if (axis->splits == 1) return DGOBST_OK;
  const int own = axis->position;
  const int64_t layer = sweep->space->size / axis->count; /* the values of one cell of every line */

  int64_t received = 0;
  int64_t longest_sent = 0;
  for (int other = 0; other < axis->splits; other++) {
    for (int piece = 0; piece < PIECES && other != own; piece++) {
      received += wanted(sweep, own, other, piece).count;
      longest_sent = dgi_max(longest_sent, wanted(sweep, other, own, piece).count);
    }
  }
  const int64_t list_size =
      (int64_t)PIECES * axis->splits * (int64_t)(sizeof(dgi_ghost) / sizeof(double));
  DGI_TRY(dgi_agree(mesh, dgi_buffer_reserve(buffer, mesh->context,
                                             (received + longest_sent) * layer + list_size,
                                             sizeof(double))));
  double *incoming = buffer->data;
  double *packed = incoming + received * layer;
  dgi_ghost *ghosts = (void *)(packed + longest_sent * layer);
  source->ghosts = ghosts;
  source->ghost_count = 0;

  /* In each round all ranks send the same distance around a ring, so none waits for ever. */
  for (int distance = 1; distance < axis->splits; distance++) {
    const int to = (own + distance) % axis->splits;
    const int from = (own + axis->splits - distance) % axis->splits;
    for (int piece = 0; piece < PIECES; piece++) {
      const dgi_ghost sent = wanted(sweep, to, own, piece);
      dgi_ghost ghost = wanted(sweep, own, from, piece);
      if (sent.count == 0 && ghost.count == 0) continue;
      const int rank = mesh->communicator.rank;
      DGI_TRY(dgi_exchange(mesh, rank + (to - own) * axis->rank_stride, sent.count * layer,
                           pack(sweep, source, sent, packed),
                           rank + (from - own) * axis->rank_stride, ghost.count * layer, incoming));
      ghost.values = incoming;
      incoming += ghost.count * layer;
      if (ghost.count > 0) ghosts[source->ghost_count++] = ghost;
    }
  }
  return DGOBST_OK;
}
