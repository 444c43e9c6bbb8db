/* The function object, and how a layer adds a kind of its own. Everything here is local. */
#ifndef DGI_FUNCTION_H
#define DGI_FUNCTION_H

#include "space/space.h"
#include <dgobst/function.h>
#include <stddef.h>

/* The most points in one call of a kind's evaluate, so that buffers fit on the stack. */
enum { DGI_BATCH = 512 };

/* The same for a function that `takes_long_batches`. A callback in an interpreted language pays
 * tens of microseconds a call. */
enum { DGI_LONG_BATCH = 4096 };

typedef struct {
  /* 1 to dgi_batch_size points. The caller checks that the values are finite. */
  dgobst_status (*evaluate)(const dgobst_function *function, double t, int64_t count,
                            const double *x, double *values);
  /* Optional: a faster dgi_sample_nodes, for which it is itself responsible in full. */
  dgobst_status (*sample_nodes)(const dgobst_function *function, const char *name,
                                const dgobst_space *space, double t, double *const *out);
  /* Optional: frees what the state refers to. It also sees a state that was only partly filled. */
  void (*destroy)(void *state);
} dgi_function_kind;

struct dgobst_function {
  dgi_references references;
  const dgi_function_kind *kind;
  int dim, components;
  unsigned flags;
  void *state; /* allocated with the function */
  bool takes_long_batches;
};

static inline int64_t dgi_batch_size(const dgobst_function *function) {
  return function->takes_long_batches ? DGI_LONG_BATCH : DGI_BATCH;
}

/* Checks dim, components, flags and `function`, and creates it with a zeroed state. */
dgobst_status dgi_function_create(const dgi_function_kind *kind, int dim, int components,
                                  unsigned flags, size_t state_size, dgobst_function **function);

/* The same for a steady, thread-safe function of one component, with a copy of `state`. */
dgobst_status dgi_function_create_fixed(const dgi_function_kind *kind, int dim, const void *state,
                                        size_t state_size, dgobst_function **function);

/* Checks that the argument `name` is there and has this shape. */
dgobst_status dgi_check_function(const char *name, const dgobst_function *function, int dim,
                                 int components);

/* The components of a function made by dgobst_function_create_constant, else NULL. */
const double *dgi_function_constant(const dgobst_function *function);

/* Evaluates any number of points and refuses values that are not finite. `name` is the function's
 * role in messages, such as "the obstacle". After a failure `values` holds anything. */
dgobst_status dgi_evaluate(const dgobst_function *function, const char *name, double t,
                           int64_t count, const double *x, double *values);

/* The threads that may evaluate `points` points of the function: 1 unless it is thread-safe. */
int dgi_function_threads(const dgobst_function *function, const dgobst_context *context,
                         int64_t points);

/* Writes component c at this rank's nodes to out[c], unless that is NULL. */
dgobst_status dgi_sample_nodes(const dgobst_function *function, const char *name,
                               const dgobst_space *space, double t, double *const *out);

/* The same on the plane x[axis] = coordinate: one value for each line along that axis. With
 * DGI_NO_AXIS it samples the nodes point by point, whatever the kind. */
dgobst_status dgi_sample_plane(const dgobst_function *function, const char *name,
                               const dgobst_space *space, double t, int axis, double coordinate,
                               double *const *out);

#endif
