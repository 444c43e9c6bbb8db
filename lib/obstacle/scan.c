/* Sampling the obstacles along segments of paths, and locating their peaks between the samples. */
#include "obstacle/scan.h"

#include "base/error.h"
#include "base/memory.h"
#include "obstacle/sample.h"
#include <float.h>
#include <stdlib.h>
#include <string.h>

/* Three samples in a row of a segment with this many intervals. */
typedef struct {
  int64_t middle, intervals;
  const double *bounds[3];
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
static inline double place_sample(const dgi_walk *walk, const dgi_path *path, double parameter,
                                  double *x) {
  const dgobst_mesh *mesh = walk->rules->mesh;
  for (int a = 0; a < mesh->dim; a++)
    x[a] = dgi_into_axis(&mesh->axes[a], dgi_segment_coordinate(path, a, parameter));
  return dgi_walk_time(walk, path->from + parameter * path->span);
}

static inline bool brackets_peak(const double *const bounds[3], int side) {
  const double sign = dgi_side_sign(side);
  const double before = sign * bounds[0][side];
  const double middle = sign * bounds[1][side];
  const double after = sign * bounds[2][side];
  return middle >= dgi_fmax(before, after) &&
         middle - dgi_fmin(before, after) > 8 * DBL_EPSILON * fabs(middle);
}

/* Shrinks a bracket by parabolas, or by golden sections where those stall, as at a kink. */
static dgobst_status locate_peak(const dgi_walk *walk, const dgi_path *path, const window *samples,
                                 int side, dgi_peak *peak) {
  static const double golden = 0.3819660112501051;
  double at[3];
  double height[3];
  for (int i = 0; i < 3; i++) {
    at[i] = sample_parameter(samples->middle - 1 + i, samples->intervals);
    height[i] = dgi_side_sign(side) * samples->bounds[i][side];
  }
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
    value *= dgi_side_sign(side);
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
  peak->bounds[side] = dgi_side_sign(side) * height[1];
  return DGOBST_OK;
}

static int by_place(const void *first, const void *second) {
  const double a = ((const dgi_peak *)first)->place;
  const double b = ((const dgi_peak *)second)->place;
  return (a > b) - (a < b);
}

/* Narrows the range by the window's middle sample and the peaks around it, in their order. */
static dgobst_status pass_middle(const dgi_walk *walk, dgi_path *path, const window *samples) {
  dgi_peak events[3] = {{sample_parameter(samples->middle, samples->intervals),
                         {samples->bounds[1][0], samples->bounds[1][1]}}};
  size_t count = 1;
  for (int side = 0; side < 2; side++)
    if (walk->rules->obstacles[side] && brackets_peak(samples->bounds, side))
      DGI_TRY(locate_peak(walk, path, samples, side, &events[count++]));
  qsort(events, count, sizeof *events, by_place);
  for (size_t i = 0; i < count; i++) dgi_narrow_range(path->range, events[i].bounds);
  return DGOBST_OK;
}

static double intervals_needed(const dgi_walk *walk, const dgi_path *path) {
  const dgi_path_rules *rules = walk->rules;
  if (dgi_shared_flags(rules->obstacles) & DGOBST_STEADY) return ceil(path->travel);
  const double in_time = rules->interval > 0 ? walk->dt / rules->interval : rules->intervals;
  return ceil(dgi_fmax(path->travel, path->span * in_time));
}

/* The segments that need samples, longest first, so that those still running are always the first.
 */
typedef struct {
  int count;
  dgi_path *paths[DGI_PATH_BATCH];
  int64_t intervals[DGI_PATH_BATCH];
} segment_queue;

static dgobst_status enqueue(const dgi_walk *walk, dgi_path *path, segment_queue *queue) {
  const double needed = intervals_needed(walk, path);
  path->work += needed;
  if (!(path->work <= DGOBST_MAX_PATH_SAMPLES)) return dgi_refuse_long_path(walk, path);
  if (needed == 0) return DGOBST_OK;
  int place = queue->count++;
  for (; place > 0 && queue->intervals[place - 1] < (int64_t)needed; place--) {
    queue->paths[place] = queue->paths[place - 1];
    queue->intervals[place] = queue->intervals[place - 1];
  }
  queue->paths[place] = path;
  queue->intervals[place] = (int64_t)needed;
  return DGOBST_OK;
}

static dgobst_status take_samples(const dgi_walk *walk, const segment_queue *queue, int64_t sample,
                                  double (*bounds)[2]) {
  const int dim = walk->rules->mesh->dim;
  double *times = walk->room->times;
  double *x = walk->room->x;
  double parameter = 0;
  for (int64_t i = 0; i < queue->count; i++) {
    if (i == 0 || queue->intervals[i] != queue->intervals[i - 1])
      parameter = sample_parameter(sample, queue->intervals[i]);
    times[i] = place_sample(walk, queue->paths[i], parameter, x + i * dim);
  }
  return dgi_evaluate_obstacles(walk->rules->obstacles, queue->count, times, x, bounds);
}

dgobst_status dgi_scan_segments(const dgi_walk *walk, int count, dgi_path *const *paths) {
  const dgobst_function *const *obstacles = walk->rules->obstacles;
  segment_queue queue = {0};
  double(*rows)[DGI_PATH_BATCH][2] = walk->room->bounds; /* sample s is in row s % 3 */
  for (int i = 0; i < count; i++) DGI_TRY(enqueue(walk, paths[i], &queue));
  for (int i = 0; i < queue.count; i++) memcpy(rows[0][i], queue.paths[i]->bounds, sizeof **rows);
  for (int64_t sample = 1; queue.count > 0; sample++) {
    double(*before)[2] = rows[(sample + 1) % 3];
    double(*middle)[2] = rows[(sample + 2) % 3];
    double(*latest)[2] = rows[sample % 3];
    DGI_TRY(take_samples(walk, &queue, sample, latest));
    for (int i = 0; i < queue.count && sample > 1; i++) {
      const double *const bounds[] = {before[i], middle[i], latest[i]};
      if ((obstacles[0] && brackets_peak(bounds, 0)) || (obstacles[1] && brackets_peak(bounds, 1)))
        DGI_TRY(pass_middle(
            walk, queue.paths[i],
            &(window){sample - 1, queue.intervals[i], {before[i], middle[i], latest[i]}}));
      else
        dgi_narrow_range(queue.paths[i]->range, middle[i]);
    }
    while (queue.count > 0 && sample == queue.intervals[queue.count - 1] + 2) {
      dgi_path *path = queue.paths[--queue.count];
      memcpy(path->bounds, latest[queue.count], sizeof path->bounds);
      dgi_narrow_range(path->range, path->bounds);
    }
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
  /* Batches overlap, so that each window lies within one. */
  for (int64_t first = 0; first <= intervals; first += DGI_PATH_BATCH - 2) {
    const int count = (int)dgi_min(DGI_PATH_BATCH, intervals + 3 - first);
    double times[DGI_PATH_BATCH];
    double x[DGI_PATH_BATCH];
    double bounds[DGI_PATH_BATCH][2];
    for (int i = 0; i < count; i++)
      times[i] = place_sample(&walk, &line, sample_parameter(first + i, intervals), &x[i]);
    DGI_TRY(dgi_evaluate_obstacles(rules->obstacles, count, times, x, bounds));
    /* No window is centred on the seam of a periodic axis, so it counts as a peak. */
    if (first == 0)
      DGI_TRY(append_peak(context, list, (dgi_peak){axis->lower, {bounds[0][0], bounds[0][1]}}));
    for (int i = 1; i + 1 < count; i++) {
      const window samples = {first + i, intervals, {bounds[i - 1], bounds[i], bounds[i + 1]}};
      for (int side = 0; side < 2; side++) {
        if (!rules->obstacles[side] || !brackets_peak(samples.bounds, side)) continue;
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
  const double affordable = DGOBST_MAX_PATH_SAMPLES + (double)axis->cells * DGI_MAX_NODES;
  dgi_peak_list list = {0};
  const dgobst_status status = applies && intervals <= affordable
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
