#include "points.h"

#include "run.h"
#include <ctype.h>
#include <errno.h>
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

static bool is_header(const reader *in, int dim) {
  double value = 0;
  for (int i = 0; i < in->count; i++)
    if (parse_number(in->fields[i], &value)) return false;
  return in->count >= dim;
}

/* Columns that the header does not name keep their usual place, which must then be free. */
static void place_columns(const reader *in, int dim, const point_column *columns, int *places) {
  for (int c = 0; c < dim; c++)
    for (int i = 0, found = 0; i < in->count; i++) {
      if (strcasecmp(in->fields[i], columns[c].name) != 0) continue;
      if (found++) BAD_LINE(in, "the header names %s twice", columns[c].name);
      places[c] = i;
    }
  for (int c = 0; c < dim; c++)
    for (int other = 0; other < dim; other++)
      if (places[other] != other && strcasecmp(in->fields[places[c]], columns[c].name) != 0)
        BAD_LINE(in, "the header has no column %s", columns[c].name);
}

static void read_row(const reader *in, int dim, const point_column *columns, const int *places,
                     int widest, double *row) {
  if (in->count > widest)
    BAD_LINE(in, "it has %d fields; at most %d are expected", in->count, widest);
  for (int c = 0; c < dim; c++) {
    const char *field = places[c] < in->count ? in->fields[places[c]] : "";
    if (!*field) BAD_LINE(in, "%s is missing", columns[c].name);
    if (!parse_number(field, &row[c]) || !isfinite(row[c]))
      BAD_LINE(in, "%s is '%.40s'; it must be a finite number", columns[c].name, field);
    if (row[c] < columns[c].least || row[c] > columns[c].most)
      BAD_LINE(in, "%s is %.40s, outside the domain; it must be from %g to %g", columns[c].name,
               field, columns[c].least, columns[c].most);
  }
}

double *read_points(const char *path, int dim, const point_column *columns, int64_t *count) {
  const bool piped = strcmp(path, "-") == 0;
  reader in = {.file = piped ? stdin : fopen(path, "rb"), .path = piped ? "standard input" : path};
  if (!in.file) die("cannot read '%s': %s", path, strerror(errno));
  find_encoding(&in);
  if (dim < 1 || dim > MOST_FIELDS) die("cannot read points of %d coordinates", dim);
  int places[MOST_FIELDS];
  for (int c = 0; c < dim; c++) places[c] = c;
  int widest = dim + 1;
  bool first = true;
  double *points = NULL;
  int64_t room = 0;
  *count = 0;
  while (read_line(&in)) {
    split(&in);
    if (in.count == 0) continue;
    const bool header = first && is_header(&in, dim);
    first = false;
    if (header) {
      place_columns(&in, dim, columns, places);
      if (in.count > widest) widest = in.count;
      continue;
    }
    if (*count == room) {
      room = 2 * room + 1024;
      double *larger = realloc(points, (size_t)(room * dim) * sizeof *points);
      if (!larger) BAD_LINE(&in, "there is no memory for %lld points", (long long)room);
      points = larger;
    }
    read_row(&in, dim, columns, places, widest, points + dim * (*count)++);
  }
  if (!piped) fclose(in.file);
  if (*count == 0) die("%s holds no points", in.path);
  return points;
}
