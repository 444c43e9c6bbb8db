/* Scenarios that between them make every call of the core that allocates or calls back. */
#include "robustness/inject.h"

static const double lower[] = {-1, -1, -1}, upper[] = {1, 1, 1}, inside[] = {0.1, 0.2, 0.3};
static const double uneven[] = {-1, -0.2, 0.3, 1};
static const int64_t cells[] = {3, 2, 2};

enum { DATA, FLOOR, CEILING, VELOCITY, FREE };

/* Makes space[0], whose first axis is uneven and open, the functions above, and two fields. */
static void set_up(world *w, int dim, int degree, unsigned flags) {
  static wave waves[FREE];
  const double *edges[] = {uneven, NULL, NULL};
  ATTEMPT(dgobst_mesh_create_with_edges(w->context, dim, lower, upper, cells, edges,
                                        dim > 1 ? DGOBST_AXIS(1) : DGOBST_NO_AXES, &w->mesh[0]));
  ATTEMPT(dgobst_space_create(w->mesh[0], degree, &w->space[0]));
  for (int i = 0; i < FREE; i++) {
    waves[i] = (wave){dim, i == VELOCITY ? dim : 1, (double[]){0, -0.1, 1.2, 0.3}[i]};
    ATTEMPT(dgobst_function_create(dim, waves[i].components, evaluate_wave, &waves[i], flags,
                                   &w->function[i]));
  }
  ATTEMPT(dgobst_function_set_cleanup(w->function[DATA], count_cleanup));
  expect_cleanup();
  ATTEMPT(dgobst_field_create(w->space[0], &w->field[0]));
  ATTEMPT(dgobst_field_create(w->space[0], &w->field[1]));
  ATTEMPT(dgobst_field_interpolate(w->field[0], w->function[DATA], 0));
}

static void fields(world *w, int variant) {
  const int dim = variant + 1;
  set_up(w, dim, 1, 0);
  dgobst_field *u = w->field[0], *v = w->field[1];
  const dgobst_function *f = w->function[DATA];
  const int64_t size = dgobst_space_size(w->space[0]), points[] = {2, 2, 2};
  double *n = w->number, *array = n + 64;

  ATTEMPT(dgobst_field_project(v, f, 0.5));
  for (dgobst_projection p = DGOBST_PROJECT_L2; p < DGOBST_PROJECT_INTERPOLATE; p++)
    ATTEMPT(dgobst_field_project_with_quadrature(v, f, p, p, 2, 2));
  for (dgobst_basis basis = DGOBST_BASIS_GAUSS; basis <= DGOBST_BASIS_RADAU_RIGHT; basis++) {
    ATTEMPT(dgobst_field_export(v, basis, size, array));
    ATTEMPT(dgobst_field_import(u, basis, size, array));
  }
  ATTEMPT(dgobst_field_limit(u, -0.3, 0.3));
  ATTEMPT(dgobst_field_evaluate(u, 1, inside, &n[0]));
  ATTEMPT(dgobst_field_gradient(u, 1, inside, &n[1]));
  ATTEMPT(dgobst_field_evaluate_sided(u, DGOBST_ALL_AXES, 1, inside, &n[4], &n[5]));
  if (dim < 3) ATTEMPT(dgobst_field_norms(u, f, 0, &n[8], &n[9], &n[10], &n[11]));
  ATTEMPT(dgobst_field_norms_with_rule(u, f, 0, DGOBST_RULE_GAUSS, 2, 1, &n[12], &n[13], &n[14],
                                       &n[15]));
  ATTEMPT(dgobst_field_integral(u, &n[16]));
  ATTEMPT(dgobst_field_volume(u, 0, &n[17]));
  ATTEMPT(dgobst_field_sample_grid(u, lower, upper, points, NULL, DGOBST_COLUMN_MAJOR, 1 << dim,
                                   &n[24]));
  if (dim > 1) ATTEMPT(dgobst_contour_create(u, 0, 0, 1, inside, &w->contour[0]));

  ATTEMPT(dgobst_mesh_create(w->context, dim, lower, upper, points, DGOBST_NO_AXES, &w->mesh[1]));
  ATTEMPT(dgobst_space_create(w->mesh[1], 2, &w->space[1]));
  ATTEMPT(dgobst_field_create(w->space[1], &w->field[2]));
  ATTEMPT(dgobst_field_transfer(u, w->field[2]));
  ATTEMPT(dgobst_function_create_from_field(u, 0, &w->function[FREE]));
  ATTEMPT(dgobst_field_project(u, w->function[FREE], 0));
  ATTEMPT(dgobst_field_copy(u, v));
  ATTEMPT(dgobst_mesh_create(NULL, dim, lower, upper, cells, DGOBST_ALL_AXES, &w->mesh[2]));
}

