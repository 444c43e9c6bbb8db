/* Creating a problem and setting its options. */
#include "hjb/problem.h"

#include "base/error.h"
#include "base/memory.h"
#include "function/shape.h"
#include "hjb/front.h"
#include "mesh/collective.h"
#include <limits.h>
#include <string.h>

/* Opens every setter: `check` runs only if there is a problem, and all ranks share its status. */
#define CHECK_SETTING(check)                                                                       \
  do {                                                                                             \
    DGI_REQUIRE(hjb);                                                                              \
    DGI_TRY(dgi_agree(hjb->space->mesh, check));                                                   \
  } while (0)

/* The cleanup is added once nothing can fail any more. */
static dgobst_status create_controlled(dgobst_controlled_fn callback, void *user, unsigned flags,
                                       dgi_controlled **controlled) {
  if (flags & ~(unsigned)(DGOBST_STEADY | DGOBST_THREAD_SAFE))
    return DGI_FAIL(DGOBST_ERROR_ARGUMENT,
                    "flags is 0x%x; it may hold only DGOBST_STEADY and DGOBST_THREAD_SAFE", flags);
  if (!callback) return DGOBST_OK;
  *controlled = dgi_allocate(NULL, 1, sizeof **controlled);
  if (!*controlled) return DGOBST_ERROR_MEMORY;
  **controlled = (dgi_controlled){.callback = callback, .user = user, .flags = flags};
  return DGOBST_OK;
}

static void release_controlled(dgi_controlled *controlled) {
  if (!controlled || !dgi_drop(&controlled->references)) return;
  if (controlled->cleanup) controlled->cleanup(controlled->user);
  dgi_free(controlled);
}

static dgobst_status refuse_front(const dgobst_hjb *hjb, const char *setting) {
  if (!hjb->speed) return DGOBST_OK;
  return DGI_FAIL(DGOBST_ERROR_UNSUPPORTED,
                  "a front's %s cannot be set; give its dynamics to dgobst_hjb_create instead",
                  setting);
}

/* Makes a handle with these settings, if `status` is good on all ranks. */
static dgobst_status create_from(const dgobst_hjb *settings, dgobst_status status,
                                 dgobst_hjb **hjb) {
  dgobst_hjb *created = status == DGOBST_OK ? dgi_allocate(NULL, 1, sizeof *created) : NULL;
  if (status == DGOBST_OK && !created) status = DGOBST_ERROR_MEMORY;
  status = dgi_agree(settings->space->mesh, status);
  if (status != DGOBST_OK) {
    dgi_free(created);
    return status;
  }
  *created = *settings;
  atomic_init(&created->references.extra, 0);
  created->front = NULL;
  memset(&created->observer, 0, sizeof created->observer);
  if (created->dynamics) dgi_retain(&created->dynamics->references);
  if (created->cost) dgi_retain(&created->cost->references);
  dgobst_space_retain(created->space);
  dgobst_function_retain(created->speed);
  dgobst_function_retain(created->target);
  dgobst_function_retain(created->obstacle);
  dgobst_controls_retain(created->controls);
  dgobst_controls_retain(created->disturbances);
  *hjb = created;
  return DGOBST_OK;
}

static dgobst_hjb defaults(dgobst_space *space, dgobst_function *target) {
  return (dgobst_hjb){
      .space = space, .target = target, .separation = true, .clip = true, .arrival = true};
}

static dgobst_status describe_problem(dgobst_hjb *settings, dgobst_controlled_fn dynamics,
                                      void *user, unsigned flags, dgobst_hjb **hjb) {
  DGI_REQUIRE(dynamics);
  DGI_TRY(dgi_check_function("target", settings->target, settings->space->dim, 1));
  DGI_REQUIRE(hjb);
  return create_controlled(dynamics, user, flags, &settings->dynamics);
}

dgobst_status dgobst_hjb_create(dgobst_space *space, dgobst_controlled_fn dynamics, void *user,
                                dgobst_cleanup_fn cleanup, unsigned flags, dgobst_function *target,
                                dgobst_hjb **hjb) {
  DGI_REQUIRE(space);
  dgobst_hjb settings = defaults(space, target);
  const dgobst_status status =
      create_from(&settings, describe_problem(&settings, dynamics, user, flags, hjb), hjb);
  if (status == DGOBST_OK && settings.dynamics) settings.dynamics->cleanup = cleanup;
  release_controlled(settings.dynamics);
  return status;
}

