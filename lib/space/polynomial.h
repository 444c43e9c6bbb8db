/* Polynomials on the reference cell [-1, 1]. */
#ifndef DGI_POLYNOMIAL_H
#define DGI_POLYNOMIAL_H

#include <dgobst/space.h>

enum { DGI_MAX_NODES = DGOBST_MAX_DEGREE + 1 };

/* P_0(x) to P_(count - 1)(x), with P_m(1) = 1. */
void dgi_legendre(int count, double x, double *values);

/* The Gauss-Legendre rule of any size: increasing points, and weights that sum to 2. */
void dgi_gauss_rule(int count, double *points, double *weights);

/* The same for the Gauss-Radau rule with one end, and the Gauss-Lobatto rule with both. */
void dgi_radau_rule(int count, dgobst_side end, double *points, double *weights);
void dgi_lobatto_rule(int count, double *points, double *weights);

/* The Lagrange basis at the Gauss points of one cell. */
typedef struct {
  int n;
  double nodes[DGI_MAX_NODES], weights[DGI_MAX_NODES];
  double scales[DGI_MAX_NODES]; /* 1 / product of (node - each other node) */
  double tests[DGI_MAX_NODES];  /* scales / weights, which turn a moment into a nodal value */
  /* The coefficient of x^k in basis function b, and the same over its weight. */
  double powers[DGI_MAX_NODES][DGI_MAX_NODES], moments[DGI_MAX_NODES][DGI_MAX_NODES];
} dgi_basis;

void dgi_basis_init(dgi_basis *basis, int n);
void dgi_basis_init_radau(dgi_basis *basis, int n, dgobst_side end); /* at those points instead */
void dgi_basis_values(const dgi_basis *basis, double x, double *values);
void dgi_basis_slopes(const dgi_basis *basis, double x, double *slopes);

#endif
