/* Random trees of schemes against the same parts applied by hand. */
#include "transport/rig.h"

enum { TRANSPORTS = 4, OBSTACLES = 3, MOST_PARTS = 5 };
static const double start_time = 0.25;
static const double step_length = 0.002;

typedef struct {
  rig r;
  dgobst_transport *transports[TRANSPORTS];
  dgobst_obstacle *obstacles[OBSTACLES];
  uint64_t seed;
} kit;

static double slope(double t, const double *x, void *user) {
  return *(const double *)user + 0.3 * sin(M_PI * x[0] + t);
}

static int square(double t, double dt, dgobst_field *u, void *user) {
  (void)user;
  double *values = dgobst_field_data(u);
  for (int64_t i = 0; i < dgobst_space_size(dgobst_field_space(u)); i++)
    values[i] = sin(values[i] * values[i] + t + dt);
  return 0;
}

static dgobst_scheme *random_leaf(kit *k, dgobst_field *u) {
  dgobst_scheme *scheme = NULL;
  const int choice = random_below(&k->seed, 8);
  dgobst_transport *transport =
      choice < 4 ? k->transports[random_below(&k->seed, TRANSPORTS)] : NULL;
  dgobst_obstacle *obstacle =
      choice >= 2 && choice < 6 ? k->obstacles[random_below(&k->seed, OBSTACLES)] : NULL;
  if (transport) assert_ok(dgobst_transport_apply(transport, start_time, step_length, u, u));
  if (obstacle) assert_ok(dgobst_obstacle_apply(obstacle, start_time, step_length, u, u));
  if (choice < 6) assert_ok(dgobst_scheme_create(transport, obstacle, &scheme));
  if (choice == 6) assert_ok(dgobst_scheme_create_identity(k->r.space, &scheme));
  if (choice == 7) {
    assert_ok(dgobst_scheme_create_custom(k->r.space, square, NULL, NULL, &scheme));
    square(start_time, step_length, u, NULL);
  }
  return scheme;
}

/* Builds a scheme, and meanwhile does to u what it should do. */
static dgobst_scheme *random_scheme(kit *k, int depth, dgobst_field *u) {
  enum { SEQUENCE, MIN, MAX, SUM, LEAF };
  const int kind = depth == 0 ? LEAF : random_below(&k->seed, LEAF + 1);
  if (kind == LEAF) return random_leaf(k, u);
  const int count = 1 + random_below(&k->seed, MOST_PARTS);
  dgobst_scheme *parts[MOST_PARTS];
  double weights[MOST_PARTS];
  dgobst_field *start = new_field(&k->r);
  dgobst_field *part = new_field(&k->r);
  assert_ok(dgobst_field_copy(u, start));
  for (int p = 0; p < count; p++) {
    assert_ok(dgobst_field_copy(kind == SEQUENCE ? u : start, part));
    parts[p] = random_scheme(k, depth - 1, part);
    weights[p] = kind == SUM ? random_between(&k->seed, -1, 1) : 1;
    double *total = dgobst_field_data(u);
    for (int64_t i = 0; i < k->r.size; i++) {
      const double value = weights[p] * dgobst_field_const_data(part)[i];
      total[i] = p == 0 || kind == SEQUENCE ? value
                 : kind == MIN              ? fmin(total[i], value)
                 : kind == MAX              ? fmax(total[i], value)
                                            : total[i] + value;
    }
  }
  dgobst_scheme *scheme = NULL;
  if (kind == SEQUENCE) assert_ok(dgobst_scheme_create_sequence(count, parts, &scheme));
  if (kind == MIN) assert_ok(dgobst_scheme_create_min(count, parts, &scheme));
  if (kind == MAX) assert_ok(dgobst_scheme_create_max(count, parts, &scheme));
  if (kind == SUM) assert_ok(dgobst_scheme_create_sum(count, parts, weights, &scheme));
  for (int p = 0; p < count; p++) dgobst_scheme_release(parts[p]);
  dgobst_field_release(start);
  dgobst_field_release(part);
  return scheme;
}

static void nested_schemes_equal_their_parts_by_hand(void **state) {
  (void)state;
  static double levels[] = {-0.5, 0.6};
  for (int trial = 0; trial < 300; trial++) {
    kit k = {rig_create((layout){1 + trial % 2, 2, {5}, .open = trial % 4 >= 2}),
             .seed = 100 + (uint64_t)trial};
    dgobst_function *lower = scalar(&k.r, slope, &levels[0], 0);
    dgobst_function *upper = scalar(&k.r, slope, &levels[1], 0);
    for (int i = 0; i < TRANSPORTS; i++)
      k.transports[i] =
          constant_transport(&k.r, (dgobst_method)(i % 2), (double[]){20 - 10 * i, 7});
    assert_ok(dgobst_transport_set_source(k.transports[0], lower));
    assert_ok(dgobst_transport_set_discount(k.transports[0], 3));
    assert_ok(dgobst_transport_set_bounds(k.transports[3], -0.9, 0.9));
    for (int i = 0; i < OBSTACLES; i++)
      assert_ok(dgobst_obstacle_create(k.r.space, lower, i == 1 ? upper : NULL, &k.obstacles[i]));
    if (trial % 4 == 0) assert_ok(dgobst_obstacle_set_form(k.obstacles[2], DGOBST_FORM_L2));

    dgobst_field *expected = new_field(&k.r);
    fill_randomly(&k.r, k.r.u, &k.seed);
    assert_ok(dgobst_field_copy(k.r.u, expected));
    dgobst_scheme *scheme = random_scheme(&k, 3, expected);
    for (int i = 0; i < TRANSPORTS; i++) dgobst_transport_release(k.transports[i]);
    for (int i = 0; i < OBSTACLES; i++) dgobst_obstacle_release(k.obstacles[i]);
    if (trial % 3 == 0) assert_ok(dgobst_scheme_prepare(scheme, start_time, step_length));
    assert_ok(dgobst_scheme_apply(scheme, start_time, step_length, k.r.u, k.r.u));
    assert_at_most(field_distance(&k.r, k.r.u, expected), 1e-12);
    dgobst_scheme_release(scheme);
    dgobst_field_release(expected);
    dgobst_function_release(lower);
    dgobst_function_release(upper);
    rig_release(&k.r);
  }
}

