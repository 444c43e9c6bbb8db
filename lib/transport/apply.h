/* Taking a step with a transport, whatever its method. Both calls are collective. */
#ifndef DGI_APPLY_H
#define DGI_APPLY_H

#include "transport/transport.h"

/* out = post_ops(one step of in), with at most DGI_SCHEME_OPS operations, none of which reads
 * `out`.
 */
dgobst_status dgi_transport_step(dgobst_transport *transport, dgi_workspace *workspace, double t,
                                 double dt, const double *in, const dgi_post_ops *post_ops,
                                 double *out);

dgobst_status dgi_transport_stable_step(dgobst_transport *transport, dgi_workspace *workspace,
                                        double t, double *dt);

#endif
