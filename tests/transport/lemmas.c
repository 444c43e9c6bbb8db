/* The paper's lemmas on the two transports, and RK3's step limit. */
#include "transport/rig.h"

static const double velocity[DGOBST_MAX_DIM] = {0.9, -0.6, 0.35, 0.2, -0.8, 0.5};

static double norm_of(const dgobst_field *field) {
  double norm = NAN;
  assert_ok(dgobst_field_norms_with_rule(field, NULL, 0, DGOBST_RULE_MIDPOINT, 1, 1, NULL, NULL,
                                         NULL, &norm));
  return norm;
}

static void sl_conserves_mass_and_does_not_grow_the_norm(void **state) {
  (void)state;
  uint64_t seed = 4;
  for (int trial = 0; trial < 100; trial++) {
    layout shape = random_layout(&seed, 4, 3000);
    shape.open = 0;
    const rig r = rig_create(shape);
    fill_randomly(&r, r.u, &seed);
    double mass[2];
    assert_ok(dgobst_field_integral(r.u, &mass[0]));
    const double norm = norm_of(r.u);
    const double dt = pow(10, random_between(&seed, -3, 9));
    run_and_release(&r, constant_transport(&r, DGOBST_SL, velocity), dt, dt);
    assert_ok(dgobst_field_integral(r.u, &mass[1]));
    assert_near(mass[1], mass[0], 1e-12);
    assert_at_most(norm_of(r.u), norm * (1 + 1e-13));
    rig_release(&r);
  }
}

static void a_shift_by_whole_cells_moves_the_values_exactly(void **state) {
  (void)state;
  uint64_t seed = 5;
  static const int64_t shifts[] = {1, -1, 0, 5, 16, -35, 16000003};
  for (int i = 0; i < COUNT(shifts); i++) {
    const rig r = rig_create((layout){1, 2, .cells = {16}});
    fill_randomly(&r, r.u, &seed);
    double *before = values_of(&r, r.u);
    run_and_release(&r, constant_transport(&r, DGOBST_SL, &(double){(double)shifts[i]}), 0.125,
                    0.125);
    double *after = values_of(&r, r.u);
    for (int64_t node = 0; node < r.size; node++)
      assert_true(after[(node + 3 * (shifts[i] + 48)) % r.size] == before[node]);
    test_free(before);
    test_free(after);
    rig_release(&r);
  }
}

static void the_operator_dissipates_half_the_squared_jumps(void **state) {
  (void)state;
  enum { CELLS = 11, NODES = CELLS * (DGOBST_MAX_DEGREE + 1) };
  uint64_t seed = 6;
  for (int trial = 0; trial < 32; trial++) {
    const rig r = rig_create((layout){1, trial % 8, {CELLS}, .graded = (unsigned)trial / 16});
    const double c = trial / 8 % 2 ? -0.7 : 1.3;
    fill_randomly(&r, r.u, &seed);
    dgobst_field *slope = new_field(&r);
    dgobst_transport *transport = constant_transport(&r, trial % 3 ? DGOBST_RK3 : DGOBST_SL, &c);
    assert_ok(dgobst_transport_operator(transport, 0, r.u, slope));
    double weights[NODES];
    assert_ok(dgobst_space_storage_nodes(r.space, 0, r.size, NULL, weights));
    double form = 0;
    for (int64_t i = 0; i < r.size; i++)
      form += weights[i] * dgobst_field_const_data(r.u)[i] * dgobst_field_const_data(slope)[i];

    double edges[CELLS + 1];
    double sides[2][CELLS];
    assert_ok(dgobst_mesh_edges(r.mesh, 0, CELLS + 1, edges));
    for (unsigned below = 0; below < 2; below++)
      assert_ok(dgobst_field_evaluate_sided(r.u, below, CELLS, edges, sides[below], NULL));
    double jumps = 0;
    for (int j = 0; j < CELLS; j++) jumps += pow(sides[0][j] - sides[1][j], 2);
    assert_near(form, -fabs(c) / 2 * jumps, 1e-12 * jumps);
    dgobst_transport_release(transport);
    dgobst_field_release(slope);
    rig_release(&r);
  }
}

static void the_stable_step_is_the_published_limit_and_holds(void **state) {
  (void)state;
  static const double limits[] = {1.256, 0.409, 0.209, 0.130, 0.089, 0.066, 0.051, 0.040};
  uint64_t seed = 7;
  for (int trial = 0; trial < 32; trial++) {
    const int degree = trial % 8;
    const int dim = trial < 16 ? 1 : 2;
    const rig r = rig_create((layout){dim, degree, {dim == 1 ? 40 : 6}, .graded = trial >= 24});
    dgobst_transport *transport = constant_transport(&r, DGOBST_RK3, velocity);
    if (trial < 24) {
      const double cfl =
          stable_step(transport) * (0.9 + 0.6 * (dim - 1)) * (double)r.shape.cells[0] / 2;
      assert_near(cfl, limits[degree] + 0.0005, 0.0005 + 1e-12);
    }
    if (trial / 8 == 1) assert_ok(dgobst_transport_set_discount(transport, pow(3, degree)));
    const double dt = stable_step(transport);
    fill_randomly(&r, r.u, &seed);
    const double norm = norm_of(r.u);
    assert_status(dgobst_transport_apply(transport, 0, 1.001 * dt, r.u, r.u), DGOBST_ERROR_UNSTABLE,
                  "stable here only up to");
    assert_near(strtod(strrchr(dgobst_error_message(), ' '), NULL), dt, 1e-9 * dt);
    run_and_release(&r, transport, 500 * dt, dt);
    assert_at_most(norm_of(r.u), norm);
    rig_release(&r);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(sl_conserves_mass_and_does_not_grow_the_norm),
      cmocka_unit_test(a_shift_by_whole_cells_moves_the_values_exactly),
      cmocka_unit_test(the_operator_dissipates_half_the_squared_jumps),
      cmocka_unit_test(the_stable_step_is_the_published_limit_and_holds),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
