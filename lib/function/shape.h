/* What the simple shapes and their combinations are made of. Everything here is local. */
#ifndef DGI_SHAPE_H
#define DGI_SHAPE_H

#include "function/function.h"

/* The points within `radius` of a box. A ball's box is a point, and a cylinder's is that point
 * drawn out along the other axes. It repeats along the axes that have a period. */
typedef struct {
  double lower[DGOBST_MAX_DIM], upper[DGOBST_MAX_DIM];
  double period[DGOBST_MAX_DIM]; /* 0 for none */
  double radius;
} dgi_rounded_box;

typedef struct {
  double point[DGOBST_MAX_DIM], unit_normal[DGOBST_MAX_DIM];
} dgi_half_space;

typedef struct {
  int axes[2];
  double lower[2], upper[2]; /* of the vertices */
  int64_t count;
  double vertices[];
} dgi_polygon;

typedef enum { DGI_UNION, DGI_INTERSECTION, DGI_COMPLEMENT } dgi_operation;

typedef struct dgi_branch dgi_branch;

typedef struct {
  dgi_operation how;
  dgi_branch *tree; /* over the parts of a large union; NULL unless dgi_index_unions made it */
  int64_t depth;
  int64_t leaves; /* the evaluations of other kinds of function that one of this takes */
  int64_t count;
  dgobst_function *parts[];
} dgi_combination;

/* Copies of a shape along one axis, a period apart. */
typedef struct {
  dgobst_function *shape;
  int axis;
  double period;
  double lower, upper; /* the original lies between these */
  double sign;         /* -1 if that is true of its complement, whose copies are joined */
} dgi_repetition;

/* Each is NULL for a function of another kind. */
const dgi_rounded_box *dgi_as_box(const dgobst_function *function);
const dgi_half_space *dgi_as_half_space(const dgobst_function *function);
const dgi_polygon *dgi_as_polygon(const dgobst_function *function);
const dgi_combination *dgi_as_combination(const dgobst_function *function);
const dgi_repetition *dgi_as_repetition(const dgobst_function *function);

dgobst_status dgi_box_create(int dim, const dgi_rounded_box *box, dgobst_function **function);
dgobst_status dgi_repetition_create(const dgi_repetition *repetition, dgobst_function **function);
dgobst_status dgi_combine(dgi_operation how, int64_t count, dgobst_function *const *shapes,
                          dgobst_function **function);

/* A new reference to a function of the same values, in which large unions are quick. */
dgobst_status dgi_index_unions(dgobst_function *function, dgobst_function **indexed);
void dgi_evaluate_tree(const dgi_combination *group, int dim, int64_t count, const double *x,
                       double *values);

/* True if the function is built from simple shapes alone. */
bool dgi_is_shape(const dgobst_function *function);

/* The axes along which the simple shapes within a function vary, and do not repeat. */
unsigned dgi_shape_axes(const dgobst_function *function);

/* Finds an interval of a periodic axis that holds the set where sign * shape <= 0, as far as that
 * set lies between the mesh's open sides. False if there is none. */
bool dgi_shape_extent(const dgobst_function *shape, double sign, const dgobst_mesh *mesh, int axis,
                      double extent[2]);

/* A new reference to the function as a set on this mesh: the shapes within it that are bounded
 * along a periodic axis, or whose complements are, repeat there. Other kinds stay as they are. It
 * also indexes large unions. */
dgobst_status dgi_wrap_shapes(dgobst_function *function, const dgobst_mesh *mesh,
                              dgobst_function **wrapped);

#endif
