/* How long steps may be. All of it is local, on numbers that hold for all ranks. */
#ifndef DGI_STEP_LIMITS_H
#define DGI_STEP_LIMITS_H

#include "hjb/problem.h"
#include "hjb/region.h"
#include "split/pace.h"

typedef struct {
  const dgobst_hjb *problem;
  dgi_pace pace;
  bool split; /* the inputs are */
  dgi_thickness target, obstacle;
  /* The narrowest place that the minimiser, and then the maximiser, wants to end a part in. */
  double room[2][DGOBST_MAX_DIM];
  /* If nothing changes with time: the pace around their edges, which is all that can jump them. */
  bool knows_near;
  dgi_pace near_target, near_obstacle;
} dgi_limits;

/* The step that a solve takes unless its caller has set one. */
double dgi_usual_step(const dgi_limits *limits);

/* A step is cut into parts of at most this length, so that no path jumps over what the nodes see.
 * `covered` is the time s at which the part begins. */
double dgi_longest_part(const dgi_limits *limits, double covered);

/* So thin that a path could get through a diagonal wall by going along one axis after the other. */
bool dgi_is_thin(const dgobst_space *space, const dgi_thickness *thickness);

/* Whether each sweep of a part of this length should meet the target, which is so for a thin one
 * unless the corners between the sweeps would lie far off the true path. */
bool dgi_guards_target(const dgi_limits *limits, double dt);

/* How many nodes a moving region may advance in one part of a step. */
double dgi_nodes_to_advance(const dgobst_space *space, const dgi_thickness *thickness);

#endif