static dgobst_status describe_front(dgobst_hjb *settings, int64_t directions, dgobst_hjb **hjb) {
  static const int64_t usual_directions[DGOBST_MAX_DIM] = {2, 64, 256, 1024, 2048, 4096};
  const int dim = settings->space->dim;
  DGI_TRY(dgi_check_function("speed", settings->speed, dim, 1));
  DGI_TRY(dgi_check_function("start", settings->target, dim, 1));
  DGI_REQUIRE(hjb);
  settings->direction = DGOBST_FORWARD;
  settings->any_direction = directions == 0;
  if (directions == 0) directions = usual_directions[dim - 1];
  /* Between its directions a sampled ball falls short, which would slow the whole front down. */
  dgobst_controls *unit = NULL;
  DGI_TRY(dgobst_controls_create_ball(dim, NULL, 1, directions, 1, &unit));
  const double radius = 1 / dgi_mean_reach(unit);
  dgobst_controls_release(unit);
  return dgobst_controls_create_ball(dim, NULL, radius, directions, 1, &settings->controls);
}

dgobst_status dgobst_hjb_create_front(dgobst_space *space, dgobst_function *speed,
                                      int64_t directions, dgobst_function *start,
                                      dgobst_hjb **hjb) {
  DGI_REQUIRE(space);
  dgobst_hjb settings = defaults(space, start);
  settings.speed = speed;
  const dgobst_status status =
      create_from(&settings, describe_front(&settings, directions, hjb), hjb);
  dgobst_controls_release(settings.controls);
  return status;
}

dgobst_hjb *dgobst_hjb_retain(dgobst_hjb *hjb) {
  if (hjb) dgi_retain(&hjb->references);
  return hjb;
}

void dgobst_hjb_release(dgobst_hjb *hjb) {
  if (!hjb || !dgi_drop(&hjb->references)) return;
  dgi_front_free(hjb->front);
  dgobst_controls_release(hjb->controls);
  dgobst_controls_release(hjb->disturbances);
  dgobst_function_release(hjb->speed);
  dgobst_function_release(hjb->target);
  dgobst_function_release(hjb->obstacle);
  dgobst_space_release(hjb->space);
  release_controlled(hjb->dynamics);
  release_controlled(hjb->cost);
  if (hjb->observer.cleanup) hjb->observer.cleanup(hjb->observer.user);
  dgi_free(hjb);
}

dgobst_space *dgobst_hjb_space(const dgobst_hjb *hjb) { return hjb ? hjb->space : NULL; }

static void replace_set(dgobst_controls **held, dgobst_controls *set) {
  dgobst_controls_retain(set);
  dgobst_controls_release(*held);
  *held = set;
}

dgobst_status dgobst_hjb_set_controls(dgobst_hjb *hjb, dgobst_controls *controls) {
  CHECK_SETTING(refuse_front(hjb, "controls"));
  replace_set(&hjb->controls, controls);
  return DGOBST_OK;
}

dgobst_status dgobst_hjb_set_disturbances(dgobst_hjb *hjb, dgobst_controls *disturbances) {
  CHECK_SETTING(refuse_front(hjb, "disturbances"));
  replace_set(&hjb->disturbances, disturbances);
  return DGOBST_OK;
}

dgobst_status dgobst_hjb_set_minimizer(dgobst_hjb *hjb, dgobst_player player) {
  CHECK_SETTING(refuse_front(hjb, "minimiser"));
  CHECK_SETTING(dgi_check_range("player", player, DGOBST_CONTROL, DGOBST_DISTURBANCE));
  hjb->minimiser = player;
  return DGOBST_OK;
}

dgobst_status dgobst_hjb_set_reach(dgobst_hjb *hjb, dgobst_reach reach) {
  CHECK_SETTING(dgi_check_range("reach", reach, DGOBST_REACH_SET, DGOBST_REACH_AVOID));
  hjb->reach = reach;
  return DGOBST_OK;
}

dgobst_status dgobst_hjb_set_direction(dgobst_hjb *hjb, dgobst_direction direction) {
  CHECK_SETTING(dgi_check_range("direction", direction, DGOBST_BACKWARD, DGOBST_FORWARD));
  hjb->direction = direction;
  return DGOBST_OK;
}

dgobst_status dgobst_hjb_set_obstacle(dgobst_hjb *hjb, dgobst_function *region) {
  CHECK_SETTING(region ? dgi_check_function("region", region, hjb->space->dim, 1) : DGOBST_OK);
  dgobst_function_retain(region);
  dgobst_function_release(hjb->obstacle);
  hjb->obstacle = region;
  return DGOBST_OK;
}

dgobst_status dgobst_hjb_set_sampling(dgobst_hjb *hjb, dgobst_sampling sampling) {
  CHECK_SETTING(dgi_check_range("sampling", sampling, DGOBST_POINTWISE, DGOBST_SWEPT));
  hjb->sampling = sampling;
  return DGOBST_OK;
}

