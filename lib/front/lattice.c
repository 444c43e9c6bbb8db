#include "front/lattice.h"

#include "base/error.h"
#include "base/memory.h"
#include "base/parallel.h"
#include "function/grid.h"
#include "mesh/collective.h"
#include <string.h>

enum { MARGIN = DGI_LATTICE_MARGIN, POINTS_AT_ONCE = 256 };

/* The nodes at each open side. A lone node stands for its whole axis. */
static int64_t side_nodes(const dgobst_space *space, const dgi_axis *axis) {
  return !axis->periodic && axis->cells * space->n > 1;
}

/* `node` counts the space's nodes over the whole axis, so that a side is -1 or their number. */
static double place_node(const dgobst_space *space, const dgi_axis *axis, int64_t node,
                         double *spacing) {
  const int64_t nodes = axis->cells * space->n;
  const int64_t within = axis->periodic ? dgi_modulo(node, nodes) : dgi_clamp(node, 0, nodes - 1);
  const double width = dgi_axis_width(axis, within / space->n);
  const double x = dgi_cell_point(axis, within / space->n, space->basis.nodes[within % space->n]);
  *spacing = width / space->n;
  if (axis->periodic)
    return x + (double)(node - within) / (double)nodes * (axis->upper - axis->lower);
  if (node == within) return x;
  /* Just inside, since a function may be singular on the side itself. */
  const double beyond = (double)(node < 0 ? -1 - node : node - nodes) * width - 0x1p-40 * width;
  return node < 0 ? axis->lower - beyond : axis->upper + beyond;
}

static dgobst_status lay_out_axis(const dgobst_space *space, int a, dgi_lattice_axis *axis) {
  const dgi_axis *cells = &space->mesh->axes[a];
  const int64_t nodes = cells->cells * space->n;
  const int64_t sides = side_nodes(space, cells);
  const int64_t field_first = cells->first * space->n;
  const int64_t own_first = field_first - (cells->position == 0 ? sides : 0);
  const int64_t own_end =
      field_first + space->extent[a] + (cells->position == cells->splits - 1 ? sides : 0);
  const int64_t copies = cells->splits > 1 ? MARGIN : 0;
  const int64_t first = cells->periodic ? own_first - copies : dgi_max(own_first - copies, -sides);
  const int64_t end = cells->periodic ? own_end + copies : dgi_min(own_end + copies, nodes + sides);
  axis->count = end - first;
  axis->own_first = own_first - first;
  axis->own_end = own_end - first;
  axis->field_first = field_first - first;
  axis->wraps = cells->periodic && cells->splits == 1;

  const int64_t length = axis->count + (int64_t)2 * MARGIN;
  double *tables = dgi_allocate(space->mesh->context, length, 2 * sizeof(double) + sizeof(int64_t));
  if (!tables) return DGOBST_ERROR_MEMORY;
  axis->x = tables + MARGIN;
  axis->spacing = axis->x + length;
  axis->offset = (int64_t *)(axis->spacing + length);
  for (int64_t i = -MARGIN; i < axis->count + MARGIN; i++) {
    axis->x[i] = place_node(space, cells, first + i, &axis->spacing[i]);
    axis->offset[i] = axis->stride *
                      (axis->wraps ? dgi_modulo(i, axis->count) : dgi_clamp(i, 0, axis->count - 1));
  }
  return DGOBST_OK;
}

/* The layers in one message: no more than the thinnest block has. */
static int64_t layers_at_once(const dgi_lattice *lattice, int a) {
  const dgi_axis *cells = &lattice->space->mesh->axes[a];
  return dgi_min(cells->cells / cells->splits * lattice->space->n, MARGIN);
}

