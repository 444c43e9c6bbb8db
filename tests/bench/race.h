/* Times several things in turn, round after round. The load on a shared host changes from second
 * to second, so only rates from the same round are compared. */
#ifndef BENCH_RACE_H
#define BENCH_RACE_H

enum { MOST_RUNNERS = 4, MOST_ROUNDS = 99 };

typedef struct {
  void (*run)(void *state);
  void (*release)(void *state);
  void *state;
  double work; /* of one run: nodes advanced one step, or operations */
} runner;

typedef struct {
  int rounds;
  double rates[MOST_RUNNERS][MOST_ROUNDS]; /* work a second */
} race;

/* At least three rounds, and more until `budget` seconds are used. */
race run_race(int count, const runner *runners, double budget);

void release_runners(int count, const runner *runners);

/* Of a value for each round. */
double median(const race *timings, const double *values);

/* The median of one runner's rate over another's. */
double median_ratio(const race *timings, int over, int under);

#endif
