/* A field sampled onto a regular grid. */
#include "base/error.h"
#include "base/memory.h"
#include "field/evaluate.h"
#include "field/resample.h"
#include "function/grid.h"
#include "mesh/collective.h"

/* The rows of other ranks' points stay empty. */
static dgobst_status fill_band(const dgobst_space *space, int a, const dgi_grid_axis *grid,
                               dgi_band *band) {
  const dgi_axis *axis = &space->mesh->axes[a];
  DGI_TRY(dgi_band_allocate(space->mesh->context, grid->points, grid->points * space->n, band));
  for (int64_t i = 0; i < grid->points; i++) {
    double reference = 0;
    const int64_t cell =
        dgi_locate_on_axis(axis, dgi_grid_point(grid, i), false, &reference) - axis->first;
    if (cell < 0 || cell >= axis->count) continue;
    band->rows[i] = (dgi_band_row){cell * space->n, space->n, band->weights + i * space->n};
    dgi_basis_values(&space->basis, reference, band->rows[i].weights);
  }
  return DGOBST_OK;
}

static dgobst_status sample_own_points(const dgobst_field *field, const dgi_grid_axis *grid,
                                       double **samples) {
  const dgobst_space *space = field->space;
  double corners[2 * DGOBST_MAX_DIM];
  for (int a = 0; a < space->dim; a++) {
    corners[a] = dgi_grid_point(&grid[a], 0);
    corners[space->dim + a] = dgi_grid_point(&grid[a], grid[a].points - 1);
  }
  dgobst_status status = dgi_check_inside("the grid's two corners", space->mesh, 2, corners);
  dgi_band bands[DGOBST_MAX_DIM] = {0};
  for (int a = 0; a < space->dim && status == DGOBST_OK; a++)
    status = fill_band(space, a, &grid[a], &bands[a]);
  if (status == DGOBST_OK) status = dgi_resample(field, bands, space->mesh->context, samples);
  dgi_bands_free(bands);
  return status;
}

/* Copies row-major samples to the caller's order, and returns the first one left. */
static const double *write_out(int dim, const dgi_grid_axis *grid, const double *samples,
                               double *values) {
  for (int64_t i = 0; i < grid->points; i++) {
    if (dim > 1)
      samples = write_out(dim - 1, grid + 1, samples, values + i * grid->stride);
    else
      values[i * grid->stride] = *samples++;
  }
  return samples;
}

dgobst_status dgobst_field_sample_grid(const dgobst_field *field, const double *lower,
                                       const double *upper, const int64_t *points,
                                       const dgobst_grid_spacing *spacing, dgobst_order order,
                                       int64_t count, double *values) {
  DGI_REQUIRE(field);
  const dgobst_mesh *mesh = field->space->mesh;
  dgi_grid_axis grid[DGOBST_MAX_DIM];
  double *samples = NULL;
  dgobst_status status =
      dgi_describe_grid(mesh->dim, lower, upper, points, spacing, order, count, grid);
  if (status == DGOBST_OK) status = DGI_CHECK_POINTER(values);
  if (status == DGOBST_OK) status = sample_own_points(field, grid, &samples);
  status = dgi_agree(mesh, status);
  if (status == DGOBST_OK) status = dgi_reduce(mesh, DGOBST_REDUCE_SUM, count, samples);
  if (status == DGOBST_OK) write_out(mesh->dim, grid, samples, values);
  dgi_free(samples);
  return status;
}
