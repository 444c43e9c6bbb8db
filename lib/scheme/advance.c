/* The calls that run a scheme: one step, and the time loop. */
#include "base/context.h"
#include "base/error.h"
#include "field/field.h"
#include "mesh/collective.h"
#include "scheme/scheme.h"
#include "transport/apply.h"
#include <float.h>

static dgobst_status check_idle(const dgobst_scheme *scheme) {
  if (!scheme->running) return DGOBST_OK;
  return DGI_FAIL(DGOBST_ERROR_ARGUMENT,
                  "the scheme is in the middle of a step; its own callbacks cannot run it");
}

static dgobst_status take_steps(dgobst_scheme *scheme, double t, double dt, int64_t steps,
                                const double *in, double *out) {
  scheme->running = true;
  const dgobst_status status = steps > 1 ? dgi_scheme_march(scheme, t, dt, steps, in, out)
                                         : dgi_scheme_step(scheme, t, dt, in, out);
  scheme->running = false;
  return status;
}

static dgobst_status check_times(const dgobst_scheme *scheme, double t, double dt) {
  DGI_TRY(check_idle(scheme));
  return dgi_check_times(t, dt);
}

dgobst_status dgobst_scheme_prepare(dgobst_scheme *scheme, double t, double dt) {
  DGI_REQUIRE(scheme);
  DGI_TRY(dgi_agree(scheme->space->mesh, check_times(scheme, t, dt)));
  DGI_TRY(dgi_check_same_times(scheme->space->mesh, t, dt, 0));
  double *result = NULL;
  scheme->workspace.dry_run = true;
  dgobst_status status = dgi_take_field(&scheme->workspace, &result);
  /* A dry run reads no input, so any storage can stand for it. */
  if (status == DGOBST_OK)
    status = take_steps(scheme, t, dt, dgi_scheme_march_length(scheme, dt), result, result);
  scheme->workspace.dry_run = false;
  dgi_give_field(&scheme->workspace, &result);
  return status;
}

dgobst_status dgobst_scheme_apply(dgobst_scheme *scheme, double t, double dt,
                                  const dgobst_field *in, dgobst_field *out) {
  DGI_REQUIRE(scheme);
  DGI_TRY(dgi_agree(scheme->space->mesh, scheme->running
                                             ? check_idle(scheme)
                                             : dgi_check_step(scheme->space, t, dt, in, out)));
  DGI_TRY(dgi_check_same_times(scheme->space->mesh, t, dt, 0));
  double *result = NULL;
  DGI_TRY(dgi_take_field(&scheme->workspace, &result));
  const dgobst_status status = take_steps(scheme, t, dt, 1, in->values, result);
  if (status == DGOBST_OK) dgi_field_commit(out, &result);
  dgi_give_field(&scheme->workspace, &result);
  return status;
}

/* The times of a run. If it starts at a multiple of dt they are all computed as multiples of dt, so
 * that a run resumed from one of them repeats them exactly. */
typedef struct {
  double origin, dt, end;
  int64_t skipped; /* steps from the origin to the start */
  int64_t steps;
  double last_dt;
} timetable;

static double time_after(const timetable *times, int64_t steps) {
  return steps == times->steps ? times->end
                               : times->origin + (double)(times->skipped + steps) * times->dt;
}

static dgobst_status plan_times(const dgobst_scheme *scheme, const dgobst_field *u, const double *t,
                                double end, double dt, timetable *times) {
  DGI_TRY(check_idle(scheme));
  DGI_TRY(dgi_check_field("u", u, scheme->space));
  DGI_REQUIRE(t);
  DGI_TRY(dgi_check_finite("*t", *t));
  DGI_TRY(dgi_check_finite("end", end));
  if (end < *t)
    return DGI_FAIL(DGOBST_ERROR_ARGUMENT, "end is %.17g; it must be at least *t, which is %.17g",
                    end, *t);
  *times = (timetable){.origin = *t, .dt = dt, .end = end};
  if (end == *t && dt >= 0) return DGOBST_OK;
  if (!(dt > 0)) return dgi_check_positive("dt", dt);
  if (isinf(dt)) times->dt = dt = end - *t;
  DGI_TRY(dgi_check_finite("end - *t", end - *t));

  const double multiple = round(*t / dt);
  if (fabs(multiple) <= (double)DGOBST_MAX_STEPS && multiple * dt == *t) {
    times->origin = 0;
    times->skipped = (int64_t)multiple;
  }
  const double rounding = fmin(16 * DBL_EPSILON * fmax(fabs(times->origin), fabs(end)), 1e-3 * dt);
  const double steps =
      fmax(ceil((end - rounding - times->origin) / dt) - (double)times->skipped, 1);
  if (steps > (double)DGOBST_MAX_STEPS)
    return DGI_FAIL(DGOBST_ERROR_LIMIT, "dt is %g, which makes %g steps; the limit is 2^40", dt,
                    steps);
  times->steps = (int64_t)steps;
  const double rest = fmax(end - time_after(times, times->steps - 1), 0);
  times->last_dt = rest >= dt - 2 * rounding ? dt : rest;
  return DGOBST_OK;
}

