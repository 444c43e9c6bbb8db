/* The life and the settings of a transport. */
#include "transport/transport.h"

#include "base/error.h"
#include "field/limit.h"
#include "function/function.h"
#include "mesh/collective.h"

static dgobst_status create_here(dgobst_space *space, dgobst_method method,
                                 dgobst_function *velocity, dgobst_transport **created) {
  DGI_TRY(dgi_check_range("method", (int)method, DGOBST_SL, DGOBST_RK3));
  DGI_TRY(dgi_check_function("velocity", velocity, space->dim, space->dim));
  dgobst_transport *transport = dgi_allocate_zeroed(NULL, 1, sizeof *transport);
  if (!transport) return DGOBST_ERROR_MEMORY;
  transport->workspace.space = transport->space = dgobst_space_retain(space);
  transport->method = method;
  transport->velocity_function = dgobst_function_retain(velocity);
  transport->velocity[DGOBST_SL] = (dgi_velocity){.function = velocity, .by_lines = true};
  transport->velocity[DGOBST_RK3] = (dgi_velocity){.function = velocity};
  transport->bounds[0] = -INFINITY;
  transport->bounds[1] = INFINITY;
  transport->caching = true;
  *created = transport;
  return DGOBST_OK;
}

dgobst_status dgobst_transport_create_variable(dgobst_space *space, dgobst_method method,
                                               dgobst_function *velocity,
                                               dgobst_transport **transport) {
  DGI_REQUIRE(space);
  DGI_TRY(dgi_agree(space->mesh, DGI_CHECK_POINTER(transport)));
  dgobst_transport *created = NULL;
  const dgobst_status status =
      dgi_agree(space->mesh, create_here(space, method, velocity, &created));
  if (status == DGOBST_OK)
    *transport = created;
  else
    dgobst_transport_release(created);
  return status;
}

static dgobst_status create_constant(int dim, const double *velocity, dgobst_function **function) {
  DGI_REQUIRE(velocity);
  DGI_TRY(dgi_check_all_finite("velocity", dim, velocity));
  return dgobst_function_create_constant(dim, dim, velocity, function);
}

dgobst_status dgobst_transport_create(dgobst_space *space, dgobst_method method,
                                      const double *velocity, dgobst_transport **transport) {
  DGI_REQUIRE(space);
  dgobst_function *constant = NULL;
  dgobst_status status = dgi_agree(space->mesh, create_constant(space->dim, velocity, &constant));
  if (status == DGOBST_OK)
    status = dgobst_transport_create_variable(space, method, constant, transport);
  dgobst_function_release(constant);
  return status;
}

static void forget_velocity(dgobst_transport *transport) {
  dgi_velocity_forget(&transport->velocity[DGOBST_SL]);
  dgi_velocity_forget(&transport->velocity[DGOBST_RK3]);
  for (int a = 0; a < DGOBST_MAX_DIM; a++) {
    dgi_feet *feet = &transport->feet[a];
    dgi_free(feet->offsets);
    feet->offsets = NULL;
    dgi_jumps_free(&feet->jumps);
    for (int side = 0; side < 2; side++) dgi_buffer_free(&feet->at_sides[side]);
  }
}

static void forget_source(dgobst_transport *transport) {
  dgi_free(transport->source_samples);
  transport->source_samples = NULL;
}

dgobst_transport *dgobst_transport_retain(dgobst_transport *transport) {
  if (transport) dgi_retain(&transport->references);
  return transport;
}

void dgobst_transport_release(dgobst_transport *transport) {
  if (!transport || !dgi_drop(&transport->references)) return;
  forget_velocity(transport);
  forget_source(transport);
  for (int a = 0; a < DGOBST_MAX_DIM; a++) {
    dgi_buffer_free(&transport->inverse_widths[a]);
    for (int side = 0; side < 2; side++) {
      dgi_buffer_free(&transport->inflow_samples[a][side]);
      dgobst_function_release(transport->inflow[a][side]);
    }
  }
  dgi_workspace_free(&transport->workspace);
  dgobst_function_release(transport->source);
  dgobst_function_release(transport->velocity_function);
  dgobst_space_release(transport->space);
  dgi_free(transport);
}

dgobst_space *dgobst_transport_space(const dgobst_transport *transport) {
  return transport ? transport->space : NULL;
}

dgobst_method dgobst_transport_method(const dgobst_transport *transport) {
  return transport ? transport->method : DGOBST_SL;
}

