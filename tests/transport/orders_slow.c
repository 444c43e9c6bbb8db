/* Constant velocities on smooth data, at every degree and dimension. */
#include "transport/rig.h"

static const double velocity[DGOBST_MAX_DIM] = {0.9, -0.6, 0.35, 0.2, -0.8, 0.5};

static double wave(double t, const double *x, void *user) {
  double phase = 0.4;
  for (int a = 0; a < *(const int *)user; a++) phase += M_PI * (x[a] - velocity[a] * t);
  return sin(phase);
}

static double wave_error(layout shape, dgobst_method method, double end) {
  const rig r = rig_create(shape);
  project(&r, wave, &shape.dim);
  dgobst_transport *transport = constant_transport(&r, method, velocity);
  const double h = 2 / (double)shape.cells[0];
  /* Above degree 2, RK3's step has to shrink faster than h to stay out of the way. */
  const double dt = method == DGOBST_SL
                        ? cfl_step(transport, 2.7)
                        : stable_step(transport) * 0.8 * pow(h, fmax(shape.degree - 2, 0) / 3);
  run_and_release(&r, transport, end, dt);
  const double error = l2_error(&r, wave, &shape.dim, end);
  rig_release(&r);
  return error;
}

static void both_methods_have_order_k_plus_one(void **state) {
  (void)state;
  static const int64_t coarse[] = {20, 8, 8};
  for (dgobst_method method = DGOBST_SL; method <= DGOBST_RK3; method++) {
    for (int dim = 1; dim <= 3; dim++) {
      for (int degree = 0; degree <= (dim == 1 ? 5 : 5 - dim); degree++) {
        for (unsigned graded = 0; graded <= 5; graded += 5) {
          const int64_t cells = coarse[dim - 1] * (degree == 0 ? 2 : 1);
          const int factor = dim == 3 ? 2 : 4;
          const double before =
              wave_error((layout){dim, degree, {cells}, .graded = graded}, method, 0.2);
          const double after =
              wave_error((layout){dim, degree, {factor * cells}, .graded = graded}, method, 0.2);
          assert_at_least(log(before / after) / log(factor), degree + 0.8);
        }
      }
    }
  }
}

static double polynomial(double t, const double *x, void *user) {
  const layout *shape = user;
  double sum = 0.1;
  for (int a = 0; a < shape->dim; a++) sum += (x[a] - velocity[a] * t) / (a + 2);
  return pow(sum, shape->degree);
}

/* A polynomial of the space moves without error, through inflow sides too. */
static void sl_is_exact_on_polynomials_at_every_degree_and_dimension(void **state) {
  (void)state;
  for (int dim = 1; dim <= DGOBST_MAX_DIM; dim++) {
    for (int degree = 0; degree <= DGOBST_MAX_DEGREE; degree++) {
      layout shape = {dim,
                      degree,
                      {pow(degree + 1, dim) < 5000 ? 3 : 1, 1},
                      .open = 63,
                      .graded = (unsigned)degree};
      const rig r = rig_create(shape);
      dgobst_function *exact = scalar(&r, polynomial, &shape, 0);
      assert_ok(dgobst_field_interpolate(r.u, exact, 0));
      dgobst_transport *transport = constant_transport(&r, DGOBST_SL, velocity);
      for (int i = 0; i < 2 * dim; i++)
        assert_ok(dgobst_transport_set_inflow(transport, i / 2, (dgobst_side)(i % 2), exact));
      run_and_release(&r, transport, 0.9, 0.9);
      dgobst_field *expected = new_field(&r);
      assert_ok(dgobst_field_interpolate(expected, exact, 0.9));
      assert_at_most(field_distance(&r, r.u, expected), 1e-11);
      dgobst_field_release(expected);
      dgobst_function_release(exact);
      rig_release(&r);
    }
  }
}

static double one_axis_wave(double t, const double *x, void *user) {
  const int a = *(const int *)user;
  return sin(M_PI * (x[a] - velocity[a] * t));
}

/* Data that vary along one axis must behave as in 1-D, whatever the other axes do. */
static void rk3_runs_at_every_degree_and_dimension(void **state) {
  (void)state;
  for (int degree = 0; degree <= DGOBST_MAX_DEGREE; degree++) {
    for (int dim = 2; dim <= DGOBST_MAX_DIM; dim++) {
      int axis = (degree + dim) % dim;
      layout shape = {dim, degree, .cells = {1, 1, 1, 1, 1, 1}};
      shape.cells[axis] = 2;
      const rig r = rig_create(shape);
      const rig line = rig_create((layout){1, degree, .cells = {2}});
      dgobst_function *start = scalar(&r, one_axis_wave, &axis, 0);
      dgobst_function *line_start = scalar(&line, one_axis_wave, &(int){0}, 0);
      assert_ok(dgobst_field_interpolate(r.u, start, 0));
      assert_ok(dgobst_field_interpolate(line.u, line_start, 0));
      run_and_release(&r, constant_transport(&r, DGOBST_RK3, velocity), 0.01, 0.01);
      run_and_release(&line, constant_transport(&line, DGOBST_RK3, velocity + axis), 0.01, 0.01);
      double x[DGOBST_MAX_DIM] = {0.3, -0.2, 0.7, 0.1, -0.9, 0.6};
      double got = NAN;
      double expected = NAN;
      assert_ok(dgobst_field_evaluate(r.u, 1, x, &got));
      assert_ok(dgobst_field_evaluate(line.u, 1, x + axis, &expected));
      assert_near(got, expected, 1e-12);
      dgobst_function_release(start);
      dgobst_function_release(line_start);
      rig_release(&r);
      rig_release(&line);
    }
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(both_methods_have_order_k_plus_one),
      cmocka_unit_test(sl_is_exact_on_polynomials_at_every_degree_and_dimension),
      cmocka_unit_test(rk3_runs_at_every_degree_and_dimension),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
