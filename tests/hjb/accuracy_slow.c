/* The accuracy table of docs/hjb.md, and convergence under refinement. */
#include "hjb/fixture.h"
#include <stdbool.h>
#include <stdio.h>

static void report(const char *row, int64_t cells, int64_t steps, double error, double limit) {
  print_message("%-18s %4lld cells %5lld steps  error %.3e\n", row, (long long)cells,
                (long long)steps, error);
  assert_at_most(error, limit);
}

static dgobst_solution *solve_in_steps(dgobst_hjb *hjb, double horizon, int64_t steps) {
  assert_ok(dgobst_hjb_set_step(hjb, horizon / (double)steps));
  dgobst_solution *solution = solve(hjb, horizon);
  assert_int_equal(dgobst_solution_steps(solution), steps);
  return solution;
}

/* Data on the period [-1, 1] for min(u_t + |u_x|, u - g) = 0, with u0 = g + 0.5. */
typedef struct {
  bool kinked; /* a triangle wave in place of sin(pi x) */
  double shift;
} wave;

static double wave_height(const wave *data, double x) {
  x -= data->shift;
  return data->kinked ? 1 - 2 * fabs(remainder(x - 0.5, 2)) : sin(M_PI * x);
}

SCALAR(wave_target, 0.5 + wave_height(user, x[0]))
SCALAR(wave_obstacle, -wave_height(user, x[0]))

/* The best straight path from x, by brute force. A path pays u0 at its end, or g at the highest
 * point that it passes. Extrema are visited exactly, so that kinks cost no accuracy. */
static double wave_exact(const wave *data, double t, double x) {
  enum { STOPS = 50 };
  double best = INFINITY;
  for (int sign = -1; sign <= 1; sign += 2) {
    const double phase = sign * (data->shift + 0.5 - x);
    const double to_extremum = phase - floor(phase);
    double highest = -INFINITY;
    for (int i = 0; i <= STOPS; i++) {
      const double distance = t * i / STOPS;
      const bool passed = to_extremum < distance && to_extremum >= distance - t / STOPS;
      for (int visit = passed; visit >= 0; visit--) {
        const double height = wave_height(data, x + sign * (visit ? to_extremum : distance));
        highest = fmax(highest, height);
        best = fmin(best, fmax(highest, 0.5 + height));
      }
    }
  }
  return best;
}

static double wave_error(wave data, double t, int64_t cells, int64_t steps, int64_t controls) {
  dgobst_space *space = cube(1, 1, cells, 2, DGOBST_ALL_AXES);
  dgobst_hjb *hjb =
      problem(space, steered, DGOBST_STEADY, scalar(1, wave_target, &data, DGOBST_STEADY),
              interval(-1, 1, controls));
  assert_ok(dgobst_hjb_set_obstacle(hjb, scalar(1, wave_obstacle, &data, DGOBST_STEADY)));
  const double *u = dgobst_field_const_data(dgobst_solution_value(solve_in_steps(hjb, t, steps)));
  double error = 0;
  for (int64_t i = 0; i < dgobst_space_size(space); i++) {
    double x = 0;
    double weight = 0;
    assert_ok(dgobst_space_storage_nodes(space, i, 1, &x, &weight));
    error += weight * fabs(u[i] - wave_exact(&data, t, x));
  }
  release_all(NULL);
  return error;
}

static void eikonal_rows(void **state) {
  (void)state;
  report("eikonal", 80, 9, wave_error((wave){0}, 0.5, 80, 9, 9), 2.6e-5);
  report("eikonal", 320, 21, wave_error((wave){0}, 0.5, 320, 21, 9), 1.8e-6);
}

/* Without a shift, the kinks of the data and of the solution lie on cell edges. Each fourfold
 * refinement must at least halve the error, which is the rate that monotone schemes promise. */
static void errors_keep_falling(void **state) {
  (void)state;
  for (int variant = 0; variant < 8; variant++) {
    const wave data = {variant & 1, variant & 2 ? 0.0137 : 0};
    const bool small_steps = variant & 4;
    double limit = 1e-3;
    for (int64_t cells = 80; cells <= 5120; cells *= 4) {
      const int64_t steps = small_steps ? cells / 2 : (int64_t)(0.4 * pow((double)cells, 0.6));
      /* The controls are refined too, so that their feet stay within a third of a cell of each
       * other. */
      const int64_t controls = 3 + 2 * (int64_t)(0.3 * (double)cells / (double)steps);
      const double error = wave_error(data, 0.2, cells, steps, controls);
      report(data.kinked ? "refined kinks" : "refined sine", cells, steps, error, limit);
      limit = error / 2;
    }
  }
}

