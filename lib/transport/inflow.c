/* A point whose foot lies past a side takes the data
 * from when and where its characteristic came in. */
#include "transport/inflow.h"

#include "base/error.h"
#include "base/scratch.h"
#include "function/function.h"
#include <string.h>

/* One quadrature point of the part of a cell that flowed in. */
typedef struct {
  int64_t index; /* of the cell's first node */
  double reference, weight;
  double open_value;    /* what the sweep used there */
  double factor, added; /* take the data to the middle of the step, where the sweeps act */
} arrival;

typedef struct {
  dgobst_transport *transport;
  const dgi_sweep *sweep;
  const dgi_split_clock *clock;
  int side;
  double *out;
  /* Points that wait for one call of the callback, which takes a single time. */
  const dgobst_function *data;
  double t;
  int64_t count;
  arrival arrivals[DGI_BATCH];
  double x[DGI_BATCH * DGOBST_MAX_DIM];
} injection;
_Static_assert(sizeof(injection) <= DGI_SCRATCH_BYTES, "an injection is one block");

static dgobst_status flush(injection *job) {
  const dgobst_space *space = job->sweep->space;
  double values[DGI_BATCH];
  if (job->count == 0) return DGOBST_OK;
  DGI_TRY(dgi_evaluate(job->data, "the inflow data", job->t, job->count, job->x, values));
  dgi_kernels_of(space)->range(values, job->count, job->transport->inflow_range);
  for (int64_t i = 0; i < job->count; i++) {
    const arrival *point = &job->arrivals[i];
    const double change =
        point->weight * (point->factor * values[i] + point->added - point->open_value);
    double tests[DGI_MAX_NODES];
    dgi_basis_values(&space->basis, point->reference, tests);
    for (int a = 0; a < space->n; a++)
      job->out[point->index + a * space->stride[job->sweep->axis]] +=
          change * tests[a] / space->basis.weights[a];
  }
  job->count = 0;
  return DGOBST_OK;
}

static double side_coordinate(const dgi_axis *axis, int side) {
  return side == DGOBST_LOWER ? axis->lower : axis->upper;
}

/* How far past the side the foot of a point of a cell lies. */
static double depth_of_foot(const injection *job, int64_t line, int64_t cell, int64_t index,
                            double reference) {
  const dgi_sweep *sweep = job->sweep;
  const dgobst_space *space = sweep->space;
  const dgi_axis *axis = &space->mesh->axes[sweep->axis];
  double offset = 0;
  if (sweep->feet) {
    double weights[DGI_MAX_NODES];
    dgi_basis_values(&space->basis, reference, weights);
    for (int a = 0; a < space->n; a++)
      offset += weights[a] * sweep->feet[index + a * space->stride[sweep->axis]];
  } else {
    offset =
        -sweep->duration * (sweep->line_velocity ? sweep->line_velocity[line] : sweep->velocity);
  }
  return (2 * job->side - 1) *
         (dgi_cell_point(axis, cell, reference) - side_coordinate(axis, job->side) + offset);
}

/* The reference coordinate up to which the feet of a cell lie past the side, by regula falsi. */
static double end_of_inflow(const injection *job, int64_t line, int64_t cell, int64_t index) {
  enum { STEPS = 12 };
  double outside = 2 * job->side - 1;
  double inside = -outside;
  double deep = depth_of_foot(job, line, cell, index, outside);
  if (deep <= 0) return outside;
  double shallow = depth_of_foot(job, line, cell, index, inside);
  if (shallow >= 0) return inside;
  const double rounding = 1e-14 * (deep - shallow);
  double middle = 0;
  for (int step = 0; step < STEPS; step++) {
    middle = outside + (inside - outside) * deep / (deep - shallow);
    const double depth = depth_of_foot(job, line, cell, index, middle);
    if (fabs(depth) <= rounding) break;
    if (depth > 0) {
      outside = middle;
      deep = depth;
    } else {
      inside = middle;
      shallow = depth;
    }
  }
  return middle;
}

/* When, into the sweep, a foot at this depth reaches the side. Outside, the velocity is linear. */
static double time_to_enter(const injection *job, int64_t line, double depth) {
  const dgi_sweep *sweep = job->sweep;
  const double *measured = job->transport->feet[sweep->axis].at_sides[job->side].data;
  const double velocity = sweep->feet            ? measured[2 * line]
                          : sweep->line_velocity ? sweep->line_velocity[line]
                                                 : sweep->velocity;
  const double speed = (1 - 2 * job->side) * velocity;
  if (speed <= 0) return sweep->duration;
  const double slowing = sweep->feet ? fmin(measured[2 * line + 1] * depth / speed, 1 - 1e-15) : 0;
  const double time = depth / speed * (slowing == 0 ? 1 : -log1p(-slowing) / slowing);
  return fmin(fmax(time, 0), sweep->duration);
}

/* In a split step each axis has its own clock. This moves x, on the side, to where all of them read
 * `elapsed`. If that is outside another side with data, the path really came in later, there. */