static double first_coordinate(double t, const double *x, void *user) {
  (void)t, (void)user;
  return x[0];
}

static void functions(world *w, int variant) {
  set_up(w, 2, 1, 0);
  dgobst_function **f = w->function;
  const double samples[] = {0, 1, 2, 3, 4, 6}, triangle[] = {0, 0, 1, 0, 0, 1};
  if (variant == 0) {
    ATTEMPT(dgobst_function_create_ball(2, inside, 0.5, &f[4]));
    ATTEMPT(dgobst_function_create_box(2, lower, inside, &f[5]));
    ATTEMPT(dgobst_function_create_half_space(2, inside, upper, &f[6]));
    ATTEMPT(dgobst_function_create_polygon(2, 0, 1, 3, triangle, &f[7]));
  } else {
    ATTEMPT(dgobst_function_create_cylinder(2, DGOBST_AXIS(1), inside, 0.5, &f[4]));
    ATTEMPT(dgobst_function_create_scalar(2, first_coordinate, NULL, 0, &f[5]));
    ATTEMPT(dgobst_function_create_constant(2, 1, upper, &f[6]));
    ATTEMPT(dgobst_function_create_from_grid(2, lower, upper, cells, NULL, DGOBST_COLUMN_MAJOR, 6,
                                             samples, DGOBST_INTERPOLATE_LINEAR, &f[7]));
  }
  ATTEMPT(dgobst_function_create_union(3, (dgobst_function *[]){f[4], f[DATA], f[5]}, &f[8]));
  ATTEMPT(dgobst_function_create_intersection(3, &f[6], &f[9]));
  ATTEMPT(dgobst_function_create_complement(f[9], &f[10]));
  ATTEMPT(dgobst_function_create_vector(2, (dgobst_function *[]){f[10], f[FLOOR]}, &f[11]));
  ATTEMPT(dgobst_function_evaluate(f[11], 0, 3, triangle, w->number));
  ATTEMPT(dgobst_field_project(w->field[0], f[10], 0));
}

static void control_formula(world *w, int variant) {
  const int dim = 1 + variant % 2;
  set_up(w, dim, 0, variant & 2 ? DGOBST_STEADY : 0);
  dgobst_function **f = w->function;
  ATTEMPT(dgobst_function_create_constant(dim, dim, upper, &f[4]));
  ATTEMPT(dgobst_function_create_exact(w->mesh[0], f[variant & 4 ? VELOCITY : 4], f[DATA], f[FLOOR],
                                       f[CEILING], &f[5]));
  ATTEMPT(dgobst_exact_set_resolution(f[5], 0.25, 0.25));
  ATTEMPT(dgobst_exact_set_inflow(f[5], 0, DGOBST_LOWER, f[DATA]));
  ATTEMPT(dgobst_function_evaluate(f[5], 0.3, 2, (double[]){-0.9, 0.5, 0.6, 0}, w->number));
}

static void transports(world *w, int variant) {
  const dgobst_method method = variant & 1 ? DGOBST_RK3 : DGOBST_SL;
  const bool variable = variant & 2;
  const int dim = variant & 4 ? 2 : 1;
  set_up(w, dim, 1, variant & 8 ? DGOBST_STEADY : 0);
  dgobst_field *u = w->field[0], *v = w->field[1];
  dgobst_transport **made = &w->transport[0];
  if (variable)
    ATTEMPT(dgobst_transport_create_variable(w->space[0], method, w->function[VELOCITY], made));
  else
    ATTEMPT(dgobst_transport_create(w->space[0], method, inside, made));
  dgobst_transport *transport = *made;
  const double dt = method == DGOBST_SL ? 0.7 : 0.02;

  ATTEMPT(dgobst_transport_apply(transport, 0, dt, u, u));
  ATTEMPT(dgobst_transport_set_inflow(transport, 0, DGOBST_LOWER, w->function[DATA]));
  ATTEMPT(dgobst_transport_set_source(transport, w->function[FLOOR]));
  ATTEMPT(dgobst_transport_set_discount(transport, 0.1));
  ATTEMPT(dgobst_transport_apply(transport, 1, dt / 2, u, v));
  ATTEMPT(dgobst_transport_operator(transport, 2, v, v));
  ATTEMPT(dgobst_transport_stable_step(transport, 3, &w->number[0]));
  ATTEMPT(dgobst_transport_cfl_step(transport, 4, 0.5, &w->number[1]));
  ATTEMPT(dgobst_transport_set_bounds(transport, -0.4, 0.4));
  ATTEMPT(dgobst_transport_set_caching(transport, 0));
  (void)dgobst_field_data(u);
  ATTEMPT(dgobst_transport_apply(transport, 5, dt, u, u));
  if (method == DGOBST_RK3) return;
  ATTEMPT(dgobst_transport_set_inflow(transport, 0, DGOBST_LOWER, NULL));
  ATTEMPT(dgobst_transport_set_clip(transport, 1));
  if (!variable) ATTEMPT(dgobst_transport_set_shear(transport, DGOBST_ALL_AXES));
  ATTEMPT(dgobst_transport_apply(transport, 6, dt, u, u));
}

