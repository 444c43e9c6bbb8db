/* The estimates against known errors, from 4 cells an axis. It prints the table of
 * docs/accuracy.md. */
#include "bench/control/reference.h"
#include "hjb/fixture.h"

enum { ACCURACIES = 3, FRONT_STATES = 4000 };

typedef struct {
  const char *name;
  double accuracies[ACCURACIES];
} request;

static void assert_estimates(dgobst_hjb *hjb, double horizon, const request *asked, bool is_front,
                             int count, const double *x, const double *exact) {
  static double found[FRONT_STATES];
  for (int k = 0; k < ACCURACIES; k++) {
    const double accuracy = asked->accuracies[k];
    assert_ok(dgobst_hjb_set_accuracy(hjb, accuracy));
    const dgobst_solution *solution = solve(hjb, horizon);
    double estimate = NAN;
    double margin = NAN;
    assert_ok(dgobst_solution_error(solution, &estimate));
    assert_ok(dgobst_solution_margin(solution, &margin));
    assert_ok(is_front ? dgobst_solution_arrival(solution, count, x, found)
                       : dgobst_field_evaluate(dgobst_solution_value(solution), count, x, found));
    double error = 0;
    double covered = 0;
    for (int i = 0; i < count; i++) {
      const double own = fabs(fmin(found[i], is_front ? horizon : INFINITY) - exact[i]);
      error += own / count;
      covered += (own <= margin) / (double)count;
    }
    print_message("%-10s asked %-6g  true / asked %.2f  estimate / true %.2f  margin / true %4.1f "
                  "holds at %5.1f%%\n",
                  asked->name, accuracy, error / accuracy, estimate / error, margin / error,
                  100 * covered);
    assert_at_most(error, 1.5 * accuracy);
    assert_at_least(estimate, 0.5 * error);
    assert_at_most(estimate, 4 * error);
  }
}

/* Each problem gets the benchmark's error, and twice and four times that. */
static void control_problems_are_estimated(void **state) {
  (void)state;
  for (int i = 0; i < CONTROL_PROBLEMS; i++) {
    const control_problem *p = &control_problems[i];
    const reference *known = read_reference(p);
    dgobst_mesh *mesh = NULL;
    assert_ok(dgobst_mesh_create(NULL, p->dim, p->lower, p->upper, (int64_t[]){4, 4, 4, 4},
                                 p->periodic, &mesh));
    const request asked = {p->name, {4 * known->error, 2 * known->error, known->error}};
    assert_estimates(keep_hjb(state_problem(p, space_on(mesh, 2))), p->horizon, &asked, false,
                     known->count, known->states, known->values);
  }
}

static const double slope = 0.4;

SCALAR(ramp, 1 + slope * x[0])

/* On the ramp, the fronts from the origin are spheres. The start is that of the time 0.3. */
static double ramp_time(double x, double r) {
  return acosh(1 + slope * slope * (x * x + r * r) / (2 * (1 + slope * x))) / slope - 0.3;
}

static double time_clear_of_the_disc(double x, double r) {
  return hypot(x, r) > 0.6 ? detour_time(x, r) : 0;
}

/* The exact time depends on the first coordinate and the distance from that axis. */
static void assert_front(dgobst_hjb *hjb, int dim, double horizon, const request *asked,
                         double (*exact_time)(double, double)) {
  static double states[FRONT_STATES * 3];
  static double times[FRONT_STATES];
  uint64_t seed = 1;
  for (int64_t count = 0; count < FRONT_STATES;) {
    double *x = states + count * dim;
    for (int a = 0; a < dim; a++) x[a] = random_between(&seed, -1.9, 1.9);
    times[count] = exact_time(x[0], hypot(x[1], dim == 3 ? x[2] : 0));
    count += times[count] > 0.05 && times[count] < 0.9 * horizon;
  }
  assert_estimates(hjb, horizon, asked, true, FRONT_STATES, states, times);
}

static void fronts_are_estimated(void **state) {
  (void)state;
  const request ramps[] = {{"ramp 2-D", {1e-3, 3e-4, 1e-4}}, {"ramp 3-D", {1e-2, 3e-3, 1.2e-3}}};
  const request detours[] = {{"detour 2-D", {5e-3, 1.5e-3, 5e-4}},
                             {"detour 3-D", {2e-2, 6e-3, 2e-3}}};
  for (int dim = 2; dim <= 3; dim++) {
    dgobst_hjb *hjb =
        front(cube(dim, 2, 4, 2, 0), scalar(dim, ramp, NULL, DGOBST_STEADY), 0,
              ball(dim, (cosh(0.3 * slope) - 1) / slope, 0, sinh(0.3 * slope) / slope));
    assert_front(hjb, dim, 1, &ramps[dim - 2], ramp_time);
    hjb = front(cube(dim, 2, 4, 2, 0), constant(dim, 1), 0, ball(dim, -1.2, 0, 0.3));
    assert_ok(dgobst_hjb_set_obstacle(hjb, ball(dim, 0, 0, 0.5)));
    assert_front(hjb, dim, 2.7, &detours[dim - 2], time_clear_of_the_disc);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {hjb_test(control_problems_are_estimated),
                                     hjb_test(fronts_are_estimated)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
