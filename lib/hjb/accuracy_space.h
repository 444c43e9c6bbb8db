/* Spaces of other sizes on the same box, and the memory that there is for them. */
#ifndef DGI_ACCURACY_SPACE_H
#define DGI_ACCURACY_SPACE_H

#include "space/space.h"

/* The number of cells nearest to `wanted` that an axis of this mesh can be given. */
int64_t dgi_possible_cells(const dgi_axis *axis, double wanted);

/* Creates a space like `space`, with its grading and its ranks, but these cells. Collective. */
dgobst_status dgi_resize_space(const dgobst_space *space, const int64_t *cells,
                               dgobst_space **resized);

/* The bytes of its machine's free memory that every rank can count on. Collective. */
dgobst_status dgi_free_memory(const dgobst_mesh *mesh, double *bytes);

#endif
