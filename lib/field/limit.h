/* The bound-preserving limiter. */
#ifndef DGI_LIMIT_H
#define DGI_LIMIT_H

#include "base/memory.h"
#include "space/space.h"

/* Checks a pair of bounds: ordered, not NaN, possibly infinite on their own side. */
dgobst_status dgi_check_bounds(double lower, double upper);

/* dgobst_field_limit in place on finite values. `scratch` is the caller's, to be reused. Local. */
dgobst_status dgi_limit(const dgobst_space *space, double lower, double upper, dgi_buffer *scratch,
                        double *values);

#endif
