/* Solves min(u_t + u_x, u - g) = 0 on the periodic interval [-1, 1], up to t = 0.5. */
#include <dgobst/dgobst.h>
#include <math.h>
#include <stdio.h>

static double wave(double t, const double *x, void *lift) {
  (void)t;
  return *(double *)lift + sin(3.141592653589793 * x[0]);
}

int main(void) {
  double lower = -1, upper = 1, velocity = 1, lift[] = {0.5, 0}, t = 0, x = 0.6, value = 0;
  dgobst_mesh *mesh = NULL;
  dgobst_space *space = NULL;
  dgobst_function *u0 = NULL, *g = NULL;
  dgobst_field *u = NULL;
  dgobst_transport *transport = NULL;
  dgobst_obstacle *obstacle = NULL;
  dgobst_scheme *scheme = NULL;
  const int failed =
      dgobst_mesh_create(NULL, 1, &lower, &upper, (int64_t[]){80}, DGOBST_ALL_AXES, &mesh) ||
      dgobst_space_create(mesh, 2, &space) || dgobst_field_create(space, &u) ||
      dgobst_function_create_scalar(1, wave, &lift[0], DGOBST_STEADY, &u0) ||
      dgobst_function_create_scalar(1, wave, &lift[1], DGOBST_STEADY, &g) ||
      dgobst_transport_create(space, DGOBST_SL, &velocity, &transport) ||
      dgobst_obstacle_create(space, g, NULL, &obstacle) ||
      dgobst_scheme_create(transport, obstacle, &scheme) || dgobst_field_project(u, u0, t) ||
      dgobst_scheme_advance(scheme, u, &t, 0.5, 0.01) || dgobst_field_evaluate(u, 1, &x, &value);
  if (failed) fprintf(stderr, "%s\n", dgobst_error_message());
  if (!failed) printf("u(%g, %g) = %.3f\n", t, x, value);
  dgobst_scheme_release(scheme), dgobst_obstacle_release(obstacle), dgobst_field_release(u);
  dgobst_transport_release(transport), dgobst_function_release(g), dgobst_function_release(u0);
  dgobst_space_release(space), dgobst_mesh_release(mesh);
  return failed;
}
