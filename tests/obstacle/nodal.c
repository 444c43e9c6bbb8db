/* The nodal form, what it keeps, and the contact set. */
#include "obstacle/fixture.h"

static double low_wave(double t, const double *x, void *dim) {
  return smooth_wave(t, x, dim) - 0.3;
}
static double high_wave(double t, const double *x, void *dim) {
  return smooth_wave(t, x, dim) + 0.3;
}

static void check_clamp(int dim, int degree, bool lower, bool upper, uint64_t *seed) {
  problem p = pose(small_field(dim, degree), (recipe){.lower = lower ? low_wave : NULL,
                                                      .upper = upper ? high_wave : NULL,
                                                      .user = &dim,
                                                      .moving = true});
  fill_randomly(p.u, seed, -2, 2);
  dgobst_field *out = clone_field(p.u);
  fill(out, 7);
  assert_ok(dgobst_obstacle_apply(p.obstacle, 0.25, 0.5, p.u, out));
  for (int64_t i = 0; i < size_of(out); i += 1 + size_of(out) / 500) {
    double x[DGOBST_MAX_DIM];
    node_point(out, i, x);
    double expected = dgobst_field_const_data(p.u)[i];
    if (lower) expected = fmax(expected, low_wave(0.75, x, &dim));
    if (upper) expected = fmin(expected, high_wave(0.75, x, &dim));
    assert_near(dgobst_field_const_data(out)[i], expected, 0);
  }
  assert_ok(step_obstacle(&p, 0.25, 0.5));
  assert_near(largest_difference(p.u, out), 0, 0);
  dgobst_field_release(out);
  dispose(&p);
}

static void the_step_is_a_clamp_in_every_dimension_and_degree(void **state) {
  (void)state;
  uint64_t seed = 1;
  int turn = 0;
  for (monomial shape = {1, -1}; next_monomial(&shape); turn++)
    check_clamp(shape.dim, shape.degree, turn % 3 != 0, turn % 3 != 1, &seed);
}

static void a_run_ends_on_or_above_the_obstacle_at_every_node(void **state) {
  (void)state;
  for (int variant = 0; variant < 6; variant++) {
    const recipe how = {.lower = sine,
                        .initial = raised_sine,
                        .speed = {1},
                        .method = (dgobst_method)(variant % 2),
                        .sampling = (dgobst_sampling)(variant / 2)};
    const double dt = 0.01;
    problem p = pose(line_field(37, DGOBST_ALL_AXES, 2), how);
    solve(&p, 50 * dt, 50);
    double least_gap = INFINITY;
    for (int64_t i = 0; i < size_of(p.u); i++) {
      double x = 0;
      node_point(p.u, i, &x);
      const double effective[] = {sin(M_PI * x), fmax(sin(M_PI * x), sin(M_PI * (x - dt))),
                                  highest_sine(M_PI * x, M_PI * (x - dt))};
      least_gap = fmin(least_gap, dgobst_field_const_data(p.u)[i] - effective[how.sampling]);
    }
    assert_near(least_gap, 0, 1e-12);
    dispose(&p);
  }
}

static void steady_samples_are_kept(void **state) {
  (void)state;
  for (dgobst_sampling sampling = DGOBST_POINTWISE; sampling <= DGOBST_SWEPT; sampling++)
    for (int moving = 0; moving < 2; moving++) {
      int64_t calls = 0;
      problem p = pose(plane_field(4, DGOBST_ALL_AXES, 1), (recipe){.lower = counted_sine,
                                                                    .user = &calls,
                                                                    .moving = moving,
                                                                    .serial = true,
                                                                    .speed = {1, 1},
                                                                    .sampling = sampling});
      assert_ok(step_obstacle(&p, 0, 0.1));
      assert_true(calls >= size_of(p.u));
      calls = 0;
      assert_ok(step_obstacle(&p, 0, 0.1));
      assert_int_equal(calls > 0, moving);
      calls = 0;
      assert_ok(step_obstacle(&p, 0.1, 0.1));
      assert_int_equal(calls > 0, moving);
      calls = 0;
      assert_ok(step_obstacle(&p, 0.1, 0.2));
      assert_int_equal(calls > 0, moving || sampling != DGOBST_POINTWISE);
      dispose(&p);
    }
}