static int own_swept(double t, double dt, int64_t count, const double *x, double *values,
                     void *user) {
  (void)t, (void)x, (void)user;
  for (int64_t i = 0; i < count; i++) values[i] = -dt;
  return callback_result(count, values);
}

static void obstacles(world *w, int variant) {
  const dgobst_sampling sampling = (dgobst_sampling)(variant % 3);
  const int choices = variant / 3;
  /* Curved characteristics cost the most, so they go with the smallest case. */
  const bool curved = choices == 0;
  set_up(w, choices & 2 ? 2 : 1, 1, choices == 1 || choices == 2 ? DGOBST_STEADY : 0);
  dgobst_field *u = w->field[0];
  dgobst_function **f = w->function;
  if (curved)
    ATTEMPT(dgobst_transport_create_variable(w->space[0], DGOBST_SL, f[VELOCITY], w->transport));
  else
    ATTEMPT(dgobst_transport_create(w->space[0], DGOBST_SL, inside, w->transport));
  ATTEMPT(dgobst_obstacle_create(w->space[0], f[FLOOR], f[CEILING], w->obstacle));
  dgobst_obstacle *obstacle = w->obstacle[0];
  ATTEMPT(dgobst_obstacle_set_sampling(obstacle, sampling, w->transport[0]));
  ATTEMPT(dgobst_obstacle_set_form(obstacle, choices & 1 ? DGOBST_FORM_L2 : DGOBST_FORM_NODAL));
  ATTEMPT(dgobst_obstacle_set_subcells(obstacle, 1));
  ATTEMPT(dgobst_obstacle_set_resolution(obstacle, 0.5, 0.5));
  ATTEMPT(dgobst_obstacle_apply(obstacle, 0, 0.3, u, u));
  ATTEMPT(dgobst_obstacle_contact(obstacle, DGOBST_LOWER, 0.3, u, 0.01, w->field[1], w->number));
  ATTEMPT(dgobst_obstacle_set_swept(obstacle, DGOBST_LOWER, own_swept, NULL, count_cleanup, 0));
  expect_cleanup();
  ATTEMPT(dgobst_obstacle_apply(obstacle, 0.3, 0.1, u, w->field[1]));
}

static int own_step(double t, double dt, dgobst_field *u, void *user) {
  (void)t, (void)user;
  const int64_t size = dgobst_space_size(dgobst_field_space(u));
  double *values = dgobst_field_data(u);
  for (int64_t i = 0; i < size; i++) values[i] += dt;
  return callback_result(size, values);
}

static int observe(int64_t step, double t, const dgobst_field *u, void *user) {
  (void)step, (void)t, (void)u, (void)user;
  return observer_result();
}

static int hear_progress(double fraction, void *user) {
  (void)fraction, (void)user;
  return observer_result();
}

