/* The grid is a list of rows along the last axis, each padded to whole vectors. Three ghost points
 * lie beyond every side. */
#include "weno.h"

#include "support/run.h"
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { LANES = 8, ROW_ROOM = WENO_MOST_POINTS + 2 * LANES, GHOSTS = 3 };

#ifdef __clang__
#pragma clang diagnostic ignored "-Wpass-failed" /* sanitizers keep loops scalar */
#define INDEPENDENT _Pragma("clang loop vectorize(assume_safety)")
#else
#define INDEPENDENT _Pragma("GCC ivdep")
#endif

/* With the slopes q per cell, H = DRIFT.q + GAIN.|q| + the sum over inputs j of +-|INPUT_j.q|. GAIN
 * gathers the inputs that act on one axis only, and SPEED bounds dH/dq. */
enum { SPEED, DRIFT, GAIN, INPUT, MOST_COLUMNS = INPUT + 2 * MOST_INPUTS };

/* Rows share equal columns of those coefficients. */
typedef struct {
  long start;
  int index[MOST_STATES];
  bool coupled[2 * MOST_INPUTS]; /* that input's column is not all zero */
  const double *column[MOST_COLUMNS][MOST_STATES];
} row;

typedef struct block {
  struct block *next;
} block;

struct weno {
  const control_problem *problem;
  int dim, last, inputs;
  long points, padded, stride[MOST_STATES], origin, size, row_count;
  double h[MOST_STATES];
  double least; /* of the target */
  row *rows;
  double *u;
  double *carry[MOST_STATES]; /* hands the left slopes on to the next row along an axis */
  block *blocks;              /* all aligned arrays */
};

static double *zeros(weno *w, long count) {
  const size_t bytes = (size_t)(count / LANES + 2) * LANES * sizeof(double);
  block *fresh = aligned_alloc(LANES * sizeof(double), bytes);
  if (!fresh) die("out of memory");
  memset(fresh, 0, bytes);
  fresh->next = w->blocks;
  w->blocks = fresh;
  return (double *)fresh + LANES;
}

static double sign_of_input(const control_problem *p, int j) {
  return (j < p->a.count) == p->control_minimises ? -1 : 1;
}

static double coefficients[MOST_COLUMNS][MOST_STATES][ROW_ROOM];

/* Returns the sum of the speeds there, in cells. */
static double sample_point(const weno *w, row *r, const double *x, long k) {
  const control_problem *p = w->problem;
  double f[MOST_STATES], g[MOST_STATES], inputs[2 * MOST_INPUTS] = {0}, *b = inputs + p->a.count;
  for (int j = 0; j < p->a.count; j++) inputs[j] = (p->a.lower[j] + p->a.upper[j]) / 2;
  for (int j = 0; j < p->b.count; j++) b[j] = (p->b.lower[j] + p->b.upper[j]) / 2;
  p->dynamics(x, inputs, b, f);
  for (int d = 0; d < w->dim; d++) {
    coefficients[DRIFT][d][k] = f[d] / w->h[d];
    coefficients[SPEED][d][k] = fabs(f[d] / w->h[d]);
    coefficients[GAIN][d][k] = 0;
  }
  for (int j = 0; j < w->inputs; j++) {
    const double middle = inputs[j];
    inputs[j] = j < p->a.count ? p->a.upper[j] : p->b.upper[j - p->a.count];
    p->dynamics(x, inputs, b, g);
    inputs[j] = middle;
    int axes = 0;
    for (int d = 0; d < w->dim; d++) g[d] = (g[d] - f[d]) / w->h[d], axes += g[d] != 0;
    for (int d = 0; d < w->dim; d++) {
      coefficients[SPEED][d][k] += fabs(g[d]);
      coefficients[GAIN][d][k] += axes > 1 ? 0 : sign_of_input(p, j) * fabs(g[d]);
      coefficients[INPUT + j][d][k] = axes > 1 ? g[d] : 0;
    }
    r->coupled[j] |= axes > 1;
  }
  double sum = 0;
  for (int d = 0; d < w->dim; d++) sum += coefficients[SPEED][d][k];
  return sum;
}

static const double *share_column(weno *w, const row *r, int j, int d) {
  const size_t bytes = (size_t)w->points * sizeof(double);
  long back = 1;
  for (int e = w->last - 1; e >= 0; e--, back *= w->points) {
    const double *earlier = r->index[e] ? r[-back].column[j][d] : NULL;
    // NOLINTNEXTLINE(bugprone-suspicious-memory-comparison): only equal bits are shared
    if (earlier && memcmp(earlier, coefficients[j][d], bytes) == 0) return earlier;
  }
  return memcpy(zeros(w, w->padded), coefficients[j][d], bytes);
}

