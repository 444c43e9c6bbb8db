#ifndef DGI_FIELD_H
#define DGI_FIELD_H

#include "space/space.h"
#include <dgobst/field.h>

struct dgobst_field {
  dgi_references references;
  dgobst_space *space;
  double *values; /* from dgi_allocate_values, in the order that space.h describes */
  bool pinned;    /* the caller holds `values`, so it must not be swapped for other storage */
};

/* Checks that the argument `name` is there and belongs to the space. */
dgobst_status dgi_check_field(const char *name, const dgobst_field *field,
                              const dgobst_space *space);

/* Checks the arguments that every single step takes. Local. */
dgobst_status dgi_check_step(const dgobst_space *space, double t, double dt, const dgobst_field *in,
                             const dgobst_field *out);

/* Names the first node at which a field's values are NaN or infinite. Local. */
dgobst_status dgi_check_values(const char *name, const dgobst_space *space, const double *values);

/* Makes *result the field's values. Results are computed aside and committed once they are known to
 * be good. Afterwards *result is spare storage, which may be the field's former one. */
void dgi_field_commit(dgobst_field *field, double **result);

#endif
