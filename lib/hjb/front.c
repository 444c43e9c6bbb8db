/* Chooses and runs a front's method. So far every front goes by its set of directions. */
#include "hjb/front.h"

#include "base/error.h"

dgobst_status dgi_front_plan(dgobst_hjb *problem) {
  return dgi_check_positive("horizon", problem->horizon);
}

void dgi_front_free(dgi_front *front) { (void)front; }

dgobst_status dgi_front_initial_value(dgobst_hjb *problem, dgobst_field *u) {
  (void)problem, (void)u;
  return DGOBST_ERROR_UNSUPPORTED;
}

dgobst_status dgi_front_compose(dgobst_hjb *problem, dgobst_scheme **scheme) {
  (void)problem, (void)scheme;
  return DGOBST_ERROR_UNSUPPORTED;
}

dgobst_status dgi_front_begin(dgobst_solution *solution, bool observed, bool *finished) {
  (void)solution, (void)observed, (void)finished;
  return DGOBST_OK;
}

void dgi_front_complete(const dgobst_solution *solution) { (void)solution; }
