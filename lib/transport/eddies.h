/* Eddies at an open side. What flows in there is read from the end cell, so an eddy that turns
 * within a few cells of the side is fed its own result. Nothing damps a profile that is constant on
 * its streamlines, and no scheme above first order is monotone: the gain of that loop can exceed 1,
 * and the data then grow exponentially. The equation keeps them within their range, so with such a
 * side a step does too. The calls that return a status are collective. */
#ifndef DGI_EDDIES_H
#define DGI_EDDIES_H

#include "transport/transport.h"

/* For a velocity that has been sampled. Sets *sides to those that need dgi_keep_range, as bits
 * 2 * axis + side. */
dgobst_status dgi_find_eddies(const dgobst_transport *transport, dgi_velocity *velocity,
                              unsigned *sides);

/* Unless `in` is nearly constant along those sides, brings the result of a step into the range that
 * `in`, the inflow data and the source allow. Then it applies the post-ops. */
dgobst_status dgi_keep_range(const dgobst_transport *transport, dgi_workspace *workspace,
                             unsigned sides, double dt, const double *in,
                             const dgi_post_ops *post_ops, double *out);

#endif
