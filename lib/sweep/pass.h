/* Passes over a field: sweeps fused tile by tile and shared among threads. All are collective, and
 * fail with DGOBST_ERROR_NOT_FINITE if they meet a NaN or an infinity. Except in the pointwise
 * pass, `out` is neither `in` nor an operand of `finish`. */
#ifndef DGI_PASS_H
#define DGI_PASS_H

#include "sweep/workspace.h"

extern const dgi_finish dgi_no_finish;

/* The status for what a kernel returned. Local. */
dgobst_status dgi_check_swept(bool finite);

/* out = finish(in). */
dgobst_status dgi_run_pointwise(dgi_workspace *workspace, const double *in,
                                const dgi_finish *finish, double *out);

typedef struct {
  const dgi_sweep *sweep;
  dgi_source source; /* the pass adds the ghosts, valid until the next pass */
  dgi_source across; /* the same for the sweep's `across` */
  dgi_finish finish;
} dgi_term;

/* Has each term in turn write `out`. */
dgobst_status dgi_run_terms(dgi_workspace *workspace, int count, dgi_term *terms, double *out);

/* Feeds each sweep the result of the one before, and finishes the last. `count` may be 0. */
dgobst_status dgi_run_chain(dgi_workspace *workspace, int count, const dgi_sweep *sweeps,
                            const double *in, const dgi_finish *finish, double *out);

#endif
