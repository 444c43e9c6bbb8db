/* Preparing and taking the obstacle step, and all of its nodal form. */
#include "obstacle/step.h"

#include "base/context.h"
#include "base/error.h"
#include "base/memory.h"
#include "base/parallel.h"
#include "field/field.h"
#include "mesh/collective.h"
#include "obstacle/l2.h"
#include "obstacle/obstacle.h"
#include "obstacle/scan.h"

bool dgi_obstacle_is_nodal(const dgobst_obstacle *obstacle) {
  return obstacle->form == DGOBST_FORM_NODAL;
}

bool dgi_obstacle_is_steady(const dgobst_obstacle *obstacle) {
  return dgi_obstacle_flags(obstacle) & DGOBST_STEADY;
}

static bool is_pointwise(const dgobst_obstacle *obstacle) {
  return !obstacle->velocity && !obstacle->own[0].callback && !obstacle->own[1].callback;
}

static dgobst_status plan_paths(dgobst_obstacle *obstacle) {
  const dgobst_mesh *mesh = obstacle->space->mesh;
  const unsigned sides = (DGOBST_AXIS(mesh->dim) - 1) & ~dgobst_mesh_periodic_axes(mesh);
  dgi_path_rules *rules = &obstacle->rules;
  *rules = (dgi_path_rules){.mesh = mesh,
                            .velocity = obstacle->velocity,
                            .swept = obstacle->sampling == DGOBST_SWEPT,
                            .exits = {sides, sides},
                            .interval = obstacle->duration,
                            .intervals = 4,
                            .shortest = 0x1p-8,
                            .peaks = rules->peaks};
  for (int side = 0; side < 2; side++)
    if (!obstacle->own[side].callback) rules->obstacles[side] = obstacle->functions[side];
  for (int a = 0; a < mesh->dim; a++) {
    const double between_nodes = dgi_sampling_width(&mesh->axes[a]) / obstacle->space->n;
    rules->spacing[a] = obstacle->length > 0 ? obstacle->length : between_nodes;
    rules->tolerance[a] = 1e-6 * dgi_fmin(rules->spacing[a], between_nodes);
  }
  return dgi_list_peaks(rules);
}

/* What holds for every step. After a failure it carries on from where it was. */
static dgobst_status plan(dgobst_obstacle *obstacle) {
  if (obstacle->planned) return DGOBST_OK;
  const bool nodal = dgi_obstacle_is_nodal(obstacle);
  const bool steady = dgi_obstacle_is_steady(obstacle);
  for (int side = 0; side < 2; side++) {
    if (!obstacle->functions[side] || obstacle->bounds[side] || !(nodal || steady)) continue;
    obstacle->bounds[side] = dgi_allocate_values(obstacle->space);
    if (!obstacle->bounds[side]) return DGOBST_ERROR_MEMORY;
  }
  if (!nodal && !obstacle->l2) DGI_TRY(dgi_l2_create(obstacle, &obstacle->l2));
  DGI_TRY(plan_paths(obstacle));
  obstacle->planned = true;
  return DGOBST_OK;
}

static dgobst_status sample_batch(int64_t batch, int thread, void *argument) {
  (void)thread;
  const dgobst_obstacle *obstacle = argument;
  const int64_t first = batch * DGI_PATH_BATCH;
  const int count = (int)dgi_min(DGI_PATH_BATCH, obstacle->space->size - first);
  double x[DGI_PATH_BATCH * DGOBST_MAX_DIM];
  dgi_node_points(obstacle->space, DGI_NO_AXIS, first, count, x);
  return dgi_sample_step(obstacle, count, x, obstacle->bounds, first);
}

/* This lets grids and fields take their own fast way to the nodes. */
static dgobst_status sample_pointwise(const dgobst_obstacle *obstacle) {
  const dgobst_space *space = obstacle->space;
  double *const *bounds = obstacle->bounds;
  const double end = obstacle->t + obstacle->dt;
  for (int side = 0; side < 2; side++)
    if (bounds[side])
      DGI_TRY(dgi_sample_nodes(obstacle->functions[side], dgi_obstacle_name(side), space, end,
                               &bounds[side]));
  for (int64_t i = 0; bounds[0] && bounds[1] && i < space->size; i++) {
    if (bounds[0][i] <= bounds[1][i]) continue;
    double x[DGOBST_MAX_DIM];
    dgi_node_points(space, DGI_NO_AXIS, i, 1, x);
    return dgi_refuse_crossing(bounds[0][i], bounds[1][i], end, space->dim, x);
  }
  return DGOBST_OK;
}

static dgobst_status sample(dgobst_obstacle *obstacle) {
  DGI_TRY(plan(obstacle));
  if (obstacle->l2) return dgi_l2_prepare(obstacle->l2);
  if (is_pointwise(obstacle)) return sample_pointwise(obstacle);
  const int64_t size = obstacle->space->size;
  return dgi_parallel_for(dgi_obstacle_threads(obstacle, size), dgi_divide_up(size, DGI_PATH_BATCH),
                          sample_batch, obstacle);
}

