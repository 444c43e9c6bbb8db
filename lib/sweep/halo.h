#ifndef DGI_HALO_H
#define DGI_HALO_H

#include "base/memory.h"
#include "kernel/kernel.h"

/* The cells of the mesh that stand for cells `begin` to `end` - 1, which may lie past its ends. A
 * periodic axis may wrap them into piece 0 and piece 1. */
dgi_ghost dgi_cells_within(const dgi_axis *axis, int64_t begin, int64_t end, int piece);

/* Gives the source, as ghosts kept in `buffer`, the cells of other ranks that the sweep reads,
 * however far away they are. Collective; it does nothing unless the sweep's axis is split. */
dgobst_status dgi_fetch_halo(const dgi_sweep *sweep, dgi_buffer *buffer, dgi_source *source);

#endif
