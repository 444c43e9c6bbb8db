/* Splitting a mesh into a block for each rank. */
#include "base/arithmetic.h"
#include "base/digest.h"
#include "base/error.h"
#include "mesh/collective.h"
#include <string.h>

typedef struct {
  int splits[DGOBST_MAX_DIM];
  double cost;
} split_choice;

/* The largest block, plus the layers of cells that it receives. Those of a later axis cost more,
 * since they are packed from shorter pieces. */
static double split_cost(const dgobst_mesh *mesh, const int *splits) {
  double cells = 1;
  double layers = 1;
  for (int a = 0; a < mesh->dim; a++) {
    const double length = (double)dgi_divide_up(mesh->axes[a].cells, splits[a]);
    cells *= length;
    if (splits[a] > 1) layers += (2 + 0.25 * a) / length;
  }
  return cells * layers;
}

static void search_splits(const dgobst_mesh *mesh, int a, int ranks, split_choice trial,
                          split_choice *best) {
  if (a == mesh->dim) {
    trial.cost = ranks == 1 ? split_cost(mesh, trial.splits) : INFINITY;
    if (trial.cost < best->cost) *best = trial;
    return;
  }
  for (int splits = (int)dgi_min(ranks, mesh->axes[a].cells); splits >= 1; splits--) {
    trial.splits[a] = splits;
    if (ranks % splits == 0) search_splits(mesh, a + 1, ranks / splits, trial, best);
  }
}

static dgobst_status choose_splits(const dgobst_mesh *mesh, int ranks, const int *given,
                                   int *splits) {
  split_choice best = {.cost = INFINITY};
  if (!given) {
    search_splits(mesh, 0, ranks, best, &best);
    if (isinf(best.cost))
      return DGI_FAIL(DGOBST_ERROR_UNSUPPORTED,
                      "no split of the mesh over %d ranks gives each a cell", ranks);
    given = best.splits;
  }
  double product = 1;
  for (int a = 0; a < mesh->dim; a++) {
    if (given[a] < 1 || given[a] > mesh->axes[a].cells)
      return DGI_FAIL(given[a] < 1 ? DGOBST_ERROR_ARGUMENT : DGOBST_ERROR_UNSUPPORTED,
                      "splits[%d] is %d; it must be from 1 to the axis's %lld cells", a, given[a],
                      (long long)mesh->axes[a].cells);
    splits[a] = given[a];
    product *= given[a];
  }
  if (product == ranks) return DGOBST_OK;
  return DGI_FAIL(DGOBST_ERROR_ARGUMENT,
                  "splits make %g blocks; they must make one for each of %d ranks", product, ranks);
}

static dgobst_status copy_and_split(const dgobst_mesh *whole,
                                    const dgobst_communicator *communicator, const int *given,
                                    dgobst_mesh **copy) {
  DGI_REQUIRE(whole);
  if (whole->distributed) return DGI_FAIL(DGOBST_ERROR_ARGUMENT, "whole is distributed already");
  int splits[DGOBST_MAX_DIM] = {1, 1, 1, 1, 1, 1};
  DGI_TRY(choose_splits(whole, communicator->ranks, given, splits));
  double lower[DGOBST_MAX_DIM] = {0};
  double upper[DGOBST_MAX_DIM] = {0};
  int64_t cells[DGOBST_MAX_DIM] = {0};
  const double *edges[DGOBST_MAX_DIM] = {0};
  DGI_TRY(dgobst_mesh_box(whole, lower, upper));
  for (int a = 0; a < whole->dim; a++) {
    cells[a] = whole->axes[a].cells;
    edges[a] = whole->axes[a].edges;
  }
  DGI_TRY(dgobst_mesh_create_with_edges(whole->context, whole->dim, lower, upper, cells, edges,
                                        dgobst_mesh_periodic_axes(whole), copy));
  /* Axes past the last have one block, and change nothing. */
  for (int a = DGOBST_MAX_DIM - 1, stride = 1; a >= 0; stride *= splits[a--]) {
    dgi_axis *axis = &(*copy)->axes[a];
    axis->splits = splits[a];
    axis->rank_stride = stride;
    axis->position = communicator->rank / stride % splits[a];
    axis->first = dgi_axis_block_start(axis, axis->position);
    axis->count = dgi_axis_block_start(axis, axis->position + 1) - axis->first;
  }
  return DGOBST_OK;
}

