/* Whole runs with obstacles converge, at least at the rates that the paper proves. */
#include "obstacle/fixture.h"

/* The L2 error at time `end`, against `solution` or, if that is NULL, the control formula. SL takes
 * the theorems' dt = C h^(3/5), and RK3 a fixed share of its stable step. */
static double run_error(dgobst_field *u, recipe how, dgobst_scalar_fn solution, double end) {
  problem p = pose(u, how);
  const double dt = 0.13 * pow(dgobst_mesh_width(mesh_of(u)), 0.6);
  solve(&p, end, how.method == DGOBST_SL ? (int64_t)ceil(end / dt) : 0);
  dgobst_function *exact =
      solution ? scalar_function(p.dim, solution, how.user) : dgobst_function_retain(p.exact);
  double error = 0;
  assert_ok(dgobst_field_norms_with_rule(u, exact, end, DGOBST_RULE_GAUSS, 5, p.dim == 1 ? 4 : 1,
                                         NULL, &error, NULL, NULL));
  dgobst_function_release(exact);
  dispose(&p);
  return error;
}

/* Refines from `cells` by `factor`, checks the proved rate, and returns the finer error. */
static double check_rate(const char *name, recipe how, dgobst_scalar_fn solution, int dim,
                         int degree, int64_t cells, int64_t factor) {
  const char *const samplings[] = {"pointwise", "two-point", "swept"};
  double errors[2];
  for (int level = 0; level < 2; level++, cells *= factor)
    errors[level] = run_error(dim == 1 ? box_field(1, &cells, degree == 3, 1, degree)
                                       : plane_field(cells, DGOBST_NO_AXES, degree),
                              how, solution, dim == 1 ? 0.5 : 1.2);
  const double rate = log(errors[0] / errors[1]) / log((double)factor);
  print_message("%s, degree %d, %s, %s, %s: L2 errors %.2e and %.2e, rate %.2f\n", name, degree,
                how.method == DGOBST_SL ? "SL" : "RK3", how.form == DGOBST_FORM_L2 ? "L2" : "nodal",
                samplings[how.sampling], errors[0], errors[1], rate);
  assert_at_least(rate, how.method == DGOBST_SL ? 0.9 : 0.5);
  return errors[1];
}

/* Steps through both transports, both forms and the two covered obstacles. */
static recipe covered_variant(recipe how, int variant) {
  how.method = (dgobst_method)(variant % 2);
  how.form = (dgobst_form)(variant / 2 % 2);
  how.sampling = (dgobst_sampling)(1 + variant / 4);
  return how;
}

static void the_theorems_hold_for_every_combination(void **state) {
  (void)state;
  const recipe how = {.lower = sine, .initial = raised_sine, .speed = {1}};
  /* Degree 3 runs on an uneven mesh. */
  for (int degree = 1; degree <= 3; degree++)
    for (int variant = 0; variant < 8; variant++)
      check_rate("Example 1", covered_variant(how, variant), example_1, 1, degree, 40, 16);
}

static void a_moving_obstacle_converges_to_the_control_formula(void **state) {
  (void)state;
  const recipe how = {.lower = running_sine, .initial = raised_sine, .moving = true, .speed = {1}};
  for (int variant = 0; variant < 8; variant++)
    assert_at_most(check_rate("moving", covered_variant(how, variant), NULL, 1, 2, 20, 8), 2e-3);
}

static void a_moving_corridor_converges_to_the_control_formula(void **state) {
  (void)state;
  const recipe how = {.lower = corridor_floor,
                      .upper = corridor_ceiling,
                      .initial = corridor_floor,
                      .moving = true,
                      .speed = {-1}};
  for (int variant = 4; variant < 8; variant++)
    assert_at_most(check_rate("corridor", covered_variant(how, variant), NULL, 1, 2, 20, 4), 1e-2);
}

static void rotation_and_a_swirl_converge_to_their_solutions(void **state) {
  (void)state;
  for (int variant = 0; variant < 4; variant++) {
    bool swirl = variant / 2;
    recipe how = turning_recipe(&swirl);
    how.method = (dgobst_method)(variant % 2);
    if (variant == 3) how.sampling = DGOBST_TWO_POINT;
    assert_at_most(check_rate(swirl ? "swirl" : "rotation", how, turning_solution, 2, 2, 10, 3),
                   1e-3);
  }
  bool swirl = false;
  assert_at_most(check_rate("rotation", covered_variant(turning_recipe(&swirl), 6),
                            turning_solution, 2, 2, 10, 3),
                 1e-3);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(the_theorems_hold_for_every_combination),
      cmocka_unit_test(a_moving_obstacle_converges_to_the_control_formula),
      cmocka_unit_test(a_moving_corridor_converges_to_the_control_formula),
      cmocka_unit_test(rotation_and_a_swirl_converge_to_their_solutions),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
