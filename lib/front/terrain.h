/* The ground that a front crosses: its speed and obstacle at the nodes, and what lies between. */
#ifndef DGI_TERRAIN_H
#define DGI_TERRAIN_H

#include "front/lattice.h"

/* Marks on a node. Below these, dgi_cut_mark gives one for each edge that a wall cuts. */
enum {
  DGI_CUT_EDGES = (1 << 2 * DGOBST_MAX_DIM) - 1,
  DGI_BLOCKED = 1 << 12,      /* within the obstacle, or of speed 0 */
  DGI_ROUGH = 1 << 13,        /* the speed jumps beside it */
  DGI_NEAR_WALL = 1 << 14,    /* it has a blocked neighbour or a cut edge */
  DGI_SUSPECT = 1 << 15,      /* during the survey: a pixel of a wall lies beside it */
  DGI_WALL_IN_SIGHT = 1 << 15 /* after it: the node or a neighbour is near a wall */
};

static inline unsigned dgi_cut_mark(int axis, int64_t step) {
  return 1U << (2 * axis + (step > 0));
}

/* Between neighbouring nodes. */
static inline bool dgi_speed_jumps(double a, double b) {
  return dgi_fmax(a, b) > 1.2 * dgi_fmin(a, b);
}

typedef struct {
  const dgi_lattice *lattice;
  /* Walls are made by these two. Each is NULL if it is missing or changes with time. */
  const dgobst_function *speed_function, *obstacle_function;
  double *speed, *obstacle; /* their samples, or NULL likewise */
  bool self_contained;      /* both may still be asked after the solve */
  bool has_walls;           /* or may have, between the nodes */
  double pixel[DGOBST_MAX_DIM];
  uint16_t *marks;
  /* At node * dim + axis, for the edge above the node: 0 unless the speed jumps there, and then the
   * edge's mean slowness over that of its slower end. NULL if the speed jumps nowhere. */
  float *edges;
} dgi_terrain;

/* Samples a speed and refuses negative values. Collective. */
dgobst_status dgi_sample_speed(const dgi_lattice *lattice, const dgobst_function *speed, double t,
                               double *values);

/* Sets all but the lattice, the functions and their samples. Local. */
dgobst_status dgi_terrain_survey(dgi_terrain *terrain);

/* The part of that which marks rough nodes and fills in the edges. */
dgobst_status dgi_find_jumps(dgi_terrain *terrain);

/* Asks the functions whether the straight way between two points meets no wall, however thin.
 * The ends themselves do not count. Local, as is the next. */
dgobst_status dgi_way_is_clear(const dgi_terrain *terrain, const double *from, const double *to,
                               bool *clear);
dgobst_status dgi_point_is_clear(const dgi_terrain *terrain, const double *x, bool *clear);

/* Evaluates a function at points in the lattice's coordinates, which it overwrites. A view of a
 * distributed field knows only its own block; then all of the values are NaN. */
dgobst_status dgi_ask(const dgi_lattice *lattice, const dgobst_function *function, const char *name,
                      double t, int64_t count, double *x, double *values);

#endif
