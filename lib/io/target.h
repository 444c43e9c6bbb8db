/* The file that a path stands for: whether it may be replaced, and what its successor inherits. */
#ifndef DGI_IO_TARGET_H
#define DGI_IO_TARGET_H

#include "report.h"
#include <sys/stat.h>

/* Fails if a rename onto the path would do harm. `former` is set if the file exists. */
dgobst_status dgi_target_check(const char *path, struct stat *former, bool *exists);

/* The path where a chain of symbolic links ends, which need not exist. Free it also after a
 * failure. */
dgobst_status dgi_target_follow_links(const char *path, char **target);

/* Gives a new file the owner, group, permissions and extended attributes of the former one, as far
 * as the system lets this process. */
dgobst_status dgi_target_pass_on(const char *path, const struct stat *former, int descriptor);

#endif
