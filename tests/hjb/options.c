/* Each option of a problem against a solution known in closed form. */
#include "hjb/fixture.h"

static dgobst_space *line(void) { return cube(1, 4, 160, 2, 0); }

CONTROLLED(drifting, 1, 1)
CONTROLLED(accelerating, 1, t)
CONTROLLED(reversing, 1, 2 - 2 * t)
SCALAR(identity, x[0])

static void set_and_tube_in_both_directions(void **state) {
  (void)state;
  dgobst_hjb *hjb = problem(line(), drifting, DGOBST_STEADY, ball(1, 0, 0, 0.5), NULL);
  for (int sign = -1; sign <= 1; sign += 2) {
    if (sign > 0) assert_ok(dgobst_hjb_set_direction(hjb, DGOBST_FORWARD));
    assert_ok(dgobst_hjb_set_reach(hjb, DGOBST_REACH_SET));
    const dgobst_solution *set = solve(hjb, 2);
    assert_ok(dgobst_hjb_set_reach(hjb, DGOBST_REACH_TUBE));
    const dgobst_solution *tube = solve(hjb, 2);
    assert_near(value_at(set, sign * 3, 0), 0.5, 1e-6);
    assert_near(value_at(tube, sign * 3, 0), 0.5, 1e-6);
    assert_near(value_at(set, sign, 0), 0.5, 1e-6);
    assert_near(value_at(tube, sign, 0), -0.5, 0.03);
    assert_near(value_at(set, -sign, 0), 2.5, 1e-6);
    assert_near(value_at(tube, -sign, 0), 0.5, 1e-6);
    assert_near(arrival_at(set, sign * 1.23, 0), 0.73, 1e-4);
    assert_near(arrival_at(tube, sign * 1.23, 0), 0.73, 1e-4);
  }
}

static void an_obstacle_blocks_the_paths_behind_it(void **state) {
  (void)state;
  dgobst_hjb *hjb = problem(line(), steered, DGOBST_STEADY, ball(1, 0, 0, 0.5), interval(-1, 1, 3));
  assert_ok(dgobst_hjb_set_obstacle(hjb, ball(1, 1.5, 0, 0.3)));
  for (dgobst_reach reach = DGOBST_REACH_SET; reach <= DGOBST_REACH_AVOID; reach += 2) {
    assert_ok(dgobst_hjb_set_reach(hjb, reach));
    const dgobst_solution *solution = solve(hjb, 3);
    assert_near(value_at(solution, 2.5, 0), 0.3, 0.03);
    assert_near(arrival_at(solution, -2.5, 0), 2, 1e-4);
    assert_true(isinf(arrival_at(solution, 2.5, 0)));
  }
  assert_ok(dgobst_hjb_set_obstacle(hjb, NULL));
  assert_ok(dgobst_hjb_set_reach(hjb, DGOBST_REACH_TUBE));
  assert_near(arrival_at(solve(hjb, 3), 2.5, 0), 2, 1e-4);
}

static void long_steps_do_not_jump_an_obstacle(void **state) {
  (void)state;
  dgobst_hjb *hjb = problem(line(), steered, DGOBST_STEADY, ball(1, 0, 0, 0.5), interval(-1, 1, 3));
  assert_ok(dgobst_hjb_set_obstacle(hjb, ball(1, 1.5, 0, 0.1)));
  assert_ok(dgobst_hjb_set_reach(hjb, DGOBST_REACH_AVOID));
  assert_true(isinf(arrival_at(solve(hjb, 3), 2.5, 0)));
  assert_ok(dgobst_hjb_set_step(hjb, 0.75));
  assert_true(isinf(arrival_at(solve(hjb, 3), 2.5, 0)));
  assert_ok(dgobst_hjb_set_sampling(hjb, DGOBST_SWEPT));
  const dgobst_solution *swept = solve(hjb, 3);
  assert_near(value_at(swept, 2.5, 0), 0.1, 1e-4);
  assert_near(arrival_at(swept, -2.5, 0), 2, 1e-4);
}

SCALAR(moving_target, fabs(x[0] - 0.5 * t) - 0.5)
SCALAR(closing_gate, fabs(x[0]) + 1 - t)

