#include "split/text.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

void dgi_text_add(dgi_text *text, const char *format, ...) {
  static const char dots[] = "...\n";
  const int room = (int)sizeof text->chars - text->length;
  va_list arguments;
  va_start(arguments, format);
  const int wanted = vsnprintf(text->chars + text->length, (size_t)room, format, arguments);
  va_end(arguments);
  if (wanted >= 0 && wanted < room) {
    text->length += wanted;
    return;
  }
  text->length = (int)sizeof text->chars - 1;
  memcpy(text->chars + sizeof text->chars - sizeof dots, dots, sizeof dots);
}
