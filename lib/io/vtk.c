/* VTK's XML rectilinear grid, with the arrays appended as raw bytes. */
#include "vtk.h"

#include "vtk_nodes.h"
#include <limits.h>
#include <string.h>

void dgi_vtk_escape(dgi_draft *draft, const char *text, size_t length) {
  for (size_t i = 0; i < length; i++) {
    if (strchr("&<>\"", text[i]))
      dgi_draft_print(draft, "&#%d;", text[i]);
    else
      dgi_draft_write(draft, &text[i], 1);
  }
}

static int64_t points_along(const dgi_grid *grid, int direction) {
  return direction < grid->free_count ? grid->axes[grid->free_axes[direction]].count : 1;
}

static dgobst_status check_shape(const dgi_grid *grid) {
  if (grid->free_count > DGI_VTK_AXES)
    return DGI_FAIL(DGOBST_ERROR_UNSUPPORTED,
                    "VTK shows at most 3 axes, not %d; fix the others with dgobst_view_set_slice",
                    grid->free_count);
  for (int direction = 0; direction < DGI_VTK_AXES; direction++)
    if (points_along(grid, direction) > INT_MAX)
      return DGI_FAIL(DGOBST_ERROR_LIMIT, "axis %d has %lld points; VTK takes at most %d",
                      grid->free_axes[direction], (long long)points_along(grid, direction),
                      INT_MAX);
  return DGOBST_OK;
}

/* Each appended array is its length in bytes, then its values. Returns the next offset. */
static int64_t declare_array(dgi_draft *draft, const char *name, int64_t offset, int64_t count) {
  dgi_draft_print(draft, "        <DataArray type=\"Float64\" Name=\"");
  dgi_vtk_escape(draft, name, strlen(name));
  dgi_draft_print(draft, "\" format=\"appended\" offset=\"%lld\"/>\n", (long long)offset);
  return offset + (count + 1) * (int64_t)sizeof(double);
}

static void begin_array(dgi_draft *draft, int64_t count) {
  const uint64_t bytes = (uint64_t)count * sizeof(double);
  dgi_draft_write(draft, &bytes, sizeof bytes);
}

static void write_head(const dgi_export *job, double t) {
  const dgi_grid *grid = &job->grid;
  dgi_draft *draft = job->draft;
  char extent[80];
  (void)snprintf(extent, sizeof extent, "0 %d 0 %d 0 %d", (int)points_along(grid, 0) - 1,
                 (int)points_along(grid, 1) - 1, (int)points_along(grid, 2) - 1);
  dgi_draft_print(draft,
                  "<?xml version=\"1.0\"?>\n"
                  "<VTKFile type=\"RectilinearGrid\" version=\"1.0\" byte_order=\"%sEndian\""
                  " header_type=\"UInt64\">\n"
                  "  <RectilinearGrid WholeExtent=\"%s\">\n"
                  "    <FieldData>\n"
                  "      <DataArray type=\"Float64\" Name=\"TimeValue\" NumberOfTuples=\"1\""
                  " format=\"ascii\">%.17g</DataArray>\n"
                  "    </FieldData>\n"
                  "    <Piece Extent=\"%s\">\n"
                  "      <PointData Scalars=\"",
                  dgi_is_little_endian() ? "Little" : "Big", extent, t, extent);
  dgi_vtk_escape(draft, job->names[0], strlen(job->names[0]));
  dgi_draft_print(draft, "\">\n");
  int64_t offset = 0;
  for (int i = 0; i < job->count; i++)
    offset = declare_array(draft, job->names[i], offset, grid->size);
  dgi_draft_print(draft, "      </PointData>\n      <Coordinates>\n");
  for (int direction = 0; direction < DGI_VTK_AXES; direction++) {
    char name[16] = "flat";
    if (direction < grid->free_count)
      (void)snprintf(name, sizeof name, "x%d", grid->free_axes[direction]);
    offset = declare_array(draft, name, offset, points_along(grid, direction));
  }
  dgi_draft_print(draft, "      </Coordinates>\n"
                         "    </Piece>\n"
                         "  </RectilinearGrid>\n"
                         "  <AppendedData encoding=\"raw\">\n_");
}

static void write_tail(const dgi_export *job) {
  const double flat = 0;
  for (int direction = 0; direction < DGI_VTK_AXES; direction++) {
    begin_array(job->draft, points_along(&job->grid, direction));
    if (direction < job->grid.free_count)
      dgi_export_coordinates(job, job->grid.free_axes[direction]);
    else
      dgi_draft_write(job->draft, &flat, sizeof flat);
  }
  dgi_draft_print(job->draft, "\n  </AppendedData>\n</VTKFile>\n");
}

static dgobst_status write_grid(const dgi_export *job, double t) {
  DGI_TRY(dgi_export_agree(job, check_shape(&job->grid)));
  if (job->draft) write_head(job, t);
  for (int i = 0; i < job->count; i++) {
    if (job->draft) begin_array(job->draft, job->grid.size);
    DGI_TRY(dgi_vtk_values(job, job->fields[i]));
  }
  if (job->draft) write_tail(job);
  return DGOBST_OK;
}

dgobst_status dgi_vtk_write(dgi_export *job, double t, dgobst_status status) {
  job->nodes = DGI_NODES_AND_ENDS;
  job->first_fastest = true;
  if (status == DGOBST_OK) status = dgi_check_finite("t", t);
  if (status == DGOBST_OK) status = dgi_export_check_fields(job);
  status = dgi_export_begin(job, status);
  return dgi_export_end(job, status == DGOBST_OK ? write_grid(job, t) : status);
}

dgobst_status dgobst_write_vtk(const char *path, const dgobst_view *view, double t, int count,
                               const char *const *names, const dgobst_field *const *fields) {
  dgi_export job = {.path = path, .view = view, .count = count, .names = names, .fields = fields};
  DGI_TRY(dgi_export_find_space(&job));
  return dgi_vtk_write(&job, t, DGOBST_OK);
}