static void targets_and_obstacles_move_in_the_systems_time(void **state) {
  (void)state;
  dgobst_hjb *hjb =
      problem(line(), drifting, DGOBST_STEADY, scalar(1, moving_target, NULL, 0), NULL);
  assert_near(value_at(solve(hjb, 2), -2, 0), 0.5, 1e-6);
  assert_ok(dgobst_hjb_set_reach(hjb, DGOBST_REACH_TUBE));
  const dgobst_solution *chase = solve(hjb, 2);
  assert_near(value_at(chase, -2, 0), 0.5, 1e-6);
  assert_near(value_at(chase, 1, 0), 0.5, 1e-6);
  assert_near(value_at(chase, -0.5, 0), -0.5, 0.03);

  /* The gate at 0 closes at t = 1, so a path from x = -0.5 passes it and one from -1.5 does not. */
  hjb = problem(line(), drifting, DGOBST_STEADY, ball(1, 2, 0, 1), NULL);
  assert_ok(dgobst_hjb_set_obstacle(hjb, scalar(1, closing_gate, NULL, 0)));
  assert_ok(dgobst_hjb_set_reach(hjb, DGOBST_REACH_AVOID));
  const dgobst_solution *gated = solve(hjb, 3);
  assert_near(value_at(gated, -0.5, 0), -0.5, 1e-3);
  assert_near(value_at(gated, -1.5, 0), 0.5, 1e-3);
}

/* The set goes out to x = 1 and returns. Paths that set out later would reach x = -1 too. */
static void forward_tube_is_the_union_of_the_sets(void **state) {
  (void)state;
  dgobst_hjb *hjb = problem(line(), reversing, 0, ball(1, 0, 0, 0.25), NULL);
  assert_ok(dgobst_hjb_set_direction(hjb, DGOBST_FORWARD));
  assert_ok(dgobst_hjb_set_reach(hjb, DGOBST_REACH_TUBE));
  const dgobst_solution *tube = solve(hjb, 2);
  assert_near(value_at(tube, 2, 0), 0.75, 1e-3);
  assert_near(value_at(tube, -1, 0), 0.75, 1e-3);
  assert_near(arrival_at(tube, 1, 0), 0.5, 1e-3);
  dgobst_scheme *scheme = NULL;
  assert_status(dgobst_hjb_create_scheme(hjb, 2, NULL, NULL, &scheme), DGOBST_ERROR_UNSUPPORTED,
                "forward tube");
}

CONTROLLED(tug_of_war, 1, a[0] + b[0])
CONTROLLED(matching, 1, a[0] * b[0])
CONTROLLED(matching_in_a_patch, 1, a[0] + b[0] + (fabs(x[0] - 3) < 0.02 ? a[0] * b[0] : 0))
CONTROLLED(matching_late, 1, a[0] + b[0] + (t > 0.9 ? a[0] * b[0] : 0))

static dgobst_hjb *game(dgobst_controlled_fn dynamics, unsigned flags) {
  dgobst_hjb *hjb = problem(line(), dynamics, flags, scalar(1, identity, NULL, DGOBST_STEADY),
                            interval(-1, 1, 4));
  assert_ok(dgobst_hjb_set_disturbances(hjb, interval(-0.25, 0.5, 3)));
  return hjb;
}

static void either_player_minimises(void **state) {
  (void)state;
  dgobst_hjb *hjb = game(tug_of_war, DGOBST_STEADY);
  for (int separation = 0; separation < 2; separation++) {
    assert_ok(dgobst_hjb_set_separation(hjb, separation));
    assert_ok(dgobst_hjb_set_minimizer(hjb, DGOBST_CONTROL));
    assert_near(value_at(solve(hjb, 1), 0, 0), -1 + 0.5, 1e-9);
    assert_ok(dgobst_hjb_set_minimizer(hjb, DGOBST_DISTURBANCE));
    const dgobst_solution *solution = solve(hjb, 1);
    assert_near(value_at(solution, 0, 0), 1 - 0.25, 1e-9);
    assert_int_equal(dgobst_solution_transports(solution), separation ? 4 + 3 - 1 : 4 * 3);
  }
}

/* Knowing a, the disturbance gains at least 1/3 * 1/4. Moving first, it would lose. */
static void the_disturbance_answers_the_control(void **state) {
  (void)state;
  assert_near(value_at(solve(game(matching, DGOBST_STEADY), 1), 0, 0), 1. / 12, 1e-9);
}

