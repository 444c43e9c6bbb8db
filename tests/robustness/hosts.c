/* What a host program may do to the library: give it a small stack, and fork. The scenarios of
 * faults.c have their stack measured too; these are the calls that go deepest. */
#include "robustness/stack.h"
#include "transport/random_run.h"

#include <sys/wait.h>
#include <unistd.h>

static void step_through_shared_passes(void *argument) {
  const rig r = rig_create(*(const layout *)argument);
  assert_ok(dgobst_context_set_threads(r.context, 1));
  for (dgobst_method method = DGOBST_SL; method <= DGOBST_RK3; method++)
    run_and_release(&r, constant_transport(&r, method, (double[]){1, -1, 1}), 1e-5, 1e-5);
  rig_release(&r);
}

static void large_steps_need_little_stack(void **state) {
  (void)state;
  layout shapes[] = {{2, 7, .cells = {24}}, {3, 1, .cells = {2, 131, 130}}};
  for (int i = 0; i < COUNT(shapes); i++)
    expect_small_stack(step_through_shared_passes, &shapes[i]);
}

/* The deepest nest of shapes, in the control formula, as a swept obstacle in the deepest nest of
 * schemes. */
static void step_the_deepest_nest(void *argument) {
  const int dim = *(const int *)argument;
  const rig r = rig_create((layout){dim, 0, .cells = {1}});
  flow f = {dim, .kind = 2};
  dgobst_transport *transport = variable_transport(&r, DGOBST_SL, flow_velocity, &f, 0);
  dgobst_function *ball = NULL;
  assert_ok(dgobst_function_create_ball(dim, (double[]){0.3, 0}, 0.5, &ball));
  dgobst_function *shape = dgobst_function_retain(ball);
  for (int depth = 0; depth < DGOBST_MAX_SHAPE_DEPTH; depth++) {
    dgobst_function *parts[] = {ball, shape};
    assert_ok(depth % 2 ? dgobst_function_create_union(2, parts, &shape)
                        : dgobst_function_create_intersection(2, parts, &shape));
    dgobst_function_release(parts[1]);
  }
  dgobst_function *formula = NULL;
  dgobst_obstacle *obstacle = NULL;
  dgobst_scheme *leaf = NULL;
  assert_ok(dgobst_function_create_exact(r.mesh, dgobst_transport_velocity(transport), ball, shape,
                                         NULL, &formula));
  assert_ok(dgobst_exact_set_resolution(formula, 1, 1));
  assert_ok(dgobst_obstacle_create(r.space, formula, NULL, &obstacle));
  assert_ok(dgobst_obstacle_set_sampling(obstacle, DGOBST_SWEPT, transport));
  assert_ok(dgobst_obstacle_set_form(obstacle, DGOBST_FORM_L2));
  assert_ok(dgobst_scheme_create(transport, obstacle, &leaf));
  dgobst_scheme *scheme = leaf;
  for (int depth = 1; depth < DGOBST_MAX_SCHEME_DEPTH; depth++) {
    dgobst_scheme *part = scheme;
    assert_ok(depth % 2 ? dgobst_scheme_create_min(1, &part, &scheme)
                        : dgobst_scheme_create_sequence(1, &part, &scheme));
    dgobst_scheme_release(part);
  }
  assert_ok(dgobst_scheme_apply(scheme, 0, 1e-3, r.u, r.u));
  dgobst_scheme_release(scheme);
  dgobst_obstacle_release(obstacle);
  dgobst_function_release(formula);
  dgobst_function_release(shape);
  dgobst_function_release(ball);
  dgobst_transport_release(transport);
  rig_release(&r);
}

static void the_deepest_nests_need_little_stack(void **state) {
  (void)state;
  for (int dim = 1; dim <= 2; dim++) expect_small_stack(step_the_deepest_nest, &dim);
}

/* Large enough for two threads. */
static double integral_after_a_step(void) {
  const rig r = rig_create((layout){1, 0, .cells = {1 << 20}, .open = 1});
  assert_ok(dgobst_context_set_threads(r.context, 2));
  double *values = dgobst_field_data(r.u);
  for (int64_t i = 0; i < r.size; i++) values[i] = 1;
  run_and_release(&r, constant_transport(&r, DGOBST_SL, (double[]){1}), 0.1, 0.1);
  double integral = 0;
  assert_ok(dgobst_field_integral(r.u, &integral));
  rig_release(&r);
  return integral;
}

static void a_child_can_step_after_its_parent_used_threads(void **state) {
  (void)state;
  dgobst_context *context = NULL;
  assert_ok(dgobst_context_create(&context));
  assert_ok(dgobst_context_set_threads(context, 2));
  const int threads = dgobst_context_threads(context);
  if (threads > 1) {
    assert_near(integral_after_a_step(), 2, 1e-9);
    const pid_t child = fork();
    if (child == 0) {
      alarm(60); /* ends a hang */
      _exit(!(fabs(integral_after_a_step() - 2) < 1e-9));
    }
    int end = -1;
    assert_int_equal(waitpid(child, &end, 0), child);
    assert_int_equal(end, 0);
    assert_int_equal(dgobst_context_threads(context), threads);
  }
  dgobst_context_release(context);
  if (threads == 1) skip();
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(large_steps_need_little_stack),
      cmocka_unit_test(the_deepest_nests_need_little_stack),
      cmocka_unit_test(a_child_can_step_after_its_parent_used_threads),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
