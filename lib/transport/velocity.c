#include "transport/velocity.h"

#include "base/digest.h"
#include "base/error.h"
#include "function/function.h"
#include "mesh/collective.h"
#include <string.h>

static const char role[] = "the velocity";

/* Samples seen along one axis, as [outer][length][inner]. */
typedef struct {
  const double *values;
  int64_t outer, length, inner;
} axis_view;

static axis_view view_along(const dgobst_space *space, const dgi_component *component, int own,
                            int along) {
  axis_view view = {component->lines ? component->lines : component->nodes, 1, 1, 1};
  for (int a = 0; a < space->dim; a++) {
    if (a == own && component->lines) continue;
    if (a < along) view.outer *= space->extent[a];
    if (a == along) view.length = space->extent[a];
    if (a > along) view.inner *= space->extent[a];
  }
  return view;
}

static bool varies(axis_view view) {
  for (int64_t outer = 0; outer < view.outer; outer++) {
    const double *values = view.values + outer * view.length * view.inner;
    for (int64_t i = view.inner; i < view.length * view.inner; i++)
      if (values[i] != values[i - view.inner]) return true;
  }
  return false;
}

/* A digest of the first slice, exact in a double even when summed over all ranks. */
static double digest_slice(axis_view view, uint64_t seed) {
  uint64_t digest = seed;
  for (int64_t outer = 0; outer < view.outer; outer++) {
    for (int64_t i = 0; i < view.inner; i++)
      digest = dgi_digest(digest, view.values[outer * view.length * view.inner + i]);
  }
  return (double)(digest >> 32);
}

/* Samples can be constant on each rank and still differ between ranks. They do not, if the ranks at
 * the first position hold the same slices as those at each other one. */
static dgobst_status varies_anywhere(const dgobst_mesh *mesh, int along, axis_view view,
                                     bool *result) {
  const dgi_axis *axis = &mesh->axes[along];
  double found = varies(view);
  DGI_TRY(dgi_reduce(mesh, DGOBST_REDUCE_MAX, 1, &found));
  if (found == 0 && axis->splits > 1) {
    const double digest = digest_slice(
        view, (uint64_t)(mesh->communicator.rank - axis->position * axis->rank_stride));
    for (int other = 1; other < axis->splits && found == 0; other++) {
      found = axis->position == 0 ? digest : axis->position == other ? -digest : 0;
      DGI_TRY(dgi_reduce(mesh, DGOBST_REDUCE_SUM, 1, &found));
    }
  }
  *result = found != 0;
  return DGOBST_OK;
}

static dgobst_status measure(const dgobst_space *space, int a, dgi_component *component) {
  const dgi_axis *axis = &space->mesh->axes[a];
  const axis_view view = view_along(space, component, a, a);
  const bool by_cell = axis->edges && !component->lines;
  const int64_t size = view.outer * view.length * view.inner;
  const int64_t piece = by_cell ? space->n * view.inner : size;
  double maxima[3] = {-INFINITY, -INFINITY, 0};
  for (int64_t i = 0; i < size / piece; i++) {
    double range[2] = {INFINITY, -INFINITY};
    dgi_kernels_of(space)->range(view.values + i * piece, piece, range);
    const double width =
        by_cell ? dgi_axis_width(axis, axis->first + i % axis->count) : axis->min_width;
    maxima[0] = dgi_fmax(maxima[0], -range[0]);
    maxima[1] = dgi_fmax(maxima[1], range[1]);
    maxima[2] = dgi_fmax(maxima[2], dgi_fmax(-range[0], range[1]) / width);
  }
  DGI_TRY(dgi_reduce(space->mesh, DGOBST_REDUCE_MAX, 3, maxima));
  component->least = -maxima[0];
  component->most = maxima[1];
  component->rate = maxima[2];
  return DGOBST_OK;
}

/* Component a at one node of each of its lines: from its samples, or else from the function. */
static dgobst_status sample_slice(const dgi_velocity *velocity, const dgobst_space *space, double t,
                                  int a, int64_t node, double *slice) {
  const double *nodes = velocity->components[a].nodes;
  if (!nodes) {
    double *out[DGOBST_MAX_DIM] = {0};
    out[a] = slice;
    return dgi_sample_plane(velocity->function, role, space, t, a,
                            dgi_node_coordinate(space, a, node), out);
  }
  const int64_t inner = space->stride[a];
  for (int64_t outer = 0; outer < space->size / (space->extent[a] * inner); outer++)
    memcpy(slice + outer * inner, nodes + (outer * space->extent[a] + node) * inner,
           (size_t)inner * sizeof *slice);
  return DGOBST_OK;
}

/* Fills the table of a shear. A declared one is compared with a second slice, placed at the golden
 * section so that no symmetry of the velocity makes the two alike. */
