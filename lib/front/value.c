#include "front/value.h"

#include "field/bernstein.h"
#include "space/tensor.h"
#include <float.h>
#include <string.h>

static double longest_diagonal(const dgobst_mesh *mesh) {
  double diagonal = 0;
  for (int a = 0; a < mesh->dim; a++) diagonal = hypot(diagonal, mesh->axes[a].max_width);
  return diagonal;
}

void dgi_value_of_reach(const dgi_front *front, double s, double *work, double *field) {
  const double diagonal = longest_diagonal(front->lattice.space->mesh);
  for (int64_t node = 0; node < front->lattice.size; node++) {
    const double floor = front->clearances ? -front->clearances[node] : -INFINITY;
    const bool reached = front->times[node] <= s && isfinite(front->times[node]);
    work[node] = floor > 0 ? floor : reached ? dgi_fmax(floor, -diagonal) : diagonal;
  }
  dgi_lattice_to_field(&front->lattice, work, field);
}

static int64_t nodes_in_cell(const dgobst_space *space) {
  int64_t count = 1;
  for (int a = 0; a < space->dim; a++) count *= space->n;
  return count;
}

int64_t dgi_reconcile_room(const dgobst_space *space) { return 7 * nodes_in_cell(space); }

typedef struct {
  const dgi_front *front;
  double s;
  int64_t count;
  int64_t *in_field, *in_lattice; /* each node's offset from the cell's first */
  double *values;
  double *leads; /* how far the front is from each node; negative behind it */
  double *work[2];
  double bernstein[DGI_MAX_NODES * DGI_MAX_NODES];
} cell;

/* True if the values' polynomial keeps the sign all over the cell. */
static bool keeps_sign(const cell *c, double sign) {
  const dgobst_space *space = c->front->lattice.space;
  double range[2] = {INFINITY, -INFINITY};
  for (int64_t i = 0; i < c->count; i++) {
    range[0] = dgi_fmin(range[0], sign * c->values[i]);
    range[1] = dgi_fmax(range[1], sign * c->values[i]);
  }
  if (range[0] <= 0 || range[0] == range[1]) return range[0] > 0;
  dgi_factor factors[DGOBST_MAX_DIM];
  for (int a = 0; a < space->dim; a++)
    factors[a] = (dgi_factor){1, space->n, space->n, space->n, c->bernstein};
  const double *coefficients = dgi_tensor_apply(space->dim, factors, c->values, c->work);
  for (int64_t i = 0; i < c->count; i++)
    if (sign * coefficients[i] <= 0) return false;
  return true;
}

/* The new values are the leads, at the size of the old ones. Far from the front they are level. */
static void reconcile_cell(const cell *c, int64_t first_node, double diagonal, double *field) {
  const dgi_front *front = c->front;
  bool agrees = true;
  bool far = true;
  double sizes[2] = {0, 0};
  for (int64_t i = 0; i < c->count; i++) {
    const int64_t node = first_node + c->in_lattice[i];
    const double time = front->times[node];
    const double floor = front->clearances ? -front->clearances[node] : -INFINITY;
    double lead = isinf(time) ? diagonal : (time - c->s) * front->speeds[node];
    if (lead == 0 && front->speeds[node] == 0) lead = -diagonal;
    lead = floor > 0 ? floor : dgi_fmax(dgi_fmin(dgi_fmax(lead, -diagonal), diagonal), floor);
    c->values[i] = field[c->in_field[i]];
    c->leads[i] = lead;
    agrees &= (c->values[i] <= 0) == (lead <= 0);
    far &= fabs(lead) == diagonal && lead == c->leads[0];
    sizes[0] += fabs(c->values[i]);
    sizes[1] += fabs(lead);
  }
  if (agrees && (!far || keeps_sign(c, c->leads[0] > 0 ? 1 : -1))) return;
  const double scale = dgi_fmax(sizes[0] / sizes[1], 0x1p-20 * front->start_slope);
  for (int64_t i = 0; i < c->count; i++) {
    const int64_t node = first_node + c->in_lattice[i];
    const double floor = front->clearances ? -front->clearances[node] : -INFINITY;
    field[c->in_field[i]] = floor > 0 ? floor : dgi_fmax(scale * c->leads[i], floor);
  }
}

void dgi_reconcile_value(const dgi_front *front, double s, double *work, double *field) {
  const dgi_lattice *lattice = &front->lattice;
  const dgobst_space *space = lattice->space;
  const int64_t count = nodes_in_cell(space);
  cell c = {.front = front, .s = s, .count = count, .values = work, .leads = work + count};
  c.work[0] = work + 2 * count;
  c.work[1] = work + 3 * count;
  c.in_field = (int64_t *)(work + 4 * count);
  c.in_lattice = c.in_field + count;
  dgi_bernstein_matrix(&space->basis, c.bernstein);
  for (int64_t i = 0; i < count; i++) {
    c.in_field[i] = c.in_lattice[i] = 0;
    for (int64_t a = space->dim - 1, rest = i; a >= 0; rest /= space->n, a--) {
      c.in_field[i] += rest % space->n * space->stride[a];
      c.in_lattice[i] += rest % space->n * lattice->axes[a].stride;
    }
  }
  for (int64_t number = 0; number < space->size / count; number++) {
    int64_t in_field = 0;
    int64_t in_lattice = 0;
    double squares = 0;
    for (int64_t a = space->dim - 1, rest = number; a >= 0; rest /= space->mesh->axes[a--].count) {
      const dgi_lattice_axis *axis = &lattice->axes[a];
      const int64_t index = rest % space->mesh->axes[a].count * space->n;
      const double width = axis->spacing[axis->field_first + index] * space->n;
      in_field += index * space->stride[a];
      in_lattice += (axis->field_first + index) * axis->stride;
      squares += width * width;
    }
    reconcile_cell(&c, in_lattice, sqrt(squares), field + in_field);
  }
}
