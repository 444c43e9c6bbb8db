/* What the 1-D kernels see: lines side by side, one in each vector lane. */
#ifndef DGI_BUNDLE_H
#define DGI_BUNDLE_H

#include "kernel/source.h"
#include "kernel/vector.h"

enum { N = DGI_MAX_NODES };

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
  const dgi_finish *finish;
  int64_t index, row; /* of the first new node: in the field, and along the axis */
} bundle;

bool ISA(dgi_shift_lines)(const dgi_sweep *sweep, const bundle *lines);
bool ISA(dgi_project_lines)(const dgi_sweep *sweep, const bundle *lines);
bool ISA(dgi_trace_lines)(const dgi_sweep *sweep, const bundle *lines);
void ISA(dgi_shift_blocks)(const dgi_basis *basis, double fraction, dgi_block *blocks);

/* Steps `cells` + span - 1 cells of u in place; the first `cells` hold the result. Each bound is
 * NULL or starts dgi_march_before cells ahead of the result. */
bool ISA(dgi_march_lines)(const dgi_sweep *sweep, int64_t cells, vec *u, const vec *lower,
                          const vec *upper);

bool ISA(dgi_sweep_box)(const dgi_sweep *sweep, const dgi_source *source, const dgi_box *box,
                        const dgi_target *target, void *scratch);

/* Calls `kernel` with the nodes in a cell as a constant first argument, so
 * that each degree gets its own unrolled code. */
#define DEGREE_CASE(kernel, n, ...)                                                                \
  case n:                                                                                          \
    return kernel(n, __VA_ARGS__)
#define RETURN_FOR_DEGREE(kernel, n, ...)                                                          \
  switch (n) {                                                                                     \
    DEGREE_CASE(kernel, 1, __VA_ARGS__);                                                           \
    DEGREE_CASE(kernel, 2, __VA_ARGS__);                                                           \
    DEGREE_CASE(kernel, 3, __VA_ARGS__);                                                           \
    DEGREE_CASE(kernel, 4, __VA_ARGS__);                                                           \
    DEGREE_CASE(kernel, 5, __VA_ARGS__);                                                           \
    DEGREE_CASE(kernel, 6, __VA_ARGS__);                                                           \
    DEGREE_CASE(kernel, 7, __VA_ARGS__);                                                           \
  default:                                                                                         \
    return kernel(8, __VA_ARGS__);                                                                 \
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

/* Far enough ahead to hide the latency of memory, near enough to stay in the cache. */
enum { PREFETCH_AHEAD = 32 };

DGI_INLINE void prefetch_ahead(const double *p) {
  /* Integer arithmetic, because the address may lie past the array. */
  __builtin_prefetch(
      (const void *)((uintptr_t)p +
                     PREFETCH_AHEAD * sizeof *p)); // NOLINT(performance-no-int-to-ptr)
}

/* Applies the operations to `count` results, of which number i belongs at index + offsets[i].
 * With `rows`, the lanes of result i are the nodes of the axis
 * from row + rows[i] on; without, they all are node row + i. */
DGI_INLINE void finish_results(const dgi_finish *finish, int count, vec *r, int64_t index,
                               const int64_t *offsets, part lanes, int64_t row,
                               const int64_t *rows) {
  for (const dgi_op *op = finish->ops, *end = op + finish->count; op != end; op++) {
    const dgi_op_kind kind = op->kind;
    if (kind == DGI_OP_AFFINE) {
      UNROLL for (int i = 0; i < count; i++) r[i] =
          vec_fma(r[i], vec_of(op->weight), vec_of(op->offset));
      continue;
    }
    if (kind == DGI_OP_TIMES_PROFILE) {
      UNROLL for (int i = 0; i < count; i++) r[i] *=
          rows ? vec_load_part(op->values + row + rows[i], lanes) : vec_of(op->values[row + i]);
      continue;
    }
    vec v[N];
    UNROLL for (int i = 0; i < count; i++) {
      v[i] = vec_load_part(op->values + index + offsets[i], lanes);
      prefetch_ahead(op->values + index + offsets[i]);
    }
    if (kind == DGI_OP_ADD) {
      UNROLL for (int i = 0; i < count; i++) r[i] = vec_fma(v[i], vec_of(op->weight), r[i]);
    } else if (kind == DGI_OP_MAX) {
      UNROLL for (int i = 0; i < count; i++) r[i] = vec_max(v[i], r[i]);
    } else if (kind == DGI_OP_MIN) {
      UNROLL for (int i = 0; i < count; i++) r[i] = vec_min(v[i], r[i]);
    } else if (kind == DGI_OP_TIMES_POSITIVE) {
      UNROLL for (int i = 0; i < count; i++) r[i] *= vec_max(v[i], vec_of(0));
    } else {
      UNROLL for (int i = 0; i < count; i++) r[i] *= vec_min(v[i], vec_of(0));
    }
  }
}

/* Finishes and stores new cell j of the lines from column c on. */
DGI_INLINE void store_cell(int n, const bundle *lines, int64_t j, int64_t c, part lanes, vec *r) {
  int64_t offsets[N];
  UNROLL for (int a = 0; a < n; a++) offsets[a] = a * lines->stride;
  const int64_t at = j * n * lines->stride + c;
  finish_results(lines->finish, n, r, lines->index + at, offsets, lanes, lines->row + j * n, NULL);
  UNROLL for (int a = 0; a < n; a++) {
    vec_store_part(lines->out + at + offsets[a], lanes, r[a]);
    prefetch_ahead(lines->out + at + offsets[a]);
  }
}

#endif
