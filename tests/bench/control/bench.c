/* Races the library at its defaults against WENO5, at equal error. Times are CPU seconds of one
 * thread, set-up included. */
#include "reference.h"
#include "support/flags.h"
#include "support/reach.h"
#include "support/run.h"
#include "weno.h"
#include <math.h>
#include <time.h>

enum { RUNS = 3, FIRST_CELLS = 4, MOST_ORDERS = 24, ROUNDS_OF_ORDERS = 15 };

typedef struct {
  int size;
  double error, seconds;
} result;

static double cpu_seconds(void) { return (double)clock() / CLOCKS_PER_SEC; }

/* `order` lists the problem's axes as the library gets them. */
static const control_problem *unordered;
static int order[MOST_STATES];

static void unorder(const double *y, double *x) {
  for (int a = 0; a < unordered->dim; a++) x[order[a]] = y[a];
}

static double ordered_target(const double *y) {
  double x[MOST_STATES];
  unorder(y, x);
  return unordered->target(x);
}

static void ordered_dynamics(const double *y, const double *a, const double *b, double *g) {
  double x[MOST_STATES], f[MOST_STATES];
  unorder(y, x);
  unordered->dynamics(x, a, b, f);
  for (int k = 0; k < unordered->dim; k++) g[k] = f[order[k]];
}

/* The best of some runs. Without a reference it only times them. */
static result run_library(const control_problem *problem, const reference *known, int cells,
                          double accuracy, int runs) {
  result best = {cells, NAN, INFINITY};
  for (int run = 0; run < runs; run++) {
    const double start = cpu_seconds();
    dgobst_space *space =
        create_space(1, problem->dim, problem->lower, problem->upper,
                     (int64_t[]){cells, cells, cells, cells}, problem->periodic, 2);
    dgobst_hjb *hjb = state_problem(problem, space);
    dgobst_solution *solution = NULL;
    must(dgobst_hjb_set_accuracy(hjb, accuracy));
    must(dgobst_hjb_solve(hjb, problem->horizon, &solution));
    best.seconds = fmin(best.seconds, cpu_seconds() - start);
    if (known) best.error = error_of_solution(known, solution);
    dgobst_solution_release(solution);
    dgobst_hjb_release(hjb);
    dgobst_space_release(space);
  }
  return best;
}

static int cells_needed(const control_problem *problem, const reference *known) {
  int cells = FIRST_CELLS;
  while (run_library(problem, known, cells, 0, 1).error > known->error) cells += 1 + cells / 24;
  return cells;
}

static result run_weno(const control_problem *problem, const reference *known, int points) {
  static double values[MOST_REFERENCE_POINTS];
  const double start = cpu_seconds();
  weno *solver = weno_solve(problem, points);
  const double seconds = cpu_seconds() - start;
  for (int64_t i = 0; i < known->count; i++)
    values[i] = weno_value(solver, known->states + i * problem->dim);
  weno_free(solver);
  return (result){points, error_of_values(known, values), seconds};
}

static void race(const control_problem *problem, const reference *known) {
  const result theirs = run_weno(problem, known, known->weno_points);
  const result ours = run_library(problem, known, cells_needed(problem, known), 0, RUNS);
  const result found = run_library(problem, known, FIRST_CELLS, known->error, 1);
  printf("%-8s WENO5 %3d points %.5f %6.3f s | library %2d cells %.5f %.4f s, %3.0f times | to an "
         "accuracy %.5f %.3f s, %4.1f times\n",
         problem->name, theirs.size, theirs.error, theirs.seconds, ours.size, ours.error,
         ours.seconds, theirs.seconds / ours.seconds, found.error, found.seconds,
         theirs.seconds / found.seconds);
}

/* Sets `order` to a permutation, if there is one with this number. */
static bool choose_order(int dim, int number) {
  for (int k = 0; k < dim && k < MOST_STATES; k++) {
    const int place = number % (k + 1);
    order[k] = order[place];
    order[place] = k;
    number /= k + 1;
  }
  return number == 0;
}

static double time_in_order(const control_problem *problem, int cells) {
  control_problem ordered = *problem;
  unordered = problem;
  ordered.target = ordered_target;
  ordered.dynamics = ordered_dynamics;
  ordered.periodic = 0;
  for (int a = 0; a < problem->dim; a++) {
    ordered.lower[a] = problem->lower[order[a]];
    ordered.upper[a] = problem->upper[order[a]];
    ordered.periodic |= (problem->periodic >> order[a] & 1U) << a;
  }
  return run_library(&ordered, NULL, cells, 0, 1).seconds;
}

/* The orders take turns, so that a busy spell of the host does not fall on all runs of one. */
static void race_orders(const control_problem *problem, int cells) {
  double best[MOST_ORDERS];
  int orders = 0;
  while (orders < MOST_ORDERS && choose_order(problem->dim, orders)) best[orders++] = INFINITY;
  for (int round = 0; round < ROUNDS_OF_ORDERS; round++) {
    for (int i = 0; i < orders; i++) {
      choose_order(problem->dim, i);
      best[i] = fmin(best[i], time_in_order(problem, cells));
    }
  }
  double fastest = INFINITY, slowest = 0;
  for (int i = 0; i < orders; i++) {
    fastest = fmin(fastest, best[i]);
    slowest = fmax(slowest, best[i]);
  }
  printf("%-8s %.4f to %.4f s, a factor of %.2f\n", problem->name, fastest, slowest,
         slowest / fastest);
}

int main(int argc, char **argv) {
  int number = -1, cells = 0, points = 0;
  bool orders = false;
  const flag flags[] = {
      {"problem", "only this one", .choice = &number, .choices = CONTROL_PROBLEM_NAMES},
      {"cells", "only the library, on so many along each axis", .integer = &cells, 1, INFINITY},
      {"points", "only WENO5, on so many along each axis", .integer = &points, 4, WENO_MOST_POINTS},
      {"orders", "time the library with the axes in every order", .on = &orders},
      {0}};
  parse_flags(argc, argv, "Races the library against WENO5 on reachability problems.", flags);
  for (int i = 0; i < CONTROL_PROBLEMS; i++) {
    if (number >= 0 && i != number) continue;
    const control_problem *problem = &control_problems[i];
    const reference *known = read_reference(problem);
    if (orders) {
      race_orders(problem, cells ? cells : cells_needed(problem, known));
    } else if (cells || points) {
      const result one =
          cells ? run_library(problem, known, cells, 0, RUNS) : run_weno(problem, known, points);
      printf("error %.4g seconds %.4f\n", one.error, one.seconds);
    } else {
      race(problem, known);
    }
    fflush(stdout);
  }
  return finish_output();
}
