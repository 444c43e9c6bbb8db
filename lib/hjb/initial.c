/* The value that a solve starts from.
 *
 * A minimising player spreads each local minimum of the target over a whole region, and under the
 * clip it spreads the lowest node's value. That misses a cone's tip at first order. So a node that
 * is lower than its neighbours takes the lowest value of the function between them; likewise for
 * maxima. These are still values of the function, so nothing overshoots. */
#include "base/arithmetic.h"
#include "base/error.h"
#include "base/memory.h"
#include "field/field.h"
#include "function/function.h"
#include "hjb/front.h"
#include "hjb/terms.h"
#include "mesh/collective.h"
#include <string.h>

enum { HALVINGS = 12, MOST_POLLS = 40 };

typedef struct {
  const dgobst_space *space;
  const dgobst_function *function;
  const double *samples;
  double sign; /* the search is for minima of the function times this */
} seeker;

/* A node, and the box out to its neighbours. */
typedef struct {
  double x[DGOBST_MAX_DIM], ends[DGOBST_MAX_DIM][2];
  double height;
  unsigned rising; /* the axes along which a neighbour is higher */
} site;

static dgobst_status height_at(const seeker *job, const double *x, int axis, double coordinate,
                               double *height) {
  double point[DGOBST_MAX_DIM];
  for (int a = 0; a < job->space->dim; a++)
    point[a] = dgi_axis_wrap(&job->space->mesh->axes[a], a == axis ? coordinate : x[a]);
  DGI_TRY(dgi_evaluate(job->function, "the initial value", 0, 1, point, height));
  *height *= job->sign;
  return DGOBST_OK;
}

/* Leaves `rising` empty unless the node is a local minimum. A neighbour that this rank does not
 * hold is asked of the function; past the last node that is the side of the domain. */
static dgobst_status survey(const seeker *job, int64_t node, site *place) {
  const dgobst_space *space = job->space;
  unsigned rising = 0;
  dgi_node_points(space, DGI_NO_AXIS, node, 1, place->x);
  for (int a = 0; a < space->dim; a++) {
    const dgi_axis *axis = &space->mesh->axes[a];
    for (int side = 0; side < 2; side++) {
      const int64_t index = node / space->stride[a] % space->extent[a] + (side ? 1 : -1);
      double end = dgi_unwrapped_node(space, axis, axis->first * space->n + index);
      if (!axis->periodic) end = dgi_fmin(dgi_fmax(end, axis->lower), axis->upper);
      place->ends[a][side] = end;
      double height = 0;
      if (index >= 0 && index < space->extent[a])
        height = job->sign * job->samples[node + (side ? 1 : -1) * space->stride[a]];
      else
        DGI_TRY(height_at(job, place->x, a, end, &height));
      if (height < place->height) return DGOBST_OK;
      if (height > place->height) rising |= DGOBST_AXIS(a);
    }
  }
  place->rising = rising;
  return DGOBST_OK;
}

/* Compass search, which needs no smoothness. */
static dgobst_status descend(const seeker *job, site *place) {
  int halvings = 0;
  for (int poll = 0; poll < MOST_POLLS && halvings < HALVINGS; poll++) {
    const double before = place->height;
    for (int a = 0; a < job->space->dim; a++) {
      const double *ends = place->ends[a];
      const double stride = ldexp(ends[1] - ends[0], -2 - halvings);
      for (int side = 0; side < 2 && place->rising & DGOBST_AXIS(a); side++) {
        const double trial =
            dgi_fmin(dgi_fmax(place->x[a] + (side ? stride : -stride), ends[0]), ends[1]);
        double height = 0;
        DGI_TRY(height_at(job, place->x, a, trial, &height));
        if (height >= place->height) continue;
        place->height = height;
        place->x[a] = trial;
        break;
      }
    }
    halvings += place->height == before;
  }
  return DGOBST_OK;
}

/* A cheap first test, which nearly all nodes fail. */
static bool has_lower_neighbour(const seeker *job, int64_t node, const int64_t *index) {
  const dgobst_space *space = job->space;
  const double *at = job->samples + node;
  for (int a = space->dim - 1; a >= 0; a--)
    if ((index[a] > 0 && job->sign * (at[-space->stride[a]] - *at) < 0) ||
        (index[a] < space->extent[a] - 1 && job->sign * (at[space->stride[a]] - *at) < 0))
      return true;
  return false;
}

static dgobst_status sharpen(const seeker *job, double *values) {
  const dgobst_space *space = job->space;
  int64_t index[DGOBST_MAX_DIM] = {0};
  for (int64_t node = 0; node < space->size; node++) {
    if (!has_lower_neighbour(job, node, index)) {
      site place = {.height = job->sign * job->samples[node]};
      dgobst_status status = survey(job, node, &place);
      if (status == DGOBST_OK && place.rising) status = descend(job, &place);
      if (status == DGOBST_OK && place.rising) values[node] = job->sign * place.height;
      /* The view of a distributed field refuses other ranks' points; the node keeps its sample. */
      if (status != DGOBST_ERROR_UNSUPPORTED) DGI_TRY(status);
    }
    for (int a = space->dim - 1; a >= 0 && ++index[a] == space->extent[a]; a--) index[a] = 0;
  }
  return DGOBST_OK;
}

static dgobst_status sample(dgobst_hjb *problem, dgobst_function **function, double *arrays[2]) {
  const dgobst_space *space = problem->space;
  DGI_TRY(dgi_term_create(problem, DGI_STOP_VALUE, (dgi_pair){0}, function));
  for (int i = 0; i < 2; i++) {
    arrays[i] = dgi_allocate_values(space);
    if (!arrays[i]) return DGOBST_ERROR_MEMORY;
  }
  DGI_TRY(dgi_sample_nodes(*function, "the initial value", space, 0, &arrays[0]));
  memcpy(arrays[1], arrays[0], (size_t)space->size * sizeof(double));
  for (dgobst_player player = DGOBST_CONTROL; player <= DGOBST_DISTURBANCE; player++) {
    const seeker job = {space, *function, arrays[0], player == problem->minimiser ? 1 : -1};
    if (problem->clip && dgi_choices(dgi_hjb_set_of(problem, player)) > 1)
      DGI_TRY(sharpen(&job, arrays[1]));
  }
  return DGOBST_OK;
}

dgobst_status dgi_hjb_initial_value(dgobst_hjb *problem, dgobst_field *u) {
  if (problem->front) return dgi_front_initial_value(problem, u);
  dgobst_function *function = NULL;
  double *arrays[2] = {NULL, NULL};
  const dgobst_status status = dgi_agree(problem->space->mesh, sample(problem, &function, arrays));
  if (status == DGOBST_OK) dgi_field_commit(u, &arrays[1]);
  dgi_free(arrays[0]);
  dgi_free(arrays[1]);
  dgobst_function_release(function);
  return status;
}
