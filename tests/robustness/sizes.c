/* Meshes too large for the address space or the memory cap, and what steps allocate. */
#include "robustness/heap.h"
#include "support/check.h"

static const double lower[DGOBST_MAX_DIM] = {0}, upper[] = {1, 1, 1, 1, 1, 1};

/* "At once": no refusal may first ask the system for a block of this size. */
enum { SMALL = 1 << 16 };

static dgobst_status create_space(dgobst_context *context, int dim, int64_t count, int degree,
                                  dgobst_space **space) {
  const int64_t cells[] = {count, count, count, count, count, count};
  dgobst_mesh *mesh = NULL;
  dgobst_status status =
      dgobst_mesh_create(context, dim, lower, upper, cells, DGOBST_ALL_AXES, &mesh);
  if (status == DGOBST_OK) status = dgobst_space_create(mesh, degree, space);
  dgobst_mesh_release(mesh);
  return status;
}

static void meshes_past_the_address_space_are_refused_at_once(void **state) {
  (void)state;
  /* Among them are node counts that wrap to 0 in 64 bits. */
  const struct {
    int64_t cells;
    int dim, degree;
  } cases[] = {{INT64_MAX, 1, 0},
               {DGOBST_MAX_CELLS + 1, 1, 0},
               {INT64_C(1) << 32, 2, 0},
               {DGOBST_MAX_CELLS, 6, 7},
               {1 << 13, 4, 7},
               {1 << 15, 3, 1},
               {100, 6, 2},
               {1 << 22, 2, 2}};
  for (int i = 0; i < COUNT(cases); i++) {
    dgobst_space *space = NULL;
    heap.largest = 0;
    assert_status(create_space(NULL, cases[i].dim, cases[i].cells, cases[i].degree, &space),
                  DGOBST_ERROR_LIMIT, "");
    assert_null(space);
    assert_true(heap.largest < SMALL);
    assert_int_equal(heap.live, 0);
  }
}

static void a_mesh_past_the_cap_is_refused_at_once(void **state) {
  (void)state;
  dgobst_context *context = NULL;
  dgobst_space *space = NULL;
  assert_ok(dgobst_context_create(&context));
  assert_ok(dgobst_context_set_memory_limit(context, INT64_C(64) << 30));
  heap.largest = 0;
  /* 51^6 nodes are 141 GB. */
  assert_status(create_space(context, 6, 17, 2, &space), DGOBST_ERROR_MEMORY, "68719476736");
  assert_true(heap.largest < SMALL);
  assert_int_equal(dgobst_context_memory_used(context), 0);

  /* A cap that is set later holds for the fields. */
  assert_ok(dgobst_context_set_memory_limit(context, 0));
  assert_ok(create_space(context, 6, 17, 2, &space));
  assert_ok(dgobst_context_set_memory_limit(context, INT64_C(64) << 30));
  dgobst_field *field = NULL;
  assert_status(dgobst_field_create(space, &field), DGOBST_ERROR_MEMORY, "68719476736");
  assert_true(heap.largest < SMALL);
  dgobst_space_release(space);
  dgobst_context_release(context);
  assert_int_equal(heap.live, 0);
}

typedef struct {
  dgobst_space *space;
  dgobst_function *wall, *velocity;
  dgobst_field *u;
  dgobst_transport *transport;
  dgobst_obstacle *obstacle;
  dgobst_scheme *scheme;
} problem;

static int drift(double t, int64_t count, const double *x, double *values, void *user) {
  (void)user;
  for (int64_t i = 0; i < 2 * count; i++) values[i] = 0.5 + 0.2 * sin(2 * M_PI * x[i] + t);
  return 0;
}

/* The bits of `variant` choose RK3, a velocity that moves, the L2 form and a swept obstacle. */
static dgobst_status set_up(problem *p, dgobst_context *context, int variant) {
  const dgobst_method method = variant & 1 ? DGOBST_RK3 : DGOBST_SL;
  dgobst_status status = create_space(context, 2, 6, 1, &p->space);
  if (!status) status = dgobst_field_create(p->space, &p->u);
  if (!status) status = dgobst_function_create_ball(2, lower, 0.5, &p->wall);
  if (!status)
    status = variant & 2 ? dgobst_function_create(2, 2, drift, NULL, 0, &p->velocity)
                         : dgobst_function_create_constant(2, 2, upper, &p->velocity);
  if (!status)
    status = dgobst_transport_create_variable(p->space, method, p->velocity, &p->transport);
  if (!status) status = dgobst_obstacle_create(p->space, p->wall, NULL, &p->obstacle);
  if (!status && variant & 4) status = dgobst_obstacle_set_form(p->obstacle, DGOBST_FORM_L2);
  if (!status && variant & 8)
    status = dgobst_obstacle_set_sampling(p->obstacle, DGOBST_SWEPT, p->transport);
  if (!status) status = dgobst_scheme_create(p->transport, p->obstacle, &p->scheme);
  return status;
}

static void release(const problem *p) {
  dgobst_scheme_release(p->scheme);
  dgobst_obstacle_release(p->obstacle);
  dgobst_transport_release(p->transport);
  dgobst_field_release(p->u);
  dgobst_function_release(p->velocity);
  dgobst_function_release(p->wall);
  dgobst_space_release(p->space);
}

static void every_cap_is_kept(void **state) {
  (void)state;
  dgobst_context *context = NULL;
  assert_ok(dgobst_context_create(&context));
  for (int variant = 0; variant < 8; variant++) {
    dgobst_status status = DGOBST_ERROR_MEMORY;
    int refusals = -1;
    for (int64_t cap = 64; status == DGOBST_ERROR_MEMORY && cap < 1 << 26; cap += cap / 8) {
      problem p = {0};
      assert_ok(dgobst_context_set_memory_limit(context, cap));
      status = set_up(&p, context, variant);
      if (status == DGOBST_OK) status = dgobst_scheme_apply(p.scheme, 0, 0.01, p.u, p.u);
      assert_true(dgobst_context_memory_used(context) <= cap);
      release(&p);
      assert_int_equal(dgobst_context_memory_used(context), 0);
      refusals++;
    }
    assert_ok(status);
    assert_true(refusals > 10);
  }
  dgobst_context_release(context);
  assert_int_equal(heap.live, 0);
}

static void steps_after_the_first_allocate_nothing(void **state) {
  (void)state;
  for (int variant = 0; variant < 16; variant++) {
    problem p = {0};
    assert_ok(set_up(&p, NULL, variant));
    assert_ok(dgobst_scheme_apply(p.scheme, 0, 0.01, p.u, p.u));
    const long requests = heap.requests;
    assert_ok(dgobst_scheme_apply(p.scheme, 0.01, 0.01, p.u, p.u));
    double t = 0.02;
    assert_ok(dgobst_scheme_advance(p.scheme, p.u, &t, 0.045, 0.01));
    if (heap.requests != requests) fail_now("variant %d allocated\n", variant);
    release(&p);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(meshes_past_the_address_space_are_refused_at_once),
      cmocka_unit_test(a_mesh_past_the_cap_is_refused_at_once),
      cmocka_unit_test(every_cap_is_kept),
      cmocka_unit_test(steps_after_the_first_allocate_nothing),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