dgobst_status dgi_lattice_init(dgi_lattice *lattice, const dgobst_space *space) {
  *lattice = (dgi_lattice){.space = space, .dim = space->dim, .size = 1};
  for (int a = space->dim - 1; a >= 0; a--) {
    lattice->axes[a].stride = lattice->size;
    DGI_TRY(lay_out_axis(space, a, &lattice->axes[a]));
    if (lattice->axes[a].count > DGI_MAX_BYTES / lattice->size)
      return DGI_FAIL(DGOBST_ERROR_MEMORY, "the nodes of a front do not fit the address space");
    lattice->size *= lattice->axes[a].count;
  }
  int64_t longest = 0;
  for (int a = 0; a < space->dim; a++)
    if (space->mesh->axes[a].splits > 1)
      longest =
          dgi_max(longest, lattice->size / lattice->axes[a].count * layers_at_once(lattice, a));
  if (longest == 0) return DGOBST_OK;
  lattice->messages = dgi_allocate(space->mesh->context, longest, 2 * sizeof(double));
  return lattice->messages ? DGOBST_OK : DGOBST_ERROR_MEMORY;
}

void dgi_lattice_free(dgi_lattice *lattice) {
  for (int a = 0; a < lattice->dim; a++)
    if (lattice->axes[a].x) dgi_free(lattice->axes[a].x - MARGIN);
  dgi_free(lattice->messages);
}

void *dgi_lattice_allocate(const dgi_lattice *lattice, size_t size) {
  return dgi_allocate(lattice->space->mesh->context, lattice->size, size);
}

/* Layers `first` to `end` - 1 along an axis, as far as the lattice has them. */
typedef struct {
  int64_t start, length, runs, period;
} layers;

static layers select_layers(const dgi_lattice *lattice, int a, int64_t first, int64_t end,
                            bool wanted) {
  const dgi_lattice_axis *axis = &lattice->axes[a];
  first = dgi_clamp(first, 0, axis->count);
  end = wanted ? dgi_clamp(end, first, axis->count) : first;
  const int64_t period = axis->count * axis->stride;
  return (layers){first * axis->stride, (end - first) * axis->stride, lattice->size / period,
                  period};
}

/* Passes the layers that lie `near` to `far` - 1 before a block's end on to the next block. */
static dgobst_status pass_layers(const dgi_lattice *lattice, int a, int direction, int64_t near,
                                 int64_t far, double *values) {
  const dgobst_mesh *mesh = lattice->space->mesh;
  const dgi_axis *cells = &mesh->axes[a];
  const int64_t first = lattice->axes[a].own_first;
  const int64_t end = lattice->axes[a].own_end;
  int ranks[2];
  bool exists[2];
  for (int i = 0; i < 2; i++) {
    const int position = cells->position + (i == 0 ? direction : -direction);
    exists[i] = cells->periodic || (position >= 0 && position < cells->splits);
    ranks[i] = mesh->communicator.rank +
               ((int)dgi_modulo(position, cells->splits) - cells->position) * cells->rank_stride;
  }
  const layers out = direction > 0
                         ? select_layers(lattice, a, end - far, end - near, exists[0])
                         : select_layers(lattice, a, first + near, first + far, exists[0]);
  const layers in = direction > 0 ? select_layers(lattice, a, first - far, first - near, exists[1])
                                  : select_layers(lattice, a, end + near, end + far, exists[1]);
  double *sent = lattice->messages;
  double *received = sent + out.runs * out.length;
  for (int64_t r = 0; r < out.runs; r++)
    memcpy(sent + r * out.length, values + out.start + r * out.period,
           (size_t)out.length * sizeof *sent);
  DGI_TRY(dgi_exchange(mesh, ranks[0], out.runs * out.length, sent, ranks[1], in.runs * in.length,
                       received));
  for (int64_t r = 0; r < in.runs; r++)
    memcpy(values + in.start + r * in.period, received + r * in.length,
           (size_t)in.length * sizeof *sent);
  return DGOBST_OK;
}

/* A thin block passes on the copies that it has just received, and each axis those of the axes
 * before it, which fills the corners. */
