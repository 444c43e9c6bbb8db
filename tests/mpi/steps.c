/* Transports, obstacles and schemes on split meshes. */
#include "mpi/problem.h"

KEEPS(function)
KEEPS(obstacle)
KEEPS(scheme)
KEEPS(transport)

static dgobst_status make_transport(run *r, dgobst_transport **transport) {
  const problem *p = r->problem;
  const double sign = p->variant % 2 ? -1 : 1;
  const double constant[] = {sign, -0.7 * sign, 0, 0.4, -0.2, 1.1};
  TRY(p->velocity == CONSTANT
          ? dgobst_transport_create(r->space, p->method, constant, transport)
          : dgobst_transport_create_variable(r->space, p->method, r->functions[FLOW], transport));
  KEEP(r, transport, *transport);
  if (p->velocity == DECLARED_SHEAR && p->method == DGOBST_SL)
    TRY(dgobst_transport_set_shear(*transport, DGOBST_ALL_AXES));
  for (int a = 0; a < p->dim; a++)
    for (dgobst_side side = DGOBST_LOWER; side <= DGOBST_UPPER; side++)
      if (p->inflow >> (2 * a + (int)side) & 1 && !(p->periodic & DGOBST_AXIS(a)))
        TRY(dgobst_transport_set_inflow(*transport, a, side, r->functions[WAVE]));
  if (p->clip) TRY(dgobst_transport_set_clip(*transport, 1));
  if (p->bounds) TRY(dgobst_transport_set_bounds(*transport, -0.9, 1.2));
  if (p->source) TRY(dgobst_transport_set_source(*transport, r->functions[FLOOR]));
  if (p->source) TRY(dgobst_transport_set_discount(*transport, 0.3));
  return p->uncached ? dgobst_transport_set_caching(*transport, 0) : DGOBST_OK;
}

static dgobst_status make_obstacle(run *r, dgobst_transport *transport,
                                   dgobst_obstacle **obstacle) {
  const problem *p = r->problem;
  if (!p->lower && !p->upper) return DGOBST_OK;
  TRY(dgobst_obstacle_create(r->space, p->lower ? r->functions[FLOOR] : NULL,
                             p->upper ? r->functions[CEILING] : NULL, obstacle));
  KEEP(r, obstacle, *obstacle);
  TRY(dgobst_obstacle_set_sampling(*obstacle, p->sampling, transport));
  return dgobst_obstacle_set_form(*obstacle, p->form);
}

/* A step of each piece by hand, then two and a half as a scheme. */
static dgobst_status take_steps(run *r) {
  const problem *p = r->problem;
  dgobst_transport *transport = NULL;
  dgobst_obstacle *obstacle = NULL;
  dgobst_scheme *scheme = NULL;
  double numbers[3] = {0};
  TRY(make_transport(r, &transport));
  TRY(make_obstacle(r, transport, &obstacle));
  TRY(dgobst_transport_stable_step(transport, 0, &numbers[0]));
  TRY(dgobst_transport_cfl_step(transport, 0, 1, &numbers[1]));
  const double dt = p->method == DGOBST_SL ? p->dt : 0.9 * numbers[0];
  TRY(dgobst_transport_operator(transport, 0.1, r->u, r->v));
  note_field(r, r->v);
  TRY(dgobst_transport_apply(transport, 0, dt, r->u, r->v));
  note_field(r, r->v);
  if (obstacle) {
    TRY(dgobst_obstacle_apply(obstacle, 0, dt, r->v, r->v));
    note_field(r, r->v);
    TRY(dgobst_obstacle_contact(obstacle, p->lower ? DGOBST_LOWER : DGOBST_UPPER, dt, r->v, 1e-3,
                                NULL, &numbers[2]));
  }
  /* The rounding of that sum grows with its terms, whose order depends on the split. */
  numbers[2] /= (double)p->cells[0];
  note(r, 3, numbers);

  double t = 0;
  TRY(dgobst_scheme_create(transport, obstacle, &scheme));
  KEEP(r, scheme, scheme);
  TRY(dgobst_scheme_advance(scheme, r->u, &t, 2.5 * dt, dt));
  note_field(r, r->u);
  return DGOBST_OK;
}

/* Ranks of one cell, and steps that stay in a cell, cross one exactly, pass the neighbour and lap.
 */
