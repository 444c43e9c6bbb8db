/* What both methods do beside moving the field: the source, the discount and the limiter. Calls
 * that return a status are collective. */
#ifndef DGI_REACTION_H
#define DGI_REACTION_H

#include "transport/transport.h"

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

/* The integral of exp(-rate * s) from 0 to `duration`. */
static inline double dgi_discounted_time(double rate, double duration) {
  return rate == 0 ? duration : -expm1(-rate * duration) / rate;
}

#endif
