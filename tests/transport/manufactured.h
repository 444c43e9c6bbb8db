/* Solutions with inflow on every side, a discount and a source. */
#ifndef TESTS_MANUFACTURED_H
#define TESTS_MANUFACTURED_H

#include "transport/rig.h"

/* u = exp(-discount t) * wave(x0) + lift(t, x), with x0 the start of the characteristic. */
typedef struct {
  int64_t dim;
  double velocity[3];
  double stretch; /* the velocity of axis 0 grows by this times x[0] */
  double discount;
  bool forced;
} problem;

static inline double component(const problem *p, int a, const double *x) {
  return p->velocity[a] + (a == 0 ? p->stretch * x[0] : 0);
}

static inline int velocity_of(double t, int64_t count, const double *x, double *values,
                              void *user) {
  (void)t;
  const problem *p = user;
  for (int64_t i = 0; i < count * p->dim; i++)
    values[i] = component(p, (int)(i % p->dim), x + i / p->dim * p->dim);
  return 0;
}

static inline double solution(double t, const double *x, void *user) {
  const problem *p = user;
  double phase = 0;
  for (int a = 0; a < p->dim; a++) {
    const double rate = a == 0 ? p->stretch : 0;
    phase +=
        (2 - 0.5 * a) * (x[a] - component(p, a, x) * (rate == 0 ? t : -expm1(-rate * t) / rate));
  }
  return exp(-p->discount * t) * sin(phase) + (p->forced ? cos(M_PI * x[0] + 2 * t) : 0);
}

static inline double source_of(double t, const double *x, void *user) {
  const problem *p = user;
  const double phase = M_PI * x[0] + 2 * t;
  return p->discount * cos(phase) - (2 + M_PI * component(p, 0, x)) * sin(phase);
}

static inline double solve(problem p, dgobst_method method, layout shape, double cfl) {
  shape.dim = (int)p.dim;
  shape.open = 7;
  const rig r = rig_create(shape);
  project(&r, solution, &p);
  dgobst_transport *transport = variable_transport(&r, method, velocity_of, &p, DGOBST_STEADY);
  dgobst_function *data = scalar(&r, solution, &p, 0);
  dgobst_function *source = scalar(&r, source_of, &p, 0);
  for (int i = 0; i < 2 * shape.dim; i++)
    assert_ok(dgobst_transport_set_inflow(transport, i / 2, (dgobst_side)(i % 2), data));
  assert_ok(dgobst_transport_set_discount(transport, p.discount));
  assert_ok(dgobst_transport_set_source(transport, p.forced ? source : NULL));
  const double end = p.dim == 1 ? 1.5 : 0.6;
  run_and_release(&r, transport, end,
                  method == DGOBST_RK3 ? stable_step(transport) : cfl_step(transport, cfl));
  double error = NAN;
  assert_ok(dgobst_field_norms_with_rule(r.u, data, end, DGOBST_RULE_TRAPEZOID, 4, 1, NULL, NULL,
                                         &error, NULL));
  dgobst_function_release(data);
  dgobst_function_release(source);
  rig_release(&r);
  return error;
}

/* In the maximum norm, which no error confined to the boundary escapes. */
static inline double order_of(problem p, dgobst_method method, int degree, unsigned graded,
                              double cfl) {
  /* Long steps need finer meshes to take more than one or two. */
  const int64_t cells = (int64_t)(p.dim == 1 ? 20 : p.dim == 2 ? 8 : 4) * (cfl > 3 ? 2 : 1);
  const int factor = p.dim == 1 ? 8 : p.dim == 2 ? 4 : 2;
  const double before =
      solve(p, method, (layout){.degree = degree, .cells = {cells}, .graded = graded}, cfl);
  const double after = solve(
      p, method, (layout){.degree = degree, .cells = {factor * cells}, .graded = graded}, cfl);
  return log(before / after) / log(factor);
}

static inline void expect_full_order(problem p, unsigned graded) {
  for (int degree = 1; degree <= 2; degree++) {
    assert_at_least(order_of(p, DGOBST_RK3, degree, graded, 0), degree + 0.7);
    assert_at_least(order_of(p, DGOBST_SL, degree, graded, 0.3), degree + 0.7);
    assert_at_least(order_of(p, DGOBST_SL, degree, graded, 3.4), degree + 0.7);
  }
}

static inline void expect_forced_order(int dim) {
  const problem p = {dim, {0.9, -0.6}, 0.3, 0.8, true};
  assert_at_least(order_of(p, DGOBST_RK3, 2, 0, 0), 2.7);
  assert_at_least(order_of(p, DGOBST_SL, 2, 0, 2.3), 1.8);
}

#endif
