#include "points.h"

#include "run.h"
#include <ctype.h>
#include <errno.h>
#include <float.h>
#include <math.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { LONGEST_LINE = 4096, MOST_FIELDS = 64, NO_BYTE = -2 };

typedef struct {
  FILE *file;
  const char *path;
  int ahead[2]; /* the first two bytes, read to find the encoding */
  bool utf16, big_endian, after_return;
  long long line;
  char text[LONGEST_LINE];
  char *fields[MOST_FIELDS];
  int count;      /* of the fields, without empty ones at the end */
  char separator; /* 0 until a line shows it */
} reader;

#define BAD_LINE(in, format, ...) die("%s, line %lld: " format, (in)->path, (in)->line, __VA_ARGS__)

static int next_byte(reader *in) {
  const int byte = in->ahead[0] == NO_BYTE ? getc(in->file) : in->ahead[0];
  in->ahead[0] = in->ahead[1];
  in->ahead[1] = NO_BYTE;
  if (byte == EOF && ferror(in->file)) die("cannot read '%s': %s", in->path, strerror(errno));
  return byte;
}

static void find_encoding(reader *in) {
  const int first = getc(in->file);
  const int second = first == EOF ? EOF : getc(in->file);
  in->ahead[0] = first;
  in->ahead[1] = second;
  in->big_endian = (first == 0xfe && second == 0xff) || (first == 0 && second > 0);
  in->utf16 = in->big_endian || (first == 0xff && second == 0xfe) || (first > 0 && second == 0);
}

/* A Unicode code point, as far as numbers need; a byte that starts none stands for itself. */
static int next_character(reader *in) {
  int code = next_byte(in);
  if (code != EOF && in->utf16) {
    const int other = next_byte(in);
    return other == EOF ? '?' : in->big_endian ? code << 8 | other : other << 8 | code;
  }
  int more = code >= 0xe0 ? 2 : code >= 0xc2 ? 1 : 0;
  if (more) code &= 0x3f >> more;
  for (; more > 0; more--) {
    const int byte = next_byte(in);
    if (byte < 0x80 || byte > 0xbf) {
      in->ahead[1] = in->ahead[0];
      in->ahead[0] = byte;
      return '?';
    }
    code = code << 6 | (byte & 0x3f);
  }
  return code;
}

static char to_ascii(int code) {
  enum { BYTE_ORDER_MARK = 0xfeff, NO_BREAK_SPACE = 0xa0, MINUS = 0x2212, DOS_END = 0x1a };
  if (code == BYTE_ORDER_MARK || code == NO_BREAK_SPACE || code == DOS_END) return ' ';
  return (char)(code == MINUS ? '-' : code == '\t' || (code >= ' ' && code <= '~') ? code : '?');
}

static bool read_line(reader *in) {
  int code = next_character(in);
  if (code == '\n' && in->after_return) code = next_character(in);
  if (code == EOF) return false;
  in->line++;
  int length = 0;
  for (; code != EOF && code != '\n' && code != '\r'; code = next_character(in)) {
    if (length == LONGEST_LINE - 1) BAD_LINE(in, "it has more than %d characters", length);
    in->text[length++] = to_ascii(code);
  }
  in->text[length] = '\0';
  in->after_return = code == '\r';
  return true;
}

static char *trim(char *text) {
  text += strspn(text, " \t");
  size_t length = strlen(text);
  while (length > 0 && isblank((unsigned char)text[length - 1])) text[--length] = '\0';
  return text;
}

/* Commas separate unless there are semicolons, or tabs that stand by no comma. */
static char find_separator(const char *text) {
  if (strchr(text, ';')) return ';';
  if (strchr(text, '\t') && !strstr(text, ",\t") && !strstr(text, "\t,")) return '\t';
  return strchr(text, ',') ? ',' : ' ';
}

/* The blank matters: a spreadsheet writes a failed cell as #N/A or #VALUE!. */
static bool is_comment(const char *text) { return text[0] == '#' && strchr(" \t#", text[1]); }

