#include "race.h"

#include "support/run.h"
#include <stdlib.h>
#include <string.h>

/* Steps follow each other in real use, so a run is timed after one of its own unless it is long. */
static double seconds_of(const runner *one) {
  const double long_run = 0.25;
  double seconds = 0;
  for (int run = 0; run < 2 && seconds < long_run; run++) {
    const double start = wall_seconds();
    one->run(one->state);
    seconds = wall_seconds() - start;
  }
  return seconds;
}

race run_race(int count, const runner *runners, double budget) {
  const double end = wall_seconds() + budget;
  race timings = {0};
  for (; timings.rounds < 3 || (timings.rounds < MOST_ROUNDS && wall_seconds() < end);
       timings.rounds++)
    for (int i = 0; i < count; i++)
      timings.rates[i][timings.rounds] = runners[i].work / seconds_of(&runners[i]);
  return timings;
}

void release_runners(int count, const runner *runners) {
  for (int i = 0; i < count; i++) runners[i].release(runners[i].state);
}

static int ascending(const void *first, const void *second) {
  const double a = *(const double *)first;
  const double b = *(const double *)second;
  return (a > b) - (a < b);
}

double median(const race *timings, const double *values) {
  double sorted[MOST_ROUNDS];
  memcpy(sorted, values, (size_t)timings->rounds * sizeof *values);
  qsort(sorted, (size_t)timings->rounds, sizeof *sorted, ascending);
  return (sorted[(timings->rounds - 1) / 2] + sorted[timings->rounds / 2]) / 2;
}

double median_ratio(const race *timings, int over, int under) {
  double ratios[MOST_ROUNDS];
  for (int r = 0; r < timings->rounds; r++)
    ratios[r] = timings->rates[over][r] / timings->rates[under][r];
  return median(timings, ratios);
}
