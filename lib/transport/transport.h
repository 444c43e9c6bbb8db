/* The transport object. Unless marked local, calls that return a status are collective. */
#ifndef DGI_TRANSPORT_H
#define DGI_TRANSPORT_H

#include "transport/velocity.h"
#include <dgobst/transport.h>
#include <math.h>

/* The feet of one axis's characteristics over `duration`. */
typedef struct {
  double *offsets; /* from each node, or NULL */
  double duration;
  dgi_buffer at_sides[2]; /* with inflow data: each line's velocity there, and its slope */
} dgi_feet;

struct dgobst_transport {
  dgi_references references;
  dgobst_space *space;
  dgobst_method method;
  dgobst_function *velocity_function, *source;
  dgobst_function *inflow[DGOBST_MAX_DIM][2];
  double discount;
  double bounds[2];
  bool clip, caching;

  dgi_velocity velocity[2]; /* as each method needs it; the operator uses RK3's */
  dgi_feet feet[DGOBST_MAX_DIM];
  double *source_samples; /* kept, of a steady source */
  dgi_buffer inflow_samples[DGOBST_MAX_DIM][2];
  dgi_buffer inverse_widths[DGOBST_MAX_DIM]; /* at each node of an axis with edges */
  dgi_workspace workspace;                   /* for calls made outside a scheme */
};

/* out = post_ops(one step of in), with at most DGI_SCHEME_OPS operations, none of which reads
 * `out`.
 */
dgobst_status dgi_transport_step(dgobst_transport *transport, dgi_workspace *workspace, double t,
                                 double dt, const double *in, const dgi_post_ops *post_ops,
                                 double *out);

/* How many steps of dt dgi_transport_march should take at once; 0 if it cannot take any. Local. */
int64_t dgi_transport_march_length(const dgobst_transport *transport, double dt);

/* Takes `steps` steps, each followed by the bounds but the last, which is followed by `post_ops`.
 * The numbers are those of as many single steps, bit for bit. */
dgobst_status dgi_transport_march(dgobst_transport *transport, dgi_workspace *workspace, double dt,
                                  int64_t steps, const double *const bounds[2], const double *in,
                                  const dgi_post_ops *post_ops, double *out);

dgobst_status dgi_transport_stable_step(dgobst_transport *transport, dgi_workspace *workspace,
                                        double t, double *dt);

/* What the methods share. */

bool dgi_has_inflow(const dgobst_transport *transport);

static inline bool dgi_has_bounds(const dgobst_transport *transport) {
  return isfinite(transport->bounds[0]) || isfinite(transport->bounds[1]);
}

/* The bound-preserving limiter in place, then `post_ops`. */
dgobst_status dgi_limit_then_apply(const dgobst_transport *transport, dgi_workspace *workspace,
                                   const dgi_post_ops *post_ops, double *values);

/* The source term at one time: `values` at the nodes, or else `constant`. */
typedef struct {
  const double *values;
  double constant;
  double *borrowed; /* to give back to the workspace, whatever the status */
} dgi_source_term;

dgobst_status dgi_sample_source(dgobst_transport *transport, dgi_workspace *workspace, double t,
                                dgi_source_term *term);

/* Adds the operations r <- factor * r + weight * source, at most two. */
void dgi_add_source(dgi_post_ops *post_ops, double factor, double weight,
                    const dgi_source_term *term);

#endif
