/* Running one step of a scheme. Whatever acts node by node after a transport (obstacles, minima,
 * maxima, sums) is handed down to it as post-ops, and so rides on its last sweep. */
#include "base/context.h"
#include "base/error.h"
#include "field/field.h"
#include "mesh/collective.h"
#include "obstacle/step.h"
#include "scheme/scheme.h"
#include "sweep/pass.h"
#include "transport/apply.h"
#include "transport/march.h"
#include <string.h>

typedef struct {
  dgi_workspace *workspace;
  dgi_post_ops *pending;
  double t, dt;
  uint64_t moment; /* renewed after each custom step, which may change an obstacle */
} step_call;

/* out = post_ops(scheme(in)). `out` is neither `in` nor an operand of `post_ops`. */
static dgobst_status run(step_call *call, const dgobst_scheme *scheme, const double *in,
                         const dgi_post_ops *post_ops, double *out);

/* An empty list for a composite scheme's own use. Its parts are less deep, and so use others. */
static dgi_post_ops *new_list(const step_call *call, const dgobst_scheme *scheme) {
  dgi_post_ops *list = &call->pending[scheme->depth - 2];
  list->count = 0;
  return list;
}

/* Runs the scheme, then `first`, then `second`: fused as far as they fit. */
static dgobst_status run_then(step_call *call, const dgobst_scheme *scheme, const double *in,
                              dgi_post_ops *first, const dgi_post_ops *second, double *out) {
  const bool fits = first->count + second->count <= DGI_SCHEME_OPS;
  if (fits) dgi_append_ops(first, second);
  DGI_TRY(run(call, scheme, in, first, out));
  return fits ? DGOBST_OK : dgi_post_ops_in_place(call->workspace, second, out);
}

static bool is_identity(const dgobst_scheme *scheme) {
  return scheme->kind == DGI_SCHEME_STEP && !scheme->transport && !scheme->obstacle;
}

static bool is_pointwise(const dgobst_scheme *scheme) {
  return scheme->kind == DGI_SCHEME_STEP && !scheme->transport &&
         (!scheme->obstacle || dgi_obstacle_is_nodal(scheme->obstacle));
}

static void add_bounds(dgi_post_ops *post_ops, const double *const bounds[2]) {
  if (bounds[DGOBST_LOWER])
    dgi_add_op(post_ops, (dgi_op){.kind = DGI_OP_MAX, .values = bounds[DGOBST_LOWER]});
  if (bounds[DGOBST_UPPER])
    dgi_add_op(post_ops, (dgi_op){.kind = DGI_OP_MIN, .values = bounds[DGOBST_UPPER]});
}

/* Adds at most two operations, and none for the L2 form. */
static dgobst_status add_obstacle(step_call *call, dgobst_obstacle *obstacle,
                                  dgi_post_ops *post_ops) {
  const double *bounds[2] = {NULL, NULL};
  if (obstacle) DGI_TRY(dgi_obstacle_prepare(obstacle, call->moment, call->t, call->dt, bounds));
  add_bounds(post_ops, bounds);
  return DGOBST_OK;
}

static dgobst_status run_projected_obstacle(step_call *call, const dgobst_scheme *scheme,
                                            const double *in, double *out) {
  double *moved = NULL;
  dgobst_status status = scheme->transport ? dgi_take_field(call->workspace, &moved) : DGOBST_OK;
  if (moved)
    status = dgi_transport_step(scheme->transport, call->workspace, call->t, call->dt, in,
                                &dgi_no_post_ops, moved);
  if (status == DGOBST_OK && !call->workspace->dry_run)
    status = dgi_obstacle_run(scheme->obstacle, call->moment, call->t, call->dt, moved ? moved : in,
                              out);
  dgi_give_field(call->workspace, &moved);
  return status;
}

