#include "transport/apply.h"

#include "base/error.h"
#include "field/field.h"
#include "mesh/collective.h"
#include "sweep/pass.h"
#include "transport/march.h"
#include "transport/rk3.h"
#include "transport/sl.h"

dgobst_status dgi_transport_step(dgobst_transport *transport, dgi_workspace *workspace, double t,
                                 double dt, const double *in, const dgi_post_ops *post_ops,
                                 double *out) {
  const double *const no_bounds[2] = {NULL, NULL};
  if (dgi_transport_march_length(transport, dt) > 0)
    return dgi_transport_march(transport, workspace, dt, 1, no_bounds, in, post_ops, out);
  transport->inflow_range[0] = INFINITY;
  transport->inflow_range[1] = -INFINITY;
  if (!transport->source_samples) transport->source_range[0] = transport->source_range[1] = 0;
  if (transport->method == DGOBST_SL)
    return dgi_sl_step(transport, workspace, t, dt, in, post_ops, out);
  return dgi_rk3_step(transport, workspace, t, dt, in, post_ops, out);
}

dgobst_status dgobst_transport_apply(dgobst_transport *transport, double t, double dt,
                                     const dgobst_field *in, dgobst_field *out) {
  DGI_REQUIRE(transport);
  DGI_TRY(dgi_agree(transport->space->mesh, dgi_check_step(transport->space, t, dt, in, out)));
  DGI_TRY(dgi_check_same_times(transport->space->mesh, t, dt, 0));
  double *result = NULL;
  DGI_TRY(dgi_take_field(&transport->workspace, &result));
  const dgobst_status status = dgi_transport_step(transport, &transport->workspace, t, dt,
                                                  in->values, &dgi_no_post_ops, result);
  if (status == DGOBST_OK) dgi_field_commit(out, &result);
  dgi_give_field(&transport->workspace, &result);
  return status;
}

dgobst_status dgobst_transport_operator(dgobst_transport *transport, double t,
                                        const dgobst_field *in, dgobst_field *out) {
  DGI_REQUIRE(transport);
  DGI_TRY(dgi_agree(transport->space->mesh, dgi_check_step(transport->space, t, 0, in, out)));
  double *result = NULL;
  DGI_TRY(dgi_take_field(&transport->workspace, &result));
  const dgobst_status status =
      dgi_upwind_operator(transport, &transport->workspace, t, in->values, result);
  if (status == DGOBST_OK) dgi_field_commit(out, &result);
  dgi_give_field(&transport->workspace, &result);
  return status;
}

static dgobst_status rate_at(dgobst_transport *transport, dgi_workspace *workspace, double t,
                             double *rate) {
  dgi_velocity *velocity = &transport->velocity[transport->method];
  const dgobst_status status = dgi_velocity_sample(velocity, workspace, t);
  *rate = dgi_velocity_rate(velocity);
  dgi_velocity_done(velocity, workspace, transport->caching);
  return status;
}

dgobst_status dgi_transport_stable_step(dgobst_transport *transport, dgi_workspace *workspace,
                                        double t, double *dt) {
  double rate = 0;
  if (transport->method == DGOBST_RK3) DGI_TRY(rate_at(transport, workspace, t, &rate));
  *dt = transport->method == DGOBST_RK3 ? dgi_rk3_limit(transport, rate) : INFINITY;
  return DGOBST_OK;
}

/* A transport that lives in a scheme should not keep work fields of its own for one query. */
static dgobst_status query_step(dgobst_transport *transport, double t, const double *cfl,
                                double *dt) {
  const dgobst_mesh *mesh = transport->space->mesh;
  DGI_TRY(dgi_agree(mesh, dt ? dgi_check_finite("t", t) : DGI_CHECK_POINTER(dt)));
  dgi_workspace temporary = {.space = transport->space};
  dgi_workspace *workspace = transport->workspace.spare_fields ? &transport->workspace : &temporary;
  double rate = 0;
  const dgobst_status status = cfl ? rate_at(transport, workspace, t, &rate)
                                   : dgi_transport_stable_step(transport, workspace, t, dt);
  if (cfl && status == DGOBST_OK) *dt = rate > 0 ? *cfl / rate : INFINITY;
  dgi_workspace_free(&temporary);
  return status;
}

dgobst_status dgobst_transport_stable_step(dgobst_transport *transport, double t, double *dt) {
  DGI_REQUIRE(transport);
  return query_step(transport, t, NULL, dt);
}

dgobst_status dgobst_transport_cfl_step(dgobst_transport *transport, double t, double cfl,
                                        double *dt) {
  DGI_REQUIRE(transport);
  DGI_TRY(dgi_agree(transport->space->mesh, dgi_check_positive("cfl", cfl)));
  return query_step(transport, t, &cfl, dt);
}
