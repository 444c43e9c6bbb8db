/* The library's speed beside this machine's limits, all measured in one run. */
#include "machine.h"
#include "support/flags.h"
#include "support/paper.h"
#include "support/plot.h"
#include "support/run.h"
#include "workload.h"
#include <math.h>

static const double in_cache = 2.3e5;
static const double beyond_cache = 5e7;
static const char *const method_names[] = {"SL", "RK3"};
static const char *const velocity_names[] = {"constant", "shear", "general"};

static double millions(const race *timings, int i) {
  return 1e-6 * median(timings, timings->rates[i]);
}

/* A race that starts with these two can tell the roofline of the runners after them. */
enum { PEAK, STREAMS, CASE, REFERENCE };

/* The lower of the arithmetic limit and the rate at which fields of that size stream. */
static double share_in_round(const race *timings, const runner *runners, int i, int round) {
  return timings->rates[i][round] /
         fmin(timings->rates[PEAK][round] / flops_of(runners[i]), timings->rates[STREAMS][round]);
}

static void print_rate_and_share(const race *timings, const runner *runners) {
  double shares[MOST_ROUNDS];
  for (int r = 0; r < timings->rounds; r++) shares[r] = share_in_round(timings, runners, CASE, r);
  printf("  %6.0f %3.0f%%", millions(timings, CASE), 100 * median(timings, shares));
}

static void print_machine(void) {
  printf("libdgobst %s, %s kernels. Rates are million nodes advanced one step a second.\n",
         dgobst_version_string(), dgobst_kernel_name(dgobst_context_kernel(NULL)));
  const runner runners[] = {peak_arithmetic(), streaming((int64_t)in_cache),
                            streaming((int64_t)beyond_cache)};
  const race timings = run_race(3, runners, 0.5);
  printf("FMA peak %.0f GFlop/s. Streaming limit %.0f in cache, %.0f beyond (%.1f GB/s).\n",
         1e-3 * millions(&timings, 0), millions(&timings, 1), millions(&timings, 2),
         24e-3 * millions(&timings, 2));
  release_runners(3, runners);
}

static void headline(void) {
  static const struct {
    const char *name;
    workload work;
  } cases[] = {{"SL  10240 cells", {DGOBST_SL, 1, 2, .cells = {10240}}},
               {"RK3 10240 cells", {DGOBST_RK3, 1, 2, .cells = {10240}}},
               {"RK3 160 x 160 cells", {DGOBST_RK3, 2, 2, .cells = {160}}}};
  puts("\nDegree 2 with its obstacle       library     bare    share  plain C");
  for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
    const int width = cases[i].work.method == DGOBST_SL ? 2 : 4;
    const runner runners[] = {library(cases[i].work), bare_line(width), plain_line(width)};
    const race timings = run_race(3, runners, 2);
    printf("%-31s %8.0f %8.0f %7.0f%% %8.0f\n", cases[i].name, millions(&timings, 0),
           millions(&timings, 1), 100 * median_ratio(&timings, 0, 1), millions(&timings, 2));
    release_runners(3, runners);
  }
}

static void matrix(double nodes) {
  printf("\nAbout %g nodes: rate and share of roofline at degrees 1 to 4\n", nodes);
  runner runners[CASE + 1] = {peak_arithmetic(), streaming((int64_t)nodes)};
  for (dgobst_method method = DGOBST_SL; method <= DGOBST_RK3; method++) {
    for (velocity_kind velocity = CONSTANT; velocity <= GENERAL; velocity++) {
      for (int dim = velocity == SHEAR ? 2 : 1; dim <= 4; dim++) {
        printf("%-3s %-8s %d-D", method_names[method], velocity_names[velocity], dim);
        for (int degree = 1; degree <= 4; degree++) {
          runners[CASE] = library((workload){
              method, dim, degree, {cells_for(nodes, dim, degree)}, .velocity = velocity});
          const race timings = run_race(CASE + 1, runners, velocity == CONSTANT ? 0.8 : 0.3);
          print_rate_and_share(&timings, runners);
          release_runners(1, &runners[CASE]);
        }
        putchar('\n');
      }
    }
  }
  release_runners(CASE, runners);
}

/* The growth of the time a node from `big` to `huge`, which this releases. */
static void print_growth(runner big, runner huge, bool with_fields) {
  const race timings = run_race(2, (runner[]){big, huge}, 10);
  printf("  %9.0f  %+10.0f%%", millions(&timings, 1), 100 * (median_ratio(&timings, 0, 1) - 1));
  if (with_fields) printf("  %6.2f", fields_of(huge));
  release_runners(1, &huge);
}

