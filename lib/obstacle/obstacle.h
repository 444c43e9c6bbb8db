/* The obstacle object, for the files of this folder. */
#ifndef DGI_OBSTACLE_H
#define DGI_OBSTACLE_H

#include "obstacle/sample.h"
#include "obstacle/segment.h"

/* A caller's own g~. */
typedef struct {
  dgobst_swept_fn callback;
  void *user;
  dgobst_cleanup_fn cleanup;
  unsigned flags;
} dgi_own_sweep;

typedef struct dgi_l2_form dgi_l2_form;

struct dgobst_obstacle {
  dgi_references references;
  dgobst_space *space;
  dgobst_function *functions[2];
  dgobst_function *velocity; /* NULL if pointwise */
  dgi_own_sweep own[2];
  dgobst_sampling sampling;
  dgobst_form form;
  double length, duration; /* the resolution */
  int subcells;

  /* What follows is derived from the settings above, and each setter drops it. */
  bool planned;
  dgi_path_rules rules; /* for the sides without a g~ of the caller's */
  dgi_l2_form *l2;
  double *spare;
  bool sampled; /* for the step from t by dt */
  double t, dt;
  uint64_t moment;   /* of those samples */
  double *bounds[2]; /* g~ at the nodes; in the L2 form its projection, if it is steady */
};

/* DGOBST_STEADY if g~ does not depend on t, and DGOBST_THREAD_SAFE if threads may sample it. */
unsigned dgi_obstacle_flags(const dgobst_obstacle *obstacle);

/* The threads that may sample g~ at this many points. */
int dgi_obstacle_threads(const dgobst_obstacle *obstacle, int64_t points);

/* Writes g~ of the step in obstacle->t and dt at up to DGI_PATH_BATCH points, to out[side][first]
 * onwards for each side with an obstacle. Local. */
dgobst_status dgi_sample_step(const dgobst_obstacle *obstacle, int count, const double *x,
                              double *const out[2], int64_t first);

/* Checks that `side` is known and has an obstacle. */
dgobst_status dgi_check_obstacle_side(const dgobst_obstacle *obstacle, dgobst_side side);

#endif