dgobst_status dgi_lattice_update_copies(const dgi_lattice *lattice, double *values) {
  for (int a = 0; a < lattice->dim; a++) {
    if (lattice->space->mesh->axes[a].splits == 1) continue;
    const int64_t count = layers_at_once(lattice, a);
    for (int64_t near = 0; near < MARGIN; near += count)
      for (int direction = -1; direction <= 1; direction += 2)
        DGI_TRY(pass_layers(lattice, a, direction, near, dgi_min(near + count, MARGIN), values));
  }
  return DGOBST_OK;
}

typedef struct {
  const dgobst_function *function;
  const char *name;
  double t;
  dgi_tensor_points points;
  int64_t count;
} sampling;

static dgobst_status sample_batch(int64_t batch, int thread, void *argument) {
  (void)thread;
  const sampling *job = argument;
  const dgi_tensor_points *points = &job->points;
  const int dim = job->function->dim;
  const int64_t count = dgi_min(POINTS_AT_ONCE, job->count - batch * POINTS_AT_ONCE);
  double x[POINTS_AT_ONCE * DGOBST_MAX_DIM];
  double values[POINTS_AT_ONCE];
  int64_t nodes[POINTS_AT_ONCE] = {0};
  int64_t repeats = 1; /* consecutive points that share this axis's coordinate */
  for (int a = dim - 1; a >= 0; repeats *= points->counts[a--]) {
    int64_t index = batch * POINTS_AT_ONCE / repeats % points->counts[a];
    int64_t left = repeats - batch * POINTS_AT_ONCE % repeats;
    for (int64_t i = 0; i < count; i++) {
      x[i * dim + a] = points->x[a][index];
      nodes[i] += index * points->strides[a];
      if (--left > 0) continue;
      left = repeats;
      if (++index == points->counts[a]) index = 0;
    }
  }
  DGI_TRY(dgi_evaluate(job->function, job->name, job->t, count, x, values));
  for (int64_t i = 0; i < count; i++) points->values[nodes[i]] = values[i];
  return DGOBST_OK;
}

static dgobst_status sample_own(const dgi_lattice *lattice, sampling *job, double *values) {
  dgobst_context *context = lattice->space->mesh->context;
  job->points.values = values;
  job->count = 1;
  for (int a = 0; a < lattice->dim; a++) {
    const dgi_lattice_axis *axis = &lattice->axes[a];
    job->points.x[a] = axis->x + axis->own_first;
    job->points.counts[a] = axis->own_end - axis->own_first;
    job->points.strides[a] = axis->stride;
    job->points.values += axis->own_first * axis->stride;
    job->count *= job->points.counts[a];
  }
  if (job->count < lattice->size) memset(values, 0, (size_t)lattice->size * sizeof *values);
  if (dgi_as_grid(job->function))
    return dgi_grid_sample(job->function, job->name, context, &job->points);
  return dgi_parallel_for(dgi_function_threads(job->function, context, job->count),
                          dgi_divide_up(job->count, POINTS_AT_ONCE), sample_batch, job);
}

dgobst_status dgi_lattice_sample(const dgi_lattice *lattice, const dgobst_function *function,
                                 const char *name, double t, double *values) {
  const double *constant = dgi_function_constant(function);
  if (constant) {
    for (int64_t node = 0; node < lattice->size; node++) values[node] = *constant;
    return DGOBST_OK;
  }
  sampling job = {.function = function, .name = name, .t = t};
  DGI_TRY(dgi_agree(lattice->space->mesh, sample_own(lattice, &job, values)));
  return dgi_lattice_update_copies(lattice, values);
}

void dgi_lattice_to_field(const dgi_lattice *lattice, const double *values, double *field) {
  const dgobst_space *space = lattice->space;
  const int64_t length = space->extent[space->dim - 1];
  for (int64_t first = 0; first < space->size; first += length) {
    int64_t node = 0;
    for (int a = 0; a < space->dim; a++)
      node += lattice->axes[a].stride *
              (lattice->axes[a].field_first + first / space->stride[a] % space->extent[a]);
    memcpy(field + first, values + node, (size_t)length * sizeof *field);
  }
}

