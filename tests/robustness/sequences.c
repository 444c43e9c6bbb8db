/* Seeded random sequences of valid and invalid calls on a pool of objects.
 *
 * An invalid argument must be refused. A refusal must have a message and change nothing, a success
 * must leave every field finite, and in the end nothing may leak. `sequences FIRST COUNT` runs
 * other seeds. */
#include "robustness/heap.h"
#include "robustness/world.h"

enum { POOL = 3, CALLS = 400, ROOM = 64 };

static world w;
static uint64_t seed;
static int usual_dim;
static bool invalid; /* whether the current call has an argument that no object accepts */

static int below(int end) { return random_below(&seed, end); }
static bool rarely(void) { return below(24) == 0; }
static bool spoil(void) { return rarely() && (invalid = true); }

static double real(double least, double most) {
  if (spoil()) return NAN;
  if (rarely()) return (double[]){0, -1, 5e-324, 1e-300, 1e300, -1e308, INFINITY}[below(7)];
  return random_between(&seed, least, most);
}

/* For a time step or a horizon, which may honestly take as long as it is large. */
static double span(double most) {
  if (spoil()) return (double[]){NAN, -1, INFINITY}[below(3)];
  return rarely() ? 0 : random_between(&seed, most / 8, most);
}

static int integer(int least, int most) {
  if (spoil()) return (int[]){-1, INT32_MIN, INT32_MAX}[below(3)];
  return least + below(most - least + 1);
}

static int64_t points(void) { return spoil() ? (below(2) ? -1 : INT64_MAX) : 1 + below(8); }
static unsigned choice(int last) { return (unsigned)integer(0, last); }
static int dim(void) { return below(12) ? usual_dim : integer(1, 3); }
static unsigned flags(void) { return spoil() ? 0x100 : (unsigned)below(4); }
static unsigned axes(void) { return rarely() ? DGOBST_ALL_AXES : (unsigned)below(1 << usual_dim); }

/* Only the first entry may be spoilt, because only that one is sure to be read. */
static const double *reals(double least, double most) {
  static double arrays[4][ROOM];
  static int next;
  if (spoil()) return NULL;
  double *array = arrays[next++ % 4];
  for (int i = 0; i < ROOM; i++) array[i] = random_between(&seed, least, most);
  array[0] = real(least, most);
  return array;
}

static void *required(void *handle) {
  if (handle && !spoil()) return handle;
  invalid = true;
  return NULL;
}

#define NEED(kind) required(w.kind[below(POOL)])
#define MAYBE(kind) (below(4) ? w.kind[below(POOL)] : NULL)
#define VELOCITY() required(w.function[POOL + 1 + below(2)])

/* A create call writes to the slot after the pool, from which the object replaces an older one. */
#define NEW(kind) (spoil() ? NULL : &w.kind[POOL])
#define ADMIT(kind, slot)                                                                          \
  if (w.kind[POOL]) {                                                                              \
    const int place = (slot);                                                                      \
    dgobst_##kind##_release(w.kind[place]);                                                        \
    w.kind[place] = w.kind[POOL];                                                                  \
    w.kind[POOL] = NULL;                                                                           \
  }

static void admit_new_objects(void) {
  /* Most objects should fit together, so most slots hold the same space. */
  if (w.space[POOL] && below(8))
    for (int i = 0; i < POOL; i++) {
      dgobst_space_release(w.space[i]);
      w.space[i] = dgobst_space_retain(w.space[POOL]);
    }
  ADMIT(mesh, below(POOL))
  ADMIT(space, below(POOL))
  ADMIT(field, below(POOL))
  ADMIT(transport, below(POOL))
  ADMIT(obstacle, below(POOL))
  ADMIT(scheme, below(POOL))
  ADMIT(controls, below(POOL))
  ADMIT(hjb, below(POOL))
  ADMIT(solution, below(POOL))
  ADMIT(trajectory, 0)
  ADMIT(contour, 0)
  if (dgobst_function_components(w.function[POOL]) == usual_dim && (usual_dim > 1 || below(2)))
    ADMIT(function, POOL + 1 + below(2))
  ADMIT(function, below(POOL))
}

