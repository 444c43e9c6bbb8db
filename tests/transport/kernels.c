/* Every instruction set against the portable kernels, and every thread count against one. */
#include "transport/rig.h"
#include <fenv.h>

typedef struct {
  int dim;
  int kind; /* constant, shear, general */
  double phases[DGOBST_MAX_DIM];
} flow;

static int flow_velocity(double t, int64_t count, const double *x, double *values, void *user) {
  const flow *f = user;
  for (int64_t i = 0; i < count * f->dim; i += f->dim) {
    for (int a = 0; a < f->dim; a++) {
      double phase = f->phases[a];
      if (f->kind >= 1 && f->dim > 1) phase += M_PI * x[i + (a + 1) % f->dim];
      if (f->kind == 2) phase += M_PI * x[i + a] + t;
      values[i + a] = sin(phase);
    }
  }
  return 0;
}

static double ripple(double t, const double *x, void *user) {
  (void)user;
  return 0.5 * sin(5 * x[0] - t) - 0.2;
}

/* Three steps of a scheme that the seed picks, with its options. */
static double *random_run(const rig *r, uint64_t seed) {
  flow f = {r->shape.dim, .kind = random_below(&seed, 3)};
  double constant[DGOBST_MAX_DIM];
  for (int a = 0; a < f.dim; a++) constant[a] = f.phases[a] = random_between(&seed, -3, 3);
  const dgobst_method method = (dgobst_method)random_below(&seed, 2);
  dgobst_transport *transport =
      f.kind == 0 ? constant_transport(r, method, constant)
                  : variable_transport(r, method, flow_velocity, &f, DGOBST_THREAD_SAFE);
  dgobst_function *data =
      scalar(r, ripple, NULL, DGOBST_THREAD_SAFE | (unsigned)random_below(&seed, 2));
  const int option = random_below(&seed, 8);
  if (option == 0 && method == DGOBST_SL) assert_ok(dgobst_transport_set_clip(transport, 1));
  if (option == 1) assert_ok(dgobst_transport_set_source(transport, data));
  if (option == 2) assert_ok(dgobst_transport_set_discount(transport, 0.5));
  if (option == 3 && r->shape.open & 1)
    assert_ok(dgobst_transport_set_inflow(transport, 0, DGOBST_LOWER, data));
  dgobst_obstacle *obstacle = NULL;
  dgobst_scheme *scheme = NULL;
  assert_ok(dgobst_obstacle_create(r->space, data, NULL, &obstacle));
  assert_ok(dgobst_scheme_create(transport, obstacle, &scheme));
  /* No component of a flow exceeds 3, and no cell is under half the mean width. */
  double rate = 0;
  for (int a = 0; a < f.dim; a++) rate += 3 * (double)r->shape.cells[a];
  const double dt = (method == DGOBST_RK3 ? 0.04 : pow(10, random_between(&seed, -1, 1.5))) / rate;
  fill_randomly(r, r->u, &seed);
  assert_ok(dgobst_scheme_advance(scheme, r->u, &(double){0}, 3 * dt, dt));
  dgobst_scheme_release(scheme);
  dgobst_obstacle_release(obstacle);
  dgobst_transport_release(transport);
  dgobst_function_release(data);
  return values_of(r, r->u);
}

static void vector_kernels_agree_with_the_portable_ones(void **state) {
  (void)state;
  uint64_t seed = 8;
  int compared = 0;
  for (uint64_t trial = 0; trial < 500; trial++) {
    const rig r = rig_create(random_layout(&seed, DGOBST_MAX_DIM, 2500));
    assert_ok(dgobst_context_set_kernel(r.context, DGOBST_KERNEL_PORTABLE));
    double *expected = random_run(&r, seed + trial);
    for (dgobst_kernel kernel = DGOBST_KERNEL_AVX2; kernel <= DGOBST_KERNEL_AVX512; kernel++) {
      if (dgobst_context_set_kernel(r.context, kernel) == DGOBST_ERROR_UNSUPPORTED) continue;
      double *got = random_run(&r, seed + trial);
      assert_at_most(distance(r.size, got, expected), 1e-11);
      test_free(got);
      compared++;
    }
    test_free(expected);
    rig_release(&r);
    if (compared == 0) skip();
  }
}

