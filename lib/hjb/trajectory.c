/* Follows the policy from a state, and finds where and why the path ends. */
#include "hjb/trajectory.h"

#include "base/error.h"
#include "base/memory.h"
#include "function/function.h"
#include "hjb/front.h"
#include "hjb/policy.h"
#include "mesh/collective.h"
#include <string.h>

dgobst_status dgi_trajectory_allocate(const dgobst_hjb *problem, int64_t capacity,
                                      dgobst_trajectory **path) {
  const int dim = problem->space->dim;
  const int control_dim = dgobst_controls_dim(problem->controls);
  const int64_t columns = 1 + dim + control_dim + dgobst_controls_dim(problem->disturbances);
  dgobst_trajectory *created =
      dgi_allocate_zeroed(NULL, 1, sizeof *created + (size_t)(capacity * columns) * sizeof(double));
  if (!created) return DGOBST_ERROR_MEMORY;
  created->states = created->times + capacity;
  created->capacity = capacity;
  created->dim = dim;
  created->input_dims[DGOBST_CONTROL] = control_dim;
  created->input_dims[DGOBST_DISTURBANCE] = dgobst_controls_dim(problem->disturbances);
  created->inputs[DGOBST_CONTROL] = created->states + capacity * dim;
  created->inputs[DGOBST_DISTURBANCE] = created->states + capacity * (dim + control_dim);
  *path = created;
  return DGOBST_OK;
}

dgobst_status dgi_trajectory_reserve(const dgobst_hjb *problem, dgobst_trajectory **path) {
  dgobst_trajectory *full = *path;
  if (full->count < full->capacity) return DGOBST_OK;
  dgobst_trajectory *larger = NULL;
  DGI_TRY(dgi_trajectory_allocate(problem, 2 * full->capacity + 1, &larger));
  const size_t column = (size_t)full->count * sizeof(double);
  larger->outcome = full->outcome;
  larger->count = full->count;
  memcpy(larger->times, full->times, column);
  memcpy(larger->states, full->states, column * (size_t)full->dim);
  for (int player = 0; player < 2; player++)
    memcpy(larger->inputs[player], full->inputs[player], column * (size_t)full->input_dims[player]);
  dgi_free(full);
  *path = larger;
  return DGOBST_OK;
}

static void reverse_rows(int64_t rows, int columns, double *table) {
  for (int64_t top = 0, bottom = rows - 1; top < bottom; top++, bottom--)
    for (int c = 0; c < columns; c++) {
      const double former = table[top * columns + c];
      table[top * columns + c] = table[bottom * columns + c];
      table[bottom * columns + c] = former;
    }
}

void dgi_trajectory_reverse(dgobst_trajectory *path) {
  reverse_rows(path->count, 1, path->times);
  reverse_rows(path->count, path->dim, path->states);
  for (int player = 0; player < 2; player++)
    reverse_rows(path->count - 1, path->input_dims[player], path->inputs[player]);
}

enum {
  PARTS = 16,
  SAMPLES = PARTS + 1,
  CHOICES_PER_SOLVE_STEP = 4,
  LEAST_CHOICES = 40,
  FIRST_CAPACITY = 128
};

typedef struct {
  const dgobst_solution *solution;
  double start_time, duration;
  int64_t steps; /* equal ones if the caller gave dt, else 0 */
  double s, x[DGOBST_MAX_DIM];
  dgobst_outcome outcome; /* DGOBST_TIME_UP until the path ends for another reason */
} traveller;

static dgobst_status set_out(traveller *v, double t, const double *x, double dt) {
  const dgobst_hjb *problem = v->solution->problem;
  DGI_TRY(dgi_check_not_negative("dt", dt));
  v->start_time = t;
  v->s = v->duration =
      dgi_policy_is_fastest(problem) ? problem->horizon : dgi_hjb_other_clock(problem, t);
  memcpy(v->x, x, (size_t)problem->space->dim * sizeof *x);
  dgi_bring_inside(problem->space->mesh, v->x);
  if (dt == 0) return DGOBST_OK;
  if (v->duration / dt > DGI_MOST_PATH_STEPS)
    return DGI_FAIL(DGOBST_ERROR_LIMIT, "dt is %g; over a time of %g it must be at least %g", dt,
                    v->duration, v->duration / DGI_MOST_PATH_STEPS);
  return dgobst_step_count(v->duration, dt, &v->steps);
}