void dgi_lattice_from_field(const dgi_lattice *lattice, const double *field, double *values) {
  const dgobst_space *space = lattice->space;
  for (dgi_site site = {0}; site.node < lattice->size; dgi_site_advance(lattice, &site)) {
    int64_t node = 0;
    for (int a = 0; a < space->dim; a++)
      node += space->stride[a] *
              dgi_clamp(site.index[a] - lattice->axes[a].field_first, 0, space->extent[a] - 1);
    values[site.node] = field[node];
  }
}

void dgi_lattice_surround(const dgi_lattice *lattice, const double *x, dgi_surroundings *around) {
  around->nodes[0] = 0;
  around->weights[0] = 1;
  for (int a = 0; a < lattice->dim; a++) {
    const dgi_lattice_axis *axis = &lattice->axes[a];
    /* This leaves room for a stencil of four nodes. */
    const int64_t least = axis->wraps ? 2 - MARGIN : 0;
    const int64_t most = axis->wraps ? axis->count + MARGIN - 4 : dgi_max(axis->count - 2, 0);
    int64_t i = dgi_clamp(around->index[a], least, most);
    const bool beyond = axis->wraps && (x[a] < axis->x[least] || x[a] > axis->x[most]);
    const double y = beyond ? dgi_axis_wrap(&lattice->space->mesh->axes[a], x[a]) : x[a];
    while (i < most && axis->x[i + 1] <= y) i++;
    while (i > least && axis->x[i] > y) i--;
    const double share = dgi_fmin(dgi_fmax((y - axis->x[i]) / dgi_gap(axis, i, 1), 0), 1);
    around->index[a] = i;
    around->share[a] = share;
    for (int c = 0; c < 1 << a; c++) {
      around->nodes[c + (1 << a)] = around->nodes[c] + axis->offset[i + 1];
      around->nodes[c] += axis->offset[i];
      around->weights[c + (1 << a)] = around->weights[c] * share;
      around->weights[c] *= 1 - share;
    }
  }
}

bool dgi_lattice_find(const dgi_lattice *lattice, const double *x, double *own,
                      dgi_surroundings *around) {
  const dgobst_space *space = lattice->space;
  for (int a = 0; a < lattice->dim; a++) {
    const dgi_axis *cells = &space->mesh->axes[a];
    own[a] = dgi_axis_wrap(cells, x[a]);
    const int64_t cell = dgi_axis_find(cells, own[a]) - cells->first;
    if (cell < 0 || cell >= cells->count) return false;
    around->index[a] = lattice->axes[a].field_first + cell * space->n;
  }
  dgi_lattice_surround(lattice, own, around);
  return true;
}

bool dgi_lattice_find_nearby(const dgi_lattice *lattice, const double *x, double *own,
                             dgi_surroundings *around) {
  for (int a = 0; a < lattice->dim; a++) {
    const dgi_axis *cells = &lattice->space->mesh->axes[a];
    const dgi_lattice_axis *axis = &lattice->axes[a];
    const double period = cells->upper - cells->lower;
    const double middle = 0.5 * (axis->x[0] + axis->x[axis->count - 1]);
    own[a] = cells->periodic ? x[a] - period * round((x[a] - middle) / period) : x[a];
    if (own[a] < axis->x[-1] || own[a] > axis->x[axis->count]) return false;
    around->index[a] = 0;
    for (int64_t end = axis->count; end - around->index[a] > 1;) {
      const int64_t half = (around->index[a] + end) / 2;
      if (axis->x[half] <= own[a])
        around->index[a] = half;
      else
        end = half;
    }
  }
  dgi_lattice_surround(lattice, own, around);
  return true;
}

void dgi_lattice_to_domain(const dgi_lattice *lattice, double *x) {
  for (int a = 0; a < lattice->dim; a++) {
    const dgi_axis *cells = &lattice->space->mesh->axes[a];
    x[a] = cells->periodic ? dgi_axis_wrap(cells, x[a])
                           : dgi_fmin(dgi_fmax(x[a], cells->lower), cells->upper);
  }
}
