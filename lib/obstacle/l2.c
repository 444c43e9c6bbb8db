#include "obstacle/l2.h"

#include "base/error.h"
#include "base/memory.h"
#include "base/parallel.h"
#include "field/bernstein.h"
#include "obstacle/crossing.h"
#include "space/tensor.h"
#include <string.h>

enum {
  MAX_CELL_POINTS = 1 << 24,
  TASK_POINTS = 4096,
  LEAST_KEPT = 1 << 20,
  MAX_AXIS_POINTS = DGOBST_MAX_SUBCELLS * DGI_FIT_POINTS
};

struct dgi_l2_form {
  const dgobst_obstacle *obstacle;
  const dgobst_space *space;
  int subcells, axis_points;
  int64_t cells, nodes, points; /* this rank's cells, and the nodes and samples of each */
  int64_t task_cells;
  int64_t *offsets; /* of a cell's nodes in a field */
  double reference[MAX_AXIS_POINTS];
  double to_points[MAX_AXIS_POINTS * DGI_MAX_NODES], to_nodes[DGI_MAX_NODES * MAX_AXIS_POINTS];
  double to_bernstein[DGI_MAX_NODES * DGI_MAX_NODES];
  double growth; /* a polynomial's range is at most so many times that of its nodal values */
  dgi_fit_tables tables;

  /* Steady g~ only: how far it is from its projection, on each cell. */
  double *slack[2];
  /* Each thread has work space, and keeps the samples of steady cells in slot cell % slots. */
  int threads;
  int64_t slots, thread_doubles;
  double *scratch;

  const double *in;
  double *out;
};

typedef struct {
  double x[DGI_PATH_COORDINATES];
  /* Of one cell along each axis. Two axes have the most in all, given the limit on its points. */
  double coordinates[2 * DGOBST_MAX_SUBCELLS * DGI_MAX_NODES];
} sample_points;

typedef struct {
  double *u, *result, *work[2];
  double *fresh[2]; /* the samples of a task's cells */
  double *kept[2];
  sample_points *points;
  dgi_fit *fit; /* in one dimension */
  double *tags; /* 1 + the cell in each slot, or 0 */
} workspace;

typedef struct {
  int64_t number, offset;
  int64_t index[DGOBST_MAX_DIM];
} cell_cursor;

static int64_t power(int64_t base, int exponent) {
  return exponent == 0 ? 1 : base * power(base, exponent - 1);
}

dgobst_status dgi_l2_check_subcells(const dgobst_space *space, int subcells) {
  DGI_TRY(dgi_check_range("subcells", subcells, 0, DGOBST_MAX_SUBCELLS));
  const int64_t points = power((int64_t)subcells * space->n, space->dim);
  if (points <= MAX_CELL_POINTS) return DGOBST_OK;
  return DGI_FAIL(DGOBST_ERROR_LIMIT,
                  "subcells is %d, which gives a cell %lld points; it may have at most 2^24",
                  subcells, (long long)points);
}

static void fill_tables(dgi_l2_form *form) {
  const dgi_basis *basis = &form->space->basis;
  const int n = basis->n;
  const int rule = form->axis_points / form->subcells;
  const bool line = form->space->dim == 1;
  if (line) dgi_fit_tables_init(&form->tables);
  for (int j = 0; j < form->axis_points; j++) {
    const int part = j / rule;
    const double point = line ? form->tables.points[j % rule] : basis->nodes[j % rule];
    form->reference[j] = (2 * part + 1 + point) / form->subcells - 1;
    if (line) continue;
    double *values = &form->to_points[(int64_t)j * n];
    dgi_basis_values(basis, form->reference[j], values);
    for (int i = 0; i < n; i++)
      form->to_nodes[i * form->axis_points + j] =
          values[i] * basis->weights[j % rule] / (form->subcells * basis->weights[i]);
  }
  dgi_bernstein_matrix(basis, form->to_bernstein);
  /* For Gauss nodes the Lebesgue function is greatest at the ends. */
  double at_end[DGI_MAX_NODES];
  double lebesgue = 0;
  dgi_basis_values(basis, 1, at_end);
  for (int i = 0; i < n; i++) lebesgue += fabs(at_end[i]);
  form->growth = pow(lebesgue, form->space->dim);
  for (int64_t node = 0; node < form->nodes; node++) {
    int64_t rest = node;
    for (int a = form->space->dim - 1; a >= 0; a--, rest /= n)
      form->offsets[node] += rest % n * form->space->stride[a];
  }
}

