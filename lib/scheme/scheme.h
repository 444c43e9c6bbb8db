#ifndef DGI_SCHEME_H
#define DGI_SCHEME_H

#include "sweep/workspace.h"
#include <dgobst/scheme.h>

typedef enum {
  DGI_SCHEME_STEP, /* a transport, then an obstacle; either or both may be missing */
  DGI_SCHEME_CUSTOM,
  DGI_SCHEME_SEQUENCE,
  DGI_SCHEME_MIN,
  DGI_SCHEME_MAX,
  DGI_SCHEME_SUM
} dgi_scheme_kind;

typedef struct {
  dgobst_scheme *scheme;
  double weight;
} dgi_scheme_part;

struct dgobst_scheme {
  dgi_references references;
  dgobst_space *space;
  dgi_scheme_kind kind;
  int depth;
  int64_t size; /* the parts at all levels, itself included */

  dgobst_transport *transport;
  dgobst_obstacle *obstacle;
  dgobst_step_fn step;
  bool library_step; /* `step` returns a status that the ranks agree on, and sets the message */
  void *step_user;
  dgobst_cleanup_fn cleanup;

  /* These serve the scheme that the caller runs, not its parts. */
  dgobst_observer_fn observer;
  void *observer_user;
  dgobst_cleanup_fn observer_cleanup;
  int64_t observe_every;
  dgi_workspace workspace;
  dgi_post_ops *pending; /* a list for each depth from 2 on, which would overfill the stack */
  bool running;

  int count;
  dgi_scheme_part parts[];
};

/* out = one step of in. Collective. */
dgobst_status dgi_scheme_step(dgobst_scheme *scheme, double t, double dt, const double *in,
                              double *out);

/* The most steps of dt that dgi_scheme_march can take at once; 0 if it can take none. Local. */
int64_t dgi_scheme_march_length(const dgobst_scheme *scheme, double dt);

/* As `steps` calls of dgi_scheme_step, bit for bit. */
dgobst_status dgi_scheme_march(dgobst_scheme *scheme, double t, double dt, int64_t steps,
                               const double *in, double *out);

#endif