static int ripple(double t, int64_t count, const double *x, double *values, void *shape) {
  const int *sizes = shape;
  (void)t;
  for (int64_t i = 0; i < count * sizes[1]; i++)
    values[i] = 0.3 + cos(3 * x[i / sizes[1] * sizes[0]] + (double)(i % sizes[1]));
  return 0;
}

static int steer(double t, int64_t count, const double *x, const double *a, const double *b,
                 double *values, void *space) {
  (void)t;
  const int64_t size = count * dgobst_mesh_dim(dgobst_space_mesh(space));
  for (int64_t i = 0; i < size; i++) values[i] = (a ? sin(a[0]) : 0) + (b ? sin(b[0] + x[i]) : 0);
  return 0;
}

static dgobst_status make_space(void) {
  if (!w.mesh[0] || below(2)) {
    const int64_t cells[] = {spoil() ? -below(2) : 1 + below(5), 1 + below(3), 1 + below(2)};
    const double uneven[] = {-1, 0.1, 0.3, 1}, *edges[] = {NULL, below(2) ? NULL : uneven, NULL};
    return dgobst_mesh_create_with_edges(below(2) ? w.context : NULL, dim(), reals(-1.1, -1),
                                         reals(1, 1.1), cells, edges, axes(), NEW(mesh));
  }
  return dgobst_space_create(NEED(mesh), integer(0, usual_dim > 1 ? 2 : 7), NEW(space));
}

static dgobst_status make_function(void) {
  static int shapes[][2] = {{1, 1}, {2, 1}, {2, 2}, {3, 1}, {3, 3}};
  int *shape = shapes[rarely() ? below(5) : 2 * usual_dim - 2 - (usual_dim > 1 && below(2))];
  switch (below(8)) {
  case 0:
    return dgobst_function_create_constant(dim(), shape[1], reals(-1, 1), NEW(function));
  case 1:
    return dgobst_function_create_ball(dim(), reals(-1, 1), real(0, 1), NEW(function));
  case 2:
    return dgobst_function_create_box(dim(), reals(-1, 0), reals(0, 1), NEW(function));
  case 3:
    return dgobst_function_create_union(2, (dgobst_function *[]){NEED(function), NEED(function)},
                                        NEW(function));
  case 4:
    return dgobst_function_create_from_grid(
        usual_dim, reals(-1, 0), reals(0.1, 1), (int64_t[]){4, 4, 4}, NULL, choice(1),
        1 << 2 * usual_dim, reals(-1, 1), choice(1), NEW(function));
  case 5:
    return dgobst_function_create_from_field(NEED(field), flags() & ~1U, NEW(function));
  default:
    return dgobst_function_create(shape[0], shape[1], ripple, shape, flags(), NEW(function));
  }
}

static dgobst_status use_field(void) {
  double *n = w.number;
  switch (below(12)) {
  case 0:
    return dgobst_field_project(NEED(field), NEED(function), real(0, 1));
  case 1:
    return dgobst_field_project_with_quadrature(NEED(field), NEED(function), 0, choice(3),
                                                integer(0, 4), integer(0, 2));
  case 2:
    return dgobst_field_copy(NEED(field), NEED(field));
  case 3:
    return dgobst_field_transfer(NEED(field), NEED(field));
  case 4:
    return dgobst_field_evaluate_sided(NEED(field), axes(), points(), reals(-1.1, 1.1), n,
                                       n + ROOM);
  case 5:
    return dgobst_field_norms_with_rule(NEED(field), MAYBE(function), real(0, 1), choice(5),
                                        integer(1, 3), integer(1, 2), n, n + 1, n + 2, n + 3);
  case 6:
    return dgobst_field_limit(NEED(field), real(-1, 0), real(0, 1));
  case 7:
    return dgobst_field_volume(NEED(field), real(0, 1), n);
  case 8:
    return dgobst_contour_create(NEED(field), real(0, 1), integer(0, 0), integer(1, 2),
                                 (double[]){0, 0, 0}, NEW(contour));
  case 9:
    return dgobst_function_evaluate(NEED(function), real(0, 1), points(), reals(-1, 1), n);
  default:
    return dgobst_field_create(NEED(space), NEW(field));
  }
}

