/* The pointwise operations that ride on a kernel's results, and the watch for NaN. */
#ifndef DGI_POST_OPS_H
#define DGI_POST_OPS_H

#include "kernel/kernel.h"
#include "kernel/vector.h"

enum { N = DGI_MAX_NODES };

/* A dgi_op whose operand is known: entry i of the field is values[i - origin]. */
typedef struct {
  dgi_op_kind kind;
  const double *values;
  int64_t origin;
  double weight, offset;
} bound_op;

/* The commonest lists of post-ops get loops of their own. The first two serve intermediate results,
 * and look for no NaN. */
typedef enum {
  OPS_NONE = 0,
  OPS_ADD = 1,
  OPS_MAX = 2,
  OPS_ADD_MAX = OPS_ADD | OPS_MAX,
  OPS_ANY = 4
} ops_shape;

typedef struct {
  ops_shape shape;
  dgi_prefetch *prefetch;
  int count;
  bound_op ops[DGI_SCHEME_OPS + DGI_TRANSPORT_OPS];
} bound_ops;

static inline void bind_ops(const dgi_source *source, const dgi_target *target, bound_ops *bound) {
  bound->count = target->post_ops->count;
  bound->prefetch = target->prefetch;
  for (int i = 0; i < bound->count; i++) {
    const dgi_op *op = &target->post_ops->ops[i];
    bound->ops[i] = op->kind == DGI_OP_ADD_SOURCE
                        ? (bound_op){DGI_OP_ADD, source->values, source->origin, op->weight, 0}
                    : op->kind == DGI_OP_ADD_TARGET
                        ? (bound_op){DGI_OP_ADD, target->values, target->origin, op->weight, 0}
                        : (bound_op){op->kind, op->values, 0, op->weight, op->offset};
  }
  const bool adds = bound->count > 0 && bound->ops[0].kind == DGI_OP_ADD;
  const bool bounds = bound->count == adds + 1 && bound->ops[adds].kind == DGI_OP_MAX;
  bound->shape = OPS_ANY;
  if (bound->count == adds && target->intermediate) bound->shape = adds ? OPS_ADD : OPS_NONE;
  if (bounds) bound->shape = adds ? OPS_ADD_MAX : OPS_MAX;
}

/* A copy cannot alias the stores, so its members stay in registers. */
DGI_INLINE const bound_ops *local_ops(ops_shape shape, const bound_ops *post_ops, bound_ops *copy) {
  if (shape == OPS_ANY) return post_ops;
  copy->prefetch = post_ops->prefetch;
  if (shape != OPS_NONE) copy->ops[0] = post_ops->ops[0];
  if (shape == OPS_ADD_MAX) copy->ops[1] = post_ops->ops[1];
  return copy;
}

/* `nan_watch` starts at 0, and turns NaN for good once one of the values is NaN or infinite. */
DGI_INLINE vec watch_for_nan(vec nan_watch, int count, const vec *values) {
  vec sum = values[0];
  UNROLL for (int i = 1; i < count; i++) sum += values[i];
  return vec_fma(sum, vec_of(0), nan_watch);
}

DGI_INLINE bool all_were_finite(vec nan_watch) {
  return mask_bits(vec_equal(nan_watch, nan_watch)) == ALL_LANES;
}

/* Where some vectors of results belong: number i at index + offsets[i] of the field. With `rows`,
 * its lanes are the nodes of the axis from row + rows[i] on; without, they all are node row + i. */
typedef struct {
  int64_t index, row;
  const int64_t *offsets, *rows;
  part lanes;
} placement;

DGI_INLINE void load_operand(const bound_op *op, int count, placement at, vec *v) {
  const double *operand = op->values + (at.index - op->origin);
  PIN_POINTER(operand);
  UNROLL for (int i = 0; i < count; i++) v[i] = vec_load_part(operand + at.offsets[i], at.lanes);
}

/* Applies the operations to `count` results. Arithmetic carries a NaN or an infinity along, so they
 * are looked for only before a minimum or maximum, and at the end. `checked` says that the results
 * were looked at already. */
DGI_INLINE vec apply_post_ops(ops_shape shape, const bound_ops *post_ops, int count, vec *r,
                              placement at, bool checked, vec nan_watch) {
  vec v[N];
  if (shape & OPS_ADD) {
    load_operand(post_ops->ops, count, at, v);
    UNROLL for (int i = 0; i < count; i++) r[i] =
        vec_fma(v[i], vec_of(post_ops->ops->weight), r[i]);
  }
  if (shape & OPS_MAX) {
    load_operand(&post_ops->ops[shape == OPS_ADD_MAX], count, at, v);
    nan_watch = watch_for_nan(nan_watch, count, r);
    UNROLL for (int i = 0; i < count; i++) r[i] = vec_max(v[i], r[i]);
  }
  if (shape != OPS_ANY) return nan_watch;
  for (int k = 0; k < post_ops->count; k++) {
    const bound_op *op = &post_ops->ops[k];
    const dgi_op_kind kind = op->kind;
    if (kind <= DGI_OP_TIMES_NEGATIVE) {
      load_operand(op, count, at, v);
      if (kind <= DGI_OP_MIN && !checked) nan_watch = watch_for_nan(nan_watch, count, r);
      if (kind == DGI_OP_MAX) {
        UNROLL for (int i = 0; i < count; i++) r[i] = vec_max(v[i], r[i]);
      } else if (kind == DGI_OP_MIN) {
        UNROLL for (int i = 0; i < count; i++) r[i] = vec_min(v[i], r[i]);
      } else if (kind == DGI_OP_ADD) {
        UNROLL for (int i = 0; i < count; i++) r[i] = vec_fma(v[i], vec_of(op->weight), r[i]);
      } else if (kind == DGI_OP_TIMES_POSITIVE) {
        UNROLL for (int i = 0; i < count; i++) r[i] *= vec_max(v[i], vec_of(0));
      } else {
        UNROLL for (int i = 0; i < count; i++) r[i] *= vec_min(v[i], vec_of(0));
      }
    } else if (kind == DGI_OP_AFFINE) {
      UNROLL for (int i = 0; i < count; i++) r[i] =
          vec_fma(r[i], vec_of(op->weight), vec_of(op->offset));
    } else {
      UNROLL for (int i = 0; i < count; i++) r[i] *=
          at.rows ? vec_load_part(op->values + at.row + at.rows[i], at.lanes)
                  : vec_of(op->values[at.row + i]);
    }
    checked = kind <= DGI_OP_MIN;
  }
  return checked ? nan_watch : watch_for_nan(nan_watch, count, r);
}

/* As apply_post_ops, and stores them from `to` on. */
DGI_INLINE vec store_results(ops_shape shape, const bound_ops *post_ops, int count, vec *r,
                             placement at, bool checked, double *to, vec nan_watch) {
  nan_watch = apply_post_ops(shape, post_ops, count, r, at, checked, nan_watch);
  PIN_POINTER(to);
  UNROLL for (int i = 0; i < count; i++) vec_store_part(to + at.offsets[i], at.lanes, r[i]);
  return nan_watch;
}

#endif
