#include "field/resample.h"

#include "base/arithmetic.h"
#include "base/error.h"
#include "base/memory.h"
#include "base/parallel.h"

enum { ENTRIES_PER_TASK = 4096, WORK_PER_ENTRY = 8 };

typedef struct {
  const dgi_band *band;
  int64_t extent, inner; /* of the input along the axis, and of what follows it */
  int64_t size;          /* of the output */
  const double *in;
  double *out;
} sweep;

dgobst_status dgi_band_allocate(dgobst_context *context, int64_t rows, int64_t weights,
                                dgi_band *band) {
  band->count = rows;
  band->rows = dgi_allocate_zeroed(context, rows, sizeof *band->rows);
  if (band->rows) band->weights = dgi_allocate_zeroed(context, weights, sizeof *band->weights);
  return band->weights ? DGOBST_OK : DGOBST_ERROR_MEMORY;
}

void dgi_bands_free(dgi_band bands[DGOBST_MAX_DIM]) {
  for (int a = 0; a < DGOBST_MAX_DIM; a++) {
    dgi_free(bands[a].rows);
    dgi_free(bands[a].weights);
  }
}

static void combine_rows(const dgi_band_row *row, int64_t stride, int64_t count,
                         const double *restrict in, double *restrict out) {
  in += row->first * stride;
  if (count == 1) {
    double sum = 0;
    for (int64_t c = 0; c < row->length; c++) sum += row->weights[c] * in[c * stride];
    *out = sum;
    return;
  }
  for (int64_t i = 0; i < count; i++) out[i] = 0;
  for (int64_t c = 0; c < row->length; c++)
    for (int64_t i = 0; i < count; i++) out[i] += row->weights[c] * in[c * stride + i];
}

static dgobst_status sweep_entries(int64_t task, int thread, void *argument) {
  (void)thread;
  const sweep *job = argument;
  int64_t entry = task * ENTRIES_PER_TASK;
  const int64_t end = dgi_min(job->size, entry + ENTRIES_PER_TASK);
  int64_t row = entry / job->inner % job->band->count;
  const double *in = job->in + entry / job->inner / job->band->count * job->extent * job->inner;
  for (int64_t start = entry % job->inner; entry < end; start = 0) {
    const int64_t count = dgi_min(job->inner - start, end - entry);
    combine_rows(&job->band->rows[row], job->inner, count, in + start, job->out + entry);
    entry += count;
    if (++row < job->band->count) continue;
    row = 0;
    in += job->extent * job->inner;
  }
  return DGOBST_OK;
}

/* The axis still to do that shrinks most. Then no stage outgrows both the field and the result. */
static int next_axis(const dgobst_space *space, const dgi_band *bands, unsigned done) {
  int best = 0;
  double least = INFINITY;
  for (int a = space->dim - 1; a >= 0; a--) {
    const double growth = (double)bands[a].count / (double)space->extent[a];
    if ((done & DGOBST_AXIS(a)) || growth >= least) continue;
    least = growth;
    best = a;
  }
  return best;
}

dgobst_status dgi_resample(const dgobst_field *field, const dgi_band *bands,
                           dgobst_context *context, double **result) {
  const dgobst_space *space = field->space;
  sweep job = {.size = space->size, .out = field->values};
  unsigned done = DGOBST_NO_AXES;
  for (int turn = 0; turn < space->dim; turn++) {
    const int a = next_axis(space, bands, done);
    job = (sweep){&bands[a], space->extent[a],
                  1,         job.size / space->extent[a] * bands[a].count,
                  job.out,   NULL};
    for (int b = a + 1; b < space->dim; b++)
      job.inner *= done & DGOBST_AXIS(b) ? bands[b].count : space->extent[b];
    job.out = dgi_allocate(context, job.size, sizeof *job.out);
    if (!job.out) return DGOBST_ERROR_MEMORY;
    const dgobst_status status =
        dgi_parallel_for(dgi_threads_for(context, job.size * WORK_PER_ENTRY),
                         dgi_divide_up(job.size, ENTRIES_PER_TASK), sweep_entries, &job);
    dgi_free(*result);
    *result = job.out;
    DGI_TRY(status);
    done |= DGOBST_AXIS(a);
  }
  if (dgi_find_not_finite(job.size, job.out) < 0) return DGOBST_OK;
  DGI_TRY(dgi_check_values("the field", space, field->values));
  return DGI_FAIL(DGOBST_ERROR_NOT_FINITE, "the result overflows; it must be finite");
}
