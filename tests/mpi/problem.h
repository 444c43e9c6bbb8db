/* A problem that is run once on a whole mesh and again on split ones, and what each run found. */
#ifndef TESTS_MPI_PROBLEM_H
#define TESTS_MPI_PROBLEM_H

#include "support/check.h"
#include <dgobst/mpi.h>
#include <stdbool.h>

#define TRY(call)                                                                                  \
  do {                                                                                             \
    const dgobst_status tried = (call);                                                            \
    if (tried != DGOBST_OK) return tried;                                                          \
  } while (0)

typedef enum { CONSTANT, SHEAR, DECLARED_SHEAR, GENERAL, UNSTEADY, VELOCITIES } velocity_kind;

typedef struct run run;

/* The mesh is [-1, 1] along each axis. */
typedef struct {
  dgobst_status (*body)(run *);
  int dim, degree;
  int64_t cells[DGOBST_MAX_DIM];
  unsigned periodic, graded;

  dgobst_method method;
  velocity_kind velocity;
  double dt;         /* for SL; speeds are about 1 */
  unsigned inflow;   /* bit 2 * axis + side */
  bool pool, eddies; /* in a general flow */
  bool clip, bounds, source, uncached;

  bool lower, upper, moving;
  dgobst_sampling sampling;
  dgobst_form form;
  unsigned variant; /* for the body's own choices */
} problem;

/* What goes wrong, on the last rank alone. */
typedef enum { NO_FAULT, FAILING_CALLBACK, NAN_CALLBACK, MEMORY_CAP } fault_kind;

typedef enum { WAVE, FLOOR, CEILING, SPEED, FLOW, FORMULAS } formula;

struct run {
  const problem *problem;
  dgobst_context *context;
  dgobst_space *space;
  dgobst_field *u, *v; /* u starts as the projection of WAVE */
  dgobst_function *functions[FORMULAS];
  struct callback {
    run *run;
    formula formula;
  } callbacks[FORMULAS];

  fault_kind fault;
  int64_t calls_left; /* of any callback, before the one that goes wrong */

  double *found; /* the same on every rank */
  int64_t found_count;
  int kept_count;
  struct {
    void *handle;
    void (*release)(void *);
  } kept[64];
};

/* Multiplies the number of random problems, and of places where a fault is tried. */
extern int effort;

int world_rank(void);
int world_size(void);
bool on_last_rank(void);

/* Has the run release a handle at its end: KEEP(r, scheme, handle), after KEEPS(scheme). */
void keep(run *r, void *handle, void (*release)(void *));
#define KEEPS(type)                                                                                \
  static void release_##type(void *handle) { dgobst_##type##_release(handle); }
#define KEEP(r, type, handle) keep(r, handle, release_##type)

/* For a callback that has written `values`: what it should return, after the run's fault. */
int after_callback(run *r, double *values);

void note(run *r, int64_t count, const double *values);
/* Notes the values at all nodes of all ranks. */
void note_field(run *r, const dgobst_field *field);

/* `splits` may be NULL to have them chosen. With MPI_COMM_NULL the mesh stays whole. */
void begin_run(run *r, const problem *p, MPI_Comm communicator, const int *splits);
dgobst_status fill_run(run *r);
void end_run(run *r);

/* Both compare with the whole mesh: every way to split it, or one way that the seed picks. */
void check_every_split(const problem *p);
void check_one_split(const problem *p, uint64_t *seed);

/* Makes ever later callbacks and allocations fail, until the run gets through. */
void check_faults(const problem *p);

/* Requires the same status and message on all ranks, and returns the status. */
dgobst_status shared(dgobst_status status);

/* Each file's tests. They return the number that failed. */
int test_meshes(void);
int test_fields(void);
int test_steps(void);
int test_errors(void);
int test_control(void);
int test_files(void);

#endif
