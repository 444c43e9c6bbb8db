/* The HJB front end on split meshes. */
#include "mpi/problem.h"

KEEPS(controls)
KEEPS(function)
KEEPS(hjb)
KEEPS(solution)
KEEPS(trajectory)

enum { GAME = 1, FORWARD = 2, COST = 4, AVOID = 8, TUBE = 16, ROUGH = 32, MOVING = 64 };

/* x' = y + b / 4, y' = a, with friction in the upper half only unless it is a shear. */
static int dynamics(double t, int64_t count, const double *x, const double *a, const double *b,
                    double *values, void *user) {
  const problem *p = ((run *)user)->problem;
  for (int64_t i = 0; i < 2 * count; i += 2) {
    const double friction = p->velocity >= GENERAL ? fmax(x[i + 1], 0) : 0;
    values[i] = x[i + 1] + (b ? b[0] / 4 : 0);
    values[i + 1] = a[0] * (p->velocity == UNSTEADY ? 1 + t : 1) - friction;
    if (!(p->variant & ROUGH)) continue;
    /* A jump that may lie between two ranks, and inputs that interact on one of them. */
    values[i] *= x[i] > 0.14 ? 0.2 : 1;
    values[i] += a[0] * (0.3 + (b && x[i] > 0.5 && x[i + 1] > 0.5 ? b[0] : 0));
  }
  return after_callback(user, values);
}

static double thin_wall(double t, const double *x, void *user) {
  const unsigned variant = ((run *)user)->problem->variant;
  return fabs(x[0] + 0.2 * x[1] + 0.4 - (variant & MOVING ? t : 0)) - 0.07;
}

static int cost(double t, int64_t count, const double *x, const double *a, const double *b,
                double *values, void *user) {
  (void)t, (void)b;
  for (int64_t i = 0; i < count; i++) values[i] = 0.1 * (a[0] * a[0] + x[2 * i]);
  return after_callback(user, values);
}

static dgobst_function *disc(run *r, double x, double y) {
  dgobst_function *shape = NULL;
  assert_ok(dgobst_function_create_ball(2, (double[]){x, y}, 0.3, &shape));
  KEEP(r, function, shape);
  return shape;
}

static dgobst_status note_answers(run *r, const dgobst_solution *solution) {
  const double x[] = {0.45, -0.35, -0.9, 0.9, 0, 0.41, 0.7, -0.6};
  double numbers[4] = {(double)dgobst_solution_steps(solution), dgobst_solution_duration(solution),
                       (double)dgobst_solution_transports(solution)};
  note(r, 3, numbers);
  note_field(r, dgobst_solution_value(solution));
  TRY(dgobst_solution_arrival(solution, 4, x, numbers));
  note(r, 4, numbers);
  TRY(dgobst_solution_arrival_field(solution, 9, r->v));
  note_field(r, r->v);
  return DGOBST_OK;
}

