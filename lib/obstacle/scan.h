/* What the obstacles do along segments of paths. All of it is local. */
#ifndef DGI_SCAN_H
#define DGI_SCAN_H

#include "obstacle/segment.h"

/* Builds rules->peaks where that saves sampling each path, and empties it otherwise. A failure
 * leaves it as it was. dgi_free releases its items. */
dgobst_status dgi_list_peaks(dgi_path_rules *rules);

/* Narrows each path's range by all of its segment. */
dgobst_status dgi_scan_segments(const dgi_walk *walk, int count, dgi_path *const *paths);

/* Narrows a range by the listed peaks between two coordinates, of which `to` is not wrapped. */
void dgi_pass_peaks(const dgi_path_rules *rules, double from, double to, double range[2]);

#endif