dgobst_status dgi_l2_create(const dgobst_obstacle *obstacle, dgi_l2_form **form) {
  static const int default_subcells[DGOBST_MAX_DIM] = {1, 4, 2, 2, 2, 2};
  const dgobst_space *space = obstacle->space;
  dgobst_context *context = space->mesh->context;
  dgi_l2_form *created = dgi_allocate_zeroed(context, 1, sizeof *created);
  if (!created) return DGOBST_ERROR_MEMORY;
  created->obstacle = obstacle;
  created->space = space;
  created->subcells = obstacle->subcells ? obstacle->subcells : default_subcells[space->dim - 1];
  created->axis_points = created->subcells * (space->dim == 1 ? DGI_FIT_POINTS : space->n);
  created->nodes = power(space->n, space->dim);
  created->points = power(created->axis_points, space->dim);
  created->cells = space->size / created->nodes;
  created->task_cells = dgi_clamp(TASK_POINTS / created->points, 1, created->cells);
  created->offsets = dgi_allocate_zeroed(context, created->nodes, sizeof *created->offsets);
  bool allocated = created->offsets != NULL;
  for (int side = 0; side < 2 && allocated; side++) {
    if (!obstacle->bounds[side]) continue;
    created->slack[side] = dgi_allocate(context, created->cells, sizeof(double));
    allocated = created->slack[side] != NULL;
  }
  if (!allocated) {
    dgi_l2_free(created);
    return DGOBST_ERROR_MEMORY;
  }
  fill_tables(created);
  *form = created;
  return DGOBST_OK;
}

void dgi_l2_free(dgi_l2_form *form) {
  if (!form) return;
  dgi_free(form->offsets);
  dgi_free(form->slack[0]);
  dgi_free(form->slack[1]);
  dgi_free(form->scratch);
  dgi_free(form);
}

static bool is_steady(const dgi_l2_form *form) { return form->slack[0] || form->slack[1]; }

static workspace thread_workspace(const dgi_l2_form *form, int thread) {
  workspace room = {.tags = form->scratch + thread * form->thread_doubles};
  room.u = room.tags + form->slots;
  room.result = room.u + form->nodes;
  room.work[0] = room.result + form->nodes;
  room.work[1] = room.work[0] + form->points;
  double *next = room.work[1] + form->points;
  for (int side = 0; side < 2; side++) {
    if (!form->obstacle->functions[side]) continue;
    room.fresh[side] = next;
    room.kept[side] = next + form->task_cells * form->points;
    next = room.kept[side] + form->slots * form->points;
  }
  room.points = (void *)next;
  room.fit = (void *)(room.points + 1);
  return room;
}

static void forget_samples(const dgi_l2_form *form) {
  for (int thread = 0; thread < form->threads; thread++)
    memset(thread_workspace(form, thread).tags, 0, (size_t)form->slots * sizeof(double));
}

