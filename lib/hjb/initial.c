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
#include "hjb/terms.h"
#include "mesh/collective.h"
#include <string.h>

/* Sites are searched together, so that the function gets few calls with many points. */
enum { HALVINGS = 12, MOST_POLLS = 40, SITES_AT_ONCE = 2048 };

/* A node, and the box out to its neighbours. */
typedef struct {
  double x[DGOBST_MAX_DIM], ends[DGOBST_MAX_DIM][2];
  double height;
  int64_t node;
  unsigned rising;  /* the axes along which a neighbour is higher */
  unsigned foreign; /* bit 2 a + side: that neighbour is not among this rank's nodes */
  int halvings;
} site;

typedef struct {
  const dgobst_space *space;
  const dgobst_function *function;
  const double *samples;
  double sign; /* the search is for minima of the function times this */
  double *values;
  int64_t count, room;
  site *sites;
  double *points, *heights; /* of the trials: at most two for each site and axis */
  int64_t trials;
} seeker;

/* Nodes to either side of a tip are level, though rounding tells them apart. */
static double tie(double height) { return 1e-13 * fabs(height); }

static void add_trial(seeker *job, const site *place, int axis, double coordinate) {
  double *point = job->points + job->trials++ * job->space->dim;
  for (int a = 0; a < job->space->dim; a++) {
    const dgi_axis *along = &job->space->mesh->axes[a];
    point[a] = a == axis ? coordinate : place->x[a];
    if (along->periodic) point[a] = dgi_axis_wrap(along, point[a]);
  }
}

/* The view of a distributed field refuses other ranks' points, which then count as high. */
static dgobst_status run_trials(seeker *job) {
  static const char name[] = "the initial value";
  const dgobst_status all =
      dgi_evaluate(job->function, name, 0, job->trials, job->points, job->heights);
  if (all != DGOBST_ERROR_UNSUPPORTED) DGI_TRY(all);
  for (int64_t i = 0; i < job->trials; i++) {
    const dgobst_status own =
        all == DGOBST_OK ? DGOBST_OK
                         : dgi_evaluate(job->function, name, 0, 1,
                                        job->points + i * job->space->dim, job->heights + i);
    if (own != DGOBST_ERROR_UNSUPPORTED) DGI_TRY(own);
    job->heights[i] = own == DGOBST_OK ? job->sign * job->heights[i] : INFINITY;
  }
  job->trials = 0;
  return DGOBST_OK;
}

/* A neighbour that this rank does not hold is asked of the function; past the last node that is the
 * side of the domain. */
static void add_site(seeker *job, int64_t node, const int64_t *index) {
  const dgobst_space *space = job->space;
  site *place = &job->sites[job->count++];
  *place = (site){.height = job->sign * job->samples[node], .node = node};
  for (int a = 0; a < space->dim; a++) place->x[a] = dgi_node_coordinate(space, a, index[a]);
  for (int a = 0; a < space->dim; a++) {
    const dgi_axis *axis = &space->mesh->axes[a];
    for (int side = 0; side < 2; side++) {
      const int64_t step = 2 * side - 1;
      double end = dgi_unwrapped_node(space, axis, axis->first * space->n + index[a] + step);
      if (!axis->periodic) end = dgi_fmin(dgi_fmax(end, axis->lower), axis->upper);
      place->ends[a][side] = end;
      if (index[a] + step < 0 || index[a] + step >= space->extent[a]) {
        place->foreign |= 1U << (2 * a + side);
        add_trial(job, place, a, end);
      } else if (job->sign * job->samples[node + step * space->stride[a]] > place->height) {
        place->rising |= DGOBST_AXIS(a);
      }
    }
  }
}

/* Leaves `rising` empty at the sites that are no local minima after all. */
static void hear_foreign_neighbours(const seeker *job) {
  const double *height = job->heights;
  for (site *place = job->sites; place < job->sites + job->count; place++) {
    bool lowest = true;
    for (int bit = 0; place->foreign >> bit; bit++) {
      if (!(place->foreign >> bit & 1U)) continue;
      if (*height > place->height) place->rising |= DGOBST_AXIS(bit / 2);
      lowest &= *height++ >= place->height - tie(place->height);
    }
    if (!lowest) place->rising = 0;
  }
}

static bool is_searching(const site *place) { return place->rising && place->halvings < HALVINGS; }

