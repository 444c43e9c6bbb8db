#include "space/polynomial.h"

#include <math.h>

enum { NEWTON_STEPS = 6 };

void dgi_legendre(int count, double x, double *values) {
  for (int m = 0; m < count; m++)
    values[m] = m == 0   ? 1
                : m == 1 ? x
                         : ((2 * m - 1) * x * values[m - 1] - (m - 1) * values[m - 2]) / m;
}

/* Extended precision, where there is any, makes the rule right to the last bit. */
static long double legendre_with_slope(int degree, long double x, long double *slope) {
  long double value = 1;
  long double previous = 0;
  for (int m = 1; m <= degree; m++) {
    const long double next = ((2 * m - 1) * x * value - (m - 1) * previous) / m;
    previous = value;
    value = next;
  }
  *slope = degree * (previous - x * value) / (1 - x * x);
  return value;
}

void dgi_gauss_rule(int count, double *points, double *weights) {
  for (int i = 0; 2 * i < count; i++) {
    long double x = 2 * i + 1 == count ? 0 : cos(M_PI * (i + 0.75) / (count + 0.5));
    long double slope = 1;
    for (int step = 0; step < NEWTON_STEPS; step++) {
      const long double value = legendre_with_slope(count, x, &slope);
      x -= value / slope;
    }
    points[i] = (double)-x;
    points[count - 1 - i] = (double)x;
    weights[i] = weights[count - 1 - i] = (double)(2 / ((1 - x * x) * slope * slope));
  }
}

/* The left rule's points are the roots of P_(count - 1) + P_count. */
void dgi_radau_rule(int count, dgobst_side end, double *points, double *weights) {
  for (int i = 0; i < count; i++) {
    long double x = i == 0 ? -1 : -cos(M_PI * (i + 0.25) / count);
    long double below = 1;
    for (int step = 0; i > 0 && step < NEWTON_STEPS; step++) {
      long double slope = 0;
      long double slope_below = 0;
      below = legendre_with_slope(count - 1, x, &slope_below);
      const long double value = legendre_with_slope(count, x, &slope);
      x -= (value + below) / (slope + slope_below);
    }
    const int place = end == DGOBST_LOWER ? i : count - 1 - i;
    points[place] = (double)(end == DGOBST_LOWER ? x : -x);
    weights[place] = (double)((1 - x) / (below * below * count * count));
  }
}

/* The inner points are the extrema of P_(count - 1); Legendre's equation gives its curvature. */
void dgi_lobatto_rule(int count, double *points, double *weights) {
  const int degree = count - 1;
  for (int i = 0; 2 * i < count; i++) {
    long double x = i == 0 ? 1 : 2 * i == degree ? 0 : cos(M_PI * (i + 0.25) / (degree + 0.5));
    long double value = 1;
    for (int step = 0; i > 0 && step < NEWTON_STEPS; step++) {
      long double slope = 0;
      value = legendre_with_slope(degree, x, &slope);
      x -= slope * (1 - x * x) / (2 * x * slope - degree * count * value);
    }
    points[i] = (double)-x;
    points[degree - i] = (double)x;
    weights[i] = weights[degree - i] = (double)(2 / (value * value * degree * count));
  }
}

static void set_powers(dgi_basis *basis, int b) {
  long double product[DGI_MAX_NODES] = {1};
  for (int j = 0; j < basis->n; j++) {
    if (j == b) continue;
    const long double gap = (long double)basis->nodes[b] - basis->nodes[j];
    for (int k = basis->n - 1; k >= 0; k--)
      product[k] = ((k > 0 ? product[k - 1] : 0) - basis->nodes[j] * product[k]) / gap;
  }
  for (int k = 0; k < basis->n; k++) {
    basis->powers[k][b] = (double)product[k];
    basis->moments[k][b] = (double)(product[k] / basis->weights[b]);
  }
}

static void set_scales(dgi_basis *basis) {
  const int n = basis->n;
  for (int i = 0; i < n; i++) {
    double product = 1;
    for (int j = 0; j < n; j++)
      if (j != i) product *= basis->nodes[i] - basis->nodes[j];
    basis->scales[i] = 1 / product;
    basis->tests[i] = basis->scales[i] / basis->weights[i];
    set_powers(basis, i);
  }
}

void dgi_basis_init(dgi_basis *basis, int n) {
  *basis = (dgi_basis){.n = n};
  dgi_gauss_rule(n, basis->nodes, basis->weights);
  set_scales(basis);
}

void dgi_basis_init_radau(dgi_basis *basis, int n, dgobst_side end) {
  *basis = (dgi_basis){.n = n};
  dgi_radau_rule(n, end, basis->nodes, basis->weights);
  set_scales(basis);
}

void dgi_basis_values(const dgi_basis *basis, double x, double *values) {
  double before = 1;
  for (int i = 0; i < basis->n; i++) {
    values[i] = basis->scales[i] * before;
    before *= x - basis->nodes[i];
  }
  double after = 1;
  for (int i = basis->n - 1; i >= 0; i--) {
    values[i] *= after;
    after *= x - basis->nodes[i];
  }
}

void dgi_basis_slopes(const dgi_basis *basis, double x, double *slopes) {
  for (int i = 0; i < basis->n; i++) {
    double value = basis->scales[i];
    slopes[i] = 0;
    for (int j = 0; j < basis->n; j++) {
      if (j == i) continue;
      slopes[i] = slopes[i] * (x - basis->nodes[j]) + value;
      value *= x - basis->nodes[j];
    }
  }
}
