/* Many steps of a constant velocity on a periodic line in one pass. */
#ifndef DGI_MARCH_H
#define DGI_MARCH_H

#include "transport/transport.h"

/* How many steps of dt dgi_transport_march should take at once; 0 if it cannot take any. Local. */
int64_t dgi_transport_march_length(const dgobst_transport *transport, double dt);

/* Takes `steps` steps, each followed by the bounds but the last, which is followed by `post_ops`.
 * The numbers are those of as many single steps, bit for bit. */
dgobst_status dgi_transport_march(dgobst_transport *transport, dgi_workspace *workspace, double dt,
                                  int64_t steps, const double *const bounds[2], const double *in,
                                  const dgi_post_ops *post_ops, double *out);

#endif
