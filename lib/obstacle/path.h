/* Walking characteristics back in time, and what the obstacles do along them. All of it is local.
 *
 * Carrying a value along a path between two obstacles is a chain of clamps, and such a chain is one
 * clamp. Its two limits are the path's `range`; with one obstacle that is its extremum on the path.
 * A path's result depends on its own start alone, never on the paths walked with it. */
#ifndef DGI_PATH_H
#define DGI_PATH_H

#include "base/arithmetic.h"
#include "function/function.h"
#include <dgobst/obstacle.h>

enum { DGI_PATH_BATCH = 128, DGI_SEGMENT_TERMS = 5, DGI_NO_EXIT = -1 };

/* A local maximum of the lower obstacle, or a local minimum of the upper one. */
typedef struct {
  double place;
  double bounds[2]; /* infinite for the other side */
} dgi_peak;

/* All peaks along the one axis of a mesh, by increasing coordinate. */
typedef struct {
  dgi_peak *items; /* NULL unless the list is in use */
  int64_t count, capacity;
} dgi_peak_list;

/* What all paths share. Threads may share it too. */
typedef struct {
  const dgobst_mesh *mesh;
  const dgobst_function *velocity;
  const dgobst_function *obstacles[2]; /* either may be NULL */
  bool swept;                          /* else only the two ends of a path count */
  unsigned exits[2]; /* the axes whose lower and upper side end a path; it slides along others */
  double spacing[DGOBST_MAX_DIM];   /* the longest travel between samples */
  double interval;                  /* the longest time between samples of a moving obstacle, */
  int intervals;                    /* or, if that is 0, their least number */
  double tolerance[DGOBST_MAX_DIM]; /* on the error of one step of a curved path */
  double shortest;                  /* the share of the path at which a step passes in any case */
  dgi_peak_list peaks;
} dgi_path_rules;

typedef struct {
  double range[2];
  double x[DGOBST_MAX_DIM]; /* how far back it has come, not wrapped */
  double done;              /* the same, as a share of dt */
  int exit;                 /* 2 * axis + side if it ended there, else DGI_NO_EXIT */
  double bounds[2];         /* the obstacles at the latest sample */
  double work;              /* samples so far */
  /* The latest segment: a polynomial in a parameter that runs from 0 to 1 while `done` runs from
   * `from` by `span`, and the number of spacings that it travels. */
  double shape[DGI_SEGMENT_TERMS][DGOBST_MAX_DIM];
  double from, span, travel;
  /* Curved paths: the next step as a share of dt, and dx / d(done). */
  double step, slope[DGOBST_MAX_DIM];
} dgi_path;

/* Paths that end at time t + dt, and are walked back to t. */
typedef struct {
  const dgi_path_rules *rules;
  double t, dt;
} dgi_walk;

/* Walks back from up to DGI_PATH_BATCH points, and leaves range, x, done and exit in `paths`. */
dgobst_status dgi_follow_paths(const dgi_walk *walk, int count, const double *x, dgi_path *paths);

/* Builds rules->peaks where that saves sampling each path, and empties it otherwise. A failure
 * leaves it as it was. dgi_free releases its items. */
dgobst_status dgi_list_peaks(dgi_path_rules *rules);

/* The narrowest cell, but not so far below the mean that one sliver makes every path costly. */
double dgi_sampling_width(const dgi_axis *axis);

/* The rest serves the files of this folder. */

static inline double dgi_walk_time(const dgi_walk *walk, double done) {
  return walk->t + (1 - done) * walk->dt;
}

/* Takes in the obstacles' values at a place earlier than all that the range has seen. */
static inline void dgi_narrow_range(double range[2], const double bounds[2]) {
  range[0] = dgi_fmin(dgi_fmax(bounds[0], range[0]), range[1]);
  range[1] = dgi_fmax(dgi_fmin(bounds[1], range[1]), range[0]);
}

/* Wraps or clamps a coordinate into its axis. */
static inline double dgi_into_axis(const dgi_axis *axis, double x) {
  if (x >= axis->lower && x < axis->upper) return x;
  if (axis->periodic) return dgi_axis_wrap(axis, x);
  return x < axis->lower ? axis->lower : axis->upper;
}

static inline void dgi_into_box(const dgobst_mesh *mesh, const double *x, double *inside) {
  for (int a = 0; a < mesh->dim; a++) inside[a] = dgi_into_axis(&mesh->axes[a], x[a]);
}

static inline double dgi_segment_coordinate(const dgi_path *path, int a, double parameter) {
  double x = path->shape[DGI_SEGMENT_TERMS - 1][a];
  for (int term = DGI_SEGMENT_TERMS - 2; term >= 0; term--)
    x = x * parameter + path->shape[term][a];
  return x;
}

/* Ends the path at this parameter of its segment, on the side `exit`. */
void dgi_end_at_side(const dgobst_mesh *mesh, dgi_path *path, double parameter, int exit);

/* The error for a path past DGOBST_MAX_PATH_SAMPLES. */
dgobst_status dgi_refuse_long_path(const dgi_walk *walk, const dgi_path *path);

/* Gives curved paths their first step and slope. */
dgobst_status dgi_trace_start(const dgi_walk *walk, int count, dgi_path *const *paths);

/* Tries one step of each path. Those that gained a segment go to `moved`. */
dgobst_status dgi_trace_step(const dgi_walk *walk, int count, dgi_path *const *paths,
                             int *moved_count, dgi_path **moved);

/* Narrows each path's range by all of its segment. */
dgobst_status dgi_scan_segments(const dgi_walk *walk, int count, dgi_path *const *paths);

/* Narrows a range by the listed peaks between two coordinates, of which `to` is not wrapped. */
void dgi_pass_peaks(const dgi_path_rules *rules, double from, double to, double range[2]);

#endif
