/* Marching squares, two rows of samples at a time. Every rank ends up with all the curves. */
#include "base/error.h"
#include "base/memory.h"
#include "field/evaluate.h"
#include "field/field.h"
#include "mesh/collective.h"
#include <dgobst/levelset.h>
#include <stdlib.h>
#include <string.h>

struct dgobst_contour {
  dgi_references references;
  int64_t curves;
  int64_t *starts; /* of each curve in `points`, and then their end */
  double *points;
};

/* Where the level crosses the side between two neighbouring samples. */
typedef struct {
  int64_t side; /* twice the number of its first sample, plus 1 if it runs along a row */
  double point[2];
} crossing;

typedef struct {
  crossing from, to;
  bool continues; /* another segment leads into this one */
  bool used;
} segment;

typedef struct {
  const dgobst_field *field;
  double level;
  int axes[2];
  int64_t samples[2];
  double *x;       /* the points of one row */
  double *rows[2]; /* the values of row i are in rows[i % 2] */
  segment *segments;
  int64_t count, room;
} tracer;

/* The two ends of the axis, and between them the midpoints of 2 n equal parts of each cell. */
static double sample_coordinate(const tracer *job, int direction, int64_t index) {
  const dgobst_space *space = job->field->space;
  const dgi_axis *axis = &space->mesh->axes[job->axes[direction]];
  if (index == 0) return axis->lower;
  if (index == job->samples[direction] - 1) return axis->upper;
  const int parts = 2 * space->n;
  return dgi_cell_point(axis, (index - 1) / parts,
                        ((double)((index - 1) % parts) + 0.5) / space->n - 1);
}

static dgobst_status set_up(tracer *job, const double *point, dgobst_contour **contour) {
  const dgobst_mesh *mesh = job->field->space->mesh;
  if (mesh->dim < 2)
    return DGI_FAIL(DGOBST_ERROR_UNSUPPORTED, "field has 1 axis; a contour needs at least 2");
  DGI_TRY(dgi_check_finite("level", job->level));
  DGI_TRY(dgi_check_range("first_axis", job->axes[0], 0, mesh->dim - 1));
  DGI_TRY(dgi_check_range("second_axis", job->axes[1], 0, mesh->dim - 1));
  if (job->axes[0] == job->axes[1])
    return DGI_FAIL(DGOBST_ERROR_ARGUMENT,
                    "first_axis and second_axis are both %d; they must differ", job->axes[0]);
  if (mesh->dim > 2) DGI_REQUIRE(point);
  DGI_REQUIRE(contour);
  double corner[DGOBST_MAX_DIM] = {0};
  for (int a = 0; point && a < mesh->dim; a++) corner[a] = point[a];
  for (int direction = 0; direction < 2; direction++) {
    const dgi_axis *axis = &mesh->axes[job->axes[direction]];
    corner[job->axes[direction]] = axis->lower;
    job->samples[direction] = 2 * axis->cells * job->field->space->n + 2;
  }
  DGI_TRY(dgi_check_inside("the plane", mesh, 1, corner));

  const int64_t width = job->samples[1];
  job->x = dgi_allocate(mesh->context, width * (mesh->dim + 2), sizeof(double));
  if (!job->x) return DGOBST_ERROR_MEMORY;
  job->rows[0] = job->x + width * mesh->dim;
  job->rows[1] = job->rows[0] + width;
  for (int64_t j = 0; j < width; j++) {
    corner[job->axes[1]] = sample_coordinate(job, 1, j);
    memcpy(job->x + j * mesh->dim, corner, (size_t)mesh->dim * sizeof *corner);
  }
  return DGOBST_OK;
}

static double height(const tracer *job, int64_t i, int64_t j) {
  return job->rows[i % 2][j] - job->level;
}

/* Sides 0 to 3 run anticlockwise round the square whose first sample is (i, j). */
static crossing cross(const tracer *job, int64_t i, int64_t j, int side) {
  const int along = side % 2;
  const int64_t first[2] = {i + (side == 1), j + (side == 2)};
  const double start = height(job, first[0], first[1]);
  const double end = height(job, first[0] + 1 - along, first[1] + along);
  crossing found = {2 * (first[0] * job->samples[1] + first[1]) + along,
                    {sample_coordinate(job, 0, first[0]), sample_coordinate(job, 1, first[1])}};
  const double length = sample_coordinate(job, along, first[along] + 1) - found.point[along];
  found.point[along] += length * start / (start - end);
  return found;
}

static dgobst_status add_segment(tracer *job, segment added) {
  if (job->count == job->room) {
    const int64_t room = 2 * job->room + 256;
    segment *larger = dgi_allocate(job->field->space->mesh->context, room, sizeof *larger);
    if (!larger) return DGOBST_ERROR_MEMORY;
    if (job->segments) memcpy(larger, job->segments, (size_t)job->count * sizeof *larger);
    dgi_free(job->segments);
    job->segments = larger;
    job->room = room;
  }
  job->segments[job->count++] = added;
  return DGOBST_OK;
}

/* A segment starts on each side that leaves the set, going anticlockwise, and ends on one that
 * enters it. At a saddle the centre decides which. */
