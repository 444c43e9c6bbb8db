/* Sampling the obstacles along segments of paths, and locating their peaks between the samples. */
#include "base/error.h"
#include "base/memory.h"
#include "obstacle/path.h"
#include "obstacle/sample.h"
#include <float.h>
#include <stdlib.h>
#include <string.h>

/* Three samples in a row. Heights are the lower obstacle, and the upper one negated. */
typedef struct {
  double at[3];
  double heights[2][3];
} window;

/* Sample 0 to intervals + 2. The two extra ones lie just inside the ends, so that a peak in the
 * first or last interval is a local maximum of the samples like any other. */
static double sample_parameter(int64_t sample, int64_t intervals) {
  static const double probe = 0x1p-20;
  double position = (double)(sample - 1);
  if (sample <= 1) position = (double)sample * probe;
  if (sample > intervals) position = (double)intervals - (double)(intervals + 2 - sample) * probe;
  return position / (double)intervals;
}

/* Returns the time. */
static double place_sample(const dgi_walk *walk, const dgi_path *path, double parameter,
                           double *x) {
  const dgobst_mesh *mesh = walk->rules->mesh;
  for (int a = 0; a < mesh->dim; a++) x[a] = dgi_segment_coordinate(path, a, parameter);
  dgi_into_box(mesh, x, x);
  return dgi_walk_time(walk, path->from + parameter * path->span);
}

static void slide(window *samples, double parameter, const double bounds[2]) {
  for (int i = 0; i < 2; i++) {
    samples->at[i] = samples->at[i + 1];
    for (int side = 0; side < 2; side++) samples->heights[side][i] = samples->heights[side][i + 1];
  }
  samples->at[2] = parameter;
  samples->heights[0][2] = bounds[0];
  samples->heights[1][2] = -bounds[1];
}

static bool brackets_peak(const double height[3]) {
  return height[1] >= height[0] && height[1] >= height[2] &&
         height[1] - dgi_fmin(height[0], height[2]) > 8 * DBL_EPSILON * fabs(height[1]);
}

/* Shrinks a bracket by parabolas, or by golden sections where those stall, as at a kink. */
static dgobst_status locate_peak(const dgi_walk *walk, const dgi_path *path, const window *samples,
                                 int side, dgi_peak *peak) {
  static const double golden = 0.3819660112501051;
  double at[3];
  double height[3];
  memcpy(at, samples->at, sizeof at);
  memcpy(height, samples->heights[side], sizeof height);
  const double tolerance = 1e-13 * dgi_fmax(fabs(height[1]), fabs(dgi_fmin(height[0], height[2])));
  double earlier_widths[2] = {INFINITY, INFINITY};
  for (int round = 0; round < 200 && at[2] - at[0] > 4 * DBL_EPSILON; round++) {
    const double left = at[1] - at[0];
    const double right = at[2] - at[1];
    const double rise = (height[1] - height[0]) / left;
    const double fall = (height[1] - height[2]) / right;
    /* A concave function stays below the extensions of both chords. */
    if (dgi_fmax(rise * right, fall * left) <= tolerance) break;
    const double wider = right > left ? right : -left;
    const double least = 0.5 * sqrt(tolerance * (left + right) / (rise + fall));
    double move = (rise * right - fall * left) / (2 * (rise + fall));
    if (fabs(move) < least) move = copysign(dgi_fmin(least, golden * fabs(wider)), wider);
    if (left + right > earlier_widths[round % 2] / 2 || !(fabs(move) > DBL_EPSILON))
      move = golden * wider;
    earlier_widths[round % 2] = left + right;

    const double trial = at[1] + move;
    double x[DGOBST_MAX_DIM];
    double value = 0;
    const double time = place_sample(walk, path, trial, x);
    DGI_TRY(
        dgi_evaluate(walk->rules->obstacles[side], dgi_obstacle_name(side), time, 1, x, &value));
    if (side == DGOBST_UPPER) value = -value;
    int replaced = move > 0 ? 2 : 0;
    if (value > height[1]) {
      at[2 - replaced] = at[1];
      height[2 - replaced] = height[1];
      replaced = 1;
    }
    at[replaced] = trial;
    height[replaced] = value;
  }
  *peak = (dgi_peak){at[1], {-INFINITY, INFINITY}};
  peak->bounds[side] = side == DGOBST_UPPER ? -height[1] : height[1];
  return DGOBST_OK;
}

