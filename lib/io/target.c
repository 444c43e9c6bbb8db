#include "target.h"

#include <fcntl.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#ifdef __linux__
#include <sys/xattr.h>
#endif

#define REFUSE(path, cause) DGI_FAIL(DGOBST_ERROR_IO, "cannot write \"%s\": %s", path, cause)

static bool writes_to(int descriptor, const struct stat *file) {
  struct stat about;
  return fstat(descriptor, &about) == 0 && about.st_dev == file->st_dev &&
         about.st_ino == file->st_ino && (fcntl(descriptor, F_GETFL) & O_ACCMODE) != O_RDONLY;
}

dgobst_status dgi_target_check(const char *path, struct stat *former, bool *exists) {
  *exists = stat(path, former) == 0;
  if (!*exists) return errno == ENOENT ? DGOBST_OK : dgi_io_fail("write", path, errno);
  /* A rename would put a plain file in the place of a device, and ignore write protection. */
  if (!S_ISREG(former->st_mode)) return REFUSE(path, "it is not a regular file");
  if (faccessat(AT_FDCWD, path, W_OK, AT_EACCESS) != 0) return dgi_io_fail("write", path, errno);
  if (writes_to(STDOUT_FILENO, former))
    return REFUSE(path, "standard output goes to that file, and would be lost");
  if (writes_to(STDERR_FILENO, former))
    return REFUSE(path, "standard error goes to that file, and would be lost");
  return DGOBST_OK;
}

/* /dev/fd/N and its kin are links in /proc, to a file that some process has open. */
static bool names_a_descriptor(const struct stat *link) {
  struct stat processes;
  return stat("/proc/self", &processes) == 0 && processes.st_dev == link->st_dev;
}

/* Replaces a link's path by the one that it holds, which starts from the link's folder. */
static dgobst_status follow_link(const char *path, char **link) {
  const char *slash = strrchr(*link, '/');
  const size_t folder = slash ? (size_t)(slash + 1 - *link) : 0;
  char *next = dgi_io_allocate((int64_t)folder + PATH_MAX + 1, 1);
  if (!next) return DGOBST_ERROR_MEMORY;
  const ssize_t length = readlink(*link, next + folder, PATH_MAX);
  const dgobst_status status = length < 0 ? dgi_io_fail("write", path, errno) : DGOBST_OK;
  if (next[folder] == '/')
    memmove(next, next + folder, PATH_MAX + 1);
  else
    memcpy(next, *link, folder);
  free(*link);
  *link = next;
  return status;
}

dgobst_status dgi_target_follow_links(const char *path, char **target) {
  enum { MOST_LINKS = 40 };
  *target = dgi_io_copy_string(path);
  if (!*target) return DGOBST_ERROR_MEMORY;
  for (int links = 0; links <= MOST_LINKS; links++) {
    struct stat about;
    if (lstat(*target, &about) != 0)
      return errno == ENOENT ? DGOBST_OK : dgi_io_fail("write", path, errno);
    if (!S_ISLNK(about.st_mode)) return DGOBST_OK;
    if (names_a_descriptor(&about))
      return REFUSE(path, "it stands for an open descriptor, whose file would be lost");
    DGI_TRY(follow_link(path, target));
  }
  return dgi_io_fail("write", path, ELOOP);
}

/* The access control list is one of these. Those of "security" vouch for the former contents. */
static dgobst_status copy_extended_attributes(const char *path, int descriptor) {
#ifdef __linux__
  enum { MOST_BYTES = 1 << 16 };
  (void)fremovexattr(descriptor, "system.posix_acl_access"); /* the folder's default */
  if (listxattr(path, NULL, 0) <= 0) return DGOBST_OK;
  char *names = dgi_io_allocate(2, MOST_BYTES);
  if (!names) return DGOBST_ERROR_MEMORY;
  char *value = names + MOST_BYTES;
  const ssize_t length = listxattr(path, names, MOST_BYTES);
  for (const char *name = names; name - names < length; name += strlen(name) + 1) {
    if (strncmp(name, "security.", strlen("security.")) == 0) continue;
    const ssize_t size = getxattr(path, name, value, MOST_BYTES);
    if (size >= 0) (void)fsetxattr(descriptor, name, value, (size_t)size, 0);
  }
  free(names);
#else
  (void)path, (void)descriptor;
#endif
  return DGOBST_OK;
}

dgobst_status dgi_target_pass_on(const char *path, const struct stat *former, int descriptor) {
  /* Only a privileged process can give a file away, but any member can set its group. */
  const bool same_group = fchown(descriptor, former->st_uid, former->st_gid) == 0 ||
                          fchown(descriptor, (uid_t)-1, former->st_gid) == 0;
  DGI_TRY(copy_extended_attributes(path, descriptor));
  mode_t mode = former->st_mode & 0777;
  /* Another group gets no more than everybody had. */
  if (!same_group) mode &= 0707 | (mode & 07) << 3;
  (void)fchmod(descriptor, mode); /* not every file system has modes */
  return DGOBST_OK;
}
