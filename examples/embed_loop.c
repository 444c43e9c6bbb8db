/* A caller's own HJB loop, which works on the fields' storage in place.
 *
 * It solves min(u_t + |u_x|, u - g) = 0 with the data of the paper's Example 1. The library moves u
 * at each speed; the minimum over the speeds and the obstacle are plain loops. */
#include "support/flags.h"
#include "support/run.h"
#include <dgobst/dgobst.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { SPEEDS = 9 };
static const double end = 0.5;

static double wall(double x) { return sin(M_PI * x); }
static double initial(double x) { return 0.5 + wall(x); }

/* The best straight path from x: it pays the highest wall on its way, or u0 where it ends. */
static double exact(double x) {
  enum { SAMPLES = 2000 };
  double best = INFINITY;
  for (int sign = -1; sign <= 1; sign += 2) {
    double highest = -INFINITY;
    for (int i = 0; i <= SAMPLES; i++) {
      const double y = x + sign * end * i / SAMPLES;
      highest = fmax(highest, wall(y));
      best = fmin(best, fmax(highest, initial(y)));
    }
  }
  return best;
}

int main(int argc, char **argv) {
  int cell_count = 80, steps = 9;
  const flag flags[] = {{"cells", "cells on [-1, 1]", .integer = &cell_count, 1, 1e6},
                        {"steps", "steps to t = 0.5", .integer = &steps, 1, 1e6},
                        {0}};
  parse_flags(argc, argv, "Solves an HJB equation in a time loop of its own.", flags);

  const double lower = -1, upper = 1, dt = end / steps;
  const int64_t cells = cell_count;
  dgobst_mesh *mesh = NULL;
  dgobst_space *space = NULL;
  dgobst_field *u = NULL, *moved = NULL;
  dgobst_transport *moves[SPEEDS];
  must(dgobst_mesh_create(NULL, 1, &lower, &upper, &cells, DGOBST_ALL_AXES, &mesh));
  must(dgobst_space_create(mesh, 2, &space));
  must(dgobst_field_create(space, &u));
  must(dgobst_field_create(space, &moved));
  for (int a = 0; a < SPEEDS; a++) {
    const double speed = -1 + 2.0 * a / (SPEEDS - 1);
    must(dgobst_transport_create(space, DGOBST_SL, &speed, &moves[a]));
    must(dgobst_transport_set_clip(moves[a], 1));
  }

  const int64_t size = dgobst_space_size(space);
  double *x = must_allocate(size, sizeof *x), *weights = must_allocate(size, sizeof *weights);
  double *g = must_allocate(size, sizeof *g), *best = must_allocate(size, sizeof *best);
  must(dgobst_space_storage_nodes(space, 0, size, x, weights));
  double *values = dgobst_field_data(u);
  for (int64_t i = 0; i < size; i++) {
    values[i] = initial(x[i]);
    g[i] = wall(x[i]);
  }

  for (int step = 0; step < steps; step++) {
    for (int a = 0; a < SPEEDS; a++) {
      must(dgobst_transport_apply(moves[a], step * dt, dt, u, moved));
      const double *candidate = dgobst_field_const_data(moved);
      for (int64_t i = 0; i < size; i++)
        if (a == 0 || candidate[i] < best[i]) best[i] = candidate[i];
    }
    for (int64_t i = 0; i < size; i++) values[i] = best[i] < g[i] ? g[i] : best[i];
  }

  double l1 = 0;
  for (int64_t i = 0; i < size; i++) l1 += weights[i] * fabs(values[i] - exact(x[i]));
  printf("L1 error at the nodes: %.3e\n", l1);

  free(x), free(weights), free(g), free(best);
  for (int a = 0; a < SPEEDS; a++) dgobst_transport_release(moves[a]);
  dgobst_field_release(moved);
  dgobst_field_release(u);
  dgobst_space_release(space);
  dgobst_mesh_release(mesh);
  return finish_output();
}
