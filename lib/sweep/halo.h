#ifndef DGI_HALO_H
#define DGI_HALO_H

#include "base/memory.h"
#include "kernel/kernel.h"

/* Gives the source, as ghosts kept in `buffer`, the cells of other ranks that the sweep reads,
 * however far away they are. Collective; it does nothing unless the sweep's axis is split. */
dgobst_status dgi_fetch_halo(const dgi_sweep *sweep, dgi_buffer *buffer, dgi_source *source);

#endif