static void sl_reaches_any_rank(void **state) {
  (void)state;
  const double steps[] = {0.05, 0.4, 1.3, 2, 7.3};
  for (int i = 0; i < COUNT(steps); i++)
    for (unsigned kind = 0; kind < 4; kind++)
      check_every_split(&(problem){take_steps, .dim = 1, .degree = 2, .cells = {5},
                                   .periodic = kind / 2, .dt = steps[i], .variant = kind});
}

static void every_velocity_on_every_split(void **state) {
  (void)state;
  for (dgobst_method method = DGOBST_SL; method <= DGOBST_RK3; method++)
    for (velocity_kind velocity = CONSTANT; velocity < VELOCITIES; velocity++)
      check_every_split(&(problem){take_steps, .dim = 2, .degree = 2, .cells = {7, 5},
                                   .periodic = 1, .graded = velocity % 2 + 1, .method = method,
                                   .velocity = velocity, .dt = 1.1, .inflow = 4, .lower = true});
}

static void jumps_and_eddies_match(void **state) {
  (void)state;
  for (unsigned kind = 0; kind < 4; kind++) {
    check_every_split(&(problem){
        take_steps, .dim = 1, .degree = 2, .cells = {23}, .periodic = kind / 2, .velocity = GENERAL,
        .pool = true, .dt = kind % 2 ? 0.9 : 0.1, .inflow = 3, .variant = kind / 2 + kind});
    check_every_split(&(problem){take_steps, .dim = 2, .degree = 2, .cells = {7, 6}, .graded = 2,
                                 .method = kind == 0 ? DGOBST_RK3 : DGOBST_SL, .velocity = GENERAL,
                                 .eddies = kind < 2, .pool = true, .clip = kind == 3, .dt = 0.3});
  }
}

static void every_obstacle_matches(void **state) {
  (void)state;
  uint64_t seed = 2;
  for (dgobst_sampling sampling = DGOBST_POINTWISE; sampling <= DGOBST_SWEPT; sampling++)
    for (dgobst_form form = DGOBST_FORM_NODAL; form <= DGOBST_FORM_L2; form++)
      for (int dim = 1; dim <= 2; dim++)
        check_one_split(&(problem){take_steps, .dim = dim, .degree = 3 - dim, .cells = {5, 2},
                                   .periodic = 1, .velocity = dim == 1 ? GENERAL : CONSTANT,
                                   .dt = 0.7, .lower = true, .upper = true, .moving = dim == 2,
                                   .sampling = sampling, .form = form},
                        &seed);
}

/* Blocks of many tiles, which the passes treat otherwise than small ones. */
static void large_blocks_match(void **state) {
  (void)state;
  uint64_t seed = 3;
  for (dgobst_method method = DGOBST_SL; method <= DGOBST_RK3; method++) {
    check_one_split(&(problem){take_steps, .dim = 1, .degree = 1, .cells = {40001}, .periodic = 1,
                               .method = method, .dt = 0.3, .lower = true},
                    &seed);
    check_one_split(&(problem){take_steps, .dim = 3, .degree = 1, .cells = {21, 19, 23},
                               .periodic = 5, .method = method, .dt = 0.3, .lower = true},
                    &seed);
  }
  /* Layers that roll, where only the first axis is split. */
  check_every_split(&(problem){take_steps, .dim = 3, .degree = 1, .cells = {2, 129, 65},
                               .periodic = 3, .dt = 0.3, .lower = true});
}

static bool chance(uint64_t *seed, double probability) {
  return random_between(seed, 0, 1) < probability;
}

static problem random_problem(uint64_t *seed) {
  problem p = {.body = take_steps, .dim = 1 + random_below(seed, chance(seed, 0.7) ? 3 : 6)};
  p.degree = random_below(seed, p.dim <= 2 ? 8 : p.dim == 3 ? 3 : 2);
  for (int a = 0; a < p.dim; a++)
    p.cells[a] = 1 + random_below(seed, p.dim <= 2 ? 9 : p.dim <= 4 ? 3 : 2);
  p.cells[random_below(seed, p.dim)] += 3;
  p.periodic = (unsigned)random_below(seed, 1 << p.dim);
  p.graded = chance(seed, 0.5) ? (unsigned)random_below(seed, 1 << p.dim) : 0;
  p.method = chance(seed, 0.65) ? DGOBST_SL : DGOBST_RK3;
  p.velocity = (velocity_kind)random_below(seed, VELOCITIES);
  p.dt = exp(random_between(seed, -4, 1.5));
  p.clip = p.method == DGOBST_SL && chance(seed, 0.3);
  p.inflow = p.clip ? 0 : (unsigned)random_below(seed, 1 << 2 * p.dim);
  p.bounds = chance(seed, 0.25);
  p.source = chance(seed, 0.3);
  p.uncached = chance(seed, 0.2);
  p.lower = chance(seed, 0.5);
  p.upper = chance(seed, 0.3);
  p.moving = chance(seed, 0.5);
  const bool small = p.dim == 1 || (p.dim == 2 && p.degree <= 1);
  p.sampling = small ? (dgobst_sampling)random_below(seed, 3) : DGOBST_POINTWISE;
  p.form = small && p.dt < 0.3 && chance(seed, 0.4) ? DGOBST_FORM_L2 : DGOBST_FORM_NODAL;
  p.variant = (unsigned)random_below(seed, 2);
  return p;
}

