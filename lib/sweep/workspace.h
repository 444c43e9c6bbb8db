/* The memory that steps work in. It only grows, so a repeated step allocates nothing. All the
 * transports of a scheme share its one workspace. */
#ifndef DGI_WORKSPACE_H
#define DGI_WORKSPACE_H

#include "base/memory.h"
#include "kernel/kernel.h"

enum { DGI_MAX_SWEEPS = 2 * DGOBST_MAX_DIM };

/* Start it zeroed, with `space` set. */
typedef struct {
  const dgobst_space *space;
  double *spare_fields; /* a list, linked through each one's first bytes */
  dgi_buffer scratch;   /* for the threads of one pass */
  dgi_buffer plan;      /* the sweeps of the transport that is stepping */
  dgi_buffer limiter;
  dgi_buffer halos[DGI_MAX_SWEEPS];
  /* Steps do their set-up and take their memory, but compute nothing. */
  bool dry_run;
} dgi_workspace;

void dgi_workspace_free(dgi_workspace *workspace);

/* Lends storage for one field. Collective: all ranks must take and give back alike. The borrower
 * may keep it for good, and may give back any other field's storage instead. */
dgobst_status dgi_take_field(dgi_workspace *workspace, double **values);

/* Sets *values to NULL, which it may be already. */
void dgi_give_field(dgi_workspace *workspace, double **values);

/* Makes `plan` hold this many bytes. They stand in for the stack, and do not count against the
 * memory cap. Collective. */
dgobst_status dgi_reserve_plan(dgi_workspace *workspace, size_t bytes);

const dgi_kernels *dgi_kernels_of(const dgobst_space *space);

#endif
