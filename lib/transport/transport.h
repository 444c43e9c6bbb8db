/* The transport object. Unless marked local, calls that return a status are collective. */
#ifndef DGI_TRANSPORT_H
#define DGI_TRANSPORT_H

#include "transport/jumps.h"
#include "transport/velocity.h"
#include <dgobst/transport.h>
#include <math.h>

/* The feet of one axis's characteristics over `duration`. */
typedef struct {
  double *offsets; /* from each node, or NULL */
  double duration;
  dgi_buffer at_sides[2]; /* with inflow data: each line's velocity there, and its slope */
  dgi_jumps jumps;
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
  double inflow_range[2], source_range[2]; /* of this rank's samples for the present step */
  double *source_samples;                  /* kept, of a steady source */
  dgi_buffer inflow_samples[DGOBST_MAX_DIM][2];
  dgi_buffer inverse_widths[DGOBST_MAX_DIM]; /* at each node of an axis with edges */
  dgi_workspace workspace;                   /* for calls made outside a scheme */
};

bool dgi_has_inflow(const dgobst_transport *transport);

static inline bool dgi_has_bounds(const dgobst_transport *transport) {
  return isfinite(transport->bounds[0]) || isfinite(transport->bounds[1]);
}

#endif
