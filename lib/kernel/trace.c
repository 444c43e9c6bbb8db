/* Follows each node back along its line through the sampled velocity, by classical Runge-Kutta. */
#include "kernel/feet.h"

/* Adds to a velocity taken at an end of the axis its growth out to `reference`. */
static vec extend_past_ends(const viewpoint *view, vec cell, vec reference, vec velocity) {
  const dgi_basis *basis = &view->sweep->space->basis;
  const vec excess[2] = {vec_min(reference + 1, vec_of(0)), vec_max(reference - 1, vec_of(0))};
  for (int side = 0; side < 2; side++) {
    if (!view->sweep->extends[side] || mask_bits(vec_equal(excess[side], vec_of(0))) == ALL_LANES)
      continue;
    double slopes[N];
    dgi_basis_slopes(basis, 2 * side - 1, slopes);
    for (int b = 0; b < basis->n; b++) {
      vec value;
      load_rows(1, view, first_row_of(basis->n, view, cell) + (double)b, &value);
      velocity = vec_fma(excess[side] * slopes[b], value, velocity);
    }
  }
  return velocity;
}

DGI_INLINE vec velocity_at(int n, const viewpoint *view, vec y) {
  const dgi_sweep *sweep = view->sweep;
  const old_cell old = cell_under(view, y);
  const vec reference = vec_fma(y - old.left, reference_scale(view, &old), vec_of(-1));
  vec values[N];
  load_scaled_cell(n, view, old.cell, values);
  vec velocity = value_at(n, &sweep->space->basis, values, within_cell(reference));
  if (sweep->extends[0] || sweep->extends[1])
    velocity = extend_past_ends(view, old.cell, reference, velocity);
  return vec_clamp(velocity, vec_of(sweep->least_speed), vec_of(sweep->most_speed));
}

DGI_INLINE bool trace_lines(int n, ops_shape shape, const dgi_sweep *sweep,
                            const line_group *lines) {
  (void)shape;
  enum { STAGES = 4 };
  static const double next_time[STAGES] = {0.5, 0.5, 1, 0};
  static const double weight[STAGES] = {1. / 6, 1. / 3, 1. / 3, 1. / 6};
  const dgi_basis *basis = &sweep->space->basis;
  const double step = -sweep->duration / (double)sweep->substeps;
  vec nan_watch = vec_of(0);
  for (int64_t c = 0; c < lines->columns; c += LANES) {
    for (int64_t j = 0; j < lines->cells; j++) {
      const viewpoint view = view_from(n, sweep, lines, j, c, 0);
      vec moved[N];
      vec start[N];
      vec probe[N];
      for (int a = 0; a < n; a++) moved[a] = start[a] = probe[a] = vec_of(0);
      for (int64_t stage = 0; stage < STAGES * sweep->substeps; stage++) {
        const int64_t s = stage % STAGES;
        /* The nodes are independent, which hides the latency of each evaluation. */
        for (int a = 0; a < n; a++) {
          const vec y = vec_fma(probe[a], view.inverse_width, vec_of(0.5 + 0.5 * basis->nodes[a]));
          const vec travel = step * velocity_at(n, &view, y);
          moved[a] = vec_fma(travel, vec_of(weight[s]), moved[a]);
          if (s == STAGES - 1) start[a] = moved[a];
          probe[a] = vec_fma(travel, vec_of(next_time[s]), start[a]);
        }
      }
      nan_watch = watch_for_nan(nan_watch, n, moved);
      for (int a = 0; a < n; a++)
        vec_store_part(lines->out + (j * n + a) * lines->stride + c, view.lanes, moved[a]);
    }
  }
  return all_were_finite(nan_watch);
}

DEFINE_KERNEL(run_trace_lines, trace_lines, GENERAL_COPIES, dgi_sweep, line_group)

bool ISA(dgi_trace_lines)(const dgi_sweep *sweep, const line_group *lines) {
  return run_trace_lines(sweep->space->n, OPS_ANY, sweep, lines);
}
