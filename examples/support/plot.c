#include "plot.h"

#include "run.h"
#include <errno.h>
#include <math.h>
#include <spawn.h>
#include <stdbool.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

extern char **environ; /* NOLINT(readability-redundant-declaration): POSIX leaves it to us. */

static FILE *temporary_file(void) {
  FILE *file = tmpfile();
  if (!file) die("cannot create a temporary file: %s", strerror(errno));
  return file;
}

FILE *plot_begin(int width, int height) {
  static const char *const colours[] = {"#0072b2", "#e69f00", "#009e73",
                                        "#d55e00", "#8e5ea2", "#333333"};
  FILE *script = temporary_file();
  fprintf(script, "set terminal pngcairo size %d,%d font 'sans,11'\n", width, height);
  for (int i = 0; i < 6; i++)
    fprintf(script, "set style line %d linecolor rgb '%s' linewidth 2 pointtype 7\n", i + 1,
            colours[i]);
  fputs("set palette defined (0 '#2166ac', 1 '#f7f7f7', 2 '#b2182b')\n", script);
  return script;
}

void plot_table(FILE *script, const char *name, int64_t rows, int columns, const double *values) {
  fprintf(script, "$%s << END\n", name);
  for (const double *row = values; row < values + rows * columns; row += columns) {
    for (int c = 0; c < columns && !isnan(row[0]); c++) fprintf(script, "%.9g ", row[c]);
    fputc('\n', script);
  }
  fputs("END\n", script);
}

void plot_grid(FILE *script, const char *name, const int64_t counts[2], const double lower[2],
               const double upper[2], const double *values) {
  const double dx = (upper[0] - lower[0]) / (double)(counts[0] - 1);
  const double dy = (upper[1] - lower[1]) / (double)(counts[1] - 1);
  fprintf(script, "$%s << END\n", name);
  for (int64_t i = 0; i < counts[0]; i++) {
    for (int64_t j = 0; j < counts[1]; j++)
      fprintf(script, "%.9g %.9g %.9g\n", lower[0] + (double)i * dx, lower[1] + (double)j * dy,
              values[i * counts[1] + j]);
    fputc('\n', script);
  }
  fputs("END\n", script);
}

static void run_gnuplot(FILE *script, FILE *picture) {
  char program[] = "gnuplot";
  /* Named as a file, because gnuplot reads its plain standard input a byte at a time. */
  char input[] = "/dev/stdin";
  char *const arguments[] = {program, input, NULL};
  posix_spawn_file_actions_t actions;
  pid_t child = 0;
  int outcome = 0;
  if (posix_spawn_file_actions_init(&actions) ||
      posix_spawn_file_actions_adddup2(&actions, fileno(script), STDIN_FILENO) ||
      posix_spawn_file_actions_adddup2(&actions, fileno(picture), STDOUT_FILENO))
    die("no memory to start gnuplot");
  const int error = posix_spawnp(&child, program, &actions, NULL, arguments, environ);
  posix_spawn_file_actions_destroy(&actions);
  if (!error && waitpid(child, &outcome, 0) < 0) die("lost gnuplot: %s", strerror(errno));
  /* Some systems report a missing program only through the child's exit code. */
  if (error == ENOENT || (WIFEXITED(outcome) && WEXITSTATUS(outcome) == 127))
    die("pictures need gnuplot, which is not on the PATH (on Debian: apt install gnuplot-nox)");
  if (error) die("cannot start gnuplot: %s", strerror(error));
  if (outcome != 0) die("gnuplot could not draw the picture");
}

static void save(FILE *picture, const char *path) {
  FILE *file = fopen(path, "wb");
  bool written = file != NULL;
  char block[4096];
  rewind(picture);
  for (size_t size = 1; written && size > 0;) {
    size = fread(block, 1, sizeof block, picture);
    written = fwrite(block, 1, size, file) == size;
  }
  if (file && fclose(file) != 0) written = false;
  if (!written || ferror(picture)) die("cannot write '%s': %s", path, strerror(errno));
}

void plot_finish(FILE *script, const char *path) {
  if (fflush(script) != 0 || ferror(script)) die("cannot write the script: %s", strerror(errno));
  rewind(script);
  FILE *picture = temporary_file();
  run_gnuplot(script, picture);
  save(picture, path);
  fclose(picture);
  fclose(script);
}
