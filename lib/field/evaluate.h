/* A field's value at any point. Everything here is local and allocates nothing. */
#ifndef DGI_EVALUATE_H
#define DGI_EVALUATE_H

#include "space/space.h"

/* A point within this rank's block. It serves every field of the space. */
typedef struct {
  int64_t offset; /* of its cell's first node */
  double reference[DGOBST_MAX_DIM], width[DGOBST_MAX_DIM];
} dgi_location;

/* The cell of a finite x, numbered over the whole axis, and its coordinate there in [-1, 1]. It
 * wraps a periodic axis and clamps to any other. */
int64_t dgi_locate_on_axis(const dgi_axis *axis, double x, bool from_below, double *reference);

/* The same on all axes. False if the point is another rank's. */
bool dgi_locate(const dgobst_space *space, unsigned from_below, const double *x,
                dgi_location *location);

/* The value there of the field with these values. `gradient` may be NULL. */
double dgi_value_at(const dgobst_space *space, const double *values, const dgi_location *location,
                    double *gradient);

/* Checks that `count` points, the argument `name`, are finite and in the box up to rounding. */
dgobst_status dgi_check_inside(const char *name, const dgobst_mesh *mesh, int64_t count,
                               const double *x);

#endif
