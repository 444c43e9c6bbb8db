/* A user's program that calls nothing in the core, which the linker may therefore leave out. */
#include <dgobst/io.h>

int main(void) {
  dgobst_checkpoint *checkpoint = 0;
  return dgobst_checkpoint_open("missing.h5", &checkpoint) != DGOBST_ERROR_IO;
}