static void random_problems_match(void **state) {
  (void)state;
  uint64_t seed = (uint64_t)world_size();
  for (int i = 0; i < 30 * effort; i++) {
    const problem p = random_problem(&seed);
    check_one_split(&p, &seed);
  }
}

/* A step of the caller's own that is itself collective. */
static int remove_mean(double t, double dt, dgobst_field *u, void *user) {
  (void)t;
  double integral = 0;
  if (dgobst_field_integral(u, &integral) != DGOBST_OK) return 1;
  double *values = dgobst_field_data(u);
  for (int64_t i = 0; i < dgobst_space_size(dgobst_field_space(u)); i++)
    values[i] -= dt * integral / 4;
  return after_callback(user, values);
}

/* max(sequence(min(flow, drift, identity), own), (flow + drift) / 2) */
static dgobst_status nest_schemes(run *r) {
  enum { FLOWING, DRIFT, IDENTITY, LEAST, OWN, SEQUENCE, MEAN, TOP, SCHEMES };
  dgobst_transport *flow = NULL;
  dgobst_transport *drift = NULL;
  dgobst_obstacle *obstacle = NULL;
  dgobst_scheme *s[SCHEMES] = {0};
  TRY(make_transport(r, &flow));
  TRY(make_obstacle(r, flow, &obstacle));
  TRY(dgobst_transport_create(r->space, DGOBST_RK3, (double[]){-0.02, 0.03}, &drift));
  KEEP(r, transport, drift);
  dgobst_status status = dgobst_scheme_create(flow, obstacle, &s[FLOWING]);
  if (!status) status = dgobst_scheme_create(drift, NULL, &s[DRIFT]);
  if (!status) status = dgobst_scheme_create_identity(r->space, &s[IDENTITY]);
  if (!status) status = dgobst_scheme_create_min(3, &s[FLOWING], &s[LEAST]);
  if (!status) status = dgobst_scheme_create_custom(r->space, remove_mean, r, NULL, &s[OWN]);
  if (!status) status = dgobst_scheme_create_sequence(2, &s[LEAST], &s[SEQUENCE]);
  if (!status) status = dgobst_scheme_create_sum(2, &s[FLOWING], (double[]){0.5, 0.5}, &s[MEAN]);
  if (!status) status = dgobst_scheme_create_max(2, &s[SEQUENCE], &s[TOP]);
  for (int i = 0; i < SCHEMES; i++) KEEP(r, scheme, s[i]);
  TRY(status);
  double t = 0;
  TRY(dgobst_scheme_prepare(s[TOP], 0, 0.6));
  TRY(dgobst_scheme_advance(s[TOP], r->u, &t, 1, 0.6));
  note_field(r, r->u);
  return DGOBST_OK;
}

static const problem nested = {nest_schemes,  .dim = 2,          .degree = 2,  .cells = {5, 6},
                               .periodic = 2, .velocity = SHEAR, .clip = true, .lower = true};

static void nested_schemes_match(void **state) {
  (void)state;
  check_every_split(&nested);
}

