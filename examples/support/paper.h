/* The two examples of Bokanowski, Cheng and Shu, their tables and their pictures.
 *
 * Both solve min(u_t + c . grad u, u - g) = 0 on a periodic box [-1, 1]^dim, with g = sin(pi s) and
 * u0 = 0.5 + g. Example 1 has s = x and c = 1. Example 2 has s = x + y and c = (0.5, 0.5). */
#ifndef EXAMPLES_PAPER_H
#define EXAMPLES_PAPER_H

#include <dgobst/dgobst.h>
#include <stdio.h>

typedef struct {
  int example; /* 1 or 2, which is also the dimension */
  dgobst_method method;
  int degree, cells;
  dgobst_sampling sampling;
  dgobst_form form;
} paper_settings;

typedef struct {
  dgobst_function *g, *exact;
  dgobst_field *u; /* starts as the L2 projection of u0 */
  dgobst_scheme *scheme;
} paper_problem;

paper_problem paper_create(dgobst_context *context, paper_settings settings);
void paper_release(paper_problem *problem);

/* Takes u from time 0 to `time` in equal steps, and returns the wall time of those steps alone. */
double paper_solve(paper_problem *problem, double time, int64_t steps);

enum { PAPER_TABLES = 4, PAPER_MAX_ROWS = 8, PAPER_NORMS = 3 };

typedef struct {
  int cells, steps;
  double errors[PAPER_NORMS]; /* L1, L2 and Linf */
} paper_row;

typedef struct {
  const char *title, *sampling;
  int example;
  dgobst_method method;
  dgobst_rule rule; /* with `points`, where the paper measures the error in a cell */
  int points;
  int rows;
  paper_row published[PAPER_MAX_ROWS];
} paper_table;

extern const paper_table paper_tables[PAPER_TABLES];

/* Computes one row as the paper did. */
paper_row paper_compute_row(dgobst_context *context, const paper_table *table, int row);

/* The order of the line that fits log(error) against log(h) best. */
double paper_fitted_order(int count, const paper_row *rows, int norm);

/* Adds a panel to a script from plot_begin(): Example 1's u, g and exact solution at time t. */
void paper_plot_curves(FILE *script, const paper_problem *problem, double t);

/* Draws Example 2's u and exact solution at time t, side by side. */
void paper_plot_surfaces(const paper_problem *problem, double t, const char *path);

#endif
