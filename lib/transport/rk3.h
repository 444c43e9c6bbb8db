/* The Runge-Kutta step, with the contract of dgi_transport_step, and its operator. */
#ifndef DGI_RK3_H
#define DGI_RK3_H

#include "transport/transport.h"

dgobst_status dgi_rk3_step(dgobst_transport *transport, dgi_workspace *workspace, double t,
                           double dt, const double *in, const dgi_post_ops *post_ops, double *out);

/* out = the right-hand side at `in`. */
dgobst_status dgi_upwind_operator(dgobst_transport *transport, dgi_workspace *workspace, double t,
                                  const double *in, double *out);

/* The stencil of factor * d/dx with the trace from one side, on cells of width 1. */
dgi_sweep dgi_derivative_stencil(const dgobst_space *space, int axis, dgobst_side upwind,
                                 double factor);

/* For a velocity of this dgi_velocity_rate. Both are local. */
double dgi_rk3_limit(const dgobst_transport *transport, double rate);
dgobst_status dgi_check_rk3_step(const dgobst_transport *transport, double rate, double dt);

#endif