static int pendulum(double t, int64_t count, const double *x, double *values, void *user) {
  (void)t, (void)user;
  for (int64_t i = 0; i < 2 * count; i += 2) {
    values[i] = x[i + 1];
    values[i + 1] = -sin(x[i]) - 0.3 * x[i + 1];
  }
  return 0;
}

static int64_t memory_of_minimum(int controls) {
  const rig r = rig_create((layout){2, 2, {60}, .open = 3});
  dgobst_scheme *parts[32];
  for (int i = 0; i < controls; i++) {
    dgobst_transport *transport = variable_transport(&r, DGOBST_SL, pendulum, NULL, DGOBST_STEADY);
    assert_ok(dgobst_transport_set_caching(transport, 0));
    assert_ok(dgobst_scheme_create(transport, NULL, &parts[i]));
    dgobst_transport_release(transport);
  }
  dgobst_scheme *scheme = NULL;
  assert_ok(dgobst_scheme_create_min(controls, parts, &scheme));
  assert_ok(dgobst_scheme_apply(scheme, 0, 0.1, r.u, r.u));
  const int64_t bytes = dgobst_context_memory_used(r.context);
  for (int i = 0; i < controls; i++) dgobst_scheme_release(parts[i]);
  dgobst_scheme_release(scheme);
  rig_release(&r);
  return bytes;
}

static void thirty_more_controls_cost_less_than_a_field(void **state) {
  (void)state;
  assert_true(memory_of_minimum(32) - memory_of_minimum(2) < (int64_t)sizeof(double[180][180]));
}

static int run_own_scheme(double t, double dt, dgobst_field *u, void *user) {
  return dgobst_scheme_apply(*(dgobst_scheme **)user, t, dt, u, u) == DGOBST_ERROR_ARGUMENT ? 9 : 0;
}

static int poison(double t, double dt, dgobst_field *u, void *user) {
  (void)t, (void)dt, (void)user;
  dgobst_field_data(u)[1] = NAN;
  return 0;
}

static void count_cleanup(void *user) { ++*(int *)user; }

static void bad_compositions_are_refused(void **state) {
  (void)state;
  const rig r = rig_create((layout){1, 1, .cells = {4}});
  const rig other = rig_create(r.shape);
  dgobst_scheme *parts[2] = {NULL, NULL};
  dgobst_scheme *scheme = NULL;
  int cleanups = 0;
  assert_ok(dgobst_scheme_create_identity(r.space, &parts[0]));
  assert_status(dgobst_scheme_create(NULL, NULL, &scheme), DGOBST_ERROR_ARGUMENT, "both NULL");
  assert_status(dgobst_scheme_create_min(0, parts, &scheme), DGOBST_ERROR_ARGUMENT, "count");
  assert_status(dgobst_scheme_create_min(2, parts, &scheme), DGOBST_ERROR_ARGUMENT, "parts[1]");
  assert_status(dgobst_scheme_create_sum(1, parts, &(double){NAN}, &scheme),
                DGOBST_ERROR_NOT_FINITE, "weights[0]");
  assert_ok(dgobst_scheme_create_identity(other.space, &parts[1]));
  assert_status(dgobst_scheme_create_max(2, parts, &scheme), DGOBST_ERROR_MISMATCH, "another mesh");
  dgobst_scheme_release(parts[1]);

  assert_ok(dgobst_scheme_create_custom(r.space, poison, &cleanups, count_cleanup, &parts[1]));
  assert_ok(dgobst_scheme_create_max(2, parts, &scheme));
  dgobst_scheme_release(parts[1]);
  assert_status(dgobst_scheme_apply(scheme, 0, 1, r.u, r.u), DGOBST_ERROR_NOT_FINITE,
                "custom step");
  assert_int_equal(cleanups, 0);
  dgobst_scheme_release(scheme);
  assert_int_equal(cleanups, 1);

  assert_ok(dgobst_scheme_create_custom(r.space, run_own_scheme, &scheme, NULL, &scheme));
  assert_status(dgobst_scheme_apply(scheme, 0, 1, r.u, r.u), DGOBST_ERROR_CALLBACK,
                "returned 9 at t = 0: the scheme is in the middle of a step");
  dgobst_scheme_release(scheme);

  /* Doubling a shared part meets the limit on size; wrapping it, the limit on depth. */
  for (int count = 1; count <= 2; count++) {
    scheme = dgobst_scheme_retain(parts[0]);
    int levels = 1;
    for (dgobst_scheme *next = NULL;
         dgobst_scheme_create_sequence(count, (dgobst_scheme *[]){scheme, scheme}, &next) ==
         DGOBST_OK;
         levels++) {
      dgobst_scheme_release(scheme);
      scheme = next;
    }
    assert_int_equal(levels, count == 1 ? DGOBST_MAX_SCHEME_DEPTH : 24);
    dgobst_scheme_release(scheme);
  }
  dgobst_scheme_release(parts[0]);
  rig_release(&r);
  rig_release(&other);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(nested_schemes_equal_their_parts_by_hand),
      cmocka_unit_test(thirty_more_controls_cost_less_than_a_field),
      cmocka_unit_test(bad_compositions_are_refused),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