dgobst_status dgobst_hjb_set_running_cost(dgobst_hjb *hjb, dgobst_controlled_fn cost, void *user,
                                          dgobst_cleanup_fn cleanup, unsigned flags) {
  DGI_REQUIRE(hjb);
  dgi_controlled *created = NULL;
  const dgobst_status status =
      dgi_agree(hjb->space->mesh, create_controlled(cost, user, flags, &created));
  if (status != DGOBST_OK) {
    release_controlled(created);
    return status;
  }
  if (created)
    created->cleanup = cleanup;
  else if (cleanup)
    cleanup(user);
  release_controlled(hjb->cost);
  hjb->cost = created;
  return DGOBST_OK;
}

dgobst_status dgobst_hjb_set_discount(dgobst_hjb *hjb, double rate) {
  CHECK_SETTING(dgi_check_not_negative("rate", rate));
  hjb->discount = rate;
  return DGOBST_OK;
}

dgobst_status dgobst_hjb_set_shear(dgobst_hjb *hjb, unsigned axes) {
  CHECK_SETTING(dgi_resolve_axes("axes", hjb->space->dim, &axes));
  hjb->shear = axes;
  return DGOBST_OK;
}

static dgobst_status check_columns(const dgobst_hjb *hjb, int64_t count, const unsigned *axes,
                                   unsigned *resolved) {
  DGI_TRY(refuse_front(hjb, "columns"));
  DGI_TRY(dgi_check_range("count", count, 0,
                          (1 + 2 * DGOBST_MAX_CONTROL_DIM) * (int64_t)hjb->space->dim));
  if (count > 0) DGI_REQUIRE(axes);
  for (int64_t i = 0; i < count; i++) {
    resolved[i] = axes[i];
    DGI_TRY(dgi_resolve_axes("an entry of axes", hjb->space->dim, &resolved[i]));
  }
  return DGOBST_OK;
}

dgobst_status dgobst_hjb_set_affine(dgobst_hjb *hjb, int64_t count, const unsigned *axes) {
  unsigned resolved[sizeof hjb->affine.axes / sizeof(unsigned)] = {0};
  CHECK_SETTING(check_columns(hjb, count, axes, resolved));
  hjb->affine.count = count;
  memcpy(hjb->affine.axes, resolved, sizeof resolved);
  return DGOBST_OK;
}

dgobst_status dgobst_hjb_set_separation(dgobst_hjb *hjb, int enabled) {
  DGI_REQUIRE(hjb);
  hjb->separation = enabled;
  return DGOBST_OK;
}

dgobst_status dgobst_hjb_set_clip(dgobst_hjb *hjb, int enabled) {
  DGI_REQUIRE(hjb);
  hjb->clip = enabled;
  return DGOBST_OK;
}

dgobst_status dgobst_hjb_set_caching(dgobst_hjb *hjb, int enabled) {
  DGI_REQUIRE(hjb);
  hjb->caching = enabled;
  return DGOBST_OK;
}

dgobst_status dgobst_hjb_set_step(dgobst_hjb *hjb, double dt) {
  CHECK_SETTING(dgi_check_not_negative("dt", dt));
  hjb->step = dt;
  return DGOBST_OK;
}

dgobst_status dgobst_hjb_set_steady_tolerance(dgobst_hjb *hjb, double tolerance) {
  CHECK_SETTING(dgi_check_not_negative("tolerance", tolerance));
  hjb->steady_tolerance = tolerance;
  return DGOBST_OK;
}

dgobst_status dgobst_hjb_set_arrival(dgobst_hjb *hjb, int enabled) {
  DGI_REQUIRE(hjb);
  hjb->arrival = enabled;
  return DGOBST_OK;
}

dgobst_status dgobst_hjb_set_history(dgobst_hjb *hjb, int snapshots) {
  CHECK_SETTING(dgi_check_range("snapshots", snapshots, 0, INT_MAX));
  hjb->history = snapshots;
  return DGOBST_OK;
}

dgobst_status dgobst_hjb_set_observer(dgobst_hjb *hjb, dgobst_observer_fn observer, void *user,
                                      dgobst_cleanup_fn cleanup, int64_t every) {
  CHECK_SETTING(observer ? dgi_check_range("every", every, 1, DGOBST_MAX_STEPS) : DGOBST_OK);
  if (hjb->observer.cleanup) hjb->observer.cleanup(hjb->observer.user);
  hjb->observer.callback = observer;
  hjb->observer.user = user;
  hjb->observer.cleanup = cleanup;
  hjb->observer.every = every;
  return DGOBST_OK;
}

