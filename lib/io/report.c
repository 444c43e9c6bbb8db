#include "report.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void dgi_io_set_message(const char *format, ...) {
  char text[4096 + DGI_MESSAGE_SIZE];
  va_list arguments;
  va_start(arguments, format);
  (void)vsnprintf(text, sizeof text, format, arguments);
  va_end(arguments);
  /* The cause follows the path, so a message that is too long loses its middle. Room stays for the
   * rank that a distributed mesh puts first. */
  enum { HEAD = 120, TAIL = 320 };
  const size_t length = strlen(text);
  if (length > HEAD + 3 + TAIL) {
    memset(text + HEAD, '.', 3);
    memmove(text + HEAD + 3, text + length - TAIL, TAIL + 1);
  }
  (void)dgobst_error_set(DGOBST_ERROR_IO, text);
}

void dgi_io_set_system_message(const char *action, const char *path, int code) {
  char cause[128] = "unknown error";
  (void)strerror_r(code, cause, sizeof cause);
  dgi_set_message("cannot %s \"%.4096s\": %s", action, path, cause);
}

void *dgi_io_allocate(int64_t count, size_t size) {
  void *block = (uint64_t)count <= PTRDIFF_MAX / size ? calloc((size_t)count, size) : NULL;
  if (!block) dgi_set_message("out of memory for %lld items of %zu bytes", (long long)count, size);
  return block;
}

char *dgi_io_copy_string(const char *text) {
  const size_t size = strlen(text) + 1;
  char *copy = dgi_io_allocate((int64_t)size, 1);
  return copy ? memcpy(copy, text, size) : NULL;
}

/* Steps over one character and returns it, or -1 unless it is UTF-8 that XML can hold. */
static long next_character(const char **text) {
  static const long least[] = {0, 0x80, 0x800, 0x10000};
  const unsigned char lead = (unsigned char)*(*text)++;
  if (lead < 0x80) return lead;
  if (lead < 0xc0 || lead >= 0xf8) return -1;
  const int following = lead < 0xe0 ? 1 : lead < 0xf0 ? 2 : 3;
  long code = lead & (0x3f >> following);
  for (int i = 0; i < following; i++) {
    if ((**text & 0xc0) != 0x80) return -1;
    code = code << 6 | (*(*text)++ & 0x3f);
  }
  const bool surrogate = code >= 0xd800 && code < 0xe000;
  const bool reserved = code == 0xfffe || code == 0xffff || code > 0x10ffff;
  return code < least[following] || surrogate || reserved ? -1 : code;
}

static bool is_control(long code) { return code < 0x20 || (code >= 0x7f && code < 0xa0); }

static bool is_string(const char *text, size_t most, bool allow_controls) {
  if (strnlen(text, most + 1) > most) return false;
  while (*text) {
    const long code = next_character(&text);
    if (code < 0 || (!allow_controls && is_control(code))) return false;
  }
  return true;
}

bool dgi_io_is_name(const char *name) { return *name && is_string(name, DGOBST_MAX_NAME, false); }

bool dgi_io_is_text(const char *text) { return is_string(text, DGOBST_MAX_TEXT, true); }

static dgobst_status check_string(const char *argument, const char *text, size_t most,
                                  bool allow_controls) {
  if (!text) return DGI_FAIL(DGOBST_ERROR_ARGUMENT, "%s is NULL", argument);
  if (strnlen(text, most + 1) > most)
    return DGI_FAIL(DGOBST_ERROR_LIMIT, "%s is longer than %zu bytes", argument, most);
  for (const char *next = text; *next;) {
    const ptrdiff_t place = next - text;
    const long code = next_character(&next);
    if (code < 0)
      return DGI_FAIL(DGOBST_ERROR_ARGUMENT, "%s is not UTF-8 at byte %td", argument, place);
    if (!allow_controls && is_control(code))
      return DGI_FAIL(DGOBST_ERROR_ARGUMENT, "%s has the control character 0x%02lx at byte %td",
                      argument, (unsigned long)code, place);
  }
  return DGOBST_OK;
}

dgobst_status dgi_io_check_name(const char *argument, const char *name) {
  DGI_TRY(check_string(argument, name, DGOBST_MAX_NAME, false));
  return *name ? DGOBST_OK : DGI_FAIL(DGOBST_ERROR_ARGUMENT, "%s is empty", argument);
}

dgobst_status dgi_io_check_text(const char *argument, const char *text) {
  return check_string(argument, text, DGOBST_MAX_TEXT, true);
}

dgobst_status dgi_io_check_field(const char *name, const dgobst_field *field,
                                 const dgobst_space *space) {
  if (!field) return DGI_FAIL(DGOBST_ERROR_ARGUMENT, "field \"%s\" is NULL", name);
  const dgobst_space *own = dgobst_field_space(field);
  if (dgobst_space_mesh(own) != dgobst_space_mesh(space) ||
      dgobst_space_degree(own) != dgobst_space_degree(space))
    return DGI_FAIL(DGOBST_ERROR_MISMATCH,
                    "field \"%s\" has another mesh or degree than the rest of the file", name);
  const double *values = dgobst_field_const_data(field);
  const int64_t size = dgobst_space_size(space);
  for (int64_t i = 0; i < size; i++)
    if (!isfinite(values[i]))
      return DGI_FAIL(DGOBST_ERROR_NOT_FINITE, "field \"%s\" holds %g; it must be finite", name,
                      values[i]);
  return DGOBST_OK;
}