static double trial_coordinate(const site *place, int bit) {
  const double *ends = place->ends[bit / 2];
  const double stride = (ends[1] - ends[0]) / (double)(4 << place->halvings);
  return dgi_fmin(dgi_fmax(place->x[bit / 2] + (bit % 2 ? stride : -stride), ends[0]), ends[1]);
}

/* Moves a site to the lowest of its trials, or else halves its stride. Returns the next site's. */
static const double *take_best_trial(site *place, const double *height) {
  int best = -1;
  for (int bit = 0; place->rising >> bit / 2; bit++) {
    if (!(place->rising & DGOBST_AXIS(bit / 2))) continue;
    if (*height < place->height) place->height = *height, best = bit;
    height++;
  }
  if (best < 0)
    place->halvings++;
  else
    place->x[best / 2] = trial_coordinate(place, best);
  return height;
}

/* Compass search, which needs no smoothness. */
static dgobst_status search_sites(seeker *job) {
  DGI_TRY(run_trials(job));
  hear_foreign_neighbours(job);
  site *end = job->sites + job->count;
  for (int poll = 0; poll < MOST_POLLS; poll++) {
    for (const site *place = job->sites; place < end; place++)
      for (int bit = 0; is_searching(place) && place->rising >> bit / 2; bit++)
        if (place->rising & DGOBST_AXIS(bit / 2))
          add_trial(job, place, bit / 2, trial_coordinate(place, bit));
    if (job->trials == 0) break;
    DGI_TRY(run_trials(job));
    const double *height = job->heights;
    for (site *place = job->sites; place < end; place++)
      if (is_searching(place)) height = take_best_trial(place, height);
  }
  for (const site *place = job->sites; place < end; place++)
    if (place->rising) job->values[place->node] = job->sign * place->height;
  job->count = 0;
  return DGOBST_OK;
}

/* A cheap first test, which nearly all nodes fail: no neighbour is lower, and they are not all
 * level. */
static bool may_be_a_minimum(const seeker *job, int64_t node, const int64_t *index) {
  const dgobst_space *space = job->space;
  const double *at = job->samples + node;
  bool level = true;
  for (int a = 0; a < space->dim; a++) {
    const bool inner[2] = {index[a] > 0, index[a] < space->extent[a] - 1};
    const double below = inner[0] ? job->sign * (at[-space->stride[a]] - *at) : 0;
    const double above = inner[1] ? job->sign * (at[space->stride[a]] - *at) : 0;
    if (below < -tie(*at) || above < -tie(*at)) return false;
    level &= below == 0 && above == 0 && inner[0] && inner[1];
  }
  return !level;
}

static dgobst_status visit_nodes(seeker *job) {
  const dgobst_space *space = job->space;
  int64_t index[DGOBST_MAX_DIM] = {0};
  for (int64_t node = 0; node < space->size; node++) {
    if (may_be_a_minimum(job, node, index)) add_site(job, node, index);
    if (job->count == job->room) DGI_TRY(search_sites(job));
    for (int a = space->dim - 1; a >= 0 && ++index[a] == space->extent[a]; a--) index[a] = 0;
  }
  return search_sites(job);
}

static dgobst_status sharpen(seeker *job) {
  const int dim = job->space->dim;
  job->room = dgi_clamp(job->space->size / 64, 1, SITES_AT_ONCE);
  const int64_t trials = job->room * 2 * dim;
  job->sites = dgi_allocate(job->space->mesh->context, 1,
                            (size_t)job->room * sizeof(site) +
                                (size_t)(trials * (dim + 1)) * sizeof(double));
  if (!job->sites) return DGOBST_ERROR_MEMORY;
  job->heights = (double *)(job->sites + job->room);
  job->points = job->heights + trials;
  const dgobst_status status = visit_nodes(job);
  dgi_free(job->sites);
  return status;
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
    seeker job = {space, *function, arrays[0], player == problem->minimiser ? 1 : -1,
                  .values = arrays[1]};
    if (problem->clip && dgi_choices(dgi_hjb_set_of(problem, player)) > 1) DGI_TRY(sharpen(&job));
  }
  return DGOBST_OK;
}

dgobst_status dgi_hjb_initial_value(dgobst_hjb *problem, dgobst_field *u) {
  dgobst_function *function = NULL;
  double *arrays[2] = {NULL, NULL};
  const dgobst_status status = dgi_agree(problem->space->mesh, sample(problem, &function, arrays));
  if (status == DGOBST_OK) dgi_field_commit(u, &arrays[1]);
  dgi_free(arrays[0]);
  dgi_free(arrays[1]);
  dgobst_function_release(function);
  return status;
}