static int by_place(const void *first, const void *second) {
  const double a = ((const dgi_peak *)first)->place;
  const double b = ((const dgi_peak *)second)->place;
  return (a > b) - (a < b);
}

/* Narrows the range by the window's middle sample and the peaks around it, in their order. */
static dgobst_status pass_middle(const dgi_walk *walk, dgi_path *path, const window *samples) {
  dgi_peak events[3] = {{samples->at[1], {samples->heights[0][1], -samples->heights[1][1]}}};
  size_t count = 1;
  for (int side = 0; side < 2; side++)
    if (walk->rules->obstacles[side] && brackets_peak(samples->heights[side]))
      DGI_TRY(locate_peak(walk, path, samples, side, &events[count++]));
  if (count > 1) qsort(events, count, sizeof *events, by_place);
  for (size_t i = 0; i < count; i++) dgi_narrow_range(path->range, events[i].bounds);
  return DGOBST_OK;
}

static double intervals_needed(const dgi_walk *walk, const dgi_path *path) {
  const dgi_path_rules *rules = walk->rules;
  if (dgi_shared_flags(rules->obstacles) & DGOBST_STEADY) return ceil(path->travel);
  const double in_time = rules->interval > 0 ? walk->dt / rules->interval : rules->intervals;
  return ceil(dgi_fmax(path->travel, path->span * in_time));
}

dgobst_status dgi_scan_segments(const dgi_walk *walk, int count, dgi_path *const *paths) {
  const int dim = walk->rules->mesh->dim;
  window windows[DGI_PATH_BATCH];
  int64_t intervals[DGI_PATH_BATCH];
  int active[DGI_PATH_BATCH];
  int remaining = 0;
  for (int i = 0; i < count; i++) {
    const double needed = intervals_needed(walk, paths[i]);
    paths[i]->work += needed;
    if (!(paths[i]->work <= DGOBST_MAX_PATH_SAMPLES)) return dgi_refuse_long_path(walk, paths[i]);
    intervals[i] = (int64_t)needed;
    if (needed > 0) active[remaining++] = i;
    windows[i] = (window){.at = {0}};
    slide(&windows[i], 0, paths[i]->bounds);
  }
  for (int64_t sample = 1; remaining > 0; sample++) {
    double parameters[DGI_PATH_BATCH];
    double times[DGI_PATH_BATCH];
    double x[DGI_PATH_BATCH * DGOBST_MAX_DIM];
    double bounds[DGI_PATH_BATCH][2];
    for (int64_t j = 0; j < remaining; j++) {
      parameters[j] = sample_parameter(sample, intervals[active[j]]);
      times[j] = place_sample(walk, paths[active[j]], parameters[j], x + j * dim);
    }
    DGI_TRY(dgi_evaluate_obstacles(walk->rules->obstacles, remaining, times, x, bounds));
    int kept = 0;
    for (int j = 0; j < remaining; j++) {
      const int i = active[j];
      slide(&windows[i], parameters[j], bounds[j]);
      if (sample > 1) DGI_TRY(pass_middle(walk, paths[i], &windows[i]));
      if (sample < intervals[i] + 2) {
        active[kept++] = i;
        continue;
      }
      memcpy(paths[i]->bounds, bounds[j], sizeof bounds[j]);
      dgi_narrow_range(paths[i]->range, bounds[j]);
    }
    remaining = kept;
  }
  return DGOBST_OK;
}

/* In 1-D a steady velocity never turns a path around, so the peaks of steady obstacles can be found
 * once for all paths. */

