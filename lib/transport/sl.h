/* The semi-Lagrangian step, with the contract of dgi_transport_step. */
#ifndef DGI_SL_H
#define DGI_SL_H

#include "transport/transport.h"

dgobst_status dgi_sl_step(dgobst_transport *transport, dgi_workspace *workspace, double t,
                          double dt, const double *in, const dgi_post_ops *post_ops, double *out);

/* The stencil that moves a uniform axis by a finite number of cells. */
dgi_sweep dgi_shift_stencil(const dgobst_space *space, int axis, double cells);

#endif