static void split(reader *in) {
  in->count = 0;
  char *rest = in->text + strspn(in->text, " ");
  if (is_comment(rest) || strncasecmp(rest, "sep=", 4) == 0 || !rest[strspn(rest, " \t,;\"")])
    return;
  if (!in->separator) in->separator = find_separator(trim(rest));
  for (int index = 0; rest; index++) {
    char *field = rest + strspn(rest, " ");
    char *closing = *field == '"' ? strchr(field + 1, '"') : NULL;
    rest = strchr(closing ? closing : field, in->separator);
    if (rest) *rest++ = '\0';
    field = trim(field);
    if (closing && !closing[1]) {
      *closing = '\0';
      field = trim(field + 1);
    }
    if (index == MOST_FIELDS) BAD_LINE(in, "it has more than %d fields", MOST_FIELDS);
    in->fields[index] = field;
    if (*field) in->count = index + 1;
  }
}

/* A comma that does not separate fields is a decimal comma. */
static bool parse_number(const char *field, double *value) {
  char text[LONGEST_LINE];
  snprintf(text, sizeof text, "%s", field);
  char *comma = strchr(text, ',');
  if (comma) *comma = '.';
  char *end = NULL;
  *value = strtod(text, &end);
  return end != text && *end == '\0';
}

typedef struct {
  int dim;
  const point_column *columns;
  int places[MOST_FIELDS];
  int widest; /* the most fields that a row may have */
  int named;  /* the fields of a header that settles which column is which, or 0 */
  double *points;
  int64_t count, room;
  long long first_line;
  bool maybe_indexed; /* whether every row so far could start with an index */
  double last_index;
  bool maybe_labels; /* whether the first row is 0, 1, 2, ..., as pandas names bare columns */
} table;

static bool is_whole_number(const char *field) {
  return *field && !field[strspn(field, "0123456789")];
}

static bool is_index_name(const char *field) {
  static const char *const names[] = {"",    "#",  "id",  "idx", "index",
                                      "row", "no", "no.", "nr",  "time"};
  for (size_t i = 0; i < sizeof names / sizeof *names; i++)
    if (strcasecmp(field, names[i]) == 0) return true;
  return strncmp(field, "Unnamed: ", 9) == 0 || strncmp(field, "level_", 6) == 0;
}

static int count_index_columns(const reader *in) {
  int count = 0;
  while (count + 1 < in->count && is_index_name(in->fields[count])) count++;
  return count;
}

static bool counts_from_zero(const reader *in, int first) {
  for (int i = first; i < in->count; i++)
    if (!is_whole_number(in->fields[i]) || strtol(in->fields[i], NULL, 10) != i - first)
      return false;
  return true;
}

static bool is_header(const reader *in, const table *out) {
  const int indices = count_index_columns(in);
  if (indices > 0 && counts_from_zero(in, indices)) return true;
  double value = 0;
  for (int i = 0; i < in->count; i++)
    if (parse_number(in->fields[i], &value)) return false;
  return in->count >= out->dim || strcasecmp(in->fields[0], out->columns[0].name) == 0;
}

/* Columns that the header does not name keep their usual place, which must then be free. */
static void read_header(const reader *in, table *out) {
  const int indices = count_index_columns(in);
  const char *unnamed = NULL;
  bool moved = false;
  if (indices > 0) out->named = in->count;
  for (int c = 0; c < out->dim; c++) {
    const char *name = out->columns[c].name;
    int found = 0;
    out->places[c] = indices + c;
    for (int i = 0; i < in->count; i++) {
      if (strcasecmp(in->fields[i], name) != 0) continue;
      if (found++) BAD_LINE(in, "the header names %s twice", name);
      out->places[c] = i;
      out->named = in->count;
    }
    if (!found && !unnamed) unnamed = name;
    moved |= out->places[c] != indices + c;
  }
  if (moved && unnamed) BAD_LINE(in, "the header has no column %s", unnamed);
  for (int c = 0; c < out->dim; c++)
    if (out->places[c] >= in->count)
      BAD_LINE(in, "the header has no column %s", out->columns[c].name);
  for (int c = 0; c < out->dim; c++)
    if (strcasecmp(in->fields[out->places[c]], out->columns[c].name) != 0)
      fprintf(stderr, "note: column '%.40s' is read as %s\n", in->fields[out->places[c]],
              out->columns[c].name);
  if (in->count > out->widest) out->widest = in->count;
}

