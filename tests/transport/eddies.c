/* Eddies that an open side cuts, against the maximum principle. */
#include "transport/rig.h"

/* In the plane of two axes, without divergence. */
typedef struct {
  int dim, axes[2];
  bool cellular; /* else each component is a shear */
} eddies;

static int eddy_velocity(double t, int64_t count, const double *x, double *values, void *user) {
  (void)t;
  const eddies *e = user;
  memset(values, 0, (size_t)(count * e->dim) * sizeof *values);
  for (int64_t i = 0; i < count; i++, x += e->dim, values += e->dim) {
    const double p = x[e->axes[0]];
    const double q = x[e->axes[1]];
    values[e->axes[0]] = e->cellular ? sin(2 * p + 0.4) * cos(2 * q + 1) : sin(M_PI * q + 0.2);
    values[e->axes[1]] = e->cellular ? -cos(2 * p + 0.4) * sin(2 * q + 1) : cos(M_PI * p + 0.5);
  }
  return 0;
}

static double waves(double t, const double *x, void *user) {
  (void)t;
  const eddies *e = user;
  return sin(2 * x[e->axes[0]] + 1) * cos(x[e->axes[1]] - 0.4);
}

static double constant(double t, const double *x, void *value) {
  (void)t, (void)x;
  return *(const double *)value;
}

static void find_range(const rig *r, double range[2]) {
  range[0] = INFINITY;
  range[1] = -INFINITY;
  for (int64_t i = 0; i < r->size; i++) {
    range[0] = fmin(range[0], dgobst_field_const_data(r->u)[i]);
    range[1] = fmax(range[1], dgobst_field_const_data(r->u)[i]);
  }
}

static void data_stay_within_their_range(void **state) {
  (void)state;
  for (int trial = 0; trial < 12; trial++) {
    const int dim = 2 + trial / 8;
    eddies e = {dim, {trial / 4 % 2, dim - 1 - trial / 4 % 2}, trial / 2 % 2};
    layout shape = {dim, e.cellular ? 1 : 2, {1, 1, 1}, .open = DGOBST_AXIS(dim) - 1};
    shape.cells[e.axes[0]] = e.cellular ? 3 : 6;
    shape.cells[e.axes[1]] = e.cellular ? 4 : 7;
    const rig r = rig_create(shape);
    project(&r, waves, &e);
    double before[2];
    double after[2];
    find_range(&r, before);
    const dgobst_method method = (dgobst_method)(trial % 2);
    dgobst_transport *transport = variable_transport(&r, method, eddy_velocity, &e, DGOBST_STEADY);
    run_and_release(&r, transport, 100, method == DGOBST_SL ? 0.07 : stable_step(transport));
    find_range(&r, after);
    assert_at_least(after[0], before[0]);
    assert_at_most(after[1], before[1]);
    rig_release(&r);
  }
}

/* With the source s and the discount 1, the range from -1 to 1 closes in on s. */
static void a_source_or_inflow_data_still_widen_the_range(void **state) {
  (void)state;
  for (int trial = 0; trial < 4; trial++) {
    eddies e = {2, {0, 1}, false};
    const rig r = rig_create((layout){2, 2, {6, 7}, .open = 3});
    project(&r, waves, &e);
    const dgobst_method method = (dgobst_method)(trial % 2);
    dgobst_transport *transport = variable_transport(&r, method, eddy_velocity, &e, DGOBST_STEADY);
    double height = 5;
    dgobst_function *data = scalar(&r, constant, &height, DGOBST_STEADY);
    const bool sourced = trial < 2;
    assert_ok(sourced ? dgobst_transport_set_source(transport, data)
                      : dgobst_transport_set_inflow(transport, 0, DGOBST_LOWER, data));
    assert_ok(dgobst_transport_set_discount(transport, sourced));
    dgobst_function_release(data);
    run_and_release(&r, transport, 3, 0.02);
    double range[2];
    find_range(&r, range);
    assert_near(range[1], sourced ? 5 - 5 * exp(-3) : 5, sourced ? exp(-3) : 0.05);
    rig_release(&r);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(data_stay_within_their_range),
      cmocka_unit_test(a_source_or_inflow_data_still_widen_the_range),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