static dgobst_status solve(run *r) {
  const unsigned variant = r->problem->variant;
  const unsigned flags = r->problem->velocity == UNSTEADY ? 0 : DGOBST_STEADY;
  dgobst_controls *inputs = NULL;
  dgobst_hjb *hjb = NULL;
  assert_ok(dgobst_controls_create(1, 2, (double[]){-1, 1}, &inputs));
  KEEP(r, controls, inputs);
  TRY(dgobst_hjb_create(r->space, dynamics, r, NULL, flags, disc(r, 0, 0), &hjb));
  KEEP(r, hjb, hjb);
  TRY(dgobst_hjb_set_controls(hjb, inputs));
  if (variant & GAME) TRY(dgobst_hjb_set_disturbances(hjb, inputs));
  if (variant & FORWARD) TRY(dgobst_hjb_set_direction(hjb, DGOBST_FORWARD));
  if (variant & COST) TRY(dgobst_hjb_set_running_cost(hjb, cost, r, NULL, DGOBST_STEADY));
  if (variant & AVOID) TRY(dgobst_hjb_set_obstacle(hjb, disc(r, -0.6, 0.5)));
  if (variant & ROUGH) {
    dgobst_function *wall = NULL;
    assert_ok(dgobst_function_create_scalar(2, thin_wall, r, variant & MOVING ? 0 : flags, &wall));
    KEEP(r, function, wall);
    TRY(dgobst_hjb_set_obstacle(hjb, wall));
  }
  if (variant & (AVOID | TUBE))
    TRY(dgobst_hjb_set_reach(hjb, variant & AVOID ? DGOBST_REACH_AVOID : DGOBST_REACH_TUBE));
  if (r->problem->velocity == DECLARED_SHEAR) TRY(dgobst_hjb_set_shear(hjb, DGOBST_ALL_AXES));
  TRY(dgobst_hjb_set_step(hjb, r->problem->dt));
  TRY(dgobst_hjb_set_history(hjb, 3));

  dgobst_solution *solution = NULL;
  dgobst_trajectory *path = NULL;
  double control = 0;
  const double start[] = {0.45, -0.35};
  const double t = variant & FORWARD ? 0.9 : 0;
  TRY(dgobst_hjb_solve(hjb, 0.9, &solution));
  KEEP(r, solution, solution);
  TRY(note_answers(r, solution));
  TRY(dgobst_solution_control(solution, t, start, &control, NULL));
  note(r, 1, &control);
  TRY(dgobst_trajectory_create(solution, t, start, 0.2, &path));
  KEEP(r, trajectory, path);
  note(r, 2 * dgobst_trajectory_count(path), dgobst_trajectory_states(path));
  return DGOBST_OK;
}

static problem control_problem(velocity_kind velocity, unsigned variant, double dt) {
  return (problem){solve,           .dim = 2,          .degree = 2,
                   .cells = {7, 5}, .graded = 2,       .velocity = velocity,
                   .dt = dt,        .variant = variant};
}

static void games_and_tubes_match(void **state) {
  (void)state;
  uint64_t seed = 1;
  const problem problems[] = {
      control_problem(SHEAR, AVOID | GAME, 0),
      control_problem(DECLARED_SHEAR, TUBE, 0.3),
      control_problem(GENERAL, GAME | COST, 0.3),
      control_problem(UNSTEADY, FORWARD | TUBE, 0.3),
      control_problem(GENERAL, FORWARD | AVOID, 0.3),
      control_problem(GENERAL, GAME | ROUGH | AVOID, 0),
      control_problem(SHEAR, ROUGH | MOVING, 0.3),
  };
  check_every_split(&problems[0]);
  for (int i = 1; i < COUNT(problems); i++) check_one_split(&problems[i], &seed);
}

/* It ends at a steady state, which some ranks reach before others. */
static dgobst_status spread_a_front(run *r) {
  dgobst_hjb *hjb = NULL;
  dgobst_solution *solution = NULL;
  TRY(dgobst_hjb_create_front(r->space, r->functions[SPEED], 4, disc(r, -0.6, -0.6), &hjb));
  KEEP(r, hjb, hjb);
  TRY(dgobst_hjb_set_step(hjb, 0.5));
  TRY(dgobst_hjb_set_steady_tolerance(hjb, 0.05));
  TRY(dgobst_hjb_solve(hjb, 50, &solution));
  KEEP(r, solution, solution);
  assert_true(dgobst_solution_converged(solution));
  return note_answers(r, solution);
}

enum { ENDLESS = 1, CHANGING = 2, WALLED = 4 };

static double patchy(double t, const double *x, void *user) {
  const unsigned variant = ((run *)user)->problem->variant;
  return (variant & CHANGING ? 1 + t : 1) * (x[0] - 0.3 * x[1] > 0.53 ? 0.4 : 1 + 0.2 * x[1]);
}

