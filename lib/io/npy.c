/* NumPy's array format, version 1.0. */
#include "export.h"

/* A header of 192 bytes holds any shape, and aligns the values to 64. */
static void write_header(const dgi_export *job, int count, const int *axes) {
  enum { PREFIX = 10, TEXT = 192 - PREFIX };
  if (!job->draft) return;
  char text[TEXT];
  size_t used = (size_t)snprintf(text, TEXT, "{'descr': '%cf8', 'fortran_order': False, 'shape': (",
                                 dgi_is_little_endian() ? '<' : '>');
  for (int i = 0; i < count; i++)
    used += (size_t)snprintf(text + used, TEXT - used, "%lld,",
                             (long long)job->grid.axes[axes[i]].count);
  const unsigned char prefix[PREFIX] = {0x93, 'N', 'U', 'M', 'P', 'Y', 1, 0, TEXT, 0};
  dgi_draft_write(job->draft, prefix, PREFIX);
  dgi_draft_print(job->draft, "%s%-*s\n", text, (int)(TEXT - 1 - used), ")}");
}

dgobst_status dgobst_write_npy(const char *path, const dgobst_view *view,
                               const dgobst_field *field) {
  DGI_REQUIRE(field);
  dgi_export job = {.path = path, .view = view, .space = dgobst_field_space(field)};
  dgobst_status status = dgi_export_begin(&job, dgi_io_check_field("field", field, job.space));
  if (status == DGOBST_OK) {
    write_header(&job, job.grid.free_count, job.grid.free_axes);
    status = dgi_export_values(&job, field);
  }
  return dgi_export_end(&job, status);
}

dgobst_status dgobst_write_npy_axis(const char *path, const dgobst_view *view,
                                    const dgobst_space *space, int axis) {
  DGI_REQUIRE(space);
  dgi_export job = {.path = path, .view = view, .space = space};
  const int dim = dgobst_mesh_dim(dgobst_space_mesh(space));
  const dgobst_status status = dgi_export_begin(&job, dgi_check_range("axis", axis, 0, dim - 1));
  if (status == DGOBST_OK) {
    write_header(&job, 1, &axis);
    dgi_export_coordinates(&job, axis);
  }
  return dgi_export_end(&job, status);
}
