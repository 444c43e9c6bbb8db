/* The pointwise operations that ride on a kernel's results, and the watch for NaN. */
#ifndef DGI_FINISH_H
#define DGI_FINISH_H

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

/* The commonest finishes get loops of their own. The first two serve intermediate results, and look
 * for no NaN. */
typedef enum {
  FINISH_NONE = 0,
  FINISH_ADD = 1,
  FINISH_MAX = 2,
  FINISH_ADD_MAX = FINISH_ADD | FINISH_MAX,
  FINISH_ANY = 4
} finish_shape;

typedef struct {
  finish_shape shape;
  dgi_prefetch *prefetch;
  int count;
  bound_op ops[DGI_SCHEME_OPS + DGI_TRANSPORT_OPS];
} bound_finish;

static inline void bind_finish(const dgi_source *source, const dgi_target *target,
                               bound_finish *bound) {
  bound->count = target->finish->count;
  bound->prefetch = target->prefetch;
  for (int i = 0; i < bound->count; i++) {
    const dgi_op *op = &target->finish->ops[i];
    bound->ops[i] = op->kind == DGI_OP_ADD_SOURCE
                        ? (bound_op){DGI_OP_ADD, source->values, source->origin, op->weight, 0}
                    : op->kind == DGI_OP_ADD_TARGET
                        ? (bound_op){DGI_OP_ADD, target->values, target->origin, op->weight, 0}
                        : (bound_op){op->kind, op->values, 0, op->weight, op->offset};
  }
  const bool adds = bound->count > 0 && bound->ops[0].kind == DGI_OP_ADD;
  const bool bounds = bound->count == adds + 1 && bound->ops[adds].kind == DGI_OP_MAX;
  bound->shape = FINISH_ANY;
  if (bound->count == adds && target->intermediate) bound->shape = adds ? FINISH_ADD : FINISH_NONE;
  if (bounds) bound->shape = adds ? FINISH_ADD_MAX : FINISH_MAX;
}

/* A copy cannot alias the stores, so its members stay in registers. */
DGI_INLINE const bound_finish *local_finish(finish_shape shape, const bound_finish *finish,
                                            bound_finish *copy) {
  if (shape == FINISH_ANY) return finish;
  copy->prefetch = finish->prefetch;
  if (shape != FINISH_NONE) copy->ops[0] = finish->ops[0];
  if (shape == FINISH_ADD_MAX) copy->ops[1] = finish->ops[1];
  return copy;
}

/* `poison` starts at 0, and turns NaN for good once one of the values is NaN or infinite. */
DGI_INLINE vec poison_with(vec poison, int count, const vec *values) {
  vec sum = values[0];
  UNROLL for (int i = 1; i < count; i++) sum += values[i];
  return vec_fma(sum, vec_of(0), poison);
}

DGI_INLINE bool poison_is_clean(vec poison) {
  return mask_bits(vec_equal(poison, poison)) == ALL_LANES;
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
DGI_INLINE vec finish_results(finish_shape shape, const bound_finish *finish, int count, vec *r,
                              placement at, bool checked, vec poison) {
  vec v[N];
  if (shape & FINISH_ADD) {
    load_operand(finish->ops, count, at, v);
    UNROLL for (int i = 0; i < count; i++) r[i] = vec_fma(v[i], vec_of(finish->ops->weight), r[i]);
  }
  if (shape & FINISH_MAX) {
    load_operand(&finish->ops[shape == FINISH_ADD_MAX], count, at, v);
    poison = poison_with(poison, count, r);
    UNROLL for (int i = 0; i < count; i++) r[i] = vec_max(v[i], r[i]);
  }
  if (shape != FINISH_ANY) return poison;
  for (int k = 0; k < finish->count; k++) {
    const bound_op *op = &finish->ops[k];
    const dgi_op_kind kind = op->kind;
    if (kind <= DGI_OP_TIMES_NEGATIVE) {
      load_operand(op, count, at, v);
      if (kind <= DGI_OP_MIN && !checked) poison = poison_with(poison, count, r);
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
  return checked ? poison : poison_with(poison, count, r);
}

/* As finish_results, and stores them from `to` on. */
DGI_INLINE vec store_results(finish_shape shape, const bound_finish *finish, int count, vec *r,
                             placement at, bool checked, double *to, vec poison) {
  poison = finish_results(shape, finish, count, r, at, checked, poison);
  PIN_POINTER(to);
  UNROLL for (int i = 0; i < count; i++) vec_store_part(to + at.offsets[i], at.lanes, r[i]);
  return poison;
}

#endif