static void schemes(world *w, int variant) {
  const dgobst_method method = variant & 1 ? DGOBST_RK3 : DGOBST_SL;
  set_up(w, variant & 2 ? 2 : 1, 1, variant & 4 ? DGOBST_STEADY : 0);
  dgobst_field *u = w->field[0];
  dgobst_scheme **s = w->scheme;
  ATTEMPT(dgobst_transport_create(w->space[0], method, inside, &w->transport[0]));
  ATTEMPT(dgobst_transport_create_variable(w->space[0], method, w->function[VELOCITY],
                                           &w->transport[1]));
  ATTEMPT(dgobst_obstacle_create(w->space[0], w->function[FLOOR], NULL, w->obstacle));
  ATTEMPT(dgobst_scheme_create(w->transport[0], w->obstacle[0], &s[0]));
  ATTEMPT(dgobst_scheme_create(w->transport[1], NULL, &s[1]));
  ATTEMPT(dgobst_scheme_create_min(2, &s[0], &s[2]));
  ATTEMPT(dgobst_scheme_create_identity(w->space[0], &s[3]));
  ATTEMPT(dgobst_scheme_create_max(2, &s[2], &s[4]));
  ATTEMPT(dgobst_scheme_create_custom(w->space[0], own_step, NULL, count_cleanup, &s[5]));
  expect_cleanup();
  ATTEMPT(dgobst_scheme_create_sum(2, &s[4], (double[]){0.75, 0.25}, &s[6]));
  ATTEMPT(dgobst_scheme_create(NULL, w->obstacle[0], &s[7]));
  ATTEMPT(dgobst_scheme_create_sequence(2, &s[6], &s[8]));

  ATTEMPT(dgobst_scheme_apply(s[8], 0, 0.02, u, u));
  ATTEMPT(dgobst_scheme_prepare(s[0], 0, 0.03));
  ATTEMPT(dgobst_scheme_stable_step(s[8], 1, &w->number[2]));
  ATTEMPT_STEPS(dgobst_scheme_advance(s[0], u, &w->number[0], 0.1, 0.03));
  ATTEMPT(dgobst_scheme_set_observer(s[8], observe, NULL, count_cleanup, 1));
  expect_cleanup();
  ATTEMPT(dgobst_context_set_progress(w->context, hear_progress, NULL, count_cleanup));
  expect_cleanup();
  ATTEMPT_STEPS(dgobst_scheme_advance(s[8], u, &w->number[1], 0.05, 0.02));
}

/* x' = y + a, y' = b - x, less a friction that makes it no shear. */
static int dynamics(double t, int64_t count, const double *x, const double *a, const double *b,
                    double *values, void *friction) {
  (void)t;
  for (int64_t i = 0; i < 2 * count; i += 2) {
    values[i] = x[i + 1] + a[0] - *(const double *)friction * x[i];
    values[i + 1] = b[0] - x[i];
  }
  return callback_result(2 * count, values);
}

static int effort(double t, int64_t count, const double *x, const double *a, const double *b,
                  double *values, void *user) {
  (void)t, (void)x, (void)b, (void)user;
  for (int64_t i = 0; i < count; i++) values[i] = 0.1 + a[0] * a[0];
  return callback_result(count, values);
}

/* A cancelled solve hands over the steps that it completed. */
static dgobst_status solve_whole(dgobst_hjb *hjb, double horizon, dgobst_solution **solution) {
  const dgobst_status status = dgobst_hjb_solve(hjb, horizon, solution);
  if (status != DGOBST_CANCELLED) return status;
  assert_non_null(*solution);
  dgobst_solution_release(*solution);
  *solution = NULL;
  return status;
}

static void games(world *w, int variant) {
  static double friction;
  friction = variant & 1;
  const unsigned flags = variant < 2 ? DGOBST_STEADY : 0;
  set_up(w, 2, 1, flags);
  ATTEMPT(dgobst_controls_create(1, 2, (double[]){-1, 1}, &w->controls[0]));
  ATTEMPT(dgobst_controls_create_box(1, lower, inside, (int64_t[]){2}, &w->controls[1]));
  ATTEMPT(dgobst_controls_create_ball(2, NULL, 1, 4, 1, &w->controls[2]));
  ATTEMPT(dgobst_hjb_create(w->space[0], dynamics, &friction, count_cleanup, flags,
                            w->function[DATA], w->hjb));
  dgobst_hjb *hjb = w->hjb[0];
  expect_cleanup();
  ATTEMPT(dgobst_hjb_set_controls(hjb, w->controls[0]));
  ATTEMPT(dgobst_hjb_set_disturbances(hjb, w->controls[1]));
  ATTEMPT(dgobst_hjb_set_obstacle(hjb, w->function[CEILING]));
  ATTEMPT(dgobst_hjb_set_reach(hjb, variant == 1 ? DGOBST_REACH_SET : DGOBST_REACH_AVOID));
  if (variant == 1) {
    ATTEMPT(dgobst_hjb_set_running_cost(hjb, effort, NULL, count_cleanup, flags));
    expect_cleanup();
  }
  if (variant == 3) ATTEMPT(dgobst_hjb_set_sampling(hjb, DGOBST_TWO_POINT));
  if (variant == 0)
    ATTEMPT(dgobst_hjb_set_affine(hjb, 6, (unsigned[6]){DGOBST_AXIS(1), DGOBST_AXIS(0)}));
  if (variant == 2) ATTEMPT(dgobst_hjb_set_direction(hjb, DGOBST_FORWARD));
  ATTEMPT(dgobst_hjb_set_step(hjb, 0.1));
  ATTEMPT(dgobst_hjb_set_history(hjb, 2));
  ATTEMPT(dgobst_hjb_set_observer(hjb, observe, NULL, count_cleanup, 1));
  expect_cleanup();

  ATTEMPT(solve_whole(hjb, 0.2, w->solution));
  const dgobst_solution *solution = w->solution[0];
  double *n = w->number;
  ATTEMPT(dgobst_solution_arrival(solution, 1, inside, &n[0]));
  ATTEMPT(dgobst_solution_arrival_field(solution, 9, w->field[1]));
  ATTEMPT(dgobst_solution_control(solution, 0.1, inside, &n[1], &n[2]));
  ATTEMPT(dgobst_trajectory_create(solution, 0.1, inside, 0.05, w->trajectory));
  if (variant != 0) return;
  ATTEMPT(dgobst_hjb_create_scheme(hjb, 0.2, w->field[0], &n[3], w->scheme));
  ATTEMPT(dgobst_scheme_apply(w->scheme[0], 0, 0.1, w->field[0], w->field[0]));
}