static bool samples_hold(const dgobst_obstacle *obstacle, uint64_t moment, double t, double dt) {
  if (!obstacle->sampled) return false;
  if (dgi_obstacle_is_steady(obstacle)) return dt == obstacle->dt || is_pointwise(obstacle);
  return moment == obstacle->moment && t == obstacle->t && dt == obstacle->dt;
}

dgobst_status dgi_obstacle_prepare(dgobst_obstacle *obstacle, uint64_t moment, double t, double dt,
                                   const double *bounds[2]) {
  if (!samples_hold(obstacle, moment, t, dt)) {
    obstacle->sampled = false;
    obstacle->moment = moment;
    obstacle->t = t;
    obstacle->dt = dt;
    DGI_TRY(dgi_agree(obstacle->space->mesh, sample(obstacle)));
    obstacle->sampled = true;
  }
  for (int side = 0; side < 2; side++)
    bounds[side] = dgi_obstacle_is_nodal(obstacle) ? obstacle->bounds[side] : NULL;
  return DGOBST_OK;
}

/* Small enough that a block is still in the first cache after its check. */
enum { BLOCK_NODES = 1024 };

typedef struct {
  const dgobst_obstacle *obstacle;
  const double *in;
  double *out; /* NULL only checks */
  bool check;
} nodal_pass;

static dgobst_status clamp_block(int64_t block, int thread, void *argument) {
  (void)thread;
  const nodal_pass *pass = argument;
  const dgobst_space *space = pass->obstacle->space;
  const int64_t first = block * BLOCK_NODES;
  const int64_t end = dgi_min(first + BLOCK_NODES, space->size);
  const double *in = pass->in;
  if (pass->check && dgi_find_not_finite(end - first, in + first) >= 0)
    return dgi_check_values("the field", space, in);
  double *out = pass->out;
  if (!out) return DGOBST_OK;
  const double *lower = pass->obstacle->bounds[DGOBST_LOWER];
  const double *upper = pass->obstacle->bounds[DGOBST_UPPER];
  if (lower && upper)
    for (int64_t i = first; i < end; i++) out[i] = dgi_fmin(upper[i], dgi_fmax(lower[i], in[i]));
  else if (lower)
    for (int64_t i = first; i < end; i++) out[i] = dgi_fmax(lower[i], in[i]);
  else if (upper)
    for (int64_t i = first; i < end; i++) out[i] = dgi_fmin(upper[i], in[i]);
  return DGOBST_OK;
}

static dgobst_status run_pass(nodal_pass pass) {
  const dgobst_space *space = pass.obstacle->space;
  return dgi_parallel_for(dgi_threads_for(space->mesh->context, space->size),
                          dgi_divide_up(space->size, BLOCK_NODES), clamp_block, &pass);
}

static dgobst_status check_input(const dgobst_obstacle *obstacle, const double *in) {
  return run_pass((nodal_pass){obstacle, in, NULL, true});
}

static dgobst_status run(dgobst_obstacle *obstacle, const double *in, double *out) {
  if (!obstacle->l2) return run_pass((nodal_pass){obstacle, in, out, true});
  DGI_TRY(check_input(obstacle, in));
  return dgi_l2_run(obstacle->l2, in, out);
}

dgobst_status dgi_obstacle_run(dgobst_obstacle *obstacle, uint64_t moment, double t, double dt,
                               const double *in, double *out) {
  const double *bounds[2];
  DGI_TRY(dgi_obstacle_prepare(obstacle, moment, t, dt, bounds));
  return dgi_agree(obstacle->space->mesh, run(obstacle, in, out));
}

static dgobst_status run_aside(dgobst_obstacle *obstacle, const double *in) {
  if (!obstacle->spare) obstacle->spare = dgi_allocate_values(obstacle->space);
  return obstacle->spare ? run(obstacle, in, obstacle->spare) : DGOBST_ERROR_MEMORY;
}

dgobst_status dgobst_obstacle_apply(dgobst_obstacle *obstacle, double t, double dt,
                                    const dgobst_field *in, dgobst_field *out) {
  DGI_REQUIRE(obstacle);
  const dgobst_mesh *mesh = obstacle->space->mesh;
  const double *bounds[2];
  DGI_TRY(dgi_agree(mesh, dgi_check_step(obstacle->space, t, dt, in, out)));
  DGI_TRY(dgi_obstacle_prepare(obstacle, dgi_new_moment(mesh->context), t, dt, bounds));
  if (obstacle->l2) {
    DGI_TRY(dgi_agree(mesh, run_aside(obstacle, in->values)));
    dgi_field_commit(out, &obstacle->spare);
    return DGOBST_OK;
  }
  /* Nothing can fail after the check, so the result needs no field of its own. */
  DGI_TRY(dgi_agree(mesh, check_input(obstacle, in->values)));
  return run_pass((nodal_pass){obstacle, in->values, out->values, false});
}
