/* Takes a field to another tensor grid by one banded matrix along each axis. Local. */
#ifndef DGI_RESAMPLE_H
#define DGI_RESAMPLE_H

#include "field/field.h"

/* One new entry along an axis: a combination of `length` consecutive nodes of this rank. */
typedef struct {
  int64_t first, length;
  double *weights;
} dgi_band_row;

typedef struct {
  int64_t count;
  dgi_band_row *rows;
  double *weights; /* for the rows to point into */
} dgi_band;

/* Allocates empty rows and zeroed weights. Start `band` zeroed; dgi_bands_free undoes this. */
dgobst_status dgi_band_allocate(dgobst_context *context, int64_t rows, int64_t weights,
                                dgi_band *band);
void dgi_bands_free(dgi_band bands[DGOBST_MAX_DIM]);

/* Leaves a new row-major array of finite values in *result, which the caller always frees. */
dgobst_status dgi_resample(const dgobst_field *field, const dgi_band *bands,
                           dgobst_context *context, double **result);

#endif
