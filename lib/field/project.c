/* Projections of a function onto a space. */
#include "base/error.h"
#include "base/memory.h"
#include "field/field.h"
#include "field/tile.h"
#include "mesh/collective.h"
#include "space/tensor.h"
#include <string.h>

typedef struct {
  const dgobst_function *f;
  double t;
  dgi_rule rule;
  double *matrix; /* from a cell's samples to its nodes, along one axis */
  double *result;
} projector;

static void fill_l2_matrix(const dgi_basis *basis, const dgi_rule *rule, double *matrix) {
  for (int j = 0; j < rule->count; j++) {
    double values[DGI_MAX_NODES];
    dgi_basis_values(basis, rule->points[j], values);
    for (int i = 0; i < basis->n; i++)
      matrix[i * rule->count + j] = values[i] * rule->weights[j] / basis->weights[i];
  }
}

/* A Radau projection is the L2 projection plus the multiple of the highest Legendre polynomial that
 * makes up the value at one end. That end is the rule's last sample. */
static void match_end(const dgi_basis *basis, const dgi_rule *rule, double *matrix) {
  const int n = basis->n;
  const int last = rule->count - 1;
  double at_end[DGI_MAX_NODES];
  double highest[DGI_MAX_NODES];
  dgi_basis_values(basis, rule->points[last], at_end);
  for (int i = 0; i < n; i++) {
    double legendre[DGI_MAX_NODES];
    dgi_legendre(n, basis->nodes[i] * rule->points[last], legendre);
    highest[i] = legendre[n - 1];
  }
  for (int j = 0; j <= last; j++) {
    double missing = j == last;
    for (int i = 0; i < n; i++) missing -= at_end[i] * matrix[i * rule->count + j];
    for (int i = 0; i < n; i++) matrix[i * rule->count + j] += missing * highest[i];
  }
}

static dgobst_status project_tile(const dgi_tile *tile, void *argument) {
  const projector *job = argument;
  const dgobst_space *space = tile->space;
  DGI_TRY(dgi_tile_sample(tile, job->f, "f", job->t, tile->work[1]));
  dgi_factor factors[DGOBST_MAX_DIM];
  for (int a = 0; a < space->dim; a++)
    factors[a] = (dgi_factor){tile->cells[a], space->n, tile->samples[a], job->rule.count,
                              job->matrix + tile->begin[a]};
  double *nodes = dgi_tensor_apply(space->dim, factors, tile->work[1], tile->work);
  if (tile->part > 0)
    for (int64_t i = 0; i < tile->node_count; i++) nodes[i] += tile->kept[i];
  if (tile->part + 1 < tile->parts)
    memcpy(tile->kept, nodes, (size_t)tile->node_count * sizeof *nodes);
  else
    dgi_tile_scatter(tile, nodes, job->result);
  return DGOBST_OK;
}

static dgobst_status choose_rule(const dgobst_space *space, int points, int subcells,
                                 dgi_rule *rule) {
  static const int default_subcells[DGOBST_MAX_DIM] = {8, 2, 1, 1, 1, 1};
  if (points == 0) points = space->n + (space->dim <= 3 ? 2 : 1);
  if (points < space->n)
    return DGI_FAIL(DGOBST_ERROR_ARGUMENT, "points is %d; at degree %d it must be 0 or at least %d",
                    points, space->n - 1, space->n);
  if (subcells < 0)
    return DGI_FAIL(DGOBST_ERROR_ARGUMENT, "subcells is %d; it must be at least 0", subcells);
  if (subcells == 0)
    subcells = dgi_affordable_subcells(space->mesh, points, default_subcells[space->dim - 1]);
  return dgi_rule_create(space->mesh->context, space->dim, DGOBST_RULE_GAUSS, points, subcells,
                         rule);
}

static dgobst_status project_aside(const dgobst_space *space, dgobst_projection projection,
                                   int points, int subcells, projector *job) {
  DGI_TRY(dgi_check_function("f", job->f, space->dim, 1));
  DGI_TRY(dgi_check_finite("t", job->t));
  DGI_TRY(dgi_check_range("projection", (int)projection, DGOBST_PROJECT_L2,
                          DGOBST_PROJECT_INTERPOLATE));
  job->result = dgi_allocate_values(space);
  if (!job->result) return DGOBST_ERROR_MEMORY;
  if (projection == DGOBST_PROJECT_INTERPOLATE) {
    if (points == 0 && subcells == 0)
      return dgi_sample_nodes(job->f, "f", space, job->t, &job->result);
    return DGI_FAIL(DGOBST_ERROR_ARGUMENT,
                    "points is %d and subcells is %d; for interpolation both must be 0", points,
                    subcells);
  }
  dgi_rule *rule = &job->rule;
  DGI_TRY(choose_rule(space, points, subcells, rule));
  if (projection != DGOBST_PROJECT_L2)
    rule->points[rule->count++] = projection == DGOBST_PROJECT_RADAU_LEFT ? -1 : 1;
  job->matrix = dgi_allocate(space->mesh->context, (int64_t)space->n * rule->count, sizeof(double));
  if (!job->matrix) return DGOBST_ERROR_MEMORY;
  fill_l2_matrix(&space->basis, rule, job->matrix);
  if (projection != DGOBST_PROJECT_L2) match_end(&space->basis, rule, job->matrix);
  DGI_TRY(dgi_for_each_tile(space, rule, job->f, project_tile, job));
  return dgi_check_values("the projection of f", space, job->result);
}

dgobst_status dgobst_field_project_with_quadrature(dgobst_field *field, const dgobst_function *f,
                                                   double t, dgobst_projection projection,
                                                   int points, int subcells) {
  DGI_REQUIRE(field);
  projector job = {.f = f, .t = t};
  const dgobst_status status = dgi_agree(
      field->space->mesh, project_aside(field->space, projection, points, subcells, &job));
  if (status == DGOBST_OK) dgi_field_commit(field, &job.result);
  dgi_free(job.result);
  dgi_free(job.matrix);
  dgi_rule_free(&job.rule);
  return status;
}

dgobst_status dgobst_field_project(dgobst_field *field, const dgobst_function *f, double t) {
  return dgobst_field_project_with_quadrature(field, f, t, DGOBST_PROJECT_L2, 0, 0);
}

dgobst_status dgobst_field_interpolate(dgobst_field *field, const dgobst_function *f, double t) {
  return dgobst_field_project_with_quadrature(field, f, t, DGOBST_PROJECT_INTERPOLATE, 0, 0);
}