/* An index is a whole number that changes from row to row, and has a whole point behind it. R
 * leaves it out of the header. */
static void look_for_index(const reader *in, table *out) {
  double index = 0;
  out->maybe_indexed &= in->count > out->dim && in->count > out->named &&
                        is_whole_number(in->fields[0]) && parse_number(in->fields[0], &index) &&
                        (out->count == 0 || index != out->last_index);
  out->last_index = index;
  for (int c = 0; out->maybe_indexed && c < out->dim; c++) {
    double value = 0;
    out->maybe_indexed =
        out->places[c] + 1 < in->count && parse_number(in->fields[out->places[c] + 1], &value);
  }
}

static _Noreturn void refuse_index(const reader *in, const table *out) {
  die("%s, line %lld: the first column may be an index or a coordinate; add a header that names "
      "every column, such as index,%s,... or %s,...",
      in->path, out->first_line, out->columns[0].name, out->columns[0].name);
}

/* Labels stand out among rows that are not all whole numbers. */
static void look_for_labels(const reader *in, const table *out) {
  for (int i = 0; out->maybe_labels && i < in->count; i++)
    if (strpbrk(in->fields[i], ".,"))
      die("%s, line %lld: 0,1,... may be a point or the columns' labels; put a header such as "
          "%s,... before it or in its place",
          in->path, out->first_line, out->columns[0].name);
}

static void read_row(const reader *in, table *out) {
  if (in->count > out->widest)
    BAD_LINE(in, "it has %d fields; at most %d are expected", in->count, out->widest);
  if (out->count == 0) out->first_line = in->line;
  look_for_labels(in, out);
  look_for_index(in, out);
  if (out->count == out->room) {
    out->room = 2 * out->room + 1024;
    double *larger = realloc(out->points, (size_t)(out->room * out->dim) * sizeof *larger);
    if (!larger) BAD_LINE(in, "there is no memory for %lld points", (long long)out->room);
    out->points = larger;
  }
  double *row = out->points + out->dim * out->count++;
  for (int c = 0; c < out->dim; c++) {
    const point_column *column = &out->columns[c];
    const char *field = out->places[c] < in->count ? in->fields[out->places[c]] : "";
    if (!*field) BAD_LINE(in, "%s is missing", column->name);
    if (!parse_number(field, &row[c]) || !isfinite(row[c]))
      BAD_LINE(in, "%s is '%.40s'; it must be a finite number", column->name, field);
    const double slack = 128 * DBL_EPSILON * fabs(row[c]); /* within what the library allows */
    if (row[c] >= column->least - slack && row[c] <= column->most + slack) continue;
    if (out->maybe_indexed) refuse_index(in, out);
    BAD_LINE(in, "%s is %.40s, outside the domain; it must be from %g to %g", column->name, field,
             column->least, column->most);
  }
}

double *read_points(const char *path, int dim, const point_column *columns, int64_t *count) {
  const bool piped = strcmp(path, "-") == 0;
  reader in = {.file = piped ? stdin : fopen(path, "rb"), .path = piped ? "standard input" : path};
  if (!in.file) die("cannot read '%s': %s", path, strerror(errno));
  find_encoding(&in);
  if (dim < 1 || dim > MOST_FIELDS) die("cannot read points of %d coordinates", dim);
  table out = {.dim = dim, .columns = columns, .widest = dim + 1, .maybe_indexed = true};
  for (int c = 0; c < dim; c++) out.places[c] = c;
  for (bool first = true; read_line(&in);) {
    split(&in);
    if (in.count == 0) continue;
    if (first && is_header(&in, &out)) {
      read_header(&in, &out);
    } else {
      read_row(&in, &out);
      if (first) out.maybe_labels = counts_from_zero(&in, 0);
    }
    first = false;
  }
  if (!piped) fclose(in.file);
  if (out.count == 0) die("%s holds no points", in.path);
  if (out.maybe_indexed) refuse_index(&in, &out);
  *count = out.count;
  return out.points;
}
