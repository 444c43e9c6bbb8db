#include "hjb/policy_arc.h"

#include "base/error.h"
#include "function/function.h"

enum { MOST_PROBES = 8 };

/* Between samples a region may be this much steeper than it is across them. */
static const double slope_allowance = 1.25;

void dgi_arc_point(const dgi_arc *arc, int dim, double u, double *x) {
  for (int a = 0; a < dim; a++)
    x[a] = arc->start[a] + u * (arc->terms[0][a] + u * (arc->terms[1][a] + u * arc->terms[2][a]));
}

bool dgi_bring_inside(const dgobst_mesh *mesh, double *x) {
  bool left = false;
  for (int a = 0; a < mesh->dim; a++) {
    const dgi_axis *axis = &mesh->axes[a];
    if (x[a] >= axis->lower && x[a] < axis->upper) continue;
    left = left || (!axis->periodic && x[a] != axis->upper);
    x[a] = dgi_fmin(dgi_fmax(dgi_axis_wrap(axis, x[a]), axis->lower), axis->upper);
  }
  return left;
}

void dgi_arc_reach(const dgobst_space *space, const double *x, double *reach) {
  const double share = dgi_fmin(0.5, 1.5 / space->n);
  for (int a = 0; a < space->dim; a++) {
    const dgi_axis *axis = &space->mesh->axes[a];
    reach[a] = share * dgi_axis_width(axis, axis->edges ? dgi_axis_find(axis, x[a]) : 0);
  }
}

double dgi_in_reaches(int dim, const double *reach, const double *v, const double *from) {
  double largest = 0;
  for (int a = 0; a < dim; a++)
    largest = dgi_fmax(largest, fabs(v[a] - (from ? from[a] : 0)) / reach[a]);
  return largest;
}

bool dgi_arc_is_resolved(int dim, const double *reach, double h, const double *at_start,
                         const double *at_middle) {
  return h * dgi_in_reaches(dim, reach, at_middle, NULL) <= 1.5 &&
         h * dgi_in_reaches(dim, reach, at_middle, at_start) <= 0.25;
}

dgobst_status dgi_path_velocities(const dgobst_hjb *problem, double s, int64_t count,
                                  const double *x, dgi_pair pair, double *velocities) {
  const int dim = problem->space->dim;
  for (int64_t first = 0; first < count; first += DGI_BATCH)
    DGI_TRY(dgi_hjb_dynamics(problem, dgi_hjb_other_clock(problem, s),
                             dgi_min(count - first, DGI_BATCH), x + first * dim, pair,
                             velocities + first * dim));
  for (int64_t i = 0; i < count * dim; i++) velocities[i] *= -dgi_velocity_sign(problem);
  return DGOBST_OK;
}

void dgi_arcs_place(const dgi_arc_samples *samples) {
  const dgobst_mesh *mesh = samples->problem->space->mesh;
  for (int j = 0; j <= samples->parts; j++)
    for (int64_t i = 0; i < samples->count; i++) {
      const int64_t sample = j * samples->count + i;
      double *x = samples->points + sample * mesh->dim;
      dgi_arc_point(&samples->arcs[i], mesh->dim, (double)j / samples->parts, x);
      samples->outside[sample] = dgi_bring_inside(mesh, x);
    }
}

typedef struct {
  double u, value;
} reading;

/* The slope that a region needs to reach 0 between two readings above it. */
static double slope_needed(reading left, reading right) {
  return (left.value + right.value) / (right.u - left.u);
}

typedef struct {
  const dgi_arc_samples *samples;
  const dgi_arc *arc;
  const dgobst_function *region;
  const char *name;
} crossing;

/* Reads the region where the tip of a V through both readings would be if it lay at 0. For the
 * distance to a flat wall between them, that is inside the wall, however thin. */
static dgobst_status read_between(const crossing *c, reading left, reading right, reading *tip) {
  const dgobst_hjb *problem = c->samples->problem;
  double x[DGOBST_MAX_DIM] = {0};
  tip->u = left.u + left.value / slope_needed(left, right);
  dgi_arc_point(c->arc, problem->space->dim, tip->u, x);
  dgi_bring_inside(problem->space->mesh, x);
  const double t = dgi_hjb_other_clock(problem, c->samples->s - tip->u * c->samples->h);
  return dgi_evaluate(c->region, c->name, t, 1, x, &tip->value);
}

/* Closes in on the least value between two readings, as long as that may be below 0. */
static dgobst_status find_dip(const crossing *c, reading left, reading right, double slope,
                              reading *lowest) {
  DGI_TRY(read_between(c, left, right, lowest));
  for (int probe = 1; probe < MOST_PROBES && lowest->value > 0; probe++) {
    const bool leftward = slope_needed(left, *lowest) < slope_needed(*lowest, right);
    const reading from = leftward ? left : *lowest;
    const reading to = leftward ? *lowest : right;
    if (!(slope_needed(from, to) <= slope)) break;
    reading tip;
    DGI_TRY(read_between(c, from, to, &tip));
    if (tip.value < lowest->value)
      left = from, right = to, *lowest = tip;
    else if (leftward)
      left = tip;
    else
      right = tip;
  }
  return DGOBST_OK;
}

/* `values` and `places` begin at this arc's first sample. */
static dgobst_status look_between_samples(const crossing *c, double *values, double *places) {
  const int parts = c->samples->parts;
  const int64_t stride = c->samples->count;
  double steepest = 0;
  for (int j = 0; j < parts; j++)
    steepest = dgi_fmax(steepest, fabs(values[(j + 1) * stride] - values[j * stride]));
  for (int j = 0; j < parts; j++) {
    const double before = values[j * stride];
    const double after = values[(j + 1) * stride];
    if (before <= 0 || after <= 0 || before + after > slope_allowance * steepest ||
        fabs(after - before) >= (1 - 1e-6) * steepest)
      continue;
    reading dip;
    DGI_TRY(find_dip(c, (reading){(double)j / parts, before}, (reading){(j + 1.) / parts, after},
                     slope_allowance * steepest * parts, &dip));
    if (dip.value > 0) continue;
    values[(j + 1) * stride] = dip.value;
    if (places) places[(j + 1) * stride] = dip.u;
  }
  return DGOBST_OK;
}

dgobst_status dgi_arcs_meet(const dgi_arc_samples *samples, const dgobst_function *region,
                            const char *name, double *values, double *places) {
  const dgobst_hjb *problem = samples->problem;
  const int64_t count = samples->count;
  const int together = region->flags & DGOBST_STEADY ? samples->parts + 1 : 1;
  for (int j = 0; j <= samples->parts; j += together) {
    const double t = dgi_hjb_other_clock(problem, samples->s - samples->h * j / samples->parts);
    DGI_TRY(dgi_evaluate(region, name, t, together * count,
                         samples->points + j * count * problem->space->dim, values + j * count));
  }
  for (int j = 0; places && j <= samples->parts; j++)
    for (int64_t i = 0; i < count; i++) places[j * count + i] = (double)j / samples->parts;
  for (int64_t i = 0; i < count; i++)
    DGI_TRY(look_between_samples(&(crossing){samples, &samples->arcs[i], region, name}, values + i,
                                 places ? places + i : NULL));
  return DGOBST_OK;
}
