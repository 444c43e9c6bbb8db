/* One run of the library through its public interface: a transport and a nodal obstacle. */
#ifndef BENCH_WORKLOAD_H
#define BENCH_WORKLOAD_H

#include "race.h"
#include <dgobst/dgobst.h>

typedef enum { CONSTANT, SHEAR, GENERAL } velocity_kind;

typedef struct {
  dgobst_method method;
  int dim, degree;
  int64_t cells[DGOBST_MAX_DIM]; /* 0 repeats the axis before */
  velocity_kind velocity;
  unsigned still; /* the axes along which nothing moves */
  double scale;   /* of the data; 0 means 1 */
  int threads;    /* 0 means 1 */
} workload;

/* Its work is nodes advanced one step. */
runner library(workload work);

/* Of such a runner: its nodes, the operations that the method needs for a node and a step, and the
 * memory that it holds, in fields. */
int64_t nodes_of(runner run);
double flops_of(runner run);
double fields_of(runner run);

/* The cells along each axis that give about this many nodes. */
int64_t cells_for(double nodes, int dim, int degree);

#endif
