/* Prints the points x, y, psi that the examples' reader finds on standard input. */
#include "support/points.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

int main(void) {
  const point_column columns[] = {{"x", -6, 20}, {"y", -10, 10}, {"psi", -INFINITY, INFINITY}};
  int64_t count = 0;
  double *points = read_points("-", 3, columns, &count);
  for (int64_t i = 0; i < 3 * count; i++) printf("%g%c", points[i], i % 3 < 2 ? ',' : '\n');
  free(points);
  return 0;
}