/* Not inlined, or its list would lie in the frame of every level. */
static __attribute__((noinline)) dgobst_status run_step(step_call *call,
                                                        const dgobst_scheme *scheme,
                                                        const double *in,
                                                        const dgi_post_ops *post_ops, double *out) {
  dgi_post_ops ops = {0};
  DGI_TRY(add_obstacle(call, scheme->obstacle, &ops));
  if (scheme->obstacle && !dgi_obstacle_is_nodal(scheme->obstacle)) {
    DGI_TRY(run_projected_obstacle(call, scheme, in, out));
    return dgi_post_ops_in_place(call->workspace, post_ops, out);
  }
  if (scheme->transport && scheme->space->mesh->context->tuning.plain) {
    DGI_TRY(dgi_transport_step(scheme->transport, call->workspace, call->t, call->dt, in,
                               &dgi_no_post_ops, out));
    DGI_TRY(dgi_post_ops_in_place(call->workspace, &ops, out));
    return dgi_post_ops_in_place(call->workspace, post_ops, out);
  }
  const bool fits = ops.count + post_ops->count <= DGI_SCHEME_OPS;
  if (fits) dgi_append_ops(&ops, post_ops);
  DGI_TRY(scheme->transport ? dgi_transport_step(scheme->transport, call->workspace, call->t,
                                                 call->dt, in, &ops, out)
                            : dgi_run_pointwise(call->workspace, in, &ops, out));
  return fits ? DGOBST_OK : dgi_post_ops_in_place(call->workspace, post_ops, out);
}

static dgobst_status run_custom(step_call *call, const dgobst_scheme *scheme, const double *in,
                                const dgi_post_ops *post_ops, double *out) {
  if (call->workspace->dry_run) return DGOBST_OK;
  memcpy(out, in, (size_t)scheme->space->size * sizeof *out);
  dgobst_field u = {.space = scheme->space, .values = out, .pinned = true};
  const uint64_t messages = dgi_message_count();
  const int code = scheme->step(call->t, call->dt, &u, scheme->step_user);
  call->moment = dgi_new_moment(scheme->space->mesh->context);
  if (scheme->library_step) DGI_TRY((dgobst_status)code);
  DGI_TRY(dgi_agree(scheme->space->mesh,
                    code == 0 ? dgi_check_values("the result of a custom step", scheme->space, out)
                              : DGI_CALLBACK_FAILED(messages, "a custom step returned %d at t = %g",
                                                    code, call->t)));
  return dgi_post_ops_in_place(call->workspace, post_ops, out);
}

/* A custom step may apply an obstacle at another time, which would replace the samples that a
 * pending operation points at. So nothing is fused across one. */
static bool calls_back(const dgobst_scheme *scheme) {
  for (int i = 0; i < scheme->count; i++)
    if (calls_back(scheme->parts[i].scheme)) return true;
  return scheme->kind == DGI_SCHEME_CUSTOM;
}

/* The end of the parts of a sequence that run as one from `first` on. */
static int end_of_group(const dgobst_scheme *scheme, int first) {
  enum { MOST_OBSTACLES = DGI_SCHEME_OPS / 2 };
  int end = first + 1;
  while (end < scheme->count && end - first <= MOST_OBSTACLES &&
         is_pointwise(scheme->parts[end].scheme) && !calls_back(scheme->parts[first].scheme))
    end++;
  return end;
}

/* Results alternate between `out` and `spare`, so that the last lands in `out`. */
static dgobst_status run_sequence(step_call *call, const dgobst_scheme *scheme, const double *in,
                                  const dgi_post_ops *post_ops, double *out, double **spare) {
  int groups = 0;
  for (int first = 0; first < scheme->count; first = end_of_group(scheme, first)) groups++;
  if (groups > 1) DGI_TRY(dgi_take_field(call->workspace, spare));
  for (int first = 0; groups > 0; groups--) {
    const int end = end_of_group(scheme, first);
    dgi_post_ops *ops = new_list(call, scheme);
    for (int i = first + 1; i < end; i++)
      DGI_TRY(add_obstacle(call, scheme->parts[i].scheme->obstacle, ops));
    double *result = groups % 2 == 1 ? out : *spare;
    DGI_TRY(run_then(call, scheme->parts[first].scheme, in, ops,
                     groups == 1 ? post_ops : &dgi_no_post_ops, result));
    in = result;
    first = end;
  }
  return DGOBST_OK;
}

