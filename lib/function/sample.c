/* Sampling a function on the nodes of a space. */
#include "base/arithmetic.h"
#include "base/error.h"
#include "base/parallel.h"
#include "base/scratch.h"
#include "function/function.h"

typedef struct {
  const dgobst_function *function;
  const char *name;
  const dgobst_space *space;
  double t, coordinate;
  int axis, shares;
  int64_t points;
  double *const *out;
} sampling;

int dgi_function_threads(const dgobst_function *function, const dgobst_context *context,
                         int64_t points) {
  enum { WORK_PER_POINT = 16 };
  if (!(function->flags & DGOBST_THREAD_SAFE)) return 1;
  return dgi_threads_for(context, dgi_min(points, INT64_MAX / WORK_PER_POINT) * WORK_PER_POINT);
}

static dgobst_status sample_batch(const sampling *job, int64_t first, int64_t count, double *x) {
  const int components = job->function->components;
  const bool direct = components == 1 && job->out[0];
  double *values = direct ? job->out[0] + first : x + count * job->space->dim;
  dgi_node_points(job->space, job->axis, first, count, x);
  if (job->axis != DGI_NO_AXIS)
    for (int64_t i = 0; i < count; i++) x[i * job->space->dim + job->axis] = job->coordinate;
  DGI_TRY(dgi_evaluate(job->function, job->name, job->t, count, x, values));
  for (int c = 0; c < components && !direct; c++) {
    if (!job->out[c]) continue;
    double *out = job->out[c] + first;
    for (int64_t i = 0; i < count; i++) out[i] = values[i * components + c];
  }
  return DGOBST_OK;
}

static dgobst_status sample_share(int64_t share, int thread, void *argument) {
  (void)thread;
  const sampling *job = argument;
  const int64_t point_bytes =
      (job->space->dim + job->function->components) * (int64_t)sizeof(double);
  const int64_t batch = dgi_min(dgi_batch_size(job->function), DGI_SCRATCH_BYTES / point_bytes);
  const int64_t end = job->points * (share + 1) / job->shares;
  double *scratch = dgi_borrow_scratch(job->space->mesh->context);
  dgobst_status status = scratch ? DGOBST_OK : DGOBST_ERROR_MEMORY;
  for (int64_t first = job->points * share / job->shares; first < end && status == DGOBST_OK;
       first += batch)
    status = sample_batch(job, first, dgi_min(batch, end - first), scratch);
  dgi_return_scratch(job->space->mesh->context, scratch);
  return status;
}

dgobst_status dgi_sample_plane(const dgobst_function *function, const char *name,
                               const dgobst_space *space, double t, int axis, double coordinate,
                               double *const *out) {
  const int64_t points = axis == DGI_NO_AXIS ? space->size : space->size / space->extent[axis];
  const int threads = dgi_function_threads(function, space->mesh->context, points);
  sampling job = {function, name, space, t, coordinate, axis, threads, points, out};
  return dgi_parallel_for(threads, threads, sample_share, &job);
}

dgobst_status dgi_sample_nodes(const dgobst_function *function, const char *name,
                               const dgobst_space *space, double t, double *const *out) {
  if (function->kind->sample_nodes)
    return function->kind->sample_nodes(function, name, space, t, out);
  return dgi_sample_plane(function, name, space, t, DGI_NO_AXIS, 0, out);
}
