/* Upper bounds of a polynomial on a cell. It lies below the largest of its Bernstein coefficients,
 * and these close in on it as the cell is halved. */
#ifndef DGI_BERNSTEIN_H
#define DGI_BERNSTEIN_H

#include "space/polynomial.h"

/* The n x n matrix from values at the nodes to Bernstein coefficients. */
void dgi_bernstein_matrix(const dgi_basis *basis, double *matrix);

/* How many sets of `size` coefficients dgi_bernstein_bound needs room for. */
int dgi_bernstein_patches(int64_t size);

/* A bound on the polynomial with the first `size` = n^dim coefficients of `patches`, which it
 * overwrites. It refines until the bound is at most `target`, or passes it by little more than the
 * polynomial does, or the patches run out. */
double dgi_bernstein_bound(int dim, int n, int64_t size, double target, double *patches);

#endif
