/* Solves min(u_t + u_x, u - g) = 0 on the periodic interval [-1, 1], up to t = 0.5. */
#include <dgobst/dgobst.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

static void check(dgobst_status status) {
  if (status == DGOBST_OK) return;
  fprintf(stderr, "%s\n", dgobst_error_message());
  exit(1);
}

static double wave(double t, const double *x, void *lift) {
  (void)t;
  return *(double *)lift + sin(3.141592653589793 * x[0]);
}

int main(void) {
  const double lower = -1, upper = 1, velocity = 1, x = 0.6;
  dgobst_mesh *mesh;
  dgobst_space *space;
  check(dgobst_mesh_create(NULL, 1, &lower, &upper, (int64_t[]){80}, DGOBST_ALL_AXES, &mesh));
  check(dgobst_space_create(mesh, 2, &space));

  dgobst_function *u0, *g;
  check(dgobst_function_create_scalar(1, wave, &(double){0.5}, DGOBST_STEADY, &u0));
  check(dgobst_function_create_scalar(1, wave, &(double){0}, DGOBST_STEADY, &g));

  dgobst_transport *transport;
  dgobst_obstacle *obstacle;
  dgobst_scheme *scheme;
  check(dgobst_transport_create(space, DGOBST_SL, &velocity, &transport));
  check(dgobst_obstacle_create(space, g, NULL, &obstacle));
  check(dgobst_scheme_create(transport, obstacle, &scheme));

  dgobst_field *u;
  double t = 0, value;
  check(dgobst_field_create(space, &u));
  check(dgobst_field_project(u, u0, t));
  check(dgobst_scheme_advance(scheme, u, &t, 0.5, 0.01));
  check(dgobst_field_evaluate(u, 1, &x, &value));
  printf("u(%g, %g) = %.3f\n", t, x, value);

  dgobst_field_release(u);
  dgobst_scheme_release(scheme);
  dgobst_obstacle_release(obstacle);
  dgobst_transport_release(transport);
  dgobst_function_release(g);
  dgobst_function_release(u0);
  dgobst_space_release(space);
  dgobst_mesh_release(mesh);
  return 0;
}