/* Whether the path ends where it is. Local. */
static dgobst_status judge_state(traveller *v) {
  const dgobst_hjb *problem = v->solution->problem;
  const double t = dgi_hjb_other_clock(problem, v->s);
  double clearance = 1;
  double distance = 1;
  if (problem->obstacle)
    DGI_TRY(dgi_evaluate(problem->obstacle, "the obstacle", t, 1, v->x, &clearance));
  if (v->s == 0 || dgi_hjb_stops_early(problem))
    DGI_TRY(dgi_evaluate(problem->target, "the target", t, 1, v->x, &distance));
  if (distance <= 0) v->outcome = DGOBST_REACHED;
  if (clearance < 0) v->outcome = DGOBST_HIT_OBSTACLE;
  return DGOBST_OK;
}

/* Sets the outcome by what an arc meets first, and `u` to where. Local. */
static dgobst_status judge_arc(traveller *v, const dgi_arc *arc, double h, double *u) {
  const dgobst_hjb *problem = v->solution->problem;
  const bool stops_early = dgi_hjb_stops_early(problem);
  double points[SAMPLES * DGOBST_MAX_DIM];
  bool outside[SAMPLES];
  struct {
    double values[SAMPLES], places[SAMPLES];
  } wall = {0}, goal = {0};
  const dgi_arc_samples samples = {problem, arc, 1, PARTS, v->s, h, points, outside};
  dgi_arcs_place(&samples);
  if (problem->obstacle)
    DGI_TRY(dgi_arcs_meet(&samples, problem->obstacle, "the obstacle", wall.values, wall.places));
  if (stops_early)
    DGI_TRY(dgi_arcs_meet(&samples, problem->target, "the target", goal.values, goal.places));
  *u = 1;
  for (int j = 1; j <= PARTS && v->outcome == DGOBST_TIME_UP; j++) {
    if (outside[j]) v->outcome = DGOBST_LEFT_DOMAIN, *u = (double)j / PARTS;
    if (stops_early && goal.values[j] <= 0 && (!outside[j] || goal.places[j] < *u))
      v->outcome = DGOBST_REACHED, *u = goal.places[j];
    if (problem->obstacle && wall.values[j] < 0 && !outside[j] && wall.places[j] <= *u)
      v->outcome = DGOBST_HIT_OBSTACLE, *u = wall.places[j];
  }
  return DGOBST_OK;
}

/* The velocity a time `ahead` from now, where the slope would lead. Local. */
static dgobst_status stage(const traveller *v, dgi_pair pair, double ahead, const double *slope,
                           double *velocity) {
  const dgobst_hjb *problem = v->solution->problem;
  double point[DGOBST_MAX_DIM];
  for (int a = 0; a < problem->space->dim; a++) point[a] = v->x[a] + ahead * slope[a];
  DGI_TRY(dgi_check_all_finite("the path", problem->space->dim, point));
  dgi_bring_inside(problem->space->mesh, point);
  return dgi_path_velocities(problem, v->s - ahead, 1, point, pair, velocity);
}

/* A classical Runge-Kutta step with its continuous extension. It lasts `h` if the mesh resolves
 * that, and else divides it. Local. */
