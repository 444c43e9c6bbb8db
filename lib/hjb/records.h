/* What a solve notes on the side: arrival times, and the union of a forward tube. All local. */
#ifndef DGI_RECORDS_H
#define DGI_RECORDS_H

#include "hjb/solution.h"

/* Starts the arrival times from the initial value. Collective. */
dgobst_status dgi_record_start(dgobst_solution *solution);

/* A dgi_part_fn, whose user is the solution. */
void dgi_record_part(void *solution, double s, double dt, const double *before,
                     const double *after);

#endif