/* Samples the target and the coefficients. Returns the row's greatest sum of speeds. */
static double sample_row(weno *w, row *r) {
  const control_problem *p = w->problem;
  double x[MOST_STATES], fastest = 0;
  for (int d = 0; d < w->last; d++) x[d] = p->lower[d] + r->index[d] * w->h[d];
  for (long k = 0; k < w->points; k++) {
    x[w->last] = p->lower[w->last] + (double)k * w->h[w->last];
    w->u[r->start + k] = p->target(x);
    w->least = fmin(w->least, w->u[r->start + k]);
    fastest = fmax(fastest, sample_point(w, r, x, k));
  }
  for (int j = 0; j < INPUT + w->inputs; j++)
    for (int d = 0; d < w->dim; d++) r->column[j][d] = share_column(w, r, j, d);
  return fastest;
}

/* On an unstable problem plain extrapolation sinks without bound and spoils the inside, so it stops
 * at the target's least value. */
static inline void extend(double *low, double *high, long s, bool wraps, double least) {
  const double down = low[0] - low[s], up = high[0] - high[-s];
  for (long g = 1; g <= GHOSTS; g++) {
    low[-g * s] = wraps ? high[(1 - g) * s] : fmax(low[0] + (double)g * down, least);
    high[g * s] = wraps ? low[(g - 1) * s] : fmax(high[0] + (double)g * up, least);
  }
}

/* Fills the ghosts of every line that ends in this row. */
static void fill_ghosts(const weno *w, const row *r, double *v) {
  const unsigned periodic = w->problem->periodic;
  const long padded = w->padded;
  const double least = w->least;
  v += r->start;
  extend(v, v + w->points - 1, 1, periodic >> w->last & 1, least);
  for (int d = 0; d < w->last; d++) {
    const long s = w->stride[d], back = (w->points - 1) * s;
    const bool wraps = periodic >> d & 1;
    if (r->index[d] < w->points - 1) continue;
    INDEPENDENT for (long k = 0; k < padded; k++) extend(v + k - back, v + k, s, wraps, least);
  }
}

static inline double square(double a) { return a * a; }

/* The five differences around v[s] - v[0] give the slope to the right of v[0] and the slope to the
 * left of v[s], from the same smoothness indicators and one division. Slopes are per cell. */
static inline void slopes(const double *v, long s, double eps, double *right, double *next_left) {
  const double a = v[-s] - v[-2 * s], b = v[0] - v[-s], c = v[s] - v[0];
  const double d = v[2 * s] - v[s], e = v[3 * s] - v[2 * s];
  const double ab = b - a, bc = c - b, cd = d - c, de = e - d;
  const double t0 = bc - ab, t1 = cd - bc, t2 = de - cd;
  const double s0 = square(13. / 3 * square(t0) + square(t0 + 2 * bc) + eps);
  const double s1 = square(13. / 3 * square(t1) + square(bc + cd) + eps);
  const double s2 = square(13. / 3 * square(t2) + square(t2 - 2 * cd) + eps);
  const double w0 = s1 * s2, w1 = 6 * s0 * s2, w2 = s0 * s1;
  const double left_sum = w0 + w1 + 3 * w2, right_sum = w2 + w1 + 3 * w0;
  const double q0 = w0 * (t0 - t1), q2 = w2 * (t2 - t1), scale = 1 / (6 * left_sum * right_sum);
  *next_left = c + (bc + 2 * cd) * (1. / 6) + (2 * q0 - 3 * q2) * right_sum * scale;
  *right = c - (cd + 2 * bc) * (1. / 6) + (2 * q2 - 3 * q0) * left_sum * scale;
}

static _Alignas(64) double mean_slopes[MOST_STATES][ROW_ROOM], hamiltonian[ROW_ROOM];

static void add_axis(const weno *w, const row *r, int d, const double *v) {
  static _Alignas(64) double ahead[ROW_ROOM];
  const double *speed = r->column[SPEED][d], *drift = r->column[DRIFT][d];
  const double *gain = r->column[GAIN][d];
  const double eps = 4e-6 * square(w->h[d]);
  const long s = w->stride[d], padded = w->padded;
  const bool across = d < w->last;
  double *left = w->carry[d] + r->start % s, unused = 0;
  /* Along the row itself the slopes come first: the right one of point k is ahead[k + 1]. */
  if (!across) {
    INDEPENDENT for (long k = 0; k < padded; k++) slopes(v + k - 1, 1, eps, ahead + k, left + k);
  } else if (r->index[d] == 0) {
    INDEPENDENT for (long k = 0; k < padded; k++) slopes(v + k - s, s, eps, &unused, left + k);
  }
  INDEPENDENT for (long k = 0; k < padded; k++) {
    const double low = left[k];
    double high = ahead[k + 1];
    if (across) slopes(v + k, s, eps, &high, left + k);
    const double q = mean_slopes[d][k] = (low + high) / 2;
    hamiltonian[k] =
        (d ? hamiltonian[k] : 0) + drift[k] * q + gain[k] * fabs(q) + speed[k] * (high - low) / 2;
  }
}

