/* The objects and outputs of a test, in one place, so that any change to them can be seen. */
#ifndef TESTS_WORLD_H
#define TESTS_WORLD_H

#include "support/check.h"

enum { SLOTS = 12, NUMBERS = 512 };

typedef struct {
  dgobst_context *context;
  dgobst_mesh *mesh[SLOTS];
  dgobst_space *space[SLOTS];
  dgobst_function *function[SLOTS];
  dgobst_field *field[SLOTS];
  dgobst_transport *transport[SLOTS];
  dgobst_obstacle *obstacle[SLOTS];
  dgobst_scheme *scheme[SLOTS];
  dgobst_controls *controls[SLOTS];
  dgobst_hjb *hjb[SLOTS];
  dgobst_solution *solution[SLOTS];
  dgobst_trajectory *trajectory[SLOTS];
  dgobst_contour *contour[SLOTS];
  double number[NUMBERS];
} world;

/* Of the numbers and the values of all fields; the second also takes in the handles. */
uint64_t hash_results(const world *w);
uint64_t hash_world(const world *w);

void release_world(const world *w);

#endif
