/* Inflow data for the semi-Lagrangian sweeps. */
#ifndef DGI_INFLOW_H
#define DGI_INFLOW_H

#include "kernel/source.h"
#include "transport/reaction.h"

/* Where a split step stands when one of its sweeps begins. */
typedef struct {
  double t, dt;
  double elapsed[DGOBST_MAX_DIM]; /* how far each axis has moved, in time */
  const dgi_source_term *source;
} dgi_split_clock;

/* The sweep treated the sides of its axis as open. This puts the inflow data in its result `out`
 * wherever a foot lay past a side that has some. Local. */
dgobst_status dgi_inject_inflow(dgobst_transport *transport, const dgi_sweep *sweep,
                                const dgi_source *old, const dgi_split_clock *clock, double *out);

#endif
