/* Sampling a function on the nodes of a space. */
#include "base/arithmetic.h"
#include "base/error.h"
#include "base/parallel.h"
#include "function/function.h"

typedef struct {
  const dgobst_function *function;
  const char *name;
  const dgobst_space *space;
  double t, coordinate;
  int axis;
  int64_t points;
  double *const *out;
} sampling;

int dgi_function_threads(const dgobst_function *function, const dgobst_context *context,
                         int64_t points) {
  enum { WORK_PER_POINT = 16 };
  if (!(function->flags & DGOBST_THREAD_SAFE)) return 1;
  return dgi_threads_for(context, dgi_min(points, INT64_MAX / WORK_PER_POINT) * WORK_PER_POINT);
}

static dgobst_status sample_batch(int64_t batch, int thread, void *argument) {
  (void)thread;
  const sampling *job = argument;
  const int components = job->function->components;
  const int64_t first = batch * DGI_BATCH;
  const int64_t count = dgi_min(DGI_BATCH, job->points - first);
  double x[DGI_BATCH * DGOBST_MAX_DIM];
  double values[DGI_BATCH * DGOBST_MAX_DIM];
  dgi_node_points(job->space, job->axis, first, count, x);
  if (job->axis != DGI_NO_AXIS)
    for (int64_t i = 0; i < count; i++) x[i * job->space->dim + job->axis] = job->coordinate;
  DGI_TRY(dgi_evaluate(job->function, job->name, job->t, count, x, values));
  for (int c = 0; c < components; c++)
    for (int64_t i = 0; job->out[c] && i < count; i++)
      job->out[c][first + i] = values[i * components + c];
  return DGOBST_OK;
}

dgobst_status dgi_sample_plane(const dgobst_function *function, const char *name,
                               const dgobst_space *space, double t, int axis, double coordinate,
                               double *const *out) {
  const int64_t points = axis == DGI_NO_AXIS ? space->size : space->size / space->extent[axis];
  sampling job = {function, name, space, t, coordinate, axis, points, out};
  return dgi_parallel_for(dgi_function_threads(function, space->mesh->context, points),
                          dgi_divide_up(points, DGI_BATCH), sample_batch, &job);
}

dgobst_status dgi_sample_nodes(const dgobst_function *function, const char *name,
                               const dgobst_space *space, double t, double *const *out) {
  if (function->kind->sample_nodes)
    return function->kind->sample_nodes(function, name, space, t, out);
  return dgi_sample_plane(function, name, space, t, DGI_NO_AXIS, 0, out);
}
