/* Builds the dynamic-programming step from public transports, obstacles and combinators. Every
 * function here that returns a status is collective. */
#include "base/error.h"
#include "base/memory.h"
#include "field/field.h"
#include "function/function.h"
#include "hjb/front.h"
#include "hjb/terms.h"
#include "mesh/collective.h"

typedef struct {
  dgobst_hjb *problem;
  const dgobst_mesh *mesh;
  dgobst_function *speed; /* a front's DGI_SPEED, unless that is constant */
} builder;

/* Builds the part for one choice of a player. */
typedef dgobst_status (*part_fn)(const builder *build, dgi_pair pair, dgobst_scheme **part);

static dgobst_status create_velocity(const builder *build, dgi_term term, dgi_pair pair,
                                     dgobst_function **velocity) {
  dgobst_hjb *problem = build->problem;
  if (build->speed) return dgi_front_velocity_create(build->speed, pair, velocity);
  if (!problem->speed) return dgi_term_create(problem, term, pair, velocity);
  const int dim = problem->space->dim;
  const double anywhere[DGOBST_MAX_DIM] = {0};
  double constant[DGOBST_MAX_DIM];
  DGI_TRY(dgi_hjb_dynamics(problem, 0, 1, anywhere, pair, constant));
  for (int axis = 0; axis < dim; axis++) constant[axis] *= dgi_velocity_sign(problem);
  return dgobst_function_create_constant(dim, dim, constant, velocity);
}

static dgobst_status configure(const builder *build, dgi_term term, dgi_pair pair,
                               dgobst_transport *transport) {
  dgobst_hjb *problem = build->problem;
  DGI_TRY(dgobst_transport_set_clip(transport, problem->clip));
  DGI_TRY(dgobst_transport_set_caching(transport, problem->caching));
  DGI_TRY(dgobst_transport_set_shear(transport, problem->shear));
  /* Of the turns in a separated step, only the control's discounts. */
  if (term == DGI_VELOCITY) DGI_TRY(dgobst_transport_set_discount(transport, problem->discount));
  if (!problem->cost) return DGOBST_OK;
  dgobst_function *source = NULL;
  dgobst_status status =
      dgi_agree(build->mesh, dgi_term_create(problem, DGI_SOURCE, pair, &source));
  if (status == DGOBST_OK) status = dgobst_transport_set_source(transport, source);
  dgobst_function_release(source);
  return status;
}

static dgobst_status create_obstacle(const builder *build, bool may_stop,
                                     dgobst_obstacle **obstacle) {
  dgobst_hjb *problem = build->problem;
  const dgi_pair none = {0};
  dgobst_function *lower = NULL;
  dgobst_function *upper = NULL;
  dgobst_status status = DGOBST_OK;
  if (problem->obstacle) status = dgi_term_create(problem, DGI_FLOOR, none, &lower);
  if (status == DGOBST_OK && may_stop)
    status = dgi_term_create(problem, DGI_STOP_VALUE, none, &upper);
  status = dgi_agree(build->mesh, status);
  if (status == DGOBST_OK) status = dgobst_obstacle_create(problem->space, lower, upper, obstacle);
  dgobst_function_release(upper);
  dgobst_function_release(lower);
  return status;
}

/* Leaves NULL unless the obstacle is to be met along this transport's own paths. */
static dgobst_status obstacle_along(const builder *build, dgobst_transport *transport,
                                    dgobst_obstacle **obstacle) {
  if (build->problem->sampling == DGOBST_POINTWISE) return DGOBST_OK;
  DGI_TRY(create_obstacle(build, false, obstacle));
  return dgobst_obstacle_set_sampling(*obstacle, build->problem->sampling, transport);
}

static dgobst_status transport_step(const builder *build, dgi_term term, dgi_pair pair,
                                    dgobst_scheme **step) {
  dgobst_function *velocity = NULL;
  dgobst_transport *transport = NULL;
  dgobst_obstacle *obstacle = NULL;
  dgobst_status status = dgi_agree(build->mesh, create_velocity(build, term, pair, &velocity));
  if (status == DGOBST_OK)
    status =
        dgobst_transport_create_variable(build->problem->space, DGOBST_SL, velocity, &transport);
  if (status == DGOBST_OK) status = configure(build, term, pair, transport);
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
    *(player == DGOBST_CONTROL ? &pair.a : &pair.b) = i;
    status = create_part(build, pair, &parts[i]);
  }
  if (status == DGOBST_OK)
    status = player == problem->minimiser ? dgobst_scheme_create_min(count, parts, best)
                                          : dgobst_scheme_create_max(count, parts, best);
  for (int i = 0; parts && i < count; i++) dgobst_scheme_release(parts[i]);
  dgi_free(parts);
  return status;
}

static dgobst_status full_motion(const builder *build, dgi_pair pair, dgobst_scheme **part) {
  return transport_step(build, DGI_VELOCITY, pair, part);
}

static dgobst_status disturbance_motion(const builder *build, dgi_pair pair, dgobst_scheme **part) {
  if (pair.b == dgi_central_pair(build->problem).b)
    return dgobst_scheme_create_identity(build->problem->space, part);
  return transport_step(build, DGI_HALF_CHANGE, pair, part);
}

