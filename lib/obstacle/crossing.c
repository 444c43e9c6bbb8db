#include "obstacle/crossing.h"

#include "base/error.h"
#include <float.h>

enum { POINTS = DGI_FIT_POINTS, LAST = POINTS - 1 };

static const double accuracy = 1e-11;

void dgi_fit_tables_init(dgi_fit_tables *tables) {
  for (int j = 0; j < POINTS; j++) {
    const double angle = M_PI * (LAST - j) / LAST;
    tables->points[j] = cos(angle);
    for (int k = 0; k < POINTS; k++)
      tables->to_series[k][j] =
          cos(k * angle) * 2 / LAST * (j % LAST == 0 ? 0.5 : 1) * (k % LAST == 0 ? 0.5 : 1);
  }
  dgi_gauss_rule(DGI_FIT_GAUSS, tables->gauss_points, tables->gauss_weights);
}

double dgi_inner_point(const dgi_axis *axis, int64_t cell, double reference) {
  const double lower = dgi_axis_edge(axis, cell);
  const double width = dgi_axis_width(axis, cell);
  const double size = axis->edges ? fabs(lower) + width : fabs(axis->lower) + fabs(axis->upper);
  const double margin = dgi_fmin(4 * DBL_EPSILON * size, width / 64);
  return lower + dgi_fmin(dgi_fmax(width * (0.5 + 0.5 * reference), margin), width - margin);
}

static double piece_point(const dgi_piece *piece, double y) {
  return piece->lower + (piece->upper - piece->lower) * (0.5 + 0.5 * y);
}

static double series_term(const dgi_fit_tables *tables, int k, const double *samples) {
  double sum = 0;
  for (int j = 0; j < POINTS; j++) sum += tables->to_series[k][j] * samples[j];
  return sum;
}

/* Clenshaw's recurrence. */
static double series_value(const double *series, double y) {
  double next = 0;
  double after = 0;
  for (int k = LAST; k > 0; k--) {
    const double current = series[k] - after + 2 * y * next;
    after = next;
    next = current;
  }
  return series[0] - after + y * next;
}

static void measure_misfit(const dgi_fit *fit, dgi_piece *piece) {
  piece->misfit = 0;
  for (int side = 0; side < 2; side++)
    for (int k = LAST - 1; k <= LAST && fit->obstacle->functions[side]; k++)
      piece->misfit +=
          (piece->upper - piece->lower) * fabs(series_term(fit->tables, k, piece->samples[side]));
}

static dgobst_status sample_piece(const dgi_fit *fit, int64_t cell, dgi_piece *piece) {
  const dgi_axis *axis = &fit->obstacle->space->mesh->axes[0];
  double x[POINTS];
  for (int j = 0; j < POINTS; j++)
    x[j] = dgi_inner_point(axis, axis->first + cell, piece_point(piece, fit->tables->points[j]));
  double *const out[2] = {piece->samples[0], piece->samples[1]};
  DGI_TRY(dgi_sample_step(fit->obstacle, POINTS, x, out, 0));
  measure_misfit(fit, piece);
  return DGOBST_OK;
}

dgobst_status dgi_fit_cell(const dgi_fit_tables *tables, const dgobst_obstacle *obstacle,
                           int64_t cell, int parts, double *const samples[2], dgi_fit *fit) {
  fit->tables = tables;
  fit->obstacle = obstacle;
  fit->scale = 0;
  fit->count = parts;
  for (int p = 0; p < parts; p++) {
    dgi_piece *piece = &fit->pieces[p];
    piece->lower = 2. * p / parts - 1;
    piece->upper = 2. * (p + 1) / parts - 1;
    for (int side = 0; side < 2; side++)
      for (int j = 0; j < POINTS && obstacle->functions[side]; j++) {
        piece->samples[side][j] = samples[side][p * POINTS + j];
        fit->scale = dgi_fmax(fit->scale, fabs(piece->samples[side][j]));
      }
    measure_misfit(fit, piece);
  }
  while (fit->count < parts + DGI_FIT_HALVINGS) {
    dgi_piece *worst = fit->pieces;
    double total = 0;
    for (dgi_piece *piece = fit->pieces; piece < fit->pieces + fit->count; piece++) {
      total += piece->misfit;
      if (piece->misfit > worst->misfit) worst = piece;
    }
    if (total <= accuracy * fit->scale + DBL_MIN) break;
    dgi_piece *added = &fit->pieces[fit->count++];
    added->upper = worst->upper;
    added->lower = worst->upper = piece_point(worst, 0);
    DGI_TRY(sample_piece(fit, cell, worst));
    DGI_TRY(sample_piece(fit, cell, added));
  }
  return DGOBST_OK;
}

/* The polynomial g~ - u on one piece, and the search for where it has the sign that pushes u. */
typedef struct {
  const dgi_fit *fit;
  const dgi_piece *piece;
  double series[POINTS];
  double sign;
  double curvature, tolerance;
  double entry; /* where the stretch that pushes began */
  double *nodes;
} difference;

