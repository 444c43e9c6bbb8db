#include <dgobst/status.h>

#define QUOTE(number) #number
#define DOTTED(major, minor, patch) QUOTE(major) "." QUOTE(minor) "." QUOTE(patch)

const char *dgobst_version_string(void) {
  return DOTTED(DGOBST_VERSION_MAJOR, DGOBST_VERSION_MINOR, DGOBST_VERSION_PATCH);
}

void dgobst_version(int *major, int *minor, int *patch) {
  if (major) *major = DGOBST_VERSION_MAJOR;
  if (minor) *minor = DGOBST_VERSION_MINOR;
  if (patch) *patch = DGOBST_VERSION_PATCH;
}