/* The first part of the problem that is not declared steady, or NULL. */
static const char *unsteady_part(const dgobst_hjb *hjb) {
  if (!(dgi_hjb_dynamics_flags(hjb) & DGOBST_STEADY)) return hjb->speed ? "speed" : "dynamics";
  if (hjb->cost && !(hjb->cost->flags & DGOBST_STEADY)) return "running cost";
  if (hjb->obstacle && !(hjb->obstacle->flags & DGOBST_STEADY)) return "obstacle";
  return hjb->target->flags & DGOBST_STEADY ? NULL : "target";
}

bool dgi_hjb_is_steady(const dgobst_hjb *hjb) { return !unsteady_part(hjb); }

static dgobst_status check_combination(const dgobst_hjb *hjb, double horizon) {
  if (!hjb->speed) DGI_TRY(dgi_check_positive("horizon", horizon));
  if (hjb->reach == DGOBST_REACH_TUBE && hjb->obstacle)
    return DGI_FAIL(DGOBST_ERROR_UNSUPPORTED,
                    "DGOBST_REACH_TUBE takes no obstacle; choose DGOBST_REACH_AVOID");
  if (hjb->reach == DGOBST_REACH_AVOID && !hjb->obstacle)
    return DGI_FAIL(DGOBST_ERROR_UNSUPPORTED,
                    "DGOBST_REACH_AVOID needs an obstacle; set one or choose DGOBST_REACH_TUBE");
  if (hjb->sampling != DGOBST_POINTWISE && !hjb->obstacle)
    return DGI_FAIL(DGOBST_ERROR_UNSUPPORTED,
                    "a sampling other than DGOBST_POINTWISE needs an obstacle");
  if (hjb->steady_tolerance > 0 && unsteady_part(hjb))
    return DGI_FAIL(DGOBST_ERROR_UNSUPPORTED,
                    "a steady tolerance needs the flag DGOBST_STEADY on the %s",
                    unsteady_part(hjb));
  /* Beyond this a value of ordinary size underflows to 0, and every state would count as inside. */
  const double most_decay = 600;
  if (!hjb->cost && hjb->discount > 0 && hjb->discount * horizon > most_decay)
    return DGI_FAIL(DGOBST_ERROR_LIMIT,
                    "the discount rate %g times the horizon %g is above %g, so without a running "
                    "cost the value would underflow; the set is the same with no discount",
                    hjb->discount, horizon, most_decay);
  const int terms = 1 + dgobst_controls_dim(hjb->controls) + dgobst_controls_dim(hjb->disturbances);
  if (hjb->affine.count > 0 && hjb->affine.count != (int64_t)terms * hjb->space->dim)
    return DGI_FAIL(DGOBST_ERROR_MISMATCH,
                    "dgobst_hjb_set_affine got %lld sets of axes; the drift and %d columns need %d",
                    (long long)hjb->affine.count, terms - 1, terms * hjb->space->dim);
  const int64_t pairs = dgi_choices(hjb->controls) * dgi_choices(hjb->disturbances);
  if (pairs > DGOBST_MAX_CONTROLS)
    return DGI_FAIL(DGOBST_ERROR_LIMIT,
                    "the controls and disturbances make %lld pairs; the limit is %lld",
                    (long long)pairs, (long long)DGOBST_MAX_CONTROLS);
  return DGOBST_OK;
}

static dgobst_status wrap_set(const dgobst_mesh *mesh, dgobst_function **set) {
  dgobst_function *given = *set;
  if (!given) return DGOBST_OK;
  DGI_TRY(dgi_wrap_shapes(given, mesh, set));
  dgobst_function_release(given);
  return DGOBST_OK;
}

static dgobst_status prepare(dgobst_hjb *problem) {
  const dgobst_mesh *mesh = problem->space->mesh;
  DGI_TRY(dgi_agree(mesh, wrap_set(mesh, &problem->target)));
  DGI_TRY(dgi_agree(mesh, wrap_set(mesh, &problem->obstacle)));
  return problem->speed ? dgi_front_plan(problem) : DGOBST_OK;
}

dgobst_status dgi_hjb_freeze(dgobst_hjb *hjb, double horizon, dgobst_hjb **frozen) {
  dgobst_hjb *copy = NULL;
  DGI_TRY(create_from(hjb, check_combination(hjb, horizon), &copy));
  copy->horizon = horizon;
  const dgobst_status status = prepare(copy);
  if (status == DGOBST_OK)
    *frozen = copy;
  else
    dgobst_hjb_release(copy);
  return status;
}
