/* Inflow and open sides, sources and discounts. */
#include "transport/rig.h"

/* u = exp(-discount t) * wave(x0) + lift(t, x), with x0 the start of the characteristic. */
typedef struct {
  int dim;
  double velocity[3];
  double stretch; /* the velocity of axis 0 grows by this times x[0] */
  double discount;
  bool forced;
} problem;

static double component(const problem *p, int a, const double *x) {
  return p->velocity[a] + (a == 0 ? p->stretch * x[0] : 0);
}

static int velocity_of(double t, int64_t count, const double *x, double *values, void *user) {
  (void)t;
  const problem *p = user;
  for (int64_t i = 0; i < count * p->dim; i++)
    values[i] = component(p, (int)(i % p->dim), x + i / p->dim * p->dim);
  return 0;
}

static double solution(double t, const double *x, void *user) {
  const problem *p = user;
  double phase = 0;
  for (int a = 0; a < p->dim; a++) {
    const double rate = a == 0 ? p->stretch : 0;
    phase +=
        (2 - 0.5 * a) * (x[a] - component(p, a, x) * (rate == 0 ? t : -expm1(-rate * t) / rate));
  }
  return exp(-p->discount * t) * sin(phase) + (p->forced ? cos(M_PI * x[0] + 2 * t) : 0);
}

static double source_of(double t, const double *x, void *user) {
  const problem *p = user;
  const double phase = M_PI * x[0] + 2 * t;
  return p->discount * cos(phase) - (2 + M_PI * component(p, 0, x)) * sin(phase);
}