static dgobst_status tabulate_lines(dgi_velocity *velocity, const dgobst_space *space, double t,
                                    int a) {
  dgi_component *component = &velocity->components[a];
  const bool declared = velocity->declared_shears & DGOBST_AXIS(a);
  const int64_t lines = space->size / space->extent[a];
  DGI_TRY(dgi_buffer_reserve(&component->line_storage, space->mesh->context, (1 + declared) * lines,
                             sizeof(double)));
  double *table = component->line_storage.data;
  component->lines = table;
  DGI_TRY(sample_slice(velocity, space, t, a, 0, table));
  if (!declared) return DGOBST_OK;

  DGI_TRY(sample_slice(velocity, space, t, a, (int64_t)(0.618 * (double)space->extent[a]),
                       table + lines));
  double range[2] = {0, 0};
  dgi_kernels_of(space)->range(table, 2 * lines, range);
  const double rounding = 1e-9 * dgi_fmax(-range[0], range[1]) + 1e-13;
  for (int64_t i = 0; i < lines; i++)
    if (fabs(table[i] - table[lines + i]) > rounding)
      return DGI_FAIL(
          DGOBST_ERROR_ARGUMENT,
          "axis %d was declared a shear, but its velocity component is both %g and %g on one line",
          a, table[i], table[lines + i]);
  return DGOBST_OK;
}

static dgobst_status find_structure(dgi_velocity *velocity, const dgobst_space *space, double t,
                                    int a) {
  dgi_component *component = &velocity->components[a];
  bool varying = false;
  if (!(velocity->declared_shears & DGOBST_AXIS(a)))
    DGI_TRY(varies_anywhere(space->mesh, a, view_along(space, component, a, a), &varying));
  if (varying)
    component->depends = DGOBST_AXIS(a);
  else
    DGI_TRY(dgi_agree(space->mesh, tabulate_lines(velocity, space, t, a)));
  for (int other = 0; other < space->dim; other++) {
    if (other == a) continue;
    DGI_TRY(varies_anywhere(space->mesh, other, view_along(space, component, a, other), &varying));
    if (varying) component->depends |= DGOBST_AXIS(other);
  }
  return DGOBST_OK;
}

static dgobst_status sample_components(dgi_velocity *velocity, dgi_workspace *workspace, double t) {
  const dgobst_space *space = workspace->space;
  if (velocity->declared_shears != DGOBST_AXIS(space->dim) - 1) {
    double *out[DGOBST_MAX_DIM] = {0};
    for (int a = 0; a < space->dim; a++) {
      DGI_TRY(dgi_take_field(workspace, &velocity->components[a].nodes));
      out[a] = velocity->components[a].nodes;
    }
    DGI_TRY(dgi_agree(space->mesh, dgi_sample_nodes(velocity->function, role, space, t, out)));
  }
  for (int a = 0; a < space->dim; a++) {
    dgi_component *component = &velocity->components[a];
    component->lines = NULL;
    component->depends = 0;
    if (velocity->by_lines) DGI_TRY(find_structure(velocity, space, t, a));
    DGI_TRY(measure(space, a, component));
    if (component->lines || component->least == component->most)
      dgi_give_field(workspace, &component->nodes);
    if (component->least == component->most) component->lines = NULL;
  }
  return DGOBST_OK;
}

dgobst_status dgi_velocity_sample(dgi_velocity *velocity, dgi_workspace *workspace, double t) {
  if (velocity->sampled) return DGOBST_OK;
  const dgobst_mesh *mesh = workspace->space->mesh;
  const double *constant = dgi_function_constant(velocity->function);
  if (!constant) DGI_TRY(sample_components(velocity, workspace, t));
  for (int a = 0; constant && a < mesh->dim; a++)
    velocity->components[a] = (dgi_component){.least = constant[a],
                                              .most = constant[a],
                                              .rate = fabs(constant[a]) / mesh->axes[a].min_width};
  velocity->sampled = true;
  velocity->eddies_known = false;
  return DGOBST_OK;
}

bool dgi_velocity_done(dgi_velocity *velocity, dgi_workspace *workspace, bool caching) {
  if (!(velocity->function->flags & DGOBST_STEADY)) velocity->sampled = false;
  for (int a = 0; a < DGOBST_MAX_DIM; a++)
    if (velocity->components[a].nodes && !caching) velocity->sampled = false;
  for (int a = 0; a < DGOBST_MAX_DIM && !velocity->sampled; a++)
    dgi_give_field(workspace, &velocity->components[a].nodes);
  return velocity->sampled;
}

void dgi_velocity_forget(dgi_velocity *velocity) {
  velocity->sampled = false;
  for (int a = 0; a < DGOBST_MAX_DIM; a++) {
    dgi_free(velocity->components[a].nodes);
    dgi_buffer_free(&velocity->components[a].line_storage);
    velocity->components[a] = (dgi_component){0};
  }
}

bool dgi_velocity_varies(const dgi_velocity *velocity) {
  for (int a = 0; a < DGOBST_MAX_DIM; a++)
    if (velocity->components[a].least != velocity->components[a].most) return true;
  return false;
}

double dgi_velocity_rate(const dgi_velocity *velocity) {
  double rate = 0;
  for (int a = 0; a < DGOBST_MAX_DIM; a++) rate += velocity->components[a].rate;
  return rate;
}

double dgi_velocity_at(const dgi_velocity *velocity, const dgobst_space *space, int a,
                       int64_t index) {
  const dgi_component *component = &velocity->components[a];
  const int64_t inner = space->stride[a];
  if (component->lines)
    return component->lines[index / (space->extent[a] * inner) * inner + index % inner];
  return component->nodes ? component->nodes[index] : component->least;
}
