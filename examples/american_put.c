/* An American put, composed by hand. In x = log(S / K), a step is the discounted mean of three
 * shifts, which stand for the diffusion, and then the maximum with the payoff. */
#include "support/flags.h"
#include "support/plot.h"
#include "support/reach.h"
#include "support/run.h"
#include <math.h>

static double payoff(double t, const double *x, void *strike) {
  (void)t;
  return *(double *)strike * fmax(1 - exp(x[0]), 0);
}

/* The shifts depend on the step, so the scheme serves this dt alone. */
static dgobst_scheme *create_scheme(dgobst_space *space, dgobst_function *g, double rate,
                                    double volatility, double dt) {
  /* Gauss-Hermite quadrature, which has the first five moments of the normal distribution. */
  const double deviations[] = {-sqrt(3), 0, sqrt(3)};
  const double weights[] = {1. / 6, 2. / 3, 1. / 6};
  dgobst_scheme *shifts[3] = {0}, *stages[2] = {0}, *scheme = NULL;
  for (int i = 0; i < 3; i++) {
    const double drift = rate - volatility * volatility / 2;
    const double velocity = -(drift + deviations[i] * volatility / sqrt(dt));
    dgobst_transport *shift = NULL;
    must(dgobst_transport_create(space, DGOBST_SL, &velocity, &shift));
    must(dgobst_transport_set_discount(shift, rate));
    must(dgobst_scheme_create(shift, NULL, &shifts[i]));
    dgobst_transport_release(shift);
  }
  dgobst_obstacle *exercise = NULL;
  must(dgobst_obstacle_create(space, g, NULL, &exercise));
  must(dgobst_scheme_create_sum(3, shifts, weights, &stages[0]));
  must(dgobst_scheme_create(NULL, exercise, &stages[1]));
  must(dgobst_scheme_create_sequence(2, stages, &scheme));
  dgobst_obstacle_release(exercise);
  for (int i = 0; i < 3; i++) dgobst_scheme_release(shifts[i]);
  for (int i = 0; i < 2; i++) dgobst_scheme_release(stages[i]);
  return scheme;
}

static void draw(const dgobst_field *u, double strike, const char *path) {
  enum { POINTS = 201 };
  double curve[POINTS][2];
  for (int i = 0; i < POINTS; i++) {
    const double x = -0.5 + (double)i / (POINTS - 1);
    curve[i][0] = strike * exp(x);
    must(dgobst_field_evaluate(u, 1, &x, &curve[i][1]));
  }
  FILE *script = plot_begin(640, 420);
  plot_table(script, "price", POINTS, 2, (const double *)curve);
  fprintf(script,
          "K = %g; set title 'American put'; set xlabel 'spot'; set autoscale xfix\n"
          "plot $price using 1:($1 < K ? K - $1 : 0) with lines linestyle 2 title 'payoff', "
          "$price with lines linestyle 1 title 'price'\n",
          strike);
  plot_finish(script, path);
}

int main(int argc, char **argv) {
  int cells = 200, steps = 1000;
  double spot = 100, strike = 100, rate = 0.05, volatility = 0.2, maturity = 1;
  const char *picture = NULL;
  const flag flags[] = {
      {"spot", "the price of the stock", .real = &spot, .least = 1e-9, .most = 1e9},
      {"strike", "the price at which it may be sold", .real = &strike, .least = 1e-9, .most = 1e9},
      {"rate", "of interest", .real = &rate, .least = 0, .most = 1},
      {"volatility", "of the stock", .real = &volatility, .least = 0.001, .most = 2},
      {"maturity", "in years", .real = &maturity, .least = 0.001, .most = 30},
      {"cells", "along log(spot / strike)", .integer = &cells, 1, INFINITY},
      {"steps", "equal time steps", .integer = &steps, 1, INFINITY},
      {"plot", "draw the price against the spot, as PNG", .file = &picture},
      {0}};
  parse_flags(argc, argv, "Prices an American put in the Black-Scholes model.", flags);

  /* Wide enough that paths from the spot seldom meet a side. */
  const double x = log(spot / strike);
  const double reach = fmax(1.5, fabs(x) + 5 * volatility * sqrt(maturity));
  dgobst_space *space =
      create_space(1, 1, (double[]){-reach}, &reach, (int64_t[]){cells}, DGOBST_NO_AXES, 2);
  dgobst_function *g = NULL;
  dgobst_field *u = NULL;
  must(dgobst_function_create_scalar(1, payoff, &strike, DGOBST_STEADY, &g));
  must(dgobst_field_create(space, &u));
  must(dgobst_field_interpolate(u, g, 0));
  dgobst_scheme *scheme = create_scheme(space, g, rate, volatility, maturity / steps);
  double t = 0, price = 0;
  must(dgobst_scheme_advance(scheme, u, &t, maturity, maturity / steps));
  must(dgobst_field_evaluate(u, 1, &x, &price));
  printf("price %.4f\n", price);
  if (picture) draw(u, strike, picture);

  dgobst_scheme_release(scheme);
  dgobst_field_release(u);
  dgobst_function_release(g);
  dgobst_space_release(space);
  return finish_output();
}
