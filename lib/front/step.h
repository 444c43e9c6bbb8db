/* Steps of u_t + F |grad u| = 0 under the obstacle. A step of any length is cut into parts in which
 * nothing moves by more than three nodes. */
#ifndef DGI_FRONT_STEP_H
#define DGI_FRONT_STEP_H

#include "front/front.h"

/* A node beside a start too shallow for steps to carry its boundary. */
typedef struct {
  int64_t node;
  double middle[DGOBST_MAX_DIM]; /* of its way to the start */
  double value, slope, depth;    /* the value falls at the slope times the speed, to -depth */
  double spacing;
  bool final; /* as in its seed */
} dgi_sinking;

/* Values are held without their discount. */
struct dgi_steps {
  dgi_front *front;
  bool from_start; /* u has come from the start, and not from a caller's field */
  double s;        /* the time of u */
  double *u, *next, *least_u, *spare;
  double *speeds;          /* halfway through the latest part; NULL for a steady front */
  double *floors[2];       /* before and after it; one array if steady */
  double *least_clearance; /* as in dgi_foot_search */
  bool has_clearance;      /* that is up to date */
  double *falls;           /* of u at each node in the part before; NULL if times were marched */
  double last_part;        /* the length of that */
  float *normals;
  double *cell_room;
  double negligible;
  double lowest; /* that the value may show */
  bool resting;  /* nothing can change any more */
  dgi_sinking *sinking;
  int64_t sinking_count;
};

/* For a surveyed front, which must outlive it. Release it whatever the status. Local. */
dgobst_status dgi_steps_create(dgi_front *front, dgi_steps **stepper);
void dgi_steps_free(dgi_steps *stepper);

/* The others allocate nothing, and those with a status are collective. On one rank they cannot fail
 * for a steady front, whose functions they do not ask. */

/* Starts at the time s from a field's values. With `from_start` those are the initial value, and
 * the arrival times of a front that is not steady are recorded anew. */
dgobst_status dgi_steps_load(dgi_steps *stepper, double s, bool from_start, const double *field);
dgobst_status dgi_steps_advance(dgi_steps *stepper, double dt);
void dgi_steps_store(dgi_steps *stepper, double *field);

/* From shallow.c: the first lists the sinking nodes, once u is loaded from the start. The second
 * lowers `values` by a part of dt at these speeds, and the third bounds the length of that part. */
void dgi_find_shallow_starts(dgi_steps *stepper);
void dgi_sink_shallow_starts(dgi_steps *stepper, const double *speeds, double dt, double *values);
double dgi_sinking_rate(const dgi_steps *stepper, const double *speeds);

/* From seal.c: copies of the samples in which thin walls are thick enough to hold. Near the rim of
 * the copies of other ranks' nodes they are not right. */
void dgi_seal_floor(const dgi_lattice *lattice, const double *floors, double *sealed);
void dgi_seal_speed(const dgi_lattice *lattice, const double *speeds, double *sealed);

#endif
