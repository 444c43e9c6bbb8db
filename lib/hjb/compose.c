/* Builds the best of a transport for every pair of inputs, from the public transports, obstacles
 * and combinators. Every function here that returns a status is collective. */
#include "base/error.h"
#include "base/memory.h"
#include "function/function.h"
#include "hjb/motion.h"
#include "hjb/terms.h"
#include "mesh/collective.h"

typedef struct {
  dgobst_hjb *problem;
  const dgobst_mesh *mesh;
  dgobst_function *speed; /* a front's DGI_SPEED, unless that is constant */
} builder;

/* Builds the part for one choice of a player. */
typedef dgobst_status (*part_fn)(const builder *build, dgi_pair pair, dgobst_scheme **part);

static dgobst_status create_velocity(const builder *build, dgi_pair pair,
                                     dgobst_function **velocity) {
  dgobst_hjb *problem = build->problem;
  if (build->speed) return dgi_front_velocity_create(build->speed, pair, velocity);
  if (!problem->speed) return dgi_term_create(problem, DGI_VELOCITY, pair, velocity);
  const int dim = problem->space->dim;
  const double anywhere[DGOBST_MAX_DIM] = {0};
  double constant[DGOBST_MAX_DIM];
  DGI_TRY(dgi_hjb_dynamics(problem, 0, 1, anywhere, pair, constant));
  for (int axis = 0; axis < dim; axis++) constant[axis] *= dgi_velocity_sign(problem);
  return dgobst_function_create_constant(dim, dim, constant, velocity);
}

static dgobst_status configure(const builder *build, dgi_pair pair, dgobst_transport *transport) {
  dgobst_hjb *problem = build->problem;
  DGI_TRY(dgobst_transport_set_clip(transport, problem->clip));
  DGI_TRY(dgobst_transport_set_caching(transport, problem->caching));
  DGI_TRY(dgobst_transport_set_shear(transport, problem->shear));
  DGI_TRY(dgobst_transport_set_discount(transport, problem->discount));
  if (!problem->cost) return DGOBST_OK;
  dgobst_function *source = NULL;
  dgobst_status status =
      dgi_agree(build->mesh, dgi_term_create(problem, DGI_SOURCE, pair, &source));
  if (status == DGOBST_OK) status = dgobst_transport_set_source(transport, source);
  dgobst_function_release(source);
  return status;
}

/* Leaves NULL unless the obstacle is to be met along this transport's own paths. */
static dgobst_status obstacle_along(const builder *build, dgobst_transport *transport,
                                    dgobst_obstacle **obstacle) {
  dgobst_hjb *problem = build->problem;
  if (problem->sampling == DGOBST_POINTWISE) return DGOBST_OK;
  dgobst_function *lower = NULL;
  dgobst_status status =
      dgi_agree(build->mesh, dgi_term_create(problem, DGI_FLOOR, (dgi_pair){0}, &lower));
  if (status == DGOBST_OK) status = dgobst_obstacle_create(problem->space, lower, NULL, obstacle);
  dgobst_function_release(lower);
  DGI_TRY(status);
  return dgobst_obstacle_set_sampling(*obstacle, problem->sampling, transport);
}

static dgobst_status transport_step(const builder *build, dgi_pair pair, dgobst_scheme **step) {
  dgobst_function *velocity = NULL;
  dgobst_transport *transport = NULL;
  dgobst_obstacle *obstacle = NULL;
  dgobst_status status = dgi_agree(build->mesh, create_velocity(build, pair, &velocity));
  if (status == DGOBST_OK)
    status =
        dgobst_transport_create_variable(build->problem->space, DGOBST_SL, velocity, &transport);
  if (status == DGOBST_OK) status = configure(build, pair, transport);
  if (status == DGOBST_OK) status = obstacle_along(build, transport, &obstacle);
  if (status == DGOBST_OK) status = dgobst_scheme_create(transport, obstacle, step);
  dgobst_obstacle_release(obstacle);
  dgobst_transport_release(transport);
  dgobst_function_release(velocity);
  return status;
}

/* The player's minimum or maximum over its parts, with the other's choice in `pair` held. */
static dgobst_status best_choice(const builder *build, dgobst_player player, dgi_pair pair,
                                 part_fn create_part, dgobst_scheme **best) {
  const dgobst_hjb *problem = build->problem;
  const int count = (int)dgi_choices(dgi_hjb_set_of(problem, player));
  if (count == 1) return create_part(build, pair, best);
  dgobst_scheme **parts = dgi_allocate_zeroed(NULL, count, sizeof(dgobst_scheme *));
  dgobst_status status = dgi_agree(build->mesh, parts ? DGOBST_OK : DGOBST_ERROR_MEMORY);
  for (int i = 0; i < count && status == DGOBST_OK; i++) {
    if (player == DGOBST_CONTROL)
      pair.a = i;
    else
      pair.b = i;
    status = create_part(build, pair, &parts[i]);
  }
  if (status == DGOBST_OK)
    status = player == problem->minimiser ? dgobst_scheme_create_min(count, parts, best)
                                          : dgobst_scheme_create_max(count, parts, best);
  for (int i = 0; parts && i < count; i++) dgobst_scheme_release(parts[i]);
  dgi_free(parts);
  return status;
}

static dgobst_status answered_motion(const builder *build, dgi_pair pair, dgobst_scheme **part) {
  return best_choice(build, DGOBST_DISTURBANCE, pair, transport_step, part);
}

dgobst_status dgi_compose_every_pair(dgobst_hjb *problem, dgobst_scheme **scheme) {
  builder build = {.problem = problem, .mesh = problem->space->mesh};
  if (problem->speed && !dgi_function_constant(problem->speed))
    DGI_TRY(
        dgi_agree(build.mesh, dgi_term_create(problem, DGI_SPEED, (dgi_pair){0}, &build.speed)));
  const dgobst_status status =
      best_choice(&build, DGOBST_CONTROL, dgi_central_pair(problem), answered_motion, scheme);
  dgobst_function_release(build.speed);
  return status;
}
