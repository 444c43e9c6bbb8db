/* A user's program with the companion for files: a checkpoint there and back. */
#include <dgobst/io.h>
#include <stdio.h>

int main(void) {
  const double lower = 0, upper = 1;
  const int64_t cells = 4;
  dgobst_mesh *mesh = NULL;
  dgobst_space *space = NULL;
  dgobst_field *u = NULL;
  double t = 0;
  if (dgobst_mesh_create(NULL, 1, &lower, &upper, &cells, DGOBST_NO_AXES, &mesh) ||
      dgobst_space_create(mesh, 1, &space) || dgobst_field_create(space, &u) ||
      dgobst_checkpoint_save("consumer.h5", u, 0.5, 3) ||
      dgobst_checkpoint_load("consumer.h5", u, &t, NULL)) {
    fprintf(stderr, "%s\n", dgobst_error_message());
    return 1;
  }
  return t != 0.5;
}
