/* A program of version 1.0.0. It declares what it uses as that release did, and must never be
 * changed to suit a later one. Usage: program CHECKPOINT_V1 */
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct handle handle;
typedef void cleanup_fn(void *user);
typedef double scalar_fn(double t, const double *x, void *user);
typedef int observer_fn(int64_t step, double t, const handle *u, void *user);
typedef int controlled_fn(double t, int64_t count, const double *x, const double *a,
                          const double *b, double *values, void *user);
enum { ERROR_OUTSIDE = 8, SL = 0, STEADY = 1, BASIS_GAUSS = 0, REACH_TUBE = 1 };

const char *dgobst_error_message(void);
int dgobst_mesh_create(handle *, int, const double *, const double *, const int64_t *, unsigned,
                       handle **);
int dgobst_space_create(handle *, int, handle **);
int dgobst_function_create_scalar(int, scalar_fn *, void *, unsigned, handle **);
int dgobst_function_create_ball(int, const double *, double, handle **);
int dgobst_field_create(handle *, handle **);
int dgobst_field_project(handle *, const handle *, double);
int dgobst_field_evaluate(const handle *, int64_t, const double *, double *);
int dgobst_field_export(const handle *, int, int64_t, double *);
int dgobst_transport_create(handle *, int, const double *, handle **);
int dgobst_obstacle_create(handle *, handle *, handle *, handle **);
int dgobst_scheme_create(handle *, handle *, handle **);
int dgobst_scheme_set_observer(handle *, observer_fn *, void *, cleanup_fn *, int64_t);
int dgobst_scheme_advance(handle *, handle *, double *, double, double);
int dgobst_controls_create(int, int64_t, const double *, handle **);
int dgobst_hjb_create(handle *, controlled_fn *, void *, cleanup_fn *, unsigned, handle *,
                      handle **);
int dgobst_hjb_set_controls(handle *, handle *);
int dgobst_hjb_set_reach(handle *, int);
int dgobst_hjb_solve(handle *, double, handle **);
handle *dgobst_solution_value(const handle *);
int dgobst_checkpoint_open(const char *, handle **);
int dgobst_checkpoint_create_mesh(const handle *, handle *, handle **);
int dgobst_checkpoint_degree(const handle *);
int dgobst_checkpoint_read_text(const handle *, const char *, const char **);
int dgobst_checkpoint_load(const char *, handle *, double *, int64_t *);

static void expect(int holds, int line) {
  if (holds) return;
  fprintf(stderr, "line %d fails; the last message is \"%s\"\n", line, dgobst_error_message());
  exit(1);
}

#define EXPECT(condition) expect(condition, __LINE__)
#define MUST(call) EXPECT((call) == 0)

/* 80 cells of degree 2 on [-1, 1]. */
static handle *line_space(unsigned periodic) {
  handle *mesh = NULL, *space = NULL;
  MUST(dgobst_mesh_create(NULL, 1, &(double){-1}, &(double){1}, &(int64_t){80}, periodic, &mesh));
  MUST(dgobst_space_create(mesh, 2, &space));
  return space;
}

static double wave(double t, const double *x, void *height) {
  (void)t;
  return *(double *)height + sin(4 * atan(1) * x[0]);
}

static int note_step(int64_t step, double t, const handle *u, void *last) {
  (void)t, (void)u;
  *(int64_t *)last = step;
  return 0;
}

/* At t = 1/2 the solution is the moved wave at x = -3/4, and the obstacle at x = 1/4. */
static void solve_an_obstacle_problem(void) {
  handle *space = line_space(1), *start = NULL, *g = NULL, *u = NULL;
  handle *transport = NULL, *obstacle = NULL, *scheme = NULL;
  double heights[] = {0.5, 0}, t = 0, values[2];
  int64_t steps = 0;
  MUST(dgobst_function_create_scalar(1, wave, &heights[0], 0, &start));
  MUST(dgobst_function_create_scalar(1, wave, &heights[1], STEADY, &g));
  MUST(dgobst_field_create(space, &u));
  MUST(dgobst_field_project(u, start, 0));
  MUST(dgobst_transport_create(space, SL, &(double){1}, &transport));
  MUST(dgobst_obstacle_create(space, g, NULL, &obstacle));
  MUST(dgobst_scheme_create(transport, obstacle, &scheme));
  MUST(dgobst_scheme_set_observer(scheme, note_step, &steps, NULL, 1));
  MUST(dgobst_scheme_advance(scheme, u, &t, 0.5, 1.0 / 64));
  MUST(dgobst_field_evaluate(u, 2, (double[]){-0.75, 0.25}, values));
  EXPECT(t == 0.5 && steps == 32);
  EXPECT(fabs(values[0] - 0.5 - sqrt(0.5)) < 1e-3 && fabs(values[1] - sqrt(0.5)) < 1e-3);
}

static int steer(double t, int64_t count, const double *x, const double *a, const double *b,
                 double *values, void *user) {
  (void)t, (void)x, (void)b, (void)user;
  for (int64_t i = 0; i < count; i++) values[i] = a[0];
  return 0;
}

/* At unit speed either way, the distance to the target falls by the time. */
static void solve_a_control_problem(void) {
  handle *target = NULL, *controls = NULL, *hjb = NULL, *solution = NULL;
  double value = 0;
  MUST(dgobst_function_create_ball(1, &(double){0}, 0.1, &target));
  MUST(dgobst_controls_create(1, 2, (double[]){-1, 1}, &controls));
  MUST(dgobst_hjb_create(line_space(0), steer, NULL, NULL, STEADY, target, &hjb));
  MUST(dgobst_hjb_set_controls(hjb, controls));
  MUST(dgobst_hjb_set_reach(hjb, REACH_TUBE));
  MUST(dgobst_hjb_solve(hjb, 0.25, &solution));
  const handle *u = dgobst_solution_value(solution);
  MUST(dgobst_field_evaluate(u, 1, &(double){0.6}, &value));
  EXPECT(fabs(value - 0.25) < 1e-3);
  EXPECT(dgobst_field_evaluate(u, 1, &(double){2}, &value) == ERROR_OUTSIDE);
}

static void open_the_checkpoint(const char *path) {
  handle *checkpoint = NULL, *mesh = NULL, *space = NULL, *u = NULL;
  const char *title = NULL;
  double t = 0, values[24];
  int64_t step = 0;
  MUST(dgobst_checkpoint_open(path, &checkpoint));
  MUST(dgobst_checkpoint_read_text(checkpoint, "title", &title));
  MUST(dgobst_checkpoint_create_mesh(checkpoint, NULL, &mesh));
  MUST(dgobst_space_create(mesh, dgobst_checkpoint_degree(checkpoint), &space));
  MUST(dgobst_field_create(space, &u));
  MUST(dgobst_checkpoint_load(path, u, &t, &step));
  MUST(dgobst_field_export(u, BASIS_GAUSS, 24, values));
  EXPECT(t == 0.1 && step == 7 && strcmp(title, "Größe") == 0);
  for (int i = 0; i < 24; i++) EXPECT(values[i] == i / 7.0);
}

int main(int argc, char **argv) {
  EXPECT(argc == 2);
  solve_an_obstacle_problem();
  solve_a_control_problem();
  open_the_checkpoint(argv[1]);
  return 0;
}