static dgobst_status use_transport(void) {
  switch (below(14)) {
  case 0:
    return dgobst_transport_create(NEED(space), choice(1), reals(-1, 1), NEW(transport));
  case 1:
    return dgobst_transport_create_variable(NEED(space), choice(1), VELOCITY(), NEW(transport));
  case 2:
    return dgobst_transport_set_inflow(NEED(transport), integer(0, 1), choice(1), MAYBE(function));
  case 3:
    return dgobst_transport_set_source(NEED(transport), MAYBE(function));
  case 4:
    return dgobst_transport_set_discount(NEED(transport), real(0, 1));
  case 5:
    return dgobst_transport_set_bounds(NEED(transport), real(-2, 0), real(0, 2));
  case 6:
    return below(2) ? dgobst_transport_set_clip(NEED(transport), below(2))
                    : dgobst_transport_set_caching(NEED(transport), below(2));
  case 7:
    return dgobst_transport_set_shear(NEED(transport), axes());
  case 8:
    return dgobst_transport_operator(NEED(transport), real(0, 1), NEED(field), NEED(field));
  case 9:
    return dgobst_transport_cfl_step(NEED(transport), real(0, 1), real(0, 1), w.number);
  default:
    return dgobst_transport_apply(NEED(transport), real(0, 1), real(0, below(2) ? 0.02 : 5),
                                  NEED(field), NEED(field));
  }
}

static dgobst_status use_obstacle(void) {
  switch (below(7)) {
  case 0:
    return dgobst_obstacle_create(NEED(space), MAYBE(function), below(4) ? NULL : MAYBE(function),
                                  NEW(obstacle));
  case 1:
    return dgobst_obstacle_set_sampling(NEED(obstacle), choice(2), MAYBE(transport));
  case 2:
    return dgobst_obstacle_set_form(NEED(obstacle), choice(1));
  case 3:
    return dgobst_obstacle_contact(NEED(obstacle), choice(1), real(0, 1), NEED(field), real(0, 1),
                                   MAYBE(field), w.number);
  default:
    return dgobst_obstacle_apply(NEED(obstacle), real(0, 1), span(0.2), NEED(field), NEED(field));
  }
}

static dgobst_status use_scheme(bool *many_steps) {
  static dgobst_status (*const combinations[])(int, dgobst_scheme *const *, dgobst_scheme **) = {
      dgobst_scheme_create_sequence, dgobst_scheme_create_min, dgobst_scheme_create_max};
  double t = 0;
  switch (below(10)) {
  case 0:
  case 1:
    return dgobst_scheme_create(MAYBE(transport), MAYBE(obstacle), NEW(scheme));
  case 2:
    return combinations[below(3)](2, (dgobst_scheme *[]){NEED(scheme), NEED(scheme)}, NEW(scheme));
  case 3:
    return dgobst_scheme_create_sum(2, (dgobst_scheme *[]){NEED(scheme), NEED(scheme)}, reals(0, 1),
                                    NEW(scheme));
  case 4:
    return dgobst_scheme_prepare(NEED(scheme), real(0, 1), span(0.05));
  case 5:
    return dgobst_scheme_stable_step(NEED(scheme), real(0, 1), w.number);
  case 6:
    *many_steps = true;
    return dgobst_scheme_advance(NEED(scheme), NEED(field), spoil() ? NULL : &t, span(0.05),
                                 spoil() ? NAN : 0.02);
  default:
    return dgobst_scheme_apply(NEED(scheme), real(0, 1), span(0.05), NEED(field), NEED(field));
  }
}

