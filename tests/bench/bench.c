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

/* The lower of the arithmetic limit and the rate at which fields of that size stream. */
static double roofline(measurement m) {
  static double peak;
  static int64_t last_nodes;
  static double last_streaming;
  if (peak == 0) peak = peak_flops();
  if (fabs(log((double)m.nodes / (double)last_nodes)) > 0.25) {
    last_nodes = m.nodes;
    last_streaming = streaming_rate(m.nodes);
  }
  return fmin(peak / m.flops, last_streaming);
}

static void print_machine(void) {
  printf("libdgobst %s, %s kernels. Rates are million nodes advanced one step a second.\n",
         dgobst_version_string(), dgobst_kernel_name(dgobst_context_kernel(NULL)));
  const double streaming = streaming_rate((int64_t)beyond_cache);
  printf("FMA peak %.0f GFlop/s. Streaming limit %.0f in cache, %.0f beyond (%.1f GB/s).\n",
         1e-9 * peak_flops(), 1e-6 * streaming_rate((int64_t)in_cache), 1e-6 * streaming,
         24e-9 * streaming);
}

static void headline(void) {
  puts("\nDegree 2 with its obstacle       library     bare    share  plain C");
  double bare = 0;
  for (dgobst_method method = DGOBST_SL; method <= DGOBST_RK3; method++) {
    const int width = method == DGOBST_SL ? 2 : 4;
    const double rate = measure((workload){method, 1, 2, .cells = {10240}}).rate;
    bare = bare_line_rate(width);
    printf("%-3s 10240 cells                 %8.0f %8.0f %7.0f%% %8.0f\n", method_names[method],
           1e-6 * rate, 1e-6 * bare, 100 * rate / bare, 1e-6 * plain_line_rate(width));
  }
  const double rate = measure((workload){DGOBST_RK3, 2, 2, .cells = {160}}).rate;
  printf("RK3 160 x 160 cells             %8.0f %8.0f %7.0f%%\n", 1e-6 * rate, 1e-6 * bare,
         100 * rate / bare);
}

static void matrix(double nodes) {
  printf("\nAbout %g nodes: rate and share of roofline at degrees 1 to 4\n", nodes);
  for (dgobst_method method = DGOBST_SL; method <= DGOBST_RK3; method++) {
    for (velocity_kind velocity = CONSTANT; velocity <= GENERAL; velocity++) {
      for (int dim = velocity == SHEAR ? 2 : 1; dim <= 4; dim++) {
        printf("%-3s %-8s %d-D", method_names[method], velocity_names[velocity], dim);
        for (int degree = 1; degree <= 4; degree++) {
          const measurement m = measure((workload){
              method, dim, degree, {cells_for(nodes, dim, degree)}, .velocity = velocity});
          printf("  %6.0f %3.0f%%", 1e-6 * m.rate, 100 * m.rate / roofline(m));
        }
        putchar('\n');
      }
    }
  }
}

static void large(bool tenfold) {
  printf("\nDegree 2  in cache  streaming  5e7 nodes  of the lower limit  fields%s\n",
         tenfold ? "  5e8 nodes  time a node  fields" : "");
  for (dgobst_method method = DGOBST_SL; method <= DGOBST_RK3; method++) {
    for (int dim = 2; dim <= 4; dim++) {
      const measurement small =
          measure((workload){method, dim, 2, .cells = {cells_for(in_cache, dim, 2)}});
      const measurement big =
          measure((workload){method, dim, 2, .cells = {cells_for(beyond_cache, dim, 2)}});
      const double streaming = streaming_rate(big.nodes);
      printf("%-3s %d-D  %9.0f  %9.0f  %9.0f  %17.0f%%  %6.2f", method_names[method], dim,
             1e-6 * small.rate, 1e-6 * streaming, 1e-6 * big.rate,
             100 * big.rate / fmin(small.rate, streaming), big.fields);
      if (tenfold) {
        const measurement huge =
            measure((workload){method, dim, 2, .cells = {cells_for(10 * beyond_cache, dim, 2)}});
        printf("  %9.0f  %+10.0f%%  %6.2f", 1e-6 * huge.rate, 100 * (big.rate / huge.rate - 1),
               huge.fields);
      }
      putchar('\n');
    }
  }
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
      {"  subnormal data", {.dim = 2, .degree = 2, .cells = {160}, .scale = 1e-308}},
      {"  first axis alone", {.dim = 2, .degree = 2, .cells = {160}, .still = 2}},
      {"  last axis alone", {.dim = 2, .degree = 2, .cells = {160}, .still = 1}},
  };
  printf("\n%-26s %-11s  %-11s\n", "Rate, share of roofline", "    SL", "   RK3");
  for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
    printf("%-26s", cases[i].name);
    for (workload work = cases[i].work; work.method <= DGOBST_RK3; work.method++) {
      const measurement m = measure(work);
      printf(" %6.0f %3.0f%% ", 1e-6 * m.rate, 100 * m.rate / roofline(m));
    }
    putchar('\n');
  }
}

static void threads(void) {
  static const double sizes[] = {1e3, 3e4, 2.3e5, 2e6, 5e7};
  printf("\nTwo threads over one, at nodes");
  for (int i = 0; i < 5; i++) printf(" %7.0e", sizes[i]);
  for (dgobst_method method = DGOBST_SL; method <= DGOBST_RK3; method++) {
    for (int dim = 1; dim <= 4; dim++) {
      printf("\n%-3s %d-D %22s", method_names[method], dim, "");
      for (int i = 0; i < 5; i++) {
        workload work = {method, dim, 2, .cells = {cells_for(sizes[i], dim, 2)}};
        const double one = measure(work).rate;
        work.threads = 2;
        printf(" %7.2f", measure(work).rate / one);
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
      {"tenfold", "add 5e8 nodes to the part 'large'; needs 16 GB", .on = &tenfold},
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