/* These sizes span several tiles, and wake the threads. */
static void results_do_not_depend_on_the_thread_count(void **state) {
  (void)state;
  static const layout shapes[] = {
      {1, 2, .cells = {50001}},          {2, 2, {101, 131}, .open = 1},
      {2, 1, {7, 5003}, .open = 2},      {3, 3, {11, 9, 17}, .graded = 2},
      {4, 1, {9, 10, 8, 11}, .open = 5},
  };
  for (int i = 0; i < 4 * COUNT(shapes); i++) {
    const rig r = rig_create(shapes[i / 4]);
    assert_ok(dgobst_context_set_threads(r.context, 1));
    double *expected = random_run(&r, (uint64_t)i * 7919);
    assert_ok(dgobst_context_set_threads(r.context, 2 + i % 3));
    double *got = random_run(&r, (uint64_t)i * 7919);
    assert_memory_equal(got, expected, (size_t)r.size * sizeof *got);
    test_free(got);
    test_free(expected);
    rig_release(&r);
  }
}

static double product_wave(double t, const double *x, void *user) {
  double value = 1;
  for (int a = 0; a < *(const int *)user; a++)
    value *= 1 + 0.5 * sin(M_PI * (x[a] - (a % 2 ? -t : t)) + a);
  return value;
}

/* Past the sizes at which sweeps fuse, the tiles must still cover every node once. */
static void large_fields_match_the_exact_solution(void **state) {
  (void)state;
  static const layout shapes[] = {
      {2, 7, .cells = {4, 8201}}, {3, 7, .cells = {4, 32, 33}}, {4, 7, .cells = {4}}};
  for (int i = 0; i < 2 * COUNT(shapes); i++) {
    layout shape = shapes[i / 2];
    const rig r = rig_create(shape);
    dgobst_function *exact = scalar(&r, product_wave, &shape.dim, 0);
    assert_ok(dgobst_field_interpolate(r.u, exact, 0));
    dgobst_transport *transport =
        constant_transport(&r, (dgobst_method)(i % 2), (double[]){1, -1, 1, -1});
    const double dt = fmin(stable_step(transport), 0.3);
    run_and_release(&r, transport, dt, dt);
    dgobst_field *expected = new_field(&r);
    assert_ok(dgobst_field_interpolate(expected, exact, dt));
    assert_at_most(field_distance(&r, r.u, expected), 1e-3 * dt);
    dgobst_field_release(expected);
    dgobst_function_release(exact);
    rig_release(&r);
  }
}

static int steady_velocity(double t, int64_t count, const double *x, double *values, void *user) {
  (void)t;
  return flow_velocity(0, count, x, values, user);
}

/* RK3 runs its stages in one pass only if it is told that the velocity is steady. */
static void fused_stages_equal_separate_ones(void **state) {
  (void)state;
  static const layout shapes[] = {{2, 2, .cells = {83, 47}},
                                  {2, 1, {8, 4300}, .open = 1},
                                  {2, 0, {1100, 33}, .open = 3},
                                  {3, 2, {17, 9, 11}, .open = 2, .graded = 1},
                                  {4, 1, {9, 8, 7, 9}, .graded = 8}};
  uint64_t seed = 13;
  for (int i = 0; i < 3 * COUNT(shapes); i++) {
    const rig r = rig_create(shapes[i / 3]);
    assert_ok(dgobst_context_set_threads(r.context, 1 + i % 2));
    flow f = {r.shape.dim, i % 3, {i % 2 ? 1 : -1, 2, -2, 0.5}};
    dgobst_field *results[2] = {new_field(&r), new_field(&r)};
    fill_randomly(&r, r.u, &seed);
    for (unsigned steady = 0; steady < 2; steady++) {
      dgobst_transport *transport = variable_transport(&r, DGOBST_RK3, steady_velocity, &f, steady);
      assert_ok(dgobst_transport_apply(transport, 0, 1e-5, r.u, results[steady]));
      dgobst_transport_release(transport);
    }
    assert_true(field_distance(&r, results[0], results[1]) == 0);
    dgobst_field_release(results[0]);
    dgobst_field_release(results[1]);
    rig_release(&r);
  }
}

static void the_floating_point_mode_is_left_alone(void **state) {
  (void)state;
  const rig r = rig_create((layout){2, 2, .cells = {5}});
  assert_int_equal(fesetround(FE_UPWARD), 0);
  run_and_release(&r, constant_transport(&r, DGOBST_SL, (double[]){1, 1}), 0.125, 0.125);
  volatile double tiny = 0x1p-1022;
  volatile double one = 1;
  assert_true(tiny / 4 > 0);
  assert_true(one + tiny > 1);
  assert_int_equal(fesetround(FE_TONEAREST), 0);
  rig_release(&r);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(vector_kernels_agree_with_the_portable_ones),
      cmocka_unit_test(results_do_not_depend_on_the_thread_count),
      cmocka_unit_test(large_fields_match_the_exact_solution),
      cmocka_unit_test(fused_stages_equal_separate_ones),
      cmocka_unit_test(the_floating_point_mode_is_left_alone),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