static void players_that_interact_anywhere_are_not_separated(void **state) {
  (void)state;
  assert_int_equal(dgobst_solution_transports(solve(game(matching_in_a_patch, DGOBST_STEADY), 0.1)),
                   12);
  assert_int_equal(dgobst_solution_transports(solve(game(matching_late, 0), 1)), 12);
  assert_int_equal(dgobst_solution_transports(solve(game(matching_late, 0), 0.5)), 4 + 3 - 1);
}

CONTROLLED(position, 1, x[0])
CONTROLLED(quadratic_cost, 1, x[0] * x[0] + a[0] * a[0])

static void running_cost_and_discount(void **state) {
  (void)state;
  /* The cost x integrates to 2 x + 4 / 3 along x + t^2 / 2, and to 2 x - 8 / 3 back from t = 2. */
  dgobst_hjb *hjb = problem(line(), accelerating, 0, constant(1, 0), NULL);
  assert_ok(dgobst_hjb_set_running_cost(hjb, position, NULL, NULL, DGOBST_STEADY));
  assert_near(value_at(solve(hjb, 2), -1, 0), -2 + 4. / 3, 1e-3);
  assert_ok(dgobst_hjb_set_direction(hjb, DGOBST_FORWARD));
  assert_near(value_at(solve(hjb, 2), 1, 0), 2 - 8. / 3, 1e-3);
  assert_ok(dgobst_hjb_set_running_cost(hjb, NULL, NULL, NULL, 0));
  assert_near(value_at(solve(hjb, 2), 1, 0), 0, 0);

  hjb = game(tug_of_war, DGOBST_STEADY);
  assert_ok(dgobst_hjb_set_discount(hjb, 0.7));
  assert_near(value_at(solve(hjb, 1), 0, 0), -0.5 * exp(-0.7), 1e-9);
}

/* The Riccati equation gives the value tanh(T) x^2 and the control -tanh(T - t) x. */
static void regulator_reaches_its_steady_state(void **state) {
  (void)state;
  dgobst_hjb *hjb =
      problem(cube(1, 1, 20, 2, 0), steered, DGOBST_STEADY, constant(1, 0), interval(-1, 1, 41));
  assert_ok(dgobst_hjb_set_running_cost(hjb, quadratic_cost, NULL, NULL, DGOBST_STEADY));
  assert_ok(dgobst_hjb_set_clip(hjb, 0));
  assert_ok(dgobst_hjb_set_history(hjb, 10));
  const dgobst_solution *finite = solve(hjb, 1);
  double a = NAN;
  assert_near(value_at(finite, 0.8, 0), tanh(1) * 0.64, 2e-3);
  assert_false(dgobst_solution_converged(finite));
  assert_ok(dgobst_solution_control(finite, 0.5, (double[]){0.8}, &a, NULL));
  assert_near(a, -tanh(0.45) * 0.8, 0.04);

  /* The rate of change sech(T)^2 x^2 falls to 1e-3 at T = 4.15. */
  assert_ok(dgobst_hjb_set_history(hjb, 0));
  assert_ok(dgobst_hjb_set_steady_tolerance(hjb, 1e-3));
  const dgobst_solution *steady = solve(hjb, 1000);
  assert_true(dgobst_solution_converged(steady));
  assert_near(dgobst_solution_duration(steady), 4.15, 0.5);
  assert_near(value_at(steady, 0.8, 0), 0.64, 3e-3);
  assert_ok(dgobst_solution_control(steady, 500, (double[]){0.8}, &a, NULL));
  assert_near(a, -0.8 * exp(-0.05), 0.04);
}

SCALAR(staircase, x[0] > 0)

static void the_clip_stops_undershoots(void **state) {
  (void)state;
  dgobst_hjb *hjb = problem(line(), steered, DGOBST_STEADY,
                            scalar(1, staircase, NULL, DGOBST_STEADY), interval(-1, 1, 3));
  assert_ok(dgobst_hjb_set_step(hjb, 0.01));
  assert_near(value_at(solve(hjb, 1), -0.3, 0), 0, 1e-14);
  assert_ok(dgobst_hjb_set_clip(hjb, 0));
  assert_at_most(value_at(solve(hjb, 1), -0.3, 0), -0.01);
  assert_ok(dgobst_hjb_set_disturbances(hjb, interval(0, 1, 2))); /* it has no effect */
  const dgobst_solution *split = solve(hjb, 1);
  assert_int_equal(dgobst_solution_transports(split), 3 + 2 - 1);
  assert_at_most(value_at(split, -0.3, 0), -0.01);
}