static dgobst_status march_square(tracer *job, int64_t i, int64_t j) {
  const double corners[4] = {height(job, i, j), height(job, i + 1, j), height(job, i + 1, j + 1),
                             height(job, i, j + 1)};
  const int turn = corners[0] + corners[1] + corners[2] + corners[3] <= 0 ? 1 : 3;
  for (int side = 0; side < 4; side++) {
    if (corners[side] > 0 || corners[(side + 1) % 4] <= 0) continue;
    int entry = (side + turn) % 4;
    while (corners[entry] <= 0 || corners[(entry + 1) % 4] > 0) entry = (entry + turn) % 4;
    DGI_TRY(
        add_segment(job, (segment){.from = cross(job, i, j, side), .to = cross(job, i, j, entry)}));
  }
  return DGOBST_OK;
}

static dgobst_status march(tracer *job) {
  const dgobst_mesh *mesh = job->field->space->mesh;
  const int64_t width = job->samples[1];
  for (int64_t i = 0; i < job->samples[0]; i++) {
    const double coordinate = sample_coordinate(job, 0, i);
    for (int64_t j = 0; j < width; j++) job->x[j * mesh->dim + job->axes[0]] = coordinate;
    DGI_TRY(dgobst_field_evaluate(job->field, width, job->x, job->rows[i % 2]));
    dgobst_status status = DGOBST_OK;
    for (int64_t j = 0; i > 0 && j < width - 1 && status == DGOBST_OK; j++)
      status = march_square(job, i - 1, j);
    DGI_TRY(dgi_agree(mesh, status));
  }
  return DGOBST_OK;
}

static int by_first_side(const void *left, const void *right) {
  const int64_t a = ((const segment *)left)->from.side;
  const int64_t b = ((const segment *)right)->from.side;
  return (a > b) - (a < b);
}

static segment *successor(const tracer *job, const segment *current) {
  const segment key = {.from = current->to};
  return bsearch(&key, job->segments, (size_t)job->count, sizeof key, by_first_side);
}

static void add_curve(const tracer *job, segment *first, dgobst_contour *contour) {
  int64_t end = contour->starts[contour->curves];
  memcpy(contour->points + 2 * end++, first->from.point, sizeof first->from.point);
  for (segment *current = first; current && !current->used; current = successor(job, current)) {
    current->used = true;
    memcpy(contour->points + 2 * end++, current->to.point, sizeof current->to.point);
  }
  contour->starts[++contour->curves] = end;
}

static dgobst_status link_segments(const tracer *job, dgobst_contour **result) {
  dgobst_contour *contour = *result = dgi_allocate_zeroed(NULL, 1, sizeof *contour);
  if (!contour) return DGOBST_ERROR_MEMORY;
  if (job->count == 0) return DGOBST_OK;
  /* At worst each segment is a curve of two points. */
  contour->starts = dgi_allocate_zeroed(NULL, job->count + 1, sizeof *contour->starts);
  contour->points = dgi_allocate(NULL, 4 * job->count, sizeof *contour->points);
  if (!contour->starts || !contour->points) return DGOBST_ERROR_MEMORY;

  qsort(job->segments, (size_t)job->count, sizeof *job->segments, by_first_side);
  for (int64_t i = 0; i < job->count; i++) {
    segment *next = successor(job, &job->segments[i]);
    if (next) next->continues = true;
  }
  /* Open curves are taken from their beginnings; all that is left then is closed. */
  for (int64_t i = 0; i < job->count; i++)
    if (!job->segments[i].continues) add_curve(job, &job->segments[i], contour);
  for (int64_t i = 0; i < job->count; i++)
    if (!job->segments[i].used) add_curve(job, &job->segments[i], contour);
  return DGOBST_OK;
}

dgobst_status dgobst_contour_create(const dgobst_field *field, double level, int first_axis,
                                    int second_axis, const double *point,
                                    dgobst_contour **contour) {
  DGI_REQUIRE(field);
  const dgobst_mesh *mesh = field->space->mesh;
  tracer job = {.field = field, .level = level, .axes = {first_axis, second_axis}};
  dgobst_contour *created = NULL;
  dgobst_status status = dgi_agree(mesh, set_up(&job, point, contour));
  if (status == DGOBST_OK) status = march(&job);
  if (status == DGOBST_OK) status = dgi_agree(mesh, link_segments(&job, &created));
  dgi_free(job.segments);
  dgi_free(job.x);
  if (status == DGOBST_OK)
    *contour = created;
  else
    dgobst_contour_release(created);
  return status;
}

dgobst_contour *dgobst_contour_retain(dgobst_contour *contour) {
  if (contour) dgi_retain(&contour->references);
  return contour;
}

void dgobst_contour_release(dgobst_contour *contour) {
  if (!contour || !dgi_drop(&contour->references)) return;
  dgi_free(contour->starts);
  dgi_free(contour->points);
  dgi_free(contour);
}

int64_t dgobst_contour_curves(const dgobst_contour *contour) {
  return contour ? contour->curves : 0;
}

int64_t dgobst_contour_count(const dgobst_contour *contour, int64_t curve) {
  if (curve < 0 || curve >= dgobst_contour_curves(contour)) return 0;
  return contour->starts[curve + 1] - contour->starts[curve];
}

const double *dgobst_contour_points(const dgobst_contour *contour, int64_t curve) {
  return dgobst_contour_count(contour, curve) ? contour->points + 2 * contour->starts[curve] : NULL;
}
