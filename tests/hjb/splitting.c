/* Finding the structure of the dynamics, and splitting their inputs. */
#include "hjb/fixture.h"

static void assert_says(const dgobst_solution *solution, const char *words) {
  if (!strstr(dgobst_solution_summary(solution), words))
    fail_now("\"%s\" is not in:\n%s", words, dgobst_solution_summary(solution));
}

static dgobst_controls *square(double half) {
  dgobst_controls *set = NULL;
  assert_ok(dgobst_controls_create_box(2, (double[]){-half, -half}, (double[]){half, half},
                                       (int64_t[]){3, 3}, &set));
  return keep_controls(set);
}

static dgobst_controls *disc(double radius, int64_t directions) {
  dgobst_controls *set = NULL;
  assert_ok(dgobst_controls_create_ball(2, NULL, radius, directions, 1, &set));
  return keep_controls(set);
}

SCALAR(tilted, x[0] + 0.5 * x[1])

CONTROLLED(along_axes, 2, 1 + a[0] + b[0], a[1] - 2 * b[1])
CONTROLLED(oblique, 2, a[0] + a[1] + b[0], a[0] - 3 * a[1] + b[0] - b[1])
CONTROLLED(curved, 2, cos(2 * a[0]) + b[0], sin(2 * a[0]) + a[1] + b[1])
CONTROLLED(tangled, 2, a[0] * b[0] + a[1], a[0] + b[1])
CONTROLLED(in_a_team, 2, a[0] * a[1] + b[0], a[1] + b[1])
CONTROLLED(effort, 2, 2 * a[0] * a[0] - 0.3 * b[1] + 1)

/* The upper value of the game in p . f + cost, with p the gradient of `tilted`. */
static double hamiltonian(dgobst_controlled_fn dynamics, dgobst_controlled_fn cost, double sign,
                          const dgobst_controls *controls, const dgobst_controls *disturbances) {
  double best = INFINITY;
  for (int64_t i = 0; i < dgobst_controls_count(controls); i++) {
    double worst = -INFINITY;
    for (int64_t j = 0; j < dgobst_controls_count(disturbances); j++) {
      const double *a = dgobst_controls_values(controls) + 2 * i;
      const double *b = dgobst_controls_values(disturbances) + 2 * j;
      double f[2], price = 0;
      dynamics(0, 1, (double[2]){0}, a, b, f, NULL);
      if (cost) cost(0, 1, (double[2]){0}, a, b, &price, NULL);
      worst = fmax(worst, sign * tilted(0, f, NULL) + price);
    }
    best = fmin(best, worst);
  }
  return best;
}

/* A plane stays a plane, and rises by the Hamiltonian. */
static void every_kind_of_input_gives_its_hamiltonian(void **state) {
  const struct {
    dgobst_controlled_fn dynamics;
    const char *found;
    int64_t choices;
  } kinds[] = {{along_axes, "b1: f1; an interval", 9},
               {oblique, "a0: f0, f1; affine, 3 options, riding", 9},
               {curved, "a0: f0, f1; 3 options", 9},
               {tangled, "a0 with b0: f0, f1; 9 options", 13},
               {in_a_team, "a0 with a1: f0, f1; 9 options", 13}};
  for (int trial = 0; trial < 4 * COUNT(kinds); trial++, release_all(state)) {
    const int kind = trial / 4, variant = trial % 4;
    dgobst_controls *controls = variant == 3 ? disc(1, 12) : square(1);
    dgobst_controls *disturbances = variant == 3 ? disc(0.4, 6) : square(0.4);
    dgobst_hjb *hjb =
        problem(cube(2, 5, 8, 2, 0), kinds[kind].dynamics, variant == 1 ? 0 : DGOBST_STEADY,
                scalar(2, tilted, NULL, DGOBST_STEADY), controls);
    assert_ok(dgobst_hjb_set_disturbances(hjb, disturbances));
    assert_ok(dgobst_hjb_set_direction(hjb, variant == 1 ? DGOBST_FORWARD : DGOBST_BACKWARD));
    assert_ok(dgobst_hjb_set_step(hjb, 0.05));
    dgobst_controlled_fn cost = variant == 2 ? effort : NULL;
    assert_ok(dgobst_hjb_set_running_cost(hjb, cost, NULL, NULL, DGOBST_STEADY));
    const dgobst_solution *solution = solve(hjb, 0.1);
    const double rise =
        hamiltonian(kinds[kind].dynamics, cost, variant == 1 ? -1 : 1, controls, disturbances);
    assert_near(value_at(solution, 0, 0), 0.1 * rise, 1e-6);
    if (variant < 2) assert_says(solution, kinds[kind].found);
    if (variant < 2) assert_int_equal(dgobst_solution_transports(solution), kinds[kind].choices);
  }
}