/* The mean error of the arrival time over the nodes at which `exact` is not NaN. */
static double arrival_error(const dgobst_solution *solution, double (*exact)(double, double)) {
  dgobst_space *space = dgobst_field_space(dgobst_solution_value(solution));
  dgobst_field *times = interpolant(space, constant(2, 0));
  assert_ok(dgobst_solution_arrival_field(solution, dgobst_solution_duration(solution), times));
  double sum = 0;
  double count = 0;
  for (int64_t i = 0; i < dgobst_space_size(space); i++) {
    double x[2];
    assert_ok(dgobst_space_storage_nodes(space, i, 1, x, NULL));
    const double expected = exact(x[0], x[1]);
    if (isnan(expected)) continue;
    sum += fabs(dgobst_field_const_data(times)[i] - expected);
    count++;
  }
  return sum / count;
}

static double scored_detour(double x, double y) {
  return hypot(x, y) > 0.6 && detour_time(x, y) < 2.5 ? detour_time(x, y) : NAN;
}

static double detour_error(int64_t cells, int64_t steps) {
  dgobst_hjb *hjb = front(cube(2, 2, cells, 2, 0), constant(2, 1), 64, ball(2, -1.2, 0, 0.3));
  assert_ok(dgobst_hjb_set_obstacle(hjb, ball(2, 0, 0, 0.5)));
  return arrival_error(solve_in_steps(hjb, 3, steps), scored_detour);
}

static void detour_rows(void **state) {
  (void)state;
  report("detour", 40, 30, detour_error(40, 30), 1.7e-3);
  report("detour", 80, 45, detour_error(80, 45), 1.0e-3);
}

SCALAR(half_a_second_away, time_to_origin(x[0], x[1]) - 0.5)

static double scored_integrator(double x, double y) {
  return time_to_origin(x, y) < 2 ? fmax(time_to_origin(x, y) - 0.5, 0) : NAN;
}

static double integrator_error(int64_t cells, int64_t steps) {
  dgobst_hjb *hjb = problem(cube(2, 2, cells, 2, 0), double_integrator, DGOBST_STEADY,
                            scalar(2, half_a_second_away, NULL, DGOBST_STEADY), interval(-1, 1, 3));
  assert_ok(dgobst_hjb_set_reach(hjb, DGOBST_REACH_TUBE));
  return arrival_error(solve_in_steps(hjb, 2, steps), scored_integrator);
}

/* The time is only Hoelder continuous across the switching curve, with the exponent 1/2. So the
 * error must fall by at least sqrt(2) with each doubling, however long the steps are. */
static void double_integrator_rows(void **state) {
  (void)state;
  double limit = 0.044;
  for (int64_t cells = 40, steps = 30; cells <= 160; cells *= 2, steps += steps / 2) {
    const double error = integrator_error(cells, steps);
    report("double integrator", cells, steps, error, limit);
    limit = fmin(error / sqrt(2), 0.026);
  }
}

CONTROLLED(air3d, 3, -5 + 5 * cos(x[2]) + a[0] * x[1], 5 * sin(x[2]) - a[0] * x[0], b[0] - a[0])
SCALAR(collision, hypot(x[0], x[1]) - 5)

static double air3d_error(int64_t cells, int64_t steps) {
  dgobst_mesh *mesh = NULL;
  assert_ok(dgobst_mesh_create(NULL, 3, (double[]){-6, -10, 0}, (double[]){20, 10, 2 * M_PI},
                               (int64_t[]){cells, cells, cells}, DGOBST_AXIS(2), &mesh));
  dgobst_hjb *hjb = problem(space_on(mesh, 2), air3d, DGOBST_STEADY,
                            scalar(3, collision, NULL, DGOBST_STEADY), interval(-1, 1, 3));
  assert_ok(dgobst_hjb_set_disturbances(hjb, interval(-1, 1, 3)));
  assert_ok(dgobst_hjb_set_minimizer(hjb, DGOBST_DISTURBANCE));
  assert_ok(dgobst_hjb_set_reach(hjb, DGOBST_REACH_TUBE));
  const dgobst_field *u = dgobst_solution_value(solve_in_steps(hjb, 2.8, steps));

  FILE *file = fopen(TEST_DATA "/air3d_reference.csv", "r");
  char line[128];
  assert_non_null(file);
  assert_non_null(fgets(line, sizeof line, file));
  double sum = 0;
  int count = 0;
  for (; fgets(line, sizeof line, file); count++) {
    double row[4];
    char *rest = line;
    for (int column = 0; column < 4; column++, rest++) row[column] = strtod(rest, &rest);
    double value = 0;
    assert_ok(dgobst_field_evaluate(u, 1, row, &value));
    sum += fabs(value - row[3]);
  }
  fclose(file);
  assert_int_equal(count, 1500);
  return sum / count;
}