static double solve(problem p, dgobst_method method, layout shape, double cfl) {
  shape.dim = p.dim;
  shape.open = 7;
  const rig r = rig_create(shape);
  project(&r, solution, &p);
  dgobst_transport *transport = variable_transport(&r, method, velocity_of, &p, DGOBST_STEADY);
  dgobst_function *data = scalar(&r, solution, &p, 0);
  dgobst_function *source = scalar(&r, source_of, &p, 0);
  for (int i = 0; i < 2 * p.dim; i++)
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
static double order_of(problem p, dgobst_method method, int degree, unsigned graded, double cfl) {
  /* Long steps need finer meshes to take more than one or two. */
  const int64_t cells = (int64_t)(p.dim == 1 ? 20 : p.dim == 2 ? 8 : 4) * (cfl > 3 ? 2 : 1);
  const int factor = p.dim == 1 ? 8 : p.dim == 2 ? 4 : 2;
  const double before =
      solve(p, method, (layout){.degree = degree, .cells = {cells}, .graded = graded}, cfl);
  const double after = solve(
      p, method, (layout){.degree = degree, .cells = {factor * cells}, .graded = graded}, cfl);
  return log(before / after) / log(factor);
}

static void moving_inflow_data_keep_the_full_order(void **state) {
  (void)state;
  static const problem problems[] = {
      {1, .velocity = {1}},
      {1, .velocity = {-0.8}},
      {1, {1}, .stretch = 0.4},
      {1, {0.1}, .stretch = -0.7},
      {1, {1}, .discount = 0.7},
      {2, .velocity = {0.9, -0.6}},
      {3, .velocity = {-0.9, 0.6, 0.4}},
  };
  for (int i = 0; i < COUNT(problems); i++) {
    for (unsigned graded = 0; graded < (problems[i].dim == 3 ? 1U : 2U); graded++) {
      for (int degree = 1; degree <= 2; degree++) {
        assert_at_least(order_of(problems[i], DGOBST_RK3, degree, graded, 0), degree + 0.7);
        assert_at_least(order_of(problems[i], DGOBST_SL, degree, graded, 0.3), degree + 0.7);
        assert_at_least(order_of(problems[i], DGOBST_SL, degree, graded, 3.4), degree + 0.7);
      }
    }
  }
  assert_at_least(order_of(problems[0], DGOBST_SL, 4, 0, 2.4), 4.7);
  assert_at_least(order_of(problems[2], DGOBST_SL, 4, 0, 2.4), 4.7);
  /* One step that crosses the whole domain. */
  assert_at_least(order_of((problem){1, .velocity = {3}}, DGOBST_SL, 2, 0, 1e9), 2.7);
  assert_at_least(order_of((problem){2, .velocity = {5, -4}}, DGOBST_SL, 2, 0, 1e9), 2.7);
}

static void sources_and_discounts_converge(void **state) {
  (void)state;
  for (int dim = 1; dim <= 2; dim++) {
    const problem p = {dim, {0.9, -0.6}, 0.3, 0.8, true};
    assert_at_least(order_of(p, DGOBST_RK3, 2, 0, 0), 2.7);
    assert_at_least(order_of(p, DGOBST_SL, 2, 0, 2.3), 1.8);
  }
}

static double constant_of(double t, const double *x, void *user) {
  (void)t, (void)x;
  return *(const double *)user;
}

/* u' = 3 - 0.5 u from u = 1, with the source given either way, moving or not. */
static void a_uniform_source_follows_its_ode(void **state) {
  (void)state;
  for (int trial = 0; trial < 8; trial++) {
    const rig r = rig_create((layout){2, 1, .cells = {3}});
    const dgobst_method method = trial & 1 ? DGOBST_RK3 : DGOBST_SL;
    double cost = 3;
    dgobst_function *source = NULL;
    if (trial & 2)
      source = scalar(&r, constant_of, &cost, DGOBST_STEADY);
    else
      assert_ok(dgobst_function_create_constant(2, 1, &cost, &source));
    project(&r, constant_of, &(double){1});
    dgobst_transport *transport =
        constant_transport(&r, method, trial & 4 ? (double[]){0, 0} : (double[]){1, -1});
    assert_ok(dgobst_transport_set_source(transport, source));
    assert_ok(dgobst_transport_set_discount(transport, 0.5));
    run_and_release(&r, transport, 2, method == DGOBST_SL ? 1 : 0.01);
    assert_at_most(l2_error(&r, constant_of, &(double){6 - 5 * exp(-1)}, 0),
                   method == DGOBST_SL ? 1e-13 : 1e-7);
    dgobst_function_release(source);
    rig_release(&r);
  }
}

static double corner_solution(double t, const double *x, void *user) {
  (void)t, (void)user;
  return x[1] > x[0];
}

/* Each side's data must fill the part of the square that its own characteristics reach. */
static void each_side_feeds_its_own_characteristics(void **state) {
  (void)state;
  const rig r = rig_create((layout){2, 1, {40}, .open = 3});
  dgobst_transport *transport = constant_transport(&r, DGOBST_SL, (double[]){1, 1});
  double values[2] = {1, 0};
  for (int a = 0; a < 2; a++) {
    dgobst_function *data = scalar(&r, constant_of, &values[a], DGOBST_STEADY);
    assert_ok(dgobst_transport_set_inflow(transport, a, DGOBST_LOWER, data));
    dgobst_function_release(data);
  }
  run_and_release(&r, transport, 3, 1);
  /* Only the 40 cells on the diagonal, of area 0.0025 each, are wrong, by less than 1. */
  assert_at_most(l2_error(&r, corner_solution, NULL, 0), sqrt(0.1));
  rig_release(&r);
}

/* Flows that enter and leave through one side, converge, diverge, and change sign within cells. */
static int mixed_velocity(double t, int64_t count, const double *x, double *values, void *user) {
  (void)t;
  const int kind = *(const int *)user;
  for (int64_t i = 0; i < 2 * count; i += 2) {
    const double flows[][2] = {{1, -0.7},
                               {0.1 - x[i + 1], x[i]},
                               {0.13 - x[i], x[i + 1] - 0.2},
                               {sin(M_PI * x[i + 1] + 0.2), cos(M_PI * x[i] + 0.5)}};
    memcpy(values + i, flows[kind], sizeof *flows);
  }
  return 0;
}

static double bumps(double t, const double *x, void *user) {
  (void)user;
  return sin(2 * x[0] + 1 + t) * cos(x[1] - 0.4);
}

static double largest_value(const rig *r) {
  double most = 0;
  for (int64_t i = 0; i < r->size; i++) most = fmax(most, fabs(dgobst_field_const_data(r->u)[i]));
  return most;
}

static void open_domains_stay_bounded_for_a_hundred_crossings(void **state) {
  (void)state;
  static const double sl_steps[] = {0.07, 0.9, 11};
  for (int degree = 0; degree <= DGOBST_MAX_DEGREE; degree++) {
    for (int kind = 0; kind < 4; kind++) {
      for (int run = 0; run <= COUNT(sl_steps); run++) {
        const rig r = rig_create((layout){2, degree, {3, 4}, .open = 3, .graded = degree % 3 == 1});
        project(&r, bumps, NULL);
        dgobst_transport *transport =
            variable_transport(&r, run < COUNT(sl_steps) ? DGOBST_SL : DGOBST_RK3, mixed_velocity,
                               &kind, DGOBST_STEADY);
        run_and_release(&r, transport, 200,
                        run < COUNT(sl_steps) ? sl_steps[run] : stable_step(transport));
        /* The data are within 1. A saddle steepens them into a jump, with its overshoot. The eddies
         * carry what leaves back in, and drift; fed the nearest node, they would pass 1e20. */
        assert_at_most(largest_value(&r), kind == 3 ? 3 : 1.5);
        rig_release(&r);
      }
    }
  }
}

static int source_near_side(double t, int64_t count, const double *x, double *values, void *user) {
  (void)t;
  for (int64_t i = 0; i < count; i++) values[i] = x[i] - *(const double *)user;
  return 0;
}

/* The flow leaves through both ends, so their data must not matter, wherever in the end cell it
 * parts. Only between the side and its nearest node is that too fine for RK3 to see. */
static void data_on_an_outflow_side_are_ignored(void **state) {
  (void)state;
  for (int trial = 0; trial < 60; trial++) {
    const rig r = rig_create((layout){1, 1 + trial % 3, {5}, .open = 1});
    double parting = -0.91 + 0.005 * trial;
    project(&r, constant_of, &(double){1});
    dgobst_transport *transport = variable_transport(&r, trial % 2 ? DGOBST_SL : DGOBST_RK3,
                                                     source_near_side, &parting, DGOBST_STEADY);
    dgobst_function *data = scalar(&r, constant_of, &(double){1000}, DGOBST_STEADY);
    for (int side = 0; side < 2; side++)
      assert_ok(dgobst_transport_set_inflow(transport, 0, (dgobst_side)side, data));
    run_and_release(&r, transport, 20, 0.025);
    assert_at_most(l2_error(&r, constant_of, &(double){1}, 0), 1e-10);
    dgobst_function_release(data);
    rig_release(&r);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(moving_inflow_data_keep_the_full_order),
      cmocka_unit_test(sources_and_discounts_converge),
      cmocka_unit_test(a_uniform_source_follows_its_ode),
      cmocka_unit_test(each_side_feeds_its_own_characteristics),
      cmocka_unit_test(open_domains_stay_bounded_for_a_hundred_crossings),
      cmocka_unit_test(data_on_an_outflow_side_are_ignored),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