SCALAR(cone, hypot(x[0] - 0.013, x[1] + 0.4))
CONTROLLED(gliding, 2, a[0], 0)

/* No node is at the tip, which either player must still find. */
static void extrema_between_nodes_are_kept(void **state) {
  (void)state;
  dgobst_space *space = cube(2, 1, 5, 2, DGOBST_AXIS(0));
  dgobst_function *tip = scalar(2, cone, NULL, DGOBST_STEADY);
  dgobst_function *peak = NULL;
  assert_ok(dgobst_function_create_complement(tip, &peak));
  keep_function(peak);
  for (dgobst_player player = DGOBST_CONTROL; player <= DGOBST_DISTURBANCE; player++) {
    dgobst_hjb *hjb = problem(space, gliding, DGOBST_STEADY, player == DGOBST_CONTROL ? tip : peak,
                              interval(-1, 1, 5));
    assert_ok(dgobst_hjb_set_minimizer(hjb, player));
    assert_near(value_at(solve(hjb, 4), 0.7, -0.4), 0, 1e-3);
  }
}

static void steps_follow_the_fastest_state_or_the_caller(void **state) {
  (void)state;
  dgobst_hjb *hjb = problem(line(), steered, DGOBST_STEADY, ball(1, 0, 0, 1), interval(-3, 1, 2));
  assert_int_equal(dgobst_solution_steps(solve(hjb, 1)), 3 * 20);
  assert_int_equal(dgobst_solution_steps(solve(hjb, 0.01)), 10);
  assert_ok(dgobst_hjb_set_step(hjb, 0.3));
  const dgobst_solution *solution = solve(hjb, 1);
  assert_int_equal(dgobst_solution_steps(solution), 4);
  assert_near(dgobst_solution_duration(solution), 1, 0);
}

static int64_t states_sampled;

static int counted_integrator(double t, int64_t count, const double *x, const double *a,
                              const double *b, double *values, void *user) {
  states_sampled += count;
  return double_integrator(t, count, x, a, b, values, user);
}

static void declared_shears_save_samples_and_change_nothing(void **state) {
  (void)state;
  dgobst_hjb *hjb = problem(cube(2, 2, 20, 2, 0), counted_integrator, DGOBST_STEADY,
                            ball(2, 0, 0, 0.5), interval(-1, 1, 3));
  assert_ok(dgobst_hjb_set_step(hjb, 0.1));
  const dgobst_field *found = dgobst_solution_value(solve(hjb, 1));
  const int64_t finding = states_sampled;
  assert_at_most((double)finding, 2 * 3 * 3600);
  assert_ok(dgobst_hjb_set_shear(hjb, DGOBST_ALL_AXES));
  assert_at_most(largest_difference(dgobst_solution_value(solve(hjb, 1)), found), 1e-13);
  assert_at_most((double)(states_sampled - finding), (double)finding / 10);
}

static int pendulum(double t, int64_t count, const double *x, const double *a, const double *b,
                    double *f, void *user) {
  (void)t, (void)b, (void)user;
  states_sampled += count;
  for (int64_t i = 0; i < count; i++, x += 2, f += 2) {
    f[0] = x[1];
    f[1] = a[0] - sin(x[0]) - 0.5 * x[1];
  }
  return 0;
}

SCALAR(angular_speed, x[1])

/* The final speed from x under a constant torque, by small midpoint steps. */
static double swing(double angle, double speed, double torque, double duration) {
  enum { STEPS = 2000 };
  const double dt = duration / STEPS;
  for (int i = 0; i < STEPS; i++) {
    const double half_angle = angle + dt / 2 * speed;
    const double half_speed = speed + dt / 2 * (torque - sin(angle) - 0.5 * speed);
    angle += dt * half_speed;
    speed += dt * (torque - sin(half_angle) - 0.5 * half_speed);
  }
  return speed;
}

