/* Walking characteristics back in time, and what the obstacles do along them. All of it is local.
 *
 * Carrying a value along a path between two obstacles is a chain of clamps, and such a chain is one
 * clamp. Its two limits are the path's `range`; with one obstacle that is its extremum on the path.
 * A path's result depends on its own start alone, never on the paths walked with it. */
#ifndef DGI_PATH_H
#define DGI_PATH_H

#include "obstacle/segment.h"

/* Walks back from up to DGI_PATH_BATCH points, and leaves range, x, done and exit in the room's
 * paths. */
dgobst_status dgi_follow_paths(const dgi_walk *walk, int count, const double *x);

#endif
