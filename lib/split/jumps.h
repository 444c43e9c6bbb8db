/* Feet on lines where the velocity jumps. Any curve through its samples would let a path cross the
 * slow side's share of that interval far too quickly, so the jump is put in the middle of it. */
#ifndef DGI_JUMPS_H
#define DGI_JUMPS_H

#include "split/ruler.h"

/* Node i of line l is at [i * lines + l] of both arrays. Sets the offsets of the feet after a
 * duration on the lines with a jump, and returns whether there are any. */
bool dgi_trace_jumps(const dgi_ruler *ruler, int64_t lines, const double *velocities,
                     double duration, double *offsets);

#endif
