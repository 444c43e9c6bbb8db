/* Curved paths, by the Dormand-Prince pair of orders 5 and 4 and its interpolant of order 4.
 *
 * Each path picks its own steps. They are powers of two and start at their own multiples, so that
 * neighbouring paths mostly ask for the velocity at the same times and can share a call. */
#include "obstacle/trace.h"

#include "base/error.h"
#include "obstacle/sample.h"

enum { STAGES = DGI_PATH_STAGES };

/* In spacings. It keeps a step from jumping over a narrow feature of the velocity. */
static const double longest_travel = 16;

static const double stage_times[STAGES] = {0, 1. / 5, 3. / 10, 4. / 5, 8. / 9, 1, 1};
static const double stage_weights[STAGES][STAGES] = {
    {0},
    {1. / 5},
    {3. / 40, 9. / 40},
    {44. / 45, -56. / 15, 32. / 9},
    {19372. / 6561, -25360. / 2187, 64448. / 6561, -212. / 729},
    {9017. / 3168, -355. / 33, 46732. / 5247, 49. / 176, -5103. / 18656},
    {35. / 384, 0, 500. / 1113, 125. / 192, -2187. / 6784, 11. / 84},
};
static const double error_weights[STAGES] = {71. / 57600,      0,         -71. / 16695, 71. / 1920,
                                             -17253. / 339200, 22. / 525, -1. / 40};
static const double quartic_weights[STAGES] = {
    -12715105075. / 11282082432,  0,
    87487479700. / 32700410799,   -10690763975. / 1880347072,
    701980252875. / 199316789632, -1453857185. / 822651844,
    69997945. / 29380423};

static void load(int dim, int count, dgi_path *const *paths, dgi_path_stages *step) {
  step->count = count;
  step->paths = paths;
  step->size = (int64_t)count * dim;
  for (int i = 0, k = 0; i < count; i++)
    for (int a = 0; a < dim; a++, k++) {
      step->start[k] = paths[i]->x[a];
      step->steps[k] = paths[i]->step;
      step->slopes[0][k] = paths[i]->slope[a];
    }
}

/* The moves that these weights make of the first stages' slopes. */
static void combine(const dgi_path_stages *step, const double *weights, int stages,
                    double *restrict moves) {
  for (int64_t k = 0; k < step->size; k++) moves[k] = 0;
  for (int s = 0; s < stages; s++)
    for (int64_t k = 0; k < step->size; k++) moves[k] += weights[s] * step->slopes[s][k];
  for (int64_t k = 0; k < step->size; k++) moves[k] *= step->steps[k];
}

/* True if x is on a side that paths slide along, and `slope` points out of the box. */
static bool is_held(const dgi_path_rules *rules, int a, double x, double slope) {
  const dgi_axis *axis = &rules->mesh->axes[a];
  if (axis->periodic || (x > axis->lower && x < axis->upper)) return false;
  const int side = x >= axis->upper;
  return side == (slope > 0) && !(rules->exits[side] & DGOBST_AXIS(a));
}

static dgobst_status take_stage(const dgi_walk *walk, int stage, dgi_path_stages *step) {
  if (step->count <= 0) return DGOBST_OK;
  const dgi_path_rules *rules = walk->rules;
  const int dim = rules->mesh->dim;
  const int64_t size = step->size;
  double *times = walk->room->times;
  double *x = walk->room->x;
  double *slopes = step->slopes[stage];
  for (int i = 0; i < step->count; i++)
    times[i] =
        dgi_walk_time(walk, step->paths[i]->done + stage_times[stage] * step->paths[i]->step);
  combine(step, stage_weights[stage], stage, x);
  for (int a = 0; a < dim; a++)
    for (int64_t k = a; k < size; k += dim)
      x[k] = dgi_into_axis(&rules->mesh->axes[a], step->start[k] + x[k]);
  DGI_TRY(dgi_evaluate_at_times(rules->velocity, "the velocity", step->count, times, x, slopes));
  for (int a = 0; a < dim; a++) {
    const double steepest = DGOBST_MAX_PATH_SAMPLES * rules->spacing[a];
    for (int64_t k = a; k < size; k += dim) {
      const double slope = -walk->dt * slopes[k];
      /* Also keeps the sums of the later stages from overflowing. */
      if (!(fabs(slope) <= steepest)) return dgi_refuse_long_path(walk, step->paths[k / dim]);
      slopes[k] = is_held(rules, a, x[k], slope) ? 0 : slope;
    }
  }
  return DGOBST_OK;
}

/* The spacings that a step travels at the greatest speed of its first stages. `k` is its axis 0. */
static double step_travel(const dgi_path_rules *rules, const dgi_path_stages *step, int stages,
                          int64_t k) {
  double rate = 0;
  for (int a = 0; a < rules->mesh->dim; a++) {
    double speed = 0;
    for (int s = 0; s < stages; s++) speed = dgi_fmax(speed, fabs(step->slopes[s][k + a]));
    rate = dgi_fmax(rate, speed / rules->spacing[a]);
  }
  return rate * step->steps[k];
}

dgobst_status dgi_trace_start(const dgi_walk *walk, int count, dgi_path *const *paths) {
  const int dim = walk->rules->mesh->dim;
  dgi_path_stages *step = &walk->room->stages;
  for (int i = 0; i < count; i++) {
    paths[i]->step = 1;
    for (int a = 0; a < dim; a++) paths[i]->slope[a] = 0;
  }
  load(dim, count, paths, step);
  DGI_TRY(take_stage(walk, 0, step));
  for (int64_t i = 0; i < count; i++) {
    const double whole = step_travel(walk->rules, step, 1, i * dim);
    while (whole * paths[i]->step > longest_travel) paths[i]->step /= 2;
    for (int a = 0; a < dim; a++) paths[i]->slope[a] = step->slopes[0][i * dim + a];
  }
  return DGOBST_OK;
}