static const dgobst_function *find_entry(const injection *job, int64_t node, double *x,
                                         double *elapsed) {
  const dgobst_transport *transport = job->transport;
  const dgobst_space *space = transport->space;
  const int own = job->sweep->axis;
  const dgobst_function *data = transport->inflow[own][job->side];
  double velocity[DGOBST_MAX_DIM];
  double delay = 0;
  for (int a = 0; a < space->dim; a++) {
    velocity[a] = dgi_velocity_at(&transport->velocity[DGOBST_SL], space, a, node);
    if (a == own || velocity[a] == 0) continue;
    x[a] -= velocity[a] * (job->clock->elapsed[a] - *elapsed);
    const int entry = velocity[a] < 0;
    const double wait = (side_coordinate(&space->mesh->axes[a], entry) - x[a]) / velocity[a];
    if (!transport->inflow[a][entry] || wait <= delay) continue;
    delay = wait;
    data = transport->inflow[a][entry];
  }
  for (int a = 0; a < space->dim; a++)
    x[a] = dgi_axis_wrap(&space->mesh->axes[a], x[a] + velocity[a] * delay);
  *elapsed += delay;
  return data;
}

static dgobst_status add_point(injection *job, const dgi_cell_run *open, int64_t line, int64_t cell,
                               int q) {
  const dgobst_space *space = job->sweep->space;
  const int a = job->sweep->axis;
  const dgi_axis *axis = &space->mesh->axes[a];
  const int64_t inner = space->stride[a];
  const int64_t index =
      (line / inner * space->extent[a] + (cell - axis->first) * space->n) * inner + line % inner;
  const double start = 2 * job->side - 1;
  const double half = 0.5 * (end_of_inflow(job, line, cell, index) - start);
  if (half == 0) return DGOBST_OK;
  const double reference = start + half * (1 + space->basis.nodes[q]);

  double x[DGOBST_MAX_DIM];
  dgi_node_points(space, a, line, 1, x);
  x[a] = side_coordinate(axis, job->side);
  const int64_t node = index + (job->side == DGOBST_LOWER ? q : space->n - 1 - q) * inner;
  double elapsed = job->clock->elapsed[a] +
                   time_to_enter(job, line, depth_of_foot(job, line, cell, index, reference));
  const dgobst_function *data = find_entry(job, node, x, &elapsed);
  const double t = job->clock->t + (data->flags & DGOBST_STEADY ? 0 : elapsed);
  if (job->count == DGI_BATCH || data != job->data || t != job->t) DGI_TRY(flush(job));
  job->data = data;
  job->t = t;

  double open_value = 0;
  dgi_values_past_end(job->sweep, open, line / inner, line % inner, 1, &open_value);
  const dgi_source_term *source = job->clock->source;
  const double to_middle = 0.5 * job->clock->dt - elapsed;
  memcpy(job->x + job->count * space->dim, x, (size_t)space->dim * sizeof *x);
  job->arrivals[job->count++] = (arrival){
      .index = index,
      .reference = reference,
      .weight = fabs(half) * space->basis.weights[q],
      .open_value = open_value,
      .factor = exp(-job->transport->discount * to_middle),
      .added = dgi_discounted_time(job->transport->discount, to_middle) *
               (source->values ? source->values[node] : source->constant),
  };
  return DGOBST_OK;
}

static dgobst_status inject(injection *job, const dgi_source *old) {
  const dgi_sweep *sweep = job->sweep;
  const dgobst_space *space = sweep->space;
  const dgi_axis *axis = &space->mesh->axes[sweep->axis];
  for (job->side = 0; job->side < 2; job->side++) {
    /* This rank's cells whose span passes the side. */
    const bool upper = job->side == DGOBST_UPPER;
    const int64_t begin =
        dgi_max(axis->first, upper ? axis->cells - (sweep->first + sweep->span - 1) : 0);
    const int64_t end = dgi_min(axis->first + axis->count, upper ? axis->cells : -sweep->first);
    if (!job->transport->inflow[sweep->axis][job->side] || begin >= end) continue;
    const dgi_cell_run open = dgi_find_cells(sweep, old, upper ? axis->cells : -1);
    /* Lines innermost: at a constant velocity they share their times, and so one call. */
    for (int64_t cell = begin; cell < end; cell++)
      for (int q = 0; q < space->n; q++)
        for (int64_t line = 0; line < space->size / space->extent[sweep->axis]; line++)
          DGI_TRY(add_point(job, &open, line, cell, q));
  }
  return flush(job);
}

dgobst_status dgi_inject_inflow(dgobst_transport *transport, const dgi_sweep *sweep,
                                const dgi_source *old, const dgi_split_clock *clock, double *out) {
  dgobst_context *context = sweep->space->mesh->context;
  injection *job = dgi_borrow_scratch(context);
  if (!job) return DGOBST_ERROR_MEMORY;
  job->transport = transport;
  job->sweep = sweep;
  job->clock = clock;
  job->out = out;
  job->data = NULL;
  job->t = 0;
  job->count = 0;
  const dgobst_status status = inject(job, old);
  dgi_return_scratch(context, job);
  return status;
}