/* Within a quarter of a swing, less torque at any time means less speed at the end. */
static void pendulum_with_friction_is_no_shear(void **state) {
  (void)state;
  dgobst_hjb *hjb = problem(cube(2, M_PI, 20, 2, DGOBST_AXIS(0)), pendulum, DGOBST_STEADY,
                            scalar(2, angular_speed, NULL, DGOBST_STEADY), interval(-0.5, 0.5, 3));
  for (int i = -3; i <= 3; i++)
    assert_near(value_at(solve(hjb, 1), i, 0.3 * i), swing(i, 0.3 * i, -0.5, 1), 5e-3);

  assert_ok(dgobst_hjb_set_separation(hjb, 0));
  states_sampled = 0;
  const dgobst_solution *solution = solve(hjb, 1);
  const int64_t without_caching = states_sampled;
  for (int i = -3; i <= 3; i++)
    assert_near(value_at(solution, i, 0.3 * i), swing(i, 0.3 * i, -0.5, 1), 5e-3);

  assert_ok(dgobst_hjb_set_caching(hjb, 1));
  states_sampled = 0;
  assert_at_most(
      largest_difference(dgobst_solution_value(solve(hjb, 1)), dgobst_solution_value(solution)),
      1e-13);
  assert_at_most((double)states_sampled, (double)without_caching / 3);

  dgobst_solution *refused = NULL;
  assert_ok(dgobst_hjb_set_shear(hjb, DGOBST_ALL_AXES));
  for (int separation = 0; separation < 2; separation++) {
    assert_ok(dgobst_hjb_set_separation(hjb, separation));
    assert_status(dgobst_hjb_solve(hjb, 1, &refused), DGOBST_ERROR_ARGUMENT, "axis 1");
  }
}

static int note_memory(int64_t step, double t, const dgobst_field *u, void *fields) {
  (void)step, (void)t;
  const dgobst_space *space = dgobst_field_space(u);
  *(double *)fields = (double)dgobst_context_memory_used(context_of(space)) /
                      (double)(dgobst_space_size(space) * (int64_t)sizeof(double));
  return 0;
}

static double fields_in_use(dgobst_controlled_fn dynamics, int64_t controls, int arrival,
                            int history) {
  dgobst_hjb *hjb = problem(cube(2, 2, 40, 2, 0), dynamics, DGOBST_STEADY, ball(2, 0, 0, 1),
                            interval(-1, 1, controls));
  double fields = 0;
  assert_ok(dgobst_hjb_set_step(hjb, 0.1));
  assert_ok(dgobst_hjb_set_arrival(hjb, arrival));
  assert_ok(dgobst_hjb_set_history(hjb, history));
  assert_ok(dgobst_hjb_set_observer(hjb, note_memory, &fields, NULL, 1));
  solve(hjb, 0.4);
  return fields;
}

static void memory_grows_with_history_and_not_with_controls(void **state) {
  (void)state;
  const double least = fields_in_use(double_integrator, 4, 0, 0);
  assert_near(fields_in_use(double_integrator, 4, 1, 0) - least, 1, 0.01);
  assert_near(fields_in_use(double_integrator, 4, 0, 2) - least, 2, 0.01);
  assert_near(fields_in_use(double_integrator, 4, 0, 1000) - least, 4, 0.01);
  assert_at_most(fields_in_use(double_integrator, 24, 0, 0) - least, 1);
  assert_at_most(fields_in_use(pendulum, 24, 0, 0) - fields_in_use(pendulum, 4, 0, 0), 1);
}

int main(void) {
  const struct CMUnitTest tests[] = {hjb_test(set_and_tube_in_both_directions),
                                     hjb_test(an_obstacle_blocks_the_paths_behind_it),
                                     hjb_test(long_steps_do_not_jump_an_obstacle),
                                     hjb_test(targets_and_obstacles_move_in_the_systems_time),
                                     hjb_test(forward_tube_is_the_union_of_the_sets),
                                     hjb_test(either_player_minimises),
                                     hjb_test(the_disturbance_answers_the_control),
                                     hjb_test(players_that_interact_anywhere_are_not_separated),
                                     hjb_test(running_cost_and_discount),
                                     hjb_test(regulator_reaches_its_steady_state),
                                     hjb_test(the_clip_stops_undershoots),
                                     hjb_test(extrema_between_nodes_are_kept),
                                     hjb_test(steps_follow_the_fastest_state_or_the_caller),
                                     hjb_test(declared_shears_save_samples_and_change_nothing),
                                     hjb_test(pendulum_with_friction_is_no_shear),
                                     hjb_test(memory_grows_with_history_and_not_with_controls)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
