/* A problem's step as a scheme, for a caller's own loop. */
#include "scheme/scheme.h"
#include "base/error.h"
#include "field/field.h"
#include "hjb/front.h"
#include "hjb/stepper.h"
#include "mesh/collective.h"

static int step(double s, double dt, dgobst_field *u, void *stepper) {
  return (int)dgi_stepper_advance_field(stepper, s, dt, u);
}

static void free_stepper(void *stepper) { dgi_stepper_free(stepper); }

static dgobst_status create_from_stepper(dgobst_hjb *problem, const dgobst_field *initial,
                                         dgobst_scheme **scheme) {
  dgi_stepper *stepper = NULL;
  DGI_TRY(dgi_stepper_create(problem, initial->values, &stepper));
  const dgobst_status status =
      dgobst_scheme_create_custom(problem->space, step, stepper, free_stepper, scheme);
  if (status == DGOBST_OK)
    (*scheme)->library_step = true;
  else
    dgi_stepper_free(stepper);
  return status;
}

static dgobst_status check_single_field(const dgobst_hjb *hjb, const dgobst_field *initial,
                                        dgobst_scheme **scheme) {
  if (initial) DGI_TRY(dgi_check_field("initial", initial, hjb->space));
  DGI_REQUIRE(scheme);
  if (!dgi_hjb_needs_union(hjb)) return DGOBST_OK;
  return DGI_FAIL(DGOBST_ERROR_UNSUPPORTED,
                  "a forward tube is one scheme only if every function is DGOBST_STEADY and no "
                  "player maximises; advance DGOBST_REACH_SET and keep its minimum over the steps");
}

dgobst_status dgobst_hjb_create_scheme(dgobst_hjb *hjb, double horizon, dgobst_field *initial,
                                       double *dt, dgobst_scheme **scheme) {
  DGI_REQUIRE(hjb);
  DGI_TRY(dgi_agree(hjb->space->mesh, check_single_field(hjb, initial, scheme)));
  dgobst_hjb *problem = NULL;
  DGI_TRY(dgi_hjb_freeze(hjb, horizon, &problem));
  dgobst_field *start = NULL;
  dgobst_scheme *created = NULL;
  dgobst_status status = dgobst_field_create(problem->space, &start);
  if (status == DGOBST_OK) status = dgi_hjb_initial_value(problem, start);
  if (status == DGOBST_OK)
    status = problem->front ? dgi_front_compose(problem, &created)
                            : create_from_stepper(problem, start, &created);
  if (status == DGOBST_OK && initial) dgi_field_commit(initial, &start->values);
  if (status == DGOBST_OK) *scheme = created;
  if (status == DGOBST_OK && dt) *dt = dgi_hjb_dt(problem);
  dgobst_field_release(start);
  dgobst_hjb_release(problem);
  return status;
}