static dgobst_status use_hjb(void) {
  dgobst_space *space = w.space[below(POOL)];
  switch (below(14)) {
  case 0:
    return dgobst_hjb_create(required(space), steer, space, NULL, flags(), NEED(function),
                             NEW(hjb));
  case 1:
    return dgobst_controls_create(integer(1, 2), integer(1, 2), reals(-1, 1), NEW(controls));
  case 2:
    return dgobst_hjb_set_controls(NEED(hjb), MAYBE(controls));
  case 3:
    return dgobst_hjb_set_disturbances(NEED(hjb), MAYBE(controls));
  case 4:
    return below(2) ? dgobst_hjb_set_reach(NEED(hjb), choice(2))
                    : dgobst_hjb_set_obstacle(NEED(hjb), MAYBE(function));
  case 5:
    return below(2) ? dgobst_hjb_set_direction(NEED(hjb), choice(1))
                    : dgobst_hjb_set_minimizer(NEED(hjb), choice(1));
  case 6:
    return dgobst_hjb_set_history(NEED(hjb), spoil() ? -1 : below(4));
  case 7:
    return dgobst_hjb_set_discount(NEED(hjb), real(0, 1));
  case 8:
    return dgobst_solution_arrival(NEED(solution), points(), reals(-1, 1), w.number);
  case 9:
    return dgobst_solution_arrival_field(NEED(solution), real(1, 2), NEED(field));
  case 10:
    return dgobst_trajectory_create(NEED(solution), real(0, 0.02), reals(-1, 1), span(0.1),
                                    NEW(trajectory));
  default:
    return dgobst_hjb_solve(NEED(hjb), span(0.2), NEW(solution));
  }
}

static dgobst_status any_call(int call, bool *many_steps) {
  /* Objects that others are built on come first, and seldom change. */
  if (!w.space[0] || below(60) == 0) return make_space();
  switch (below(call < CALLS / 8 ? 2 : 9)) {
  case 0:
    return make_function();
  case 1:
    return use_field();
  case 2:
  case 3:
    return use_transport();
  case 4:
    return use_obstacle();
  case 5:
  case 6:
    return use_scheme(many_steps);
  case 7:
    return use_hjb();
  default:
    return rarely() ? dgobst_context_set_kernel(w.context, choice(3)) : use_field();
  }
}

static bool fields_are_finite(void) {
  for (int i = 0; i < POOL; i++) {
    const double *values = dgobst_field_const_data(w.field[i]);
    for (int64_t k = 0; k < dgobst_space_size(dgobst_field_space(w.field[i])); k++)
      if (!isfinite(values[k])) return false;
  }
  return true;
}

static void run_sequence(long number, long *counts) {
  seed = (uint64_t)number * UINT64_C(0x9e3779b97f4a7c15);
  usual_dim = 1 + (number % 8 > 3) + (number % 8 == 7);
  w = (world){0};
  assert_ok(dgobst_context_create(&w.context));
  for (int call = 0; call < CALLS; call++) {
    const uint64_t before = hash_world(&w);
    bool many_steps = invalid = false;
    dgobst_error_set(DGOBST_OK, "");
    const dgobst_status status = any_call(call, &many_steps);
    const char *fault = NULL;
    if (status == DGOBST_OK && invalid) fault = "an invalid argument was accepted";
    if (status != DGOBST_OK && !*dgobst_error_message()) fault = "a refusal has no message";
    if (status != DGOBST_OK && !many_steps && hash_world(&w) != before)
      fault = "a refusal changed something";
    if (!fields_are_finite()) fault = "a field is no longer finite";
    if (fault)
      fail_now("seed %ld, call %d: %s (%s)\n", number, call, fault, dgobst_error_message());
    counts[status != DGOBST_OK]++;
    admit_new_objects();
  }
  release_world(&w);
  if (heap.live != 0) fail_now("seed %ld leaked\n", number);
}

static void random_sequences_keep_the_rules(void **state) {
  const long *range = *state;
  long counts[2] = {0};
  for (long number = range[0]; number < range[0] + range[1]; number++) run_sequence(number, counts);
  print_message("%ld calls succeeded, %ld were refused\n", counts[0], counts[1]);
  assert_true(counts[0] > counts[1] / 2 && counts[1] > counts[0] / 8);
}

int main(int argc, char **argv) {
  long range[] = {0, 64};
  for (int i = 1; i < argc && i <= 2; i++) range[i - 1] = strtol(argv[i], NULL, 10);
  const struct CMUnitTest tests[] = {
      cmocka_unit_test_prestate(random_sequences_keep_the_rules, range)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