/* Where it is hidden, a gust blows that a = 1 or -1 brakes against, or the drift differs. */
typedef struct {
  double centre[2], half, from, to;
  int drift;
} patch;

static int patchy(double t, int64_t count, const double *x, const double *a, const double *b,
                  double *f, void *user) {
  const patch *p = user;
  for (int64_t i = 0; i < count; i++, x += 2, f += 2) {
    const int inside = fabs(x[0] - p->centre[0]) < p->half && fabs(x[1] - p->centre[1]) < p->half &&
                       t >= p->from && t <= p->to;
    f[0] = a[0] + (inside && !p->drift ? b[0] * (1 - a[0] * a[0]) : 0);
    f[1] = b[0] + (inside && p->drift);
  }
  return 0;
}

/* On the small mesh the patch is a single node, and on the large one a cell. */
static void no_patch_escapes_the_check(void **state) {
  uint64_t seed = 1;
  for (int trial = 0; trial < 12; trial++, release_all(state)) {
    const int cells = trial < 8 ? 10 : 60;
    patch p = {.half = (trial < 8 ? 0.3 : 1) / (double)cells, .to = 1, .drift = trial % 2};
    for (int a = 0; a < 2; a++) p.centre[a] = (2 * random_below(&seed, cells) + 1.0) / cells - 1;
    if (trial % 4 >= 2 && trial < 8) p.from = 0.004, p.to = 0.006;
    dgobst_hjb *hjb = NULL;
    assert_ok(dgobst_hjb_create(cube(2, 1, cells, 2, 0), patchy, &p, NULL,
                                p.from > 0 ? 0 : DGOBST_STEADY,
                                scalar(2, tilted, NULL, DGOBST_STEADY), &hjb));
    assert_ok(dgobst_hjb_set_controls(keep_hjb(hjb), interval(-1, 1, 3)));
    assert_ok(dgobst_hjb_set_disturbances(hjb, interval(-1, 1, 3)));
    assert_ok(dgobst_hjb_set_step(hjb, p.from > 0 ? 0.002 : 0.01));
    const dgobst_solution *solution = solve(hjb, 0.01);
    assert_int_equal(dgobst_solution_transports(solution), p.drift ? 5 : 9);
    if (p.drift && p.from == 0) assert_says(solution, "drift: f1(x0, x1)");
  }
}

static int64_t states_sampled;

/* Drag, an input that multiplies the state, and inputs of which neither is always the stronger. */
static int boat(double t, int64_t count, const double *x, const double *a, const double *b,
                double *f, void *user) {
  (void)t, (void)user;
  states_sampled += count;
  for (int64_t i = 0; i < count; i++, x += 2, f += 2) {
    f[0] = x[1] + a[0] * 0.3 * cos(x[1]);
    f[1] = -0.4 * x[1] * fabs(x[1]) + a[0] * 0.5 + a[1] * 0.4 * x[0] + b[0];
  }
  return 0;
}

static dgobst_hjb *boat_problem(int64_t cells) {
  dgobst_hjb *hjb =
      problem(cube(2, 3, cells, 2, 0), boat, DGOBST_STEADY, ball(2, 0, 0, 0.8), square(1));
  assert_ok(dgobst_hjb_set_disturbances(hjb, interval(-0.2, 0.2, 2)));
  assert_ok(dgobst_hjb_set_reach(hjb, DGOBST_REACH_TUBE));
  return hjb;
}

/* Over the states near the edge of the second one's tube. */
static double mean_difference(const dgobst_solution *first, const dgobst_solution *second) {
  uint64_t seed = 1;
  double sum = 0, count = 0;
  while (count < 200) {
    const double x = random_between(&seed, -2, 2), y = random_between(&seed, -2, 2);
    if (fabs(value_at(second, x, y)) > 0.3) continue;
    sum += fabs(value_at(first, x, y) - value_at(second, x, y));
    count++;
  }
  return sum / count;
}

/* Both converge to the one solution, at first order or better. */
static void split_and_plain_steps_agree(void **state) {
  (void)state;
  double limit = 0.1 * 6 / 8; /* a tenth of a cell */
  for (int64_t cells = 8; cells <= 16; cells *= 2) {
    dgobst_hjb *hjb = boat_problem(cells);
    const dgobst_solution *split = solve(hjb, 0.6);
    assert_ok(dgobst_hjb_set_separation(hjb, 0));
    assert_ok(dgobst_hjb_set_caching(hjb, 1));
    const dgobst_solution *plain = solve(hjb, 0.6);
    assert_says(plain, "each of 18 pairs of inputs, since separation is off");
    assert_at_most(mean_difference(split, plain), limit);
    limit = mean_difference(split, plain) / 2;
  }
}

enum { X = DGOBST_AXIS(0), Y = DGOBST_AXIS(1) };