static dgobst_status answered_motion(const builder *build, dgi_pair pair, dgobst_scheme **part) {
  return best_choice(build, DGOBST_DISTURBANCE, pair, full_motion, part);
}

typedef dgobst_status (*combinator_fn)(int count, dgobst_scheme *const *parts,
                                       dgobst_scheme **scheme);

/* Replaces *scheme by its combination with `other`, and takes over `other`. */
static dgobst_status join(combinator_fn combine, dgobst_scheme **scheme, dgobst_scheme *other) {
  dgobst_scheme *const parts[] = {*scheme, other};
  const dgobst_status status = combine(2, parts, scheme);
  if (status == DGOBST_OK) dgobst_scheme_release(parts[0]);
  dgobst_scheme_release(other);
  return status;
}

static dgobst_status play(const builder *build, dgobst_scheme **scheme) {
  const dgi_pair central = dgi_central_pair(build->problem);
  if (!build->problem->separated)
    return best_choice(build, DGOBST_CONTROL, central, answered_motion, scheme);
  /* Strang's splitting: the disturbance has half a turn on each side of the control's. */
  dgobst_scheme *half = NULL;
  dgobst_scheme *control = NULL;
  dgobst_status status = best_choice(build, DGOBST_DISTURBANCE, central, disturbance_motion, &half);
  if (status == DGOBST_OK)
    status = best_choice(build, DGOBST_CONTROL, central, full_motion, &control);
  if (status == DGOBST_OK)
    status = dgobst_scheme_create_sequence(3, (dgobst_scheme *[]){half, control, half}, scheme);
  dgobst_scheme_release(control);
  dgobst_scheme_release(half);
  return status;
}

/* Appends the obstacle step, under the value of stopping if `may_stop`. */
static dgobst_status bound(const builder *build, bool may_stop, dgobst_scheme **scheme) {
  dgobst_obstacle *obstacle = NULL;
  dgobst_scheme *step = NULL;
  dgobst_status status = create_obstacle(build, may_stop, &obstacle);
  if (status == DGOBST_OK) status = dgobst_scheme_create(NULL, obstacle, &step);
  if (status == DGOBST_OK) status = join(dgobst_scheme_create_sequence, scheme, step);
  dgobst_obstacle_release(obstacle);
  return status;
}

static dgobst_status assemble(builder *build, dgobst_scheme **scheme) {
  dgobst_hjb *problem = build->problem;
  if (problem->speed && !dgi_function_constant(problem->speed))
    DGI_TRY(
        dgi_agree(build->mesh, dgi_term_create(problem, DGI_SPEED, (dgi_pair){0}, &build->speed)));
  DGI_TRY(play(build, scheme));

  /* A tube is the minimum with the value of stopping now. In a steady problem the minimum with u
   * itself is the same, needs no samples, and keeps the sets nested to the last bit. */
  bool may_stop = dgi_hjb_stops_early(problem);
  if (may_stop && dgi_hjb_is_steady(problem)) {
    dgobst_scheme *identity = NULL;
    DGI_TRY(dgobst_scheme_create_identity(problem->space, &identity));
    DGI_TRY(join(dgobst_scheme_create_min, scheme, identity));
    may_stop = false;
  }
  return may_stop || problem->obstacle ? bound(build, may_stop, scheme) : DGOBST_OK;
}

dgobst_status dgi_hjb_compose(dgobst_hjb *problem, dgobst_scheme **scheme) {
  if (problem->front) return dgi_front_compose(problem, scheme);
  builder build = {.problem = problem, .mesh = problem->space->mesh};
  dgobst_scheme *built = NULL;
  const dgobst_status status = assemble(&build, &built);
  dgobst_function_release(build.speed);
  if (status == DGOBST_OK)
    *scheme = built;
  else
    dgobst_scheme_release(built);
  return status;
}

static dgobst_status check_single_field(const dgobst_hjb *hjb, const dgobst_field *initial,
                                        dgobst_scheme **scheme) {
  if (initial) DGI_TRY(dgi_check_field("initial", initial, hjb->space));
  DGI_REQUIRE(scheme);
  if (!dgi_hjb_needs_union(hjb)) return DGOBST_OK;
  return DGI_FAIL(DGOBST_ERROR_UNSUPPORTED,
                  "a forward tube is one scheme only if every function is DGOBST_STEADY; advance "
                  "DGOBST_REACH_SET and keep its minimum over the steps");
}

dgobst_status dgobst_hjb_create_scheme(dgobst_hjb *hjb, double horizon, dgobst_field *initial,
                                       double *dt, dgobst_scheme **scheme) {
  DGI_REQUIRE(hjb);
  DGI_TRY(dgi_agree(hjb->space->mesh, check_single_field(hjb, initial, scheme)));
  dgobst_hjb *problem = NULL;
  DGI_TRY(dgi_hjb_freeze(hjb, horizon, &problem));
  dgobst_scheme *created = NULL;
  dgobst_status status = dgi_hjb_compose(problem, &created);
  if (status == DGOBST_OK && initial) status = dgi_hjb_initial_value(problem, initial);
  if (status == DGOBST_OK) *scheme = dgobst_scheme_retain(created);
  dgobst_scheme_release(created);
  if (status == DGOBST_OK && dt) *dt = dgi_hjb_dt(problem);
  dgobst_hjb_release(problem);
  return status;
}
