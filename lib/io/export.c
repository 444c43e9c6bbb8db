#include "export.h"

#include "base/arithmetic.h"
#include <stdlib.h>
#include <string.h>

enum { BATCH = 1 << 14 };

dgobst_status dgi_export_find_space(dgi_export *job) {
  const dgobst_field *const *fields = job->fields;
  if (job->count < 1) return dgi_check_range("count", job->count, 1, DGOBST_MAX_ENTRIES);
  DGI_REQUIRE(fields);
  DGI_REQUIRE(fields[0]);
  job->space = dgobst_field_space(fields[0]);
  return DGOBST_OK;
}

dgobst_status dgi_export_check_fields(const dgi_export *job) {
  const char *const *names = job->names;
  if (job->count > DGOBST_MAX_ENTRIES)
    return DGI_FAIL(DGOBST_ERROR_LIMIT, "count is %d; a file holds at most %d fields", job->count,
                    DGOBST_MAX_ENTRIES);
  DGI_REQUIRE(names);
  for (int i = 0; i < job->count; i++) {
    char argument[32];
    (void)snprintf(argument, sizeof argument, "names[%d]", i);
    DGI_TRY(dgi_io_check_name(argument, names[i]));
    for (int earlier = 0; earlier < i; earlier++)
      if (strcmp(names[earlier], names[i]) == 0)
        return DGI_FAIL(DGOBST_ERROR_ARGUMENT, "%s is \"%s\", which is taken already", argument,
                        names[i]);
    DGI_TRY(dgi_io_check_field(names[i], job->fields[i], job->space));
  }
  return DGOBST_OK;
}

dgobst_status dgi_export_agree(const dgi_export *job, dgobst_status status) {
  if (status == DGOBST_OK && job->draft) status = dgi_draft_status(job->draft);
  return dgi_io_agree(dgobst_space_mesh(job->space), status);
}

dgobst_status dgi_export_begin(dgi_export *job, dgobst_status status) {
  if (status == DGOBST_OK) status = dgi_grid_of(job->view, job->space, job->nodes, &job->grid);
  if (status == DGOBST_OK && dgi_io_is_root(dgobst_space_mesh(job->space)))
    status = dgi_draft_begin(job->path, &job->draft);
  return dgi_export_agree(job, status);
}

dgobst_status dgi_export_end(dgi_export *job, dgobst_status status) {
  const dgobst_status ended = dgi_draft_end(job->draft, status);
  job->draft = NULL;
  dgi_layout_free(&job->grid.layout);
  return status == DGOBST_OK ? dgi_export_agree(job, ended) : status;
}

dgobst_status dgi_source_open(dgi_source *source, const dgi_export *job,
                              const dgobst_field *field) {
  const dgi_grid *grid = &job->grid;
  source->job = job;
  source->field = field;
  source->left = grid->size;
  if (grid->only_nodes) return dgi_stream_open_from(&source->stream, field);
  for (int a = 0; a < grid->layout.dim; a++) source->x[a] = dgi_grid_coordinate(grid, a, 0);
  source->batch = dgi_io_allocate((int64_t)BATCH * (grid->layout.dim + 1), sizeof(double));
  return dgi_export_agree(job, source->batch ? DGOBST_OK : DGOBST_ERROR_MEMORY);
}

dgobst_status dgi_source_next(dgi_source *source) {
  const dgi_grid *grid = &source->job->grid;
  if (!source->batch) {
    (void)dgi_piece_next(&source->stream.piece);
    source->count = source->stream.piece.count;
    source->left -= source->count;
    if (source->job->draft) source->values = dgi_stream_values(&source->stream);
    return dgi_stream_gather(&source->stream);
  }
  const int dim = grid->layout.dim;
  double *points = source->batch + BATCH;
  source->count = dgi_min(source->left, BATCH);
  source->left -= source->count;
  source->values = source->batch;
  for (int64_t i = 0; i < source->count; i++) {
    memcpy(points + i * dim, source->x, (size_t)dim * sizeof(double));
    (void)dgi_grid_advance(grid, source->job->first_fastest, source->index, source->x);
  }
  return dgobst_field_evaluate(source->field, source->count, points, source->batch);
}

void dgi_source_close(dgi_source *source) {
  dgi_stream_close(&source->stream);
  free(source->batch);
}

dgobst_status dgi_export_values(const dgi_export *job, const dgobst_field *field) {
  dgi_source source = {0};
  dgobst_status status = dgi_source_open(&source, job, field);
  while (status == DGOBST_OK && source.left > 0) {
    status = dgi_source_next(&source);
    if (status != DGOBST_OK) break;
    if (job->draft)
      dgi_draft_write(job->draft, source.values, (size_t)source.count * sizeof(double));
    status = dgi_export_agree(job, DGOBST_OK);
  }
  dgi_source_close(&source);
  return status;
}

void dgi_export_coordinates(const dgi_export *job, int axis) {
  if (!job->draft) return;
  enum { RUN = 1024 };
  const int64_t total = job->grid.axes[axis].count;
  for (int64_t done = 0; done < total && dgi_draft_status(job->draft) == DGOBST_OK; done += RUN) {
    double x[RUN];
    const int64_t count = dgi_min(RUN, total - done);
    dgi_grid_coordinates(&job->grid, axis, done, count, x);
    dgi_draft_write(job->draft, x, (size_t)count * sizeof *x);
  }
}