/* out = keep * u + (1 - keep) * (v + dt H(v)), on one row. */
static void stage(const weno *w, const row *r, const double *v, double *out, double keep,
                  double dt) {
  const long padded = w->padded;
  const int dim = w->dim;
  const double *u = w->u + r->start;
  v += r->start, out += r->start;
  for (int d = 0; d < dim; d++) add_axis(w, r, d, v);
  for (int j = 0; j < w->inputs; j++) {
    const double *const *column = r->column[INPUT + j];
    const double sign = sign_of_input(w->problem, j);
    if (!r->coupled[j]) continue;
    INDEPENDENT for (long k = 0; k < padded; k++) {
      double dot = 0;
      for (int d = 0; d < MOST_STATES; d++) dot += column[d < dim ? d : 0][k] * mean_slopes[d][k];
      hamiltonian[k] += sign * fabs(dot);
    }
  }
  INDEPENDENT for (long k = 0; k < padded; k++) out[k] =
      keep * u[k] + (1 - keep) * (v[k] + dt * hamiltonian[k]);
}

static weno *lay_out(const control_problem *p, int points) {
  weno *w = must_allocate(1, sizeof *w);
  *w = (weno){p,
              p->dim,
              p->dim - 1,
              p->a.count + p->b.count,
              points,
              (long)(points / LANES + 1) * LANES,
              .size = 1,
              .row_count = 1,
              .least = 1e300};
  for (int d = w->last; d >= 0; d--) {
    w->h[d] = (p->upper[d] - p->lower[d]) / (points - !(p->periodic >> d & 1));
    w->stride[d] = w->size;
    w->origin += d == w->last ? LANES : GHOSTS * w->size;
    w->size *= d == w->last ? w->padded + LANES : points + 2 * GHOSTS;
    w->row_count *= d == w->last ? 1 : points;
    w->carry[d] = zeros(w, w->stride[d] + w->padded);
  }
  w->u = zeros(w, w->size + LANES);
  w->rows = must_allocate(w->row_count, sizeof *w->rows);
  for (long i = 0; i < w->row_count; i++) {
    row *r = &w->rows[i];
    r->start = w->origin;
    long rest = i;
    for (int d = w->last - 1; d >= 0; d--, rest /= points) {
      r->index[d] = (int)(rest % points);
      r->start += r->index[d] * w->stride[d];
    }
  }
  memset(mean_slopes, 0, sizeof mean_slopes); /* those beyond `dim` stay 0 */
  return w;
}

weno *weno_solve(const control_problem *problem, int points) {
  weno *w = lay_out(problem, points);
  row *const end = w->rows + w->row_count;
  double rate = 0;
  for (row *r = w->rows; r < end; r++) rate = fmax(rate, sample_row(w, r));
  for (row *r = w->rows; r < end; r++) fill_ghosts(w, r, w->u);
  const double *target = memcpy(zeros(w, w->size), w->u, (size_t)w->size * sizeof(double));
  double *const values[] = {w->u, zeros(w, w->size + LANES), zeros(w, w->size + LANES), w->u};
  const double keep[] = {0, 0.75, 1. / 3}, steps = ceil(problem->horizon * rate / 0.75);
  const long padded = w->padded;
  for (long s = 0; s < 3 * (long)steps; s++) {
    for (row *r = w->rows; r < end; r++) {
      double *u = w->u + r->start;
      const double *cap = target + r->start;
      stage(w, r, values[s % 3], values[s % 3 + 1], keep[s % 3], problem->horizon / steps);
      if (s % 3 == 2) {
        INDEPENDENT for (long k = 0; k < padded; k++) u[k] = fmin(u[k], cap[k]);
      }
      fill_ghosts(w, r, values[s % 3 + 1]);
    }
  }
  return w;
}

static double interpolate(const weno *w, const double *v, const double *x, int d) {
  if (d == w->dim) return *v;
  const double t = (x[d] - w->problem->lower[d]) / w->h[d];
  const long i = (long)fmax(0, fmin(t, (double)(w->points - 2 + (w->problem->periodic >> d & 1))));
  return ((double)i + 1 - t) * interpolate(w, v + i * w->stride[d], x, d + 1) +
         (t - (double)i) * interpolate(w, v + (i + 1) % w->points * w->stride[d], x, d + 1);
}

double weno_value(const weno *solver, const double *x) {
  return interpolate(solver, solver->u + solver->origin, x, 0);
}

void weno_free(weno *solver) {
  while (solver->blocks) {
    block *next = solver->blocks->next;
    free(solver->blocks);
    solver->blocks = next;
  }
  free(solver->rows);
  free(solver);
}
