/* The value of a front whose arrival times were marched. Both functions are local. */
#ifndef DGI_FRONT_VALUE_H
#define DGI_FRONT_VALUE_H

#include "front/front.h"

/* A value that only tells the places reached by the time s from the others: minus a cell's diagonal
 * at those, plus it elsewhere, and never below -obstacle. `work` has room for the lattice. */
void dgi_value_of_reach(const dgi_front *front, double s, double *work, double *field);

/* The doubles of work space that the next needs. */
int64_t dgi_reconcile_room(const dgobst_space *space);

/* Steps steepen the value in slow ground, and cannot lift a point to a set. This replaces it in
 * each cell where its set is not the one that the arrival times give for the time s. */
void dgi_reconcile_value(const dgi_front *front, double s, double *work, double *field);

#endif
