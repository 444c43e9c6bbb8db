/* Every fast path against the plain one, on seeded meshes, with the thresholds between the paths
 * shrunk so that small meshes reach them all.
 *
 * `plain_path TRIALS [FIRST_SEED]` runs for longer. A failure names its seed. */
#include "base/context.h"
#include "transport/rig.h"

#include <stdio.h>

static uint64_t first_seed = 0;
static uint64_t trials = 400;

typedef enum { AT_REST, CONSTANT, SHEAR, SMOOTH, JUMPING } motion;

typedef struct {
  int dim;
  motion motions[DGOBST_MAX_DIM];
  double phases[DGOBST_MAX_DIM];
} flow;

/* No component exceeds 1. */
static int flow_velocity(double t, int64_t count, const double *x, double *values, void *user) {
  (void)t;
  const flow *f = user;
  for (int64_t i = 0; i < count * f->dim; i += f->dim) {
    for (int a = 0; a < f->dim; a++) {
      const motion kind = f->motions[a];
      double phase = f->phases[a];
      if (kind >= SHEAR && f->dim > 1) phase += M_PI * x[i + (a + 1) % f->dim];
      if (kind >= SMOOTH) phase += M_PI * x[i + a];
      values[i + a] = kind == AT_REST ? 0 : sin(phase);
      if (kind == JUMPING && fabs(x[i + a]) < 0.37) values[i + a] *= 0.05;
    }
  }
  return 0;
}

static double ripple(double t, const double *x, void *height) {
  (void)t;
  return *(const double *)height + 0.5 * sin(5 * x[0]);
}

static bool one_in(uint64_t *seed, int count) { return random_below(seed, count) == 0; }

/* Axes of 1 to 3 cells, of which up to three then share the nodes that are left. Often the last
 * axes keep one cell, which at degree 0 gives the axis before them a stride of 1. */
static layout thin_and_long_layout(uint64_t *seed) {
  const double nodes = one_in(seed, 8) ? 12000 : 2000;
  layout shape = {.dim = 1 + random_below(seed, one_in(seed, 2) ? 4 : DGOBST_MAX_DIM)};
  const int wide = one_in(seed, 3) ? 1 + random_below(seed, shape.dim) : shape.dim;
  const int degrees = wide < shape.dim  ? 1 + random_below(seed, 2)
                      : one_in(seed, 3) ? 2
                                        : DGOBST_MAX_DEGREE + 1;
  do shape.degree = random_below(seed, degrees);
  while (pow(shape.degree + 1, shape.dim) > nodes);
  double room = nodes / pow(shape.degree + 1, shape.dim);
  for (int a = 0; a < shape.dim; a++) {
    shape.cells[a] = 1 + random_below(seed, room >= 3 && a < wide ? 3 : 1);
    room /= (double)shape.cells[a];
    if (one_in(seed, 3)) shape.open |= DGOBST_AXIS(a);
    if (one_in(seed, 8)) shape.graded |= DGOBST_AXIS(a);
  }
  for (int left = 1 + random_below(seed, 3); left > 0; left--) {
    const double factor = pow(room, random_between(seed, 0.6, 1) / left);
    const int a = random_below(seed, one_in(seed, 2) && wide > 2 ? 2 : wide);
    shape.cells[a] = (int64_t)((double)shape.cells[a] * factor);
    room /= factor;
  }
  return shape;
}

static dgobst_transport *random_transport(const rig *r, flow *f, dgobst_function *data,
                                          uint64_t *seed) {
  const motion wildest = one_in(seed, 2) ? CONSTANT : (motion)(SHEAR + random_below(seed, 3));
  double constant[DGOBST_MAX_DIM];
  f->dim = r->shape.dim;
  for (int a = 0; a < f->dim; a++) {
    f->motions[a] = one_in(seed, 8) ? AT_REST : (motion)(1 + random_below(seed, (int)wildest));
    f->phases[a] = random_between(seed, -3, 3);
    constant[a] = f->motions[a] == AT_REST ? 0 : sin(f->phases[a]);
  }
  const dgobst_method method = (dgobst_method)random_below(seed, 2);
  const unsigned flags = DGOBST_THREAD_SAFE | (one_in(seed, 4) ? 0 : DGOBST_STEADY);
  dgobst_transport *transport = wildest == CONSTANT
                                    ? constant_transport(r, method, constant)
                                    : variable_transport(r, method, flow_velocity, f, flags);
  const int axis = random_below(seed, f->dim);
  if (method == DGOBST_SL && one_in(seed, 4))
    assert_ok(dgobst_transport_set_clip(transport, 1));
  else if (one_in(seed, 4) && r->shape.open & DGOBST_AXIS(axis))
    assert_ok(
        dgobst_transport_set_inflow(transport, axis, (dgobst_side)random_below(seed, 2), data));
  if (one_in(seed, 8)) assert_ok(dgobst_transport_set_source(transport, data));
  if (one_in(seed, 8)) assert_ok(dgobst_transport_set_discount(transport, 0.5));
  if (one_in(seed, 16)) assert_ok(dgobst_transport_set_bounds(transport, -2, 2));
  if (one_in(seed, 8)) assert_ok(dgobst_transport_set_caching(transport, 0));
  return transport;
}

