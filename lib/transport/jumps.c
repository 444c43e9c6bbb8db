#include "transport/jumps.h"

#include "base/error.h"
#include "base/parallel.h"
#include "mesh/collective.h"
#include "sweep/halo.h"
#include "transport/stepped_flow.h"
#include <string.h>

/* Work on all of this rank's lines along the sweep's axis. */
typedef struct line_pass {
  void (*visit)(const struct line_pass *pass, const dgi_line *velocity, unsigned char *marks,
                double *out);
  const dgi_jumps *jumps;
  const dgi_sweep *sweep;
  const dgi_axis *axis;
  const dgi_sweep *velocity_sweep; /* the same, but past an end stands the nearest node */
  const dgi_buffer *at_sides;
  const dgi_source *old;
  double *out;
} line_pass;

static dgobst_status visit_line(int64_t line, int thread, void *argument) {
  (void)thread;
  const line_pass *pass = argument;
  const dgobst_space *space = pass->sweep->space;
  const int64_t stride = space->stride[pass->sweep->axis];
  const dgi_line velocity = {pass->velocity_sweep, &pass->jumps->velocity, line / stride,
                             line % stride};
  pass->visit(pass, &velocity, (unsigned char *)pass->jumps->marks.data + line * pass->axis->count,
              pass->out + velocity.outer * space->extent[pass->sweep->axis] * stride +
                  velocity.inner);
  return DGOBST_OK;
}

static void visit_lines(line_pass pass) {
  const dgobst_space *space = pass.sweep->space;
  dgi_sweep velocity_sweep = *pass.sweep;
  velocity_sweep.averages = false;
  pass.velocity_sweep = &velocity_sweep;
  pass.axis = &space->mesh->axes[pass.sweep->axis];
  (void)dgi_parallel_for(dgi_threads_for(space->mesh->context, space->size),
                         space->size / space->extent[pass.sweep->axis], visit_line, &pass);
}

/* More cells than any path of the sweep crosses, or all of them. */
static int64_t longest_path(const dgi_sweep *sweep) {
  const int64_t cells = sweep->space->mesh->axes[sweep->axis].cells;
  return dgi_min(dgi_max(-sweep->first, sweep->first + sweep->span), cells);
}

typedef struct {
  double ends[2], size;
} traces;

/* Zero for a cell past an open end. */
static traces traces_of(const dgi_line *velocity, int64_t cell, const double *at_upper_end) {
  const dgobst_space *space = velocity->sweep->space;
  const dgi_axis *axis = &space->mesh->axes[velocity->sweep->axis];
  traces found = {{0, 0}, 0};
  if (!axis->periodic && (cell < 0 || cell >= axis->cells)) return found;
  double values[DGI_MAX_NODES];
  dgi_read_cell(velocity, cell, values);
  for (int b = 0; b < space->n; b++) {
    found.ends[0] += at_upper_end[b] * values[space->n - 1 - b];
    found.ends[1] += at_upper_end[b] * values[b];
  }
  found.size = dgi_fmax(fabs(found.ends[0]), fabs(found.ends[1]));
  return found;
}

static void mark(const dgi_axis *axis, int64_t cell, unsigned char *marks) {
  if (cell >= axis->first && cell < axis->first + axis->count) marks[cell - axis->first] = 1;
}

/* Marks a cell beside a jump, and those that the flow reaches from it on one side. */
static void mark_downstream(const line_pass *pass, const dgi_line *velocity, int64_t cell,
                            int heading, unsigned char *marks) {
  const dgi_axis *axis = pass->axis;
  /* The last cell of this rank that lies that way. */
  const int64_t last = heading > 0 ? axis->first + axis->count - 1 : axis->first;
  mark(axis, cell, marks);
  if ((last - cell) * heading <= 0) return;
  dgi_walker walker = dgi_start_walk(velocity, 1, cell + heading, heading > 0 ? 0 : 1);
  for (double time = pass->sweep->duration;
       time > 0 && walker.heading == heading && (last - walker.cell) * heading >= 0;
       time -= dgi_walk_a_little(&walker, time))
    mark(axis, walker.cell, marks);
}

/* From the left edge of cell `own`, in its widths. */
static double position_from(const dgi_axis *axis, int64_t own, const dgi_walker *walker) {
  double distance = walker->position * dgi_axis_repeated_width(axis, walker->cell);
  for (int64_t cell = own; cell < walker->cell; cell++)
    distance += dgi_axis_repeated_width(axis, cell);
  for (int64_t cell = walker->cell; cell < own; cell++)
    distance -= dgi_axis_repeated_width(axis, cell);
  return distance / dgi_axis_width(axis, own);
}

/* The feet of a straight map through those of the cell's edges. If only one of them lies past a
 * side, the map goes through that one, and reaches the side from the right point. */
