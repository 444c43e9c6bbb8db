/* The kernels that need no neighbours, and this instruction set's table. */
#include "kernel/lines.h"

DGI_INLINE vec pointwise_vectors(int count, const double *in, int64_t index, part lanes,
                                 const bound_ops *post_ops, double *out, vec nan_watch) {
  int64_t offsets[N];
  vec r[N];
  UNROLL for (int i = 0; i < count; i++) {
    offsets[i] = (int64_t)i * LANES;
    r[i] = vec_load_part(in + index + offsets[i], lanes);
  }
  return store_results(OPS_ANY, post_ops, count, r, (placement){index, 0, offsets, NULL, lanes},
                       false, out + index, nan_watch);
}

static bool pointwise(const double *in, int64_t first, int64_t count, const dgi_post_ops *post_ops,
                      double *out) {
  enum { VECTORS = 4, GROUP = VECTORS * LANES };
  const int64_t end = first + count;
  bound_ops bound;
  bind_ops(&(dgi_source){.values = in}, &(dgi_target){.values = out, .post_ops = post_ops}, &bound);
  const unsigned host_mode = begin_flushing();
  vec nan_watch = vec_of(0);
  int64_t i = first;
  for (; i + GROUP <= end; i += GROUP)
    nan_watch = pointwise_vectors(VECTORS, in, i, part_of(LANES), &bound, out, nan_watch);
  for (; i < end; i += LANES)
    nan_watch = pointwise_vectors(1, in, i, part_of(end - i), &bound, out, nan_watch);
  const bool finite = all_were_finite(nan_watch);
  end_flushing(host_mode);
  return finite;
}

static void widen_range(const double *values, int64_t count, double range[2]) {
  vec least = vec_of(range[0]);
  vec most = vec_of(range[1]);
  int64_t i = 0;
  for (; i + LANES <= count; i += LANES) {
    least = vec_min(least, vec_load(values + i));
    most = vec_max(most, vec_load(values + i));
  }
  for (; i < count; i++) {
    least = vec_min(least, vec_of(values[i]));
    most = vec_max(most, vec_of(values[i]));
  }
  for (int l = 0; l < LANES; l++) {
    range[0] = dgi_fmin(range[0], least[l]);
    range[1] = dgi_fmax(range[1], most[l]);
  }
}

const dgi_kernels ISA(dgi_kernels) = {ISA(dgi_sweep_box), pointwise, widen_range,
                                      ISA(dgi_shift_blocks)};
