/* The time to write a field as .vtr, over that as .npy. The files go to the working directory. */
#include "support/run.h"

#include <dgobst/io.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { ROUNDS = 7 };

static int compare(const void *a, const void *b) {
  return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static double median(double *values) {
  qsort(values, ROUNDS, sizeof *values, compare);
  return values[ROUNDS / 2];
}

static void measure(int dim, const int64_t *cells, int degree) {
  dgobst_mesh *mesh = NULL;
  dgobst_space *space = NULL;
  dgobst_field *u = NULL;
  must(dgobst_mesh_create(NULL, dim, (double[]){0, 0, 0}, (double[]){1, 1, 1}, cells, 0, &mesh));
  must(dgobst_space_create(mesh, degree, &space));
  must(dgobst_field_create(space, &u));
  double *values = dgobst_field_data(u);
  for (int64_t i = 0; i < dgobst_space_size(space); i++) values[i] = sqrt((double)i);
  double seconds[ROUNDS];
  double ratios[ROUNDS];
  for (int round = 0; round < ROUNDS; round++) {
    const double start = wall_seconds();
    must(dgobst_write_npy("bench.npy", NULL, u));
    const double middle = wall_seconds();
    must(dgobst_write_vtk("bench.vtr", NULL, 0, 1, (const char *[]){"u"},
                          (const dgobst_field *[]){u}));
    seconds[round] = middle - start;
    ratios[round] = (wall_seconds() - middle) / seconds[round];
    if (remove("bench.npy") || remove("bench.vtr")) die("cannot remove the files");
  }
  printf("%4d %6d %9lld %7.1f %9.2f\n", dim, degree, (long long)dgobst_space_size(space),
         1e3 * median(seconds), median(ratios));
  dgobst_field_release(u);
  dgobst_space_release(space);
  dgobst_mesh_release(mesh);
}

int main(void) {
  printf("axes degree     nodes  npy ms vtr / npy\n");
  measure(1, (int64_t[]){1000000}, 2);
  measure(2, (int64_t[]){100, 100}, 2);
  measure(2, (int64_t[]){512, 512}, 3);
  measure(2, (int64_t[]){4, 100000}, 2);
  measure(2, (int64_t[]){100000, 4}, 2);
  measure(3, (int64_t[]){14, 10, 12}, 3);
  measure(3, (int64_t[]){50, 50, 50}, 2);
  measure(3, (int64_t[]){64, 64, 64}, 3);
  return finish_output();
}