static void straighten_feet(const line_pass *pass, const dgi_line *velocity, int64_t cell,
                            double *feet) {
  const dgi_axis *axis = pass->axis;
  const dgobst_space *space = pass->sweep->space;
  double offsets[2];
  bool outside[2];
  for (int side = 0; side < 2; side++) {
    dgi_walker foot = dgi_start_walk(velocity, -1, cell, side);
    dgi_walk_for(&foot, pass->sweep->duration);
    offsets[side] = position_from(axis, cell, &foot) - side;
    outside[side] =
        !axis->periodic && (side == DGOBST_LOWER ? foot.cell < 0 : foot.cell >= axis->cells);
  }
  for (int side = 0; side < 2; side++) {
    if (!outside[side]) continue;
    dgi_walker front = dgi_start_walk(velocity, 1, side * (axis->cells - 1), side);
    const double start = position_from(axis, cell, &front);
    const int heading = 1 - 2 * side;
    for (double time = pass->sweep->duration; time > 0 && (cell - front.cell) * heading >= 0;)
      time -= dgi_walk_a_little(&front, time);
    const double share = fabs(front.position - side);
    if (front.cell != cell || share < 1e-9) continue;
    const double foot = offsets[side] + side;
    offsets[1 - side] = foot + (start - foot) / share - (1 - side);
  }
  for (int a = 0; a < space->n; a++)
    feet[a * space->stride[pass->sweep->axis]] =
        dgi_axis_width(axis, cell) *
        (offsets[0] + (offsets[1] - offsets[0]) * (0.5 + 0.5 * space->basis.nodes[a]));
}

/* With a jump in the end cell, its polynomial says nothing of the velocity outside. */
static void distrust_end_cell(const line_pass *pass, const dgi_line *velocity, dgobst_side side,
                              unsigned char *marks) {
  mark(pass->axis, side == DGOBST_LOWER ? 0 : pass->axis->cells - 1, marks);
  double *pairs = pass->at_sides[side].data;
  if (!pairs) return;
  double outside[DGI_MAX_NODES];
  dgi_read_cell(velocity, side == DGOBST_LOWER ? -1 : pass->axis->cells, outside);
  double *pair = pairs + 2 * (velocity->outer * pass->sweep->space->stride[pass->sweep->axis] +
                              velocity->inner);
  pair[0] = outside[0];
  pair[1] = 0;
}

/* Each edge is judged by the two cells on either side, so that a multiple zero is no jump. */
static void mark_line(const line_pass *pass, const dgi_line *velocity, unsigned char *marks,
                      double *feet) {
  const dgi_axis *axis = pass->axis;
  const dgobst_space *space = pass->sweep->space;
  const double threshold = dgi_jump_threshold(&space->basis);
  double at_upper_end[DGI_MAX_NODES];
  dgi_basis_values(&space->basis, 1, at_upper_end);
  int64_t first = axis->first - longest_path(pass->sweep);
  int64_t last = axis->first + axis->count + longest_path(pass->sweep);
  if (!axis->periodic) {
    first = dgi_max(first, 1);
    last = dgi_min(last, axis->cells - 1);
  }
  memset(marks, 0, (size_t)axis->count);
  traces near[4];
  for (int i = 1; i < 4; i++) near[i] = traces_of(velocity, first + i - 3, at_upper_end);
  for (int64_t edge = first; edge <= last; edge++) {
    for (int i = 0; i < 3; i++) near[i] = near[i + 1];
    near[3] = traces_of(velocity, edge + 1, at_upper_end);
    const double size =
        dgi_fmax(dgi_fmax(near[0].size, near[1].size), dgi_fmax(near[2].size, near[3].size));
    if (!(fabs(near[1].ends[1] - near[2].ends[0]) > threshold * size)) continue;
    mark_downstream(pass, velocity, edge - 1, -1, marks);
    mark_downstream(pass, velocity, edge, 1, marks);
    /* An end cell has no second edge to show a jump that the next cell's mirrors. */
    if (!axis->periodic && edge <= 2) distrust_end_cell(pass, velocity, DGOBST_LOWER, marks);
    if (!axis->periodic && edge >= axis->cells - 2)
      distrust_end_cell(pass, velocity, DGOBST_UPPER, marks);
  }
  for (int64_t j = 0; j < axis->count; j++)
    if (marks[j])
      straighten_feet(pass, velocity, axis->first + j,
                      feet + j * space->n * space->stride[pass->sweep->axis]);
}

dgobst_status dgi_mark_jumps(dgi_jumps *jumps, const dgi_sweep *sweep, const double *velocity,
                             bool suspected, double *feet, const dgi_buffer at_sides[2]) {
  enum { JUDGING_CELLS = 2 };
  const dgobst_space *space = sweep->space;
  const dgobst_mesh *mesh = space->mesh;
  const int64_t cells = space->size / space->n;
  double found = suspected;
  jumps->found = false;
  DGI_TRY(dgi_reduce(mesh, DGOBST_REDUCE_MAX, 1, &found));
  if (found == 0) return DGOBST_OK;
  DGI_TRY(dgi_agree(mesh, dgi_buffer_reserve(&jumps->marks, mesh->context, cells, 1)));
  const int64_t reach = longest_path(sweep) + JUDGING_CELLS;
  jumps->velocity = (dgi_source){.values = velocity};
  DGI_TRY(dgi_fetch_halo(
      &(dgi_sweep){space, .axis = sweep->axis, .first = -reach, .span = 2 * reach + 1},
      &jumps->halo, &jumps->velocity));
  visit_lines((line_pass){mark_line, jumps, sweep, .at_sides = at_sides, .out = feet});
  found = memchr(jumps->marks.data, 1, (size_t)cells) != NULL;
  DGI_TRY(dgi_reduce(mesh, DGOBST_REDUCE_MAX, 1, &found));
  jumps->found = found != 0;
  return DGOBST_OK;
}