static void fronts(world *w, int variant) {
  set_up(w, 1, 1, variant ? DGOBST_STEADY : 0);
  dgobst_function **f = w->function;
  ATTEMPT(dgobst_hjb_create_front(w->space[0], f[CEILING], 0, f[DATA], w->hjb));
  if (variant) ATTEMPT(dgobst_hjb_set_steady_tolerance(w->hjb[0], 1e-3));
  ATTEMPT(dgobst_hjb_set_step(w->hjb[0], 0.1));
  ATTEMPT(dgobst_hjb_solve(w->hjb[0], 0.2, &w->solution[0]));
  ATTEMPT(dgobst_propagate_front(w->space[0], f[CEILING], f[DATA], f[FLOOR],
                                 variant ? INFINITY : 0.2, &w->solution[1]));
  ATTEMPT(dgobst_solution_arrival(w->solution[1], 1, inside, &w->number[0]));
  ATTEMPT(dgobst_trajectory_create(w->solution[0], 0.1, inside, 0, w->trajectory));
}

/* A refinement that runs out of memory still writes its best solution. */
static dgobst_status refine_whole(dgobst_hjb *hjb, dgobst_solution **solution) {
  const dgobst_status status = solve_whole(hjb, 0.2, solution);
  if (status != DGOBST_INACCURATE) return status;
  assert_non_null(strstr(dgobst_error_message(), "memory ran out"));
  assert_non_null(*solution);
  dgobst_solution_release(*solution);
  *solution = NULL;
  return DGOBST_ERROR_MEMORY;
}

static void accuracy(world *w, int variant) {
  set_up(w, 1, 1, DGOBST_STEADY);
  ATTEMPT(dgobst_hjb_create_front(w->space[0], w->function[CEILING], 0, w->function[DATA], w->hjb));
  ATTEMPT(dgobst_hjb_set_accuracy(w->hjb[0], 1));
  if (variant) ATTEMPT(dgobst_hjb_set_observer(w->hjb[0], observe, NULL, NULL, 1));
  ATTEMPT(refine_whole(w->hjb[0], w->solution));
  ATTEMPT(dgobst_solution_error(w->solution[0], &w->number[0]));
}

typedef struct {
  const char *name;
  scenario_fn play;
  int variants;
} scenario;

static void survives_each_fault(void **state) {
  const scenario *s = *state;
  fail_each_allocation(s->play, s->variants);
  fail_each_callback(s->play, s->variants);
}

int main(void) {
  scenario scenarios[] = {
      {"fields", fields, 3},
      {"functions", functions, 2},
      {"control_formula", control_formula, 8},
      {"transports", transports, 16},
      {"obstacles", obstacles, 12},
      {"schemes", schemes, 8},
      {"games", games, 4},
      {"fronts", fronts, 2},
      {"accuracy", accuracy, 2},
  };
  struct CMUnitTest tests[COUNT(scenarios)];
  for (int i = 0; i < COUNT(scenarios); i++)
    tests[i] = (struct CMUnitTest){.name = scenarios[i].name,
                                   .test_func = survives_each_fault,
                                   .initial_state = &scenarios[i]};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
