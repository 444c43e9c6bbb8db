/* What this machine can do on one thread, with code compiled for its own processor. */
#ifndef BENCH_MACHINE_H
#define BENCH_MACHINE_H

#include <stdint.h>

/* The shortest of several timings of `work`, in seconds. It repeats until `budget` seconds are
 * used, and at least three times: other load only ever adds time. */
double best_time(void (*work)(void *), void *argument, double budget);

/* Floating-point operations a second, in independent fused multiply-adds. */
double peak_flops(void);

/* Nodes a second of out = max(u, g) on fields of this size: the least traffic that a step has. */
double streaming_rate(int64_t nodes);

/* Nodes a second of a degree-2 stencil over `width` cells with its obstacle, on a line of 10240
 * cells: as bare vector arithmetic without boundaries, and as plain C with the degree known at run
 * time. */
double bare_line_rate(int width);
double plain_line_rate(int width);

#endif