/* The step alone, or its minimum or mean with the identity. This releases the step. */
static dgobst_scheme *random_composition(const rig *r, dgobst_scheme *step, uint64_t *seed) {
  if (!one_in(seed, 4)) return step;
  dgobst_scheme *parts[2] = {step};
  dgobst_scheme *scheme = NULL;
  assert_ok(dgobst_scheme_create_identity(r->space, &parts[1]));
  assert_ok(one_in(seed, 2) ? dgobst_scheme_create_min(2, parts, &scheme)
                            : dgobst_scheme_create_sum(2, parts, (double[]){0.5, 0.5}, &scheme));
  dgobst_scheme_release(parts[0]);
  dgobst_scheme_release(parts[1]);
  return scheme;
}

static double *random_steps(const rig *r, uint64_t seed) {
  double heights[2] = {-0.6, 0.7};
  dgobst_function *data[2];
  for (int side = 0; side < 2; side++)
    data[side] = scalar(r, ripple, &heights[side], DGOBST_THREAD_SAFE | DGOBST_STEADY);
  flow f;
  dgobst_transport *transport = random_transport(r, &f, data[0], &seed);
  dgobst_obstacle *obstacle = NULL;
  dgobst_scheme *scheme = NULL;
  const int bounds = random_below(&seed, 3);
  if (bounds > 0)
    assert_ok(dgobst_obstacle_create(r->space, data[0], bounds > 1 ? data[1] : NULL, &obstacle));
  assert_ok(dgobst_scheme_create(transport, obstacle, &scheme));
  scheme = random_composition(r, scheme, &seed);

  /* No cell is under half the mean width. */
  double rate = 0;
  for (int a = 0; a < f.dim; a++) rate += (double)r->shape.cells[a];
  const bool rk3 = dgobst_transport_method(transport) == DGOBST_RK3;
  const double dt = (rk3 ? 0.035 : pow(10, random_between(&seed, -1, 1.3))) / rate;
  fill_randomly(r, r->u, &seed);
  assert_ok(dgobst_scheme_advance(scheme, r->u, &(double){0}, (f.dim == 1 ? 4 : 1) * dt, dt));
  dgobst_scheme_release(scheme);
  dgobst_obstacle_release(obstacle);
  dgobst_transport_release(transport);
  for (int side = 0; side < 2; side++) dgobst_function_release(data[side]);
  return values_of(r, r->u);
}

static void compare_paths(uint64_t trial) {
  uint64_t seed = trial * UINT64_C(0x9e3779b97f4a7c15);
  const rig r = rig_create(thin_and_long_layout(&seed));
  const int shift = 4 + random_below(&seed, 11);
  const int threads = 1 + random_below(&seed, 3);
  const dgobst_kernel kernel = (dgobst_kernel)(1 + random_below(&seed, DGOBST_KERNEL_AVX512));

  r.context->tuning.plain = true;
  assert_ok(dgobst_context_set_threads(r.context, 1));
  assert_ok(dgobst_context_set_kernel(r.context, DGOBST_KERNEL_PORTABLE));
  double *plain = random_steps(&r, seed);

  r.context->tuning = dgi_tuning_scaled(shift);
  r.context->tuning.always_lists = trial % 2 == 0;
  if (dgobst_context_set_kernel(r.context, kernel) == DGOBST_ERROR_UNSUPPORTED)
    assert_ok(dgobst_context_set_kernel(r.context, DGOBST_KERNEL_AUTO));
  double *fast = random_steps(&r, seed);
  const double difference = distance(r.size, fast, plain);
  if (!(difference <= 1e-10))
    fail_now("seed %llu: the paths differ by %g\n", (unsigned long long)trial, difference);

  assert_ok(dgobst_context_set_threads(r.context, threads));
  if (dgobst_context_threads(r.context) > 1) {
    double *threaded = random_steps(&r, seed);
    if (distance(r.size, threaded, fast) != 0)
      fail_now("seed %llu: %d threads change the result\n", (unsigned long long)trial, threads);
    test_free(threaded);
  }
  test_free(fast);
  test_free(plain);
  rig_release(&r);
}

static void fast_paths_agree_with_the_plain_one(void **state) {
  (void)state;
  for (uint64_t trial = first_seed; trial < first_seed + trials; trial++) compare_paths(trial);
}

int main(int count, char **arguments) {
  if (count > 1) trials = strtoull(arguments[1], NULL, 10);
  if (count > 2) first_seed = strtoull(arguments[2], NULL, 10);
  const struct CMUnitTest tests[] = {cmocka_unit_test(fast_paths_agree_with_the_plain_one)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