dgobst_function *dgobst_transport_velocity(const dgobst_transport *transport) {
  return transport ? transport->velocity_function : NULL;
}

bool dgi_has_inflow(const dgobst_transport *transport) {
  for (int a = 0; a < transport->space->dim; a++)
    if (transport->inflow[a][0] || transport->inflow[a][1]) return true;
  return false;
}

static dgobst_status require_sl(const dgobst_transport *transport, const char *option) {
  if (transport->method == DGOBST_SL) return DGOBST_OK;
  return DGI_FAIL(DGOBST_ERROR_UNSUPPORTED, "%s needs an SL transport; this one is RK3", option);
}

static dgobst_status refuse_clip_with_inflow(void) {
  return DGI_FAIL(DGOBST_ERROR_UNSUPPORTED,
                  "the clip does not combine with inflow data; use bounds instead");
}

static void replace_function(dgobst_function **held, dgobst_function *function) {
  dgobst_function *former = *held;
  *held = dgobst_function_retain(function);
  dgobst_function_release(former);
}

dgobst_status dgobst_transport_set_shear(dgobst_transport *transport, unsigned axes) {
  DGI_REQUIRE(transport);
  DGI_TRY(require_sl(transport, "a declared shear"));
  DGI_TRY(
      dgi_agree(transport->space->mesh, dgi_resolve_axes("axes", transport->space->dim, &axes)));
  forget_velocity(transport);
  transport->velocity[DGOBST_SL].declared_shears = axes;
  return DGOBST_OK;
}

static dgobst_status check_inflow(const dgobst_transport *transport, int axis, dgobst_side side,
                                  const dgobst_function *data) {
  const dgobst_mesh *mesh = transport->space->mesh;
  DGI_TRY(dgi_check_range("axis", axis, 0, mesh->dim - 1));
  DGI_TRY(dgi_check_range("side", (int)side, DGOBST_LOWER, DGOBST_UPPER));
  if (mesh->axes[axis].periodic)
    return DGI_FAIL(DGOBST_ERROR_UNSUPPORTED, "axis %d is periodic, so it has no sides", axis);
  if (!data) return DGOBST_OK;
  return transport->clip ? refuse_clip_with_inflow()
                         : dgi_check_function("data", data, mesh->dim, 1);
}

dgobst_status dgobst_transport_set_inflow(dgobst_transport *transport, int axis, dgobst_side side,
                                          dgobst_function *data) {
  DGI_REQUIRE(transport);
  DGI_TRY(dgi_agree(transport->space->mesh, check_inflow(transport, axis, side, data)));
  replace_function(&transport->inflow[axis][side], data);
  transport->feet[axis].duration = NAN; /* paths leave an inflow side differently */
  return DGOBST_OK;
}

dgobst_status dgobst_transport_set_source(dgobst_transport *transport, dgobst_function *source) {
  DGI_REQUIRE(transport);
  const dgobst_mesh *mesh = transport->space->mesh;
  DGI_TRY(dgi_agree(mesh, source ? dgi_check_function("source", source, mesh->dim, 1) : DGOBST_OK));
  replace_function(&transport->source, source);
  forget_source(transport);
  return DGOBST_OK;
}

dgobst_status dgobst_transport_set_discount(dgobst_transport *transport, double rate) {
  DGI_REQUIRE(transport);
  DGI_TRY(dgi_agree(transport->space->mesh, dgi_check_not_negative("rate", rate)));
  transport->discount = rate;
  return DGOBST_OK;
}

dgobst_status dgobst_transport_set_bounds(dgobst_transport *transport, double lower, double upper) {
  DGI_REQUIRE(transport);
  DGI_TRY(dgi_agree(transport->space->mesh, dgi_check_bounds(lower, upper)));
  transport->bounds[0] = lower;
  transport->bounds[1] = upper;
  return DGOBST_OK;
}

dgobst_status dgobst_transport_set_clip(dgobst_transport *transport, int enabled) {
  DGI_REQUIRE(transport);
  if (enabled) DGI_TRY(require_sl(transport, "the clip"));
  if (enabled && dgi_has_inflow(transport)) return refuse_clip_with_inflow();
  transport->clip = enabled != 0;
  return DGOBST_OK;
}

dgobst_status dgobst_transport_set_caching(dgobst_transport *transport, int enabled) {
  DGI_REQUIRE(transport);
  transport->caching = enabled != 0;
  if (!enabled) {
    forget_velocity(transport);
    forget_source(transport);
  }
  return DGOBST_OK;
}
