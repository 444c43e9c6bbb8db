/* A grid of all nodes needs no evaluation but at the ends of its axes: the rest is the array of
 * nodal values, transposed. With 2 cells of 2 nodes, an axis is three runs of points:
 *
 *   point    0  |  1  2  3  4  |  5
 *   nodes   0,1 |  0  1  2  3  | 2,3   (0,1 if the axis is periodic)
 *
 * A point is computed by the rank that has its nodes, always by the same sum. */
#include "vtk_nodes.h"

#include "base/arithmetic.h"
#include <stdlib.h>

enum { RUNS = 3, LINE_VALUES = 8, FEWEST_LAYERS = 2 * LINE_VALUES, MOST_PIECE_VALUES = 1 << 22 };

typedef struct {
  int64_t point, count;
  int64_t node; /* the first point's first one, in this rank's block */
  int terms;    /* a point is the weighted sum of so many nodes in a row */
  double weights[DGOBST_MAX_DEGREE + 1];
} run;

typedef struct {
  int64_t points;
  int64_t stride; /* between the nodes of this rank's block */
  int run_count;
  run runs[RUNS];
} direction;

/* The last direction is the fastest, as in a piece. The first is always the mesh's last axis, whose
 * nodes lie side by side, unless that is the only one. */
typedef struct {
  direction directions[DGI_VTK_AXES];
  const double *block;
  dgi_piece piece;
  double *values;
} transposition;

/* Lagrange's weights for one end, -1 or 1, of a cell. */
static run end_run(const dgi_layout *layout, int64_t point, int64_t node, double end) {
  run made = {.point = point, .count = 1, .node = node, .terms = layout->degree + 1};
  for (int i = 0; i < made.terms; i++) {
    made.weights[i] = 1;
    for (int j = 0; j < made.terms; j++)
      if (j != i)
        made.weights[i] *=
            (end - layout->reference[j]) / (layout->reference[i] - layout->reference[j]);
  }
  return made;
}

static direction direction_of(const dgi_layout *layout, int a, int64_t first, int64_t cells) {
  const dgi_layout_axis *axis = &layout->axes[a];
  const int n = layout->degree + 1;
  direction made = {.points = axis->cells * n + 2};
  made.runs[made.run_count++] = (run){1 + first * n, cells * n, 0, 1, {1}};
  if (first == 0) made.runs[made.run_count++] = end_run(layout, 0, 0, -1);
  if (axis->periodic && first == 0)
    made.runs[made.run_count++] = end_run(layout, made.points - 1, 0, -1);
  if (!axis->periodic && first + cells == axis->cells)
    made.runs[made.run_count++] = end_run(layout, made.points - 1, (cells - 1) * n, 1);
  return made;
}

static void plan(transposition *work, const dgi_layout *layout, const dgobst_mesh *mesh) {
  const dgobst_communicator *ranks = dgobst_mesh_communicator(mesh);
  int64_t first[DGOBST_MAX_DIM] = {0};
  int64_t cells[DGOBST_MAX_DIM] = {0};
  (void)dgobst_mesh_block(mesh, ranks ? ranks->rank : 0, first, cells);
  for (int d = 0; d < DGI_VTK_AXES; d++)
    work->directions[d] = (direction){.points = 1, .run_count = 1, .runs = {{0, 1, 0, 1, {1}}}};
  int64_t stride = 1;
  for (int a = layout->dim - 1; a >= 0; a--) {
    const int d = a == 0 ? 2 : layout->dim - 1 - a;
    work->directions[d] = direction_of(layout, a, first[a], cells[a]);
    work->directions[d].stride = stride;
    stride *= cells[a] * (layout->degree + 1);
  }
  int64_t extent[DGI_VTK_AXES];
  for (int d = 0; d < DGI_VTK_AXES; d++) extent[d] = work->directions[d].points;
  /* A piece with few layers would use only a part of the cache lines that it reads. */
  const int64_t wanted = extent[0] > 1 ? FEWEST_LAYERS * extent[1] * extent[2] : 0;
  work->piece = dgi_piece_begin_within(DGI_VTK_AXES, extent,
                                       dgi_clamp(wanted, DGI_PIECE_VALUES / 4, MOST_PIECE_VALUES));
}

typedef struct {
  int64_t count[DGI_VTK_AXES], from_stride[DGI_VTK_AXES], to_stride[DGI_VTK_AXES];
} box;

/* Goes by strips that are a cache line wide, so that both sides are used line by line. */
static void copy_box(const box *shape, const double *restrict from, double *restrict to) {
  const int64_t width = shape->count[0] > 1 ? LINE_VALUES : shape->count[2];
  for (int64_t j = 0; j < shape->count[1]; j++)
    for (int64_t strip = 0; strip < shape->count[2]; strip += width) {
      const int64_t end = dgi_min(strip + width, shape->count[2]);
      for (int64_t i = 0; i < shape->count[0]; i++) {
        const double *source = from + i * shape->from_stride[0] + j * shape->from_stride[1];
        double *line = to + i * shape->to_stride[0] + j * shape->to_stride[1];
        for (int64_t k = strip; k < end; k++) line[k] = source[k * shape->from_stride[2]];
      }
    }
}