static void air3d_rows(void **state) {
  (void)state;
  report("Air3D", 17, 56, air3d_error(17, 56), 0.0117);
  report("Air3D", 25, 56, air3d_error(25, 56), 0.0064);
}

static const double rate = 0.05;
static const double volatility = 0.2;

SCALAR(put_payoff, 100 * fmax(1 - exp(x[0]), 0))

/* The tree of Cox, Ross and Rubinstein. */
static double binomial_put(void) {
  enum { STEPS = 20000 };
  static double payoffs[2 * STEPS + 1];
  static double values[STEPS + 1];
  const double jump = volatility / sqrt(STEPS);
  const double up = (exp(rate / STEPS) - exp(-jump)) / (2 * sinh(jump));
  const double discount = exp(-rate / STEPS);
  for (int i = 0; i <= 2 * STEPS; i++)
    payoffs[i] = put_payoff(0, (double[]){(i - STEPS) * jump}, NULL);
  for (int64_t i = 0; i <= STEPS; i++) values[i] = payoffs[2 * i];
  for (int step = STEPS - 1; step >= 0; step--)
    for (int i = 0; i <= step; i++) {
      const double held = discount * (up * values[i + 1] + (1 - up) * values[i]);
      const double payoff = payoffs[STEPS - step + 2 * i];
      values[i] = held > payoff + 1e-200 ? held : payoff; /* subnormal values would be slow */
    }
  return values[0];
}

/* Each step is the discounted mean of shifts by the drift and so many standard deviations. */
static double put_price(int count, const double *deviations, const double *weights) {
  const double dt = 1e-3;
  dgobst_space *space = cube(1, 1.5, 200, 2, 0);
  dgobst_function *payoff = scalar(1, put_payoff, NULL, DGOBST_STEADY);
  dgobst_scheme *shifts[3] = {0};
  for (int i = 0; i < count; i++) {
    const double velocity = volatility * (volatility / 2 + deviations[i] / sqrt(dt)) - rate;
    dgobst_transport *shift = NULL;
    assert_ok(dgobst_transport_create(space, DGOBST_SL, &velocity, &shift));
    assert_ok(dgobst_transport_set_discount(shift, rate));
    assert_ok(dgobst_scheme_create(shift, NULL, &shifts[i]));
    dgobst_transport_release(shift);
  }
  dgobst_obstacle *exercise = NULL;
  dgobst_scheme *parts[3] = {0};
  assert_ok(dgobst_obstacle_create(space, payoff, NULL, &exercise));
  assert_ok(dgobst_scheme_create_sum(count, shifts, weights, &parts[0]));
  assert_ok(dgobst_scheme_create(NULL, exercise, &parts[1]));
  assert_ok(dgobst_scheme_create_sequence(2, parts, &parts[2]));
  dgobst_field *u = interpolant(space, payoff);
  double t = 0;
  double price = 0;
  assert_ok(dgobst_scheme_advance(parts[2], u, &t, 1, dt));
  assert_ok(dgobst_field_evaluate(u, 1, (double[]){0}, &price));
  for (int i = 0; i < 3; i++) dgobst_scheme_release(shifts[i]), dgobst_scheme_release(parts[i]);
  dgobst_obstacle_release(exercise);
  return price;
}

static void american_put_row(void **state) {
  (void)state;
  const double reference = binomial_put();
  assert_near(reference, 6.0903, 5e-5);
  assert_near(put_price(2, (double[]){-1, 1}, (double[]){0.5, 0.5}), 6.0910, 5e-5);
  const double price =
      put_price(3, (double[]){-sqrt(3), 0, sqrt(3)}, (double[]){1. / 6, 2. / 3, 1. / 6});
  report("American put", 200, 1000, fabs(price - reference), 7e-4);
}

int main(void) {
  const struct CMUnitTest tests[] = {hjb_test(eikonal_rows), hjb_test(errors_keep_falling),
                                     hjb_test(detour_rows),  hjb_test(double_integrator_rows),
                                     hjb_test(air3d_rows),   hjb_test(american_put_row)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