/* 52 bits that tell one list of edges from another; 0 on a uniform axis. */
static double digest_edges(const dgi_axis *axis) {
  uint64_t digest = 0;
  for (int64_t i = 0; axis->edges && i <= axis->cells; i++)
    digest = dgi_digest(digest + 1, axis->edges[i]);
  return (double)(digest >> 12);
}

/* Ranks with different meshes would exchange messages of different lengths, or values that belong
 * to other points. */
static dgobst_status check_same_everywhere(const dgobst_mesh *channel, const dgobst_mesh *mesh) {
  enum { FACTS = 6, COUNT = FACTS * DGOBST_MAX_DIM };
  double own[2 * COUNT] = {0};
  for (int64_t a = 0; a < mesh->dim; a++) {
    const dgi_axis *axis = &mesh->axes[a];
    const double facts[FACTS] = {axis->lower,        axis->upper,
                                 axis->min_width,    (double)axis->cells,
                                 digest_edges(axis), axis->periodic ? -axis->splits : axis->splits};
    memcpy(own + a * FACTS, facts, sizeof facts);
  }
  for (int i = 0; i < COUNT; i++) own[COUNT + i] = -own[i];
  DGI_TRY(dgi_reduce(channel, DGOBST_REDUCE_MAX, (int64_t)2 * COUNT, own));
  for (int i = 0; i < COUNT; i++)
    if (own[i] != -own[COUNT + i])
      return DGI_FAIL(DGOBST_ERROR_MISMATCH,
                      "the ranks passed meshes or splits that differ on axis %d", i / FACTS);
  return DGOBST_OK;
}

dgobst_status dgobst_mesh_create_distributed(const dgobst_mesh *whole,
                                             const dgobst_communicator *communicator,
                                             const int *splits, dgobst_mesh **mesh) {
  DGI_REQUIRE(communicator);
  DGI_TRY(dgi_check_range("communicator->size", communicator->size, sizeof *communicator,
                          sizeof *communicator));
  DGI_TRY(dgi_check_range("communicator->ranks", communicator->ranks, 1, INT32_MAX));
  DGI_TRY(dgi_check_range("communicator->rank", communicator->rank, 0, communicator->ranks - 1));
  DGI_REQUIRE(communicator->reduce);
  DGI_REQUIRE(communicator->exchange);

  const dgobst_mesh channel = {.distributed = true, .communicator = *communicator};
  DGI_TRY(dgi_agree(&channel, DGI_CHECK_POINTER(mesh)));
  dgobst_mesh *created = NULL;
  dgobst_status status = dgi_agree(&channel, copy_and_split(whole, communicator, splits, &created));
  if (status == DGOBST_OK) status = check_same_everywhere(&channel, created);
  if (status != DGOBST_OK) {
    dgobst_mesh_release(created);
    return status;
  }
  created->distributed = true;
  created->communicator = *communicator;
  *mesh = created;
  return DGOBST_OK;
}

const dgobst_communicator *dgobst_mesh_communicator(const dgobst_mesh *mesh) {
  return mesh && mesh->distributed ? &mesh->communicator : NULL;
}

dgobst_status dgobst_mesh_block(const dgobst_mesh *mesh, int rank, int64_t *first, int64_t *cells) {
  DGI_REQUIRE(mesh);
  DGI_REQUIRE(first);
  DGI_REQUIRE(cells);
  DGI_TRY(dgi_check_range("rank", rank, 0, mesh->distributed ? mesh->communicator.ranks - 1 : 0));
  for (int a = 0; a < mesh->dim; a++) {
    const dgi_axis *axis = &mesh->axes[a];
    const int position = rank / axis->rank_stride % axis->splits;
    first[a] = dgi_axis_block_start(axis, position);
    cells[a] = dgi_axis_block_start(axis, position + 1) - first[a];
  }
  return DGOBST_OK;
}