static dgobst_status reserve_threads(dgi_l2_form *form) {
  const int64_t samples = form->cells * form->points;
  const int threads = (int)dgi_min(dgi_obstacle_threads(form->obstacle, samples),
                                   dgi_divide_up(form->cells, form->task_cells));
  if (form->scratch && threads == form->threads) return DGOBST_OK;
  dgi_free(form->scratch);
  const int sides = (form->obstacle->functions[0] != NULL) + (form->obstacle->functions[1] != NULL);
  const int64_t affordable = dgi_max(LEAST_KEPT, form->space->size) / threads / (form->points + 1);
  form->threads = threads;
  form->slots = is_steady(form) ? dgi_min(affordable, form->cells) : 0;
  form->thread_doubles =
      form->slots + 2 * form->nodes + (2 + sides * (form->task_cells + form->slots)) * form->points;
  form->thread_doubles += (int64_t)(sizeof(sample_points) / sizeof(double));
  if (form->space->dim == 1) form->thread_doubles += (int64_t)(sizeof(dgi_fit) / sizeof(double));
  form->scratch =
      dgi_allocate(form->space->mesh->context, threads * form->thread_doubles, sizeof(double));
  if (!form->scratch) return DGOBST_ERROR_MEMORY;
  forget_samples(form);
  return DGOBST_OK;
}

static cell_cursor find_cell(const dgobst_space *space, int64_t number) {
  cell_cursor cell = {.number = number};
  for (int a = space->dim - 1; a >= 0; a--) {
    cell.index[a] = number % space->mesh->axes[a].count;
    number /= space->mesh->axes[a].count;
    cell.offset += cell.index[a] * space->n * space->stride[a];
  }
  return cell;
}

static void next_cell(const dgobst_space *space, cell_cursor *cell) {
  const int last = space->dim - 1;
  cell->number++;
  cell->offset += space->n;
  if (++cell->index[last] == space->mesh->axes[last].count) *cell = find_cell(space, cell->number);
}

/* Samples g~ on `count` consecutive cells. */
static dgobst_status sample_cells(const dgi_l2_form *form, const workspace *room, cell_cursor cell,
                                  int64_t count, double *const out[2]) {
  const int dim = form->space->dim;
  double *x = room->points->x;
  double *coordinates = room->points->coordinates;
  int filled = 0;
  int64_t written = 0;
  for (int64_t c = 0; c < count; c++, next_cell(form->space, &cell)) {
    int index[DGOBST_MAX_DIM] = {0};
    for (int a = 0; a < dim; a++) {
      const dgi_axis *axis = &form->space->mesh->axes[a];
      for (int j = 0; j < form->axis_points; j++)
        coordinates[j * dim + a] =
            dgi_inner_point(axis, axis->first + cell.index[a], form->reference[j]);
    }
    for (int64_t point = 0; point < form->points; point++) {
      for (int a = 0; a < dim; a++) x[filled * dim + a] = coordinates[index[a] * dim + a];
      for (int a = dim - 1; a >= 0 && ++index[a] == form->axis_points; a--) index[a] = 0;
      if (++filled < DGI_PATH_BATCH && written + filled < count * form->points) continue;
      DGI_TRY(dgi_sample_step(form->obstacle, filled, x, out, written));
      written += filled;
      filled = 0;
    }
  }
  return DGOBST_OK;
}

static void point_at(double *const arrays[2], int64_t offset, double *pointers[2]) {
  for (int side = 0; side < 2; side++) pointers[side] = arrays[side] ? arrays[side] + offset : NULL;
}

static double *transform(const dgi_l2_form *form, const workspace *room, const double *matrix,
                         int rows, int columns, const double *in) {
  dgi_factor factors[DGOBST_MAX_DIM];
  for (int a = 0; a < form->space->dim; a++)
    factors[a] = (dgi_factor){1, rows, columns, columns, matrix};
  double *const swapped[2] = {room->work[1], room->work[0]};
  return dgi_tensor_apply(form->space->dim, factors, in, in == swapped[1] ? swapped : room->work);
}

static double *at_points(const dgi_l2_form *form, const workspace *room, const double *nodes) {
  return transform(form, room, form->to_points, form->axis_points, form->space->n, nodes);
}

static void project(const dgi_l2_form *form, const workspace *room, const double *samples) {
  memcpy(room->result,
         transform(form, room, form->to_nodes, form->space->n, form->axis_points, samples),
         (size_t)form->nodes * sizeof(double));
}

