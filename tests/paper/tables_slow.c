/* The 87 errors that the paper prints. */
#include "support/check.h"
#include "support/paper.h"

static void all_are_within_3_percent_and_80_within_1(void **state) {
  (void)state;
  FILE *file = fopen(TEST_DATA "/paper_tables.csv", "r");
  char line[128];
  assert_non_null(file);
  assert_non_null(fgets(line, sizeof line, file));
  int entries = 0;
  int close = 0;
  double worst = 0;
  for (int t = 0; t < PAPER_TABLES; t++)
    for (int r = 0; r < paper_tables[t].rows; r++) {
      const paper_row ours = paper_compute_row(NULL, &paper_tables[t], r);
      char *next = fgets(line, sizeof line, file);
      assert_non_null(next);
      assert_int_equal(strtol(next, &next, 10), t + 1);
      assert_int_equal(strtol(next + 1, &next, 10), ours.cells);
      assert_int_equal(strtol(next + 1, &next, 10), ours.steps);
      for (int norm = 0; norm < PAPER_NORMS; norm++, entries++) {
        const double printed = strtod(next + 1, &next);
        const double deviation = fabs(ours.errors[norm] / printed - 1);
        assert_near(paper_tables[t].published[r].errors[norm], printed, 0);
        assert_at_most(deviation, 0.03);
        close += deviation <= 0.01;
        worst = fmax(worst, deviation);
      }
    }
  assert_null(fgets(line, sizeof line, file));
  fclose(file);
  print_message("%d of %d within 1%%; the worst is off by %.2f%%\n", close, entries, 100 * worst);
  assert_int_equal(entries, 87);
  assert_at_least(close, 80);
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(all_are_within_3_percent_and_80_within_1)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
