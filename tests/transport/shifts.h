/* An SL step whose sweeps commute, against the same sweeps in a step each, where nothing fuses. */
#ifndef TESTS_SHIFTS_H
#define TESTS_SHIFTS_H

#include "transport/rig.h"

typedef struct {
  double speeds[DGOBST_MAX_DIM];
  bool sheared; /* the speeds after the first vary along the last axis, which stands still */
  int dim;
} shifts;

static inline int shifts_velocity(double t, int64_t count, const double *x, double *values,
                                  void *user) {
  (void)t;
  const shifts *s = user;
  for (int64_t i = 0; i < count * s->dim; i += s->dim)
    for (int a = 0; a < s->dim; a++)
      values[i + a] = a == s->dim - 1 ? 0 : s->speeds[a] * cos(a * x[i + s->dim - 1] + a);
  return 0;
}

static inline dgobst_transport *shifts_transport(const rig *r, shifts *s) {
  s->dim = r->shape.dim;
  return s->sheared ? variable_transport(r, DGOBST_SL, shifts_velocity, s, DGOBST_STEADY)
                    : constant_transport(r, DGOBST_SL, s->speeds);
}

static inline void expect_fusing_to_change_nothing(layout shape, shifts all, double dt, int threads,
                                                   uint64_t *seed) {
  /* An open side depends on whether any component varies, and the first alone does not. */
  if (all.sheared) shape.open &= ~DGOBST_AXIS(0);
  const rig r = rig_create(shape);
  assert_ok(dgobst_context_set_threads(r.context, threads));
  dgobst_field *fused = new_field(&r);
  fill_randomly(&r, r.u, seed);
  dgobst_transport *transport = shifts_transport(&r, &all);
  assert_ok(dgobst_transport_apply(transport, 0, dt, r.u, fused));
  dgobst_transport_release(transport);
  for (int a = 0; a < shape.dim; a++) {
    shifts one = {.sheared = all.sheared};
    one.speeds[a] = all.speeds[a];
    run_and_release(&r, shifts_transport(&r, &one), dt, dt);
  }
  assert_true(field_distance(&r, fused, r.u) == 0);
  dgobst_field_release(fused);
  rig_release(&r);
}

#endif
