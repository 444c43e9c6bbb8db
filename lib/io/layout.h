/* A space as a file describes it: over all ranks, and without handles. */
#ifndef DGI_IO_LAYOUT_H
#define DGI_IO_LAYOUT_H

#include "report.h"

typedef struct {
  int64_t cells;
  bool periodic;
  double lower, upper;
  double *edges; /* owned; NULL on a uniform axis */
} dgi_layout_axis;

/* Start it zeroed, and free it also after a failure. */
typedef struct {
  int dim, degree;
  dgi_layout_axis axes[DGOBST_MAX_DIM];
  double reference[DGOBST_MAX_DEGREE + 1]; /* the nodes of [-1, 1]; only from dgi_layout_of */
} dgi_layout;

dgobst_status dgi_layout_of(const dgobst_space *space, dgi_layout *layout);
void dgi_layout_free(dgi_layout *layout);

static inline int64_t dgi_layout_nodes(const dgi_layout *layout, int axis) {
  return layout->axes[axis].cells * (layout->degree + 1);
}

/* The coordinate of a node, and those of `count` in a row. Nodes are numbered over the whole axis.
 */
double dgi_layout_node(const dgi_layout *layout, int axis, int64_t index);
void dgi_layout_node_run(const dgi_layout *layout, int axis, int64_t first, int64_t count,
                         double *x);

dgobst_status dgi_layout_create_mesh(const dgi_layout *layout, dgobst_context *context,
                                     dgobst_mesh **mesh);

/* Names the first difference between the layout saved at `path` and that of a field. */
dgobst_status dgi_layout_compare(const char *path, const dgi_layout *saved,
                                 const dgi_layout *wanted);

#endif
