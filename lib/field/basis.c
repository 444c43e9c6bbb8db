/* Import and export: a change of basis within each cell. */
#include "base/error.h"
#include "base/memory.h"
#include "field/field.h"
#include "field/tile.h"
#include "mesh/collective.h"
#include "space/tensor.h"
#include <string.h>

typedef struct {
  double matrix[DGI_MAX_NODES * DGI_MAX_NODES];
  const double *from;
  double *to;
} conversion;

static void fill_legendre_matrix(const dgi_basis *gauss, bool importing, double *matrix) {
  const int n = gauss->n;
  for (int i = 0; i < n; i++) {
    double legendre[DGI_MAX_NODES];
    dgi_legendre(n, gauss->nodes[i], legendre);
    for (int m = 0; m < n; m++) {
      if (importing)
        matrix[i * n + m] = legendre[m];
      else
        matrix[m * n + i] = (m + 0.5) * gauss->weights[i] * legendre[m];
    }
  }
}

static void fill_radau_matrix(const dgi_basis *gauss, dgobst_side end, bool importing,
                              double *matrix) {
  dgi_basis radau;
  dgi_basis_init_radau(&radau, gauss->n, end);
  const dgi_basis *from = importing ? &radau : gauss;
  const dgi_basis *to = importing ? gauss : &radau;
  for (int64_t i = 0; i < gauss->n; i++)
    dgi_basis_values(from, to->nodes[i], matrix + i * gauss->n);
}

static dgobst_status convert_tile(const dgi_tile *tile, void *argument) {
  const conversion *job = argument;
  const int n = tile->space->n;
  dgi_factor factors[DGOBST_MAX_DIM];
  for (int a = 0; a < tile->space->dim; a++)
    factors[a] = (dgi_factor){tile->cells[a], n, n, n, job->matrix};
  dgi_tile_gather(tile, job->from, tile->kept);
  dgi_tile_scatter(tile, dgi_tensor_apply(tile->space->dim, factors, tile->kept, tile->work),
                   job->to);
  return DGOBST_OK;
}

/* Leaves the result in new storage at job->to, or NULL there if it equals job->from. Local. */
static dgobst_status convert_aside(const dgobst_space *space, dgobst_basis basis, bool importing,
                                   int64_t count, const double *array, conversion *job) {
  DGI_TRY(dgi_check_range("basis", (int)basis, DGOBST_BASIS_GAUSS, DGOBST_BASIS_RADAU_RIGHT));
  DGI_TRY(dgi_check_count(count, space->size));
  DGI_REQUIRE(array);
  DGI_TRY(importing ? dgi_check_all_finite("array", count, array)
                    : dgi_check_values("field", space, job->from));
  if (basis == DGOBST_BASIS_GAUSS) return DGOBST_OK;
  if (basis == DGOBST_BASIS_LEGENDRE)
    fill_legendre_matrix(&space->basis, importing, job->matrix);
  else
    fill_radau_matrix(&space->basis, basis == DGOBST_BASIS_RADAU_LEFT ? DGOBST_LOWER : DGOBST_UPPER,
                      importing, job->matrix);
  job->to = dgi_allocate_values(space);
  if (!job->to) return DGOBST_ERROR_MEMORY;
  DGI_TRY(dgi_for_each_tile(space, NULL, NULL, convert_tile, job));
  return dgi_check_all_finite("the converted array", count, job->to);
}

static dgobst_status convert(const dgobst_space *space, dgobst_basis basis, bool importing,
                             int64_t count, const double *from, double *to) {
  conversion job = {.from = from};
  const dgobst_status status = dgi_agree(
      space->mesh, convert_aside(space, basis, importing, count, importing ? from : to, &job));
  /* The array may be the field's own storage. */
  if (status == DGOBST_OK) memmove(to, job.to ? job.to : from, (size_t)count * sizeof *to);
  dgi_free(job.to);
  return status;
}

dgobst_status dgobst_field_import(dgobst_field *field, dgobst_basis basis, int64_t count,
                                  const double *array) {
  DGI_REQUIRE(field);
  return convert(field->space, basis, true, count, array, field->values);
}

dgobst_status dgobst_field_export(const dgobst_field *field, dgobst_basis basis, int64_t count,
                                  double *array) {
  DGI_REQUIRE(field);
  return convert(field->space, basis, false, count, field->values, array);
}
