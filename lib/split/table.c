#include "split/table.h"

#include "base/arithmetic.h"
#include "base/error.h"
#include "sweep/workspace.h"
#include <string.h>

static void add_axis(dgi_table *table, const dgobst_space *space, int a) {
  if (!(table->axes & DGOBST_AXIS(a))) return;
  table->extent[a] = space->extent[a];
  table->stride[a] = table->size;
  table->size *= space->extent[a];
}

dgi_table dgi_table_shape(const dgobst_space *space, unsigned axes, int slowest) {
  dgi_table table = {.axes = axes, .extent = {1, 1, 1, 1, 1, 1}, .size = 1};
  for (int a = space->dim - 1; a >= 0; a--)
    if (a != slowest) add_axis(&table, space, a);
  if (slowest != DGI_NO_AXIS) add_axis(&table, space, slowest);
  return table;
}

dgobst_status dgi_table_allocate(dgi_table *table, int64_t copies, dgi_arena *arena) {
  table->values = dgi_arena_take(arena, table->size, (size_t)copies * sizeof(double));
  if (!table->values) return DGOBST_ERROR_MEMORY;
  memset(table->values, 0, (size_t)(copies * table->size) * sizeof(double));
  return DGOBST_OK;
}

int dgi_table_row_axis(const dgi_table *table) {
  int along = DGOBST_MAX_DIM - 1;
  while (along > 0 && !(table->axes & DGOBST_AXIS(along))) along--;
  return along;
}

bool dgi_table_next_row(const dgi_table *table, int along, int64_t *index) {
  for (int a = DGOBST_MAX_DIM - 1; a >= 0; a--) {
    if (a == along) continue;
    if (++index[a] < table->extent[a]) return true;
    index[a] = 0;
  }
  return false;
}

void dgi_table_combine(const dgi_table *to, dgi_table_op op, double weight, const dgi_table *from) {
  const int along = dgi_table_row_axis(to);
  const int64_t to_stride = to->stride[along];
  const int64_t from_stride = from->stride[along];
  int64_t index[DGOBST_MAX_DIM] = {0};
  do {
    double *target = to->values + dgi_table_offset(to, index);
    const double *source = from->values + dgi_table_offset(from, index);
    for (int64_t i = 0; i < to->extent[along]; i++, target += to_stride, source += from_stride) {
      const double term = weight * *source;
      if (op == DGI_TABLE_ADD)
        *target += term;
      else
        *target = op == DGI_TABLE_MIN ? dgi_fmin(*target, term) : dgi_fmax(*target, term);
    }
  } while (dgi_table_next_row(to, along, index));
}

void dgi_table_range(const dgi_table *table, double range[2]) {
  dgi_kernels_portable.range(table->values, table->size, range);
}
