/* Reads points from a CSV file, as scripts, editors and spreadsheets write it. */
#ifndef EXAMPLES_POINTS_H
#define EXAMPLES_POINTS_H

#include <stdint.h>

typedef struct {
  const char *name;
  double least, most;
} point_column;

/* Returns *count rows of `dim` coordinates, for free(). The path "-" is standard input.
 *
 * A header is optional. If it names the columns they may come in any order, among others; else
 * they come first, and at most one more follows. A leading column that the header leaves unnamed,
 * or calls "index", "id" or the like, is skipped; one that only looks like an index is refused.
 * Fields are separated by commas, semicolons, tabs or spaces, and may be quoted. Blank lines and
 * lines that begin with "# " are skipped. The text is UTF-8 or UTF-16. Anything else ends the
 * program with a message that names the line. */
double *read_points(const char *path, int dim, const point_column *columns, int64_t *count);

#endif
