/* The vector code of a front's step. It is compiled for each instruction set. */
#ifndef DGI_FRONT_FEET_H
#define DGI_FRONT_FEET_H

#include "front/lattice.h"

/* A path ends within so many nodes of its own along each axis. DGI_PATHS is a multiple of every
 * vector's length. */
enum { DGI_PATH_NODES = 5, DGI_PATHS = 32 };

/* What paths meet during one step. */
typedef struct {
  const dgi_lattice *lattice;
  const double *u, *speeds;
  bool uniform_speed;
  const double *floors[2]; /* -obstacle before and after the step, or NULL */
  double dt;
} dgi_scene;

/* Straight paths, each back from a node against a heading. The unused ones must be valid too. */
typedef struct {
  int count;
  int64_t index[DGOBST_MAX_DIM][DGI_PATHS];
  double heading[DGOBST_MAX_DIM][DGI_PATHS]; /* its length, at most 1, is a share of the speed */
  double stride[DGI_PATHS]; /* the speed and the floor are met this often; infinite for once */
  double strict[DGI_PATHS]; /* 1 beside a jump of the speed, else 0 */

  double value[DGI_PATHS];                 /* u at the foot, or the floor on the way if higher */
  double slope[DGOBST_MAX_DIM][DGI_PATHS]; /* of u at the foot */
  double floor[DGI_PATHS];
} dgi_paths;

typedef struct {
  void (*follow)(const dgi_scene *scene, dgi_paths *paths);
  /* For the nodes of one line along the last axis: the least value within DGI_PATH_NODES + 1 nodes
   * along `axis`. */
  void (*least_nearby)(const dgi_lattice *lattice, int axis, int64_t line, const double *in,
                       double *out);
} dgi_front_kernels;

extern const dgi_front_kernels dgi_front_kernels_portable, dgi_front_kernels_avx2,
    dgi_front_kernels_avx512;

#endif
