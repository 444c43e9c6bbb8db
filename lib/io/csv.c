/* Comma-separated values, as RFC 4180 has them but with plain line feeds. */
#include "export.h"

#include <stdlib.h>
#include <string.h>

enum { NUMBER_SIZE = 32 };

static dgobst_status check_columns(const dgi_export *job) {
  DGI_TRY(dgi_export_check_fields(job));
  const int dim = dgobst_mesh_dim(dgobst_space_mesh(job->space));
  for (int i = 0; i < job->count; i++) {
    const char *name = job->names[i];
    if (name[0] == 'x' && name[1] >= '0' && name[1] < '0' + dim && !name[2])
      return DGI_FAIL(DGOBST_ERROR_ARGUMENT, "names[%d] is \"%s\", which names a coordinate", i,
                      name);
  }
  return DGOBST_OK;
}

static void write_name(dgi_draft *draft, const char *name) {
  const char *quote = strpbrk(name, "\",; #") ? "\"" : "";
  /* A spreadsheet would run a cell that starts like a formula. */
  const char first = name[strspn(name, " ")];
  dgi_draft_print(draft, "%s%s", quote, first && strchr("=+-@", first) ? "'" : "");
  for (; *name; name++) dgi_draft_write(draft, *name == '"' ? "\"\"" : name, *name == '"' ? 2 : 1);
  dgi_draft_print(draft, "%s", quote);
}

static void write_header(const dgi_export *job) {
  for (int a = 0; a < job->grid.layout.dim; a++) dgi_draft_print(job->draft, "x%d,", a);
  for (int i = 0; i < job->count; i++) {
    write_name(job->draft, job->names[i]);
    dgi_draft_print(job->draft, "%c", i + 1 < job->count ? ',' : '\n');
  }
}

/* The current point. Most coordinates stay from row to row, and keep their text. */
typedef struct {
  int64_t index[DGOBST_MAX_DIM];
  double x[DGOBST_MAX_DIM];
  unsigned changed;
  char text[DGOBST_MAX_DIM][NUMBER_SIZE];
} cursor;

static void write_rows(const dgi_export *job, const dgi_source *sources, cursor *point) {
  for (int64_t row = 0; row < sources[0].count; row++) {
    for (int a = 0; a < job->grid.layout.dim; a++) {
      if (point->changed & DGOBST_AXIS(a))
        dgi_draft_format(job->draft, point->x[a], NUMBER_SIZE, point->text[a]);
      dgi_draft_write(job->draft, point->text[a], strlen(point->text[a]));
      dgi_draft_write(job->draft, ",", 1);
    }
    for (int i = 0; i < job->count; i++)
      dgi_draft_print(job->draft, "%.17g%c", sources[i].values[row],
                      i + 1 < job->count ? ',' : '\n');
    point->changed = dgi_grid_advance(&job->grid, false, point->index, point->x);
  }
}

static dgobst_status write_table(const dgi_export *job, dgi_source *sources) {
  cursor point = {.changed = DGOBST_ALL_AXES};
  for (int a = 0; a < job->grid.layout.dim; a++) point.x[a] = dgi_grid_coordinate(&job->grid, a, 0);
  for (int i = 0; i < job->count; i++) DGI_TRY(dgi_source_open(&sources[i], job, job->fields[i]));
  if (job->draft) write_header(job);
  while (sources[0].left > 0) {
    for (int i = 0; i < job->count; i++) DGI_TRY(dgi_source_next(&sources[i]));
    if (job->draft) write_rows(job, sources, &point);
    DGI_TRY(dgi_export_agree(job, DGOBST_OK));
  }
  return DGOBST_OK;
}

dgobst_status dgobst_write_csv(const char *path, const dgobst_view *view, int count,
                               const char *const *names, const dgobst_field *const *fields) {
  dgi_export job = {.path = path, .view = view, .count = count, .names = names, .fields = fields};
  DGI_TRY(dgi_export_find_space(&job));
  dgobst_status status = check_columns(&job);
  dgi_source *sources = status == DGOBST_OK ? dgi_io_allocate(count, sizeof *sources) : NULL;
  if (status == DGOBST_OK && !sources) status = DGOBST_ERROR_MEMORY;
  status = dgi_export_begin(&job, status);
  if (status == DGOBST_OK && sources) status = write_table(&job, sources);
  for (int i = 0; sources && i < count; i++) dgi_source_close(&sources[i]);
  free(sources);
  return dgi_export_end(&job, status);
}
