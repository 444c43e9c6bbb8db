/* Velocities that jump along their own axis, against the times of flight. */
#include "transport/rig.h"

/* On [0, 12], a stream of speed 1 with a pool between `from` and `to`. */
typedef struct {
  int dim, axis, sign;
  double from, to, slow;
} stream;

static double along_stream(const stream *s, const double *x) {
  return s->sign > 0 ? x[s->axis] : 12 - x[s->axis];
}

static int stream_velocity(double t, int64_t count, const double *x, double *values, void *user) {
  (void)t;
  const stream *s = user;
  for (int64_t i = 0; i < count * s->dim; i += s->dim) {
    const double place = along_stream(s, x + i);
    for (int a = 0; a < s->dim; a++) values[i + a] = 0;
    values[i + s->axis] = s->sign * (place > s->from && place < s->to ? s->slow : 1);
  }
  return 0;
}

/* The time at which what is at x came in. */
static double entry_time(double t, const double *x, void *user) {
  const stream *s = user;
  const double place = along_stream(s, x);
  return t - place - (fmin(fmax(place, s->from), s->to) - s->from) * (1 / s->slow - 1);
}

static double clock_time(double t, const double *x, void *user) {
  (void)x, (void)user;
  return t;
}

static double value_downstream(const rig *r, const stream *s) {
  double x[] = {6, 6};
  double value = NAN;
  x[s->axis] = s->sign > 0 ? 11.5 : 0.5;
  assert_ok(dgobst_field_evaluate(r->u, 1, x, &value));
  return value;
}

/* The samples cannot place a jump within its cell better than the weights do. This is the length of
 * the pool by their count. */
static double sampled_length(const rig *r, const stream *s) {
  double x[12 * (DGOBST_MAX_DEGREE + 1)];
  double weights[COUNT(x)];
  const int64_t count = dgobst_space_axis_size(r->space, s->axis);
  assert_ok(dgobst_space_axis_nodes(r->space, s->axis, count, x, weights));
  double length = 0;
  for (int64_t i = 0; i < count; i++) {
    const double place = s->sign > 0 ? x[i] : 12 - x[i];
    if (place > s->from && place < s->to) length += weights[i];
  }
  return length;
}

static stream random_stream(uint64_t *seed) {
  stream s = {.dim = 1 + random_below(seed, 2), .sign = 2 * random_below(seed, 2) - 1};
  s.axis = random_below(seed, s.dim);
  s.from = random_between(seed, 0, 4);
  s.to = random_below(seed, 4) == 0 ? 8 : s.from + random_between(seed, 0.5, 4);
  s.slow = random_between(seed, 0.04, 0.25);
  return s;
}

static rig stream_rig(const stream *s, int degree, bool graded) {
  layout shape = {s->dim, degree, {1, 1}, .upper = 12, .open = DGOBST_AXIS(s->axis)};
  shape.cells[s->axis] = 12;
  shape.graded = graded ? shape.open : 0;
  return rig_create(shape);
}

/* Water carries the time at which it came in, so in the end each point lags by its time of flight.
 */
static void a_pool_delays_the_flow_by_its_time_of_flight(void **state) {
  (void)state;
  uint64_t seed = 21;
  for (int trial = 0; trial < 48; trial++) {
    stream s = random_stream(&seed);
    const dgobst_method method = trial % 7 == 0 ? DGOBST_RK3 : DGOBST_SL;
    const rig r =
        stream_rig(&s, method == DGOBST_RK3 ? 1 + trial / 21 : 1 + trial % 7, trial % 5 == 0);
    dgobst_transport *transport =
        variable_transport(&r, method, stream_velocity, &s, trial % 3 == 1 ? 0 : DGOBST_STEADY);
    dgobst_function *data = scalar(&r, clock_time, NULL, 0);
    assert_ok(dgobst_transport_set_inflow(transport, s.axis,
                                          s.sign > 0 ? DGOBST_LOWER : DGOBST_UPPER, data));
    dgobst_function_release(data);
    project(&r, entry_time, &s);
    const double flight = 11.5 + sampled_length(&r, &s) * (1 / s.slow - 1);
    const double end = 3 * flight;
    run_and_release(&r, transport, end,
                    method == DGOBST_RK3 ? stable_step(transport)
                                         : pow(10, random_between(&seed, -0.7, 1)));
    /* A tenth of the time to cross one cell of the pool. */
    assert_near(end - value_downstream(&r, &s), flight, 0.1 / s.slow);
    rig_release(&r);
  }
}

static double upstream_marker(double t, const double *x, void *user) {
  (void)t;
  return along_stream(user, x) < 1;
}

static void with_the_clip_a_front_passes_the_pool_within_its_bounds(void **state) {
  (void)state;
  uint64_t seed = 22;
  for (int trial = 0; trial < 16; trial++) {
    stream s = random_stream(&seed);
    const rig r = stream_rig(&s, trial % 4, false);
    dgobst_transport *transport =
        variable_transport(&r, DGOBST_SL, stream_velocity, &s, DGOBST_STEADY);
    assert_ok(dgobst_transport_set_clip(transport, 1));
    dgobst_function *marker = scalar(&r, upstream_marker, &s, 0);
    assert_ok(dgobst_field_interpolate(r.u, marker, 0));
    dgobst_function_release(marker);
    run_and_release(&r, transport, 4 * (12 + (s.to - s.from) / s.slow),
                    random_between(&seed, 0.3, 2));
    for (int64_t i = 0; i < r.size; i++) {
      assert_at_most(dgobst_field_const_data(r.u)[i], 1);
      assert_at_least(dgobst_field_const_data(r.u)[i], 0.95);
    }
    rig_release(&r);
  }
}

/* Dry friction: towards 0.1 from both sides, or away from it. */
static int friction(double t, int64_t count, const double *x, double *values, void *sign) {
  (void)t;
  for (int64_t i = 0; i < count; i++) values[i] = *(const double *)sign * (x[i] < 0.1 ? 1 : -1);
  return 0;
}

static double slid(double t, const double *x, void *sign) {
  const double distance = fmax(fabs(x[0] - 0.1) + *(const double *)sign * t, 0);
  return sin(0.1 + copysign(distance, x[0] - 0.1));
}

static void a_jump_that_reverses_the_flow_is_met_within_a_cell(void **state) {
  (void)state;
  for (int trial = 0; trial < 14; trial++) {
    double sign = trial % 2 ? 1 : -1;
    const rig r = rig_create((layout){1, 1 + trial / 2, {47}, .open = 1});
    project(&r, slid, &sign);
    run_and_release(&r, variable_transport(&r, DGOBST_SL, friction, &sign, DGOBST_STEADY), 0.4,
                    0.05);
    for (int side = -1; side <= 1; side += 2) {
      const double x = 0.1 + 0.25 * side;
      double value = NAN;
      assert_ok(dgobst_field_evaluate(r.u, 1, &x, &value));
      assert_near(value, slid(0.4, &x, &sign), 2. / 47); /* the data's slope is at most 1 */
    }
    rig_release(&r);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(a_pool_delays_the_flow_by_its_time_of_flight),
      cmocka_unit_test(with_the_clip_a_front_passes_the_pool_within_its_bounds),
      cmocka_unit_test(a_jump_that_reverses_the_flow_is_met_within_a_cell),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
