/* Pictures, drawn by gnuplot from a script that carries its own data:
 *
 *   FILE *script = plot_begin(800, 500);
 *   plot_table(script, "u", rows, 2, xy);
 *   fputs("plot $u with lines linestyle 1\n", script);
 *   plot_finish(script, path);
 *
 * The picture's name never enters the script or a shell. Failures end the program with a message.
 */
#ifndef EXAMPLES_PLOT_H
#define EXAMPLES_PLOT_H

#include <stdint.h>
#include <stdio.h>

/* Starts the script of a PNG picture of this many pixels. It sets line styles 1 to 6 (blue, orange,
 * green, red, purple, dark grey) and a blue-white-red palette. */
FILE *plot_begin(int width, int height);

/* Defines $name from a row-major table. A row that starts with NaN breaks the line. */
void plot_table(FILE *script, const char *name, int64_t rows, int columns, const double *values);

/* Defines $name as rows "x y value", for splot, contours or `with image`. values[i * counts[1] + j]
 * belongs to point (i, j) of the regular grid with corners `lower` and `upper`. */
void plot_grid(FILE *script, const char *name, const int64_t counts[2], const double lower[2],
               const double upper[2], const double *values);

/* Runs gnuplot, writes the picture to `path` once it is whole, and closes the script. */
void plot_finish(FILE *script, const char *path);

#endif