/* `u` may be NULL for zero. */
static void subtract(const dgi_fit *fit, const dgi_piece *piece, int side, const double *u,
                     double *gaps) {
  const dgi_basis *basis = &fit->obstacle->space->basis;
  for (int j = 0; j < POINTS; j++) {
    gaps[j] = piece->samples[side][j];
    if (!u) continue;
    double values[DGI_MAX_NODES];
    dgi_basis_values(basis, piece_point(piece, fit->tables->points[j]), values);
    for (int i = 0; i < basis->n; i++) gaps[j] -= values[i] * u[i];
  }
}

static difference expand(const dgi_fit *fit, const dgi_piece *piece, int side, const double *u,
                         double *nodes) {
  difference gap = {.fit = fit, .piece = piece, .sign = dgi_side_sign(side), .entry = -1};
  double gaps[POINTS];
  subtract(fit, piece, side, u, gaps);
  for (int k = 0; k < POINTS; k++) gap.series[k] = series_term(fit->tables, k, gaps);
  gap.nodes = nodes;
  return gap;
}

/* Adds the projection of the difference on [entry, exit], and of zero elsewhere. */
static void integrate(const difference *gap, double exit) {
  const dgi_fit_tables *tables = gap->fit->tables;
  const dgi_basis *basis = &gap->fit->obstacle->space->basis;
  const double length = (exit - gap->entry) * (gap->piece->upper - gap->piece->lower) / 4;
  double moments[DGI_MAX_NODES] = {0};
  for (int q = 0; q < DGI_FIT_GAUSS; q++) {
    const double y = gap->entry + (exit - gap->entry) * (0.5 + 0.5 * tables->gauss_points[q]);
    const double weighted = tables->gauss_weights[q] * series_value(gap->series, y);
    double values[DGI_MAX_NODES];
    dgi_basis_values(basis, piece_point(gap->piece, y), values);
    for (int i = 0; i < basis->n; i++) moments[i] += weighted * values[i];
  }
  for (int i = 0; i < basis->n; i++) gap->nodes[i] += length * moments[i] / basis->weights[i];
}

/* Halves [a, b] until the curvature rules out a crossing, or the chord finds it well enough. */
static void find_crossings(difference *gap, double a, double at_a, double b, double at_b) {
  const double sag = gap->curvature * (b - a) * (b - a) / 8;
  const bool crosses = (at_a > 0) != (at_b > 0);
  if (!crosses && dgi_fmin(fabs(at_a), fabs(at_b)) >= sag) return;
  if (sag > gap->tolerance) {
    const double middle = (a + b) / 2;
    const double at_middle = gap->sign * series_value(gap->series, middle);
    find_crossings(gap, a, at_a, middle, at_middle);
    find_crossings(gap, middle, at_middle, b, at_b);
  } else if (crosses) {
    const double crossing = a + (b - a) * (at_a / (at_a - at_b));
    if (at_a > 0) integrate(gap, crossing);
    gap->entry = crossing;
  }
}

double dgi_fit_project(const dgi_fit *fit, int side, double *nodes) {
  /* No polynomial exceeds its values at these points by more. */
  static const double lebesgue = 2.5;
  for (int i = 0; i < fit->obstacle->space->n; i++) nodes[i] = 0;
  for (int p = 0; p < fit->count; p++) {
    const difference whole = expand(fit, &fit->pieces[p], side, NULL, nodes);
    integrate(&whole, 1);
  }
  double distance = 0;
  for (int p = 0; p < fit->count; p++) {
    double gaps[POINTS];
    subtract(fit, &fit->pieces[p], side, nodes, gaps);
    for (int j = 0; j < POINTS; j++) distance = dgi_fmax(distance, fabs(gaps[j]));
  }
  return lebesgue * distance;
}

void dgi_fit_push(const dgi_fit *fit, int side, const double *u, double *nodes) {
  for (int p = 0; p < fit->count; p++) {
    difference gap = expand(fit, &fit->pieces[p], side, u, nodes);
    double size = 0;
    for (int k = 0; k < POINTS; k++) {
      size += fabs(gap.series[k]);
      gap.curvature += fabs(gap.series[k]) * (k * k * (k * k - 1) / 3.);
    }
    if (!isfinite(gap.curvature + size)) {
      nodes[0] = NAN; /* for the caller to refuse */
      return;
    }
    /* The scale keeps the search off the rounding noise where u rests on g~. */
    gap.tolerance = accuracy * (size + fit->scale / 100) + DBL_MIN;
    const double at_end = gap.sign * series_value(gap.series, 1);
    find_crossings(&gap, -1, gap.sign * series_value(gap.series, -1), 1, at_end);
    if (at_end > 0) integrate(&gap, 1);
  }
}
