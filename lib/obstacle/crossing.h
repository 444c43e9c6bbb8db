/* The L2 form on one cell of a 1-D mesh, with the crossings of u and g~ located. */
#ifndef DGI_CROSSING_H
#define DGI_CROSSING_H

#include "obstacle/obstacle.h"

enum {
  DGI_FIT_POINTS = 12,
  DGI_FIT_HALVINGS = 64,
  /* Exact for a fit times a polynomial of the space. */
  DGI_FIT_GAUSS = (DGI_FIT_POINTS + DGI_MAX_NODES) / 2
};

typedef struct {
  double points[DGI_FIT_POINTS]; /* Chebyshev's, increasing from -1 to 1 */
  double to_series[DGI_FIT_POINTS][DGI_FIT_POINTS];
  double gauss_points[DGI_FIT_GAUSS], gauss_weights[DGI_FIT_GAUSS];
} dgi_fit_tables;

typedef struct {
  double lower, upper; /* within the reference cell */
  double samples[2][DGI_FIT_POINTS];
  double misfit; /* a bound on the integral of the error */
} dgi_piece;

/* g~ on a cell, as polynomials on pieces in no order. */
typedef struct {
  const dgi_fit_tables *tables;
  const dgobst_obstacle *obstacle;
  double scale; /* the largest magnitude of the first samples */
  int count;
  dgi_piece pieces[DGOBST_MAX_SUBCELLS + DGI_FIT_HALVINGS];
} dgi_fit;

void dgi_fit_tables_init(dgi_fit_tables *tables);

/* A point of a cell, kept off its ends so that a jump of g there shows its inner value. */
double dgi_inner_point(const dgi_axis *axis, int64_t cell, double reference);

/* Starts from samples at the tables' points in each of `parts` equal parts of a cell of this rank,
 * and samples more where they do not fit. */
dgobst_status dgi_fit_cell(const dgi_fit_tables *tables, const dgobst_obstacle *obstacle,
                           int64_t cell, int parts, double *const samples[2], dgi_fit *fit);

/* Writes the projection of one side at the nodes, and returns a bound on its distance from g~. */
double dgi_fit_project(const dgi_fit *fit, int side, double *nodes);

/* Adds to `nodes` the projection of what that side's obstacle changes in u. */
void dgi_fit_push(const dgi_fit *fit, int side, const double *u, double *nodes);

#endif