static dgobst_status runge_kutta(const traveller *v, dgi_pair pair, double *h, dgi_arc *arc) {
  const dgobst_space *space = v->solution->problem->space;
  const double shortest = dgi_shortest_move(v->solution);
  double k[4][DGOBST_MAX_DIM] = {0};
  double reach[DGOBST_MAX_DIM];
  dgi_arc_reach(space, v->x, reach);
  DGI_TRY(stage(v, pair, 0, k[3], k[0]));
  const double reaches = *h * dgi_in_reaches(space->dim, reach, k[0], NULL);
  *h /= dgi_fmax(ceil(dgi_fmin(reaches, *h / shortest)), 1);
  for (;; *h /= 2) {
    DGI_TRY(stage(v, pair, *h / 2, k[0], k[1]));
    if (*h <= shortest || dgi_arc_is_resolved(space->dim, reach, *h, k[0], k[1])) break;
  }
  DGI_TRY(stage(v, pair, *h / 2, k[1], k[2]));
  DGI_TRY(stage(v, pair, *h, k[2], k[3]));
  for (int a = 0; a < space->dim; a++) {
    const double middle = k[1][a] + k[2][a] - 2 * k[0][a];
    const double last = k[3][a] - k[0][a];
    arc->start[a] = v->x[a];
    arc->terms[0][a] = *h * k[0][a];
    arc->terms[1][a] = *h * (middle - last / 2);
    arc->terms[2][a] = *h * (last - middle) * 2 / 3;
  }
  return DGOBST_OK;
}

/* Holds the pair until the time `end`, or until the path ends. Local. */
static dgobst_status hold(traveller *v, dgi_pair pair, double end) {
  const dgobst_mesh *mesh = v->solution->problem->space->mesh;
  while (v->s > end && v->outcome == DGOBST_TIME_UP) {
    const double left = v->s - end;
    double h = left;
    double u = 1;
    dgi_arc arc;
    DGI_TRY(runge_kutta(v, pair, &h, &arc));
    DGI_TRY(judge_arc(v, &arc, h, &u));
    dgi_arc_point(&arc, mesh->dim, u, v->x);
    DGI_TRY(dgi_check_all_finite("the path", mesh->dim, v->x));
    for (int a = 0; a < mesh->dim; a++) v->x[a] = dgi_axis_wrap(&mesh->axes[a], v->x[a]);
    v->s = u * h == left ? end : dgi_fmin(v->s - u * h, nextafter(v->s, 0));
  }
  return v->s == 0 && v->outcome == DGOBST_TIME_UP ? judge_state(v) : DGOBST_OK;
}

/* Local. */
static dgobst_status record(const traveller *v, dgobst_trajectory **growing) {
  const dgobst_hjb *problem = v->solution->problem;
  if ((*growing)->count > DGI_MOST_PATH_STEPS)
    return DGI_FAIL(DGOBST_ERROR_LIMIT, "the path has not ended after %d steps; give a longer dt",
                    DGI_MOST_PATH_STEPS);
  DGI_TRY(dgi_trajectory_reserve(problem, growing));
  dgobst_trajectory *path = *growing;
  path->times[path->count] = v->start_time - dgi_velocity_sign(problem) * (v->duration - v->s);
  memcpy(path->states + path->count * path->dim, v->x, (size_t)path->dim * sizeof *v->x);
  path->count++;
  path->outcome = v->outcome;
  return DGOBST_OK;
}

/* The time left after the step that follows the last point. */
static double end_of_step(const traveller *v, const dgi_search *search,
                          const dgobst_trajectory *path) {
  const dgobst_hjb *problem = v->solution->problem;
  if (v->steps > 0) return v->duration * ((double)(v->steps - path->count) / (double)v->steps);
  /* A fastest path that stood still for a step makes the same choice for ever. */
  const double *last = path->states + (path->count - 1) * path->dim;
  if (search->ahead.fastest && path->count > 1 &&
      !memcmp(last, last - path->dim, (size_t)path->dim * sizeof *last))
    return 0;
  const double longest =
      dgi_fmin(dgi_hjb_dt(problem) / CHOICES_PER_SOLVE_STEP, problem->horizon / LEAST_CHOICES);
  const double dt = v->s == search->first_move ? longest : search->first_move / 2;
  const double steps = ceil(v->s / dgi_fmin(dt, longest) * (1 - 1e-9));
  return v->s * ((steps - 1) / steps);
}

