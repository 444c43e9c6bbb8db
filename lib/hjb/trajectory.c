#include "hjb/trajectory.h"

#include "base/arithmetic.h"
#include "base/error.h"
#include "base/memory.h"
#include "function/function.h"
#include "hjb/policy.h"
#include "mesh/collective.h"
#include <string.h>

enum { CHOICES_PER_SOLVE_STEP = 4 };

/* Equal steps, which take the time left from `duration` to 0. */
typedef struct {
  double start_time, duration;
  int64_t steps;
} schedule;

static dgobst_status plan(const dgobst_hjb *problem, double t, double dt, schedule *clock) {
  DGI_TRY(dgi_check_not_negative("dt", dt));
  if (dt == 0) dt = dgi_hjb_dt(problem) / CHOICES_PER_SOLVE_STEP;
  clock->start_time = t;
  clock->duration =
      dgi_policy_is_fastest(problem) ? problem->horizon : dgi_hjb_other_clock(problem, t);
  if (clock->duration / dt > DGI_MOST_PATH_STEPS)
    return DGI_FAIL(DGOBST_ERROR_LIMIT, "dt is %g; over a time of %g it must be at least %g", dt,
                    clock->duration, clock->duration / DGI_MOST_PATH_STEPS);
  return dgobst_step_count(clock->duration, dt, &clock->steps);
}

static double time_left(const schedule *clock, int64_t step) {
  if (step >= clock->steps) return 0;
  return clock->duration * ((double)(clock->steps - step) / (double)clock->steps);
}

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

/* Leaves DGOBST_TIME_UP unless the path ends at x for another reason. Local. */
static dgobst_status judge(const dgobst_hjb *problem, double s, const double *x,
                           dgobst_outcome *outcome) {
  const dgobst_mesh *mesh = problem->space->mesh;
  for (int a = 0; a < mesh->dim; a++)
    if (x[a] < mesh->axes[a].lower || x[a] > mesh->axes[a].upper) *outcome = DGOBST_LEFT_DOMAIN;
  if (*outcome == DGOBST_LEFT_DOMAIN) return DGOBST_OK;
  const double t = dgi_hjb_other_clock(problem, s);
  double clearance = 1;
  double distance = 1;
  if (problem->obstacle)
    DGI_TRY(dgi_evaluate(problem->obstacle, "the obstacle", t, 1, x, &clearance));
  if (s == 0 || dgi_hjb_stops_early(problem))
    DGI_TRY(dgi_evaluate(problem->target, "the target", t, 1, x, &distance));
  if (distance <= 0) *outcome = DGOBST_REACHED;
  if (clearance < 0) *outcome = DGOBST_HIT_OBSTACLE;
  return DGOBST_OK;
}

static dgobst_status trace(const dgi_policy *policy, const schedule *clock, const double *start,
                           dgobst_trajectory *path) {
  const dgobst_hjb *problem = policy->solution->problem;
  const dgobst_mesh *mesh = problem->space->mesh;
  for (int a = 0; a < mesh->dim; a++) path->states[a] = dgi_axis_wrap(&mesh->axes[a], start[a]);
  for (int64_t step = 0;; step++) {
    double *x = path->states + step * mesh->dim;
    const double s = time_left(clock, step);
    path->times[step] = clock->start_time - dgi_velocity_sign(problem) * (clock->duration - s);
    path->count = step + 1;
    DGI_TRY(dgi_agree(mesh, judge(problem, s, x, &path->outcome)));
    if (path->outcome != DGOBST_TIME_UP || step == clock->steps) return DGOBST_OK;

    dgi_pair pair = {0};
    DGI_TRY(dgi_policy_choose(policy, s, x, &pair));
    for (dgobst_player player = DGOBST_CONTROL; player <= DGOBST_DISTURBANCE; player++)
      dgi_copy_choice(dgi_hjb_set_of(problem, player), player == DGOBST_CONTROL ? pair.a : pair.b,
                      path->inputs[player] + step * path->input_dims[player]);
    double *next = memcpy(x + mesh->dim, x, (size_t)mesh->dim * sizeof *x);
    DGI_TRY(dgi_agree(mesh, dgi_move(problem, s, s - time_left(clock, step + 1), pair, next)));
  }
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

dgobst_status dgobst_trajectory_create(const dgobst_solution *solution, double t, const double *x,
                                       double dt, dgobst_trajectory **trajectory) {
  DGI_REQUIRE(solution);
  const dgobst_hjb *problem = solution->problem;
  dgi_policy policy = {0};
  schedule clock = {0};
  dgobst_trajectory *path = NULL;
  dgobst_status status = DGI_CHECK_POINTER(trajectory);
  if (status == DGOBST_OK) status = dgi_policy_init(&policy, solution, t, x, true);
  if (status == DGOBST_OK) status = plan(problem, t, dt, &clock);
  if (status == DGOBST_OK) status = dgi_trajectory_allocate(problem, clock.steps + 1, &path);
  status = dgi_agree(problem->space->mesh, status);
  if (status == DGOBST_OK) status = trace(&policy, &clock, x, path);
  dgi_policy_free(&policy);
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
