/* A characteristic while it is walked back in time, segment by segment. All of it is local. */
#ifndef DGI_SEGMENT_H
#define DGI_SEGMENT_H

#include "base/arithmetic.h"
#include "base/scratch.h"
#include "obstacle/sample.h"
#include <dgobst/obstacle.h>

enum { DGI_SEGMENT_TERMS = 5, DGI_NO_EXIT = -1 };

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

/* One step of a batch of curved paths. Arrays over coordinates hold path i and axis a at
 * i * dim + a. */
enum { DGI_PATH_STAGES = 7, DGI_PATH_COORDINATES = DGI_PATH_BATCH * DGOBST_MAX_DIM };
typedef struct {
  int count;
  dgi_path *const *paths;
  int64_t size;
  double start[DGI_PATH_COORDINATES], steps[DGI_PATH_COORDINATES];
  double slopes[DGI_PATH_STAGES][DGI_PATH_COORDINATES]; /* dx / d(done) */
  /* What the stages add up to. */
  double change[DGI_PATH_COORDINATES], error[DGI_PATH_COORDINATES], quartic[DGI_PATH_COORDINATES];
} dgi_path_stages;

/* A batch of paths and the arrays that walking them needs: one block of scratch space. */
typedef struct {
  dgi_path paths[DGI_PATH_BATCH];
  double times[DGI_PATH_BATCH], x[DGI_PATH_COORDINATES]; /* of one call of a function */
  double bounds[3][DGI_PATH_BATCH][2];                   /* the obstacles there */
  dgi_path_stages stages;
} dgi_path_room;
_Static_assert(sizeof(dgi_path_room) <= DGI_SCRATCH_BYTES, "the room is one block");

/* Paths that end at time t + dt, and are walked back to t. */
typedef struct {
  const dgi_path_rules *rules;
  double t, dt;
  dgi_path_room *room;
} dgi_walk;

/* The narrowest cell, but not so far below the mean that one sliver makes every path costly. */
double dgi_sampling_width(const dgi_axis *axis);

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

/* Keeps the segment up to this parameter. */
void dgi_shorten_segment(int dim, dgi_path *path, double parameter);

/* Ends the path at this parameter of its segment, on the side `exit`. */
void dgi_end_at_side(const dgobst_mesh *mesh, dgi_path *path, double parameter, int exit);

/* The error for a path past DGOBST_MAX_PATH_SAMPLES. */
dgobst_status dgi_refuse_long_path(const dgi_walk *walk, const dgi_path *path);

#endif