static void declared_columns_save_samples_and_change_nothing(void **state) {
  (void)state;
  dgobst_hjb *hjb = boat_problem(40);
  states_sampled = 0;
  const dgobst_solution *found = solve(hjb, 0.2);
  assert_at_least((double)states_sampled, 120 * 120);
  assert_ok(dgobst_hjb_set_affine(hjb, 8, (unsigned[]){Y, Y, Y, 0, 0, X, 0, 0}));
  states_sampled = 0;
  const dgobst_solution *declared = solve(hjb, 0.2);
  assert_at_most((double)states_sampled, 120 * 120 / 2.);
  assert_says(declared, "as declared");
  assert_at_most(largest_difference(dgobst_solution_value(found), dgobst_solution_value(declared)),
                 1e-13);
}

static void a_false_promise_is_refused(void **state) {
  (void)state;
  dgobst_hjb *hjb = boat_problem(4);
  dgobst_solution *none = NULL;
  assert_status(dgobst_hjb_set_affine(hjb, 2, NULL), DGOBST_ERROR_ARGUMENT, "axes");
  assert_status(dgobst_hjb_set_affine(hjb, -1, NULL), DGOBST_ERROR_ARGUMENT, "count is -1");
  assert_status(dgobst_hjb_set_affine(hjb, 1, (unsigned[]){4}), DGOBST_ERROR_ARGUMENT, "axes");
  assert_ok(dgobst_hjb_set_affine(hjb, 2, (unsigned[]){Y, Y}));
  assert_status(dgobst_hjb_solve(hjb, 1, &none), DGOBST_ERROR_MISMATCH, "3 columns need 8");
  assert_ok(dgobst_hjb_set_affine(hjb, 8, (unsigned[]){Y, Y, Y, 0, 0, 0, 0, 0}));
  assert_status(dgobst_hjb_solve(hjb, 1, &none), DGOBST_ERROR_ARGUMENT, "depends on axis 0");
  assert_ok(dgobst_hjb_set_affine(hjb, 0, NULL));
  assert_says(solve(hjb, 0.1), "found from the callback");

  hjb = problem(cube(2, 1, 4, 2, 0), tangled, DGOBST_STEADY, ball(2, 0, 0, 0.5), square(1));
  assert_ok(dgobst_hjb_set_disturbances(hjb, square(1)));
  assert_ok(dgobst_hjb_set_affine(hjb, 10, (unsigned[10]){0}));
  assert_status(dgobst_hjb_solve(hjb, 1, &none), DGOBST_ERROR_ARGUMENT, "inputs interact");
  assert_string_equal(dgobst_solution_summary(NULL), "");
}

CONTROLLED(swirling, 2, (1 + 0.1 * x[0] * x[1]) * a[0], (1 + 0.1 * x[0] * x[1]) * a[1])

/* Its tables would take hundreds of fields. */
static void a_memory_cap_brings_back_the_plain_step(void **state) {
  (void)state;
  dgobst_space *space = cube(2, 2, 30, 2, 0);
  dgobst_hjb *hjb = problem(space, swirling, DGOBST_STEADY, ball(2, 0, 0, 0.8), disc(1, 32));
  assert_ok(dgobst_hjb_set_step(hjb, 0.1));
  const dgobst_solution *free_to_grow = solve(hjb, 0.1);
  assert_says(free_to_grow, "split inputs");
  assert_ok(dgobst_context_set_memory_limit(context_of(space), 40 * dgobst_space_size(space) * 8));
  const dgobst_solution *capped = solve(hjb, 0.1);
  assert_says(capped, "too much memory");
  assert_at_most(mean_difference(capped, free_to_grow), 0.01);
}

static void threads_change_no_bit_of_a_split_step(void **state) {
  (void)state;
  dgobst_space *space = cube(2, 2, 52, 2, DGOBST_AXIS(1));
  dgobst_hjb *hjb =
      problem(space, swirling, DGOBST_STEADY | DGOBST_THREAD_SAFE, ball(2, 0, 0, 0.8), square(1));
  const dgobst_field *first = NULL;
  for (int threads = 1; threads <= 3; threads += 2) {
    assert_ok(dgobst_context_set_threads(context_of(space), threads));
    const dgobst_field *value = dgobst_solution_value(solve(hjb, 0.1));
    if (first) assert_at_most(largest_difference(first, value), 0);
    first = value;
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {hjb_test(every_kind_of_input_gives_its_hamiltonian),
                                     hjb_test(no_patch_escapes_the_check),
                                     hjb_test(split_and_plain_steps_agree),
                                     hjb_test(declared_columns_save_samples_and_change_nothing),
                                     hjb_test(a_false_promise_is_refused),
                                     hjb_test(a_memory_cap_brings_back_the_plain_step),
                                     hjb_test(threads_change_no_bit_of_a_split_step)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