static workload cube(dgobst_method method, int dim, double nodes) {
  return (workload){method, dim, 2, .cells = {cells_for(nodes, dim, 2)}};
}

static void large(bool tenfold) {
  enum { SMALL, STREAMED, BIG };
  printf("\nDegree 2  in cache  streaming  5e7 nodes  of the lower limit  fields%s\n",
         tenfold ? "  5e8 nodes  time a node  fields" : "");
  const runner streams = streaming((int64_t)beyond_cache);
  for (dgobst_method method = DGOBST_SL; method <= DGOBST_RK3; method++) {
    for (int dim = 2; dim <= 4; dim++) {
      const runner runners[] = {library(cube(method, dim, in_cache)), streams,
                                library(cube(method, dim, beyond_cache))};
      const race timings = run_race(3, runners, 4);
      double shares[MOST_ROUNDS];
      for (int r = 0; r < timings.rounds; r++)
        shares[r] =
            timings.rates[BIG][r] / fmin(timings.rates[SMALL][r], timings.rates[STREAMED][r]);
      printf("%-3s %d-D  %9.0f  %9.0f  %9.0f  %17.0f%%  %6.2f", method_names[method], dim,
             millions(&timings, SMALL), millions(&timings, STREAMED), millions(&timings, BIG),
             100 * median(&timings, shares), fields_of(runners[BIG]));
      if (tenfold) print_growth(runners[BIG], library(cube(method, dim, 10 * beyond_cache)), true);
      putchar('\n');
      release_runners(1, &runners[SMALL]);
      release_runners(1, &runners[BIG]);
    }
  }
  if (tenfold) {
    printf("%-68s", "Streaming alone");
    print_growth(streams, streaming((int64_t)(10 * beyond_cache)), false);
    putchar('\n');
  }
  release_runners(1, &streams);
}

static void cliffs(void) {
  static const struct {
    const char *name;
    workload work;
  } cases[] = {
      {"2-D, 160 x 160, degree 2", {.dim = 2, .degree = 2, .cells = {160}}},
      {"  degree 0", {.dim = 2, .degree = 0, .cells = {480}}},
      {"  degree 1", {.dim = 2, .degree = 1, .cells = {240}}},
      {"  degree 4", {.dim = 2, .degree = 4, .cells = {96}}},
      {"  degree 7", {.dim = 2, .degree = 7, .cells = {60}}},
      {"  157 x 163", {.dim = 2, .degree = 2, .cells = {157, 163}}},
      {"  128 x 128, degree 3", {.dim = 2, .degree = 3, .cells = {128}}},
      {"  5 x 5120", {.dim = 2, .degree = 2, .cells = {5, 5120}}},
      {"  5120 x 5", {.dim = 2, .degree = 2, .cells = {5120, 5}}},
      {"  6400 x 4", {.dim = 2, .degree = 2, .cells = {6400, 4}}},
      {"  8533 x 3", {.dim = 2, .degree = 2, .cells = {8533, 3}}},
      {"  subnormal data", {.dim = 2, .degree = 2, .cells = {160}, .scale = 1e-308}},
      {"  first axis alone", {.dim = 2, .degree = 2, .cells = {160}, .still = 2}},
      {"  last axis alone", {.dim = 2, .degree = 2, .cells = {160}, .still = 1}},
  };
  printf("\nRate, share of roofline, and that over the first case's\n%26s %17s %18s\n", "", "SL",
         "RK3");
  runner runners[REFERENCE + 1] = {peak_arithmetic(), streaming((int64_t)in_cache)};
  for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
    printf("%-26s", cases[i].name);
    for (workload work = cases[i].work; work.method <= DGOBST_RK3; work.method++) {
      runners[CASE] = library(work);
      runners[REFERENCE] = library(cube(work.method, 2, in_cache));
      const race timings = run_race(REFERENCE + 1, runners, 1);
      double ratios[MOST_ROUNDS];
      for (int r = 0; r < timings.rounds; r++)
        ratios[r] = share_in_round(&timings, runners, CASE, r) /
                    share_in_round(&timings, runners, REFERENCE, r);
      print_rate_and_share(&timings, runners);
      printf(" %5.2f", median(&timings, ratios));
      release_runners(2, &runners[CASE]);
    }
    putchar('\n');
  }
  release_runners(CASE, runners);
}

