/* The exact L2 projection from one space to another. */
#include "base/arithmetic.h"
#include "base/error.h"
#include "base/memory.h"
#include "field/resample.h"
#include "mesh/collective.h"
#include <float.h>

typedef struct {
  double left, right;
} interval;

static interval cell_interval(const dgi_axis *axis, int64_t cell) {
  return (interval){dgi_axis_edge(axis, cell), dgi_axis_edge(axis, cell + 1)};
}

/* Where a reference point of `part` lies in the reference cell of `whole`. */
static double within(interval whole, interval part, double reference) {
  return ((part.left - whole.left) + (part.right - whole.right) +
          reference * (part.right - part.left)) /
         (whole.right - whole.left);
}

/* Adds what a source cell gives to the rows of a target cell, from `column` on. The Gauss rule of
 * the higher degree is exact on their overlap. */
static void add_overlap(const dgi_basis *from, interval source, const dgi_basis *to,
                        interval target, int64_t column, const dgi_band_row *rows) {
  const dgi_basis *rule = from->n > to->n ? from : to;
  const interval overlap = {dgi_fmax(source.left, target.left),
                            dgi_fmin(source.right, target.right)};
  const double share = dgi_fmax(overlap.right - overlap.left, 0) / (target.right - target.left);
  for (int q = 0; q < rule->n; q++) {
    double trial[DGI_MAX_NODES];
    double test[DGI_MAX_NODES];
    dgi_basis_values(from, within(source, overlap, rule->nodes[q]), trial);
    dgi_basis_values(to, within(target, overlap, rule->nodes[q]), test);
    for (int i = 0; i < to->n; i++) {
      const double weight = share * rule->weights[q] * test[i] / to->weights[i];
      for (int j = 0; j < from->n; j++) rows[i].weights[column + j] += weight * trial[j];
    }
  }
}

/* What this rank's cells of `from` give to `cells` cells of `to` from `first`, along one axis. */
static dgobst_status fill_band(const dgobst_space *from, const dgobst_space *to, int a,
                               int64_t first, int64_t cells, dgi_band *band) {
  const dgi_axis *source = &from->mesh->axes[a];
  const int64_t most_overlaps = cells + source->count;
  DGI_TRY(
      dgi_band_allocate(to->mesh->context, cells * to->n, most_overlaps * from->n * to->n, band));
  double *weights = band->weights;
  for (int64_t c = 0; c < cells; c++) {
    const interval target = cell_interval(&to->mesh->axes[a], first + c);
    const int64_t begin = dgi_max(dgi_axis_find(source, target.left), source->first);
    int64_t end = begin;
    while (end < source->first + source->count && dgi_axis_edge(source, end) < target.right) end++;
    if (end == begin) continue;
    dgi_band_row *rows = band->rows + c * to->n;
    const int64_t length = (end - begin) * from->n;
    for (int i = 0; i < to->n; i++, weights += length)
      rows[i] = (dgi_band_row){(begin - source->first) * from->n, length, weights};
    for (int64_t cell = begin; cell < end; cell++)
      add_overlap(&from->basis, cell_interval(source, cell), &to->basis, target,
                  (cell - begin) * from->n, rows);
  }
  return DGOBST_OK;
}

/* This rank's contribution to the block of `rank`. Local. */
static dgobst_status contribute(const dgobst_field *from, const dgobst_space *to, int rank,
                                int64_t *size, double **block) {
  int64_t first[DGOBST_MAX_DIM];
  int64_t cells[DGOBST_MAX_DIM];
  dgi_band bands[DGOBST_MAX_DIM] = {0};
  dgobst_status status = dgobst_mesh_block(to->mesh, rank, first, cells);
  *size = 1;
  for (int a = 0; a < to->dim && status == DGOBST_OK; a++) {
    status = fill_band(from->space, to, a, first[a], cells[a], &bands[a]);
    *size *= bands[a].count;
  }
  if (status == DGOBST_OK) status = dgi_resample(from, bands, to->mesh->context, block);
  dgi_bands_free(bands);
  return status;
}

static dgobst_status check_meshes(const dgobst_mesh *from, const dgobst_mesh *to) {
  if (from->dim != to->dim)
    return DGI_FAIL(DGOBST_ERROR_MISMATCH, "to has %d axes; it must have %d, as from does", to->dim,
                    from->dim);
  for (int a = 0; a < from->dim; a++) {
    const dgi_axis *p = &from->axes[a];
    const dgi_axis *q = &to->axes[a];
    const double rounding = 4 * DBL_EPSILON * dgi_fmax(fabs(p->lower), fabs(p->upper));
    if (fabs(p->lower - q->lower) > rounding || fabs(p->upper - q->upper) > rounding)
      return DGI_FAIL(DGOBST_ERROR_MISMATCH,
                      "axis %d of to runs from %.17g to %.17g; it must run from %.17g to %.17g", a,
                      q->lower, q->upper, p->lower, p->upper);
  }
  if (from->distributed && to->distributed && from->communicator.ranks != to->communicator.ranks)
    return DGI_FAIL(DGOBST_ERROR_UNSUPPORTED,
                    "to is distributed over %d ranks; it must be over the %d of from",
                    to->communicator.ranks, from->communicator.ranks);
  return DGOBST_OK;
}

/* Each block of `to` in turn is summed over the ranks of `from`; its owner keeps it. */
static dgobst_status sum_blocks(const dgobst_field *from, const dgobst_space *to, int own_rank,
                                double **result) {
  const dgobst_mesh *mesh = from->space->mesh;
  const int ranks = to->mesh->distributed ? to->mesh->communicator.ranks : 1;
  for (int rank = 0; rank < ranks; rank++) {
    double *foreign = NULL;
    double **block = rank == own_rank ? result : &foreign;
    int64_t size = 0;
    dgobst_status status = dgi_agree(mesh, contribute(from, to, rank, &size, block));
    if (status == DGOBST_OK) status = dgi_reduce(mesh, DGOBST_REDUCE_SUM, size, *block);
    dgi_free(foreign);
    DGI_TRY(status);
  }
  return DGOBST_OK;
}

dgobst_status dgobst_field_transfer(const dgobst_field *from, dgobst_field *to) {
  DGI_REQUIRE(from);
  const dgobst_mesh *source = from->space->mesh;
  DGI_TRY(dgi_agree(source, DGI_CHECK_POINTER(to)));
  const dgobst_mesh *target = to->space->mesh;
  const dgobst_mesh *team = source->distributed ? source : target;
  DGI_TRY(dgi_agree(team, check_meshes(source, target)));
  const int rank = target->distributed ? target->communicator.rank : 0;
  double *result = NULL;
  int64_t size = 0;
  const dgobst_status status =
      source->distributed && source != target
          ? sum_blocks(from, to->space, rank, &result)
          : dgi_agree(team, contribute(from, to->space, rank, &size, &result));
  if (status == DGOBST_OK) dgi_field_commit(to, &result);
  dgi_free(result);
  return status;
}
