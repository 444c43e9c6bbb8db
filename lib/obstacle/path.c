/* The walk along a batch of paths, and the straight ones of a constant velocity. */
#include "obstacle/path.h"

#include "base/error.h"
#include "obstacle/sample.h"
#include "obstacle/scan.h"
#include "obstacle/trace.h"
#include <float.h>
#include <string.h>

/* Narrows each range by the obstacles where its path now is. */
static dgobst_status visit(const dgi_walk *walk, int count, dgi_path *paths) {
  if (count <= 0) return DGOBST_OK;
  const dgobst_mesh *mesh = walk->rules->mesh;
  double *times = walk->room->times;
  double *x = walk->room->x;
  double(*bounds)[2] = walk->room->bounds[0];
  for (int64_t i = 0; i < count; i++) {
    times[i] = dgi_walk_time(walk, paths[i].done);
    dgi_into_box(mesh, paths[i].x, x + i * mesh->dim);
  }
  DGI_TRY(dgi_evaluate_obstacles(walk->rules->obstacles, count, times, x, bounds));
  for (int i = 0; i < count; i++) {
    memcpy(paths[i].bounds, bounds[i], sizeof bounds[i]);
    dgi_narrow_range(paths[i].range, bounds[i]);
  }
  return DGOBST_OK;
}

/* The time after which a straight path shows nothing new, because it has closed on itself or has
 * come to rest against the sides. It is infinite if there is none within 64 laps. */
static double lap_time(const dgobst_mesh *mesh, const double *velocity) {
  double crossing[DGOBST_MAX_DIM];
  double slowest = 0;
  int moving = 0;
  int periodic = 0;
  for (int a = 0; a < mesh->dim; a++) {
    if (velocity[a] == 0) continue;
    crossing[moving] = (mesh->axes[a].upper - mesh->axes[a].lower) / fabs(velocity[a]);
    slowest = dgi_fmax(slowest, crossing[moving++]);
    periodic += mesh->axes[a].periodic;
  }
  if (periodic == 0) return slowest;
  for (int laps = 1; laps <= 64 && periodic == moving; laps++) {
    bool closed = true;
    for (int i = 0; i < moving; i++) {
      const double turns = laps * slowest / crossing[i];
      closed = closed && fabs(turns - round(turns)) <= 8 * DBL_EPSILON * turns;
    }
    if (closed) return laps * slowest;
  }
  return INFINITY;
}

static void end_if_leaving(const dgi_path_rules *rules, dgi_path *path) {
  double reach = 1;
  int exit = DGI_NO_EXIT;
  for (int a = 0; a < rules->mesh->dim; a++) {
    const dgi_axis *axis = &rules->mesh->axes[a];
    const double shift = path->shape[1][a];
    const int side = shift > 0;
    const double wall = side == DGOBST_LOWER ? axis->lower : axis->upper;
    if (!(rules->exits[side] & DGOBST_AXIS(a)) || (path->x[a] - wall) * shift <= 0) continue;
    const double parameter = dgi_fmax((wall - path->shape[0][a]) / shift, 0);
    if (parameter > reach) continue;
    reach = parameter;
    exit = 2 * a + side;
  }
  if (exit != DGI_NO_EXIT) dgi_end_at_side(rules->mesh, path, reach, exit);
}

static dgobst_status walk_straight(const dgi_walk *walk, const double *velocity, bool scanned,
                                   int count, dgi_path *const *paths) {
  const dgi_path_rules *rules = walk->rules;
  const int dim = rules->mesh->dim;
  double travel = 0;
  for (int a = 0; a < dim; a++) {
    DGI_TRY(dgi_check_finite("the velocity times the time", velocity[a] * walk->dt));
    travel = dgi_fmax(travel, fabs(velocity[a] * walk->dt) / rules->spacing[a]);
  }
  for (int i = 0; i < count; i++) {
    dgi_path *path = paths[i];
    for (int a = 0; a < dim; a++) {
      path->shape[1][a] = -velocity[a] * walk->dt;
      for (int term = 2; term < DGI_SEGMENT_TERMS; term++) path->shape[term][a] = 0;
      path->x[a] += path->shape[1][a];
    }
    path->from = 0;
    path->span = path->done = 1;
    path->travel = travel;
    if (rules->exits[0] | rules->exits[1]) end_if_leaving(rules, path);
  }
  if (!scanned) return DGOBST_OK;
  const bool steady = dgi_shared_flags(rules->obstacles) & DGOBST_STEADY;
  const double lap = steady ? lap_time(rules->mesh, velocity) : INFINITY;
  for (int i = 0; i < count; i++)
    if (paths[i]->span * walk->dt > lap)
      dgi_shorten_segment(dim, paths[i], lap / (paths[i]->span * walk->dt));
  return dgi_scan_segments(walk, count, paths);
}

/* This reorders `paths`. */
static dgobst_status walk_curved(const dgi_walk *walk, bool scanned, int count, dgi_path **paths) {
  DGI_TRY(dgi_trace_start(walk, count, paths));
  while (count > 0) {
    dgi_path *moved[DGI_PATH_BATCH];
    int moved_count = 0;
    DGI_TRY(dgi_trace_step(walk, count, paths, &moved_count, moved));
    if (scanned) DGI_TRY(dgi_scan_segments(walk, moved_count, moved));
    int unfinished = 0;
    for (int i = 0; i < count; i++)
      if (paths[i]->done < 1 && paths[i]->exit == DGI_NO_EXIT) paths[unfinished++] = paths[i];
    count = unfinished;
  }
  return DGOBST_OK;
}

dgobst_status dgi_follow_paths(const dgi_walk *walk, int count, const double *x) {
  dgi_path *paths = walk->room->paths;
  const dgi_path_rules *rules = walk->rules;
  const int dim = rules->mesh->dim;
  dgi_path *active[DGI_PATH_BATCH];
  for (int i = 0; i < count; i++) {
    dgi_path *path = active[i] = &paths[i];
    path->range[0] = -INFINITY;
    path->range[1] = INFINITY;
    path->done = path->work = 0;
    path->exit = DGI_NO_EXIT;
    for (int a = 0; a < dim; a++) path->x[a] = path->shape[0][a] = x[i * dim + a];
  }
  const bool obstructed = rules->obstacles[0] || rules->obstacles[1];
  if (obstructed) DGI_TRY(visit(walk, count, paths));
  if (walk->dt == 0) return DGOBST_OK;

  const bool scanned = obstructed && rules->swept && !rules->peaks.items;
  const double *constant = dgi_function_constant(rules->velocity);
  DGI_TRY(constant ? walk_straight(walk, constant, scanned, count, active)
                   : walk_curved(walk, scanned, count, active));
  if (scanned || !obstructed) return DGOBST_OK;
  for (int i = 0; i < count && rules->peaks.items; i++)
    dgi_pass_peaks(rules, x[i], paths[i].x[0], paths[i].range);
  return visit(walk, count, paths);
}
