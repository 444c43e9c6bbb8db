/* The paper's four error tables, computed and set beside the printed ones. */
#include "support/flags.h"
#include "support/paper.h"
#include "support/run.h"

static void print_entry(const paper_row *rows, int row, int norm) {
  printf("  %.2e", rows[row].errors[norm]);
  if (row == 0)
    printf(" %5s", "-");
  else
    printf(" %5.2f", paper_fitted_order(2, &rows[row - 1], norm));
}

static void print_table(int number, const paper_table *table, const paper_row *ours) {
  static const char *const norms[] = {"L1", "L2", "Linf"};
  printf("Table %d: %s; errors at %s\n%5s %5s", number, table->title, table->sampling, "cells",
         "steps");
  for (int norm = 0; norm < PAPER_NORMS; norm++)
    printf(" |  %8s %5s  %8s %5s", norms[norm], "order", "paper", "order");
  for (int row = 0; row < table->rows; row++) {
    printf("\n%5d %5d", ours[row].cells, ours[row].steps);
    for (int norm = 0; norm < PAPER_NORMS; norm++) {
      printf(" |");
      print_entry(ours, row, norm);
      print_entry(table->published, row, norm);
    }
  }
  printf("\n%-11s", "least sq.");
  for (int norm = 0; norm < PAPER_NORMS; norm++)
    printf(" |%16.2f%16.2f", paper_fitted_order(table->rows, ours, norm),
           paper_fitted_order(table->rows, table->published, norm));
  printf("\n\n");
}

int main(int argc, char **argv) {
  int only = 0, threads = 0;
  bool csv = false;
  const flag flags[] = {
      {"table", "only this one, 1 to 4 (default: all)", .integer = &only, 1, PAPER_TABLES},
      {"threads", "0 follows OpenMP", .integer = &threads, 0, DGOBST_MAX_THREADS},
      {"csv", "print table,cells,steps,l1,l2,linf, with our rows alone", .on = &csv},
      {0}};
  parse_flags(
      argc, argv,
      "Computes the tables of Bokanowski, Cheng and Shu: degree 2, t = 0.5, and the maximum\n"
      "with g at the nodes. Errors are sampled where the paper sampled them, which flatters\n"
      "Tables 2 and 3; the example `obstacle` prints true norms.",
      flags);
  dgobst_context *context = NULL;
  must(dgobst_context_create(&context));
  must(dgobst_context_set_threads(context, threads));
  if (csv) puts("table,cells,steps,l1,l2,linf");
  for (int number = 1; number <= PAPER_TABLES; number++) {
    if (only && number != only) continue;
    const paper_table *table = &paper_tables[number - 1];
    paper_row ours[PAPER_MAX_ROWS];
    for (int r = 0; r < table->rows; r++) {
      const paper_row row = ours[r] = paper_compute_row(context, table, r);
      if (csv)
        printf("%d,%d,%d,%.6e,%.6e,%.6e\n", number, row.cells, row.steps, row.errors[0],
               row.errors[1], row.errors[2]);
    }
    if (!csv) print_table(number, table, ours);
  }
  dgobst_context_release(context);
  return finish_output();
}
