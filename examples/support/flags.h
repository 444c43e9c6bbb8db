/* Command-line flags from a table:
 *
 *   int cells = 80;
 *   double time = 1;
 *   const flag flags[] = {{"cells", "along each axis", .integer = &cells, 1, 4096},
 *                         {"time", "the final time", .real = &time, .least = 0, .most = 10},
 *                         {0}};
 *   parse_flags(argc, argv, "Solves a problem.", flags);
 */
#ifndef EXAMPLES_FLAGS_H
#define EXAMPLES_FLAGS_H

#include <stdbool.h>

/* Set one of the five pointers. What it points to beforehand is the default; --help shows it if it
 * is a value that the flag accepts, so 0 or NULL can stand for "not given". */
typedef struct {
  const char *name; /* without the dashes */
  const char *help;
  bool *on;          /* takes no value */
  const char **file; /* any text but the empty one */
  int *choice;       /* an index into `choices`, such as "sl|rk3" */
  const char *choices;
  double *real; /* these two lie from `least` to `most`, which may be INFINITY */
  int *integer;
  double least, most;
} flag;

/* Reads `--name value` and `--name=value`. The table ends with {0}. Exits with 0 after --help, and
 * with 2 after a bad flag. */
void parse_flags(int argc, char **argv, const char *summary, const flag *flags);

/* Reports a bad command line, such as flags that do not combine, and exits with 2. */
__attribute__((format(printf, 1, 2))) _Noreturn void usage_error(const char *format, ...);

#endif
