/* A function on this rank's nodes, stored only along the axes on which it depends. */
#ifndef DGI_TABLE_H
#define DGI_TABLE_H

#include "space/space.h"
#include "split/arena.h"

/* The node with these indices has values[the sum of index[a] * stride[a]]. Along an axis that is
 * not in `axes`, the stride is 0 and the extent 1. */
typedef struct {
  unsigned axes;
  int64_t extent[DGOBST_MAX_DIM], stride[DGOBST_MAX_DIM];
  int64_t size;
  double *values;
} dgi_table;

/* A table without values yet, row-major but for the axis `slowest`, which may be DGI_NO_AXIS. */
dgi_table dgi_table_shape(const dgobst_space *space, unsigned axes, int slowest);

/* Gives the shape `copies` sets of zeros, one after the other. */
dgobst_status dgi_table_allocate(dgi_table *table, int64_t copies, dgi_arena *arena);

static inline dgi_table dgi_table_copy_number(dgi_table table, int64_t number) {
  table.values += number * table.size;
  return table;
}

static inline int64_t dgi_table_offset(const dgi_table *table, const int64_t *index) {
  int64_t offset = 0;
  for (int a = 0; a < DGOBST_MAX_DIM; a++) offset += index[a] * table->stride[a];
  return offset;
}

/* The last axis of the table, or 0 if it has none. Loops run along it. */
int dgi_table_row_axis(const dgi_table *table);

/* Steps `index`, which starts at zeros, to the next row along an axis. False after the last. */
bool dgi_table_next_row(const dgi_table *table, int along, int64_t *index);

typedef enum { DGI_TABLE_ADD, DGI_TABLE_MIN, DGI_TABLE_MAX } dgi_table_op;

/* to = op(to, weight * from), where `to` has all the axes of `from`. */
void dgi_table_combine(const dgi_table *to, dgi_table_op op, double weight, const dgi_table *from);

/* Widens range[0] and range[1] to hold the values. */
void dgi_table_range(const dgi_table *table, double range[2]);

/* The rank so many places further round the ring of those that share an axis. */
static inline int dgi_rank_along(const dgobst_mesh *mesh, int a, int places) {
  const dgi_axis *axis = &mesh->axes[a];
  const int position = (axis->position + places + axis->splits) % axis->splits;
  return mesh->communicator.rank + (position - axis->position) * axis->rank_stride;
}

#endif