static dgobst_status store(const dgi_l2_form *form, const cell_cursor *cell, const double *nodes,
                           double *values) {
  for (int64_t i = 0; i < form->nodes; i++) values[cell->offset + form->offsets[i]] = nodes[i];
  if (dgi_find_not_finite(form->nodes, nodes) < 0) return DGOBST_OK;
  double x[DGOBST_MAX_DIM];
  dgi_node_points(form->space, DGI_NO_AXIS, cell->offset, 1, x);
  const dgi_point_text point = dgi_format_point(form->space->dim, x);
  return DGI_FAIL(DGOBST_ERROR_NOT_FINITE,
                  "the projection of the obstacle step overflows near x = %s; it must be finite",
                  point.text);
}

static dgobst_status project_obstacle(const dgi_l2_form *form, const workspace *room,
                                      const cell_cursor *cell, double *const samples[2]) {
  const bool line = form->space->dim == 1;
  if (line)
    DGI_TRY(dgi_fit_cell(&form->tables, form->obstacle, cell->number, form->subcells, samples,
                         room->fit));
  for (int side = 0; side < 2; side++) {
    if (!samples[side]) continue;
    double distance = 0;
    if (line) {
      distance = dgi_fit_project(room->fit, side, room->result);
    } else {
      project(form, room, samples[side]);
      const double *projected = at_points(form, room, room->result);
      for (int64_t j = 0; j < form->points; j++)
        distance = dgi_fmax(distance, fabs(projected[j] - samples[side][j]));
    }
    /* Forgiving rounding keeps a flat obstacle that u rests on from cutting every cell. */
    form->slack[side][cell->number] = distance - 1e-13 * fabs(room->result[0]);
    DGI_TRY(store(form, cell, room->result, form->obstacle->bounds[side]));
    if (form->slots == 0) continue;
    const int64_t slot = cell->number % form->slots;
    memcpy(room->kept[side] + slot * form->points, samples[side],
           (size_t)form->points * sizeof(double));
    room->tags[slot] = (double)cell->number + 1;
  }
  return DGOBST_OK;
}

static dgobst_status step_cut_cell(const dgi_l2_form *form, const workspace *room,
                                   const cell_cursor *cell, double *const samples[2]) {
  for (int64_t i = 0; i < form->nodes; i++)
    room->u[i] = room->result[i] = form->in[cell->offset + form->offsets[i]];
  if (form->space->dim == 1) {
    DGI_TRY(dgi_fit_cell(&form->tables, form->obstacle, cell->number, form->subcells, samples,
                         room->fit));
    for (int side = 0; side < 2; side++)
      if (samples[side]) dgi_fit_push(room->fit, side, room->u, room->result);
    return store(form, cell, room->result, form->out);
  }
  /* Projecting the change, and not the maximum, leaves a free cell exactly as it is. */
  double *change = at_points(form, room, room->u);
  const double *lower = samples[DGOBST_LOWER];
  const double *upper = samples[DGOBST_UPPER];
  for (int64_t j = 0; j < form->points; j++)
    change[j] = (lower ? dgi_fmax(0, lower[j] - change[j]) : 0) +
                (upper ? dgi_fmin(0, upper[j] - change[j]) : 0);
  project(form, room, change);
  for (int64_t i = 0; i < form->nodes; i++) room->result[i] += room->u[i];
  return store(form, cell, room->result, form->out);
}

typedef enum { FREE, COVERED, CUT } cell_state;

/* From values whose range, times `growth`, holds that of the obstacle's projection above u. */
static cell_state judge(int64_t count, const double *heights, double growth, double slack) {
  double least = heights[0];
  double most = heights[0];
  for (int64_t i = 1; i < count; i++) {
    least = dgi_fmin(least, heights[i]);
    most = dgi_fmax(most, heights[i]);
  }
  const double twice_margin = growth * (most - least) + 2 * slack;
  if (most + least + twice_margin <= 0) return FREE;
  return most + least - twice_margin >= 0 ? COVERED : CUT;
}