/* Steps swap the field's storage with a spare one. If the caller holds the field's pointer, the
 * values go back to that `home` before the caller next looks. */
typedef struct {
  dgobst_field *u;
  double *spare, *home;
} double_buffer;

static void return_home(double_buffer *state) {
  if (!state->home || state->u->values == state->home) return;
  double *current = state->u->values;
  state->u->values = state->home;
  dgi_field_commit(state->u, &current);
  state->spare = current;
}

static dgobst_status report(const dgobst_scheme *scheme, double_buffer *state,
                            const timetable *times, int64_t done) {
  const dgobst_context *context = scheme->space->mesh->context;
  const bool observed =
      scheme->observer && (done % scheme->observe_every == 0 || done == times->steps);
  if (observed || context->progress) return_home(state);
  const double t = time_after(times, done);
  if (observed && scheme->observer(done, t, state->u, scheme->observer_user) != 0)
    return DGI_FAIL(DGOBST_CANCELLED, "the observer cancelled the run after step %lld, at t = %g",
                    (long long)done, t);
  return dgi_report_progress(context, (double)done / (double)times->steps);
}

static dgobst_status run_timetable(dgobst_scheme *scheme, double_buffer *state,
                                   const timetable *times, double *t) {
  const int64_t full_steps = times->steps - (times->last_dt != times->dt);
  for (int64_t done = 0; done < times->steps;) {
    int64_t steps = dgi_min(dgi_scheme_march_length(scheme, times->dt), full_steps - done);
    if (scheme->observer)
      steps = dgi_min(steps, scheme->observe_every - done % scheme->observe_every);
    steps = dgi_max(steps, 1);
    DGI_TRY(take_steps(scheme, time_after(times, done),
                       done < full_steps ? times->dt : times->last_dt, steps, state->u->values,
                       state->spare));
    /* A callback may have asked for the pointer since the last step. */
    if (state->u->pinned && !state->home) state->home = state->u->values;
    double *former = state->u->values;
    state->u->values = state->spare;
    state->spare = former;
    done += steps;
    *t = time_after(times, done);
    DGI_TRY(dgi_agree(scheme->space->mesh, report(scheme, state, times, done)));
  }
  return DGOBST_OK;
}

dgobst_status dgobst_scheme_advance(dgobst_scheme *scheme, dgobst_field *u, double *t, double end,
                                    double dt) {
  DGI_REQUIRE(scheme);
  timetable times = {0};
  DGI_TRY(dgi_agree(scheme->space->mesh, plan_times(scheme, u, t, end, dt, &times)));
  DGI_TRY(dgi_check_same_times(scheme->space->mesh, *t, dt, end));
  if (times.steps == 0) return DGOBST_OK;
  double_buffer state = {.u = u};
  DGI_TRY(dgi_take_field(&scheme->workspace, &state.spare));
  const dgobst_status status = run_timetable(scheme, &state, &times, t);
  return_home(&state);
  dgi_give_field(&scheme->workspace, &state.spare);
  return status;
}

static dgobst_status lower_to_stable(const dgobst_scheme *scheme, dgi_workspace *workspace,
                                     double t, double *dt) {
  double own = INFINITY;
  if (scheme->transport) DGI_TRY(dgi_transport_stable_step(scheme->transport, workspace, t, &own));
  *dt = fmin(*dt, own);
  for (int i = 0; i < scheme->count; i++)
    DGI_TRY(lower_to_stable(scheme->parts[i].scheme, workspace, t, dt));
  return DGOBST_OK;
}

dgobst_status dgobst_scheme_stable_step(dgobst_scheme *scheme, double t, double *dt) {
  DGI_REQUIRE(scheme);
  DGI_TRY(dgi_agree(scheme->space->mesh, dt ? check_times(scheme, t, 0) : DGI_CHECK_POINTER(dt)));
  double least = INFINITY;
  DGI_TRY(lower_to_stable(scheme, &scheme->workspace, t, &least));
  *dt = least;
  return DGOBST_OK;
}