static dgobst_status trace(traveller *v, dgi_search *search, dgobst_trajectory **growing) {
  const dgobst_hjb *problem = v->solution->problem;
  const dgobst_mesh *mesh = problem->space->mesh;
  dgobst_status status = judge_state(v);
  for (;;) {
    DGI_TRY(dgi_agree(mesh, status == DGOBST_OK ? record(v, growing) : status));
    if (v->outcome != DGOBST_TIME_UP || v->s == 0) return DGOBST_OK;
    dgobst_trajectory *path = *growing;
    dgi_pair pair = {0};
    DGI_TRY(dgi_policy_choose(search, v->s, v->x, &pair));
    for (dgobst_player player = DGOBST_CONTROL; player <= DGOBST_DISTURBANCE; player++)
      dgi_copy_choice(dgi_hjb_set_of(problem, player), player == DGOBST_CONTROL ? pair.a : pair.b,
                      path->inputs[player] + (path->count - 1) * path->input_dims[player]);
    status = hold(v, pair, end_of_step(v, search, path));
  }
}

dgobst_status dgobst_trajectory_create(const dgobst_solution *solution, double t, const double *x,
                                       double dt, dgobst_trajectory **trajectory) {
  DGI_REQUIRE(solution);
  if (dgi_front_has_rays(solution, t, true))
    return dgi_front_trajectory(solution, t, x, dt, trajectory);
  const dgobst_hjb *problem = solution->problem;
  dgi_search search = {0};
  traveller v = {.solution = solution};
  dgobst_trajectory *path = NULL;
  dgobst_status status = DGI_CHECK_POINTER(trajectory);
  if (status == DGOBST_OK) status = dgi_policy_init(&search, solution, t, x, true);
  if (status == DGOBST_OK) status = set_out(&v, t, x, dt);
  if (status == DGOBST_OK) status = dgi_trajectory_allocate(problem, FIRST_CAPACITY, &path);
  status = dgi_agree(problem->space->mesh, status);
  if (status == DGOBST_OK) status = trace(&v, &search, &path);
  dgi_search_free(&search);
  if (status != DGOBST_OK) {
    dgi_free(path);
    return status;
  }
  if (problem->direction == DGOBST_FORWARD) dgi_trajectory_reverse(path);
  *trajectory = path;
  return DGOBST_OK;
}

dgobst_trajectory *dgobst_trajectory_retain(dgobst_trajectory *trajectory) {
  if (trajectory) dgi_retain(&trajectory->references);
  return trajectory;
}

void dgobst_trajectory_release(dgobst_trajectory *trajectory) {
  if (trajectory && dgi_drop(&trajectory->references)) dgi_free(trajectory);
}

dgobst_outcome dgobst_trajectory_outcome(const dgobst_trajectory *trajectory) {
  return trajectory ? trajectory->outcome : DGOBST_TIME_UP;
}

int64_t dgobst_trajectory_count(const dgobst_trajectory *trajectory) {
  return trajectory ? trajectory->count : 0;
}

const double *dgobst_trajectory_times(const dgobst_trajectory *trajectory) {
  return trajectory ? trajectory->times : NULL;
}

const double *dgobst_trajectory_states(const dgobst_trajectory *trajectory) {
  return trajectory ? trajectory->states : NULL;
}

int dgobst_trajectory_dim(const dgobst_trajectory *trajectory) {
  return trajectory ? trajectory->dim : 0;
}

int dgobst_trajectory_input_dim(const dgobst_trajectory *trajectory, dgobst_player player) {
  return trajectory && (unsigned)player <= DGOBST_DISTURBANCE ? trajectory->input_dims[player] : 0;
}

const double *dgobst_trajectory_inputs(const dgobst_trajectory *trajectory, dgobst_player player) {
  return dgobst_trajectory_input_dim(trajectory, player) ? trajectory->inputs[player] : NULL;
}
