/* The two methods, each with the contract of dgi_transport_step. */
#ifndef DGI_METHODS_H
#define DGI_METHODS_H

#include "kernel/source.h"
#include "transport/transport.h"

dgobst_status dgi_sl_step(dgobst_transport *transport, dgi_workspace *workspace, double t,
                          double dt, const double *in, const dgi_post_ops *post_ops, double *out);

/* The stencil that moves a uniform axis by a finite number of cells. */
dgi_sweep dgi_shift_stencil(const dgobst_space *space, int axis, double cells);

/* Where a split step stands when one of its sweeps begins. */
typedef struct {
  double t, dt;
  double elapsed[DGOBST_MAX_DIM]; /* how far each axis has moved, in time */
  const dgi_source_term *source;
} dgi_split_clock;

/* The sweep treated the sides of its axis as open. This puts the inflow data in its result `out`
 * wherever a foot lay past a side that has some. Local. */
dgobst_status dgi_inject_inflow(const dgobst_transport *transport, const dgi_sweep *sweep,
                                const dgi_source *old, const dgi_split_clock *clock, double *out);

/* The integral of exp(-rate * s) from 0 to `duration`. */
static inline double dgi_discounted_time(double rate, double duration) {
  return rate == 0 ? duration : -expm1(-rate * duration) / rate;
}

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
