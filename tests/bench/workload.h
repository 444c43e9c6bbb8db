/* One run of the library through its public interface: a transport and a nodal obstacle. */
#ifndef BENCH_WORKLOAD_H
#define BENCH_WORKLOAD_H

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

typedef struct {
  int64_t nodes;
  double rate;   /* nodes advanced one step, a second */
  double flops;  /* that the method needs for a node and a step */
  double fields; /* the memory held, in fields */
} measurement;

measurement measure(workload work);

/* The cells along each axis that give about this many nodes. */
int64_t cells_for(double nodes, int dim, int degree);

#endif
