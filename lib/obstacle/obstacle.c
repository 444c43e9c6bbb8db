/* The obstacle object and its settings. */
#include "obstacle/obstacle.h"

#include "base/error.h"
#include "base/memory.h"
#include "mesh/collective.h"
#include "obstacle/l2.h"

static void drop_derived(dgobst_obstacle *obstacle) {
  dgi_free(obstacle->rules.peaks.items);
  dgi_l2_free(obstacle->l2);
  dgi_free(obstacle->spare);
  for (int side = 0; side < 2; side++) dgi_free(obstacle->bounds[side]);
  obstacle->rules = (dgi_path_rules){0};
  obstacle->l2 = NULL;
  obstacle->spare = obstacle->bounds[0] = obstacle->bounds[1] = NULL;
  obstacle->planned = obstacle->sampled = false;
}

static dgobst_status allocate(dgobst_space *space, dgobst_function *lower, dgobst_function *upper,
                              dgobst_obstacle **obstacle) {
  if (!lower && !upper)
    return DGI_FAIL(DGOBST_ERROR_ARGUMENT, "lower and upper are both NULL; one must be given");
  DGI_TRY(dgi_check_obstacles(space->dim, lower, upper));
  *obstacle = dgi_allocate_zeroed(NULL, 1, sizeof **obstacle);
  if (!*obstacle) return DGOBST_ERROR_MEMORY;
  (*obstacle)->space = dgobst_space_retain(space);
  (*obstacle)->functions[DGOBST_LOWER] = dgobst_function_retain(lower);
  (*obstacle)->functions[DGOBST_UPPER] = dgobst_function_retain(upper);
  return DGOBST_OK;
}

dgobst_status dgobst_obstacle_create(dgobst_space *space, dgobst_function *lower,
                                     dgobst_function *upper, dgobst_obstacle **obstacle) {
  DGI_REQUIRE(space);
  DGI_TRY(dgi_agree(space->mesh, DGI_CHECK_POINTER(obstacle)));
  dgobst_obstacle *created = NULL;
  const dgobst_status status = dgi_agree(space->mesh, allocate(space, lower, upper, &created));
  if (status == DGOBST_OK)
    *obstacle = created;
  else
    dgobst_obstacle_release(created);
  return status;
}

dgobst_obstacle *dgobst_obstacle_retain(dgobst_obstacle *obstacle) {
  if (obstacle) dgi_retain(&obstacle->references);
  return obstacle;
}

static void release_own(const dgi_own_sweep *own) {
  if (own->cleanup) own->cleanup(own->user);
}

void dgobst_obstacle_release(dgobst_obstacle *obstacle) {
  if (!obstacle || !dgi_drop(&obstacle->references)) return;
  drop_derived(obstacle);
  for (int side = 0; side < 2; side++) {
    release_own(&obstacle->own[side]);
    dgobst_function_release(obstacle->functions[side]);
  }
  dgobst_function_release(obstacle->velocity);
  dgobst_space_release(obstacle->space);
  dgi_free(obstacle);
}

dgobst_space *dgobst_obstacle_space(const dgobst_obstacle *obstacle) {
  return obstacle ? obstacle->space : NULL;
}

/* Every setter goes through here with the outcome of its checks. */
static dgobst_status begin_change(dgobst_obstacle *obstacle, dgobst_status checked) {
  DGI_TRY(dgi_agree(obstacle->space->mesh, checked));
  drop_derived(obstacle);
  return DGOBST_OK;
}

static dgobst_status check_sampling(const dgobst_space *space, dgobst_sampling sampling,
                                    const dgobst_transport *transport) {
  DGI_TRY(dgi_check_range("sampling", sampling, DGOBST_POINTWISE, DGOBST_SWEPT));
  if (transport) return dgi_check_same_space("transport", dgobst_transport_space(transport), space);
  if (sampling == DGOBST_POINTWISE) return DGOBST_OK;
  return DGI_FAIL(DGOBST_ERROR_ARGUMENT,
                  "transport is NULL; only DGOBST_POINTWISE does without characteristics");
}

dgobst_status dgobst_obstacle_set_sampling(dgobst_obstacle *obstacle, dgobst_sampling sampling,
                                           dgobst_transport *transport) {
  DGI_REQUIRE(obstacle);
  DGI_TRY(begin_change(obstacle, check_sampling(obstacle->space, sampling, transport)));
  dgobst_function_release(obstacle->velocity);
  obstacle->velocity = sampling == DGOBST_POINTWISE
                           ? NULL
                           : dgobst_function_retain(dgobst_transport_velocity(transport));
  obstacle->sampling = sampling;
  return DGOBST_OK;
}

dgobst_status dgobst_obstacle_set_resolution(dgobst_obstacle *obstacle, double length,
                                             double duration) {
  DGI_REQUIRE(obstacle);
  DGI_TRY(begin_change(obstacle, dgi_check_resolution(length, duration)));
  obstacle->length = length;
  obstacle->duration = duration;
  return DGOBST_OK;
}

dgobst_status dgi_check_obstacle_side(const dgobst_obstacle *obstacle, dgobst_side side) {
  DGI_TRY(dgi_check_range("side", side, DGOBST_LOWER, DGOBST_UPPER));
  if (obstacle->functions[side]) return DGOBST_OK;
  return DGI_FAIL(DGOBST_ERROR_ARGUMENT, "side is %d, but %s was created as NULL", (int)side,
                  dgi_obstacle_name((int)side));
}

static dgobst_status check_swept(const dgobst_obstacle *obstacle, dgobst_side side,
                                 unsigned flags) {
  DGI_TRY(dgi_check_obstacle_side(obstacle, side));
  if (flags <= (DGOBST_STEADY | DGOBST_THREAD_SAFE)) return DGOBST_OK;
  return DGI_FAIL(DGOBST_ERROR_ARGUMENT,
                  "flags is 0x%x; it may hold only DGOBST_STEADY and DGOBST_THREAD_SAFE", flags);
}

dgobst_status dgobst_obstacle_set_swept(dgobst_obstacle *obstacle, dgobst_side side,
                                        dgobst_swept_fn callback, void *user,
                                        dgobst_cleanup_fn cleanup, unsigned flags) {
  DGI_REQUIRE(obstacle);
  DGI_TRY(begin_change(obstacle, check_swept(obstacle, side, flags)));
  release_own(&obstacle->own[side]);
  obstacle->own[side] = (dgi_own_sweep){callback, user, cleanup, flags};
  return DGOBST_OK;
}

dgobst_status dgobst_obstacle_set_form(dgobst_obstacle *obstacle, dgobst_form form) {
  DGI_REQUIRE(obstacle);
  DGI_TRY(begin_change(obstacle, dgi_check_range("form", form, DGOBST_FORM_NODAL, DGOBST_FORM_L2)));
  obstacle->form = form;
  return DGOBST_OK;
}

dgobst_status dgobst_obstacle_set_subcells(dgobst_obstacle *obstacle, int subcells) {
  DGI_REQUIRE(obstacle);
  DGI_TRY(begin_change(obstacle, dgi_l2_check_subcells(obstacle->space, subcells)));
  obstacle->subcells = subcells;
  return DGOBST_OK;
}
