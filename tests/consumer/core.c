/* A user's program: one period of transport, on enough nodes for threads. Prints the version. */
#include <dgobst/dgobst.h>
#include <math.h>
#include <stdio.h>

static double wave(double t, const double *x, void *user) {
  (void)user;
  return sin(8 * atan(1) * (x[0] - t));
}

int main(void) {
  const double lower = 0, upper = 1, velocity = 1, x = 0.1;
  const int64_t cells = 100000;
  dgobst_mesh *mesh = NULL;
  dgobst_space *space = NULL;
  dgobst_function *exact = NULL;
  dgobst_field *u = NULL;
  dgobst_transport *transport = NULL;
  double value = 0;
  if (dgobst_mesh_create(NULL, 1, &lower, &upper, &cells, DGOBST_ALL_AXES, &mesh) ||
      dgobst_space_create(mesh, 2, &space) || dgobst_field_create(space, &u) ||
      dgobst_function_create_scalar(1, wave, NULL, 0, &exact) ||
      dgobst_field_interpolate(u, exact, 0) ||
      dgobst_transport_create(space, DGOBST_SL, &velocity, &transport) ||
      dgobst_transport_apply(transport, 0, 0.314159, u, u) ||
      dgobst_field_evaluate(u, 1, &x, &value)) {
    fprintf(stderr, "%s\n", dgobst_error_message());
    return 1;
  }
  printf("%s\n", dgobst_version_string());

  int major = 0, minor = 0, patch = 0;
  dgobst_version(&major, &minor, &patch);
  return !(fabs(value - wave(0.314159, &x, NULL)) < 1e-9 && major == DGOBST_VERSION_MAJOR &&
           minor == DGOBST_VERSION_MINOR && patch == DGOBST_VERSION_PATCH);
}