static dgobst_status append_peak(dgobst_context *context, dgi_peak_list *list, dgi_peak peak) {
  if (list->count == list->capacity) {
    const int64_t capacity = dgi_max(16, 2 * list->capacity);
    dgi_peak *items = dgi_allocate(context, capacity, sizeof *items);
    if (!items) return DGOBST_ERROR_MEMORY;
    if (list->items) memcpy(items, list->items, (size_t)list->count * sizeof *items);
    dgi_free(list->items);
    list->items = items;
    list->capacity = capacity;
  }
  list->items[list->count++] = peak;
  return DGOBST_OK;
}

static dgobst_status scan_axis(const dgi_path_rules *rules, int64_t intervals,
                               dgi_peak_list *list) {
  const dgi_axis *axis = &rules->mesh->axes[0];
  dgobst_context *context = rules->mesh->context;
  const dgi_walk walk = {.rules = rules};
  const dgi_path line = {.shape = {{axis->lower}, {axis->upper - axis->lower}}};
  window samples = {.at = {0}};
  for (int64_t first = 0; first <= intervals + 2; first += DGI_BATCH) {
    const int count = (int)dgi_min(DGI_BATCH, intervals + 3 - first);
    double times[DGI_BATCH];
    double x[DGI_BATCH];
    double bounds[DGI_BATCH][2];
    for (int i = 0; i < count; i++)
      times[i] = place_sample(&walk, &line, sample_parameter(first + i, intervals), &x[i]);
    DGI_TRY(dgi_evaluate_obstacles(rules->obstacles, count, times, x, bounds));
    /* No window is centred on the seam of a periodic axis, so it counts as a peak. */
    if (first == 0)
      DGI_TRY(append_peak(context, list, (dgi_peak){axis->lower, {bounds[0][0], bounds[0][1]}}));
    for (int i = 0; i < count; i++) {
      slide(&samples, sample_parameter(first + i, intervals), bounds[i]);
      for (int side = 0; side < 2 && first + i >= 2; side++) {
        if (!rules->obstacles[side] || !brackets_peak(samples.heights[side])) continue;
        dgi_peak peak;
        DGI_TRY(locate_peak(&walk, &line, &samples, side, &peak));
        peak.place = dgi_segment_coordinate(&line, 0, peak.place);
        DGI_TRY(append_peak(context, list, peak));
      }
    }
  }
  if (list->items) qsort(list->items, (size_t)list->count, sizeof *list->items, by_place);
  return DGOBST_OK;
}

dgobst_status dgi_list_peaks(dgi_path_rules *rules) {
  const dgi_axis *axis = &rules->mesh->axes[0];
  const double intervals = ceil((axis->upper - axis->lower) / rules->spacing[0]);
  const bool applies =
      rules->swept && rules->mesh->dim == 1 && (rules->obstacles[0] || rules->obstacles[1]) &&
      (dgi_shared_flags(rules->obstacles) & rules->velocity->flags & DGOBST_STEADY);
  dgi_peak_list list = {0};
  const dgobst_status status = applies && intervals <= DGOBST_MAX_PATH_SAMPLES
                                   ? scan_axis(rules, dgi_max((int64_t)intervals, 1), &list)
                                   : DGOBST_OK;
  dgi_free(status == DGOBST_OK ? rules->peaks.items : list.items);
  if (status == DGOBST_OK) rules->peaks = list;
  return status;
}

void dgi_pass_peaks(const dgi_path_rules *rules, double from, double to, double range[2]) {
  const dgi_axis *axis = &rules->mesh->axes[0];
  const dgi_peak_list *list = &rules->peaks;
  const double distance = fabs(to - from);
  const int direction = to > from ? 1 : -1;
  double start = dgi_axis_wrap(axis, from);
  int64_t next = 0; /* the first peak past the start */
  for (int64_t end = list->count; next < end;) {
    const int64_t middle = (next + end) / 2;
    if (list->items[middle].place <= start)
      next = middle + 1;
    else
      end = middle;
  }
  if (direction < 0) next--;
  for (int64_t passed = 0; passed < list->count; passed++, next += direction) {
    if (next < 0 || next == list->count) {
      if (!axis->periodic) return;
      next -= direction * list->count;
      start -= direction * (axis->upper - axis->lower);
    }
    if (fabs(list->items[next].place - start) > distance) return;
    dgi_narrow_range(range, list->items[next].bounds);
  }
}
