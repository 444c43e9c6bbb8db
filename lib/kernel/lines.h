/* What the 1-D kernels see: lines side by side, one in each vector lane. */
#ifndef DGI_LINES_H
#define DGI_LINES_H

#include "kernel/degrees.h"
#include "kernel/source.h"

/* `columns` lines that are neighbours in memory. Column c of each array below is at [... + c]. */
typedef struct {
  int64_t columns;
  int64_t cells;             /* to compute on each line */
  const double *const *rows; /* the old nodes, from cell `first` before the first new one */
  int64_t column;            /* added to each of `rows` */
  double *out;               /* the new nodes, `stride` apart */
  const double *feet;        /* laid out like `out`, or NULL */
  int64_t stride;
  const double *velocity;   /* one for each column, or NULL */
  double first_cell[LANES]; /* of each lane, over the whole axis */
  const bound_ops *post_ops;
  vec *spare;         /* TRACE: room for a vector for each of `rows` */
  int64_t index, row; /* of the first new node: in the field, and along the axis */
} line_group;

bool ISA(dgi_stencil_lines)(const dgi_sweep *sweep, const line_group *lines);
bool ISA(dgi_shear_lines)(const dgi_sweep *sweep, const line_group *lines);
bool ISA(dgi_project_lines)(const dgi_sweep *sweep, const line_group *lines);
bool ISA(dgi_trace_lines)(const dgi_sweep *sweep, const line_group *lines);

static inline bool run_lines(const dgi_sweep *sweep, const line_group *lines) {
  if (sweep->kind == DGI_STENCIL) return ISA(dgi_stencil_lines)(sweep, lines);
  if (sweep->kind == DGI_SHEAR) return ISA(dgi_shear_lines)(sweep, lines);
  return sweep->kind == DGI_PROJECT ? ISA(dgi_project_lines)(sweep, lines)
                                    : ISA(dgi_trace_lines)(sweep, lines);
}

void ISA(dgi_shift_blocks)(const dgi_basis *basis, double fraction, dgi_block *blocks);

/* Steps `cells` + span - 1 cells of u in place; the first `cells` hold the result. Each bound is
 * NULL or starts dgi_march_before cells ahead of the result. */
typedef struct {
  int64_t cells;
  vec *u;
  const vec *lower, *upper;
} marching_lines;
bool ISA(dgi_march_lines)(const dgi_sweep *sweep, const marching_lines *lines);

bool ISA(dgi_sweep_box)(const dgi_sweep *sweep, const dgi_source *source, const dgi_box *box,
                        const dgi_target *target, void *scratch);

/* One vector of columns of two cells, whose rows are evenly spaced. */
DGI_INLINE void load_two_cells(int n, const double *const from[2], const int64_t spacing[2],
                               int64_t column, part lanes, vec *old) {
  UNROLL for (int side = 0; side < 2; side++) {
    const double *cell = from[side] + column;
    PIN_POINTER(cell);
    UNROLL for (int b = 0; b < n; b++) old[side * n + b] =
        vec_load_part(cell + b * spacing[side], lanes);
  }
}

/* A kernel that walks down many rows outruns the processor's own prefetching, so it asks for the
 * columns that it takes a little later. */
DGI_INLINE void prefetch_columns(const double *p) {
  enum { BYTES_AHEAD = 192 };
  dgi_prefetch_line((uintptr_t)p + BYTES_AHEAD);
}

/* The Lagrange basis at x, without dgi_basis::scales. */
DGI_INLINE void unscaled_basis(int n, const dgi_basis *basis, vec x, vec *values) {
  values[0] = vec_of(1);
  UNROLL for (int i = 1; i < n; i++) values[i] = values[i - 1] * (x - basis->nodes[i - 1]);
  vec after = vec_of(1);
  UNROLL for (int i = n - 2; i >= 0; i--) {
    after *= x - basis->nodes[i + 1];
    values[i] *= after;
  }
}

/* Which of the `span` cells lies `relative` cells from the new one. */
DGI_INLINE vec place_in_span(const dgi_sweep *sweep, vec relative, int64_t last) {
  const dgi_axis *axis = &sweep->space->mesh->axes[sweep->axis];
  vec place = relative - (double)sweep->first;
  if (axis->periodic && sweep->span > axis->cells)
    place -= (double)axis->cells * vec_floor(place / (double)axis->cells);
  return vec_clamp(place, vec_of(0), vec_of((double)last));
}

/* Stores new cell j of the lines from column c on, after its post-ops; see apply_post_ops. */
DGI_INLINE vec store_cell(int n, ops_shape shape, const line_group *lines, int64_t j, int64_t c,
                          part lanes, vec *r, bool checked, vec nan_watch) {
  int64_t offsets[N];
  UNROLL for (int a = 0; a < n; a++) offsets[a] = a * lines->stride;
  const int64_t at = j * n * lines->stride + c;
  dgi_prefetch_values(lines->post_ops->prefetch, n * LANES);
  return store_results(shape, lines->post_ops, n, r,
                       (placement){lines->index + at, lines->row + j * n, offsets, NULL, lanes},
                       checked, lines->out + at, nan_watch);
}

#endif