/* Returns whether all the sums are finite. */
static bool sum_box(const box *shape, const run *const *runs, const double *from, double *to) {
  const int64_t *stride = shape->from_stride;
  double weights[(DGOBST_MAX_DEGREE + 1) * (DGOBST_MAX_DEGREE + 1) * (DGOBST_MAX_DEGREE + 1)];
  int64_t offsets[sizeof weights / sizeof *weights];
  int terms = 0;
  for (int i = 0; i < runs[0]->terms; i++)
    for (int j = 0; j < runs[1]->terms; j++)
      for (int k = 0; k < runs[2]->terms; k++, terms++) {
        weights[terms] = runs[0]->weights[i] * runs[1]->weights[j] * runs[2]->weights[k];
        offsets[terms] = i * stride[0] + j * stride[1] + k * stride[2];
      }
  bool finite = true;
  for (int64_t j = 0; j < shape->count[1]; j++)
    for (int64_t k = 0; k < shape->count[2]; k++)
      for (int64_t i = 0; i < shape->count[0]; i++) {
        const double *nodes = from + i * stride[0] + j * stride[1] + k * stride[2];
        double sum = 0;
        for (int term = 0; term < terms; term++) sum += weights[term] * nodes[offsets[term]];
        to[i * shape->to_stride[0] + j * shape->to_stride[1] + k] = sum;
        finite &= isfinite(sum) != 0;
      }
  return finite;
}

/* Fills what the piece has in common with one run of each direction. */
static dgobst_status fill_box(const transposition *work, const run *const *runs) {
  const dgi_piece *piece = &work->piece;
  box shape = {.to_stride = {piece->shape[1] * piece->shape[2], piece->shape[2], 1}};
  const double *from = work->block;
  double *to = work->values;
  for (int d = 0; d < DGI_VTK_AXES; d++) {
    const int64_t begin = dgi_max(runs[d]->point, piece->start[d]);
    const int64_t end = dgi_min(runs[d]->point + runs[d]->count, piece->start[d] + piece->shape[d]);
    if (end <= begin) return DGOBST_OK;
    shape.count[d] = end - begin;
    shape.from_stride[d] = work->directions[d].stride;
    from += (runs[d]->node + begin - runs[d]->point) * shape.from_stride[d];
    to += (begin - piece->start[d]) * shape.to_stride[d];
  }
  if (runs[0]->terms * runs[1]->terms * runs[2]->terms == 1)
    copy_box(&shape, from, to);
  else if (!sum_box(&shape, runs, from, to))
    return DGI_FAIL(DGOBST_ERROR_NOT_FINITE, "field is not finite at the end of an axis");
  return DGOBST_OK;
}

static dgobst_status fill_own_points(const transposition *work) {
  const direction *along = work->directions;
  for (int i = 0; i < along[0].run_count; i++)
    for (int j = 0; j < along[1].run_count; j++)
      for (int k = 0; k < along[2].run_count; k++)
        DGI_TRY(fill_box(work,
                         (const run *[]){&along[0].runs[i], &along[1].runs[j], &along[2].runs[k]}));
  return DGOBST_OK;
}

/* The ranks join their points by a maximum, which changes no bit. */
static dgobst_status fill_piece(const transposition *work, const dgobst_mesh *mesh) {
  const dgobst_communicator *ranks = dgobst_mesh_communicator(mesh);
  if (!ranks) return fill_own_points(work);
  for (int64_t i = 0; i < work->piece.count; i++) work->values[i] = -INFINITY;
  DGI_TRY(dgi_io_agree(mesh, fill_own_points(work)));
  const int code = ranks->reduce(DGOBST_REDUCE_MAX, work->piece.count, work->values, ranks->user);
  if (code == 0) return DGOBST_OK;
  return DGI_FAIL(DGOBST_ERROR_COMMUNICATION, "the communicator's reduce returned %d", code);
}

static dgobst_status write_transposed(const dgi_export *job, const double *block) {
  const dgobst_mesh *mesh = dgobst_space_mesh(job->space);
  transposition work = {.block = block};
  plan(&work, &job->grid.layout, mesh);
  work.values = dgi_io_allocate(work.piece.capacity, sizeof(double));
  dgobst_status status = dgi_io_agree(mesh, work.values ? DGOBST_OK : DGOBST_ERROR_MEMORY);
  while (status == DGOBST_OK && dgi_piece_next(&work.piece)) {
    status = fill_piece(&work, mesh);
    if (status != DGOBST_OK) break;
    if (job->draft)
      dgi_draft_write(job->draft, work.values, (size_t)work.piece.count * sizeof(double));
    status = dgi_export_agree(job, DGOBST_OK);
  }
  free(work.values);
  return status;
}

dgobst_status dgi_vtk_values(const dgi_export *job, const dgobst_field *field) {
  for (int a = 0; a < job->grid.layout.dim; a++)
    if (job->grid.axes[a].spacing != DGI_NODES_AND_ENDS) return dgi_export_values(job, field);
  dgobst_space *space = dgobst_field_space(field);
  dgobst_field *aside = NULL;
  dgobst_status status = dgobst_field_create(space, &aside);
  /* Evaluation is slower, but needs no room for a copy under the memory cap. */
  if (status == DGOBST_ERROR_MEMORY) return dgi_export_values(job, field);
  double *block = dgobst_field_data(aside);
  if (status == DGOBST_OK)
    status = dgobst_field_export(field, DGOBST_BASIS_GAUSS, dgobst_space_size(space), block);
  if (status == DGOBST_OK) status = write_transposed(job, block);
  dgobst_field_release(aside);
  return status;
}
