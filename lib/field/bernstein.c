#include "field/bernstein.h"

#include "base/arithmetic.h"
#include <math.h>

enum { MAX_PATCHES = 32, MAX_COEFFICIENTS = 1 << 14 };

void dgi_bernstein_matrix(const dgi_basis *basis, double *matrix) {
  const int n = basis->n;
  for (int i = 0; i < n; i++) {
    /* Multiplies up the linear factors of Lagrange polynomial i, one degree at a time. */
    double coefficients[DGI_MAX_NODES] = {basis->scales[i]};
    for (int j = 0, degree = 0; j < n; j++) {
      if (j == i) continue;
      degree++;
      for (int m = degree; m >= 0; m--) {
        const double from_below = m > 0 ? m * coefficients[m - 1] * (1 - basis->nodes[j]) : 0;
        coefficients[m] =
            (from_below - (degree - m) * coefficients[m] * (1 + basis->nodes[j])) / degree;
      }
    }
    for (int m = 0; m < n; m++) matrix[m * n + i] = coefficients[m];
  }
}

int dgi_bernstein_patches(int64_t size) {
  return (int)dgi_clamp(MAX_COEFFICIENTS / size, 1, MAX_PATCHES);
}

static double largest(int64_t size, const double *patch) {
  double top = patch[0];
  for (int64_t i = 1; i < size; i++) top = dgi_fmax(top, patch[i]);
  return top;
}

/* The coefficients at the corners are values of the polynomial. */
static double highest_corner(int n, int64_t size, const double *patch) {
  if (size == 1) return patch[0];
  const int64_t slab = size / n;
  return dgi_fmax(highest_corner(n, slab, patch), highest_corner(n, slab, patch + size - slab));
}

/* The stride of the axis with the largest second difference, which measures the bound's slack. */
static int64_t most_curved(int dim, int n, int64_t size, const double *patch) {
  int64_t best_stride = 1;
  double best = 0;
  int64_t stride = 1;
  for (int a = 0; a < dim; a++, stride *= n) {
    double curvature = 0;
    for (int64_t start = 0; start < size; start += n * stride)
      for (int64_t i = start + stride; i < start + (n - 1) * stride; i++)
        curvature = dgi_fmax(curvature, fabs(patch[i - stride] - 2 * patch[i] + patch[i + stride]));
    /* The margin keeps rounding from deciding between equal axes. */
    if (curvature <= 1.001 * best) continue;
    best = curvature;
    best_stride = stride;
  }
  return best_stride;
}

/* De Casteljau's algorithm: `patch` becomes its upper half along an axis. */
static void halve(int n, int64_t size, int64_t stride, double *patch, double *lower_half) {
  for (int64_t start = 0; start < size; start += n * stride)
    for (int level = 0; level < n; level++) {
      for (int64_t i = start; i < start + stride; i++) lower_half[i + level * stride] = patch[i];
      for (int64_t i = start; i < start + (n - 1 - level) * stride; i++)
        patch[i] = 0.5 * (patch[i] + patch[i + stride]);
    }
}

double dgi_bernstein_bound(int dim, int n, int64_t size, double target, double *patches) {
  const double allowed_excess = 1.0625;
  const int room = dgi_bernstein_patches(size);
  double tops[MAX_PATCHES];
  tops[0] = largest(size, patches);
  double reached = highest_corner(n, size, patches);
  for (int count = 1;; count++) {
    int top = 0;
    for (int p = 1; p < count; p++)
      if (tops[p] > tops[top]) top = p;
    if (count == room || tops[top] - target <= allowed_excess * dgi_fmax(reached - target, 0))
      return tops[top];
    double *patch = patches + top * size;
    double *added = patches + count * size;
    halve(n, size, most_curved(dim, n, size, patch), patch, added);
    tops[top] = largest(size, patch);
    tops[count] = largest(size, added);
    reached = dgi_fmax(reached, highest_corner(n, size, added));
  }
}