/* The side past which the segment is at this parameter, if it ends paths. */
static int side_passed(const dgi_path_rules *rules, const dgi_path *path, double parameter) {
  for (int a = 0; a < rules->mesh->dim; a++) {
    const double x = dgi_segment_coordinate(path, a, parameter);
    if (x < rules->mesh->axes[a].lower && (rules->exits[0] & DGOBST_AXIS(a))) return 2 * a;
    if (x > rules->mesh->axes[a].upper && (rules->exits[1] & DGOBST_AXIS(a))) return 2 * a + 1;
  }
  return DGI_NO_EXIT;
}

static void end_if_leaving(const dgi_path_rules *rules, dgi_path *path) {
  bool near = false;
  for (int a = 0; a < rules->mesh->dim; a++) {
    const dgi_axis *axis = &rules->mesh->axes[a];
    double reach = 0;
    for (int term = 1; term < DGI_SEGMENT_TERMS; term++) reach += fabs(path->shape[term][a]);
    const double room = dgi_fmin(path->shape[0][a] - axis->lower, axis->upper - path->shape[0][a]);
    near = near || (!axis->periodic && reach > room);
  }
  enum { LOOKS = 16, HALVINGS = 44 };
  for (int look = 1; near && look <= LOOKS; look++) {
    double outside = (double)look / LOOKS;
    if (side_passed(rules, path, outside) == DGI_NO_EXIT) continue;
    double inside = (look - 1.) / LOOKS;
    for (int halving = 0; halving < HALVINGS; halving++) {
      const double middle = (inside + outside) / 2;
      if (side_passed(rules, path, middle) == DGI_NO_EXIT)
        inside = middle;
      else
        outside = middle;
    }
    dgi_end_at_side(rules->mesh, path, inside, side_passed(rules, path, outside));
    return;
  }
}

static void accept_step(const dgi_path_rules *rules, const dgi_path_stages *step, int64_t k,
                        dgi_path *path) {
  for (int a = 0; a < rules->mesh->dim; a++, k++) {
    const double change = step->change[k];
    const double quartic = step->quartic[k];
    const double first = path->step * step->slopes[0][k];
    const double last = path->step * step->slopes[STAGES - 1][k];
    /* The cubic of the ends' values and slopes, plus a multiple of p^2 (1 - p)^2. */
    path->shape[0][a] = path->x[a];
    path->shape[1][a] = first;
    path->shape[2][a] = 3 * change - 2 * first - last + quartic;
    path->shape[3][a] = first + last - 2 * change - 2 * quartic;
    path->shape[4][a] = quartic;
    path->slope[a] = step->slopes[STAGES - 1][k];
    path->x[a] += change;
    const dgi_axis *axis = &rules->mesh->axes[a];
    if (!axis->periodic) path->x[a] = dgi_fmin(dgi_fmax(path->x[a], axis->lower), axis->upper);
  }
  path->from = path->done;
  path->span = path->step;
  path->done += path->step;
  if (rules->exits[0] | rules->exits[1]) end_if_leaving(rules, path);
}

/* Takes the step if it is good enough, and picks the next. Halving a step divides the error by 32.
 */
static bool judge_step(const dgi_path_rules *rules, const dgi_path_stages *step, int i) {
  dgi_path *path = step->paths[i];
  const int64_t k = (int64_t)i * rules->mesh->dim;
  double error = 0;
  for (int a = 0; a < rules->mesh->dim; a++)
    error = dgi_fmax(error, fabs(step->error[k + a]) / rules->tolerance[a]);
  const double travel = step_travel(rules, step, STAGES, k);
  /* Without this a path could not get along a jump of the velocity. */
  const bool short_enough = path->step <= rules->shortest && travel <= 1;
  if ((error > 1 && !short_enough) || travel > longest_travel) {
    path->step /= error > 32 && path->step > 4 * rules->shortest ? 4 : 2;
    return false;
  }
  path->travel = travel;
  accept_step(rules, step, k, path);
  if (error < 1. / 48 && 2 * travel < longest_travel && fmod(path->done, 2 * path->step) == 0)
    path->step *= 2;
  return true;
}

dgobst_status dgi_trace_step(const dgi_walk *walk, int count, dgi_path *const *paths,
                             int *moved_count, dgi_path **moved) {
  for (int i = 0; i < count; i++) {
    paths[i]->work += STAGES;
    if (paths[i]->work > DGOBST_MAX_PATH_SAMPLES) return dgi_refuse_long_path(walk, paths[i]);
  }
  dgi_path_stages *step = &walk->room->stages;
  load(walk->rules->mesh->dim, count, paths, step);
  for (int stage = 1; stage < STAGES; stage++) DGI_TRY(take_stage(walk, stage, step));
  combine(step, stage_weights[STAGES - 1], STAGES - 1, step->change);
  combine(step, error_weights, STAGES, step->error);
  combine(step, quartic_weights, STAGES, step->quartic);
  *moved_count = 0;
  for (int i = 0; i < count; i++)
    if (judge_step(walk->rules, step, i)) moved[(*moved_count)++] = paths[i];
  return DGOBST_OK;
}
