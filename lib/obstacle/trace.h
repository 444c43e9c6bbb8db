/* Curved paths, step by step. All of it is local. */
#ifndef DGI_TRACE_H
#define DGI_TRACE_H

#include "obstacle/segment.h"

/* Gives curved paths their first step and slope. */
dgobst_status dgi_trace_start(const dgi_walk *walk, int count, dgi_path *const *paths);

/* Tries one step of each path. Those that gained a segment go to `moved`. */
dgobst_status dgi_trace_step(const dgi_walk *walk, int count, dgi_path *const *paths,
                             int *moved_count, dgi_path **moved);

#endif