static cell_state classify(const dgi_l2_form *form, const workspace *room, const cell_cursor *cell,
                           int side) {
  const double *bound = form->obstacle->bounds[side] + cell->offset;
  const double *u = form->in + cell->offset;
  const double sign = dgi_side_sign(side);
  const double slack = form->slack[side][cell->number];
  double *heights = room->u;
  for (int64_t i = 0; i < form->nodes; i++)
    heights[i] = sign * (bound[form->offsets[i]] - u[form->offsets[i]]);
  const cell_state state = judge(form->nodes, heights, form->growth, slack);
  if (state != CUT) return state;
  const int n = form->space->n;
  return judge(form->nodes, transform(form, room, form->to_bernstein, n, n, heights), 1, slack);
}

static dgobst_status step_steady_cell(const dgi_l2_form *form, const workspace *room,
                                      const cell_cursor *cell) {
  const double *source = form->in;
  for (int side = 0; side < 2 && source == form->in; side++) {
    const cell_state state = form->slack[side] ? classify(form, room, cell, side) : FREE;
    if (state != FREE) source = state == COVERED ? form->obstacle->bounds[side] : NULL;
  }
  if (source) {
    for (int64_t i = 0; i < form->nodes; i++)
      form->out[cell->offset + form->offsets[i]] = source[cell->offset + form->offsets[i]];
    return DGOBST_OK;
  }
  if (form->slots == 0) {
    DGI_TRY(sample_cells(form, room, *cell, 1, room->fresh));
    return step_cut_cell(form, room, cell, room->fresh);
  }
  const int64_t slot = cell->number % form->slots;
  double *samples[2];
  point_at(room->kept, slot * form->points, samples);
  if (room->tags[slot] != (double)cell->number + 1) {
    room->tags[slot] = 0;
    DGI_TRY(sample_cells(form, room, *cell, 1, samples));
    room->tags[slot] = (double)cell->number + 1;
  }
  return step_cut_cell(form, room, cell, samples);
}

/* Takes the step on a task's cells, or projects the obstacle on them if there is no input. */
static dgobst_status run_task(int64_t task, int thread, void *argument) {
  const dgi_l2_form *form = argument;
  const workspace room = thread_workspace(form, thread);
  cell_cursor cell = find_cell(form->space, task * form->task_cells);
  const int64_t count = dgi_min(form->task_cells, form->cells - cell.number);
  if (form->in && is_steady(form)) {
    for (int64_t c = 0; c < count; c++, next_cell(form->space, &cell))
      DGI_TRY(step_steady_cell(form, &room, &cell));
    return DGOBST_OK;
  }
  DGI_TRY(sample_cells(form, &room, cell, count, room.fresh));
  for (int64_t c = 0; c < count; c++, next_cell(form->space, &cell)) {
    double *samples[2];
    point_at(room.fresh, c * form->points, samples);
    DGI_TRY((form->in ? step_cut_cell : project_obstacle)(form, &room, &cell, samples));
  }
  return DGOBST_OK;
}

dgobst_status dgi_l2_run(dgi_l2_form *form, const double *in, double *out) {
  DGI_TRY(reserve_threads(form));
  form->in = in;
  form->out = out;
  /* A step against a steady obstacle costs far less than sampling it. */
  const int worthwhile = in && is_steady(form)
                             ? dgi_threads_for(form->space->mesh->context, 8 * form->space->size)
                             : form->threads;
  return dgi_parallel_for((int)dgi_min(form->threads, worthwhile),
                          dgi_divide_up(form->cells, form->task_cells), run_task, form);
}

dgobst_status dgi_l2_prepare(dgi_l2_form *form) {
  DGI_TRY(reserve_threads(form));
  forget_samples(form);
  return is_steady(form) ? dgi_l2_run(form, NULL, NULL) : DGOBST_OK;
}
