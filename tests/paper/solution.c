/* The closed form that the examples measure against is the control formula. */
#include "obstacle/fixture.h"
#include "support/paper.h"

static double diagonal_sine(double t, const double *x, void *dim) {
  return sine(t, (const double[]){*(const int *)dim == 1 ? x[0] : x[0] + x[1]}, NULL);
}

static double raised_diagonal_sine(double t, const double *x, void *dim) {
  return 0.5 + diagonal_sine(t, x, dim);
}

static void the_closed_form_is_the_control_formula(void **state) {
  (void)state;
  enum { POINTS = 200 };
  static const double times[] = {0, 0.1, 1. / 3, 0.5, 5. / 6, 1, 1.7, 2, 3.3, 101.25};
  uint64_t seed = 5;
  for (int dim = 1; dim <= 2; dim++) {
    paper_problem example = paper_create(NULL, (paper_settings){.example = dim, .cells = 4});
    problem p = pose(clone_field(example.u), (recipe){.lower = diagonal_sine,
                                                      .initial = raised_diagonal_sine,
                                                      .user = &dim,
                                                      .speed = {1. / dim, 1. / dim}});
    const dgobst_function *const pairs[][2] = {{example.exact, p.exact}, {example.g, p.g[0]}};
    for (int trial = 0; trial < 2 * COUNT(times); trial++) {
      double x[2 * POINTS] = {-1, -1, 1, 1};
      double values[2][POINTS];
      for (int i = 4; i < COUNT(x); i++) x[i] = random_between(&seed, -1, 1);
      for (int k = 0; k < 2; k++)
        assert_ok(
            dgobst_function_evaluate(pairs[trial % 2][k], times[trial / 2], POINTS, x, values[k]));
      for (int i = 0; i < POINTS; i++) assert_near(values[0][i], values[1][i], 1e-12);
    }
    dispose(&p);
    paper_release(&example);
  }
}

static void fitted_orders_are_those_that_the_paper_states(void **state) {
  (void)state;
  /* For Tables 2 and 3. Those that it states for Table 1 are not the fit of the printed rows. */
  static const double stated[2][PAPER_NORMS] = {{1.66, 1.21, 0.72}, {1.48, 1.37, 0.95}};
  for (int t = 1; t <= 2; t++)
    for (int norm = 0; norm < PAPER_NORMS; norm++)
      assert_near(paper_fitted_order(paper_tables[t].rows, paper_tables[t].published, norm),
                  stated[t - 1][norm], 0.005);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(the_closed_form_is_the_control_formula),
      cmocka_unit_test(fitted_orders_are_those_that_the_paper_states),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
