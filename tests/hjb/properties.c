/* How a problem is written down does not change its answer, and more danger makes no state safer.
 * The problems are seeded games in (x, y, heading), in which the control avoids a disc. */
#include "hjb/fixture.h"
#include <stdbool.h>

enum { DIM = 3, CELLS = 6, STATES = 200 };
static const double half[DIM] = {3, 3, M_PI};

typedef struct {
  double speed, drag, swirl, turn, wind, radius, heading;
  /* Axis k as written is unit[k] times axis order[k] of the game, plus shift[k]. */
  int order[DIM];
  double unit[DIM], shift[DIM];
  double second, value_unit;
  unsigned flags;
  bool declared;
} game;

static game random_game(uint64_t *seed) {
  game g = {
      .order = {0, 1, 2}, .unit = {1, 1, 1}, .second = 1, .value_unit = 1, .flags = DGOBST_STEADY};
  g.speed = random_between(seed, 0.5, 1.5);
  g.drag = random_below(seed, 2) * random_between(seed, 0, 0.3);
  g.swirl = random_below(seed, 2) * random_between(seed, -0.3, 0.3);
  g.turn = random_between(seed, 0.5, 1.5);
  g.wind = random_between(seed, 0.1, 0.3);
  g.radius = random_between(seed, 1, 1.3);
  g.heading = random_between(seed, -M_PI, M_PI);
  return g;
}

static void to_game(const game *g, const double *y, double *x) {
  for (int k = 0; k < DIM; k++) x[g->order[k]] = (y[k] - g->shift[k]) / g->unit[k];
}

static int dynamics(double t, int64_t count, const double *y, const double *a, const double *b,
                    double *out, void *user) {
  (void)t;
  const game *g = user;
  for (int64_t i = 0; i < count; i++, y += DIM, out += DIM) {
    double x[DIM] = {0};
    to_game(g, y, x);
    const double f[DIM] = {g->speed * cos(x[2]) - g->drag * x[0] + g->swirl * a[0] * x[1] + b[0],
                           g->speed * sin(x[2]) - g->swirl * a[0] * x[0] + 0.5 * b[1],
                           g->turn * a[0]};
    for (int k = 0; k < DIM; k++) out[k] = f[g->order[k]] * g->unit[k] / g->second;
  }
  return 0;
}

static double danger(double t, const double *y, void *user) {
  (void)t;
  const game *g = user;
  double x[DIM] = {0};
  to_game(g, y, x);
  return g->value_unit * (hypot(x[0] - 0.2, x[1]) - g->radius + 0.1 * cos(x[2] - g->heading));
}

/* Writes the values at seeded states near the middle, in the game's own terms. */
static void play(game g, double *values) {
  double lower[DIM], upper[DIM];
  unsigned periodic = 0;
  for (int k = 0; k < DIM; k++) {
    upper[k] = fabs(g.unit[k]) * half[g.order[k]];
    lower[k] = -upper[k];
    if (g.order[k] == 2) periodic = DGOBST_AXIS(k);
  }
  dgobst_mesh *mesh = NULL;
  dgobst_controls *winds = NULL;
  dgobst_hjb *hjb = NULL;
  assert_ok(dgobst_mesh_create(NULL, DIM, lower, upper, (int64_t[]){CELLS, CELLS, CELLS}, periodic,
                               &mesh));
  assert_ok(dgobst_hjb_create(space_on(mesh, 2), dynamics, &g, NULL, g.flags,
                              scalar(DIM, danger, &g, g.flags), &hjb));
  assert_ok(dgobst_controls_create_box(2, (double[]){-g.wind, -g.wind}, (double[]){g.wind, g.wind},
                                       (int64_t[]){2, 2}, &winds));
  assert_ok(dgobst_hjb_set_controls(keep_hjb(hjb), interval(-1, 1, 3)));
  assert_ok(dgobst_hjb_set_disturbances(hjb, keep_controls(winds)));
  assert_ok(dgobst_hjb_set_minimizer(hjb, DGOBST_DISTURBANCE));
  assert_ok(dgobst_hjb_set_reach(hjb, DGOBST_REACH_TUBE));
  enum { X = DGOBST_AXIS(0), Y = DGOBST_AXIS(1), HEADING = DGOBST_AXIS(2) };
  if (g.declared)
    assert_ok(dgobst_hjb_set_affine(hjb, 12, (unsigned[12]){X | HEADING, HEADING, 0, Y, X}));
  const dgobst_field *value = dgobst_solution_value(solve(hjb, 0.6 * g.second));
  uint64_t seed = 7;
  for (int i = 0; i < STATES; i++) {
    double x[DIM], y[DIM];
    const double angle = random_between(&seed, 0, 2 * M_PI),
                 distance = random_between(&seed, 1.2, 2);
    x[0] = distance * cos(angle), x[1] = distance * sin(angle),
    x[2] = random_between(&seed, -M_PI, M_PI);
    for (int k = 0; k < DIM; k++) y[k] = x[g.order[k]] * g.unit[k] + g.shift[k];
    assert_ok(dgobst_field_evaluate(value, 1, y, &values[i]));
    values[i] /= g.value_unit;
  }
  release_all(NULL);
}

