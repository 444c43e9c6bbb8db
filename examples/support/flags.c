#include "flags.h"

#include <limits.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void usage_error(const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  fputs("error: ", stderr);
  vfprintf(stderr, format, arguments);
  fputs("\nTry --help.\n", stderr);
  va_end(arguments);
  exit(2);
}

/* Points at word number `index` of "a|b|c" and writes its length. NULL if there is none. */
static const char *choice_word(const char *choices, int index, int *length) {
  for (; choices && index != 0; index--) {
    choices = strchr(choices, '|');
    if (choices) choices++;
  }
  if (choices) *length = (int)strcspn(choices, "|");
  return choices;
}

static bool in_range(const flag *option, double value) {
  return isfinite(value) && value >= option->least && value <= option->most;
}

static const char *value_name(const flag *option) {
  if (option->choice) return option->choices;
  if (option->file) return "FILE";
  if (option->integer) return "N";
  return option->real ? "X" : "";
}

static void print_default(const flag *option) {
  int length = 0;
  const char *word = option->choice ? choice_word(option->choices, *option->choice, &length) : NULL;
  if (word) printf(" (default %.*s)", length, word);
  if (option->file && *option->file) printf(" (default %s)", *option->file);
  if (option->real && in_range(option, *option->real)) printf(" (default %g)", *option->real);
  if (option->integer && in_range(option, *option->integer))
    printf(" (default %d)", *option->integer);
}

static void print_help(const char *program, const char *summary, const flag *flags) {
  enum { COLUMN = 24 };
  printf("Usage: %s [flags]\n\n%s\n\n", program, summary);
  for (const flag *option = flags; option->name; option++) {
    int used = printf("  --%s %s", option->name, value_name(option));
    if (used >= COLUMN) {
      putchar('\n');
      used = 0;
    }
    printf("%*s%s", COLUMN - used, "", option->help);
    print_default(option);
    putchar('\n');
  }
  printf("%-*s%s\n", COLUMN, "  --help", "print this text");
}

static int read_choice(const flag *option, const char *value) {
  for (int index = 0, length = 0;; index++) {
    const char *word = choice_word(option->choices, index, &length);
    if (!word)
      usage_error("--%s is '%s'; it must be one of %s", option->name, value, option->choices);
    if (strlen(value) == (size_t)length && strncmp(word, value, (size_t)length) == 0) return index;
  }
}

static double read_number(const flag *option, const char *value) {
  char *end = NULL;
  const double number = option->real ? strtod(value, &end) : (double)strtoll(value, &end, 10);
  const double most = option->real ? option->most : fmin(option->most, INT_MAX);
  if (end != value && *end == '\0' && in_range(option, number) && number <= most) return number;
  const char *kind = option->real ? "finite number" : "whole number";
  if (isinf(most))
    usage_error("--%s is '%s'; it must be a %s, at least %.10g", option->name, value, kind,
                option->least);
  usage_error("--%s is '%s'; it must be a %s from %.10g to %.10g", option->name, value, kind,
              option->least, most);
}

static void read_value(const flag *option, const char *value) {
  if (!value || !*value) usage_error("--%s needs a value: %s", option->name, value_name(option));
  if (option->file) *option->file = value;
  if (option->choice) *option->choice = read_choice(option, value);
  if (option->real) *option->real = read_number(option, value);
  if (option->integer) *option->integer = (int)read_number(option, value);
}

static const flag *find_flag(const flag *flags, const char *argument) {
  if (strncmp(argument, "--", 2) != 0) usage_error("'%s' is not a flag", argument);
  const size_t length = strcspn(argument + 2, "=");
  for (const flag *option = flags; option->name; option++)
    if (strlen(option->name) == length && strncmp(option->name, argument + 2, length) == 0)
      return option;
  usage_error("unknown flag '%s'", argument);
}

void parse_flags(int argc, char **argv, const char *summary, const flag *flags) {
  for (int i = 1; i < argc; i++)
    if (strcmp(argv[i], "--help") == 0 || strcmp(argv[i], "-h") == 0) {
      print_help(argv[0], summary, flags);
      exit(0);
    }
  for (int i = 1; i < argc; i++) {
    const flag *option = find_flag(flags, argv[i]);
    const char *equals = strchr(argv[i], '=');
    if (option->on && equals) usage_error("--%s takes no value", option->name);
    if (option->on)
      *option->on = true;
    else if (equals)
      read_value(option, equals + 1);
    else
      read_value(option, i + 1 < argc && strncmp(argv[i + 1], "--", 2) != 0 ? argv[++i] : NULL);
  }
}