/* It marches or searches for its feet, from a point. */
static dgobst_status send_a_front(run *r) {
  const unsigned variant = r->problem->variant;
  dgobst_function *speed = NULL, *start = NULL;
  dgobst_solution *solution = NULL;
  dgobst_trajectory *ray = NULL;
  assert_ok(
      dgobst_function_create_scalar(2, patchy, r, variant & CHANGING ? 0 : DGOBST_STEADY, &speed));
  KEEP(r, function, speed);
  assert_ok(dgobst_function_create_ball(2, (double[]){-0.71, -0.62}, 0, &start));
  KEEP(r, function, start);
  TRY(dgobst_propagate_front(r->space, speed, start, variant & WALLED ? disc(r, -0.1, -0.15) : NULL,
                             variant & ENDLESS ? INFINITY : 1.6, &solution));
  KEEP(r, solution, solution);
  double x[] = {0.3, 0.1, -0.9, 0.4, 0.6, -0.7}, times[3];
  TRY(dgobst_solution_arrival(solution, 3, x, times));
  for (int i = 0; i < 3; i++) times[i] = fmin(times[i], 9);
  note(r, 3, times);
  TRY(dgobst_solution_arrival_field(solution, 9, r->v));
  note_field(r, r->v);
  note_field(r, dgobst_solution_value(solution));
  TRY(dgobst_trajectory_create(solution, 0, x, 0, &ray));
  KEEP(r, trajectory, ray);
  note(r, 1, dgobst_trajectory_times(ray));
  return DGOBST_OK;
}

static void fronts_without_directions_match(void **state) {
  (void)state;
  const unsigned variants[] = {ENDLESS, ENDLESS | WALLED, WALLED, CHANGING, CHANGING | WALLED};
  for (int i = 0; i < COUNT(variants); i++)
    check_every_split(&(problem){send_a_front, .dim = 2, .degree = i % 3, .cells = {9, 8},
                                 .periodic = (unsigned)i % 3, .graded = i == 1,
                                 .variant = variants[i]});
}

static void a_front_matches(void **state) {
  (void)state;
  check_every_split(&(problem){spread_a_front, .dim = 2, .degree = 1, .cells = {6, 7}});
}

static dgobst_status refine_a_tube(run *r) {
  dgobst_hjb *hjb = NULL;
  dgobst_controls *inputs = NULL;
  dgobst_solution *solution = NULL;
  assert_ok(dgobst_controls_create(1, 2, (double[]){-1, 1}, &inputs));
  KEEP(r, controls, inputs);
  TRY(dgobst_hjb_create(r->space, dynamics, r, NULL, DGOBST_STEADY, disc(r, 0, 0), &hjb));
  KEEP(r, hjb, hjb);
  TRY(dgobst_hjb_set_controls(hjb, inputs));
  TRY(dgobst_hjb_set_reach(hjb, DGOBST_REACH_TUBE));
  TRY(dgobst_hjb_set_accuracy(hjb, 2e-3));
  TRY(dgobst_hjb_solve(hjb, 0.5, &solution));
  KEEP(r, solution, solution);
  assert_ptr_not_equal(dgobst_field_space(dgobst_solution_value(solution)), r->space);
  double estimate = 0;
  TRY(dgobst_solution_error(solution, &estimate));
  note(r, 1, &estimate);
  note_field(r, dgobst_solution_value(solution));
  return DGOBST_OK;
}

static void a_refinement_matches(void **state) {
  (void)state;
  uint64_t seed = 1;
  check_one_split(&(problem){refine_a_tube, .dim = 2, .degree = 2, .cells = {10, 9}, .graded = 2,
                             .velocity = SHEAR},
                  &seed);
}

static void faults_in_a_solve_reach_all(void **state) {
  (void)state;
  const problem p = control_problem(GENERAL, TUBE | GAME, 0.45);
  check_faults(&p);
}

int test_control(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(games_and_tubes_match),           cmocka_unit_test(a_front_matches),
      cmocka_unit_test(fronts_without_directions_match), cmocka_unit_test(a_refinement_matches),
      cmocka_unit_test(faults_in_a_solve_reach_all),
  };
  return cmocka_run_group_tests_name("control", tests, NULL, NULL);
}
