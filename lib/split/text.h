/* A short text for people, which ends in dots if it outgrows its room. */
#ifndef DGI_TEXT_H
#define DGI_TEXT_H

/* Start it zeroed. */
typedef struct {
  int length;
  char chars[1500];
} dgi_text;

__attribute__((format(printf, 2, 3))) void dgi_text_add(dgi_text *text, const char *format, ...);

#endif