/* A function from a field is known to each rank only on its own block. */
static dgobst_status follow_a_field(run *r) {
  dgobst_function *parts[2] = {0};
  dgobst_function *velocity = NULL;
  dgobst_transport *transport = NULL;
  TRY(dgobst_field_interpolate(r->v, r->functions[SPEED], 0));
  assert_ok(dgobst_function_create_from_field(r->v, DGOBST_STEADY, &parts[0]));
  KEEP(r, function, parts[0]);
  parts[1] = r->functions[FLOOR];
  assert_ok(dgobst_function_create_vector(2, parts, &velocity));
  KEEP(r, function, velocity);
  TRY(dgobst_transport_create_variable(r->space, r->problem->method, velocity, &transport));
  KEEP(r, transport, transport);
  TRY(dgobst_transport_set_source(transport, parts[0]));
  TRY(dgobst_transport_apply(transport, 0, r->problem->dt, r->u, r->u));
  note_field(r, r->u);

  dgobst_obstacle *obstacle = NULL;
  TRY(dgobst_obstacle_create(r->space, NULL, parts[0], &obstacle));
  KEEP(r, obstacle, obstacle);
  for (dgobst_form form = DGOBST_FORM_NODAL; form <= DGOBST_FORM_L2; form++) {
    TRY(dgobst_obstacle_set_form(obstacle, form));
    TRY(dgobst_obstacle_apply(obstacle, 0, 0.1, r->u, r->u));
    note_field(r, r->u);
  }
  if (!dgobst_mesh_communicator(dgobst_space_mesh(r->space)) || world_size() == 1) return DGOBST_OK;
  TRY(dgobst_obstacle_set_sampling(obstacle, DGOBST_TWO_POINT, transport));
  assert_status(shared(dgobst_obstacle_apply(obstacle, 0, 1, r->u, r->u)), DGOBST_ERROR_UNSUPPORTED,
                "");
  return DGOBST_OK;
}

/* In one dimension the L2 form also samples the ends of cells, and so of the block. */
static dgobst_status rest_on_a_field(run *r) {
  dgobst_function *view = NULL;
  dgobst_obstacle *obstacle = NULL;
  TRY(dgobst_field_interpolate(r->v, r->functions[FLOOR], 0));
  assert_ok(dgobst_function_create_from_field(r->v, DGOBST_STEADY, &view));
  KEEP(r, function, view);
  TRY(dgobst_obstacle_create(r->space, view, NULL, &obstacle));
  KEEP(r, obstacle, obstacle);
  TRY(dgobst_obstacle_set_form(obstacle, DGOBST_FORM_L2));
  TRY(dgobst_obstacle_apply(obstacle, 0, 0.1, r->u, r->u));
  note_field(r, r->u);
  return DGOBST_OK;
}

static void data_from_a_field_match(void **state) {
  (void)state;
  check_every_split(
      &(problem){rest_on_a_field, .dim = 1, .degree = 2, .cells = {7}, .periodic = 1});
  for (dgobst_method method = DGOBST_SL; method <= DGOBST_RK3; method++)
    check_every_split(&(problem){follow_a_field, .dim = 2, .degree = 2, .cells = {5, 6},
                                 .periodic = 1, .method = method,
                                 .dt = method == DGOBST_SL ? 0.9 : 0.01});
}

static void faults_on_one_rank_reach_all(void **state) {
  (void)state;
  check_faults(&nested);
  for (dgobst_method method = DGOBST_SL; method <= DGOBST_RK3; method++)
    check_faults(&(problem){take_steps, .dim = 2, .degree = 1, .cells = {5, 4}, .periodic = 2,
                            .method = method, .velocity = UNSTEADY, .dt = 0.6, .inflow = 3,
                            .bounds = true, .source = true, .lower = true, .moving = true});
  check_faults(&(problem){take_steps, .dim = 1, .degree = 1, .cells = {5}, .dt = 0.3, .upper = true,
                          .sampling = DGOBST_SWEPT, .form = DGOBST_FORM_L2});
}

/* Split along the first axis alone, blocks this large run RK3's stages in one pass. */
static void fused_stages_match(void **state) {
  (void)state;
  for (unsigned periodic = 1; periodic <= 2; periodic++)
    check_every_split(&(problem){take_steps, .dim = 2, .degree = 1, .cells = {35, 1100},
                                 .periodic = periodic, .method = DGOBST_RK3, .lower = true});
  check_every_split(&(problem){take_steps, .dim = 3, .degree = 0, .cells = {33, 70, 61},
                               .periodic = 3, .graded = 4, .method = DGOBST_RK3});
}

int test_steps(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(sl_reaches_any_rank),     cmocka_unit_test(every_velocity_on_every_split),
      cmocka_unit_test(every_obstacle_matches),  cmocka_unit_test(large_blocks_match),
      cmocka_unit_test(random_problems_match),   cmocka_unit_test(nested_schemes_match),
      cmocka_unit_test(data_from_a_field_match), cmocka_unit_test(faults_on_one_rank_reach_all),
      cmocka_unit_test(fused_stages_match),      cmocka_unit_test(jumps_and_eddies_match),
  };
  return cmocka_run_group_tests_name("steps", tests, NULL, NULL);
}