static void it_holds_one_field_for_each_side(void **state) {
  (void)state;
  for (int dim = 1; dim <= 2; dim++) {
    dgobst_field *u = dim == 1 ? line_field(1200, DGOBST_ALL_AXES, 2) : plane_field(20, 0, 2);
    problem p = pose(
        u, (recipe){.lower = sine, .upper = raised_sine, .speed = {1}, .sampling = DGOBST_SWEPT});
    const dgobst_context *context = dgobst_mesh_context(mesh_of(u));
    const int64_t before = dgobst_context_memory_used(context);
    assert_ok(step_obstacle(&p, 0, 0.01));
    assert_ok(step_obstacle(&p, 0, 0.02));
    const double fields = (double)(dgobst_context_memory_used(context) - before) / 8 / 3600;
    assert_near(fields, 2, 0.05);
    dispose(&p);
  }
}

static double on_left_half(double t, const double *x, void *user) {
  (void)t, (void)user;
  return x[0] < 0;
}

static double tilted(double t, const double *x, void *user) {
  (void)user;
  return t - x[0];
}

static void the_contact_set_is_where_u_rests_on_g(void **state) {
  (void)state;
  const double height = 1 + box_upper(1);
  problem p = pose(plane_field(8, DGOBST_NO_AXES, 2), (recipe){.lower = tilted, .moving = true});
  dgobst_field *marks = clone_field(p.u);
  double area = 0;
  fill(p.u, 0.5);
  assert_ok(step_obstacle(&p, 0.25, 0.25));
  assert_ok(dgobst_obstacle_contact(p.obstacle, DGOBST_LOWER, 0.5, p.u, 0, marks, &area));
  assert_near(area, height, 1e-14);
  assert_near(nodal_error(marks, on_left_half, 0, NULL), 0, 0);
  assert_ok(dgobst_obstacle_contact(p.obstacle, DGOBST_LOWER, 0.5, p.u, 0.25, NULL, &area));
  assert_near(area, 1.25 * height, 1e-14);
  assert_ok(dgobst_obstacle_contact(p.obstacle, DGOBST_LOWER, 0.5, p.u, 0, p.u, NULL));
  assert_near(largest_difference(p.u, marks), 0, 0);
  dgobst_field_release(marks);
  dispose(&p);

  p = pose(box_field(1, (const int64_t[]){2}, DGOBST_ALL_AXES, 0, 3), (recipe){.upper = tilted});
  fill(p.u, 0.25); /* meets the obstacle on the edge between the two uneven cells */
  assert_ok(step_obstacle(&p, 0, 0));
  assert_ok(dgobst_obstacle_contact(p.obstacle, DGOBST_UPPER, 0, p.u, 0, NULL, &area));
  assert_near(area, 1.25, 1e-14);
  dispose(&p);
}

static void threads_change_no_bit(void **state) {
  (void)state;
  bool swirl = false;
  for (dgobst_form form = DGOBST_FORM_NODAL; form <= DGOBST_FORM_L2; form++) {
    recipe how = turning_recipe(&swirl);
    how.form = form;
    problem runs[2];
    for (int i = 0; i < 2; i++) {
      runs[i] = pose(plane_field(17, DGOBST_NO_AXES, 2), how);
      set_threads(runs[i].u, 1 + 2 * i);
      assert_ok(step_obstacle(&runs[i], 0, 0.05));
      set_threads(runs[i].u, 1 + i);
      assert_ok(step_obstacle(&runs[i], 0, 0.05));
    }
    assert_near(largest_difference(runs[0].u, runs[1].u), 0, 0);
    dispose(&runs[0]);
    dispose(&runs[1]);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(the_step_is_a_clamp_in_every_dimension_and_degree),
      cmocka_unit_test(a_run_ends_on_or_above_the_obstacle_at_every_node),
      cmocka_unit_test(steady_samples_are_kept),
      cmocka_unit_test(it_holds_one_field_for_each_side),
      cmocka_unit_test(the_contact_set_is_where_u_rests_on_g),
      cmocka_unit_test(threads_change_no_bit),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