static dgi_op combine_with(const dgobst_scheme *scheme, const double *values, double weight) {
  const dgi_op_kind kind = scheme->kind == DGI_SCHEME_MIN   ? DGI_OP_MIN
                           : scheme->kind == DGI_SCHEME_MAX ? DGI_OP_MAX
                                                            : DGI_OP_ADD;
  return (dgi_op){kind, values, weight, 0};
}

/* Each part folds the result so far into its own. An identity needs no pass: it is `in`. */
static dgobst_status run_combination(step_call *call, const dgobst_scheme *scheme, const double *in,
                                     const dgi_post_ops *post_ops, double *out, double **spare) {
  const bool is_sum = scheme->kind == DGI_SCHEME_SUM;
  int left = 0;
  dgi_op so_far = combine_with(scheme, NULL, 0);
  for (int i = 0; i < scheme->count; i++) {
    if (is_identity(scheme->parts[i].scheme))
      so_far = combine_with(scheme, in, so_far.weight + scheme->parts[i].weight);
    else
      left++;
  }
  if (left == 0) {
    dgi_post_ops *scaled = new_list(call, scheme);
    dgi_add_op(scaled, (dgi_op){DGI_OP_AFFINE, NULL, is_sum ? so_far.weight : 1, 0});
    return run_then(call, scheme->parts[0].scheme, in, scaled, post_ops, out);
  }
  if (left > 1) DGI_TRY(dgi_take_field(call->workspace, spare));
  for (int i = 0; left > 0; i++) {
    if (is_identity(scheme->parts[i].scheme)) continue;
    dgi_post_ops *ops = new_list(call, scheme);
    if (is_sum) dgi_add_op(ops, (dgi_op){DGI_OP_AFFINE, NULL, scheme->parts[i].weight, 0});
    if (so_far.values) dgi_add_op(ops, so_far);
    double *result = left % 2 == 1 ? out : *spare;
    DGI_TRY(run_then(call, scheme->parts[i].scheme, in, ops,
                     --left == 0 ? post_ops : &dgi_no_post_ops, result));
    so_far = combine_with(scheme, result, 1);
  }
  return DGOBST_OK;
}

static dgobst_status run(step_call *call, const dgobst_scheme *scheme, const double *in,
                         const dgi_post_ops *post_ops, double *out) {
  if (scheme->kind == DGI_SCHEME_STEP) return run_step(call, scheme, in, post_ops, out);
  if (scheme->kind == DGI_SCHEME_CUSTOM) return run_custom(call, scheme, in, post_ops, out);
  double *spare = NULL;
  const dgobst_status status = scheme->kind == DGI_SCHEME_SEQUENCE
                                   ? run_sequence(call, scheme, in, post_ops, out, &spare)
                                   : run_combination(call, scheme, in, post_ops, out, &spare);
  dgi_give_field(call->workspace, &spare);
  return status;
}

dgobst_status dgi_scheme_step(dgobst_scheme *scheme, double t, double dt, const double *in,
                              double *out) {
  step_call call = {&scheme->workspace, scheme->pending, t, dt,
                    dgi_new_moment(scheme->space->mesh->context)};
  return run(&call, scheme, in, &dgi_no_post_ops, out);
}

int64_t dgi_scheme_march_length(const dgobst_scheme *scheme, double dt) {
  const dgobst_obstacle *obstacle = scheme->obstacle;
  if (!scheme->transport ||
      (obstacle && !(dgi_obstacle_is_nodal(obstacle) && dgi_obstacle_is_steady(obstacle))))
    return 0;
  return dgi_transport_march_length(scheme->transport, dt);
}

dgobst_status dgi_scheme_march(dgobst_scheme *scheme, double t, double dt, int64_t steps,
                               const double *in, double *out) {
  const double *bounds[2] = {NULL, NULL};
  const uint64_t moment = dgi_new_moment(scheme->space->mesh->context);
  if (scheme->obstacle) DGI_TRY(dgi_obstacle_prepare(scheme->obstacle, moment, t, dt, bounds));
  dgi_post_ops last = {0};
  add_bounds(&last, bounds);
  return dgi_transport_march(scheme->transport, &scheme->workspace, dt, steps, bounds, in, &last,
                             out);
}
