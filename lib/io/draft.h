/* A file that replaces another only once it is whole. */
#ifndef DGI_IO_DRAFT_H
#define DGI_IO_DRAFT_H

#include "report.h"
#include <stdio.h>

typedef struct dgi_draft dgi_draft;

dgobst_status dgi_draft_begin(const char *path, dgi_draft **draft);

/* Write either through the stream, with the functions below, or straight to its descriptor. */
int dgi_draft_descriptor(const dgi_draft *draft);

/* These two keep the first failure for dgi_draft_status. Numbers are printed as in the C locale. */
void dgi_draft_write(dgi_draft *draft, const void *data, size_t bytes);
__attribute__((format(printf, 2, 3))) void dgi_draft_print(dgi_draft *draft, const char *format,
                                                           ...);
dgobst_status dgi_draft_status(const dgi_draft *draft);

/* With DGOBST_OK, puts the file on the disk and gives it its path; otherwise removes it. Frees the
 * draft, which may be NULL, and returns the outcome. */
dgobst_status dgi_draft_end(dgi_draft *draft, dgobst_status status);

/* A number to text that reads back exactly, and text to a number, as in the C locale. */
void dgi_draft_format(const dgi_draft *draft, double value, size_t size, char *text);
double dgi_draft_parse(const dgi_draft *draft, const char *text, char **end);

static inline bool dgi_is_little_endian(void) {
  const uint16_t one = 1;
  return *(const unsigned char *)&one == 1;
}

#endif
