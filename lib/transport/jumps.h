/* A velocity that jumps along its own axis. The polynomial through its samples can change sign near
 * the jump, and so can that through the feet; either would stop the flow for ever. The cells whose
 * paths come near a jump are therefore marked, and after each sweep they are computed again, with
 * the exact flow of the velocity of stepped_flow.h. */
#ifndef DGI_JUMPS_H
#define DGI_JUMPS_H

#include "base/memory.h"
#include "kernel/kernel.h"

/* Start it zeroed. */
typedef struct {
  bool found;          /* on any rank */
  dgi_buffer marks;    /* a byte for each cell of each line, as [line][cell] */
  dgi_source velocity; /* with the cells of other ranks, which `halo` holds */
  dgi_buffer halo;
} dgi_jumps;

/* For a sweep whose `feet` were just traced through `velocity`, which must last as long as they do.
 * `suspected` is what the trace said on this rank. Inflow data are placed from `feet` and
 * `at_sides` (see dgi_feet), so it corrects those too. Collective. */
dgobst_status dgi_mark_jumps(dgi_jumps *jumps, const dgi_sweep *sweep, const double *velocity,
                             bool suspected, double *feet, const dgi_buffer at_sides[2]);

/* Replaces the marked cells of the sweep's result, if there were any `found`. Local. */
void dgi_redo_jumps(const dgi_jumps *jumps, const dgi_sweep *sweep, const dgi_source *old,
                    double *out);

void dgi_jumps_free(dgi_jumps *jumps);

#endif