/* The most by which the other game's value is higher, and by which it is lower. */
static void compare(const double *values, game other, double excess[2]) {
  double others[STATES];
  play(other, others);
  excess[0] = excess[1] = 0;
  for (int i = 0; i < STATES; i++) {
    excess[0] = fmax(excess[0], others[i] - values[i]);
    excess[1] = fmax(excess[1], values[i] - others[i]);
  }
}

static void assert_same(const double *values, game other, double tolerance) {
  double excess[2];
  compare(values, other, excess);
  assert_at_most(fmax(excess[0], excess[1]), tolerance);
}

/* The value has slope 1 and kinks, and a cell is 1 wide. Where the nodes and steps stay the same,
 * only rounding may differ; where they do not, a third of the nodes' spacing is allowed. */
static const double rounding = 1e-9, discretisation = 1. / 9;
static const int trials = 3;

static void the_writing_of_a_game_changes_nothing(void **state) {
  (void)state;
  uint64_t seed = 1;
  for (int trial = 0; trial < trials; trial++) {
    const game g = random_game(&seed);
    double values[STATES];
    play(g, values);

    game other = g;
    for (int k = 0; k < DIM; k++) other.order[k] = (1 + trial + (trial % 2 ? 2 : 1) * k) % DIM;
    assert_same(values, other, discretisation);
    other = g;
    other.unit[trial % DIM] = other.unit[random_below(&seed, DIM)] = -1;
    assert_same(values, other, rounding);
    other = g;
    for (int k = 0; k < DIM; k++) other.unit[k] = random_below(&seed, 2) ? 1e6 : 1e-6;
    other.second = random_below(&seed, 2) ? 1e6 : 1e-6;
    other.value_unit = random_below(&seed, 2) ? 1e6 : 1e-6;
    assert_same(values, other, rounding);
    other = g;
    other.shift[2] = 2 * M_PI / CELLS * (1 + random_below(&seed, CELLS - 1));
    assert_same(values, other, rounding);
    other.shift[2] = random_between(&seed, 0, 2 * M_PI);
    assert_same(values, other, discretisation);
    other = g;
    other.flags = 0;
    assert_same(values, other, discretisation);
    other.flags = DGOBST_STEADY | DGOBST_THREAD_SAFE;
    assert_same(values, other, 0);
    other.declared = true;
    assert_same(values, other, discretisation);
  }
}

static void more_danger_makes_no_state_safer(void **state) {
  (void)state;
  uint64_t seed = 2;
  for (int trial = 0; trial < trials; trial++) {
    const game g = random_game(&seed);
    double values[STATES], excess[2];
    play(g, values);
    for (int kind = 0; kind < 2; kind++) {
      game worse = g;
      if (kind == 0) worse.wind += random_between(&seed, 0.2, 0.4);
      if (kind == 1) worse.radius += random_between(&seed, 0.1, 0.3);
      compare(values, worse, excess);
      assert_at_most(excess[0], discretisation / 4);
      assert_at_least(excess[1], 0.05);
    }
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {hjb_test(the_writing_of_a_game_changes_nothing),
                                     hjb_test(more_danger_makes_no_state_safer)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