/* Adds the projection of a piece: the new cell from x[0] to x[1] takes an old one from y[0] to
 * y[1].
 */
static void add_piece(const dgi_line *old, int64_t cell, const double x[2], const double y[2],
                      double *result) {
  const dgi_basis *basis = &old->sweep->space->basis;
  double values[DGI_MAX_NODES];
  dgi_read_cell(old, cell, values);
  for (int q = 0; q < basis->n; q++) {
    double at[DGI_MAX_NODES];
    dgi_basis_values(basis, y[0] + y[1] - 1 + (y[1] - y[0]) * basis->nodes[q], at);
    double value = 0;
    for (int b = 0; b < basis->n; b++) value += at[b] * values[b];
    value *= fabs(x[1] - x[0]) * basis->weights[q];
    dgi_basis_values(basis, x[0] + x[1] - 1 + (x[1] - x[0]) * basis->nodes[q], at);
    for (int a = 0; a < basis->n; a++) result[a] += value * at[a] / basis->weights[a];
  }
}

/* A point and its foot lie on one path. So as the point goes up the stream through a segment, its
 * foot walks on back for as long. */
static void add_segment(const dgi_line *velocity, const dgi_line *old, int64_t cell,
                        const double bounds[2], double rate, double *result) {
  if (rate == 0) {
    add_piece(old, cell, bounds, bounds, result);
    return;
  }
  dgi_walker foot = dgi_start_walk(velocity, -1, cell, 0.5 * (bounds[0] + bounds[1]));
  foot.position = bounds[rate > 0];
  double x[2] = {0, foot.position};
  dgi_walk_for(&foot, old->sweep->duration);
  for (double time = (bounds[1] - bounds[0]) / fabs(rate); time > 0;) {
    const double from = foot.position;
    const double taken = dgi_walk_a_little(&foot, time);
    time -= taken;
    x[0] = x[1];
    x[1] = bounds[rate < 0] + rate * time;
    if (taken > 0) add_piece(old, foot.cell, x, (double[]){from, foot.position}, result);
  }
}

static double clip_at_foot(const dgi_line *velocity, const dgi_line *old, int64_t cell, int node,
                           double value) {
  const dgi_basis *basis = &old->sweep->space->basis;
  const int n = basis->n;
  dgi_walker foot = dgi_start_walk(velocity, -1, cell, 0.5 + 0.5 * basis->nodes[node]);
  dgi_walk_for(&foot, old->sweep->duration);
  int passed = 0;
  while (passed < n && basis->nodes[passed] < 2 * foot.position - 1) passed++;
  double before[DGI_MAX_NODES];
  double after[DGI_MAX_NODES];
  dgi_read_cell(old, foot.cell - (passed == 0), before);
  dgi_read_cell(old, foot.cell + (passed == n), after);
  const double left = before[passed > 0 ? passed - 1 : n - 1];
  const double right = after[passed < n ? passed : 0];
  return dgi_fmin(dgi_fmax(left, right), dgi_fmax(dgi_fmin(left, right), value));
}

static void redo_line(const line_pass *pass, const dgi_line *velocity, unsigned char *marks,
                      double *out) {
  const dgobst_space *space = pass->sweep->space;
  const dgi_line old = {pass->sweep, pass->old, velocity->outer, velocity->inner};
  for (int64_t j = 0; j < pass->axis->count; j++) {
    if (!marks[j]) continue;
    const int64_t cell = pass->axis->first + j;
    dgi_segments segments;
    double result[DGI_MAX_NODES] = {0};
    dgi_cut_into_segments(velocity, cell, &segments);
    for (int s = 0; s < segments.count; s++)
      add_segment(velocity, &old, cell, &segments.bounds[s], segments.rates[s], result);
    for (int a = 0; a < space->n; a++)
      out[(j * space->n + a) * space->stride[pass->sweep->axis]] =
          pass->sweep->clip ? clip_at_foot(velocity, &old, cell, a, result[a]) : result[a];
  }
}

void dgi_redo_jumps(const dgi_jumps *jumps, const dgi_sweep *sweep, const dgi_source *old,
                    double *out) {
  visit_lines((line_pass){redo_line, jumps, sweep, .old = old, .out = out});
}

void dgi_jumps_free(dgi_jumps *jumps) {
  dgi_buffer_free(&jumps->marks);
  dgi_buffer_free(&jumps->halo);
  *jumps = (dgi_jumps){0};
}