static void threads(void) {
  static const double sizes[] = {1e3, 3e4, 2.3e5, 2e6, 5e7};
  printf("\nTwo threads over one, at nodes");
  for (int i = 0; i < 5; i++) printf(" %7.0e", sizes[i]);
  for (dgobst_method method = DGOBST_SL; method <= DGOBST_RK3; method++) {
    for (int dim = 1; dim <= 4; dim++) {
      printf("\n%-3s %d-D %22s", method_names[method], dim, "");
      for (int i = 0; i < 5; i++) {
        workload work = cube(method, dim, sizes[i]);
        runner runners[2] = {library(work)};
        work.threads = 2;
        runners[1] = library(work);
        const race timings = run_race(2, runners, sizes[i] < beyond_cache ? 0.5 : 2);
        printf(" %7.2f", median_ratio(&timings, 1, 0));
        release_runners(2, runners);
      }
    }
  }
  putchar('\n');
}

/* The true L1 error of Example 1 at t = 0.5 against the time of its steps. */
static void plot_error_against_time(const char *path) {
  enum { SIZES = 9 };
  static const struct {
    const char *title;
    dgobst_method method;
    dgobst_sampling sampling;
    bool long_steps;
  } curves[] = {{"RK3, dt = 0.2 h", DGOBST_RK3, DGOBST_POINTWISE, false},
                {"SL, dt = h / 4", DGOBST_SL, DGOBST_POINTWISE, false},
                {"SL, dt ~ h^0.6", DGOBST_SL, DGOBST_POINTWISE, true},
                {"SL, dt ~ h^0.6, swept obstacle", DGOBST_SL, DGOBST_SWEPT, true}};
  dgobst_context *context = NULL;
  must(dgobst_context_create(&context));
  must(dgobst_context_set_threads(context, 1));
  FILE *script = plot_begin(760, 480);
  for (int c = 0; c < 4; c++) {
    double points[SIZES][2];
    for (int i = 0; i < SIZES; i++) {
      const int cells = 80 << i;
      const double steps = curves[c].long_steps
                               ? 10 * pow(cells / 10., 0.6)
                               : (curves[c].method == DGOBST_RK3 ? 1.25 : 1) * cells;
      points[i][0] = INFINITY;
      for (int run = 0; run < 3; run++) {
        paper_problem problem =
            paper_create(context, (paper_settings){1, curves[c].method, 2, cells,
                                                   curves[c].sampling, DGOBST_FORM_NODAL});
        points[i][0] = fmin(points[i][0], paper_solve(&problem, 0.5, (int64_t)steps));
        must(dgobst_field_norms(problem.u, problem.exact, 0.5, &points[i][1], NULL, NULL, NULL));
        paper_release(&problem);
      }
    }
    plot_table(script, (char[]){(char)('a' + c), 0}, SIZES, 2, *points);
  }
  fputs("set logscale xy; set format xy '%.0e'; set grid; set key noenhanced\n"
        "set xlabel 'seconds of stepping, one thread'; set ylabel 'L1 error'\nplot",
        script);
  for (int c = 0; c < 4; c++)
    fprintf(script, " $%c with linespoints linestyle %d title '%s'%c", 'a' + c, c + 1,
            curves[c].title, c < 3 ? ',' : '\n');
  plot_finish(script, path);
  dgobst_context_release(context);
}

int main(int argc, char **argv) {
  enum { ALL, HEADLINE, CACHE, MEMORY, LARGE, CLIFFS, THREADS };
  int part = ALL;
  bool tenfold = false;
  const char *plot = NULL;
  const flag flags[] = {
      {"part", "what to measure", .choice = &part,
       .choices = "all|headline|cache|memory|large|cliffs|threads"},
      {"tenfold", "add 5e8 nodes to the part 'large'; needs 20 GB", .on = &tenfold},
      {"plot", "only draw error against time, to this PNG file", .file = &plot},
      {0}};
  parse_flags(argc, argv, "Measures the library against this machine's limits.", flags);
  if (plot) {
    plot_error_against_time(plot);
    return 0;
  }
  (void)setvbuf(stdout, NULL, _IOLBF, 0);
  print_machine();
  if (part == ALL || part == HEADLINE) headline();
  if (part == ALL || part == CACHE) matrix(in_cache);
  if (part == ALL || part == MEMORY) matrix(beyond_cache);
  if (part == ALL || part == LARGE) large(tenfold);
  if (part == ALL || part == CLIFFS) cliffs();
  if (part == ALL || part == THREADS) threads();
  return 0;
}
