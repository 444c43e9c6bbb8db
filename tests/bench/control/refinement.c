/* At the defaults, errors meet the benchmark's and keep falling under refinement. */
#include "reference.h"
#include "support/check.h"
#include "support/reach.h"

static double error_on(const control_problem *problem, int64_t cells) {
  dgobst_space *space = create_space(0, problem->dim, problem->lower, problem->upper,
                                     (int64_t[]){cells, cells, cells, cells}, problem->periodic, 2);
  dgobst_hjb *hjb = state_problem(problem, space);
  dgobst_solution *solution = NULL;
  assert_ok(dgobst_hjb_solve(hjb, problem->horizon, &solution));
  const double error = error_of_solution(read_reference(problem), solution);
  print_message("%-8s %3lld cells %3lld steps  error %.2e\n", problem->name, (long long)cells,
                (long long)dgobst_solution_steps(solution), error);
  dgobst_solution_release(solution);
  dgobst_hjb_release(hjb);
  dgobst_space_release(space);
  return error;
}

/* Monotone schemes promise the order 1/2, so each doubling must gain a factor of sqrt(2). The
 * finest mesh has at most 1.5 times the points with which WENO5 meets the benchmark's error. */
static void errors_keep_falling(void **state) {
  (void)state;
  for (int i = 0; i < CONTROL_PROBLEMS; i++) {
    const control_problem *problem = &control_problems[i];
    const int64_t coarsest = read_reference(problem)->weno_points / 8;
    double limit = INFINITY, error = INFINITY;
    for (int64_t cells = coarsest; cells <= 4 * coarsest; cells *= 2) {
      error = error_on(problem, cells);
      assert_at_most(error, limit);
      limit = error / sqrt(2);
    }
    assert_at_most(error, read_reference(problem)->error);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(errors_keep_falling)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
