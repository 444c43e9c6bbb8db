/* What this machine can do on one thread, with code compiled for its own processor. */
#ifndef BENCH_MACHINE_H
#define BENCH_MACHINE_H

#include "race.h"
#include <stdint.h>

/* Floating-point operations, in independent fused multiply-adds. */
runner peak_arithmetic(void);

/* out = max(u, g) on fields of this size: the least traffic that a step has. */
runner streaming(int64_t nodes);

/* A degree-2 stencil over `width` cells with its obstacle, on a line of 10240 cells: as bare vector
 * arithmetic without boundaries, and as plain C with the degree known at run time. */
runner bare_line(int width);
runner plain_line(int width);

#endif
